"""Decimals in units that make them whole, as resources and loads must be."""

import numpy as np

from scfsolver._arrays import MAX_MAGNITUDE, Floats, made_whole
from scfsolver._errors import InputError

MAX_DECIMALS = 6


def in_whole_units(remedy: str, **given: Floats) -> list[Floats]:
    """Multiply all arrays by the least power of ten that makes them whole. Infinities stay."""
    decimals = max(_decimals(values, name, remedy) for name, values in given.items())
    scaled = [np.rint(values * 10**decimals) for values in given.values()]
    for name, values in zip(given, scaled, strict=True):
        if (np.abs(values[np.isfinite(values)]) > MAX_MAGNITUDE).any():
            raise InputError(f"{name} has more than 15 digits when counted to {decimals} decimals: {remedy}")
    return scaled


def _decimals(values: Floats, name: str, remedy: str) -> int:
    for decimals in range(MAX_DECIMALS + 1):
        scaled = made_whole(values * 10**decimals)
        if (is_whole := scaled == np.floor(scaled)).all():
            return decimals
    place = np.argwhere(~is_whole)[0].tolist()
    raise InputError(f"{name}{place or ''} is {values[*place]}, which has more than {MAX_DECIMALS} decimals: {remedy}")
