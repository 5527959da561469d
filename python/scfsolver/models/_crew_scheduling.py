"""Beasley's crew problem: a vertex for each task and time at which its crew can have begun.

The limit on a crew's working time is then in the graph: a state exists only if its task ends within
the limit, and a crew can reach it. The source sends a unit for each crew and has no bypass, so every
crew works. A task's set has the edges that enter any of its states, and lets exactly one unit through.
"""

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import NONE, Floats, Indices, as_array, floats, indices, refuse, scalar, whole
from scfsolver._axes import Axis, aligned
from scfsolver._errors import InputError
from scfsolver._generator import GeneratedInstance, Generator
from scfsolver._instance import Instance
from scfsolver._readings import Tours
from scfsolver._rounding import slack
from scfsolver._sets import grouped, make_sets
from scfsolver.models._building import MAX_GRAPH, numbered

_SINK = 1
_TOO_LARGE = f"the model needs too many edges, and the limit is {MAX_GRAPH:,}, or as many as fit in memory"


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
    finish, crews = floats(given[1], "finish", tasks), whole(crews, "crews")
    longest = scalar(max_span, "max_span")
    rounding = slack(*given, spans=(np.asarray(max_span),))
    refuse(finish <= start, finish, "finish", "a task must finish after it starts")
    tail = indices(tail, "tail", tasks, "task")
    head = indices(head, "head", tasks, "task", len(tail))
    too_soon = (start[head] + rounding < finish[tail]) | (start[head] <= start[tail])
    refuse(too_soon, head, "head", "that task starts before the arc's tail finishes")
    cost = floats(cost, "cost", len(tail))

    by_cost = np.argsort(cost, kind="stable")
    arcs = by_cost[np.unique((head * tasks + tail)[by_cost], return_index=True)[1]]  # the cheapest of each pair
    states = _states(start, finish - (longest + rounding), tail[arcs], head[arcs], cost[arcs])
    task_at, tails, heads, costs = _in_order_of_tasks(states)
    balance = np.concatenate([[crews, -crews], np.zeros(len(task_at) - 2)])
    instance = Instance(balance, tails, heads, costs, copy=False)
    instance._append(make_sets(*grouped(task_at[heads], tasks), lower=1, upper=1, names=numbered("task", tasks)))
    instance._remember("set", by_task)
    instance._interpret = Tours(task_at)
    return instance


def _states(start: Floats, earliest_begin: Floats, tail: Indices, head: Indices, cost: Floats) -> GeneratedInstance:
    """The state is the rank of the time at which a crew began. An end's cost tells it, and keeps states apart."""
    times, rank = np.unique(start, return_inverse=True)
    least = np.searchsorted(times, earliest_begin)
    if 2 * _fewest_states(rank, least, tail, head) > MAX_GRAPH:  # each has an edge in and one to the sink
        raise InputError(_TOO_LARGE)
    generator = Generator(len(start))
    began = generator.add_resource("the first start", limit=len(times))
    generator.add_starts(update={began: rank}, require=rank >= least)
    generator.add_transitions(tail, head, cost=cost, require=began >= least[head])
    generator.add_ends(cost=began)
    try:
        return generator.build(graph="stored", max_edges=MAX_GRAPH)
    except MemoryError:
        raise InputError(_TOO_LARGE) from None


def _fewest_states(rank: Indices, least: Indices, tail: Indices, head: Indices) -> int:
    """A quick lower bound. A task has a state of its own, and any predecessor's but for those that began too early."""
    states = (rank >= least).astype(np.int64)
    into = np.searchsorted(head, np.arange(len(rank) + 1))  # arcs are in the order of their heads
    for task in np.argsort(rank).tolist():
        if states[task] and len(before := tail[into[task] : into[task + 1]]):
            states[task] += max((states[before] - np.maximum(least[task] - least[before], 0)).max(), 0)
    return int(states.sum())


def _in_order_of_tasks(states: GeneratedInstance) -> tuple[Indices, Indices, Indices, Floats]:
    """Return each vertex's task, and the edges without the bypass, in the order that stored files count on."""
    is_end, began = states.head == _SINK, np.zeros(states.num_vertices)
    began[states.tail[is_end]] = states.cost[is_end]
    vertices = np.lexsort((began, states.item_at))
    number = np.argsort(vertices)
    edges = np.lexsort((number[states.tail], states.step_at, states.item_at[states.head]))
    edges = edges[states.step_at[edges] != NONE]
    cost = np.where(is_end, 0, states.cost)[edges]
    return states.item_at[vertices], number[states.tail[edges]], number[states.head[edges]], cost
