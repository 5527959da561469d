"""An instance's edges in terms of the items that they visit, their steps and their families."""

import functools
import reprlib
from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import NONE, Floats, Indices, as_array, frozen, indices, selection
from scfsolver._errors import InputError
from scfsolver._instance import Instance

FAMILY_SET = "paths of family"  # how the names of the sets begin that count paths, also in stored instances

Pairs = dict[tuple[int, int], float]


def is_many(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0


def chosen(given: Any, name: str, limit: int, kind: str) -> Indices:
    """Convert a number, distinct numbers, or a mask."""
    if not is_many(given):
        given = [given]
    elif not hasattr(given, "ndim"):
        given = list(given)
    return selection(as_array(given, name), name, limit, kind)


def two(given: Any, name: str, limit: int, kind: str) -> tuple[int, int]:
    if not is_many(given) or len(numbers := indices(list(given), name, limit, kind)) != 2 or numbers[0] == numbers[1]:
        raise InputError(f"{name} must be two different {kind}s, not {reprlib.repr(given)}")
    return int(numbers[0]), int(numbers[1])


@dataclass(frozen=True, eq=False)
class Visits:
    """What the vertices and edges of an instance stand for. Only a generator's has steps and families."""

    instance: Instance
    item_at: Indices
    family_at: Indices | None
    step_at: Indices | None

    @classmethod
    def of(cls, instance: Instance) -> Self | None:
        """Return None for an instance without items. That of a model or a file has them in its reading."""
        knower: Any = instance if hasattr(instance, "item_at") else instance._interpret
        if not hasattr(knower, "item_at"):
            return None
        return cls(instance, knower.item_at, getattr(knower, "family_at", None), getattr(knower, "step_at", None))

    def along(self, edges: Indices) -> dict[str, Any]:
        """Return the `items`, `family` and `steps` of a path."""
        heads = self.instance._head[edges]
        return {
            "items": _present(self.item_at[heads]),
            "family": None if self.family_at is None else int(self.family_at[heads[0]]),
            "steps": None if self.step_at is None else _present(self.step_at[edges]),
        }

    def keys(self, kind: str) -> tuple[Indices, int] | None:
        """Return the "item" that each edge enters, its "step", or the "family" whose path it starts, and their number.

        An edge without one has NONE.
        """
        instance, known = self.instance, {"item": self.item_at, "step": self.step_at, "family": self.family_at}[kind]
        if known is None:
            return None
        count = self._count(kind, known)
        if kind == "family":
            starts = (instance._balance[instance._tail] > 0) & (instance._balance[instance._head] == 0)
            return np.where(starts, known[instance._tail], NONE), count
        return (known[instance._head] if kind == "item" else known), count

    def _count(self, kind: str, numbers: Indices) -> int:
        """A stored graph may have lost the last of the generator's items or steps."""
        return max(int(numbers.max(initial=NONE)) + 1, getattr(self.instance, f"_num_{kind}s", 0))

    def totals(self, kind: str, flow: Floats) -> Floats | None:
        """Sum the edges' flows by their keys."""
        if (keys := self.keys(kind)) is None:
            return None
        return frozen(np.bincount(keys[0] + 1, flow, keys[1] + 1)[1:])

    def family_duals(self, set_duals: Floats, vertex_duals: Floats) -> Floats | None:
        """Add up the duals of each family's source and sink, and of the set that counts its paths if there is one."""
        if self.family_at is None:
            return None
        families = int(self.family_at.max()) + 1
        duals = vertex_duals[:families] + vertex_duals[families : 2 * families]
        return frozen(duals + set_duals[self.count_sets] if len(self.count_sets) else duals)

    @functools.cached_property
    def count_sets(self) -> Indices:
        """The set that counts each family's paths, or none at all."""
        families = 0 if self.family_at is None else int(self.family_at.max()) + 1
        first = self._count("item", self.item_at)
        names = enumerate(self.instance.set_names[first:], first)
        found = [k for k, name in names if name and name.startswith(FAMILY_SET) and not name.endswith(", at most")]
        return np.array(found[:families] if len(found) >= families else [], np.int64)

    @functools.cached_property
    def has_lines(self) -> bool:
        """Whether some paths get from one item to the next by a waiting line, and so by no single edge."""
        heads = self.instance._head
        return bool(((self.item_at[heads] == NONE) & (self.instance._balance[heads] == 0)).any())

    def arc_flows(self, flow: Floats, *, either_way: bool) -> Pairs | None:
        if self.has_lines:
            return None
        used, flows = np.flatnonzero(flow), Pairs()
        before, after = (self.item_at[ends[used]].tolist() for ends in (self.instance._tail, self.instance._head))
        for i, j, amount in zip(before, after, flow[used].tolist(), strict=True):
            if NONE not in (i, j) and i != j:
                key = (j, i) if either_way and j < i else (i, j)
                flows[key] = flows.get(key, 0.0) + amount
        return dict(sorted(flows.items()))

    def on_arc(self, given: Any, name: str, *, either_way: bool) -> NDArray[np.bool_]:
        """Mark the edges from one item straight to another."""
        if self.has_lines:
            raise InputError(f"{name} needs an edge from one item to the next, and waiting lines have none")
        i, j = two(given, name, self._count("item", self.item_at), "item")
        before, after = self.item_at[self.instance._tail], self.item_at[self.instance._head]
        marked: NDArray[np.bool_] = (before == i) & (after == j) | either_way & (before == j) & (after == i)
        return marked

    def family_number(self, family: Any) -> int:
        """Take a family as the generator does, or by the number that paths show."""
        numbers = range(0 if self.family_at is None else self.family_at.max() + 1)
        names: Mapping[Any, int] = getattr(self.instance, "_family_numbers", {})
        if isinstance(family, Hashable) and family in names:
            return names[family]
        if isinstance(family, int | np.integer) and family in numbers:
            return int(family)
        raise InputError(f"unknown family {family!r}; the families are {reprlib.repr([*(names or numbers)])}")


def _present(numbers: Indices) -> Indices:
    return frozen(numbers[numbers != NONE])
