"""Answers that are read off single edges."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver._arrays import Floats
from scfsolver._documents import plain, whole_numbers
from scfsolver._graph_arrays import DOMAINS
from scfsolver._instance import Instance
from scfsolver._readings.reading import (
    Answer,
    Reading,
    differences,
    given_values,
    stated_amounts,
    stated_values,
    with_amounts,
)
from scfsolver._result import Result, flow_as_result
from scfsolver._tracing import Traced


@dataclass(frozen=True, eq=False)
class Selection(Reading):
    """The options of a decision graph that carry flow. The last edge is the bypass."""

    kind = "selection"
    keys = ("selected",)

    def __call__(self, result: Result) -> dict[str, Any]:
        flow = result.flow()[:-1]
        selected = np.flatnonzero(flow > 0)
        return with_amounts(result, {"selected": selected.tolist()}, flow[selected].tolist())

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        selected, options = whole_numbers(answer.get("selected"), f"{place}: selected"), len(flow) - 1
        if len(unknown := selected[(selected < 0) | (selected >= options)]):
            return [f"item {unknown[0]} is selected, and there are {options}, counted from 0"]
        stated = np.zeros(options)
        np.add.at(stated, selected, stated_amounts(answer, len(selected), place))
        return differences(stated, flow[:-1], "selected", "item")

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        selected, bypass = whole_numbers(answer.get("selected"), f"{place}: selected"), instance.num_edges - 1
        amounts = given_values(answer, "amounts", len(selected), place)
        paths = [np.array([option]) if 0 <= option < bypass else None for option in selected]
        rest = max(instance.balance[0] - amounts.sum(), 0)
        return [*zip(paths, amounts.tolist(), strict=True), (np.array([bypass]), rest)]

    def fits(self, instance: Instance) -> bool:
        return instance.num_vertices == 2 and instance.num_edges > 0


@dataclass(frozen=True, eq=False)
class ArcFlows(Reading):
    """The flow itself."""

    kind = "arc_flows"
    keys = ("flows",)

    def __call__(self, result: Result) -> dict[str, Any]:
        return {"flows": plain(result.flow())}

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        return differences(stated_values(answer, "flows", len(flow), place), flow, "flows", "arc")

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        flow = stated_values(answer, "flows", instance.num_edges, place)
        used = {"flow_edge": np.flatnonzero(flow > 0), "flow_value": flow[flow > 0]}
        return [(path.edges, path.flow) for path in flow_as_result(instance, used, 0, relaxed=True).paths]

    def fit_variant(self, variant: Instance) -> None:
        if any((values != np.floor(values)).any() for values in (variant.balance, variant.lower, variant.capacity)):
            variant._set_domain(np.full(variant.num_edges, DOMAINS.index("real"), np.uint8))

    def fits(self, instance: Instance) -> bool:
        return True
