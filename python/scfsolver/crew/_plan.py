"""A crew plan."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, Self, cast

from scfsolver import _html
from scfsolver._errors import InputWarning
from scfsolver._outcome import SHOWN_ROWS, Outcome, finite
from scfsolver.crew._costs import Effect, PayItem, Replan, pay_by_item
from scfsolver.crew._figures import amount
from scfsolver.crew._warm import Warm

FIGURES = ("spread", "work", "driving", "paid", "premium", "pieces")
_FACTS = ("depot", "locked", *FIGURES)
_MOST_RULES = 8  # in a summary


class UncoveredWarning(InputWarning):
    """Some tasks are left out of a plan, since no legal shift can drive them or `uncovered_cost` is cheaper."""


@dataclass(frozen=True, kw_only=True)
class Activity:
    """A part of a shift: sign_on, drive, ride, travel, wait, break, pause or sign_off. Minutes may be negative."""

    kind: str
    task: str | None
    origin: str
    destination: str
    start: int
    end: int
    pause: str | None = None  # its name


class _Activities:
    """The field of a Shift that keeps Go's list until it is first read, since a country's plan has so many."""

    def __get__(self, shift: object, _owner: type) -> tuple[Activity, ...]:
        if shift is None:
            raise AttributeError("the field has no default")
        held = vars(shift)
        if isinstance(held["activities"], _Unread):
            parts: Any = (part | {"task": part["task"] or None} for part in held["activities"])
            held["activities"] = tuple(Activity(**part) for part in parts)
        return cast(tuple[Activity, ...], held["activities"])

    def __set__(self, shift: object, activities: "tuple[Activity, ...] | _Unread") -> None:
        vars(shift)["activities"] = activities


class _Unread(list[dict[str, Any]]):
    """The fields of activities that are not made yet."""


def _activity_json(part: Mapping[str, Any]) -> dict[str, Any]:
    places = {"from": part["origin"], "to": part["destination"]}
    entry = {"kind": part["kind"], "task": part["task"] or None, **places, "start": part["start"], "end": part["end"]}
    return entry | {"pause": part["pause"]} if part.get("pause") else entry


@dataclass(frozen=True, kw_only=True)
class Shift:
    """One driver's day. `rides` are those of its `tasks` that it rides. `flow` is 1 unless relaxed.

    `spread`, `work`, `driving` and `paid` are minutes, and pay rules add `premium` more. `pay` adds up to the `cost`.
    A `locked` shift stays as it is in a run that starts from it.
    """

    id: str
    group: str
    cost: float
    tasks: tuple[str, ...]
    rides: tuple[str, ...]
    activities: _Activities = _Activities()  # a tuple of Activity
    flow: float
    depot: str = ""
    locked: bool = False
    spread: int = 0
    work: int = 0
    driving: int = 0
    paid: int = 0
    premium: float = 0.0
    pieces: int = 0
    pay: tuple[PayItem, ...] = ()

    @classmethod
    def _from_native(cls, shift: Mapping[str, Any]) -> Self:
        return cls(
            id=shift["id"],
            group=shift["group"],
            cost=float(shift["cost"]),
            tasks=tuple(shift["tasks"]),
            rides=tuple(shift["rides"]),
            activities=_Unread(shift["activities"]),
            flow=float(shift["flow"]),
            pay=tuple(PayItem(**item) for item in shift.get("pay") or ()),
            **{name: shift[name] for name in _FACTS if name in shift},
        )

    def _to_dict(self, *, with_flow: bool) -> dict[str, Any]:
        held = vars(self)["activities"]
        return {
            "id": self.id,
            "group": self.group,
            "cost": self.cost,
            **({"flow": self.flow} if with_flow else {}),
            **{name: getattr(self, name) for name in _FACTS},
            "pay": [dict(vars(item)) for item in self.pay],
            "tasks": list(self.tasks),
            "rides": list(self.rides),
            "activities": list(map(_activity_json, held if isinstance(held, _Unread) else map(vars, held))),
        }


@dataclass(frozen=True, kw_only=True)
class Uncovered:
    """A task that a plan leaves without a driver. `reason` is a stable code."""

    task: str
    reason: str
    message: str


def incompleteness(count: int, cost: float | None) -> str:
    if cost is None:
        return f"{count} of the tasks cannot be driven; the figures are for the rest"
    return f"{count} of the tasks lack a driver; the figures include {cost:.12g} for each missing driver"


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Plan(Outcome):
    """The shifts, with the verdict of a Result. Uncovered tasks cost nothing, or else `uncovered_cost` each.

    If there is no plan, `pending_locks` has the locked shifts of the start, for the next run that starts from this one.
    """

    shifts: tuple[Shift, ...]
    uncovered: tuple[Uncovered, ...]
    uncovered_cost: float | None = None
    pending_locks: tuple[Shift, ...] = ()
    rules: tuple[Effect, ...] = ()
    replan: Replan | None = None
    _source: str = ""
    _warm: Warm | None = None

    @property
    def complete(self) -> bool:
        """Whether there is a plan, and it drives every task."""
        return self.objective is not None and not self.uncovered

    @property
    def pay(self) -> dict[str, PayItem]:
        """The pay of all shifts, by item."""
        return pay_by_item(self.shifts)

    def to_dict(self) -> dict[str, Any]:
        return super().to_dict() | {
            "complete": self.complete,
            "uncovered_cost": self.uncovered_cost,
            "uncovered": [dict(vars(entry)) for entry in self.uncovered],
            "replan": self.replan and dict(vars(self.replan)),
            "rules": [dict(vars(effect)) for effect in self.rules],
            "shifts": [shift._to_dict(with_flow=self.relaxed) for shift in self.shifts],
            "pending_locks": [shift._to_dict(with_flow=False) for shift in self.pending_locks],
            "history": [vars(event) | {"bound": finite(event.bound)} for event in self.history],
        }

    def _summary(self) -> list[tuple[str, str]]:
        facts = super()._summary()
        if self.uncovered:
            facts.insert(0, ("INCOMPLETE:", incompleteness(len(self.uncovered), self.uncovered_cost)))
        if self.replan:
            facts.append(("replanned", str(self.replan)))
        if self._source:
            facts.append(("read as", self._source))
        if self.objective is not None:
            facts.append(("shifts", f"{sum(shift.flow for shift in self.shifts):.7g}"))
        if (pay := self.pay).keys() - {"shift", "time"}:
            facts.append(("pay", "; ".join(f"{item} {amount(part.cost)}" for item, part in pay.items())))
        pressing = sorted((e for e in self.rules if e._presses), key=lambda e: (-(e.price or 0), -e.binding))
        facts += [("rule", str(effect)) for effect in pressing[:_MOST_RULES]]
        if (more := len(pressing) - _MOST_RULES) > 0:
            facts.append(("rule", f"{more:,} more bind, which the report and the JSON list"))
        return facts

    def _repr_html_(self) -> str:
        header = ["shift", "group", "cost", *["flow"] * self.relaxed, "tasks"]
        shifts = [
            [shift.id, shift.group, f"{shift.cost:.9g}", *[f"{shift.flow:.4g}"] * self.relaxed, ", ".join(shift.tasks)]
            for shift in self.shifts[:SHOWN_ROWS]
        ]
        uncovered = [[entry.task, entry.message] for entry in self.uncovered[:SHOWN_ROWS]]
        return (
            super()._repr_html_()
            + _html.excerpt("Shifts", header, shifts, len(self.shifts))
            + _html.excerpt("Uncovered tasks", ["task", "because"], uncovered, len(self.uncovered))
        )


def plan_fields(reply: Mapping[str, Any]) -> dict[str, Any]:
    """Convert what Go's reply and a plan's JSON have in the same form."""
    return {
        "uncovered": tuple(Uncovered(**entry) for entry in reply["uncovered"]),
        "rules": tuple(Effect(**entry) for entry in reply.get("rules") or ()),
        "replan": Replan(**reply["replan"]) if reply.get("replan") else None,
    }
