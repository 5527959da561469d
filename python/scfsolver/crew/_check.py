"""Asking Go's checker about shifts."""

from collections.abc import Iterable, Mapping
from typing import Any

from scfsolver import _native
from scfsolver._documents import field, number, strings
from scfsolver._errors import InputError
from scfsolver._report import Report
from scfsolver.crew._plan import Shift, Uncovered
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan


def native_shift(entry: Any, position: int, place: str) -> dict[str, Any]:
    place = f"{place}, shift {position}"
    return {
        "group": field(entry, "group", str, place),
        "id": str(entry.get("id", position)),
        "tasks": strings(entry, "tasks", place),
        "rides": strings(entry, "rides", place) if "rides" in entry else [],
        "locked": bool(entry.get("locked")),
        "flow": 1.0 if (flow := number(entry, "flow", place)) is None else flow,
    }


def check_rules(problem: Problem, plan: StoredPlan, uncovered: Iterable[Uncovered] | None) -> Report:
    """Replay the rules on every shift. None stands for whichever tasks no shift can drive."""
    request = {
        "problem": problem._for_native(),
        "shifts": [shift.decisions() | {"flow": shift.flow} for shift in plan.shifts],
        "uncovered": None if uncovered is None else [{"task": entry.task} for entry in uncovered],
        "relaxed": plan.relaxed,
    }
    verdict = _native.ask("check_crew", request)
    return Report(verdict["violations"], verdict["objective"])


def replay(problem: Problem, shifts: Iterable[Mapping[str, Any]], place: str) -> tuple[Shift, ...]:
    """Give shifts their costs, minutes and activities, whether they are legal or not."""
    request = {"shifts": [native_shift(entry, position, place) for position, entry in enumerate(shifts, 1)]}
    try:
        reply = _native.ask("replay_crew", request | {"problem": problem._for_native()})
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(map(Shift._from_native, reply["shifts"]))
