"""Each reduction has the optimum that enumeration finds, and its answer has that value by the problem's own rules."""

import itertools
import math
import pickle

import numpy as np
import pytest
from scipy.optimize import linprog

import scfsolver as scf
from scfsolver._check import check_document

pytestmark = pytest.mark.parametrize("seed", range(20))


def solved(instance, best):
    """Return the answer, or None if there rightly is none. The relaxation's answer must also match its flow."""
    instance = pickle.loads(pickle.dumps(instance))
    result = scf.solve(instance, time_limit=10, threads=1)
    if math.isinf(best):
        assert (result.status, result.solution) == ("infeasible", None)
        return None
    assert (result.status, result.objective) == ("optimal", pytest.approx(best))
    for outcome in (result, scf.solve(instance, time_limit=10, threads=1, relax=True)):
        assert check_document(instance, outcome.to_dict(), "result").violations == []
    return result.solution


def subsets(count):
    return (list(chosen) for size in range(count + 1) for chosen in itertools.combinations(range(count), size))


def partitions(items):
    """All ways to split the items into groups, which keep their order."""
    if not items:
        yield []
        return
    for groups in partitions(items[1:]):
        yield [[items[0]], *groups]
        for index, group in enumerate(groups):
            yield [*groups[:index], [items[0], *group], *groups[index + 1 :]]


def each_once(paths, count):
    return sorted(itertools.chain(*paths)) == list(range(count))


def test_decision_graph(seed):
    random = np.random.default_rng(seed)
    costs, choices = random.integers(-9, 5, 6), random.integers(0, 8)
    best = min(costs[chosen].sum() for chosen in subsets(6) if len(chosen) <= choices)
    selected = solved(scf.models.decision_graph(costs, choices=choices), best)["selected"]
    assert len(selected) <= choices
    assert costs[selected].sum() == best


def test_knapsack(seed):
    random = np.random.default_rng(seed)
    (profits, weights), budget = random.integers(0, 20, (2, seed % 9)), random.integers(0, 50)
    best = max(profits[chosen].sum() for chosen in subsets(len(profits)) if weights[chosen].sum() <= budget)
    selected = solved(scf.models.knapsack(profits, weights, budget), best)["selected"]
    assert weights[selected].sum() <= budget
    assert profits[selected].sum() == best


@pytest.mark.parametrize(("model", "most"), [(scf.models.set_cover, math.inf), (scf.models.set_partition, 1)])
def test_cover_and_partition(seed, model, most):
    random = np.random.default_rng(seed)
    matrix, costs = random.random((4, 8)) < 0.35, random.integers(-1, 9, 8)

    def value(chosen):
        return costs[chosen].sum() if all(1 <= count <= most for count in matrix[:, chosen].sum(axis=1)) else math.inf

    best = min(map(value, subsets(8)))
    if answer := solved(model(matrix, costs), best):
        assert value(answer["selected"]) == best


def test_min_cost_flow(seed):
    random = np.random.default_rng(seed)
    (tail, head), cost, lower = random.integers(0, 3, (2, 6)), random.integers(-4, 9, 6), random.random(6) < 0.2
    balance = [2, -1, -1]

    def value(flows):
        balanced = (np.bincount(tail, flows, 3) - np.bincount(head, flows, 3) == balance).all()
        return cost @ flows if balanced and (flows >= lower).all() else math.inf

    best = min(map(value, itertools.product(range(3), repeat=6)))
    if answer := solved(scf.models.min_cost_flow(balance, tail, head, cost, lower=lower, capacity=2), best):
        assert value(answer["flows"]) == best


def test_multicommodity_flow(seed):
    """The reference is a linear program with a flow for each commodity, not for each origin."""
    random = np.random.default_rng(seed)
    tail, head = np.nonzero(random.random((4, 4)) < 0.8)
    cost, capacity = random.integers(0, 9, len(tail)), random.integers(1, 6, len(tail))
    (origins, destinations), demands = random.integers(0, 4, (2, 5)), random.integers(0, 9, 5) / 2
    node = np.eye(4)
    reference = linprog(
        np.tile(cost, 5),
        A_ub=np.tile(np.eye(len(tail)), 5),
        b_ub=capacity,
        A_eq=np.kron(np.eye(5), (node[tail] - node[head]).T),
        b_eq=((node[origins] - node[destinations]) * demands[:, None]).ravel(),
    )
    commodities = {"origins": origins, "destinations": destinations, "demands": demands}
    instance = scf.models.multicommodity_flow(tail, head, cost, capacity, **commodities)
    if answer := solved(instance, reference.fun if reference.success else math.inf):
        load, owed = np.zeros(len(tail)), np.zeros((4, 4))
        np.add.at(owed, (origins, destinations), demands * (origins != destinations))
        for arcs, origin, destination, amount in zip(*answer.values(), strict=True):
            assert [origin, *head[arcs]] == [*tail[arcs], destination]
            load[arcs] += amount
            owed[origin, destination] -= amount
        assert owed == pytest.approx(0, abs=1e-6)
        assert (load <= capacity + 1e-6).all()
        assert cost @ load == pytest.approx(reference.fun)


def test_vehicle_scheduling(seed):
    random = np.random.default_rng(seed)
    in_time_order, vehicles = random.permutation(5), random.integers(0, 4, 2)
    costs = np.where(random.random((7, 7)) < 0.8, random.integers(0, 20, (7, 7)), np.inf)
    for earlier, later in itertools.combinations(in_time_order, 2):
        costs[2 + later, 2 + earlier] = np.inf

    def value(paths, depots):
        if any(depots.count(depot) > limit for depot, limit in enumerate(vehicles)):
            return math.inf
        tours = ([depot, *(2 + trip for trip in path), depot] for path, depot in zip(paths, depots, strict=True))
        return sum(costs[step] for tour in tours for step in itertools.pairwise(tour))

    plans = partitions(in_time_order.tolist())
    best = min(value(paths, depots) for paths in plans for depots in itertools.product((0, 1), repeat=len(paths)))
    if answer := solved(scf.models.vehicle_scheduling(costs, vehicles), best):
        assert each_once(answer["paths"], 5)
        assert value(**answer) == best


def test_crew_scheduling(seed):
    random = np.random.default_rng(seed)
    start, crews, span = random.integers(0, 25, 6), random.integers(2, 6), random.integers(4, 25)
    finish = start + random.integers(1, 6, 6)
    tail, head = np.tile(np.nonzero((finish[:, None] <= start) & (random.random((6, 6)) < 0.8)), 2)  # each arc twice
    cost, cheapest = random.integers(-2, 20, len(tail)), np.full((6, 6), np.inf)
    np.minimum.at(cheapest, (tail, head), cost)

    def value(paths):
        if len(paths) != crews or any(finish[path[-1]] - start[path[0]] > span for path in paths):
            return math.inf
        return sum(cheapest[step] for path in paths for step in itertools.pairwise(path))

    best = min(map(value, partitions(np.argsort(start).tolist())))
    if answer := solved(scf.models.crew_scheduling(start, finish, tail, head, cost, crews=crews, max_span=span), best):
        assert each_once(answer["paths"], 6)
        assert value(answer["paths"]) == best


def test_bin_packing(seed):
    random = np.random.default_rng(seed)
    weights, capacity = random.integers(1, random.choice([4, 12]), seed % 8), random.integers(8, 16)

    def value(bins):
        return len(bins) if all(weights[items].sum() <= capacity for items in bins) else math.inf

    best = min(map(value, partitions(list(range(len(weights))))))
    if answer := solved(scf.models.bin_packing(weights, capacity), best):
        assert each_once(answer["paths"], len(weights))
        assert value(answer["paths"]) == best
