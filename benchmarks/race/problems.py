"""The instances as the peers' models and the checkers read them, with none of scfsolver's code."""

import gzip
import math
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from race import nurses
from race.cases import Case

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]
NO_ARC = -1


def _text(path: Path) -> str:
    content = path.read_bytes()
    return (gzip.decompress(content) if path.suffix == ".gz" else content).decode()


def _numbers(text: str) -> Indices:
    """These benchmark files hold whole numbers only."""
    return np.fromstring(text, np.int64, sep=" ")


@dataclass(frozen=True)
class Cover:
    """Columns that cover each row at least once, or else exactly once."""

    matrix: Any
    costs: Indices
    exactly: bool


def cover(case: Case) -> Cover:
    numbers = _numbers(_text(case.path))
    rows, columns = numbers[:2].tolist()
    if case.family == "scp":
        _, matrix = _lists(numbers[2 + columns :], (rows, columns), lead=0)
        return Cover(matrix, numbers[2 : 2 + columns], exactly=False)
    costs, matrix = _lists(numbers[2:], (columns, rows), lead=1)
    return Cover(matrix.T, costs, exactly=case.family == "spp")


def _lists(numbers: Indices, shape: tuple[int, int], *, lead: int) -> tuple[Indices, Any]:
    """Read records of `lead` numbers, a length and the members. Return each one's first number, and a row for each."""
    heads, position, values = np.empty(shape[0], np.int64), 0, numbers.data
    for record in range(shape[0]):
        heads[record] = position
        position += lead + 1 + values[position + lead]
    members = np.delete(numbers, np.concatenate([heads, heads + lead])) - 1
    starts = np.append(0, np.cumsum(numbers[heads + lead]))
    return numbers[heads], sparse.csr_array((np.ones(len(members)), members, starts), shape)


@dataclass(frozen=True)
class Knapsack:
    profits: Indices
    weights: Indices
    budget: int


def knapsack(case: Case) -> Knapsack:
    text = _text(case.path)
    numbers = _numbers(text)
    if len(text.partition("\n")[0].split()) == 1:
        _, profits, weights = numbers[1:-1].reshape(-1, 3).T
        return Knapsack(profits, weights, int(numbers[-1]))
    profits, weights = numbers[2 : 2 + 2 * numbers[0]].reshape(-1, 2).T
    return Knapsack(profits, weights, int(numbers[1]))


@dataclass(frozen=True)
class Duties:
    """Beasley and Cao's crew problem."""

    start: Indices
    finish: Indices
    tail: Indices
    head: Indices
    cost: Indices
    max_span: int


def duties(case: Case) -> Duties:
    numbers = _numbers(_text(case.path))
    tasks, max_span = numbers[:2].tolist()
    start, finish = numbers[2 : 2 + 2 * tasks].reshape(-1, 2).T
    tail, head, cost = numbers[2 + 2 * tasks :].reshape(-1, 3).T
    return Duties(start, finish, tail - 1, head - 1, cost, max_span)


@dataclass(frozen=True)
class Fleet:
    """`costs` is square, with the depots first."""

    vehicles: Indices
    costs: Indices


def fleet(case: Case) -> Fleet:
    numbers = _numbers(_text(case.path))
    depots, trips = numbers[:2].tolist()
    return Fleet(numbers[2 : 2 + depots], numbers[2 + depots :].reshape(depots + trips, depots + trips))


@dataclass(frozen=True)
class Traffic:
    """A multicommodity flow. `supply` has a row for each of `origins`, and a column for each node."""

    tail: Indices
    head: Indices
    cost: Floats
    capacity: Floats
    origins: Indices
    supply: Floats


def traffic(case: Case) -> Traffic:
    numbers = np.fromstring(_text(case.path), sep=" ")
    nodes, count = int(numbers[0]), int(numbers[1])
    arcs, commodities = numbers[3 : 3 + 4 * count].reshape(-1, 4).T, numbers[3 + 4 * count :].reshape(-1, 3).T
    (tail, head), (origin, destination) = arcs[:2].astype(np.int64) - 1, commodities[:2].astype(np.int64) - 1
    origins, row = np.unique(origin, return_inverse=True)
    supply = np.zeros((len(origins), nodes))
    np.add.at(supply, (row, origin), commodities[2])
    np.subtract.at(supply, (row, destination), commodities[2])
    return Traffic(tail, head, arcs[2], arcs[3], origins, supply)


@dataclass(frozen=True)
class Packing:
    weights: Indices
    capacity: int


def packing(case: Case) -> Packing:
    numbers = _numbers(_text(case.path))
    return Packing(numbers[2:], int(numbers[1]))


@dataclass(frozen=True)
class Transshipment:
    """A min-cost flow."""

    supply: Indices
    tail: Indices
    head: Indices
    lower: Indices
    upper: Indices
    cost: Indices


def transshipment(case: Case) -> Transshipment:
    lines = [line.split() for line in _text(case.path).splitlines() if line.strip()]
    supply = np.zeros(next(int(line[2]) for line in lines if line[0] == "p"), np.int64)
    for _, node, amount in (line for line in lines if line[0] == "n"):
        supply[int(node) - 1] = int(amount)
    tail, head, lower, upper, cost = np.array([line[1:] for line in lines if line[0] == "a"], np.int64).T
    return Transshipment(supply, tail - 1, head - 1, lower, upper, cost)


@dataclass(frozen=True)
class Routing:
    """Place 0 is the depot. Distances and times are whole, in units of which `scale` make one of the file's."""

    points: Indices
    distance: Indices
    demand: Indices
    capacity: int
    fleet: int
    scale: int = 1
    windows: Indices | None = None  # by place: when service may begin, at the earliest and the latest, and its length


def ward(case: Case) -> nurses.Ward:
    return nurses.read(_text(case.path))


def routing(case: Case) -> Routing:
    return (_solomon if case.family == "solomon" else _vrplib)(_text(case.path))


def _whole_roots(points: Indices, factor: int) -> Indices:
    """Return each distance times the factor, rounded down, with no floating point."""
    squares = ((points[:, None] - points) ** 2).sum(axis=2) * factor**2
    return np.array([[math.isqrt(square) for square in row] for row in squares.tolist()])


def _solomon(text: str) -> Routing:
    (fleet, capacity), *rows = (
        _numbers(line) for line in text.splitlines() if re.fullmatch(r"\s*\d+\s+\d[\d\s]*", line)
    )
    table = np.array(rows)
    if table[:, 0].tolist() != list(range(len(table))):
        raise ValueError("the customers are not numbered in order")
    points = table[:, 1:3]
    return Routing(points, _whole_roots(points, 10), table[:, 3], int(capacity), int(fleet), 10, 10 * table[:, 4:7])


def _vrplib(text: str) -> Routing:
    header, nodes, demands, depots = re.split("NODE_COORD_SECTION|DEMAND_SECTION|DEPOT_SECTION", text)
    stated = dict(re.findall(r"^(\w+)\s*:\s*(.*?)\s*$", header, re.MULTILINE))
    is_plain = stated.keys() <= {"NAME", "COMMENT", "TYPE", "DIMENSION", "EDGE_WEIGHT_TYPE", "CAPACITY"}
    if not is_plain or stated["EDGE_WEIGHT_TYPE"] != "EUC_2D" or depots.split()[:2] != ["1", "-1"]:
        raise ValueError("this is no plain instance in the plane with its depot first")
    points, demand = _numbers(nodes).reshape(-1, 3)[:, 1:], _numbers(demands)[1::2]
    return Routing(points, (_whole_roots(points, 2) + 1) // 2, demand, int(stated["CAPACITY"]), len(points) - 1)
