"""The answer of a generated instance."""

import collections
import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._instance import Instance
from scfsolver._readings.reading import (
    FLOW_AGREEMENT,
    Answer,
    Reading,
    stated_amounts,
    stated_paths,
    stated_values,
    with_amounts,
)
from scfsolver._result import Result

_WAITING = -2  # in place of an item, at the vertices of waiting lines


@dataclass(frozen=True, eq=False)
class Sequences(Reading):
    """Paths of items, from vertex f for family f. Two items may be joined by several edges."""

    kind = "sequences"
    keys = ("paths", "families")
    item_at: Indices
    family_at: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        found: list[tuple[int, list[int], float]] = []
        for path in result.paths:
            if items := self._items_at(path.vertices):
                copies = [path.flow] if result.relaxed else [1.0] * round(path.flow)
                found += [(int(path.vertices[0]), items, amount) for amount in copies]
        families, paths, amounts = map(list, zip(*sorted(found), strict=True)) if found else ([], [], [])
        return with_amounts(result, {"paths": paths, "families": families}, amounts)

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        paths = stated_paths(answer, place)
        families = stated_values(answer, "families", len(paths), place)
        amounts = stated_amounts(answer, len(paths), place)
        item_at = np.where((self.item_at == NONE) & (instance.balance == 0), _WAITING, self.item_at)
        knows_pairs = _WAITING not in item_at  # a line does not tell whom an item follows
        onward = collections.defaultdict(set)
        surplus: dict[tuple[float, int, int], float] = collections.defaultdict(float)
        for edge in np.flatnonzero(flow):
            tail, head = instance.tail[edge], instance.head[edge]
            if item_at[tail] != NONE or item_at[head] != NONE:
                onward[tail, item_at[head]].add(head)
                if item_at[head] != _WAITING:
                    surplus[self.family_at[tail], item_at[tail] if knows_pairs else NONE, item_at[head]] += flow[edge]
        for index, (items, family, amount) in enumerate(zip(paths, families, amounts, strict=True)):
            reached = {family}
            for before, item in itertools.pairwise([NONE, *items, NONE]):
                waiting = reached
                while waiting := {head for vertex in waiting for head in onward[vertex, _WAITING]} - reached:
                    reached = reached | waiting
                reached = {head for vertex in reached for head in onward[vertex, item]}
                surplus[family, before if knows_pairs else NONE, item] -= amount
            if not reached or (items < 0).any():
                return [f"path {index} is not in the flow"]
        for (_, before, item), left in surplus.items():
            if abs(left) > FLOW_AGREEMENT:
                where = f"between the items {before} and {item}" if knows_pairs else f"at item {item}"
                return [f"'paths' and the flow differ {where}"]
        if not knows_pairs and "walks" in answer:  # only they have been held to the rules
            walks = {tuple(self._items_at(instance.head.take(own["edges"], mode="clip"))) for own in answer["walks"]}
            return [f"path {k} is none of the walks" for k, items in enumerate(paths) if tuple(items) not in walks][:1]
        return []

    def _items_at(self, vertices: Indices) -> list[int]:
        return [item for item in self.item_at[vertices].tolist() if item != NONE]

    def fits(self, instance: Instance) -> bool:
        return len(self.item_at) == len(self.family_at) == instance.num_vertices
