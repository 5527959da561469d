"""Seeded random instances against a compact MIP that scipy or SCIP solves."""

import collections
import functools
import itertools

import numpy as np
import pytest

import scfsolver as scf
from support.differential import FAULTS, compare_all, judge
from support.oracle import compact_optimum
from support.random_instances import random_instance


@functools.cache
def case(seed, size):
    """Return an instance, and its status and optimum without and with `relax`."""
    instance = random_instance(seed, size, size)
    return instance, [compact_optimum(instance, relax=relax) for relax in (False, True)]


def compare(seeds, size, **options):
    seen = collections.Counter()
    for seed in seeds:
        instance, (whole, relaxed) = case(seed, size)
        seen["needs a search"] += whole != pytest.approx(relaxed)
        for relax, (status, objective) in [(False, whole), (True, relaxed)]:
            if status is None:
                continue
            result, name = scf.solve(instance, relax=relax, time_limit=60, **options), (seed, relax)
            seen[status] += 1
            assert result.status == status, name
            if objective is None:
                assert result.explanation, name
                continue
            assert result.objective == pytest.approx(objective, rel=2e-6, abs=1e-5), name
            assert scf.check(instance, result).violations == [], name
            from_paths = np.zeros(instance.num_edges)
            for path in result.paths:
                from_paths[path.edges] += path.flow
            assert from_paths == pytest.approx(result.flow(), abs=1e-6), name
    return seen


@pytest.mark.parametrize("first", [0, 600])
def test_column_generation_alone(first):
    seen = compare(range(first, first + 600), 6, method="columns")
    assert seen["optimal"] + seen["infeasible"] + seen["unbounded"] >= 1190
    assert min(seen[kind] for kind in ("infeasible", "unbounded", "needs a search")) >= 20


@pytest.mark.parametrize("options", [{"method": "columns"}, {}, {"method": "compact"}, {"lp": "first-order"}], ids=str)
def test_larger_instances_by_every_method(options):
    assert compare(range(5000, 5150), 10, **options)["optimal"] > 200


def stop_at(count):
    events = itertools.count(1)

    def stop(event):
        if next(events) >= count:
            event.stop()

    return stop


def test_a_cut_short_solve_encloses_the_optimum():
    """Where a time limit strikes depends on the machine. A callback cuts solves short on any."""
    cut_short = 0
    for seed in range(7000, 7060):
        instance = random_instance(seed, 14, 14)
        status, optimum = compact_optimum(instance)
        sense = -1 if instance.maximize else 1
        ends = [{"time_limit": limit} for limit in (0.0003, 0.001, 0.003, 0.01)]
        for end in [*ends, {"callback": stop_at(2)}, {"callback": stop_at(4)}] if status == "optimal" else []:
            result = scf.solve(instance, method="columns", **end)
            cut_short += result.stop_reason == "callback"
            assert result.status in ("optimal", "feasible", "unknown")
            assert sense * result.bound <= sense * optimum + 1e-5
            assert result.objective is None or sense * result.objective >= sense * optimum - 1e-5
    assert cut_short > 10


def test_duals_are_the_slopes_of_the_relaxation():
    compared, step = 0, 1e-3
    for seed in range(9000, 9300):
        instance = random_instance(seed)
        result = scf.solve(instance, relax=True, method="columns")
        for index in range(instance.num_sets if result.status == "optimal" else 0):
            shift = step * (np.arange(instance.num_sets) == index)
            moved = [
                instance.replace(set_lower=instance.set_lower + s, set_upper=instance.set_upper + s)
                for s in (shift, -shift)
            ]
            up, down = (compact_optimum(variant, relax=True)[1] for variant in moved)
            if up is not None and down is not None:
                slopes = sorted([(up - result.objective) / step, (result.objective - down) / step])
                assert slopes[0] - 1e-4 <= result.duals[index] <= slopes[1] + 1e-4, (seed, index)
                compared += result.duals[index] != 0
    assert compared > 50


def test_varied_instances_agree_with_scip_by_every_method():
    """How many solves end in their time depends on the machine. The others are judged by what they claim."""
    verdicts, ran = collections.Counter(), set()
    for seed, (own, names) in compare_all(range(60), seconds=0.5):
        assert not set(own) & set(FAULTS), (seed, own)
        verdicts.update(own)
        ran |= names
    assert verdicts["agreed"] > verdicts["no oracle"]
    assert ran >= {"network", "columns", "compact"}


def test_the_judge_tells_a_wrong_answer():
    instance = scf.Instance([1, -1], [0, 0], [1, 1], [3, 5])
    result = scf.solve(instance)
    claims = [("optimal", 3), ("optimal", 2), ("optimal", 4), ("infeasible", 0), ("unbounded", 0)]
    assert [judge(instance, result, *claim, unit=1) for claim in claims] == ["agreed", *["wrong"] * 4]
