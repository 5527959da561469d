"""What a problem says of a plan that was read back."""

import dataclasses
from collections import Counter

from scfsolver._report import Report
from scfsolver.crew import _check
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift


def judge(problem: Problem, plan: StoredPlan) -> Report:
    return _check.check_plan(problem, plan.to_json(), plan.place)


def left_out(problem: Problem, plan: StoredPlan) -> int:
    """Count the tasks that lack a driver. A sheet does not list them."""
    if plan.document is not None and "uncovered" in plan.document:
        return len(plan.uncovered)
    drivers = Counter(task for shift in plan.shifts for task in shift.driven)
    return sum(drivers[task.name] < task.drivers for task in problem.tasks)


def figured(problem: Problem, plan: StoredPlan) -> StoredPlan:
    """Return the plan with its figures worked out from the rules."""
    replayed = _check.replay(problem, [shift.decisions() for shift in plan.shifts], plan.place)
    shifts = (StoredShift.from_json(shift._to_dict(with_flow=False), 0, plan.place) for shift in replayed)
    return dataclasses.replace(plan, shifts=tuple(shifts))
