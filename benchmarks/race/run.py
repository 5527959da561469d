"""The record of one run, and the times that are read off it."""

import math
from dataclasses import dataclass

from race.job import Job

GRACE_SECONDS = 1.0  # what a solver reports this long after its limit still counts

Point = tuple[float, float | None, float | None]


@dataclass(frozen=True, kw_only=True)
class Run:
    """`history` has the seconds, objective and bound of each improvement. `started` is a date, in seconds.

    `killed` tells why the process did not end by itself; its last solution is then unchecked. `fault` tells what is
    wrong with its solution or bound; nothing that it found counts then.
    """

    job: Job
    started: float
    seconds: float
    build_seconds: float | None
    gigabytes: float
    history: list[Point]
    closed: bool
    killed: str = ""
    fault: str = ""

    @property
    def points(self) -> list[Point]:
        """The part of the history that counts."""
        return [point for point in self.history if self._counts(point[0])]

    @property
    def objective(self) -> float | None:
        return points[-1][1] if (points := self.points) else None

    @property
    def bound(self) -> float | None:
        return points[-1][2] if (points := self.points) else None

    @property
    def shortfall(self) -> float:
        """How much worse the objective is than the best known."""
        case = self.job.case
        return math.inf if self.objective is None else case.sense * (self.objective - case.best)

    @property
    def remark(self) -> str:
        return f"wrong: {self.fault}" if self.fault else self.killed

    def seconds_to_value(self, value: float) -> float | None:
        sense = self.job.case.sense
        return next((at for at, found, _ in self.points if found is not None and sense * (found - value) <= 0), None)

    def seconds_to_share(self, share: float) -> float | None:
        """Return when a solution came so near the best known."""
        return self.seconds_to_value(self.job.case.worse_by(share=share))

    def seconds_to_gap(self, gap: float) -> float | None:
        for seconds, objective, bound in self.points:
            if objective is not None and bound is not None and abs(objective - bound) <= gap * abs(objective):
                return seconds
        return self.seconds if self.closed and gap >= self.job.gap and self._counts(self.seconds) else None

    def _counts(self, seconds: float) -> bool:
        return not self.fault and seconds <= self.job.seconds + GRACE_SECONDS
