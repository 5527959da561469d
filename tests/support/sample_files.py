"""A small file of each text format, with an optimum that is easy to confirm."""

from typing import NamedTuple


class Sample(NamedTuple):
    format: str
    text: str
    objective: float
    solution: dict
    crews: int | None = None

    def save(self, folder):
        path = folder / "sample.txt"
        path.write_text(self.text)
        return path


_COLUMNS = "3 4\n2 2 1 2\n3 2 2 3\n9 3 1 2 3\n4 1 3\n"

SAMPLES = {
    "rail": Sample("rail", _COLUMNS, 5, {"selected": [0, 1]}),
    "spp": Sample("spp", _COLUMNS, 6, {"selected": [0, 3]}),
    "scp": Sample("scp", "3 4\n2 3 9 4\n2 1 3\n3 1 2 3\n3 2 3 4\n", 5, {"selected": [0, 1]}),
    "knapsack with ids": Sample("knapsack", "3\n0 6 4\n1 5 3\n2 4 3\n6\n", 9, {"selected": [1, 2]}),
    "knapsack": Sample("knapsack", "3 6\n6 4\n5.5 3\n4 3\n", 9.5, {"selected": [1, 2]}),
    "knapsack with marks": Sample("knapsack", "3 6\n6 4\n5 3\n4 3\n0 1 1\n", 9, {"selected": [1, 2]}),
    "csp": Sample(
        "csp", "4 50\n0 10\n15 25\n30 40\n45 60\n1 2 1\n2 3 2\n3 4 7\n2 4 9\n", 3, {"paths": [[0, 1, 2], [3]]}, crews=2
    ),
    "mdvsp": Sample(
        "mdvsp",
        "2 3\n1 1\n-1 -1 10 30 20\n-1 -1 40 30 15\n10 10 -1 0 -1\n10 20 -1 -1 -1\n20 15 -1 -1 -1\n",
        50,
        {"paths": [[0, 1], [2]], "depots": [0, 1]},
    ),
    "dimacs": Sample(
        "dimacs",
        "c two ways\np min 3 3\nn 1 4\nn 3 -4\na 1 2 0 3 1\nc and the dear one\na 2 3 0 9 -2\na 1 3 1 9 5\n",
        2,
        {"flows": [3, 3, 1]},
    ),
    "mcf": Sample(
        "mcf",
        "3 3 2\n1 2 1 9\n2 3 1 2\n1 3 5 9\n1 3 1.5\n2 3 2\n",
        9.5,
        {"paths": [[2], [1]], "origins": [0, 1], "destinations": [2, 2], "amounts": [1.5, 2]},
    ),
    "csplib": Sample("csplib", "3 4 2\n2 2 0 1\n3 2 1 2\n9 3 0 1 2\n4 1 2\n", 6, {"selected": [0, 3]}),
    "cutstock": Sample(
        "cutstock", "2\n10\n7 1\n5 2\n", 2, {"paths": [[0], [1, 2]], "patterns": [[0], [1, 1]], "rolls": [1, 1]}
    ),
    "binpack": Sample("binpack", "4\n10\n7\n6\n4\n3\n", 2, {"paths": [[0, 3], [1, 2]]}),
}
