"""Bus drivers' shifts, and a checker that replays their rules without the model."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Floats, Indices
from scfsolver._documents import number
from scfsolver._errors import SolverError
from scfsolver._instance import Instance
from scfsolver._readings.reading import Answer, stated_amounts, stated_paths
from scfsolver._readings.tours import Tours
from scfsolver._result import Result


class _IllegalError(Exception):
    """A shift breaks the rule that the message names."""


def _require(holds: Any, rule: str) -> None:
    if not holds:
        raise _IllegalError(rule)


@dataclass(frozen=True, eq=False)
class BusShifts(Tours):
    """No file holds this reading, as none holds its instance."""

    class Legs(NamedTuple):
        tour: NDArray[Any]
        start: Indices
        end: Indices
        origin: Indices
        destination: Indices
        distances: Indices
        start_work: Indices
        end_work: Indices

    legs: Legs

    def __call__(self, result: Result) -> dict[str, Any]:
        answer = super().__call__(result)
        if faults := self.faults(answer | {"objective": result.objective, "relaxed": result.relaxed}, "the result"):
            raise SolverError(f"internal error: {faults[0]}")
        return answer

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        return self.faults(answer, place)

    def fit_variant(self, variant: Instance) -> None:
        """A variant may have other costs, or leave legs out, which this checker would take for faults."""
        variant._interpret = Tours(self.item_at)

    def faults(self, answer: Answer, place: str) -> list[str]:
        """Return the rules that the paths break, and whether they cost the objective."""
        paths, faults, total = stated_paths(answer, place), [], 0.0
        drivers = np.zeros(len(self.legs.start))
        for index, (path, amount) in enumerate(zip(paths, stated_amounts(answer, len(paths), place), strict=True)):
            try:
                _require(len(path) and ((path >= 0) & (path < len(drivers))).all(), "is empty, or has an unknown leg")
                np.add.at(drivers, path, amount)
                total += amount * self.cost(path.tolist())
            except _IllegalError as rule:
                faults.append(f"shift {index} {rule}")
        faults += [f"leg {leg} has {drivers[leg]:g} drivers" for leg in np.flatnonzero(np.abs(drivers - 1) > 1e-6)[:1]]
        claimed = number(answer, "objective", place)
        if not faults and claimed is not None and not np.isclose(claimed, total, rtol=1e-9, atol=1e-6):
            faults.append(f"the objective is given as {claimed:.15g}, and the shifts cost {total:.15g}")
        return faults

    def cost(self, shift: Sequence[int]) -> int:
        legs, first, last = self.legs, shift[0], shift[-1]
        begin = legs.start[first] - legs.start_work[legs.origin[first]]
        finish = legs.end[last] + legs.end_work[legs.destination[last]]
        _require(finish - begin <= 840, "spans more than 14 hours")
        _require(sum(legs.end[leg] - legs.start[leg] for leg in shift) <= 540, "drives more than 9 hours")
        self._check_blocks(shift)
        extras, split_time, splits, rests, has_early_rest = 0, 0, 0, [], False
        for a, b in itertools.pairwise(shift):
            stays, changes = legs.destination[a] == legs.origin[b], legs.tour[a] != legs.tour[b]
            gap, distance = legs.start[b] - legs.end[a], legs.distances[legs.destination[a], legs.origin[b]]
            _require(gap >= (0 if stays and not changes else distance), f"cannot get from leg {a} to leg {b} in time")
            idle = gap - (0 if stays else distance)
            extras += gap - idle + 30 * changes
            if idle >= 180:
                split_time, splits = split_time + idle, splits + 1
            elif idle >= 15:
                rests.append((legs.end[a], legs.end[a] + idle))
                has_early_rest |= legs.end[a] <= begin + 360 + split_time
        _require(splits <= 2, "has more than 2 splits")

        def overlaps(margin: int) -> list[int]:
            return [min(stop, finish - margin) - max(start, begin + margin) for start, stop in rests]

        valid = has_early_rest and any(stop - start >= 30 for start, stop in rests)
        cap = 0 if not valid else 90 if max(overlaps(180)) >= 30 else 60
        working = finish - begin - split_time - min(sum(part for part in overlaps(120) if part >= 15), cap)
        _require(working <= 600, "works more than 10 hours")
        _require(working < 360 or valid, "works 6 hours without the rests that this needs")
        _require(working <= 540 or sum(stop - start for start, stop in rests) >= 45, "rests less than 45 minutes")
        return int(2 * max(working, 390) + finish - begin + extras + 180 * splits)

    def _check_blocks(self, shift: Sequence[int]) -> None:
        block, pauses = 0, []
        for before, leg in zip([None, *shift], shift, strict=False):
            if before is not None and (gap := self.legs.start[leg] - self.legs.end[before]) >= 15:
                pauses.append(gap)
                if gap >= 30 or sum(pause >= 20 for pause in pauses) == 2 or len(pauses) == 3:
                    block, pauses = 0, []
            block += self.legs.end[leg] - self.legs.start[leg]
            _require(block <= 240, f"drives more than 4 hours without enough breaks, up to leg {leg}")
