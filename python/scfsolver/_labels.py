"""The user's own names for vertices and edges."""

import contextlib
import functools
import itertools
import operator
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, as_array, repeated, selection
from scfsolver._axes import BY_POSITION, Axis, Index, are_numbers, index_of, is_keyed, is_plain, places, same, taken
from scfsolver._errors import InputError, suggestion

ByLabel = Mapping[Any, float]

_FEW_SPARE = 64  # values beyond those needed that are still worth reading


class Labels:
    """Labels that are the numbers themselves, as in an instance that was made from arrays.

    If those were series, `index` has their labels, by which later ones are matched. It may leave out the last things.
    """

    def __init__(self, kind: str, values: Sequence[Hashable], index: Index | None = None) -> None:
        self.kind, self.values, self.index = kind, values, index

    def of(self, numbers: Indices) -> tuple[Hashable, ...]:
        return tuple(self.values[number] for number in numbers.tolist())

    def select(self, chosen: Any, name: str) -> Indices:
        """Return the numbers of distinct labels, or of a boolean mask."""
        if index_of(chosen) is not None:
            values = as_array(taken(chosen, None), name)
            chosen = self.align(chosen, name) if values.dtype == np.bool_ else values
        return selection(chosen, name, len(self.values), self.kind)

    def axis(self) -> Axis:
        return Axis(self.kind, index=self.index, shuffled="numbers")

    def align(self, values: Any, name: str, numbers: Indices | None = None, chosen: Any = None) -> Any:
        """Return values in the order of all things, or of the `numbers` that `select` made of `chosen`."""
        if numbers is None or not is_keyed(values):
            return self.axis().align(values, name)
        if len(values) == len(numbers) and not isinstance(values, Mapping):
            if _share_rows(chosen, values):
                return Axis(self.kind, index=chosen.index).align(values, name)
            if self._goes_by_position(values.index, numbers, name):
                return taken(values, None)
        if self.index is None or (_holds_numbers(values) and not are_numbers(self.index)):
            return _looked_up(values, numbers.tolist(), name, self.kind)
        if (numbers >= len(self.index)).any():
            raise InputError(f"{name} is matched by label, and {self.kind} {numbers.max()} has none; {BY_POSITION}")
        if not getattr(self.index, "is_unique", True) and same(index_of(values), self.index):
            return taken(values, numbers)
        return _looked_up(values, [self.index[number] for number in numbers.tolist()], name, self.kind)

    def _goes_by_position(self, own: Index, numbers: Indices, name: str) -> bool:
        """Tell whether the labels of as many values as `numbers` say nothing about these things."""
        if not is_plain(own):
            return self.index is None and not are_numbers(own)
        if self.index is not None and are_numbers(self.index):
            return False
        if (numbers < len(own)).all() and (np.diff(numbers) < 0).any():
            remedy = f"to go by label, sort the {self.kind} numbers; {BY_POSITION}"
            raise InputError(f"{name} has an index whose labels and positions give different values: {remedy}")
        return True


def _share_rows(chosen: Any, values: Any) -> bool:
    """Tell whether a series of numbers, and one of values for them, are two columns of one table."""
    is_column = is_keyed(chosen) and not isinstance(chosen, Mapping) and chosen.dtype.kind != "b"
    return is_column and set(chosen.index) == set(values.index)


def _holds_numbers(values: Any) -> bool:
    return are_numbers(list(itertools.islice(values, 1)) if isinstance(values, Mapping) else values.index)


def _looked_up(values: Any, wanted: Sequence[Hashable], name: str, kind: str) -> Any:
    """Return the values of some labels, in a time that does not grow with the others."""
    if len(values) > _FEW_SPARE + 2 * len(wanted):
        with contextlib.suppress(KeyError, TypeError):  # the search below says what is wrong
            if isinstance(values, Mapping):
                if all(label in values for label in wanted):
                    return [values[label] for label in wanted]
            elif values.index.is_unique:
                return taken(values, np.array([operator.index(values.index.get_loc(at)) for at in wanted], np.int64))
    return taken(values, places(index_of(values), wanted, name, kind, exactly=False))


def legend(text: str, vertices: Labels, edges: Labels) -> str:
    """Give the labels of the vertices and edges that one of Go's messages has by number."""
    entries: dict[str, Hashable] = {}
    for kind, numbers in re.findall(r"\b(vertex|vertices|edges?) \[?(\d+(?: \d+)*)", text):
        labels = edges if kind.startswith("edge") else vertices
        known = (number for number in map(int, numbers.split()) if number < len(labels.values))
        entries |= {f"{labels.kind} {number}": labels.values[number] for number in known}
    return ", ".join(f"{name} is {label!r}" for name, label in entries.items())


class OwnLabels(Labels):
    """Distinct labels of any hashable kind. A whole number is then a label too, and never a position."""

    @functools.cached_property
    def _numbers(self) -> dict[Hashable, int]:
        return {label: number for number, label in enumerate(self.values)}

    def __reduce__(self) -> tuple[Any, ...]:
        return OwnLabels, (self.kind, self.values)

    def _number(self, label: Any, name: str) -> int:
        try:
            return self._numbers[label]
        except (KeyError, TypeError):
            texts = (known for known in self.values if isinstance(known, str))
            hint = suggestion(label, texts) if isinstance(label, str) else ""
            example = f"; the labels are like {self.values[0]!r}" if self.values else ""
            raise InputError(f"{name}: no {self.kind} has the label {label!r}{hint or example}") from None

    def select(self, chosen: Any, name: str) -> Indices:
        is_flat = isinstance(chosen, Iterable) and getattr(chosen, "ndim", 1) != 0 and not hasattr(chosen, "columns")
        if isinstance(chosen, str | bytes) or not is_flat:
            raise InputError(f"{name} must be a list of labels or a boolean mask, not a {type(chosen).__name__}")
        given: Any = chosen
        labels = given.tolist() if hasattr(given, "tolist") else list(given)
        if labels and all(isinstance(label, bool | np.bool_) for label in labels):
            if not is_keyed(given):
                return selection(labels, name, len(self.values), self.kind)
            labels = [label for label, wanted in given.items() if wanted]
        numbers = np.array([self._number(label, name) for label in labels], np.int64)
        if len(twice := repeated(numbers)):
            raise InputError(f"{name}: {self.kind} {self.values[twice[0]]!r} is repeated")
        return np.sort(numbers) if isinstance(chosen, set | frozenset) else numbers

    def axis(self) -> Axis:
        return Axis(self.kind, index=self.values, shuffled="labels")

    def align(self, values: Any, name: str, numbers: Indices | None = None, chosen: Any = None) -> Any:
        if not is_keyed(values):
            return values
        wanted = self.values if numbers is None else self.of(numbers)
        if len(values) <= _FEW_SPARE + 2 * len(wanted):
            for label, _ in values.items():
                self._number(label, name)
        return _looked_up(values, wanted, name, self.kind)
