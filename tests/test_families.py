"""The benchmark's compact model for HiGHS, and its variants of an instance, mean what the instance means."""

import math

import pytest

from families import assignment, flows, schedules, selection
from families.solvers import Run, run_highs, run_scfsolver
from families.suites import require_agreement, variant

TINY = {
    "real and binary edges": lambda: assignment.capacitated_location(1, sites=4, customers=6),
    "a maximum": lambda: assignment.kidney_exchange(1, pairs=10, arcs=40),
    "cycles": lambda: flows.mixed_circulation(1, places=10, arcs=40, limits=2),
    "soft sets": lambda: selection.soft_cover(1, elements=8, columns=12),
    "paths": lambda: schedules.weighted_tardiness(1, jobs=5),
    "no solution": lambda: selection.impossible_partition(1, elements=7, columns=20, size=2),
}


@pytest.mark.parametrize("name", TINY)
def test_both_solvers_prove_the_same_value_in_any_unit_and_order(name):
    instance = TINY[name]()
    highs = run_highs(instance, 60)
    own = run_scfsolver(variant(instance, scale=100, shuffle=True), 60).over(100)
    assert highs.proven
    assert own.proven
    assert own.value == pytest.approx(highs.value, rel=1e-5)
    assert math.isinf(own.value) == (name == "no solution")


def test_a_bound_beyond_the_other_solver_s_solution_stops_the_benchmark():
    solved, wrong = Run(10, 9, False, 1, []), Run(12, 11, False, 1, [])
    require_agreement("a family", solved, Run(12, 10, False, 1, []))
    with pytest.raises(SystemExit, match="contradicts"):
        require_agreement("a family", solved, wrong)
