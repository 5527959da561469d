"""VRPLIB, the format of TSPLIB 95 for capacitated vehicle routing. A keyword that is not known may be a constraint,
and is refused."""

import re
from collections.abc import Collection
from functools import partial
from typing import Any, NoReturn

import numpy as np

from scfsolver._arrays import Floats, Indices
from scfsolver._formats.numbers import Numbers, quoted, refuse_at
from scfsolver._formats.parsed import Parsed
from scfsolver._formats.tsplib_distances import LAYOUTS, METRICS
from scfsolver.models._building import require_at_most
from scfsolver.models._vehicle_routing import MAX_CUSTOMERS, vehicle_routing

START = re.compile(
    rb"(?:\s*+#[^\n]*+)*+\s*+(?:NAME|COMMENT|TYPE|DIMENSION|CAPACITY|VEHICLES|EDGE_WEIGHT_TYPE)[ \t]*+:", re.IGNORECASE
)
_KEYWORD = re.compile(rb"^[ \t]*+([A-Za-z]\w*+)[ \t]*+:?+", re.MULTILINE)
_COMMENT = re.compile(rb"^[ \t]*+#[^\n]*+", re.MULTILINE)
_WITH_WINDOWS = ("VRPTW", "CVRPTW")
_TYPES = ("CVRP", "ACVRP", "DCVRP", *_WITH_WINDOWS)
_REMARKS = ("NAME", "COMMENT", "DISPLAY_DATA_TYPE", "NODE_COORD_TYPE")
_KNOWN = (
    *(
        "TYPE",
        "DIMENSION",
        "CAPACITY",
        "VEHICLES",
        "DISTANCE",
        "SERVICE_TIME",
        "EDGE_WEIGHT_TYPE",
        "EDGE_WEIGHT_FORMAT",
    ),
    *("NODE_COORD_SECTION", "EDGE_WEIGHT_SECTION", "DEMAND_SECTION", "SERVICE_TIME_SECTION", "TIME_WINDOW_SECTION"),
    *("DEPOT_SECTION", "DISPLAY_DATA_SECTION", "EOF"),
)


class _Entries:
    """What follows each keyword of a file, up to the next."""

    def __init__(self, text: bytes) -> None:
        self._text = text = _COMMENT.sub(b"", text)
        self._spans: dict[str, tuple[int, int]] = {}
        found = _KEYWORD.search(text)
        self._require_blank(0, found.start() if found else len(text), "a keyword")
        while found:
            key, following = found[1].decode().upper(), _KEYWORD.search(text, found.end())
            begin, end = found.end(), following.start() if following else len(text)
            if key == "EOF":
                self._require_blank(begin, len(text), "nothing after EOF")
            elif key in self._spans:
                refuse_at(text, begin, f"{key} is given twice")
            elif key not in _KNOWN and key not in _REMARKS:
                refuse_at(text, begin, f"{quoted(found[1])} is not a keyword that is read, and may be a constraint")
            elif not key.endswith("_SECTION") and (line_end := text.find(b"\n", begin, end)) >= 0:
                self._require_blank(line_end, end, "a keyword")
            if key not in _REMARKS:
                self._spans[key] = begin, end
            found = following

    def _require_blank(self, begin: int, end: int, expected: str) -> None:
        if rest := self._text[begin:end].lstrip():
            line = quoted(rest.partition(b"\n")[0])
            refuse_at(self._text, end - len(rest), f"expected {expected}, and found {line}")

    def __contains__(self, key: str) -> bool:
        return key in self._spans

    def refuse(self, key: str, cause: str) -> NoReturn:
        """Name the line of a keyword, or the last one if it is missing."""
        refuse_at(self._text, self._spans[key][0] if key in self else len(self._text.rstrip()), cause)

    def _span(self, key: str) -> tuple[int, int]:
        if key not in self:
            self.refuse(key, f"the file ends, and has no {key}")
        return self._spans[key]

    def word(self, key: str, choices: Collection[str]) -> str:
        given = self._text[slice(*self._span(key))].strip()
        if (word := given.decode(errors="replace").upper()) not in choices:
            self.refuse(key, f"the {key} {quoted(given)} is not read; those that are read are {', '.join(choices)}")
        return word

    def numbers(self, key: str, count: int | None = None, need: str = "") -> Numbers:
        begin, end = self._span(key)
        numbers = Numbers(b"\n" * self._text.count(b"\n", 0, begin) + self._text[begin:end])
        if count not in (None, numbers.left):
            self.refuse(key, f"{key} has {numbers.left:,} numbers, and must have {count:,}{need}")
        return numbers

    def amount(self, key: str, least: int = 0, *, whole: bool = False) -> float:
        return float(self.numbers(key, 1).at_least(np.array([0]), least, key, whole=whole)[0])

    def table(self, key: str, order: Indices, width: int) -> tuple[Numbers, Indices]:
        """Return a section that has a row for each node, and the positions of its columns, with nodes in `order`."""
        nodes = len(order)
        numbers = self.numbers(key, nodes * (1 + width), f": for each of {nodes:,} nodes, its number and {width} more")
        rows = numbers.take(nodes, 1 + width, "nodes")
        node = numbers.indices(rows[0], nodes, "node")
        numbers.require_distinct(node, rows[0], f"node {{}} is in {key} twice")
        return numbers, rows[1:, np.argsort(node)[order]]


def parse(text: bytes) -> Parsed:
    entries = _Entries(text)
    kind = entries.word("TYPE", _TYPES) if "TYPE" in entries else "CVRP"
    nodes = int(entries.amount("DIMENSION", 1, whole=True))
    require_at_most(nodes - 1, "customers", MAX_CUSTOMERS)
    depot = _depot(entries, nodes)
    order = np.append(depot, np.delete(np.arange(nodes), depot))
    problem = _geography(entries, order) | _times(entries, order, has_windows=kind in _WITH_WINDOWS)
    numbers, (demands,) = entries.table("DEMAND_SECTION", order, 1)
    numbers.require(numbers.values[demands[:1]] == 0, demands, "the depot's demand is {}, and must be 0")
    problem |= {"demands": numbers.at_least(demands, 0, "a demand"), "capacity": entries.amount("CAPACITY")}
    if "VEHICLES" in entries:
        problem["max_vehicles"] = entries.amount("VEHICLES", whole=True)
    return Parsed(partial(vehicle_routing, **problem), {"customers": nodes - 1})


def _depot(entries: _Entries, nodes: int) -> int:
    if "DEPOT_SECTION" not in entries:
        if "EOF" not in entries:
            entries.refuse("EOF", "the file seems cut off: it has neither DEPOT_SECTION nor EOF")
        return 0
    numbers = entries.numbers("DEPOT_SECTION")
    if (depots := numbers.left - (numbers.values[-1:].tolist() == [-1])) != 1:
        entries.refuse("DEPOT_SECTION", f"DEPOT_SECTION lists {depots:,} depots, and exactly one is read")
    if numbers.left == 1 and "EOF" not in entries:
        entries.refuse("EOF", "the file seems cut off: DEPOT_SECTION has no -1, and there is no EOF")
    return int(numbers.indices(np.array([0]), nodes, "node")[0])


def _geography(entries: _Entries, order: Indices) -> dict[str, Any]:
    metric = entries.word("EDGE_WEIGHT_TYPE", ["EXPLICIT", *METRICS])
    if metric == "EXPLICIT":
        drawn = [key for key in ("NODE_COORD_SECTION", "DISPLAY_DATA_SECTION") if key in entries]
        return {
            "distances": _matrix(entries, order),
            "coordinates": _points(entries, drawn[0], order) if drawn else None,
        }
    if "EDGE_WEIGHT_SECTION" in entries:
        entries.refuse("EDGE_WEIGHT_SECTION", f"EDGE_WEIGHT_SECTION needs the EDGE_WEIGHT_TYPE EXPLICIT, not {metric}")
    points = _points(entries, "NODE_COORD_SECTION", order)
    return {"distances": METRICS[metric](points), "coordinates": points[:, ::-1] if metric == "GEO" else points}


def _points(entries: _Entries, key: str, order: Indices) -> Floats:
    numbers, columns = entries.table(key, order, 2)
    return numbers.values[columns.T]


def _matrix(entries: _Entries, order: Indices) -> Floats:
    layout, nodes = entries.word("EDGE_WEIGHT_FORMAT", LAYOUTS), len(order)
    rows, columns = LAYOUTS[layout](nodes)
    numbers = entries.numbers("EDGE_WEIGHT_SECTION", len(rows), f" as the {layout} of {nodes:,} nodes")
    numbers.at_least(np.flatnonzero(rows != columns), 0, "a distance")
    matrix = np.zeros((nodes, nodes))
    matrix[columns, rows] = numbers.values  # which the next line overwrites in a full matrix
    matrix[rows, columns] = numbers.values
    return matrix[np.ix_(order, order)]


def _times(entries: _Entries, order: Indices, *, has_windows: bool) -> dict[str, Any]:
    times: dict[str, Any] = {}
    if "SERVICE_TIME" in entries:
        if "SERVICE_TIME_SECTION" in entries:
            entries.refuse("SERVICE_TIME_SECTION", "give SERVICE_TIME or SERVICE_TIME_SECTION, not both")
        times["service"] = entries.amount("SERVICE_TIME")
    elif "SERVICE_TIME_SECTION" in entries:
        numbers, (service,) = entries.table("SERVICE_TIME_SECTION", order, 1)
        times["service"] = numbers.at_least(service, 0, "a service time")
    if has_windows or "TIME_WINDOW_SECTION" in entries:
        numbers, (opens, closes) = entries.table("TIME_WINDOW_SECTION", order, 2)
        times |= {"earliest": numbers.values[opens], "latest": numbers.values[closes]}
        numbers.require(times["latest"] >= times["earliest"], closes, "a window ends at {}, before it begins")
    if "DISTANCE" in entries:
        times["max_work"] = entries.amount("DISTANCE")
    return times
