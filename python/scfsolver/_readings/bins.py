"""The answer of a bin packing."""

import itertools
from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices, refuse
from scfsolver._instance import Instance
from scfsolver._readings.reading import (
    Answer,
    Reading,
    differences,
    given_values,
    stated_amounts,
    stated_paths,
    with_amounts,
)
from scfsolver._result import Result
from scfsolver._tracing import Traced, relabelled, traced


@dataclass(frozen=True, eq=False)
class Bins(Reading):
    """Paths whose edges are places for items. An item's or an edge's kind is an index into `sizes`."""

    kind = "bins"
    keys = ("paths",)
    capacity: int
    sizes: Indices
    item_kind: Indices
    edge_kind: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        by_kind: list[list[int]] = [[] for _ in self.sizes]
        for item, kind in enumerate(self.item_kind.tolist()):
            by_kind[kind].append(item)
        # Places may outnumber items, and then stay empty. A relaxation shares items between bins instead.
        waiting = [itertools.cycle(items) if result.relaxed else iter(items) for items in by_kind]
        bins, amounts = [], []
        for path in result.paths:
            if kinds := [kind for kind in self.edge_kind[path.edges].tolist() if kind != NONE]:
                for _ in range(1 if result.relaxed else round(path.flow)):
                    bins.append(sorted(item for kind in kinds for item in itertools.islice(waiting[kind], 1)))
                    amounts.append(path.flow)
        return with_amounts(result, {"paths": bins}, amounts)

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        bins, packed = stated_paths(answer, place), np.zeros(len(self.item_kind))
        amounts = stated_amounts(answer, len(bins), place)
        for index, items in enumerate(bins):
            if ((items < 0) | (items >= len(packed))).any():
                return [f"bin {index} holds an item that does not exist"]
            if (load := sum(self.sizes[self.item_kind[items]].tolist())) > self.capacity:
                return [f"bin {index} holds {load}, and the capacity is {self.capacity}"]
            np.add.at(packed, items, amounts[index])
        filling = np.flatnonzero(self.edge_kind != NONE)
        opened = flow[filling[instance.tail[filling] == 0]].sum()
        if not np.isclose(amounts.sum(), opened, rtol=1e-9, atol=1e-6):
            return [f"there are {amounts.sum():.15g} bins in 'paths', and {opened:.15g} in the flow"]
        places = self._per_kind(self.edge_kind[filling], flow[filling])
        if answer.get("relaxed") is not True:
            if packed.max(initial=0) > 1:
                return [f"item {packed.argmax()} is packed more than once"]
            places = np.minimum(places, self._per_kind(self.item_kind, np.ones(len(packed))))
        return differences(self._per_kind(self.item_kind, packed), places, "paths", "the weight of set")

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        bins = stated_paths(answer, place)
        return self.packed(instance, bins, given_values(answer, "amounts", len(bins), place))

    def packed(self, instance: Instance, bins: list[Indices], amounts: Floats) -> Traced:
        """Paths take the largest first, and of equal sizes the last kind."""
        kinds = relabelled(bins, self.item_kind)
        in_order = [own if NONE in own else own[np.lexsort((own, self.sizes[own]))[::-1]] for own in kinds]
        return traced(instance, self.edge_kind, in_order, amounts)

    def fit_variant(self, variant: Instance) -> None:
        counts, asked = np.bincount(self.item_kind, minlength=len(self.sizes)), variant.set_lower[: len(self.sizes)]
        cause = "the graph has bins and places for the given items only; call bin_packing with all of them"
        refuse(asked > counts[: len(asked)], asked, "set_lower", cause)

    def _per_kind(self, kinds: Indices, amounts: Floats) -> Floats:
        return np.bincount(kinds, amounts, len(self.sizes)).astype(np.float64)

    def fits(self, instance: Instance) -> bool:
        kinds = np.append(self.item_kind, self.edge_kind[self.edge_kind != NONE])
        return len(self.edge_kind) == instance.num_edges and bool(((kinds >= 0) & (kinds < len(self.sizes))).all())
