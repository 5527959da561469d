"""The benchmark formats that hold nothing but numbers."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scfsolver import models
from scfsolver._arrays import Indices
from scfsolver._formats import crews, knapsacks, packings
from scfsolver._formats.numbers import Numbers
from scfsolver._formats.parsed import Build, Parsed
from scfsolver._instance import Instance

_NO_ARC = -1


def _by_column(model: Build, numbers: Numbers) -> Parsed:
    rows, columns = numbers.declared("the number of rows"), numbers.count("the number of columns")
    heads, column, row = _lists(numbers, columns, "column", rows, "row", lead=1)
    return _matrix(model, row, column, (rows, columns), numbers.values[heads])


def _csplib(numbers: Numbers) -> Parsed:
    rows, columns = numbers.declared("the number of rows"), numbers.count("the number of columns")
    numbers.count("the least number of columns")
    heads, column, row = _lists(numbers, columns, "column", rows, "row", lead=1, first=0)
    parsed = _matrix(models.set_partition, row, column, (rows, columns), numbers.values[heads])
    return parsed._replace(likely=numbers.line_lengths(1) == [3] and 0 in row)


def _by_row(numbers: Numbers) -> Parsed:
    rows, columns = numbers.count("the number of rows"), numbers.count("the number of columns")
    (costs,) = numbers.take(columns, 1, "costs")
    _, row, column = _lists(numbers, rows, "row", columns, "column", lead=0)
    return _matrix(models.set_cover, row, column, (rows, columns), numbers.values[costs])


def _lists(
    numbers: Numbers, count: int, kind: str, limit: int, member: str, *, lead: int, first: int = 1
) -> tuple[Indices, Indices, Indices]:
    """Read the rest of the file: `count` records, each of `lead` numbers, a length, and that many members.

    Return where each record begins, and the record and the member of every entry.
    """
    values, position, end, starts = numbers.values.data, numbers.cursor, len(numbers.values), []
    for index in range(count):
        starts.append(position)
        position += lead
        length = values[position] if position < end else 0
        if not 0 <= length <= limit or length % 1:
            numbers.refuse(position, f"{kind} {index + 1} claims {length:.15g} {member}s, and there are {limit}")
        position += 1 + int(length)
        if position > end:
            numbers.refuse(end, f"the file ends after {index:,} of {count:,} {kind}s")
    numbers.cursor = position
    heads = np.array(starts, np.int64)
    record = np.repeat(np.arange(count), np.diff(heads, append=position) - lead - 1)
    entries = (starts[0] if starts else 0) + np.arange(len(record)) + (record + 1) * (lead + 1)
    members = numbers.indices(entries, limit, member, first=first)
    numbers.require_distinct(record * limit + members, entries, f"{member} {{}} is in the same {kind} twice")
    numbers.finish(f"{count:,} {kind}s")
    return heads, record, members


def _matrix(model: Build, row: Indices, column: Indices, shape: tuple[int, int], costs: Any) -> Parsed:
    def build() -> Instance:
        import scipy.sparse

        return model(scipy.sparse.coo_array((np.ones(len(row), np.int8), (row, column)), shape), costs)

    return Parsed(build, {"rows": shape[0], "columns": shape[1], "entries": len(row)})


def _mdvsp(numbers: Numbers) -> Parsed:
    depots, trips = numbers.count("the number of depots"), numbers.count("the number of trips")
    (limits,) = numbers.take(depots, 1, "vehicle limits")
    vehicles, side = numbers.at_least(limits, 0, "a vehicle limit", whole=True), depots + trips
    (entries,) = numbers.take(side * side, 1, "costs")
    costs = numbers.values[entries]
    numbers.require((costs >= 0) | (costs == _NO_ARC), entries, "a cost is {}, and only -1 (no arc) may be negative")
    numbers.finish("the cost matrix")
    build = partial(models.vehicle_scheduling, np.where(costs == _NO_ARC, np.inf, costs).reshape(side, side), vehicles)
    return Parsed(build, {"depots": depots, "trips": trips})


def _mcf(numbers: Numbers) -> Parsed:
    nodes, arcs = numbers.declared("the number of nodes"), numbers.count("the number of arcs")
    commodities = numbers.count("the number of commodities")
    tails, heads, costs, capacities = numbers.take(arcs, 4, "arcs")
    origins, destinations, demands = numbers.take(commodities, 3, "commodities")
    numbers.finish(f"{commodities:,} commodities")
    build = partial(
        models.multicommodity_flow,
        numbers.indices(tails, nodes, "node"),
        numbers.indices(heads, nodes, "node"),
        numbers.at_least(costs, 0, "a cost"),
        numbers.at_least(capacities, 0, "a capacity"),
        origins=numbers.indices(origins, nodes, "node"),
        destinations=numbers.indices(destinations, nodes, "node"),
        demands=numbers.at_least(demands, 0, "a demand"),
    )
    return Parsed(build, {"nodes": nodes, "arcs": arcs, "commodities": commodities})


PARSERS: dict[str, Callable[[Numbers], Parsed]] = {
    "rail": partial(_by_column, models.set_cover),
    "scp": _by_row,
    "spp": partial(_by_column, models.set_partition),
    "csplib": _csplib,
    "knapsack": knapsacks.parse,
    "csp": crews.parse,
    "mdvsp": _mdvsp,
    "mcf": _mcf,
    "binpack": packings.parse_bins,
    "cutstock": packings.parse_stock,
}
