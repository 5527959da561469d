"""Asking Go's checker about shifts."""

from collections.abc import Iterable

from scfsolver import _native
from scfsolver._errors import InputError
from scfsolver._report import Report
from scfsolver.crew._plan import Shift, Uncovered
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift


def check_rules(problem: Problem, plan: StoredPlan, uncovered: Iterable[Uncovered] | None) -> Report:
    """Replay the rules on every shift. None stands for whichever tasks no shift can drive."""
    request = {
        "problem": problem._for_native(),
        "shifts": [shift.for_native() for shift in plan.shifts],
        "uncovered": None if uncovered is None else [{"task": entry.task} for entry in uncovered],
        "relaxed": plan.relaxed,
    }
    verdict = _native.ask("check_crew", request)
    return Report(verdict["violations"], verdict["objective"])


def replay(problem: Problem, shifts: Iterable[StoredShift], place: str) -> tuple[Shift, ...]:
    """Give shifts their costs, minutes and activities, whether they are legal or not."""
    request = {"problem": problem._for_native(), "shifts": [shift.for_native() for shift in shifts]}
    try:
        reply = _native.ask("replay_crew", request)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(map(Shift._from_native, reply["shifts"]))
