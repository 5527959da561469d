"""Beasley's crew problem: a vertex for each task and time at which its crew can have begun.

The limit on a crew's working time is then in the graph: a state exists only if its task ends within
the limit, and a crew can reach it. The source sends a unit for each crew and has no bypass, so every
crew works. A task's set has the edges that enter any of its states, and lets exactly one unit through.
"""

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import NONE, Floats, Indices, as_array, floats, indices, one_each, refuse, scalar, whole
from scfsolver._axes import Axis, aligned
from scfsolver._counting import add_group_sets
from scfsolver._instance import Instance
from scfsolver._readings import Tours
from scfsolver._rounding import slack
from scfsolver.models._building import numbered, require_at_most

MAX_TASKS = 50_000  # finding the states takes a bit for each pair of tasks

_SOURCE, _SINK = 0, 1


def crew_scheduling(
    start: ArrayLike,
    finish: ArrayLike,
    tail: ArrayLike,
    head: ArrayLike,
    cost: ArrayLike,
    *,
    crews: int,
    max_span: float,
) -> Instance:
    """Split the tasks into exactly `crews` non-empty paths of least cost.

    `start` and `finish` are per task. Task head[a] may follow task tail[a], at cost[a]. A path lasts at most
    `max_span`, from its first start to its last finish. The solution is {"paths": lists of tasks}.
    """
    by_task = Axis("task")
    given = [as_array(by_task.align(values, name), name) for name, values in (("start", start), ("finish", finish))]
    tail, head, cost = aligned("arc", tail=tail, head=head, cost=cost)
    start = floats(given[0], "start")
    tasks = len(start)
    require_at_most(tasks, "tasks", MAX_TASKS)
    finish, crews = floats(given[1], "finish", tasks), whole(crews, "crews")
    longest = scalar(max_span, "max_span")
    rounding = slack(*given, spans=(np.asarray(max_span),))
    refuse(finish <= start, finish, "finish", "a task must finish after it starts")
    tail = indices(tail, "tail", tasks, "task")
    head = one_each(indices(head, "head", tasks, "task"), "head", len(tail), copy=False)
    too_soon = (start[head] + rounding < finish[tail]) | (start[head] <= start[tail])
    refuse(too_soon, head, "head", "that task starts before the arc's tail finishes")
    cost = floats(cost, "cost", len(tail))

    arcs_into = _cheapest_arcs_into(tasks, tail, head, cost)
    began = _reachable_starts(start, finish, [tail[arcs] for arcs in arcs_into], longest + rounding)
    task_at = np.repeat(np.arange(NONE, tasks), [2, *map(len, began)])
    first = np.searchsorted(task_at, np.arange(tasks))

    states = np.arange(2, len(task_at))
    edges = [(states, np.full(len(states), _SINK), np.zeros(len(states)))]
    for task, times in enumerate(began):
        if not len(times):
            continue  # it is longer than the limit
        edges.append((np.array([_SOURCE]), first[[task]] + len(times) - 1, np.zeros(1)))
        for arc in arcs_into[task]:
            earlier = began[tail[arc]]
            kept = np.flatnonzero(earlier >= times[0])
            onward = first[task] + np.searchsorted(times, earlier[kept])
            edges.append((first[tail[arc]] + kept, onward, np.full(len(kept), cost[arc])))

    balance = np.concatenate([[crews, -crews], np.zeros(len(states))])
    tails, heads, costs = map(np.concatenate, zip(*edges, strict=True))
    instance = Instance(balance, tails, heads, costs, copy=False)
    add_group_sets(instance, task_at[heads], lower=1, upper=1, names=numbered("task", tasks))
    instance._remember("set", by_task)
    instance._interpret = Tours(task_at)
    return instance


def _cheapest_arcs_into(tasks: int, tail: Indices, head: Indices, cost: Floats) -> list[Indices]:
    order = np.argsort(cost, kind="stable")
    arcs = order[np.unique((head * tasks + tail)[order], return_index=True)[1]]
    return np.split(arcs, np.searchsorted(head[arcs], np.arange(1, tasks)))


def _reachable_starts(start: Floats, finish: Floats, before: list[Indices], max_span: float) -> list[Floats]:
    """Return, per task, the times at which its crew can have begun, in rising order."""
    times, own = np.unique(start, return_inverse=True)
    # Bit k stands for times[k]. Bits are cheap enough to count the edges before any is made.
    bits, edges = [0] * len(start), 0
    for task in np.argsort(start).tolist():
        too_early = int(np.count_nonzero(finish[task] - times > max_span))
        reached = 1 << int(own[task]) >> too_early
        for earlier in before[task].tolist():
            kept = bits[earlier] >> too_early
            reached, edges = reached | kept, edges + kept.bit_count()
        bits[task], edges = reached << too_early, edges + 1 + reached.bit_count()
        require_at_most(edges, "edges")
    as_bytes = (np.frombuffer(mask.to_bytes(len(times) // 8 + 1, "little"), np.uint8) for mask in bits)
    return [times[np.flatnonzero(np.unpackbits(mask, bitorder="little"))] for mask in as_bytes]
