"""Writing a plan for its readers."""

import json
import os
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver.crew import _export, _folder, _page
from scfsolver.crew._load import AnyPlan, load
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan

_TITLE = "Crew plan"


def _solved(plan: AnyPlan, problem: Problem | None) -> StoredPlan:
    if not isinstance(problem, Problem | None):
        raise InputError(f"a crew Problem is needed, as from crew.read, and this is a {type(problem).__name__}")
    stored = load(plan, problem)
    if stored.document is None or any(not shift.activities or shift.cost is None for shift in stored.shifts):
        raise InputError(f"{stored.place}: a solver's result is needed, with each shift's cost and activities")
    if problem is not None:
        used = {task for shift in stored.shifts for task in shift.tasks}
        if unknown := used - {task.name for task in problem.tasks}:
            raise InputError(f"{stored.place} is for another problem: this one has no task {min(unknown)!r}")
    return stored


def report(plan: AnyPlan, *, problem: Problem | None = None, title: str = _TITLE) -> str:
    """Return one self-contained HTML page on a Plan, its JSON, or the path of that.

    With the problem, the page also has the tasks' vehicles and x_ columns, and the times of uncovered tasks.
    """
    return _page.render(_solved(plan, problem), problem, title)


def write(problem: Problem, plan: AnyPlan, folder: str | os.PathLike[str], *, title: str = _TITLE) -> None:
    """Write plan.json, shifts.csv, shifts.xlsx and report.html, each atomically, in a folder that need not exist.

    A sheet that was edited there is first renamed, with a warning. So is an earlier plan, if this one has no shifts.
    """
    if not isinstance(problem, Problem):
        raise InputError(f"a crew Problem is needed first, and this is a {type(problem).__name__}")
    stored, target = _solved(plan, problem), Path(folder)
    _folder.require_writable_folder(target)
    target.mkdir(parents=True, exist_ok=True)
    result = target / _folder.RESULT
    content = json.dumps(dict(stored.to_json()), allow_nan=False) + "\n"
    for sheet in _folder.touched_sheets(target):
        _folder.keep(sheet, "was edited")
    if not stored.found and _holds_a_plan(result):
        _folder.keep(result, "holds a plan, and this run found none")
    _folder.put(result, content.encode())  # first, since the others can be made from it
    _folder.put(target / _folder.REPORT, _page.render(stored, problem, title).encode(errors="replace"))
    table = _export.shift_table(stored, problem)
    sheets = {_folder.CSV: _export.as_csv(table), _folder.WORKBOOK: _export.as_workbook(table, stored)}
    _folder.put_sheets(target, sheets)


def _holds_a_plan(result: Path) -> bool:
    try:
        return result.is_file() and load(result, None).found
    except InputError:
        return False
