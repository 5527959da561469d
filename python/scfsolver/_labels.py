"""The user's own names for vertices and edges."""

import functools
import re
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, selection
from scfsolver._errors import InputError, suggestion

ByLabel = Mapping[Any, float]


def is_keyed(values: object) -> bool:
    """Tell whether values carry their own labels, as a mapping or a pandas series does."""
    return isinstance(values, Mapping) or (hasattr(values, "items") and getattr(values, "ndim", None) == 1)


class Labels:
    """Labels that are the numbers themselves, as in an instance that was made from arrays."""

    def __init__(self, kind: str, values: Sequence[Hashable]) -> None:
        self.kind, self.values = kind, values

    def of(self, numbers: Indices) -> tuple[Hashable, ...]:
        return tuple(self.values[number] for number in numbers.tolist())

    def select(self, chosen: Any, name: str) -> Indices:
        """Return the numbers of distinct labels, or of a boolean mask."""
        return selection(chosen, name, len(self.values), self.kind)

    def align(self, values: Any, name: str, numbers: Indices | None = None) -> Any:
        """Return values in the order of these numbers, or of all."""
        return values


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
        if isinstance(chosen, str | bytes) or not isinstance(chosen, Iterable) or hasattr(chosen, "columns"):
            raise InputError(f"{name} must be a list of labels or a boolean mask, not a {type(chosen).__name__}")
        given: Any = chosen
        labels = given.tolist() if hasattr(given, "tolist") else list(given)
        if labels and all(isinstance(label, bool | np.bool_) for label in labels):
            if not is_keyed(given):
                return super().select(labels, name)
            labels = [label for label, wanted in given.items() if wanted]
        numbers = [self._number(label, name) for label in labels]
        seen: set[int] = set()
        for number in numbers:
            if number in seen:
                raise InputError(f"{name}: {self.kind} {self.values[number]!r} is repeated")
            seen.add(number)
        return np.array(sorted(numbers) if isinstance(chosen, set | frozenset) else numbers, np.int64)

    def align(self, values: Any, name: str, numbers: Indices | None = None) -> Any:
        if not is_keyed(values):
            return values
        by_number = {self._number(label, name): value for label, value in values.items()}
        if len(by_number) != len(values):
            raise InputError(f"{name} has several values for one {self.kind}")
        try:
            return [by_number[number] for number in (range(len(self.values)) if numbers is None else numbers.tolist())]
        except KeyError as error:
            raise InputError(f"{name} has no value for {self.kind} {self.values[error.args[0]]!r}") from None
