"""The benchmark formats that hold nothing but numbers.

A parser only checks the layout, which is cheap enough to try them all on a file of unknown format.
It returns the function that builds the model.
"""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from scfsolver import models
from scfsolver._arrays import Indices
from scfsolver._formats.numbers import Numbers
from scfsolver._instance import Instance

Build = Callable[..., Instance]

_NO_ARC = -1


def _by_column(model: Build, numbers: Numbers) -> Build:
    rows, columns = numbers.declared("the number of rows"), numbers.count("the number of columns")
    heads, column, row = _lists(numbers, columns, "column", rows, "row", lead=1)
    return partial(_with_matrix, model, row, column, (rows, columns), numbers.values[heads])


def _by_row(numbers: Numbers) -> Build:
    rows, columns = numbers.count("the number of rows"), numbers.count("the number of columns")
    (costs,) = numbers.take(columns, 1, "costs")
    _, row, column = _lists(numbers, rows, "row", columns, "column", lead=0)
    return partial(_with_matrix, models.set_cover, row, column, (rows, columns), numbers.values[costs])


def _lists(
    numbers: Numbers, count: int, kind: str, limit: int, member: str, *, lead: int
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
    members = numbers.indices(entries, limit, member)
    numbers.require_distinct(record * limit + members, entries, f"{member} {{}} is in the same {kind} twice")
    numbers.finish(f"{count:,} {kind}s")
    return heads, record, members


def _with_matrix(model: Build, row: Indices, column: Indices, shape: tuple[int, int], costs: Any) -> Instance:
    import scipy.sparse

    return model(scipy.sparse.coo_array((np.ones(len(row), np.int8), (row, column)), shape), costs)


def _knapsack(numbers: Numbers) -> Build:
    items = numbers.count("the number of items")
    if _has_item_ids(numbers, items):
        ids, profits, weights = numbers.take(items, 3, "items")
        numbers.require(_count_up(numbers.values[ids]), ids, "the item's id is {}, and ids must count up from 0 or 1")
        budget = numbers.number("the budget")
    else:
        budget = numbers.number("the budget")
        profits, weights = numbers.take(items, 2, "items")
        if numbers.left == items:
            (marks,) = numbers.take(items, 1, "marks")
            numbers.require(np.isin(numbers.values[marks], (0, 1)), marks, "the solution holds {}, not 0 or 1")
    numbers.finish(f"{items:,} items and the budget")
    return partial(models.knapsack, numbers.values[profits], numbers.at_least(weights, 0, "a weight"), budget)


def _has_item_ids(numbers: Numbers, items: int) -> bool:
    """Tell the two layouts apart. With a solution at its end, the one without ids has as many numbers."""
    if (lengths := numbers.line_lengths(2)) in ([1, 3], [2, 2]):
        return lengths == [1, 3]
    if not items or numbers.left != 3 * items + 1 or not _count_up(numbers.values[1:-1:3]).all():
        return False
    if np.isin(numbers.values[-items:], (0, 1)).all():
        numbers.refuse(0, "both layouts of a knapsack fit: put each item on a line of its own")
    return True


def _count_up(ids: Any) -> Any:
    return ids == np.arange(len(ids)) + (ids[:1] == 1)


def _csp(numbers: Numbers) -> Build:
    tasks, max_span = numbers.count("the number of tasks"), numbers.number("the time limit")
    starts, finishes = numbers.take(tasks, 2, "tasks")
    start, finish = numbers.values[starts], numbers.values[finishes]
    numbers.require(finish > start, finishes, "the task finishes at {}, which is not after its start")
    if numbers.left % 3:
        numbers.refuse(len(numbers.values), "the file ends within an arc, which has three numbers")
    tails, heads, costs = numbers.take(numbers.left // 3, 3, "arcs")
    tail, head = numbers.indices(tails, tasks, "task"), numbers.indices(heads, tasks, "task")
    numbers.require(start[head] >= finish[tail], heads, "task {} starts before the one that it is to follow finishes")
    return partial(models.crew_scheduling, start, finish, tail, head, numbers.values[costs], max_span=max_span)


def _mdvsp(numbers: Numbers) -> Build:
    depots, trips = numbers.count("the number of depots"), numbers.count("the number of trips")
    (limits,) = numbers.take(depots, 1, "vehicle limits")
    vehicles, side = numbers.at_least(limits, 0, "a vehicle limit", whole=True), depots + trips
    (entries,) = numbers.take(side * side, 1, "costs")
    costs = numbers.values[entries]
    numbers.require((costs >= 0) | (costs == _NO_ARC), entries, "a cost is {}, and only -1 (no arc) may be negative")
    numbers.finish("the cost matrix")
    return partial(models.vehicle_scheduling, np.where(costs == _NO_ARC, np.inf, costs).reshape(side, side), vehicles)


def _mcf(numbers: Numbers) -> Build:
    nodes, arcs = numbers.declared("the number of nodes"), numbers.count("the number of arcs")
    commodities = numbers.count("the number of commodities")
    tails, heads, costs, capacities = numbers.take(arcs, 4, "arcs")
    origins, destinations, demands = numbers.take(commodities, 3, "commodities")
    numbers.finish(f"{commodities:,} commodities")
    return partial(
        models.multicommodity_flow,
        numbers.indices(tails, nodes, "node"),
        numbers.indices(heads, nodes, "node"),
        numbers.at_least(costs, 0, "a cost"),
        numbers.at_least(capacities, 0, "a capacity"),
        origins=numbers.indices(origins, nodes, "node"),
        destinations=numbers.indices(destinations, nodes, "node"),
        demands=numbers.at_least(demands, 0, "a demand"),
    )


def _binpack(numbers: Numbers) -> Build:
    items, capacity = numbers.count("the number of items"), numbers.count("the capacity")
    (weights,) = numbers.take(items, 1, "weights")
    numbers.finish(f"{items:,} weights")
    return partial(models.bin_packing, numbers.at_least(weights, 1, "a weight", whole=True), capacity)


PARSERS: dict[str, Callable[[Numbers], Build]] = {
    "rail": partial(_by_column, models.set_cover),
    "scp": _by_row,
    "spp": partial(_by_column, models.set_partition),
    "knapsack": _knapsack,
    "csp": _csp,
    "mdvsp": _mdvsp,
    "mcf": _mcf,
    "binpack": _binpack,
}
