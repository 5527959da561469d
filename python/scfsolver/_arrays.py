"""Turns what users pass into the read-only arrays that Go reads."""

import numbers
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

MAX_MAGNITUDE = 1e15
NONE = -1  # in place of an index


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Return a read-only view, and leave the array itself as it is."""
    view = array.view()
    view.flags.writeable = False
    return view


def as_array(values: ArrayLike, name: str) -> NDArray[Any]:
    if isinstance(values, range):  # numpy would make an object of every number first
        return np.arange(values.start, values.stop, values.step)
    try:
        return np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None


def as_square(values: ArrayLike, name: str) -> NDArray[Any]:
    matrix = as_array(values, name)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a square matrix, and has the shape {matrix.shape}")
    return matrix


def one_each(array: NDArray[Any], name: str, count: int | None, *, copy: bool) -> NDArray[Any]:
    """Return a flat array of `count` values, or of any number. A scalar is repeated."""
    if array.ndim == 0 and count is not None:
        return frozen(np.full(count, array))
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, and has the shape {array.shape}")
    if count is not None and len(array) != count:
        raise InputError(f"{name} has {len(array)} values, and {count} are needed")
    return frozen(array.copy() if copy else np.require(array, requirements=["C", "A"]))


def refuse(bad: NDArray[np.bool_], array: NDArray[Any], name: str, cause: str) -> None:
    if bad.any():
        place = int(bad.argmax())
        raise InputError(f"{name}[{place}] is {array[place]}: {cause}")


def floats(
    values: ArrayLike, name: str, count: int | None = None, *, infinity: float | None = None, copy: bool = True
) -> Floats:
    """Convert numbers. `infinity` is the one infinite value that is allowed, if any."""
    given = as_array(values, name)
    try:
        if given.dtype.kind not in "biufO":
            raise TypeError(f"its type is {given.dtype}")
        converted = given.astype(np.float64, copy=False)
    except (TypeError, ValueError, OverflowError) as error:
        raise InputError(f"{name} must hold real numbers: {error}") from None
    array = one_each(converted, name, count, copy=copy and converted is given)
    bad = ~(np.abs(array) <= MAX_MAGNITUDE)
    allowed = f"it must be a number within ±{MAX_MAGNITUDE:g}"
    if infinity is not None:
        bad &= array != infinity
        allowed += f", or {infinity}"
    refuse(bad, array, name, allowed)
    return array


def scalar(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not abs(value) <= MAX_MAGNITUDE:  # type: ignore[operator]
        raise InputError(f"{name} must be a number within ±{MAX_MAGNITUDE:g}, not {value!r}")
    return float(value)


def whole(value: object, name: str) -> int:
    number = scalar(value, name)
    if number < 0 or not number.is_integer():
        raise InputError(f"{name} must be a whole number from 0 up, not {value!r}")
    return int(number)


def choice(value: object, name: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def indices(values: ArrayLike, name: str, limit: int, kind: str, *, copy: bool = True) -> Indices:
    """Convert a sequence of numbers of vertices or edges, of which there are `limit`."""
    given = as_array(values, name)
    if given.dtype.kind not in "iuf":
        raise InputError(f"{name} must hold {kind} numbers, and its type is {given.dtype}")
    given = one_each(given, name, None, copy=False)
    if given.dtype.kind == "f":
        refuse(given != np.floor(given), given, name, f"a {kind} number must be whole")
    refuse((given < 0) | (given >= limit), given, name, f"there is no such {kind} (there are {limit}, counted from 0)")
    return frozen(given.astype(np.int64, copy=copy))


def selection(values: ArrayLike, name: str, limit: int, kind: str) -> Indices:
    """Convert distinct numbers, or a boolean mask."""
    given = as_array(sorted(values) if isinstance(values, set | frozenset) else values, name)
    if given.dtype == np.bool_:
        return np.flatnonzero(one_each(given, f"the mask {name}", limit, copy=False))
    chosen = indices(given, name, limit, kind)
    ordered = np.sort(chosen)
    if len(repeated := ordered[1:][ordered[1:] == ordered[:-1]]):
        raise InputError(f"{name}: {kind} {repeated[0]} is repeated")
    return chosen
