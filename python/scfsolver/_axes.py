"""Putting arguments that carry labels, as series and data frames do, into one order; see docs/building.md."""

import numbers
from collections.abc import Hashable, Mapping, Sequence, Sized
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Indices, as_array, indices, is_sparse
from scfsolver._errors import InputError, suggestion

Index = Any  # a pandas index, or a sequence of labels
BY_POSITION = "to go by position, pass .to_numpy()"


def is_keyed(values: Any) -> bool:
    """Tell whether values carry their own labels, as a mapping or a pandas series does."""
    if isinstance(values, Mapping):
        return not is_sparse(values)  # one of scipy's formats is a dict
    return hasattr(values, "iloc") and values.ndim == 1


def index_of(values: Any) -> Index | None:
    if not is_keyed(values):
        return None
    return list(values) if isinstance(values, Mapping) else values.index


def frame_indexes(matrix: Any) -> tuple[Index | None, Index | None]:
    """Return the labels of a frame's rows and columns. Polars has only the latter, and may have made them up."""
    if hasattr(matrix, "iloc") and matrix.ndim == 2:
        return matrix.index, matrix.columns
    return None, _Headings(matrix.columns) if hasattr(matrix, "get_column") else None


class _Headings(tuple[str, ...]):
    __slots__ = ()


def taken(values: Any, order: Indices | None) -> Any:
    """Return the values of a mapping or a series in some order, or in their own, and without labels."""
    if isinstance(values, Mapping):
        listed = list(values.values())
        return listed if order is None else [listed[place] for place in order.tolist()]
    return (values if order is None else values.iloc[order]).to_numpy()


def are_numbers(index: Index) -> bool:
    if hasattr(index, "inferred_type"):
        return bool(index.inferred_type == "integer")
    return isinstance(index, range) or all(isinstance(label, numbers.Integral) for label in index)


def is_plain(index: Index) -> bool:
    """Tell whether the labels are just the positions."""
    if hasattr(index, "step"):
        return bool(index.start == 0 and index.step == 1)
    return are_numbers(index) and np.array_equal(index, np.arange(len(index)))


def _is_shuffled(index: Index) -> bool:
    return are_numbers(index) and not is_plain(index) and np.array_equal(np.sort(index), np.arange(len(index)))


def same(one: Index, other: Index) -> bool:
    if hasattr(one, "equals") and hasattr(other, "equals"):
        return bool(one.equals(other))
    return len(one) == len(other) and list(one) == list(other)


def places(own: Index, wanted: Index, name: str, kind: str, *, exactly: bool = True) -> Indices:
    """Return where each wanted label is among an argument's own. If `exactly`, that may have no others."""
    place_of = {label: place for place, label in enumerate(own)}
    if len(place_of) != len(own):
        twice = next(label for place, label in enumerate(own) if place_of.get(label) != place)
        raise InputError(f"{name} has several values for the label {twice!r}; {BY_POSITION}")
    try:
        order = np.array([place_of[label] for label in wanted], np.int64)
    except KeyError as error:
        spare = (label for label in place_of.keys() - set(wanted) if isinstance(label, str))
        hint = suggestion(error.args[0], spare) if isinstance(error.args[0], str) else ""
        remedy = hint or f"; {BY_POSITION}"
        raise InputError(f"{name} is matched by label, and has no value for {kind} {error.args[0]!r}{remedy}") from None
    if exactly and not np.array_equal(np.sort(order), np.arange(len(own))):
        if unused := sorted(set(range(len(own))) - set(order.tolist())):
            raise InputError(f"{name}: no {kind} has the label {list(own)[unused[0]]!r}; {BY_POSITION}")
        raise InputError(f"{name} cannot be matched by label, as several {kind}s share one; {BY_POSITION}")
    return order


class Axis:
    """Things that several arguments have one value for. The first labels that it meets set the order.

    Args:
        names: What the things are called, if the user has said so.
        index: Labels that it has met before.
        shuffled: What to make of first labels that are the numbers from 0 in another order, as a sorted frame has.
            They may be the things' "numbers", or "labels" like any others, or leave the order in "doubt".
    """

    def __init__(
        self,
        kind: str,
        *,
        names: Sequence[Hashable] | None = None,
        index: Index | None = None,
        shuffled: Literal["numbers", "labels", "doubt"] = "doubt",
    ) -> None:
        self.kind, self.names, self.index, self._shuffled = kind, names, index, shuffled

    def align(self, values: Any, name: str) -> Any:
        """Return values in the order of the axis. Those without labels are in it already."""
        own = index_of(values)
        return values if own is None else taken(values, self.order(own, name))

    def order(self, own: Index | None, name: str) -> Indices | None:
        """Return the place of each thing among an argument's labels, or None if they are in order."""
        if own is None or (self.index is not None and same(own, self.index)):
            return None
        if self.names is not None and self._has_names(own, name):
            return None if same(own, self.names) else places(own, self.names, name, self.kind)
        if self.index is None or (is_plain(self.index) and not are_numbers(own)):
            return self._adopt(own, name)
        if is_plain(own) and not are_numbers(self.index):
            return None
        if _Headings in (type(own), type(self.index)) and set(own).isdisjoint(self.index):
            return None
        return places(own, self.index, name, self.kind)

    def _has_names(self, own: Index, name: str) -> bool:
        names = self.names or ()
        if isinstance(names, range):  # numbers that were handed out
            return len(own) == len(names) and set(own) == set(names)
        if hasattr(own, "step") and is_plain(own):  # pandas' default, which nobody chose
            if _is_shuffled(names):
                raise InputError(
                    f"{name} has a default index, and the {self.kind}s have numbers as names; {BY_POSITION}"
                )
            return False
        return not set(names).isdisjoint(own) and (not are_numbers(own) or are_numbers(names))

    def _adopt(self, own: Index, name: str) -> Indices | None:
        if _is_shuffled(own) and (self._shuffled != "labels" or isinstance(own, list)):
            if self._shuffled == "doubt" and not isinstance(own, list):
                raise InputError(
                    f"{name} has an index that is not in order, so its labels and its positions name different"
                    f" {self.kind}s: to go by label, pass .sort_index(); {BY_POSITION}"
                )
            return np.argsort(own)
        if self._shuffled == "numbers" and are_numbers(own) and (np.diff(own) <= 0).any():
            return places(own, range(len(own)), name, self.kind)
        self.index = own
        return None

    @property
    def labels(self) -> Index | None:
        """The labels that it has met, if they say more than the positions."""
        return None if self.index is None or is_plain(self.index) else self.index


def axis_of(kind: str, *given: Any) -> Axis:
    """Return the axis of one call's arguments, which no other argument refers to by number."""

    def is_bare(values: Any) -> bool:
        is_single = not isinstance(values, Sized) or isinstance(values, str) or getattr(values, "ndim", 1) == 0
        return not is_single and index_of(values) is None and frame_indexes(values)[0] is None

    is_table = len(given) > 1 and is_keyed(given[0]) and is_keyed(given[1])  # whose order the bare ones follow
    return Axis(kind, shuffled="doubt" if not is_table and any(map(is_bare, given)) else "labels")


def aligned(axis: Axis | str, **given: Any) -> list[Any]:
    """Return the arguments in one order."""
    own = axis_of(axis, *given.values()) if isinstance(axis, str) else axis
    return [own.align(values, name) for name, values in given.items()]


def square(values: Any, name: str, kind: str) -> tuple[NDArray[Any], Axis]:
    """Convert a matrix that has the same things as rows and as columns, and return those too."""
    matrix, axis = as_array(values, name), Axis(kind, shuffled="numbers")
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise InputError(f"{name} must be a square matrix, and has the shape {matrix.shape}")
    rows, columns = frame_indexes(values)
    if rows is not None and columns is not None:
        by_text = {str(label): label for label in rows}  # a CSV file gives numbers as an index, and text as headings
        columns = [by_text.get(label, label) for label in columns]
    if rows is not None and not _is_shuffled(rows):
        axis.index = rows
    for dimension, own in enumerate((rows, columns)):
        if (order := axis.order(own, f"the {('index', 'columns')[dimension]} of {name}")) is not None:
            matrix = matrix.take(order, dimension)
    return matrix, axis


def numbers_on(axis: Axis, values: Any, name: str, count: int) -> Indices:
    """Convert references to the `count` things of an axis: their labels if they have any, or else their numbers."""
    given, labels = as_array(values, name), axis.labels
    if labels is not None and given.ndim == 1 and (are_numbers(labels) or given.dtype.kind not in "iuf"):
        return places(labels, given.tolist(), f"the matrix for {name}", axis.kind, exactly=False)
    return indices(given, name, count, axis.kind)
