"""What the results of all kinds of solve have in common."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self, TypeVar

from scfsolver._errors import Interrupted

RESULT_FORMAT = 1


class Status(StrEnum):
    """What is known of a problem. Optimal, infeasible and unbounded are proven."""

    OPTIMAL = "optimal"
    FEASIBLE = "feasible"
    INFEASIBLE = "infeasible"
    UNBOUNDED = "unbounded"
    UNKNOWN = "unknown"


class StopReason(StrEnum):
    """Why a solve ended."""

    FINISHED = "finished"
    GAP = "gap"
    TIME_LIMIT = "time_limit"
    INTERRUPTED = "interrupted"


def _gap(objective: float | None, bound: float) -> float | None:
    return None if objective is None else abs(objective - bound) / max(abs(objective), 1e-9)


def finite(value: float | None) -> float | None:
    return value if value is not None and math.isfinite(value) else None


@dataclass(frozen=True)
class Event:
    """The state of a solve at one moment. `stage` is "build", "root", or a strategy's name."""

    seconds: float
    stage: str
    bound: float
    objective: float | None

    @property
    def gap(self) -> float | None:
        return _gap(self.objective, self.bound)

    @classmethod
    def _from_native(cls, event: Mapping[str, Any]) -> Self:
        return cls(float(event["seconds"]), event["stage"], event["bound"], finite(event["objective"]))


@dataclass(frozen=True, kw_only=True)
class Stats:
    """What really ran; see docs/reference.md."""

    method: str
    lp: str | None
    strategies: tuple[str, ...]
    kernels: str
    workers: int
    vertices: int
    edges: int
    rows: int
    root_rounds: int
    nodes: int
    root_seconds: float
    seconds: dict[str, float]


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Outcome:
    """The verdict on a problem, in the user's sense of the objective."""

    status: Status
    stop_reason: StopReason
    objective: float | None
    bound: float
    root_bound: float
    relaxed: bool
    seconds: float
    explanation: str | None
    stats: Stats
    history: tuple[Event, ...] = field(repr=False)

    @property
    def gap(self) -> float | None:
        return _gap(self.objective, self.bound)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command line writes as JSON. Infinite values become None."""
        return {
            "format_version": RESULT_FORMAT,
            "status": str(self.status),
            "stop_reason": str(self.stop_reason),
            "objective": self.objective,
            "bound": finite(self.bound),
            "root_bound": finite(self.root_bound),
            "gap": finite(self.gap),
            "relaxed": self.relaxed,
            "seconds": self.seconds,
            "explanation": self.explanation,
            "stats": dataclasses.asdict(self.stats) | {"strategies": list(self.stats.strategies)},
        }

    def _summary(self) -> list[str]:
        kind = " (relaxation)" if self.relaxed else ""
        lines = [f"status     {self.status}{kind}, stopped by: {self.stop_reason}, after {self.seconds:.2f} s"]
        if self.objective is not None:
            lines.append(f"objective  {self.objective:.12g}")
        if math.isfinite(self.bound):
            lines.append(f"bound      {self.bound:.12g}")
        if finite(self.gap) is not None:
            lines.append(f"gap        {self.gap:.4%}")
        if self.explanation:
            lines.append(f"because    {self.explanation}")
        return lines

    def __str__(self) -> str:
        return "\n".join(self._summary())

    def __repr__(self) -> str:
        return f"<{type(self).__name__}: {self.status}, objective {self.objective}, bound {self.bound}>"


def outcome_fields(reply: Mapping[str, Any], *, relaxed: bool, seconds: float) -> dict[str, Any]:
    """Convert the common part of Go's reply."""
    stats = reply["stats"]
    return {
        "status": Status(reply["status"]),
        "stop_reason": StopReason(reply["stop_reason"]),
        "objective": finite(reply["objective"]),
        "bound": reply["bound"],
        "root_bound": reply["root_bound"],
        "relaxed": relaxed,
        "seconds": seconds,
        "explanation": reply["explanation"] or None,
        "stats": Stats(**stats | {"lp": stats["lp"] or None, "strategies": tuple(stats["strategies"])}),
        "history": tuple(map(Event._from_native, reply["history"])),
    }


_latest: list[Outcome | None] = [None]
_Kind = TypeVar("_Kind", bound=Outcome)


def deliver(outcome: _Kind, *, interrupted: bool) -> _Kind:
    """Remember an outcome, and return it or raise it."""
    _latest[0] = outcome
    if interrupted:
        raise Interrupted(outcome)
    return outcome


def last_result() -> Any:
    """Return the Result or crew Plan of the latest solve, also if Ctrl-C ended it, or None."""
    return _latest[0]
