import pickle
from functools import partial

import numpy as np
import pytest
import scipy.sparse

import scfsolver as scf
from scfsolver import models

solve = partial(scf.solve, time_limit=10, threads=1)
both_methods = pytest.mark.parametrize("method", ["auto", "columns"])
INF = np.inf


@both_methods
def test_one_unit_too_heavy_is_noticed_among_billions(method):
    result = solve(models.knapsack([10, 10, 1], [5 * 10**9, 5 * 10**9 + 1, 1], 10**10), method=method)
    assert (result.status, result.objective) == ("optimal", 11)


@both_methods
def test_a_weight_of_zero_is_legal(method):
    result = solve(models.knapsack(np.ones(31), np.arange(31), 100), method=method)
    assert (result.status, result.objective) == ("optimal", 14)


@both_methods
def test_items_that_exactly_fill_one_bin(method):
    result = solve(models.bin_packing([1, 2, 3, 4], 10), method=method)
    assert (result.objective, result.solution) == (1, {"paths": [[0, 1, 2, 3]]})


@both_methods
def test_an_element_in_no_column_is_named(method):
    result = solve(models.set_cover([[1, 0], [0, 0], [1, 1]], [1, 1]), method=method)
    assert result.status == "infeasible"
    assert "element 1" in result.explanation


def test_a_relaxation_gives_amounts():
    solution = solve(models.knapsack([6, 2], [2, 2], 3), relax=True).solution
    assert solution == {"selected": [0, 1], "amounts": pytest.approx([1, 0.5])}


def test_a_variant_and_a_pickled_result_keep_the_reading():
    variant = models.knapsack([6, 2], [2, 2], 3).replace(set_upper=[4])
    assert pickle.loads(pickle.dumps(solve(variant))).solution == {"selected": [0, 1]}


def test_sets_added_to_a_decision_graph_use_its_weights():
    instance = models.decision_graph([5, 4, 3], choices=2, weights=[3, 2, 1], maximize=True)
    instance.add_edge_set([0, 1, 2], upper=4)
    assert solve(instance).solution == {"selected": [0, 2]}


def test_a_stored_zero_covers_nothing_and_stays_in_the_callers_matrix():
    matrix = scipy.sparse.csr_array(([0, 1], [0, 1], [0, 2]))
    assert solve(models.set_cover(matrix, [1, 5])).solution == {"selected": [1]}
    assert matrix.nnz == 2


def test_fractional_balances_give_real_flows():
    assert solve(models.min_cost_flow([1.5, -1.5], [0], [1], [2])).solution == {"flows": [1.5]}


def test_a_vast_capacity_needs_no_vast_graph():
    assert solve(models.bin_packing([6 * 10**11, 5 * 10**11, 4 * 10**11], 10**12)).objective == 2


def test_crew_states_are_only_those_that_a_crew_reaches():
    instance = models.crew_scheduling([0, 10, 20], [5, 15, 25], [0, 1], [1, 2], 1, crews=2, max_span=15)
    assert instance.num_vertices == 2 + 5  # the last task cannot be in a shift that began with the first


def test_crew_edges_keep_the_order_that_stored_files_count_on():
    instance = models.crew_scheduling([10, 0, 20], [15, 5, 25], [0, 1, 1], [2, 0, 2], [3, 4, 5], crews=2, max_span=25)
    edges = list(zip(instance.tail.tolist(), instance.head.tolist(), instance.cost.tolist(), strict=True))
    assert edges[:6] == [(state, 1, 0) for state in range(2, 8)]
    assert edges[6:] == [(0, 3, 0), (4, 2, 4), (0, 4, 0), (0, 7, 0), (2, 5, 3), (3, 6, 3), (4, 5, 5)]


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        (lambda: models.decision_graph([1], choices=1.5), "choices must be a whole number"),
        (lambda: models.knapsack([1, 2], [1], 3), "weights has 1 values"),
        (lambda: models.knapsack([1], [1], "3"), "budget must be a number"),
        (lambda: models.knapsack([1], [1], np.nan), "budget must be a number"),
        (lambda: models.set_cover([[2]], [1]), "only 0 and 1"),
        (lambda: models.set_cover([1, 0], [1, 1]), "matrix"),
        (lambda: models.set_partition([[1, 1]], [1]), "costs has 1 values"),
        (lambda: models.min_cost_flow([1, 0], [0], [1], [1]), "balances sum to 1"),
        (lambda: models.multicommodity_flow([0], [1], -1, 1, origins=[0], destinations=[1], demands=1), "negative"),
        (lambda: models.multicommodity_flow([0], [1], 1, 1, origins=[0], destinations=[], demands=1), "destinations"),
        (lambda: models.vehicle_scheduling([[INF, 1], [-1, INF]], [1]), "infinity marks"),
        (lambda: models.vehicle_scheduling([[1, 1]], [1]), "must be a square matrix"),
        (lambda: models.vehicle_scheduling(np.ones((3, 3)), [1]), "trips 0 and 1"),
        (lambda: models.crew_scheduling([0, 1], [2, 3], [0], [1], 1, crews=1, max_span=9), "starts before"),
        (lambda: models.crew_scheduling([0], [0], [], [], 1, crews=1, max_span=9), "finish after"),
        (lambda: models.bin_packing([1.5], 10), "whole number"),
        (lambda: models.bin_packing(2 ** np.arange(40), 10**14), "the limit is 1,000,000"),
    ],
)
def test_bad_input_is_refused_with_its_cause(build, cause):
    with pytest.raises(scf.InputError, match=cause):
        build()


def test_an_early_multicommodity_flow_costs_what_its_paths_do():
    # Early paths of one origin cross each other, and a cycle in their flow would be paid for but not listed.
    side, stopped_early = 7, 0
    grid = np.arange(side * side).reshape(side, side)
    ends = np.concatenate([[grid[:-1].ravel(), grid[1:].ravel()], [grid[:, :-1].ravel(), grid[:, 1:].ravel()]], axis=1)
    tail, head = np.concatenate([ends, ends[::-1]], axis=1)
    for seed in range(6):
        random = np.random.default_rng(seed)
        cost, origins = random.integers(1, 20, len(tail)), random.choice([8, 24, 40], 80)
        trips = {"origins": origins, "destinations": random.integers(side * side, size=80), "demands": np.ones(80)}
        instance = scf.models.multicommodity_flow(tail, head, cost, np.full(len(tail), 9.0), **trips)
        result = scf.solve(instance, lp="first-order", gap=0.5)
        routes = zip(result.solution["paths"], result.solution["amounts"], strict=True)
        assert sum(amount * cost[arcs].sum() for arcs, amount in routes) == pytest.approx(result.objective)
        stopped_early += result.status == "feasible"
    assert stopped_early


def test_vehicles_with_the_same_tour_are_each_listed():
    twice = models.vehicle_scheduling([[INF, 1], [1, INF]], [2]).replace(set_lower=2, set_upper=2)
    result = scf.solve(twice)
    assert result.solution == {"paths": [[0], [0]], "depots": [0, 0]}
    assert scf.check(twice, result.to_dict())
