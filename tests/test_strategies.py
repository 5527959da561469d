"""The strategies for special structures, against scipy's MIP solver and planted optima."""

import collections

import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

import scfsolver as scf
from support.covers import random_cover
from support.oracle import compact_optimum


def random_choice(seed, rows=18, columns=120):
    """Covering, partitioning and packing rows, some negative costs, and now and then a column that must be in."""
    random = np.random.default_rng(seed)
    matrix = random.random((rows, columns)) < 3 / rows
    costs = 10 * matrix.sum(axis=0) + random.integers(-2, 9, columns) + (seed % 2) * random.random(columns)
    instance = scf.models.decision_graph(costs)
    for row in matrix:
        lower, upper = [(1, np.inf), (1, 1), (-np.inf, 1)][
            random.choice(3, p=[[0.8, 0.1, 0.1], [0, 1, 0]][seed % 3 > 0])
        ]
        instance.add_edge_set(np.flatnonzero(row), lower=lower, upper=upper)
    if seed % 5 == 0:
        instance.add_edge_set([0], lower=1)
    return instance


def test_branch_and_cut_proves_the_optimum():
    seen = collections.Counter()
    for seed in range(40):
        instance = random_choice(seed, columns=120 if seed % 4 else 40)
        status, optimum = compact_optimum(instance)
        result = scf.solve(instance, fixing="branch-and-cut")
        assert (result.status, result.objective) == (status, pytest.approx(optimum)), seed
        seen.update([status, *result.stats.strategies])
    assert seen["branch-and-cut"] >= 20
    assert seen["infeasible"] >= 1


def test_branch_and_cut_grows_its_core_until_it_holds_the_optimum():
    # Pairs of 9 rows are cheap, but every partition needs one of the dear triples, which come last by reduced cost.
    random = np.random.default_rng(0)
    members = [random.choice(9, 2 if j < 3300 else 3, replace=False) for j in range(3330)]
    matrix = np.zeros((9, len(members)), bool)
    for j, rows in enumerate(members):
        matrix[rows, j] = True
    instance = scf.models.set_partition(matrix, random.integers(100, 200, 3330) + 900 * (matrix.sum(axis=0) == 3))
    result = scf.solve(instance, fixing="branch-and-cut")
    assert (result.status, result.objective) == compact_optimum(instance)


def test_weighting_finds_the_optimum():
    for seed in range(3):
        instance = random_cover(seed, 40, 150)
        if seed % 2:
            instance.add_edge_set([seed], lower=1)
        _, optimum = compact_optimum(instance)

        def stop(event, optimum=optimum):
            if event.objective is not None and event.objective < optimum + 0.5:
                event.stop()

        assert scf.solve(instance, fixing="weighting", callback=stop).objective == pytest.approx(optimum)


@pytest.mark.parametrize("name", ["weighting", "branch-and-cut"])
def test_a_strategy_refuses_what_it_cannot_solve(name):
    real_cycle = scf.Instance([0, 0], tail=[0, 1], head=[1, 0], cost=[-1, 0], capacity=2, domain="real")
    with pytest.raises(scf.InputError, match=f'"{name}" needs'):
        scf.solve(real_cycle, fixing=name)


@pytest.mark.parametrize("seed", range(8))
def test_redive_packs_triplets_without_waste(seed):
    random = np.random.default_rng(seed)
    first = random.integers(380, 491, 20)
    second = random.integers(250, (1000 - first) // 2 + 1)
    instance = scf.models.bin_packing(np.concatenate([first, second, 1000 - first - second]), 1000)
    result = scf.solve(instance, fixing=["redive"])
    assert (result.status, result.objective) == ("optimal", 20)


def dense_timetable(seed, trips, depots):
    random = np.random.default_rng(seed)
    start = np.sort(random.integers(0, 1200, trips))
    end, places = start + random.integers(20, 90, trips), random.integers(0, 30, (3, trips + depots))
    costs = np.abs(places[0][:, None] - places[1]).astype(float)
    follows = end[:, None] + costs[depots:, depots:] <= start
    costs[depots:, depots:][~follows] = np.inf
    costs[:depots] += 1000
    return costs


def test_a_subgraph_that_is_priced_on_cores_has_the_bound_of_the_whole():
    # With one depot, scheduling is an assignment of each trip's end to a start, directly or by the depot.
    costs = dense_timetable(0, 260, 1)
    direct = np.minimum(costs[1:, 1:], costs[1:, :1] + costs[:1, 1:])
    optimum = direct[linear_sum_assignment(direct)].sum()
    instance = scf.models.vehicle_scheduling(costs, [260])
    assert instance.num_edges > 25_000
    result = scf.solve(instance, fixing="dive")
    assert 0.999 * optimum <= result.root_bound <= optimum <= result.objective
    assert scf.check(instance, result).ok


@pytest.mark.parametrize("fixing", ["auto", ["compact", "branch-and-price"]], ids=str)
def test_highs_in_the_background_leaves_the_result_to_the_seed(fixing):
    random = np.random.default_rng(3)
    weights = random.integers(1, 1000, (5, 20))
    instance = scf.models.decision_graph(weights.mean(axis=0) + random.integers(0, 300, 20), maximize=True)
    for row in weights:
        instance.add_edge_set(np.arange(20), upper=row.sum() // 2, weights=row)
    one, two = (scf.solve(instance, fixing=fixing, threads=threads) for threads in (1, 2))
    assert (one.status, one.objective) == ("optimal", pytest.approx(compact_optimum(instance)[1]))
    assert (one.solution, one.stats.nodes, one.stats.strategies) == (
        two.solution,
        two.stats.nodes,
        two.stats.strategies,
    )


def test_bins_of_many_different_items_are_filled_without_repeating_one():
    for seed in range(3):
        weights = np.random.default_rng(seed).integers(100, 300, 100)
        weights[:40] += (np.arange(40) < (700 - weights.sum()) % 1000 // 25) * 25  # the last bin ends 70% full
        result = scf.solve(scf.models.bin_packing(weights, 1000), fixing="redive")
        assert (result.status, result.objective) == ("optimal", -(-weights.sum() // 1000))


def test_branch_and_cut_fits_real_flows_to_the_rounded_integers():
    random = np.random.default_rng(1)
    links = 16
    supplier, customer = np.divmod(np.arange(links), 4)
    supply = random.integers(50, 200, 4)
    instance = scf.Instance(
        [*supply, *-random.permutation(supply + np.array([7, -7, 20, -20])), links, -links],
        [*supplier, *[8] * (links + 1)],
        [*customer + 4, *[9] * (links + 1)],
        cost=1e5 * np.array([*random.integers(1, 9, links), *random.integers(200, 900, links), 0]),
        domain=["real"] * links + ["binary"] * links + ["real"],
    )
    for link in range(links):
        instance.add_edge_set([link, links + link], weights=[1, -400], upper=0)
    objective = scf.solve(instance, fixing="branch-and-cut").objective
    assert objective == pytest.approx(compact_optimum(instance)[1], abs=1e-3)
