"""Limits by family, and separate penalties for too few and too many visits."""

import itertools
import pickle

import numpy as np
import pytest

import scfsolver as scf

GRAPHS = ["stored", "implicit"]


def chain(use, limit, families=("full", "part", "other")):
    generator = scf.Generator(len(use), families=families)
    generator.add_resource("work", limit=limit, use=use)
    generator.add_starts(cost=1)
    generator.add_transitions(*np.triu_indices(len(use), 1))
    generator.add_ends()
    return generator


@pytest.mark.parametrize("graph", GRAPHS)
@pytest.mark.parametrize("seed", range(6))
def test_against_brute_force(seed, graph):
    rng = np.random.default_rng(seed)
    use, limits, need = rng.integers(-1, 5, 4), rng.integers(0, 8, 3), rng.integers(0, 3, 4)
    under, over = rng.integers(0, 9, 4), rng.integers(0, 3, 4)
    masks = np.array(list(itertools.product([0, 1], repeat=4)))[1:]
    loads = np.cumsum(masks * use, axis=1)
    legal = [masks[((loads >= 0) & (loads <= limit)).all(axis=1)] for limit in limits]
    plans = itertools.product(*([np.zeros(4, int), *own] for own in legal))
    least = min(
        np.any(plan, axis=1).sum() + under @ np.maximum(need - sum(plan), 0) + over @ np.maximum(sum(plan) - need, 0)
        for plan in plans
    )
    generator = chain(use, dict(zip(("other", "part", "full"), limits[::-1], strict=True)))
    inst = generator.build(lower=need, upper=need, under_penalty=under, over_penalty=over, max_paths=1, graph=graph)
    result = scf.solve(inst, gap=0, threads=1)
    assert result.objective == least
    for path, family in zip(result.solution["paths"], result.solution["families"], strict=True):
        assert np.cumsum(use[path]).max() <= limits[family]


def test_a_limit_holds_on_arrival_and_for_steps_of_one_family():
    generator = scf.Generator(1, families=["small", "large"])
    load = generator.add_resource("load", limit=[3, 5], use=-2)
    generator.add_starts(use={load: 4}, family="small")
    generator.add_starts(use={load: 4}, family="large", cost=7)
    generator.add_ends()
    assert scf.solve(generator.build()).solution["families"] == [1]


@pytest.mark.parametrize(
    ("limit", "message"),
    [
        ({"full": 4, "part": 2}, "other"),
        ({"full": 4, "part": 2, "other": 1, "prat": 1}, "prat"),
        ([1, 2], "limit of work"),
        ([1, 2, -1], "whole number from 0 up"),
        ([1, 2, 2.5], "whole number from 0 up"),
        ([1, 2, 2**40], "coarser units"),
    ],
)
def test_bad_limits(limit, message):
    with pytest.raises(scf.InputError, match=message):
        chain([1, 1], limit)


@pytest.mark.parametrize("graph", GRAPHS)
def test_an_item_beyond_every_limit_is_explained(graph):
    result = scf.solve(chain([1, 6], [5, 2, 2]).build(graph=graph, over_penalty=1))
    assert "no path visits item 1" in result.explanation
    assert "work" in result.explanation


def test_each_side_has_its_penalty(tmp_path):
    generator = chain([1], 1, families=None)
    assert scf.solve(generator.build(lower=3, upper=3, under_penalty=10, max_paths=2)).objective == 12
    assert scf.solve(generator.build(under_penalty=10, min_paths=2)).status == "infeasible"
    assert scf.solve(generator.build(penalty=4, under_penalty=10, min_paths=2)).objective == 6
    inst = generator.build(under_penalty=100, over_penalty=5, min_paths=3)
    assert inst.set_names[inst.upper_sets[0]] == "item 0, at most"
    inst.write(tmp_path / "sides.scf")
    for twin in (inst, scf.read(tmp_path / "sides.scf"), pickle.loads(pickle.dumps(inst))):
        assert scf.solve(twin).objective == 13
    duals = scf.solve(inst, relax=True).duals
    assert duals[0] + duals[inst.upper_sets[0]] == pytest.approx(-5)
    upper = inst.set_upper.copy()
    upper[inst.upper_sets] = 2
    assert scf.solve(inst.replace(set_upper=upper)).objective == 8


def test_a_soft_upper_bound_does_not_limit_the_paths():
    generator = scf.Generator(1)
    generator.add_starts(cost=-3)
    generator.add_ends()
    assert scf.solve(generator.build(under_penalty=1)).objective == -3
    assert scf.solve(generator.build(over_penalty=4)).objective == -3
    assert scf.solve(generator.build(over_penalty=2)).status == "unbounded"


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"under_penalty": -1}, "under_penalty.*negative"),
        ({"over_penalty": [1, 2, 3]}, "over_penalty"),
        ({"over_penalty": 1, "lower": 2}, "above the set's upper"),
    ],
)
def test_bad_penalties(arguments, message):
    with pytest.raises(scf.InputError, match=message):
        chain([1, 1], 2).build(**arguments)
