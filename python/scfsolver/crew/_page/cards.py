"""Duty cards: a printed page for each shift, with what its driver needs and no costs."""

from collections.abc import Iterable

from scfsolver._errors import InputError, suggestion
from scfsolver.crew._page import template
from scfsolver.crew._page.measures import measured
from scfsolver.crew._page.reliefs import Reliefs
from scfsolver.crew._plan import Activity
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, alphabetical
from scfsolver.crew._times import DAY

_LONG_WAIT = 20  # minutes; shorter ones would only crowd the card


def _is_listed(part: Activity) -> bool:
    return part.kind != "wait" or part.end - part.start >= _LONG_WAIT


def chosen_columns(problem: Problem, names: Iterable[str]) -> list[str]:
    """Return the x_ columns that are asked for, with or without their prefix."""
    if isinstance(names, str) or not isinstance(names, Iterable):
        raise InputError(f"card_columns must be a list of x_ columns, such as ['x_train'], not {names!r}")
    known = sorted({column for task in problem.tasks for column in task.extra})
    columns = [f"x_{str(name).strip().lower().removeprefix('x_')}" for name in names]
    for column in columns:
        if column not in known:
            hint = suggestion(column, known) or f"; they have {', '.join(known) or 'no x_ columns'}"
            raise InputError(f"the cards cannot show {column!r}: the tasks have no such column{hint}")
    return list(dict.fromkeys(columns))


def render(plan: StoredPlan, problem: Problem, title: str, columns: Iterable[str]) -> str:
    tasks = {task.name: task for task in problem.tasks}
    reliefs = Reliefs(plan, tasks)
    shifts = [] if plan.relaxed else zip(plan.shifts, measured(plan, tasks)[1], strict=True)
    cards = [
        (shift, values, [line for line in reliefs.lines(shift) if _is_listed(line.part)])
        for shift, values in sorted(shifts, key=lambda pair: alphabetical(pair[0].id))
    ]
    return template.fill(
        "cards",
        ["cards"],
        title=title,
        plan=plan,
        cards=sorted(cards, key=lambda card: alphabetical(card[0].depot or "")),
        depots=sorted({shift.depot or "" for shift in plan.shifts}, key=alphabetical),
        columns=chosen_columns(problem, columns),
        has_vehicles=any(task.vehicle for task in problem.tasks),
        date=problem._feed and problem._feed.date,
        day=DAY,
    )
