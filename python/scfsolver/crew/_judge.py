"""What a problem says of a plan that was read back."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

from scfsolver._claims import NO_SOLUTION, agree, exceeds, false_claims
from scfsolver._documents import flag, number
from scfsolver._report import Report
from scfsolver.crew import _check
from scfsolver.crew._costs import Effect, PayItem
from scfsolver.crew._plan import FIGURES, Activity, Shift
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._times import clock

_FLOW_TOLERANCE = 1e-6


def judge(problem: Problem, plan: StoredPlan) -> Report:
    """Replay the rules on every shift, and then hold each of the plan's claims against what that gives."""
    if plan.document is not None and "objective" in plan.document and not plan.found:
        return Report([NO_SOLUTION])
    listed = plan.document is not None and "uncovered" in plan.document
    report = _check.check_rules(problem, plan, plan.uncovered if listed else None)
    if report:
        violations = list(_false_claims(problem, plan, report.objective or 0.0))
    else:
        violations = [*_check.retimed(problem, plan), *report.violations]
    if plan.mixed:
        violations = [f"{plan.mixed}; name the file that counts", *violations]
    return Report(violations, report.objective)


def _false_claims(problem: Problem, plan: StoredPlan, objective: float) -> Iterator[str]:
    if (document := plan.document) is None:
        return
    yield from false_claims(document, plan.place, objective)
    if replan := plan.replan:
        charged = objective + replan.cost * replan.changed
        yield from (f"replan: {claim}" for claim in false_claims(vars(replan), plan.place, charged))
        if replan.kept > len(plan.shifts):
            yield f"replan: {replan.kept:g} shifts are given as kept, and the plan has {len(plan.shifts)}"
    bounds = (number(event, "bound", f"{plan.place}, history") for event in plan.history)
    reached = max((bound for bound in bounds if bound is not None), default=None)
    bound = replan.bound if replan else plan.figure("bound")  # the history is of what was minimised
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
    replayed, effects = _check.replay(problem, plan.shifts, plan.place)
    for entry, shift, real in zip(document["shifts"], plan.shifts, replayed, strict=True):
        if wrong := list(_false_figures(entry, shift, real, plan)):
            yield f"shift {shift.id}: {'; '.join(wrong)}"
    yield from _false_effects(plan, effects)


def _repeated(names: list[str]) -> list[str]:
    return [name for name, count in Counter(names).items() if count > 1]


def _agree(stated: Effect | PayItem, real: Effect | PayItem) -> bool:
    pairs = ((value, getattr(real, name)) for name, value in vars(stated).items() if name != "price")
    return all(a == b or (isinstance(a, float) and b is not None and agree(a, b)) for a, b in pairs)


def _itemised(pay: tuple[PayItem, ...]) -> str:
    return ", ".join(f"{part.item} {part.cost:.15g} for {part.minutes:.15g} minutes" for part in pay) or "nothing"


def _false_effects(plan: StoredPlan, effects: list[Effect]) -> Iterator[str]:
    """A plan may be checked under other rules than its own, of which it claims nothing. Prices need a solve."""

    def bound(effect: Effect) -> tuple[object, ...]:
        return effect.rule, effect.kind, effect.scope, effect.bound, effect.limit

    def figures(effect: Effect) -> str:
        return f"reached {_shown(effect.reached)}, shifts {effect.shifts:g}, binding {effect.binding:g}"

    actual = defaultdict(list)
    for effect in effects:
        if effect.kind == "limit" or not plan.relaxed:  # a replay counts whole shifts
            actual[bound(effect)].append(effect)
    for stated in plan.rules:
        if (same := actual[bound(stated)]) and not any(_agree(stated, real) for real in same):
            yield f"rule {stated._title} is given as {figures(stated)}, and is really {figures(same[0])}"


def _shown(value: float | None) -> str:
    return "none" if value is None else f"{value:.15g}"


def _described(part: Activity | None) -> str:
    if part is None:
        return "none"
    places = f"from {part.origin} {clock(part.start)} to {part.destination} {clock(part.end)}"
    return " ".join(filter(None, [part.kind, part.task, part.pause, places]))


def _false_figures(entry: Mapping[str, Any], shift: StoredShift, real: Shift, plan: StoredPlan) -> Iterator[str]:
    for name in ("cost", *FIGURES):
        stated, actual = number(entry, name, f"{plan.place}, shift {shift.id}"), getattr(real, name)
        if stated is not None and not agree(stated, actual):
            yield f"{name} is given as {stated:.15g}, and is really {actual:.15g}"
    if not plan.relaxed and shift.flow != 1:
        yield f"flow is given as {shift.flow:.15g}, and the plan is no relaxation"
    if "depot" in entry and entry["depot"] != real.depot:
        yield f"depot is given as {entry['depot']}, and is really {real.depot}"
    if "pay" in entry and not (len(shift.pay) == len(real.pay) and all(map(_agree, shift.pay, real.pay))):
        yield f"pay is given as {_itemised(shift.pay)}, and is really {_itemised(real.pay)}"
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
    tasks, depots = {task.name for task in problem.tasks}, {group.name: group.depot for group in problem.groups}
    shifts = [dataclasses.replace(shift, depot=depots.get(shift.group, shift.depot)) for shift in plan.shifts]
    known = [k for k, shift in enumerate(shifts) if shift.tasks and shift.group in depots and tasks >= set(shift.tasks)]
    replayed, effects = _check.replay(problem, [shifts[k] for k in known], plan.place)
    for k, real in zip(known, replayed, strict=True):
        figures = {name: getattr(real, name) for name in ("cost", "paid", "pay", "activities")}
        shifts[k] = dataclasses.replace(shifts[k], **figures, flow=shifts[k].flow if plan.relaxed else 1.0)
    priced = {dataclasses.replace(effect, price=None): effect for effect in plan.rules}  # only a solve has prices
    rules = plan.rules if plan.relaxed else tuple(priced.get(effect, effect) for effect in effects)
    return dataclasses.replace(plan, shifts=tuple(shifts), rules=rules)
