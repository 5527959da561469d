"""The answer of a cutting stock problem."""

import collections
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices, refuse
from scfsolver._documents import field, whole_numbers
from scfsolver._instance import Instance
from scfsolver._readings.bins import Bins
from scfsolver._readings.reading import Answer, Reading, differences, stated_paths, stated_values
from scfsolver._result import Result
from scfsolver._tracing import Traced


@dataclass(frozen=True, eq=False)
class Patterns(Reading):
    """Paths whose edges are places for pieces. An item is wanted `demands` times; kinds are as in `Bins`."""

    kind = "patterns"
    keys: ClassVar[tuple[str, ...]] = ("patterns", "rolls")
    capacity: int
    sizes: Indices
    item_kind: Indices
    edge_kind: Indices
    demands: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        rolls: dict[tuple[int, ...], float] = collections.defaultdict(int)
        for items, count in self._shared(result) if result.relaxed else self._cut(result):
            rolls[tuple(sorted(items))] += count
        patterns = sorted(rolls, key=lambda pattern: (-rolls[pattern], pattern))
        return {"patterns": list(map(list, patterns)), "rolls": [rolls[pattern] for pattern in patterns]}

    def _places(self, result: Result) -> Iterator[tuple[list[int], float]]:
        for path in result.paths:
            if kinds := [kind for kind in self.edge_kind[path.edges].tolist() if kind != NONE]:
                yield kinds, path.flow

    def _shared(self, result: Result) -> Iterator[tuple[list[int], float]]:
        """In a relaxation, the first item of a kind stands for all."""
        first = np.unique(self.item_kind, return_index=True)[1]
        return ((first[kinds].tolist(), flow) for kinds, flow in self._places(result))

    def _cut(self, result: Result) -> Iterator[tuple[list[int], int]]:
        """Yield runs of equal rolls. Places may outnumber pieces, and then stay empty."""
        left, waiting = self.demands.tolist(), [collections.deque[int]() for _ in self.sizes]
        for item in np.flatnonzero(self.demands).tolist():
            waiting[self.item_kind[item]].append(item)

        def take(item: int, pieces: int) -> None:
            left[item] -= pieces
            if pieces and not left[item]:
                waiting[self.item_kind[item]].popleft()

        for kinds, flow in self._places(result):
            rolls = round(flow)
            while rolls:
                items = []
                for queue in filter(None, (waiting[kind] for kind in kinds)):
                    items.append(queue[0])
                    take(queue[0], 1)
                pieces = collections.Counter(items)
                copies = min([rolls - 1, *(left[item] // count for item, count in pieces.items())])
                for item, count in pieces.items():
                    take(item, copies * count)
                rolls -= 1 + copies
                yield items, 1 + copies

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        patterns, cut = field(answer, "patterns", list, place), np.zeros(len(self.demands))
        rolls = stated_values(answer, "rolls", len(patterns), place)
        for index, pattern in enumerate(patterns):
            items = whole_numbers(pattern, f"{place}: patterns[{index}]")
            if ((items < 0) | (items >= len(cut))).any():
                return [f"pattern {index} has an item that does not exist"]
            if sum(self.sizes[self.item_kind[items]].tolist()) > self.capacity:
                return [f"pattern {index} is longer than a roll"]
            np.add.at(cut, items, rolls[index])
        filling = np.flatnonzero(self.edge_kind != NONE)
        opened = flow[filling[instance.tail[filling] == 0]].sum()
        if not np.isclose(rolls.sum(), opened, rtol=1e-12, atol=1e-6):
            return [f"there are {rolls.sum():.15g} in 'rolls', and {opened:.15g} in the flow"]
        places = self._per_kind(self.edge_kind[filling], flow[filling])
        if answer.get("relaxed") is not True:
            if (rolls % 1).any():
                return [f"pattern {(rolls % 1).argmax()} is cut from a fraction of a roll"]
            if (cut > self.demands).any():
                return [f"item {(cut > self.demands).argmax()} is cut more often than it is wanted"]
            places = np.minimum(places, self._per_kind(self.item_kind, self.demands))
        return differences(self._per_kind(self.item_kind, cut), places, "patterns", "the length of set")

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        patterns = stated_paths(answer, place, "patterns")
        bins = Bins(self.capacity, self.sizes, self.item_kind, self.edge_kind)
        return bins.packed(instance, patterns, stated_values(answer, "rolls", len(patterns), place))

    def fit_variant(self, variant: Instance) -> None:
        asked = variant.set_lower[: len(self.sizes)]
        cause = "the graph has rolls and places for the given demands only; call cutting_stock with the new ones"
        refuse(asked > self._per_kind(self.item_kind, self.demands)[: len(asked)], asked, "set_lower", cause)

    def _per_kind(self, kinds: Indices, amounts: Floats | Indices) -> Floats:
        return np.bincount(kinds, amounts, len(self.sizes)).astype(np.float64)

    def fits(self, instance: Instance) -> bool:
        bins = Bins(self.capacity, self.sizes, self.item_kind, self.edge_kind)
        are_wanted = len(self.demands) == len(self.item_kind) and bool((self.demands >= 0).all())
        return are_wanted and bins.fits(instance) and len(np.unique(self.item_kind)) == len(self.sizes)


@dataclass(frozen=True, eq=False)
class Pieces(Patterns):
    """The patterns, and also the pieces of each roll, numbered through all items: the answer of a `cutstock` file."""

    kind = "pieces"
    keys = ("paths", "patterns", "rolls")

    def _bins(self) -> Bins:
        return Bins(self.capacity, self.sizes, np.repeat(self.item_kind, self.demands), self.edge_kind)

    def __call__(self, result: Result) -> dict[str, Any]:
        return self._bins()(result) | super().__call__(result)

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        faults = self._bins().compare(instance, flow, answer, place)
        has_patterns = "patterns" in answer or "rolls" in answer  # release 0.1 wrote none
        return faults if faults or not has_patterns else super().compare(instance, flow, answer, place)

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        read = self._bins().paths_of if "paths" in answer else super().paths_of
        return read(instance, answer, place)

    def fits(self, instance: Instance) -> bool:
        return super().fits(instance) and self.demands.sum(dtype=np.float64) <= instance.balance[:1].sum()
