"""What a problem says of a plan that was read back."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from scfsolver._claims import NO_SOLUTION, agree, exceeds, false_claims
from scfsolver._documents import field, flag, number
from scfsolver._report import Report
from scfsolver.crew import _check
from scfsolver.crew._plan import Activity, Shift
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._times import clock

_FIGURES = ("cost", "spread", "work", "driving", "paid")
_FLOW_TOLERANCE = 1e-6


def judge(problem: Problem, plan: StoredPlan) -> Report:
    """Replay the rules on every shift, and then hold each of the plan's claims against what that gives."""
    if plan.document is not None and "objective" in plan.document and not plan.found:
        return Report([NO_SOLUTION])
    listed = plan.document is not None and "uncovered" in plan.document
    report = _check.check_rules(problem, plan, plan.uncovered if listed else None)
    violations = report.violations or list(_false_claims(problem, plan, report.objective or 0.0))
    if plan.mixed:
        violations = [f"{plan.mixed}; name the file that counts", *violations]
    return Report(violations, report.objective)


def _false_claims(problem: Problem, plan: StoredPlan, objective: float) -> Iterator[str]:
    if (document := plan.document) is None:
        return
    yield from false_claims(document, plan.place, objective)
    bound, reached = plan.figure("bound"), _history_bound(document, plan.place)
    if bound is not None and reached is not None and exceeds(bound, reached):
        yield f"the bound is given as {bound:.15g}, and the search's history reaches only {reached:.15g}"
    missing = left_out(problem, plan)
    if document.get("complete") is not None and flag(document, "complete", plan.place) == bool(missing):
        yield f"complete is given as {str(bool(missing)).lower()}, and {missing} of the tasks lack a driver"
    stated, actual = plan.figure("uncovered_cost"), problem.rules.get("uncovered_cost")
    if "uncovered_cost" in document and stated != actual:
        yield f"uncovered_cost is given as {_shown(stated)}, and the rules have {_shown(actual)}"
    for task in _repeated([entry.task for entry in plan.uncovered]):
        yield f"task {task} is listed as uncovered more than once"
    for name in _repeated([str(entry["id"]) for entry in document["shifts"] if "id" in entry]):
        yield f"several shifts are called {name}"
    replayed = _check.replay(problem, plan.shifts, plan.place)
    for entry, shift, real in zip(document["shifts"], plan.shifts, replayed, strict=True):
        if wrong := list(_false_figures(entry, shift, real, plan)):
            yield f"shift {shift.id}: {'; '.join(wrong)}"


def _repeated(names: list[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _history_bound(document: Mapping[str, Any], place: str) -> float | None:
    events = field(document, "history", list, place) if "history" in document else []
    bounds = (number(event, "bound", f"{place}, history") for event in events if isinstance(event, Mapping))
    return max((bound for bound in bounds if bound is not None), default=None)


def _shown(value: float | None) -> str:
    return "none" if value is None else f"{value:.15g}"


def _described(part: Activity | None) -> str:
    if part is None:
        return "none"
    words = [part.kind, part.task, "from", part.origin, clock(part.start), "to", part.destination, clock(part.end)]
    return " ".join(filter(None, words))


def _false_figures(entry: Mapping[str, Any], shift: StoredShift, real: Shift, plan: StoredPlan) -> Iterator[str]:
    for name in _FIGURES:
        stated, actual = number(entry, name, f"{plan.place}, shift {shift.id}"), getattr(real, name)
        if stated is not None and not agree(stated, actual):
            yield f"{name} is given as {stated:.15g}, and is really {actual:.15g}"
    if not plan.relaxed and shift.flow != 1:
        yield f"flow is given as {shift.flow:.15g}, and the plan is no relaxation"
    if "depot" in entry and entry["depot"] != real.depot:
        yield f"depot is given as {entry['depot']}, and is really {real.depot}"
    pairs = itertools.zip_longest(shift.activities, real.activities) if "activities" in entry else ()
    for position, (given, due) in enumerate(pairs, 1):
        if given != due:
            yield f"activity {position} is given as {_described(given)}, and is really {_described(due)}"
            return


def left_out(problem: Problem, plan: StoredPlan) -> int:
    """Count the tasks that lack a driver, whatever the plan lists."""
    drivers: dict[str, float] = defaultdict(float)
    for shift in plan.shifts:
        for task in shift.driven:
            drivers[task] += shift.flow if plan.relaxed else 1
    return sum(drivers[task.name] < task.drivers - _FLOW_TOLERANCE for task in problem.tasks)


def figured(problem: Problem, plan: StoredPlan) -> StoredPlan:
    """Return the plan with its figures worked out from the rules. A shift with a name that is gone keeps its own."""
    tasks, groups = {task.name for task in problem.tasks}, {group.name for group in problem.groups}
    shifts = list(plan.shifts)
    known = [k for k, shift in enumerate(shifts) if shift.tasks and shift.group in groups and tasks >= set(shift.tasks)]
    for k, real in zip(known, _check.replay(problem, [shifts[k] for k in known], plan.place), strict=True):
        figures = {name: getattr(real, name) for name in ("depot", "cost", "paid", "activities")}
        shifts[k] = dataclasses.replace(shifts[k], **figures, flow=shifts[k].flow if plan.relaxed else 1.0)
    return dataclasses.replace(plan, shifts=tuple(shifts))
