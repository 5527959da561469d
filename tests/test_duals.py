"""The duals add up to the root bound, and leave no path a negative reduced cost."""

import itertools

import numpy as np
import pytest

import scfsolver as scf
from support.random_instances import random_instance
from support.rounds import rounds


def pressed(duals, lower, upper, sense=1):
    return duals @ np.select([sense * duals > 0, sense * duals < 0], [lower, upper])


def total(instance, result):
    sense, capacity = -1 if instance.maximize else 1, instance.capacity
    capacity = np.where(instance.domain == "binary", np.minimum(capacity, 1), capacity)
    sets = pressed(result.duals, instance.set_lower, instance.set_upper, sense)
    edges = pressed(result.edge_duals, instance.lower, capacity, sense)
    return sets + edges + result.vertex_duals @ np.abs(instance.balance)


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
@pytest.mark.parametrize("method", ["auto", "columns", "compact"])
def test_they_add_up_on_random_instances(method):
    with_edges = 0
    for seed in range(80):
        instance = random_instance(seed)
        if (result := scf.solve(instance, relax=True, method=method, gap=0)).objective is None:
            continue
        with_edges += result.edge_duals.any()
        assert total(instance, result) == pytest.approx(result.root_bound, abs=1e-6), seed
        assert result.bound_terms["other"] == pytest.approx(0, abs=1e-6), seed
        assert ((-1 if instance.maximize else 1) * result.reduced_cost() >= -1e-6).all(), seed
        assert all(abs(result.reduced_cost(path)) * path.flow < 1e-5 for path in result.paths), seed
    assert with_edges >= 10


@pytest.mark.parametrize("building", [{}, {"min_paths": [0, 3]}, {"max_paths": [1, 2], "penalty": 40}], ids=str)
@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_families_have_their_share(graph, building):
    instance = rounds(graph, **building)
    result = scf.solve(instance, relax=True, gap=0)
    limits = building.get("min_paths", [0, 0]), building.get("max_paths", [2, np.inf])
    families = pressed(result.family_duals.round(9), *limits)
    assert families != 0
    assert result.duals[:8].sum() + families == pytest.approx(result.root_bound)
    assert total(instance, result) == pytest.approx(result.root_bound)
    for path in result.paths:
        if len(path.items):
            assert result.reduced_cost(items=path.items, family=path.family) == pytest.approx(0, abs=1e-7)
            assert result.reduced_cost(path=path.edges) == pytest.approx(0, abs=1e-7)
    assert min(result.reduced_cost(items=pair) for pair in itertools.combinations(range(8), 2)) >= -1e-7
    own = 25 + 1 + 2 * (8 + 9 - 15) - result.duals[[1, 3]].sum() - result.family_duals[1]
    assert result.reduced_cost(items=[1, 3], family="dear") == pytest.approx(own)
    assert result.reduced_cost(items=[1, 3, 5]) == result.reduced_cost(items=[3, 1]) == np.inf


def test_a_cut_has_its_term():
    instance = scf.Instance([2, -2], [0, 0], [1, 1], [1, 4])
    result = scf.solve(instance, relax=True, cuts=lambda node: node.add_cut(edges=[0], upper=1))
    assert result.bound_terms == pytest.approx({"sets": 0, "cuts": -3, "edges": 0, "vertices": 8, "other": 0})
    assert result.reduced_cost([0, 1]).tolist() == [0, 0]


def test_what_has_no_reduced_cost_is_refused():
    result = scf.solve(scf.Instance([1, -1], [0, 0], [1, 1], [1, 4]))
    assert (result.reduced_cost(1), result.family_duals) == (3, None)
    for arguments, message in [
        ({"items": [0]}, "has no items"),
        ({"edges": 2}, "edge"),
        ({"path": [0, 1]}, "follow each other"),
        ({"edges": 0, "family": 0}, "takes edges, or a path"),
    ]:
        with pytest.raises(scf.InputError, match=message):
            result.reduced_cost(**arguments)
    unsolved = scf.solve(scf.Instance([1, -1], [1], [0], [1]))
    assert unsolved.edge_duals is unsolved.vertex_duals is unsolved.bound_terms is None
    with pytest.raises(ValueError, match="no duals"):
        unsolved.reduced_cost()
