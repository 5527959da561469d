"""Turns what users pass into the read-only arrays that Go reads."""

import decimal
import math
import numbers
import sys
from collections.abc import Hashable, Iterator, KeysView, Mapping, Set, ValuesView
from typing import Any, TypeGuard

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._errors import InputError

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

MAX_MAGNITUDE = 1e15
MAX_SIZE = 2**31 - 1  # Go counts in 32 bits
NONE = -1  # in place of an index
_BLANKS = ("NoneType", "NAType", "NaTType", "MaskedConstant")
# How far a whole number may be off after arithmetic with decimals, by the bytes of its type.
_WHOLE_WITHIN = {2: 1e-3, 4: 1e-3, 8: 1e-9}


def frozen(array: NDArray[Any]) -> NDArray[Any]:
    """Return a read-only view, and leave the array itself as it is."""
    view = array.view()
    view.flags.writeable = False
    return view


def is_sparse(values: object) -> bool:
    sparse = sys.modules.get("scipy.sparse")
    return sparse is not None and bool(sparse.issparse(values))


def is_mapping(value: object) -> TypeGuard[Mapping[Any, Any]]:
    """A sparse matrix that is a dictionary of keys passes for a Mapping, and fails as one."""
    return isinstance(value, Mapping) and not is_sparse(value)


def as_array(values: Any, name: str) -> NDArray[Any]:
    """Return the plain array of anything that holds values. Labels are dropped: `_axes` has used them before."""
    if isinstance(values, range):  # numpy would make an object of every number first
        size(max((values.stop - values.start) // values.step, 0), f"the length of {name}")
        return np.arange(values.start, values.stop, values.step)
    if isinstance(values, Iterator | ValuesView | KeysView):
        values = list(values)
    elif is_sparse(values):
        if values.ndim != 1:
            raise InputError(f"{name} is a sparse matrix, which does not say what its gaps mean: pass a dense one")
        size(values.shape[0], f"the length of {name}")
        values = values.toarray()
    elif isinstance(values, Set | Mapping):
        raise InputError(f"{name} must be a sequence, not a {type(values).__name__}")
    try:
        array = np.asarray(values)
    except (TypeError, ValueError) as error:
        raise InputError(f"{name} is not an array: {error}") from None
    size(max(array.shape, default=0), f"the length of {name}")
    _refuse_masked(values, array, name)
    return _unboxed(array, name) if array.dtype == object and values is not None else array


def _refuse_masked(values: Any, array: NDArray[Any], name: str) -> None:
    has_rows = array.ndim > 1 and isinstance(values, list | tuple)
    for row, part in enumerate(values if has_rows else [values]):
        if isinstance(part, np.ma.MaskedArray) and np.ma.is_masked(part):
            place = [row] * has_rows + np.argwhere(np.ma.getmaskarray(part))[0].tolist()
            raise InputError(f"{name}{place or ''} is masked: leave it out, or give it a value with .filled()")


def _unboxed(array: NDArray[Any], name: str) -> NDArray[Any]:
    """Give an array of objects, as nullable and mixed columns make, the type of the numbers in it."""
    kinds = set(map(type, array.flat))
    if blank := {kind for kind in kinds if kind.__name__ in _BLANKS}:
        first = next(place for place, value in np.ndenumerate(array) if type(value) in blank)
        raise InputError(f"{name}{list(first) or ''} is {array[first]}: a value is needed")
    if all(issubclass(kind, numbers.Real | np.bool_) for kind in kinds):
        return np.array(array.tolist()).reshape(array.shape)
    return array


def one_each(array: NDArray[Any], name: str, count: int | None, *, copy: bool) -> NDArray[Any]:
    """Return a flat array of `count` values, or of any number. A scalar is repeated."""
    if array.ndim == 0 and count is not None:
        return frozen(np.full(count, array))
    if array.ndim != 1:
        raise InputError(f"{name} must be a flat sequence, and has the shape {array.shape}")
    if count is not None and len(array) != count:
        raise InputError(f"{name} has {len(array)} values, and {count} are needed")
    return frozen(array.copy() if copy else np.require(array, requirements=["C", "A"]))


def paired(**given: ArrayLike) -> list[NDArray[Any]]:
    """Give arrays one length, by repeating scalars."""
    arrays = {name: as_array(values, name) for name, values in given.items()}
    count = next((len(array) for array in arrays.values() if array.ndim), 1)
    return [one_each(array, name, count, copy=False) for name, array in arrays.items()]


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


def made_whole(array: NDArray[Any]) -> NDArray[Any]:
    """Round the numbers that are whole but for rounding, such as 1.1 * 100. It is for where no others are allowed."""
    if array.dtype.kind != "f":
        return array
    with np.errstate(invalid="ignore"):  # infinities and NaN stay as they are
        nearest, least = np.rint(array), _WHOLE_WITHIN.get(array.itemsize, 1e-9)
        within = least + np.minimum(4 * np.finfo(array.dtype).eps * np.abs(nearest), 0.01)
        return np.where(np.abs(array - nearest) <= within, nearest + 0, array)


def wholes(
    values: ArrayLike,
    name: str,
    count: int | None,
    cause: str,
    *,
    least: float = -np.inf,
    infinity: float | None = None,
) -> Floats:
    """Convert whole numbers from `least` up, and refuse others with `cause`."""
    array = floats(made_whole(as_array(values, name)), name, count, infinity=infinity)
    refuse((array != np.floor(array)) | (array < least), array, name, cause)
    return array


def real(value: object) -> float:
    """Return NaN for what is no number. An int stays exact."""
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    is_number = isinstance(value, numbers.Real) or (isinstance(value, decimal.Decimal) and not value.is_snan())
    if not is_number or isinstance(value, bool | np.timedelta64):
        return math.nan
    return int(value) if isinstance(value, numbers.Integral) else float(value)  # type: ignore[arg-type]


def scalar(value: object, name: str) -> float:
    if not abs(number := real(value)) <= MAX_MAGNITUDE:
        raise InputError(f"{name} must be a number within ±{MAX_MAGNITUDE:g}, not {value!r}")
    return float(number)


def whole(value: object, name: str) -> int:
    number = scalar(value, name)
    if not number.is_integer():
        number = float(made_whole(np.asarray(value if isinstance(value, np.floating) else number)))
    if number < 0 or not number.is_integer():
        raise InputError(f"{name} must be a whole number from 0 up, not {value!r}")
    return int(number)


def size(value: object, name: str, most: int = MAX_SIZE) -> int:
    """Convert a number of things that memory is about to be claimed for."""
    count = value if type(value) is int and value >= 0 else whole(value, name)
    if count > most:
        raise InputError(f"{name} is {count:,}, and the limit is {most:,}")
    return count


def truth(value: object, name: str) -> bool:
    """Convert a truth value. `bool` would take the text "no" for yes."""
    if not isinstance(value, bool | np.bool_) and real(value) not in (0, 1):
        raise InputError(f"{name} must be True or False, not {value!r}")
    return bool(value)


def flag(value: object, name: str) -> bool:
    """The same, where None is False."""
    return value is not None and truth(value, name)


def choice(value: object, name: str, choices: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in choices:
        raise InputError(f"{name} must be one of {', '.join(map(repr, choices))}, not {value!r}")
    return value


def indices(
    values: ArrayLike, name: str, limit: int, kind: str, count: int | None = None, *, copy: bool = True
) -> Indices:
    """Convert a sequence of numbers of vertices or edges, of which there are `limit`."""
    given = made_whole(as_array(values, name))
    if given.dtype.kind not in "iuf" and given.size:
        raise InputError(f"{name} must hold {kind} numbers, and its type is {given.dtype}")
    given = one_each(given if given.size else np.empty(given.shape, np.int64), name, None, copy=False)
    if given.dtype.kind == "f":
        given = given.astype(np.float64, copy=False)  # a narrow type cannot hold the limit
        refuse(given != np.floor(given), given, name, f"a {kind} number must be whole")
    refuse((given < 0) | (given >= limit), given, name, f"there is no such {kind} (there are {limit}, counted from 0)")
    return one_each(given.astype(np.int64, copy=copy), name, count, copy=False)


def identities(values: ArrayLike, name: str, count: int) -> NDArray[Any]:
    """Convert names or numbers of which it only matters whether they are equal."""
    array = one_each(made_whole(as_array(np.nan if values is None else values, name)), name, count, copy=True)
    refuse(np.asarray(array != array), array, name, "a value is needed")  # true of NaN
    if array.dtype == object and not all(isinstance(value, Hashable) for value in array):
        raise InputError(f"{name} must hold names or numbers")
    return array


def repeated(numbers: Indices) -> Indices:
    """Return those that occur again, the least first."""
    ordered = np.sort(numbers)
    return np.compress(ordered[1:] == ordered[:-1], ordered[1:])


def selection(values: ArrayLike, name: str, limit: int, kind: str) -> Indices:
    """Convert distinct numbers, or a boolean mask."""
    given = np.sort(as_array(list(values), name)) if isinstance(values, set | frozenset) else as_array(values, name)
    if given.dtype == np.bool_:
        return np.flatnonzero(one_each(given, f"the mask {name}", limit, copy=False))
    chosen = indices(given, name, limit, kind)
    if len(twice := repeated(chosen)):
        raise InputError(f"{name}: {kind} {twice[0]} is repeated")
    return chosen
