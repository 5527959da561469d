"""The report on a plan: one HTML page that needs nothing else."""

import base64
import hashlib
import math
from collections import Counter
from collections.abc import Collection, Mapping
from importlib import resources
from typing import Any

from scfsolver._version import __version__
from scfsolver.crew._costs import pay_by_item
from scfsolver.crew._figures import amount, counted, duration
from scfsolver.crew._page import charts
from scfsolver.crew._problem import Problem
from scfsolver.crew._records import Task
from scfsolver.crew._stored import StoredPlan, StoredShift, grouped, totals
from scfsolver.crew._times import clock

_STOPS = {
    "finished": "The search finished",
    "gap": "The search reached the gap that was asked for",
    "time_limit": "The search reached its time limit",
    "interrupted": "The search was interrupted",
    "callback": "The search was stopped by the program that ran it",
}


def _file(name: str) -> str:
    return resources.files(__name__).joinpath(name).read_text(encoding="utf-8")


def _sums(shifts: Collection[StoredShift]) -> dict[str, Any]:
    def minutes(*kinds: str) -> float:
        return sum(shift.flow * shift.minutes(*kinds) for shift in shifts)

    sums = vars(totals(shifts)) | {"driving": minutes("drive"), "riding": minutes("ride", "travel")}
    return sums | {"share": sums["driving"] / sums["paid"] if sums["paid"] else 0}


def _gap(plan: StoredPlan) -> str | None:
    """Round the gap up, so that what the page says of it stays proven."""
    gap = plan.figure("gap")
    return None if gap is None else f"{math.ceil(round(gap * 1e4, 6)) / 100:g}%"


def _timeline(shifts: Collection[StoredShift], tasks: Mapping[str, Task]) -> dict[str, Any]:
    """Return what report.js draws, with every text stored once and named by its number."""
    texts = {"": 0}

    def text(value: str | None) -> int:
        return texts.setdefault(value or "", len(texts))

    def about(name: str | None) -> list[int]:
        task = tasks.get(name or "")
        return [text(task.vehicle), *(text(task.extra.get(column)) for column in extras)] if task else []

    def row(shift: StoredShift) -> dict[str, Any]:
        parts = [
            [p.start, p.end, *map(text, (p.kind, p.task or p.pause, p.origin, p.destination)), *about(p.task)]
            for p in shift.activities
        ]
        pay = [[text(p.item), text(duration(p.minutes) if p.minutes else ""), amount(p.cost)] for p in shift.pay]
        figures = {"paid": duration(shift.paid or 0), "cost": amount(shift.cost or 0), "flow": shift.flow}
        return {"id": shift.id, "locked": shift.locked, "parts": parts, "pay": pay, **figures}

    extras = list(dict.fromkeys(column for task in tasks.values() for column in task.extra))
    groups = [
        {"depot": depot, "name": name, "shifts": [row(s) for s in sorted(members, key=lambda s: s.activities[0].start)]}
        for depot, local in grouped(shifts, "depot").items()
        for name, members in grouped(local, "group").items()
    ]
    columns = ["Vehicle", *(column.removeprefix("x_") for column in extras)] if tasks else []
    return {"groups": groups, "texts": list(texts), "columns": columns}


def render(plan: StoredPlan, problem: Problem | None, title: str) -> str:
    import jinja2

    document = plan.to_json()
    tasks = {task.name: task for task in problem.tasks} if problem else {}
    script = _file("report.js")
    environment = jinja2.Environment(
        autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.filters.update(amount=amount, clock=clock, counted=counted, duration=duration)
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment.from_string(_file("report.html")).render(
        title=title,
        version=__version__,
        style=_file("report.css"),
        script=script,
        script_hash=base64.b64encode(hashlib.sha256(script.encode()).digest()).decode(),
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
        timeline=_timeline(plan.shifts, tasks),
    )
