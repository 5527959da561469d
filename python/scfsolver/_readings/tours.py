"""Answers that list the items which each path visits."""

import collections
import itertools
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._graph_arrays import components
from scfsolver._instance import Instance
from scfsolver._readings.reading import (
    FLOW_AGREEMENT,
    Answer,
    Reading,
    given_values,
    stated_amounts,
    stated_paths,
    stated_values,
    with_amounts,
)
from scfsolver._result import Result
from scfsolver._tracing import Traced, traced

_WAITING = -2  # in place of an item, at the vertices of waiting lines


@dataclass(frozen=True, eq=False)
class Tours(Reading):
    """Paths of items. `item_at` has each vertex's item, or NONE. Two items may be joined by several edges.

    Paths begin at vertex 0, unless there is a second key, which lists their sources.
    """

    kind = "tours"
    keys: ClassVar[tuple[str, ...]] = ("paths",)
    item_at: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        found: list[tuple[int, list[int], float]] = []
        for path in result.paths:
            if items := self._items_at(path.vertices):
                copies = [path.flow] if result.relaxed else [1.0] * round(path.flow)
                found += [(int(path.vertices[0]), items, amount) for amount in copies]
        sources, paths, amounts = map(list, zip(*sorted(found), strict=True)) if found else ([], [], [])
        return with_amounts(result, dict(zip(self.keys, (paths, sources), strict=False)), amounts)

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        paths = stated_paths(answer, place)
        sources = stated_values(answer, self.keys[1], len(paths), place) if self.keys[1:] else np.zeros(len(paths))
        amounts = stated_amounts(answer, len(paths), place)
        left, entered = (np.bincount(ends, minlength=len(self.item_at)) for ends in (instance.tail, instance.head))
        item_at = np.where((self.item_at == NONE) & (left * entered > 0), _WAITING, self.item_at)
        knows_pairs = _WAITING not in item_at  # a line does not tell whom an item follows
        part_of = components(instance.tail, instance.head, len(item_at), "weak")  # each source has a part to itself
        onward = collections.defaultdict(set)
        stated: dict[tuple[int, int, int], float] = collections.defaultdict(float)  # by part, item before, and item
        actual = stated.copy()
        for edge in np.flatnonzero(flow):
            tail, head = instance.tail[edge], instance.head[edge]
            if item_at[tail] != NONE or item_at[head] != NONE:
                onward[tail, item_at[head]].add(head)
                if item_at[head] != _WAITING:
                    actual[part_of[tail], item_at[tail] if knows_pairs else NONE, item_at[head]] += flow[edge]
        for index, (items, source, amount) in enumerate(zip(paths, sources, amounts, strict=True)):
            reached = {source}
            for before, item in itertools.pairwise([NONE, *items, NONE]):
                waiting = reached
                while waiting := {head for vertex in waiting for head in onward[vertex, _WAITING]} - reached:
                    reached = reached | waiting
                reached = {head for vertex in reached for head in onward[vertex, item]}
                if not reached or (items < 0).any():
                    step = "end where it does" if item == NONE else f"go on to item {item}"
                    return [f"path {index} is not in the flow, which does not {step}"]
                stated[part_of[int(source)], before if knows_pairs else NONE, item] += amount
        for key, amount in actual.items():
            if abs(stated[key] - amount) > FLOW_AGREEMENT:
                _, before, item = key
                step = "ending" if item == NONE else f"going to item {item}"
                after = "" if before == NONE else f" after item {before}"
                return [f"{step}{after} has {stated[key]:.15g} in 'paths', and {amount:.15g} in the flow"]
        if not knows_pairs and "walks" in answer:  # only they have been held to the rules
            walks = {tuple(self._items_at(instance.head.take(own["edges"], mode="clip"))) for own in answer["walks"]}
            return [f"path {k} is none of the walks" for k, items in enumerate(paths) if tuple(items) not in walks][:1]
        return []

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        paths, sources = stated_paths(answer, place), None
        if self.keys[1:] and answer.get(self.keys[1]) is not None:
            sources = stated_values(answer, self.keys[1], len(paths), place).tolist()
        amounts = given_values(answer, "amounts", len(paths), place)
        return traced(instance, self.item_at[instance.head], paths, amounts, sources)

    def _items_at(self, vertices: Indices) -> list[int]:
        return [item for item in self.item_at[vertices].tolist() if item != NONE]

    def fits(self, instance: Instance) -> bool:
        return all(len(by_vertex) == instance.num_vertices for by_vertex in vars(self).values())


@dataclass(frozen=True, eq=False)
class DepotTours(Tours):
    """Paths from several depots. Vertex d is the source of depot d."""

    kind = "depot_tours"
    keys = ("paths", "depots")


@dataclass(frozen=True, eq=False)
class Sequences(Tours):
    """The paths of a generated instance, from vertex f for family f."""

    kind = "sequences"
    keys = ("paths", "families")
    family_at: Indices
