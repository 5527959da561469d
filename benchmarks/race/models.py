"""The model that the peers get of each family."""

from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from race import problems
from race.job import Job
from race.model import NONE, Model, Network, membership
from race.problems import Indices

CREW_GRAPH = "graph.npz"
MOST_PACKING_ARCS = 1_000_000


def build(job: Job, folder: Path) -> Model:
    case = job.case
    match case.family:
        case "rail" | "scp" | "spp":
            return _cover(problems.cover(case))
        case "knapsack":
            return _knapsack(problems.knapsack(case))
        case "csp" if case.crews is not None:
            return _duties(problems.duties(case), case.crews)
        case "mdvsp":
            return _fleet(problems.fleet(case))
        case "mcf":
            return _traffic(problems.traffic(case))
        case "binpack":
            return _packing(problems.packing(case), smaller=job.solver == "cp-sat")
        case "crew":
            return _crew(dict(np.load(folder / CREW_GRAPH)))
    raise ValueError(f"the peers have no model of {case.name}")


def _selection(taken: Indices) -> Any:
    return {"selected": np.flatnonzero(taken).tolist()}


def _cover(problem: problems.Cover) -> Model:
    return Model(problem.costs, 1, [(problem.matrix, 1, 1 if problem.exactly else np.inf)], _selection)


def _knapsack(problem: problems.Knapsack) -> Model:
    return Model(-problem.profits, 1, [(problem.weights[None, :], -np.inf, problem.budget)], _selection)


def _duties(problem: problems.Duties, crews: int) -> Model:
    """A copy of the arcs for each time at which a crew can start, as far as it gets within the limit."""
    tasks, (source, sink), parts = len(problem.start), (0, 1), []
    for copy, time in enumerate(np.unique(problem.start)):
        in_time = problem.finish <= time + problem.max_span
        reached = in_time & (problem.start == time)
        first, usable = np.flatnonzero(reached), in_time[problem.head]
        while not reached[onward := problem.head[usable & reached[problem.tail]]].all():
            reached[onward] = True
        arcs, last, offset = np.flatnonzero(usable & reached[problem.tail]), np.flatnonzero(reached), 2 + copy * tasks
        parts += [
            (source, offset + first, first, 0),
            (offset + problem.tail[arcs], offset + problem.head[arcs], problem.head[arcs], problem.cost[arcs]),
            (offset + last, sink, NONE, 0),
        ]
    tail, head, task, cost = _joined(parts)
    network = Network(tail, head, task, [source], [sink])
    rows = [network.conservation(), (membership(task, tasks), 1, 1), (network.departures(), crews, crews)]
    return Model(cost, 1, rows, lambda flow: {"paths": [path for _, path in network.paths(flow)]})


def _joined(parts: list[Any]) -> list[Indices]:
    """Join groups of arcs, each with an array or one value for every field."""
    return [np.concatenate(field) for field in zip(*(np.broadcast_arrays(*part) for part in parts), strict=True)]


def _fleet(problem: problems.Fleet) -> Model:
    """A commodity for each depot."""
    depots, costs = len(problem.vehicles), problem.costs
    trips, possible, parts = len(costs) - depots, costs != problems.NO_ARC, []
    np.fill_diagonal(possible, False)
    before, after = np.nonzero(possible[depots:, depots:])
    for depot in range(depots):
        first, last = np.flatnonzero(possible[depot, depots:]), np.flatnonzero(possible[depots:, depot])
        offset = 2 * depots + depot * trips
        parts += [
            (depot, offset + first, first, costs[depot, depots + first]),
            (offset + before, offset + after, after, costs[depots + before, depots + after]),
            (offset + last, depots + depot, NONE, costs[depots + last, depot]),
        ]
    tail, head, trip, cost = _joined(parts)
    network = Network(tail, head, trip, range(depots), range(depots, 2 * depots))

    def decode(flow: Indices) -> Any:
        tours = list(network.paths(flow))
        return {"depots": [depot for depot, _ in tours], "paths": [path for _, path in tours]}

    limits = network.departures(), -np.inf, problem.vehicles
    return Model(cost, 1, [network.conservation(), (membership(trip, trips), 1, 1), limits], decode)


def _traffic(problem: problems.Traffic) -> Model:
    """The node-arc LP, with the commodities of an origin as one."""
    (origins, nodes), arcs, supply = problem.supply.shape, len(problem.tail), problem.supply.ravel()
    incidence = membership(problem.tail, nodes) - membership(problem.head, nodes)
    balances = sparse.kron(sparse.identity(origins), incidence, "csr"), supply, supply
    capacities = membership(np.tile(np.arange(arcs), origins), arcs), -np.inf, problem.capacity

    def decode(flow: problems.Floats) -> Any:
        used = np.flatnonzero(flow > 0)
        paths, origin = (used % arcs)[:, None], problem.origins[used // arcs]
        return {"paths": paths.tolist(), "origins": origin.tolist(), "amounts": flow[used].tolist()}

    return Model(np.tile(problem.cost, origins), np.inf, [balances, capacities], decode, whole=False)


def _packing(problem: problems.Packing, *, smaller: bool) -> Model:
    """Arc flow; or assignment, if that has fewer variables and either `smaller` is asked for or the graph is huge."""
    sizes, kind_of, counts = np.unique(problem.weights, return_inverse=True, return_counts=True)
    reached, tails = np.zeros(problem.capacity + 1, bool), {}
    reached[0] = True
    for kind in reversed(range(len(sizes))):  # a bin is filled from its largest item down
        size, loads = sizes[kind], np.empty(0, np.int64)
        for _ in range(min(counts[kind], problem.capacity // size)):
            loads = np.flatnonzero(reached[:-size])
            reached[loads + size] = True
        tails[kind] = loads
    arcs, bins = sum(map(len, tails.values())), _first_fit_decreasing(problem)
    if bins * len(kind_of) < arcs and (smaller or arcs > MOST_PACKING_ARCS):
        return _assignment(problem, bins)
    sink = problem.capacity + 1
    parts: list[Any] = [(loads, loads + sizes[kind], kind, counts[kind]) for kind, loads in tails.items()]
    tail, head, kinds, most = _joined([*parts, (np.flatnonzero(reached)[1:], sink, NONE, bins)])
    network = Network(tail, head, kinds, [0], [sink])

    def decode(flow: Indices) -> Any:
        waiting = [np.flatnonzero(kind_of == kind).tolist() for kind in range(len(sizes))]
        return {"paths": [[waiting[kind].pop() for kind in path if waiting[kind]] for _, path in network.paths(flow)]}

    return Model(tail == 0, most, [network.conservation(), (membership(kinds, len(sizes)), counts, np.inf)], decode)


def _first_fit_decreasing(problem: problems.Packing) -> int:
    room = np.full(len(problem.weights), problem.capacity)
    for weight in np.sort(problem.weights)[::-1]:
        room[np.argmax(room >= weight)] -= weight
    return int((room < problem.capacity).sum())


def _assignment(problem: problems.Packing, bins: int) -> Model:
    """A variable for each item and bin, and then one for each bin. Against symmetry, bins are opened in order."""
    items, each_bin = len(problem.weights), sparse.identity(bins, format="csr")
    once = membership(np.append(np.tile(np.arange(items), bins), np.full(bins, NONE)), items)
    loads = sparse.hstack([sparse.kron(each_bin, problem.weights[None, :], "csr"), -problem.capacity * each_bin])
    order = sparse.hstack([sparse.csr_array((bins - 1, bins * items)), each_bin[:-1] - each_bin[1:]])

    def decode(values: Indices) -> Any:
        contents = values[:-bins].reshape(bins, items)[values[-bins:] == 1]
        return {"paths": [np.flatnonzero(content).tolist() for content in contents]}

    cost = np.append(np.zeros(bins * items), np.ones(bins))
    return Model(cost, 1, [(once, 1, 1), (loads, -np.inf, 0), (order, 0, np.inf)], decode)


def _crew(graph: dict[str, Any]) -> Model:
    """Flows of shifts in the state graph that cover every task. A task's surplus drivers ride."""
    groups, tasks = graph["groups"].tolist(), graph["tasks"].tolist()
    edges = graph["edges"]
    # A path's first item is its group.
    network = Network(edges["tail"], edges["head"], np.maximum(edges["task"], edges["group"]), [0], [1])

    def decode(flow: Indices) -> Any:
        shifts, driven = [], set[str]()
        for _, (group, *path) in network.paths(flow):
            names = [tasks[task] for task in path]
            shifts.append({"group": groups[group], "tasks": names, "rides": [name for name in names if name in driven]})
            driven.update(names)
        return {"shifts": shifts}

    rows = [network.conservation(), (membership(edges["task"], len(tasks)), 1, np.inf)]
    # Two shifts may share an arc, so that a binary variable could cut off the optimum.
    return Model(edges["cost"], len(tasks), rows, decode)
