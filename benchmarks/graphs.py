"""Label setting: against the stored graph, and under an agreement that no stored graph holds."""

from collections.abc import Iterator

from crews import CREW, plan
from harness import GOAL, Row, publish, solve, verdict

COMPARED = ["lirr", "depot-2096", "septa", "trenord"]


def compare() -> None:
    def rows() -> Iterator[Row]:
        for name in COMPARED:
            runs = [plan(name, "--graph", graph, "--gap", 0.01) for graph in ("stored", "implicit")]
            stored, implicit = (run.result["stats"]["edges"] for run in runs)
            figures = (f"{run.gap} in {run.seconds:.1f} s, {run.gigabytes:.1f} GB" for run in runs)
            yield name, f"{stored:,}", f"{implicit:,}", f"{stored / implicit:.0f}", *figures

    publish("graphs", ["Instance", "Stored edges", "Implicit edges", "Ratio", "Stored", "Implicit"], rows())


def agreement() -> None:
    run = solve(CREW / "lirr-agreement", "--gap", 0.01, check_apart=False)
    result = run.result
    figures = len(result["shifts"]), f"{result['bound']:,.0f}", f"{result['objective']:,.0f}", run.gap
    row = "lirr-agreement", *figures, f"{run.seconds:.1f}", verdict("1% in 600 s", result["gap"] <= 0.01)
    publish("agreement", ["Instance", "Shifts", "Bound", "Plan", "Gap", "Seconds", GOAL], [row])
