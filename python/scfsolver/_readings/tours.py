"""Answers that list the items which each path visits."""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._instance import Instance
from scfsolver._readings.reading import (
    Answer,
    Reading,
    differences,
    stated_amounts,
    stated_paths,
    stated_values,
    with_amounts,
)
from scfsolver._result import Result


@dataclass(frozen=True, eq=False)
class Tours(Reading):
    """Paths from vertex 0. `item_at` has each vertex's item, and NONE for sources and sinks."""

    kind = "tours"
    keys: ClassVar[tuple[str, ...]] = ("paths",)
    item_at: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        tours = sorted(
            (int(path.vertices[0]), items[items != NONE].tolist(), path.flow)
            for path in result.paths
            if ((items := self.item_at[path.vertices]) != NONE).any()
        )
        found = {"depots": [tour[0] for tour in tours], "paths": [tour[1] for tour in tours]}
        return with_amounts(result, {key: found[key] for key in self.keys}, [tour[2] for tour in tours])

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        paths = stated_paths(answer, place)
        amounts = stated_amounts(answer, len(paths), place)
        sources = stated_values(answer, "depots", len(paths), place) if "depots" in self.keys else np.zeros(len(paths))
        tail, head = instance.tail, instance.head
        working = np.where((self.item_at[tail] == NONE) & (self.item_at[head] == NONE), 0, flow)  # without bypasses
        onward = {(tail[edge], self.item_at[head[edge]]): edge for edge in np.flatnonzero(working)}
        stated = np.zeros(len(flow))
        for index, (items, vertex, amount) in enumerate(zip(paths, sources, amounts, strict=True)):
            for item in [*items, NONE]:
                if (edge := onward.get((vertex, item))) is None or (items < 0).any():
                    step = "end where it does" if item == NONE else f"go on to item {item}"
                    return [f"path {index} is not in the flow, which does not {step}"]
                stated[edge] += amount
                vertex = head[edge]
        return differences(stated, working, "paths", "edge")

    def fits(self, instance: Instance) -> bool:
        return len(self.item_at) == instance.num_vertices


@dataclass(frozen=True, eq=False)
class DepotTours(Tours):
    """Paths from several depots. Vertex d is the source of depot d."""

    kind = "depot_tours"
    keys = ("paths", "depots")
