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
            if items := self.item_at[path.vertices[1:-1]].tolist():
                copies = [path.flow] if result.relaxed else [1.0] * round(path.flow)
                found += [(int(path.vertices[0]), items, amount) for amount in copies]
        families, paths, amounts = map(list, zip(*sorted(found), strict=True)) if found else ([], [], [])
        return with_amounts(result, {"paths": paths, "families": families}, amounts)

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        paths = stated_paths(answer, place)
        families = stated_values(answer, "families", len(paths), place)
        onward = collections.defaultdict(set)
        surplus: dict[tuple[float, int, int], float] = collections.defaultdict(float)
        for edge in np.flatnonzero(flow):
            tail, head = instance.tail[edge], instance.head[edge]
            if self.item_at[tail] != NONE or self.item_at[head] != NONE:
                onward[tail, self.item_at[head]].add(head)
                surplus[self.family_at[tail], self.item_at[tail], self.item_at[head]] += flow[edge]
        amounts = stated_amounts(answer, len(paths), place)
        for index, (items, family, amount) in enumerate(zip(paths, families, amounts, strict=True)):
            reached = {family}
            for before, item in itertools.pairwise([NONE, *items, NONE]):
                reached = {head for vertex in reached for head in onward[vertex, item]}
                surplus[family, before, item] -= amount
            if not reached:
                return [f"path {index} is not in the flow"]
        wrong = [(before, item) for (_, before, item), left in surplus.items() if abs(left) > FLOW_AGREEMENT]
        return [f"'paths' and the flow differ between the items {before} and {item}" for before, item in wrong[:1]]

    def fits(self, instance: Instance) -> bool:
        return len(self.item_at) == len(self.family_at) == instance.num_vertices
