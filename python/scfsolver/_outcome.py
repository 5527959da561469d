"""What the results of all kinds of solve have in common."""

import dataclasses
import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any, Self, SupportsIndex, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from scfsolver import _html
from scfsolver._errors import Interrupted
from scfsolver._extras import require

RESULT_FORMAT = 1
COUNTS = ("rounds", "columns", "cuts", "nodes")
SHOWN_ROWS = 20  # of a table in a notebook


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
    CALLBACK = "callback"


def relative_gap(objective: float | None, bound: float) -> float | None:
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
    _: dataclasses.KW_ONLY
    rounds: int = 0
    columns: int = 0
    cuts: int = 0
    nodes: int = 0

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

    @classmethod
    def _from_native(cls, event: Mapping[str, Any], **own: Any) -> Self:
        counts = {name: event.get(name, 0) for name in COUNTS}  # a service does not tell them
        return cls(float(event["seconds"]), event["stage"], event["bound"], finite(event["objective"]), **counts, **own)


class History(tuple[Event, ...]):
    """The events of a solve, as a tuple that is also a table: `history["bound"]` is a column."""

    __slots__ = ()
    columns = ("seconds", "stage", "bound", "objective", "gap")

    @overload
    def __getitem__(self, key: SupportsIndex, /) -> Event: ...
    @overload
    def __getitem__(self, key: slice, /) -> "History": ...
    @overload
    def __getitem__(self, key: str, /) -> NDArray[Any]: ...
    def __getitem__(self, key: SupportsIndex | slice | str, /) -> Any:
        if isinstance(key, slice):
            return History(super().__getitem__(key))
        if not isinstance(key, str):
            return super().__getitem__(key)
        if key not in self.columns:
            raise KeyError(f"the history has no column {key!r}, only {', '.join(self.columns)}")
        return np.array([getattr(event, key) for event in self], str if key == "stage" else float)

    def to_frame(self) -> Any:
        """Return a pandas data frame. Objective and gap are NaN until there is a solution."""
        pandas = require("pandas", extra="pandas", feature="history.to_frame()")
        return pandas.DataFrame({name: self[name] for name in self.columns})

    def _repr_html_(self) -> str:
        def row(event: Event) -> list[str]:
            objective = "" if event.objective is None else f"{event.objective:.9g}"
            gap = "" if finite(event.gap) is None else f"{event.gap:.4%}"
            return [f"{event.seconds:.3f}", event.stage, f"{event.bound:.9g}", objective, gap]

        if len(self) <= SHOWN_ROWS:
            return _html.table(self.columns, map(row, self))
        half = SHOWN_ROWS // 2
        between = [f"{len(self) - 2 * half:,} more", *["..."] * 4]
        return _html.table(self.columns, [*map(row, self[:half]), between, *map(row, self[-half:])])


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
    rounds: int = 0
    columns: int = 0
    cuts: int = 0
    graph: str = "stored"
    resumed: bool = False
    warm: bool = False
    cluster: dict[str, Any] | None = None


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
    history: History = field(repr=False)
    warnings: tuple[str, ...] = ()

    @property
    def gap(self) -> float | None:
        return relative_gap(self.objective, self.bound)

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
            "warnings": list(self.warnings),
            "stats": dataclasses.asdict(self.stats) | {"strategies": list(self.stats.strategies)},
        }

    def _last_event(self) -> Event:
        """Return the end of the solve, with the status as its stage."""
        counts = {name: getattr(self.stats, name) for name in COUNTS}
        return Event(self.seconds, str(self.status), self.bound, self.objective, **counts)

    def _summary(self) -> list[tuple[str, str]]:
        kind = " (relaxation)" if self.relaxed else ""
        facts = [("status", f"{self.status}{kind}, stopped by: {self.stop_reason}, after {self.seconds:.2f} s")]
        if self.objective is not None:
            facts.append(("objective", f"{self.objective:.12g}"))
        if math.isfinite(self.bound):
            facts.append(("bound", f"{self.bound:.12g}"))
        if finite(self.gap) is not None:
            facts.append(("gap", f"{self.gap:.4%}"))
        if self.explanation:
            facts.append(("because", self.explanation))
        return facts

    def _facts(self) -> list[tuple[str, str]]:
        return [*self._summary(), *(("warning", warning) for warning in self.warnings)]

    def __str__(self) -> str:
        return "\n".join(f"{name:<10} {value}" for name, value in self._facts())

    def _repr_html_(self) -> str:
        stats = self.stats
        ran = ", ".join([stats.method + (f" with {stats.lp}" if stats.lp else ""), *stats.strategies])
        size = f"{stats.vertices:,} vertices, {stats.edges:,} edges, {stats.rows:,} rows"
        return _html.facts([*self._facts(), ("ran", ran), ("stored", size)])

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
        "history": History(map(Event._from_native, reply["history"])),
        "warnings": tuple(reply.get("warnings", ())),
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
    """Return the Result or crew Plan of the latest solve, also if Ctrl-C or an exception ended it, or None."""
    return _latest[0]
