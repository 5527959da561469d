"""Without max_paths, the result is that of a model in which nothing counts the paths."""

import itertools
import pickle

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import scfsolver as scf

ITEMS = 4


def pairs_of_items(start_cost, graph="auto", **bounds):
    """A path has one item or two."""
    generator = scf.Generator(ITEMS)
    generator.add_resource("count", limit=2, use=1)
    generator.add_starts(cost=start_cost)
    generator.add_transitions(*np.triu_indices(ITEMS, 1), cost=1)
    generator.add_ends()
    return generator.build(**{"lower": 0, "upper": np.inf, "graph": graph} | bounds)


def add_item_set(inst, weights, **bounds):
    vertices = np.flatnonzero(inst.item_at >= 0)
    inst.add_vertex_set(vertices, weights=np.asarray(weights)[inst.item_at[vertices]], **bounds)


def optimum(start_cost, rows):
    """Return the status and the objective of the model with a variable for each path."""
    paths = [path for size in (1, 2) for path in itertools.combinations(range(ITEMS), size)]
    costs = [start_cost[path[0]] + len(path) - 1 for path in paths]
    sums = np.array([[weights[list(path)].sum() for path in paths] for weights, *_ in rows])
    _, lower, upper, penalty = zip(*rows, strict=True)
    soft = np.diag([own is not None for own in penalty]).astype(float)
    constraint = LinearConstraint(np.hstack([sums, soft, -soft]), lower, upper)
    costs, whole = costs + 2 * [own or 0 for own in penalty], np.arange(len(costs) + 2 * len(rows)) < len(costs)
    if milp(np.zeros(len(costs)), constraints=constraint, integrality=whole).status != 0:
        return "infeasible", None
    if milp(costs, constraints=constraint, options={"presolve": False}).status != 0:
        return "unbounded", None
    return "optimal", pytest.approx(
        milp(costs, constraints=constraint, integrality=whole, options={"mip_rel_gap": 0, "presolve": False}).fun
    )


@pytest.mark.parametrize("seed", range(40))
def test_sets_that_come_later_may_call_for_many_paths(seed):
    draw = np.random.default_rng(seed)
    start_cost = draw.integers(-3 if seed % 2 else 0, 9, ITEMS)
    inst, rows = pairs_of_items(start_cost, "implicit" if seed % 5 == 0 else "stored"), []
    for row in range(3):
        weights = draw.integers(-(seed % 4 > 1 and row == 0), 3, ITEMS) * draw.choice([1, -1])
        lower, upper = np.sort(draw.integers(2000, 9000, 2) * np.sign(weights.sum()))
        lower, upper = [(lower, np.inf), (-np.inf, upper), (lower, upper)][draw.integers(3)]
        rows.append((weights, lower, upper, [None, None, 7][draw.integers(3)]))
        add_item_set(inst, weights, lower=lower, upper=upper, penalty=rows[-1][-1])
    status, objective = optimum(start_cost, rows)
    try:
        result = scf.solve(inst, gap=0, threads=1)
    except scf.InputError as error:
        assert status == "unbounded" and "give max_paths" in str(error)  # noqa: PT017, PT018
    else:
        assert (result.status, result.objective) == (status, objective)


def test_a_soft_demand_is_met_where_that_is_cheaper():
    inst = pairs_of_items(2)
    add_item_set(inst, [1, 0, 0, 0], lower=5000, penalty=3)
    assert scf.solve(pickle.loads(pickle.dumps(inst))).objective == 10_000
    assert scf.solve(inst.replace(set_lower=[0, 0, 0, 0, 70_000])).objective == 140_000


def test_profitable_paths_run_until_a_bound_stops_them():
    assert scf.solve(pairs_of_items(-2, upper=3000)).objective == -24_000
    assert scf.solve(pairs_of_items(-2, upper=3000, penalty=2.5)).objective == -24_000
    assert scf.solve(pairs_of_items(-2, upper=3000, penalty=1.5)).status == "unbounded"
    inst = pairs_of_items(-2)
    assert scf.solve(inst.replace(capacity=np.where(inst.tail == 0, 3000, np.inf))).objective == -24_000


def test_a_gain_in_the_rules_counts():
    generator = scf.Generator(1)
    load = generator.add_resource("load", limit=5, use=3)
    generator.add_starts(cost=2)
    generator.add_ends(cost=-load)
    inst = generator.build(upper=np.inf, graph="implicit")
    assert scf.solve(inst).status == "unbounded"
    inst.add_edge_set(inst.item_at[inst.head] == 0, upper=4000)
    assert scf.solve(inst).objective == -4000


def test_a_ratio_may_call_for_many_paths():
    inst = pairs_of_items(1, lower=[3, 0, 0, 0])
    add_item_set(inst, [-900_000, 1, 0, 0], lower=0)
    assert scf.solve(inst, gap=0).objective == 2_700_003


def test_a_file_holds_enough_paths_or_is_refused(tmp_path):
    inst = pairs_of_items(2)
    add_item_set(inst, [0.001, 0, 0, 0], lower=5)
    for name in ("many.scf", "many.json"):
        inst.write(tmp_path / name)
        assert scf.solve(scf.read(tmp_path / name)).objective == 10_000
    with pytest.raises(scf.InputError, match="give max_paths"):
        pairs_of_items(-1).write(tmp_path / "endless.scf")


def test_unused_paths_cost_nothing_and_are_in_no_set():
    inst = pairs_of_items(5, lower=1)
    assert scf.solve(inst.replace(cost=inst.cost + 1, capacity=1)).objective == 18
    with pytest.raises(scf.InputError, match="item_at >= 0"):
        inst.add_vertex_set(np.array([False, False, False, True])[inst.item_at], upper=1)
    assert inst.num_sets == ITEMS


def test_bin_packing_refuses_demands_beyond_its_items():
    inst = scf.models.bin_packing([3, 3, 5], 9)
    assert scf.solve(inst.replace(set_lower=[1, 1])).objective == 1
    with pytest.raises(scf.InputError, match=r"set_lower\[0\] is 30.*call bin_packing"):
        inst.replace(set_lower=[30, 1])
