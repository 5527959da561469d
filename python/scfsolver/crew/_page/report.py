"""The report on a plan."""

import math
from collections import Counter
from collections.abc import Collection
from typing import Any

from scfsolver.crew._costs import pay_by_item
from scfsolver.crew._page import charts, template
from scfsolver.crew._page.contents import contents
from scfsolver.crew._page.measures import measured
from scfsolver.crew._page.reliefs import empty_run
from scfsolver.crew._page.remedies import remedies
from scfsolver.crew._problem import Problem
from scfsolver.crew._rules import statements
from scfsolver.crew._stored import StoredPlan, StoredShift, grouped, totals

_SCRIPTS = ("elements", "model", "timeline", "sheets", "search", "rows", "lists", "views")
_LIMITED = {
    **dict.fromkeys(("max_spread", "min_spread", "max_night_spread"), "spread"),
    **dict.fromkeys(("max_work", "max_average_work"), "work"),
    "max_driving": "driving",
    "max_stretch": "stretch",
}
_STOPS = {
    "finished": "The search finished",
    "gap": "The search reached the gap that was asked for",
    "time_limit": "The search reached its time limit",
    "interrupted": "The search was interrupted",
    "callback": "The search was stopped by the program that ran it",
}


def _sums(shifts: Collection[StoredShift]) -> dict[str, Any]:
    def minutes(*kinds: str) -> float:
        return sum(shift.flow * shift.minutes(*kinds) for shift in shifts)

    sums = vars(totals(shifts)) | {"driving": minutes("drive"), "riding": minutes("ride", "travel")}
    return sums | {"share": sums["driving"] / sums["paid"] if sums["paid"] else 0}


def _gap(plan: StoredPlan) -> str | None:
    """Round the gap up, so that what the page says of it stays proven."""
    gap = plan.figure("gap")
    return None if gap is None else f"{math.ceil(round(gap * 1e4, 6)) / 100:g}%"


def _measures_of_rules(problem: Problem | None) -> dict[str, str]:
    """Return the measure that each limit is on, by the limit's name."""
    named = {
        entry.get("name", f"limit {position} ({entry['of']})"): entry["of"]
        for _, key, entries in statements(problem.rules if problem else {})
        if key == "limit"
        for position, entry in enumerate(entries, 1)
    }
    return _LIMITED | named


def render(plan: StoredPlan, problem: Problem | None, title: str) -> str:
    document = plan.to_json()
    tasks = {task.name: task for task in problem.tasks} if problem else {}
    measures, values = measured(plan, tasks)
    known = {measure.key for measure in measures}
    same = {f"{what}.break": f"{what}.any" for what in ("count", "minutes", "before", "after")}
    sorts = {rule: key if key in known else same.get(key) for rule, key in _measures_of_rules(problem).items()}
    return template.fill(
        "report",
        _SCRIPTS,
        title=title,
        plan=plan,
        tasks=tasks,
        warnings=plan.warnings or (problem.warnings if problem else ()),
        status=document.get("status"),
        explanation=document.get("explanation"),
        stop=_STOPS.get(str(document.get("stop_reason")), "The search ended"),
        seconds=plan.figure("seconds"),
        objective=plan.figure("objective"),
        bound=plan.figure("bound"),
        gap=_gap(plan),
        locked=sum(shift.locked for shift in plan.shifts),
        kinds={part.kind for shift in plan.shifts for part in shift.activities},
        pay=pay_by_item(plan.shifts),
        paid_for=Counter(item for shift in plan.shifts for item in {part.item for part in shift.pay}),
        total=_sums(plan.shifts),
        depots={depot: _sums(shifts) for depot, shifts in grouped(plan.shifts, "depot").items()},
        staffing=charts.staffing(plan.shifts),
        convergence=charts.convergence(plan),
        remedies=remedies(plan, problem),
        sorts={rule: key for rule, key in sorts.items() if key in known},
        has_vehicles=any(task.vehicle for task in tasks.values()),
        has_empty_runs=any(map(empty_run, tasks.values())),
        contents=contents(plan, tasks, measures, values),
    )
