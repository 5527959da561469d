"""Seeded set covers whose relaxations are fractional, so that fixing has work to do."""

import numpy as np

import scfsolver as scf


def random_cover(seed, elements=20, subsets=60, cheapest=20):
    random = np.random.default_rng(seed)
    matrix = random.random((elements, subsets)) < 4 / elements
    matrix[np.arange(elements), random.integers(subsets, size=elements)] = True
    return scf.models.set_cover(matrix, random.integers(cheapest, 30, subsets))


def fractional(values):
    return np.flatnonzero(np.abs(values - np.round(values)) > 1e-4)
