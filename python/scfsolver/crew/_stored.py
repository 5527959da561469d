"""A plan as it is read back, from JSON of any age or from a sheet, and its sums."""

import functools
import math
import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, fields
from typing import Any, Self, TypeVar

from scfsolver._documents import field, flag, number, require_known_version, required_number, strings
from scfsolver._errors import InputError, suggestion
from scfsolver.crew._costs import Effect, PayItem, Replan
from scfsolver.crew._plan import Activity, Shift, Uncovered

_MAX_MINUTE = 10_000_000
_SHIFT_KEYS = {part.name for part in fields(Shift)}
_Record = TypeVar("_Record", Effect, PayItem, Replan)


def is_locked(entry: Mapping[str, Any], place: str) -> bool:
    """Refuse a lock that was typed in a way that would be overlooked."""
    for key in entry.keys() - _SHIFT_KEYS:
        if hint := suggestion(str(key), ["locked"]):
            raise InputError(f"{place}: unknown key {key!r}{hint}")
    return flag(entry, "locked", place)


def _record(kind: type[_Record], entry: Any, place: str) -> _Record:
    def value(name: str, declared: object) -> Any:
        if declared is str:
            return field(entry, name, str, place)
        return (required_number if declared in (int, float) else number)(entry, name, place)

    return kind(**{part.name: value(part.name, part.type) for part in fields(kind)})


def _optional(document: Mapping[str, Any], key: str, place: str) -> list[Any]:
    return field(document, key, list, place) if key in document else []


def _activity(entry: Any, place: str) -> Activity:
    kind, origin, destination = (field(entry, key, str, place) for key in ("kind", "from", "to"))
    start, end = number(entry, "start", place), number(entry, "end", place)
    if start is None or end is None or not -_MAX_MINUTE < start <= end < _MAX_MINUTE:
        raise InputError(f"{place}: an activity needs a start and an end in minutes, in this order")
    names = {key: None if entry.get(key) is None else field(entry, key, str, place) for key in ("task", "pause")}
    return Activity(kind=kind, origin=origin, destination=destination, start=int(start), end=int(end), **names)


@dataclass(frozen=True, kw_only=True)
class StoredShift:
    """A shift, with None for what its file does not tell."""

    id: str
    group: str
    tasks: tuple[str, ...]
    rides: tuple[str, ...]
    locked: bool = False
    flow: float = 1.0
    depot: str | None = None
    cost: float | None = None
    paid: float | None = None
    pay: tuple[PayItem, ...] = ()
    activities: tuple[Activity, ...] = ()

    @classmethod
    def from_json(cls, entry: Any, position: int, place: str) -> Self:
        place = f"{place}, shift {position}"
        group = field(entry, "group", str, place)
        activities = tuple(_activity(part, place) for part in _optional(entry, "activities", place))
        depot = field(entry, "depot", str, place) if "depot" in entry else None
        paid, flow = number(entry, "paid", place), number(entry, "flow", place)
        if activities:  # all that the oldest results have
            depot = depot or activities[0].origin
            paid = activities[-1].end - activities[0].start if paid is None else paid
        return cls(
            id=str(entry.get("id", position)),
            group=group,
            tasks=tuple(strings(entry, "tasks", place)),
            rides=tuple(strings(entry, "rides", place)) if "rides" in entry else (),
            locked=is_locked(entry, place),
            flow=1.0 if flow is None else flow,
            depot=depot,
            cost=number(entry, "cost", place),
            paid=paid,
            pay=tuple(_record(PayItem, item, f"{place}, pay") for item in _optional(entry, "pay", place)),
            activities=activities,
        )

    @property
    def driven(self) -> frozenset[str]:
        return frozenset(self.tasks).difference(self.rides)

    @property
    def content(self) -> tuple[str, frozenset[str], frozenset[str]]:
        """What makes two shifts the same, whatever they are called."""
        return self.group, self.driven, frozenset(self.rides)

    def minutes(self, *kinds: str) -> int:
        return sum(part.end - part.start for part in self.activities if part.kind in kinds)

    def decisions(self) -> dict[str, Any]:
        """Return the shift as JSON, without its figures."""
        tasks = {"tasks": list(self.tasks), "rides": list(self.rides)}
        return {"id": self.id, "group": self.group, "locked": self.locked, **tasks}

    def for_native(self) -> dict[str, Any]:
        return self.decisions() | {"flow": self.flow}


@dataclass(frozen=True, kw_only=True)
class StoredPlan:
    """`document` is the JSON result, or None for a sheet, which has only shifts. `place` is for messages.

    `doubts` arose in reading it. `mixed` says how its folder shows another plan too.
    """

    place: str
    shifts: tuple[StoredShift, ...]
    uncovered: tuple[Uncovered, ...] = ()
    pending_locks: tuple[StoredShift, ...] = ()
    rules: tuple[Effect, ...] = ()
    replan: Replan | None = None
    document: Mapping[str, Any] | None = None
    doubts: tuple[str, ...] = ()
    mixed: str | None = None

    @classmethod
    def from_json(cls, document: Mapping[str, Any], place: str) -> Self:
        require_known_version(document, place)

        def read(key: str) -> tuple[StoredShift, ...]:
            entries = enumerate(field(document, key, list, place), 1)
            return tuple(StoredShift.from_json(entry, position, place) for position, entry in entries)

        shifts, pending = read("shifts"), read("pending_locks") if "pending_locks" in document else ()
        uncovered = tuple(
            Uncovered(
                task=field(entry, "task", str, f"{place}, uncovered"),
                reason=str(entry.get("reason", "")),
                message=str(entry.get("message", "")),
            )
            for entry in _optional(document, "uncovered", place)
        )
        replan = document.get("replan")
        return cls(
            place=place,
            shifts=shifts,
            uncovered=uncovered,
            pending_locks=pending,
            rules=tuple(_record(Effect, entry, f"{place}, rules") for entry in _optional(document, "rules", place)),
            replan=None if replan is None else _record(Replan, replan, f"{place}, replan"),
            document=document,
        )

    @property
    def history(self) -> list[Mapping[str, Any]]:
        events = _optional(self.document or {}, "history", self.place)
        if not all(isinstance(event, Mapping) for event in events):
            raise InputError(f"{self.place}, history: each event must be an object")
        return events

    def figure(self, key: str) -> float | None:
        return number(self.document or {}, key, self.place)

    @property
    def relaxed(self) -> bool:
        return flag(self.document or {}, "relaxed", self.place)

    @property
    def found(self) -> bool:
        """Whether there is a plan, which may need no shifts."""
        return bool(self.shifts) or self.figure("objective") is not None

    @property
    def driven(self) -> frozenset[str]:
        return frozenset(task for shift in self.shifts for task in shift.driven)

    @property
    def warnings(self) -> list[str]:
        """Those of the solve."""
        return strings(self.document, "warnings", self.place) if "warnings" in (self.document or {}) else []

    @property
    def listed(self) -> tuple[StoredShift, ...]:
        """The shifts that its sheets show."""
        return self.pending_locks or self.shifts

    @functools.cached_property
    def decisions(self) -> frozenset[object]:
        fractional = self.relaxed and self.found
        return frozenset((shift.id, shift.locked, shift.content, fractional) for shift in self.listed)

    @property
    def contents(self) -> frozenset[object]:
        return frozenset(shift.content for shift in self.listed)

    @property
    def locks(self) -> frozenset[object]:
        return frozenset(shift.content for shift in self.listed if shift.locked)

    def to_json(self) -> Mapping[str, Any]:
        return self.document or {"shifts": [shift.decisions() for shift in self.shifts]}


@dataclass(frozen=True)
class Totals:
    """Sums over shifts. `paid` is in minutes. A sum is None if it is not known for one of the shifts."""

    shifts: float
    paid: float | None
    cost: float | None


def totals(shifts: Collection[StoredShift]) -> Totals:
    def total(name: str) -> float | None:
        values = [(shift.flow, getattr(shift, name)) for shift in shifts]
        return None if any(value is None for _, value in values) else math.fsum(flow * value for flow, value in values)

    return Totals(math.fsum(shift.flow for shift in shifts), total("paid"), total("cost"))


def alphabetical(name: str) -> str:
    """Return a key that sorts Évreux among the E's, and G2 before G10."""
    letters = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFD", name.casefold()))
    return re.sub("[0-9]+", lambda digits: digits[0].zfill(12), letters)


def grouped(shifts: Iterable[StoredShift], by: str) -> dict[str, list[StoredShift]]:
    """Sort shifts by their "depot" or their "group", in alphabetical order. An unknown depot is blank."""
    found: dict[str, list[StoredShift]] = {}
    for shift in shifts:
        found.setdefault(getattr(shift, by) or "", []).append(shift)
    return {name: found[name] for name in sorted(found, key=alphabetical)}
