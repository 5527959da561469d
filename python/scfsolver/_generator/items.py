"""The items of a generator, and choosing among them."""

import contextlib
import itertools
from collections.abc import Callable, Hashable, Iterable, Sequence, Set, Sized
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, as_array, indices, one_each, size
from scfsolver._axes import Axis, is_keyed, taken
from scfsolver._errors import InputError
from scfsolver._labels import Labels

MAX_ITEMS = 100_000_000  # over all families

# Puts the values that an argument has, by its name, into the order of the steps.
Align = Callable[[Any, str], Any]


def listed(things: Any, name: str, most: int) -> Sequence[Hashable]:
    """Convert a number of things, or their names."""
    if isinstance(things, str | bytes) or hasattr(things, "columns"):
        raise InputError(f"{name} must be a number or a list of names, not a {type(things).__name__}")
    if not isinstance(things, Iterable) or getattr(things, "ndim", 1) == 0:
        return range(size(things, name, most))
    if isinstance(things, range):
        size(max((things.stop - things.start) // things.step, 0), f"the number of {name}", most)
        return things
    if isinstance(things, Sized) and not hasattr(things, "nnz"):
        size(len(things), f"the number of {name}", most)
    names = list(itertools.islice(things, most + 1))
    size(len(names), f"the number of {name}", most)
    return names


class Items:
    def __init__(self, items: Any) -> None:
        if isinstance(items, set | frozenset):
            raise InputError("items are counted from 0, and a set has no order: pass sorted(items)")
        self._labels = listed(items, "items", MAX_ITEMS)
        self._are_named = isinstance(items, Iterable) and getattr(items, "ndim", 1) != 0
        self._known: frozenset[Hashable] = frozenset()
        if self._are_named and self._labels != range(len(self)):
            with contextlib.suppress(TypeError):  # names that cannot be hashed are only shown
                self._known = frozenset(self._labels)
        names = tuple(self._labels) if self._known else None
        self.axis = Axis("item", names=names, index=items.index if hasattr(items, "iloc") else None)

    def __len__(self) -> int:
        return len(self._labels)

    def names(self) -> list[str]:
        return [str(label) if self._are_named else f"item {label}" for label in self._labels]

    def select(self, items: Any) -> tuple[Indices, Align]:
        """Return the numbers of all items, of those given, or of a mask; and how values are matched with them."""
        if items is None:
            return np.arange(len(self)), self.axis.align
        if is_keyed(items):
            given = as_array(taken(items, None), "items")
        else:
            given = np.sort(as_array(list(items), "items")) if isinstance(items, Set) else as_array(items, "items")
        if given.dtype == np.bool_:
            mask = as_array(self.axis.align(items, "the mask items"), "items")
            chosen = np.flatnonzero(one_each(mask, "the mask items", len(self), copy=False))
        else:
            chosen = indices(np.atleast_1d(given), "items", len(self), "item")
            if len(chosen) == len(self) > 2 and chosen.max() <= 1:
                raise InputError("items has a 0 or a 1 for each item: if it is a mask, pass .astype(bool)")

        def align(values: Any, name: str) -> Any:
            if not is_keyed(values):
                return values
            is_by_name = next(iter(values.keys()), None) in self._known and not hasattr(values.keys(), "step")
            labels = Labels("item", range(len(self)), self._labels if is_by_name else self.axis.labels)
            return labels.align(values, name, chosen, items)

        return chosen, align
