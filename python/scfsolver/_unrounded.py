"""The numbers that corrected arrays were made of. Checkpoints of format 1 identify an instance by those."""

import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Floats, Indices, frozen
from scfsolver._spool import Folder, Spool

# By the id of a corrected array, for as long as that lives. Most arrays need no correction, and have no entry.
_given: dict[int, Callable[[], NDArray[Any]]] = {}


def unrounded(array: NDArray[Any]) -> NDArray[Any]:
    """Return the array itself unless it was corrected."""
    return _given[id(array)]() if id(array) in _given else array


def _remember(corrected: NDArray[Any], recall: Callable[[], NDArray[Any]]) -> NDArray[Any]:
    if id(corrected) not in _given:
        weakref.finalize(corrected, _given.pop, id(corrected))
    _given[id(corrected)] = recall
    return corrected


def in_place_of(given: NDArray[Any], corrected: NDArray[Any]) -> NDArray[Any]:
    """Return `corrected`, and remember what it stands for."""
    kept = np.broadcast_to(unrounded(given).copy(), corrected.shape)
    return _remember(corrected, lambda: kept)


def derived(make: Callable[..., Floats], *arrays: Floats) -> Floats:
    """Make a new array of others, and remember what their numbers as given would have made."""
    made = frozen(make(*arrays))
    if any(id(array) in _given for array in arrays):
        in_place_of(make(*(unrounded(array).astype(np.float64) for array in arrays)), made)
    return made


class Corrections:
    """The same for an array that grows in a file. They lie in one too, from the first on."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder
        self._spool: Spool | None = None

    def note(self, added: range, piece: Floats) -> None:
        if (given := unrounded(piece)) is not piece:
            if self._spool is None:
                self._spool = Spool({"place": np.int64, "given": np.float64}, self._folder)
            changed = np.flatnonzero(np.broadcast_to(given != piece, len(added)))
            values = np.broadcast_to(given, len(added))[changed].astype(np.float64)
            self._spool.append({"place": added.start + changed, "given": values})

    def at(self, values: Floats, places: Callable[[], Indices] | None = None) -> Floats:
        """Return `values`, which are the whole array or those at some places, and remember what they stand for."""
        if self._spool is None or not len(self._spool):
            return values
        changed, given, plain = self._spool.column("place"), self._spool.column("given"), values

        def recall() -> Floats:
            wanted = np.arange(len(plain)) if places is None else places()
            found = np.minimum(np.searchsorted(changed, wanted), len(changed) - 1)
            return np.where(changed[found] == wanted, given[found], plain)

        return _remember(frozen(values), recall)
