"""Checking a plan, in the form that it has as JSON."""

from collections.abc import Iterable, Mapping
from typing import Any

from scfsolver import _native
from scfsolver._documents import field, number, strings
from scfsolver._errors import InputError
from scfsolver._report import Report, compare_claims
from scfsolver.crew._plan import Shift
from scfsolver.crew._problem import Problem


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


def check_plan(problem: Problem, plan: Mapping[str, Any], place: str) -> Report:
    """Replay the rules on every shift, and compare the plan's claims with what that gives."""
    shifts = [
        native_shift(entry, position, place) for position, entry in enumerate(field(plan, "shifts", list, place), 1)
    ]
    uncovered = None  # whichever tasks no shift can drive
    if "uncovered" in plan:
        listed = field(plan, "uncovered", list, place)
        uncovered = [{"task": field(entry, "task", str, f"{place}, uncovered")} for entry in listed]
    objective = number(plan, "objective", place)
    if objective is None and "objective" in plan and not shifts:
        return Report(compare_claims(None, None, None))
    request = {"shifts": shifts, "uncovered": uncovered, "relaxed": plan.get("relaxed") is True}
    verdict = _native.ask("check_crew", request | {"problem": problem._for_native()})
    actual = verdict["objective"]
    claimed = actual if objective is None else objective
    return Report(verdict["violations"] or compare_claims(claimed, number(plan, "bound", place), actual), actual)


def replay(problem: Problem, shifts: Iterable[Mapping[str, Any]], place: str) -> tuple[Shift, ...]:
    """Give shifts their costs, minutes and activities, whether they are legal or not."""
    request = {"shifts": [native_shift(entry, position, place) for position, entry in enumerate(shifts, 1)]}
    try:
        reply = _native.ask("replay_crew", request | {"problem": problem._for_native()})
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(map(Shift._from_native, reply["shifts"]))
