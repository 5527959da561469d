"""A variant is the instance that would have been built with its numbers."""

import itertools

import numpy as np
import pytest

import scfsolver as scf
from support.rounds import rounds


def test_lower_bounds_and_penalties():
    instance = scf.Instance([3, -3], [0, 0], [1, 1], [1, 4], capacity=3)
    instance.add_edge_set([0], upper=1)
    soft = instance.replace(set_penalty=2)
    variants = instance, soft, soft.replace(lower=[0, 1]), soft.replace(set_penalty=[None])
    assert [scf.solve(variant).objective for variant in variants] == [9, 7, 8, 9]
    for changes, message in [
        ({"lower": 4}, "above the edge's capacity"),
        ({"lower": -1}, "cannot be negative"),
        ({"lower": 2, "capacity": 1}, "below the edge's lower bound"),
        ({"set_penalty": -1}, "set_penalty.*must not be negative"),
    ]:
        with pytest.raises(scf.InputError, match=message):
            instance.replace(**changes)
    with pytest.raises(scf.InputError, match="binary"):
        scf.Instance([2, -2], [0], [1], 1, domain="binary").replace(lower=2)


LIMITS = [(0, [2, np.inf]), (0, np.inf), ([0, 3], [2, 5]), (0, [0, 4]), (0, 1), ([1, 1], np.inf)]


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_limits_on_paths(graph):
    built = [rounds(graph, min_paths=fewest, max_paths=most, under_penalty=60) for fewest, most in LIMITS]
    objectives = [scf.solve(instance).objective for instance in built]
    assert len(set(objectives)) == len(LIMITS)
    for instance, (objective, (fewest, most)) in itertools.product(built[:4], zip(objectives, LIMITS, strict=True)):
        assert scf.solve(instance.replace(min_paths=fewest, max_paths=most)).objective == objective
    assert scf.solve(built[0].replace(max_paths=[2, 5]).replace(min_paths=[0, 3])).objective == objectives[2]
    assert scf.solve(built[0]).objective == objectives[0]
    with pytest.raises(scf.InputError, match="above max_paths"):
        built[2].replace(max_paths=2)


def test_an_edges_lower_bound_raises_the_number_of_paths():
    generator = scf.Generator(1)
    start = generator.add_starts(cost=1)
    generator.add_ends()
    instance = generator.build(upper=np.inf)
    assert scf.solve(instance.replace(lower=5000 * (instance.step_at == start[0]))).objective == 5000


def test_a_variant_of_bus_shifts_is_not_held_to_the_old_numbers():
    instance = scf.models.bus_driver_scheduling([0, 0], [300, 370], [360, 430], [0, 0], [0, 0], distances=[[2]])
    for variant, paths in (instance.replace(set_penalty=1), []), (instance.replace(cost=instance.cost + 1), [[0, 1]]):
        result = scf.solve(variant)
        assert result.solution == {"paths": paths}
        assert scf.check(variant, result)
