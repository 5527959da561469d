"""The numbers that corrected arrays were made of. Checkpoints of format 1 identify an instance by those."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Floats, frozen

# By the id of a corrected array, for as long as that lives. Most arrays need no correction, and have no entry.
_given: dict[int, NDArray[Any]] = {}


def unrounded(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array itself unless it was corrected."""
    return _given.get(id(array), array)


def in_place_of(given: NDArray[Any], corrected: NDArray[Any], *, copy: bool = True) -> NDArray[Any]:
    """Return `corrected`, and remember what it stands for."""
    if id(corrected) not in _given:
        weakref.finalize(corrected, _given.pop, id(corrected))
    _given[id(corrected)] = np.broadcast_to(unrounded(given).copy() if copy else given, corrected.shape)
    return corrected


def derived(make: Callable[..., Floats], *arrays: Floats) -> Floats:
    """Make a new array of others, and remember what their numbers as given would have made."""
    made = frozen(make(*arrays))
    if any(id(array) in _given for array in arrays):
        in_place_of(make(*(np.asarray(unrounded(array), np.float64) for array in arrays)), made, copy=False)
    return made
