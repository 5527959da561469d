"""Everything that can be measured of a shift. What a rule can measure has the name that it has there."""

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scfsolver._documents import number
from scfsolver.crew._page.reliefs import empty_run
from scfsolver.crew._plan import Activity
from scfsolver.crew._records import Task
from scfsolver.crew._stored import StoredPlan, StoredShift

Values = dict[str, float | None]


class Measure(NamedTuple):
    """The `unit` is time, minutes, count, percent or money. Measures of one `topic` are shown side by side."""

    key: str
    label: str
    unit: str
    topic: str


_FIXED = (
    Measure("start", "Start", "time", "Times"),
    Measure("end", "End", "time", "Times"),
    Measure("spread", "Spread", "minutes", "Times"),
    Measure("work", "Work", "minutes", "Times"),
    Measure("driving", "Driving", "minutes", "Times"),
    Measure("paid", "Paid", "minutes", "Times"),
    Measure("share", "Driving share", "percent", "Times"),
    Measure("tasks", "Tasks driven", "count", "Activities"),
    Measure("pieces", "Pieces", "count", "Activities"),
    Measure("vehicles", "Vehicles", "count", "Activities"),
    Measure("changes", "Vehicle changes", "count", "Activities"),
    Measure("empty", "Empty runs", "minutes", "Activities"),
    Measure("riding", "Riding", "minutes", "Activities"),
    Measure("travel", "Taxi or walk", "minutes", "Activities"),
    Measure("waiting", "Waiting", "minutes", "Activities"),
    Measure("count.any", "Rests", "count", "Rests"),
    Measure("minutes.any", "Time at rest", "minutes", "Rests"),
    Measure("before.any", "Before first rest", "minutes", "Rests"),
    Measure("after.any", "After last rest", "minutes", "Rests"),
    Measure("stretch", "Longest stretch", "minutes", "Rests"),
    Measure("cost", "Cost", "money", "Pay"),
    Measure("premium", "Premium", "minutes", "Pay"),
)
_ALWAYS = ("start", "end", "paid", "cost", "count.any")
_OF_A_REST = {"count": "count", "minutes": "time", "before": "before first", "after": "after last"}


def _rests(shift: StoredShift) -> list[Activity]:
    return [part for part in shift.activities if part.kind in ("break", "pause")]


def _of_rests(kind: str, rests: Sequence[Activity], start: int, end: int) -> Values:
    return {
        f"count.{kind}": len(rests),
        f"minutes.{kind}": sum(rest.end - rest.start for rest in rests),
        f"before.{kind}": rests[0].start - start if rests else None,
        f"after.{kind}": end - rests[-1].end if rests else None,
    }


def _of_shift(shift: StoredShift, tasks: Mapping[str, Task], kinds: Sequence[str], items: Sequence[str]) -> Values:
    start, end, rests = shift.activities[0].start, shift.activities[-1].end, _rests(shift)
    edges = [start, *(time for rest in rests for time in (rest.start, rest.end)), end]
    driven = [tasks[name] for name in shift.driven if name in tasks]
    boarded = [tasks[name] for name in shift.tasks if name in tasks]
    driving = shift.minutes("drive")
    values: Values = {
        "start": start,
        "end": end,
        "spread": end - start,
        "driving": driving,
        "paid": shift.paid,
        "share": round(100 * driving / shift.paid) if shift.paid else None,
        "tasks": len(shift.driven),
        "vehicles": len({task.vehicle for task in driven} - {""}),
        "changes": sum(
            not one.vehicle or (one.vehicle, one.destination) != (other.vehicle, other.origin)
            for one, other in itertools.pairwise(boarded)
        ),
        "empty": sum(task.arrival - task.departure for task in driven if empty_run(task)),
        "riding": shift.minutes("ride"),
        "travel": shift.minutes("travel"),
        "waiting": shift.minutes("wait"),
        "stretch": max(stop - begin for begin, stop in zip(edges[::2], edges[1::2], strict=True)),
        "cost": round(shift.cost or 0, 2),
        **_of_rests("any", rests, start, end),
    }
    for kind in kinds:
        values |= _of_rests(kind, [rest for rest in rests if (rest.pause or rest.kind) == kind], start, end)
    return values | {f"pay.{item}": round(sum(p.cost for p in shift.pay if p.item == item), 2) for item in items}


def _named(kinds: Sequence[str], items: Sequence[str]) -> Iterator[Measure]:
    for kind, (what, words) in itertools.product(kinds, _OF_A_REST.items()):
        yield Measure(f"{what}.{kind}", f"{kind}: {words}", "count" if what == "count" else "minutes", "Kinds of rest")
    yield from (Measure(f"pay.{item}", f"Cost of {item}", "money", "Pay") for item in items)


def measured(plan: StoredPlan, tasks: Mapping[str, Task]) -> tuple[list[Measure], list[Values]]:
    """Return the measures that some shift has, and each shift's values."""
    kinds = sorted({rest.pause or rest.kind for shift in plan.shifts for rest in _rests(shift)})
    items = list(dict.fromkeys(part.item for shift in plan.shifts for part in shift.pay))
    entries: list[Mapping[str, Any]] = (plan.document or {}).get("shifts", [])
    values = [
        # These depend on the rules, so they are the solver's. An old result may lack them.
        {key: number(entry, key, f"{plan.place}, shift {shift.id}") for key in ("work", "pieces", "premium")}
        | _of_shift(shift, tasks, kinds, items)
        for shift, entry in zip(plan.shifts, entries, strict=True)
    ]
    measures = [*_FIXED, *_named(kinds, items)]
    if kinds == ["break"]:  # then the same as any rest
        measures = [measure for measure in measures if measure.topic != "Kinds of rest"]
    return [m for m in measures if m.key in _ALWAYS or any(own[m.key] for own in values)], values
