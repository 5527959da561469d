"""Huge costs that cancel must not leave a rounding error in a bound."""

import numpy as np
import pytest

import scfsolver as scf
from support.oracle import compact_optimum


def tolled(seed, toll):
    """Going up a level costs the toll, and going down refunds it. A few edges cost one toll more."""
    random = np.random.default_rng(seed)
    vertices, edges, paths = 7, 24, 4
    tail = np.append(np.arange(vertices - 1), random.integers(0, vertices, edges))
    head = np.append(np.arange(1, vertices), (tail[-edges:] + random.integers(1, vertices, edges)) % vertices)
    level = np.array([0, *random.integers(0, 3, vertices - 2), 0])
    tolls = level[head] - level[tail] + (random.random(len(tail)) < 0.15)
    chain = paths * (np.arange(len(tail)) < vertices - 1)
    instance = scf.Instance(
        [paths, *[0] * (vertices - 2), -paths],
        tail,
        head,
        cost=toll * tolls + random.integers(0, 20, len(tail)),
        capacity=np.where((chain > 0) | (random.random(len(tail)) < 0.5), np.inf, 2),
    )
    for _ in range(3):
        members, weights = random.choice(len(tail), 7, replace=False), random.choice([-4, -3, -1, 2, 3, 5, 7], 7)
        middle = weights @ chain[members]
        instance.add_edge_set(members, weights=weights, lower=middle - 1, upper=middle + 1)
    return instance


@pytest.mark.parametrize("seed", [7, 38, 156, 164])
def test_no_bound_passes_the_optimum(seed):
    tolls, rest = divmod(round(compact_optimum(tolled(seed, 1e4))[1]), 10_000)
    optimum = 1e12 * tolls + rest
    result = scf.solve(tolled(seed, 1e12), fixing="branch-and-cut", gap=0)
    assert max(result.root_bound, result.bound) <= optimum
    assert result.objective == optimum
