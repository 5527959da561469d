"""Small inputs of kinds that are easy to get wrong."""

import itertools
import math
import warnings

import highspy
import numpy as np
import pytest

import scfsolver as scf
from support.oracle import compact_optimum
from support.random_instances import random_instance

each_method = pytest.mark.parametrize("method", ["auto", "columns", "compact"])


def network(balance, edges, domain="real"):
    """Edges are (tail, head, cost, capacity)."""
    tail, head, cost, capacity = np.reshape(edges, (-1, 4)).T
    return scf.Instance(balance, tail, head, cost, capacity=capacity, domain=domain)


def choice(profits, weights, **bounds):
    count = len(profits)
    instance = scf.Instance(
        [count, -count],
        [0] * (count + 1),
        [1] * (count + 1),
        [*profits, 0],
        capacity=[1] * count + [count],
        maximize=True,
    )
    instance.add_edge_set(range(count), weights=weights, name="budget", **bounds)
    return instance


TRIANGLE = [(0, 1, -1, 0.17), (1, 2, -1, 0.88), (2, 0, -1, 1.03), (3, 4, -1, 5)]
BOTH_WAYS = [(a, b, 0.9, math.inf) for a, b in [(0, 1), (1, 0), (1, 2), (2, 1)]]
TWO_SINKS = [(0, 2, 1, math.inf), (0, 3, 2, math.inf), (1, 2, 1, math.inf), (1, 3, 10, math.inf)]


@each_method
@pytest.mark.parametrize(
    ("instance", "objective"),
    [
        pytest.param(network([0, 0], [(0, 1, -1, 1), (1, 0, -1, 1)]), -2, id="a cycle and no path"),
        pytest.param(network([0] * 5, TRIANGLE), -0.51, id="a fractional cycle"),
        pytest.param(network([-1, -1, 2], BOTH_WAYS), 2.7, id="flow through a sink"),
        pytest.param(network([2, 0, -2], [(0, 1, 2**30, 9), (1, 2, 2**30, 9)], "integer"), 2**32, id="beyond 32 bits"),
        pytest.param(network([1, 1, -1, -1], TWO_SINKS), 3, id="each sink's own balance"),
        pytest.param(choice([10, 10, 1], [5e9, 5e9 + 1, 1], upper=1e10), 11, id="one unit too heavy"),
        pytest.param(choice([1] * 31, range(31), upper=100), 14, id="a weight of zero"),
        pytest.param(network([], []), 0, id="nothing"),
    ],
)
def test_optimum(instance, objective, method):
    result = scf.solve(instance, method=method)
    assert (result.status, result.stop_reason) == ("optimal", "finished")
    assert result.objective == pytest.approx(objective, rel=1e-12)
    assert scf.check(instance, result)


@each_method
def test_an_unbounded_instance_names_its_cycle(method):
    result = scf.solve(network([0, 0], [(0, 1, -1, math.inf), (1, 0, -1, math.inf)]), method=method)
    assert (result.status, result.objective, result.bound) == ("unbounded", None, -math.inf)
    assert "cycle of edges [0 1]" in result.explanation or "cycle of edges [1 0]" in result.explanation


@each_method
def test_infeasible_instances_name_their_conflict(method):
    cut_off = scf.solve(network([0, 13, -13], [(0, 2, 1, math.inf)]), method=method)
    assert (cut_off.status, cut_off.gap) == ("infeasible", None)
    assert "vertex 1" in cut_off.explanation
    with pytest.raises(ValueError, match="no flow"):
        cut_off.flow()

    instance = network([2, -2], [(0, 1, 1, math.inf)] * 4)
    for name, edges, upper in [("left", [0, 1], 0.5), ("innocent", [0, 2], 1.9), ("right", [2, 3], 1)]:
        instance.add_edge_set(edges, upper=upper, name=name)
    explanation = scf.solve(instance, method=method).explanation
    assert [name in explanation for name in ("left", "innocent", "right")] == [True, False, True]


@each_method
def test_a_feasible_relaxation_without_a_whole_solution(method):
    instance = network([1, -1], [(0, 1, 1, math.inf)] * 2, "integer")
    instance.add_edge_set([0], weights=2, lower=1, upper=1)
    assert scf.solve(instance, method=method).status == "infeasible"
    assert scf.solve(instance, method=method, relax=True).objective == 1


@pytest.mark.parametrize("dear", [1e3, 1e9, 1e14])
def test_no_cost_is_high_enough_to_break_a_hard_set(dear):
    instance = network(
        [1, 0, -1], [(0, 2, 1, math.inf), (0, 1, dear, math.inf), (0, 1, dear, math.inf), (1, 2, 0, math.inf)]
    )
    instance.add_edge_set([1, 2], lower=1e-3, weights=[1e-3, 5e-4])
    result = scf.solve(instance, method="columns")
    assert (result.status, result.objective) == ("optimal", pytest.approx(dear))


@pytest.mark.parametrize("sides", [["upper"], ["lower"], ["lower", "upper"]])
@pytest.mark.parametrize(("profit_size", "weight_size"), [(1, 10), (1e-6, 10**10), (10**10, 10**10)])
def test_one_row_at_any_scale_against_brute_force(sides, profit_size, weight_size):
    subsets = np.array(list(itertools.product([0, 1], repeat=10)))
    for seed in range(25):
        random = np.random.default_rng(seed)
        weights = random.integers(-2, 9, 10) * weight_size + random.integers(0, 3, 10)
        profits = random.integers(-6, 12, 10) * profit_size + (profit_size > 1) * random.integers(0, 3, 10)
        target = subsets[random.integers(len(subsets))] @ weights
        bounds = {side: target + {"lower": -1, "upper": 0}[side] for side in sides}
        allowed = (subsets @ weights >= bounds.get("lower", -math.inf)) & (
            subsets @ weights <= bounds.get("upper", math.inf)
        )
        result = scf.solve(choice(profits, weights, **bounds), gap=0, abs_gap=0, time_limit=20)
        assert result.status == "optimal", seed
        assert result.objective == pytest.approx((subsets @ profits)[allowed].max(), rel=1e-13, abs=1e-15), seed


@each_method
@pytest.mark.parametrize("size", [1e-6, 1e9])
def test_flows_of_any_size_scale_the_optimum(size, method):
    for seed in range(60):
        small = random_instance(seed)
        status, objective = compact_optimum(small, relax=True)
        capacity = np.where(small.domain == "binary", np.minimum(small.capacity, 1), small.capacity)
        bounds = {"lower": size * small.lower, "capacity": size * capacity}
        scaled = scf.Instance(
            size * small.balance, small.tail, small.head, small.cost, **bounds, domain="real", maximize=small.maximize
        )
        with warnings.catch_warnings(action="ignore", category=scf.InputWarning):
            for s, (lower, upper) in enumerate(zip(small.set_lower, small.set_upper, strict=True)):
                edges, weights = small.set_entries(s)
                scaled.add_edge_set(
                    edges, weights=weights, lower=size * lower, upper=size * upper, penalty=small.set_penalty[s]
                )
        result = scf.solve(scaled, method=method, abs_gap=1e-9 * size)
        assert result.status == status, seed
        assert objective is None or result.objective / size == pytest.approx(objective, rel=2e-6, abs=1e-6), seed


def test_huge_capacities_do_not_blur_a_covering_knapsack():
    instance = network([0], [(0, 0, cost, 1e15) for cost in (506, 471, 542, 835)], "integer")
    instance.add_edge_set(range(4), weights=[83, 65, 73, 95], lower=227)
    assert scf.solve(instance).objective == 1483


@each_method
def test_a_cycle_that_gains_one_in_huge_costs_is_not_proved_away(method):
    assert scf.solve(network([0, 0], [(0, 1, 1e11, 5), (1, 0, -1e11 - 1, 5)]), method=method).bound <= -5


def test_a_chain_of_sinks_needs_no_paths():
    sinks = 20_000  # its paths would have 200 million edges
    result = scf.solve(scf.Instance([sinks] + [-1] * sinks, range(sinks), range(1, sinks + 1), 1))
    assert (result.status, result.objective, result.stats.method) == ("optimal", sinks * (sinks + 1) / 2, "network")


def test_a_result_is_a_snapshot_in_the_users_terms():
    instance = scf.Instance([2, 0, -2], [0, 1, 0], [1, 2, 2], [1.0, 1.0, 5.0])
    instance.add_edge_set([0], lower=0, upper=1, name="bridge")
    result = scf.solve(instance)
    result.flow()[:] = 9
    assert (result.objective, result.gap, list(result.flow()), list(result.duals)) == (7, 0, [1, 1, 1], [-3])
    assert sorted((list(p.vertices), p.flow, p.cost) for p in result.paths) == [([0, 1, 2], 1, 2), ([0, 2], 1, 5)]
    assert scf.last_result() is result
    assert result.history[-1].objective == 7


def test_check_sees_a_result_that_does_not_fit():
    instance = choice([3, 4, 5], [2, 3, 4], upper=6)
    result = scf.solve(instance)
    assert scf.check(instance, result).root_bound == pytest.approx(8.25)
    assert "budget" in str(scf.check(instance.replace(set_upper=5), result))
    assert "objective" in str(scf.check(instance.replace(cost=[1, 1, 1, 0]), result))
    assert "certificate" in str(scf.check(instance.replace(set_upper=9), result))


def test_the_written_master_has_the_root_bound(tmp_path):
    instance = network([2, 0, -2], [(0, 1, 1, 1.5), (1, 2, 1, math.inf), (0, 2, 5, math.inf)], "integer")
    result, other = scf.solve(instance, write_master=tmp_path / "master.mps"), highspy.Highs()
    other.silent()
    other.readModel(str(tmp_path / "master.mps"))
    other.run()
    assert (other.getObjectiveValue(), result.root_bound, result.objective) == (5.5, 5.5, 7)


def test_classify_reports_each_reduction():
    edges = [
        (0, 1, 1, 1),
        (0, 1, 2, 1),
        (0, 1, 3, 1),
        (0, 1, 0, 3),
        (2, 3, 1, 1),
        (3, 2, 1, 1),
        (4, 4, 1, 1),
        (5, 6, 1, 1),
    ]
    instance = network([3, -3, 0, 0, 0, 0, 0], edges, "integer")
    for members, bounds in [
        ([0, 1], (1, math.inf)),
        ([1, 0], (0.5, math.inf)),
        ([2], (0, 1)),
        ([7], (0, 1)),
        ([4, 5], (0, 9)),
    ]:
        instance.add_edge_set(members, lower=bounds[0], upper=bounds[1])
    found = scf.classify(instance)
    assert (found.subgraphs, found.decision_graphs, found.cyclic, found.loops, found.dead_edges) == (2, 1, 1, 1, 1)
    assert (found.duplicate_sets, found.singleton_sets, found.empty_sets, found.redundant_sets) == (1, 1, 1, 1)
    assert (found.rows, found.covering_rows, found.integral_objective, found.method) == (1, 1, True, "columns")
    assert "1 dead edges" in str(found)


@pytest.mark.parametrize(
    "options",
    [
        {"gap": -1},
        {"gap": math.nan},
        {"threads": 0},
        {"seed": -1},
        {"time_limit": "soon"},
        {"lp": "glpk"},
        {"method": "compact", "lp": "highs"},
    ],
    ids=str,
)
def test_bad_options(options):
    with pytest.raises(scf.InputError, match=next(iter(options))):
        scf.solve(network([], []), **options)
