"""Linear problems with so many demands that the ascent solves them."""

import numpy as np
import pytest

import scfsolver as scf
from support.oracle import compact_optimum

NODES = 48


def ring_with_chords(seed, capacity, unit=1):
    """Every node sends to every other. Costs are few and whole, so that many paths tie."""
    random = np.random.default_rng(seed)
    start = np.tile(np.arange(NODES), 2)
    end = (start + np.r_[np.ones(NODES, int), random.integers(2, NODES // 2, NODES)]) % NODES
    tail, head = np.r_[start, end], np.r_[end, start]
    origins, destinations = np.nonzero(1 - np.eye(NODES))
    commodities = {"origins": origins, "destinations": destinations}
    commodities["demands"] = unit * random.uniform(0.1, 2, len(origins))
    return scf.models.multicommodity_flow(tail, head, random.integers(1, 5, len(tail)), unit * capacity, **commodities)


@pytest.mark.parametrize(("seed", "capacity", "unit"), [(0, 55, 1), (1, 70, 1e-3), (2, 50, 1e4), (3, 1e4, 1)])
def test_the_optimum_is_the_compact_programme_s(seed, capacity, unit):
    instance = ring_with_chords(seed, capacity, unit)
    result = scf.solve(instance, gap=0, time_limit=120, progress=False)
    assert (result.status, result.stats.lp) == ("optimal", "first-order")
    assert result.objective == pytest.approx(compact_optimum(instance)[1], rel=1e-7)
    assert scf.check(instance, result)


def test_too_little_capacity_is_infeasible():
    assert scf.solve(ring_with_chords(0, 20), time_limit=120, progress=False).status == "infeasible"
