"""Numbers that are whole or equal but for rounding, read as they were meant."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import Floats, as_array, floats, frozen
from scfsolver._unrounded import in_place_of, unrounded

SINGLE = float(np.finfo(np.float32).eps)
# The relative error that a chain of operations leaves in a float64. In a float32, a few leave more.
_DOUBLE = 64 * float(np.finfo(np.float64).eps)
_MOST_CORRECTION = 0.01
_CHUNK = 1 << 16  # values at a time, so that a large array is not copied several times over


def precision(values: ArrayLike) -> float:
    """Return the relative error of these numbers. Decimals that all fit a float32 have probably been one."""
    array = np.asarray(values)
    if array.dtype.kind != "f" or not len(decimals := array[array != np.floor(array)]):
        return 0.0
    if array.itemsize < 8:
        return float(np.finfo(array.dtype).eps)
    bits = decimals.astype(np.float64).view(np.uint64)
    was_single = not (bits & np.uint64(2**29 - 1)).any() and (bits & np.uint64(2**32 - 1)).any()
    return SINGLE if was_single and (np.abs(decimals) < 2**16).all() else _DOUBLE


def amounts(
    values: ArrayLike, name: str, count: int | None = None, *, infinity: float | None = None, copy: bool = True
) -> Floats:
    """Convert numbers that are compared, such as bounds and weights: 0.57 * 100 is 57, and a float32's 0.1 is 0.1."""
    given = as_array(values, name)
    meant = as_meant(given)
    array = floats(meant, name, count, infinity=infinity, copy=copy and meant is given)
    if isinstance(values, np.ndarray) and unrounded(values) is not values:  # it was corrected before
        return in_place_of(values, array)
    return array if meant is given else in_place_of(given, array)


def flows(
    values: ArrayLike, name: str, count: int | None = None, *, infinity: float | None = None, copy: bool = True
) -> Floats:
    """Convert amounts of flow, of which 0.1 + 0.2 - 0.3 is none."""
    array = amounts(values, name, count, infinity=infinity, copy=copy)
    if (dust := (array != 0) & (array < 1e-9) & (array > -1e-9)).any():
        dust &= np.abs(array) <= 1e-15 * np.abs(array[np.isfinite(array)]).max(initial=1)
        return in_place_of(array, frozen(np.where(dust, 0.0, array)))
    return array


def not_below(upper: Floats, lower: Floats) -> Floats:
    """Raise the upper bounds that only rounding has put below their lower ones."""
    if (below := upper < lower).any():
        equal = below & (upper != np.floor(upper)) & np.isclose(upper, lower, rtol=_DOUBLE, atol=0)
        return in_place_of(upper, frozen(np.where(equal, lower, upper)))
    return upper


def as_meant(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array itself if it has nothing to correct."""
    if array.dtype.kind != "f":
        return array
    flat, meant = array.reshape(-1), None
    for first in range(0, len(flat), _CHUNK):
        part = flat[first : first + _CHUNK]
        with np.errstate(invalid="ignore"):  # a NaN is refused later
            nearest = np.rint(part)
        if nearest.tobytes() == part.tobytes():
            continue
        if not np.array_equal(corrected := _corrected(part, nearest), part, equal_nan=True):
            meant = flat.astype(np.float64) if meant is None else meant
            meant[first : first + _CHUNK] = corrected
    return array if meant is None else meant.reshape(array.shape)


def _corrected(part: NDArray[Any], nearest: NDArray[Any]) -> Floats:
    wide, is_single = part.astype(np.float64), part.dtype == np.float32
    with np.errstate(all="ignore"):  # zeros and infinities, which stay as they are
        within = np.minimum((2 * SINGLE if is_single else _DOUBLE) * np.abs(wide), _MOST_CORRECTION)
        is_whole = np.abs(wide - nearest) <= within
        if is_single:
            exact = wide
            for digits in (7, 6):
                scale = 10 ** (digits - 1 - np.floor(np.log10(np.abs(exact))))
                decimal = np.rint(exact * scale) / scale
                wide = np.where(decimal.astype(np.float32) == part, decimal, wide)
    return np.where(is_whole, nearest, wide)


def slack(*times: NDArray[Any], spans: tuple[NDArray[Any], ...] = ()) -> float:
    """Return by how much rounding can upset a comparison of times and spans between them. Whole numbers have none."""

    def largest(array: NDArray[Any]) -> float:
        return float(np.abs(array[np.isfinite(array)].astype(np.float64)).max(initial=0))

    if not (inexact := [array for array in (*times, *spans) if precision(array)]):
        return 0.0
    scale = max(largest(array.astype(np.float64)) for array in times)
    return _DOUBLE * scale + sum(precision(array) * min(largest(array), 2 * scale) for array in inexact)
