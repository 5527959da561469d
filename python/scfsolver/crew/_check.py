"""Asking Go's checker about shifts."""

import dataclasses
from collections.abc import Iterable, Iterator, Sequence

from scfsolver import _native
from scfsolver._errors import InputError, suggestion
from scfsolver._report import Report
from scfsolver.crew._costs import Effect
from scfsolver.crew._figures import counted, some
from scfsolver.crew._plan import Shift, Uncovered
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._times import clock

_MOST_SLIPS = 3


def check_rules(problem: Problem, plan: StoredPlan, uncovered: Iterable[Uncovered] | None) -> Report:
    """Replay the rules on every shift. None stands for whichever tasks no shift can drive."""
    shifts, lost = _without_unknown(problem, plan.shifts)
    request = {
        "problem": problem._for_native(),
        "shifts": [shift.for_native() for shift in shifts],
        "uncovered": None if uncovered is None else [{"task": entry.task} for entry in uncovered],
        "relaxed": plan.relaxed,
    }
    verdict = _native.ask("check_crew", request)
    return Report(lost + verdict["violations"], verdict["objective"])


def _without_unknown(problem: Problem, shifts: Sequence[StoredShift]) -> tuple[list[StoredShift], list[str]]:
    """Return what is left of the shifts under today's timetable, and name each that has lost something."""
    tasks, groups = {task.name for task in problem.tasks}, {group.name for group in problem.groups}
    strangers = {task for shift in shifts for task in shift.tasks} - tasks
    # Among many, they are cancelled and not mistyped.
    hints = {task: suggestion(task, tasks) for task in strangers} if len(strangers) <= _MOST_SLIPS else {}
    whole, remnants, lost = [], [], []
    for shift in shifts:
        if shift.group not in groups:
            lost.append(f"shift {shift.id} has the unknown group {shift.group}{suggestion(shift.group, groups)}")
        elif gone := [task for task in shift.tasks if task in strangers]:
            said = f"shift {shift.id} has {counted(len(gone), 'task')} that the timetable lacks"
            lost.append(f"{said}: {some(gone)}{hints.get(gone[0], '')}")
            rest, rides = (tuple(task for task in own if task not in strangers) for own in (shift.tasks, shift.rides))
            remnants += [dataclasses.replace(shift, id=f"{shift.id} (what remains)", tasks=rest, rides=rides)] * bool(
                rest
            )
        else:
            whole.append(shift)
    return whole + remnants, lost  # the checker lists only its first faults, and the remnants are named already


def retimed(problem: Problem, plan: StoredPlan) -> Iterator[str]:
    """Name the shifts whose activities show a task at another time than the timetable does."""
    today = {task.name: (task.departure, task.arrival) for task in problem.tasks}
    for shift in plan.shifts:
        before = {part.task: (part.start, part.end) for part in shift.activities if part.task in today}
        moved = [
            f"{task} from {'-'.join(map(clock, times))} to {'-'.join(map(clock, today[task]))}"
            for task, times in before.items()
            if task and times != today[task]
        ]
        if moved:
            yield f"shift {shift.id} has {counted(len(moved), 'retimed task')}: {some(moved)}"


def replay(problem: Problem, shifts: Iterable[StoredShift], place: str) -> tuple[tuple[Shift, ...], list[Effect]]:
    """Give shifts their costs, minutes and activities, whether they are legal or not, and tell which rules bind."""
    request = {"problem": problem._for_native(), "shifts": [shift.for_native() for shift in shifts]}
    try:
        reply = _native.ask("replay_crew", request)
    except InputError as error:
        raise InputError(f"{place}: {error}") from None
    return tuple(map(Shift._from_native, reply["shifts"])), [Effect(**entry) for entry in reply["rules"]]
