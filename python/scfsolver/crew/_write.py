"""Writing a plan for its readers."""

import datetime
import json
import numbers
import os
import warnings
from collections.abc import Iterable

from scfsolver._errors import InputError, InputWarning
from scfsolver._files import AnyPath, as_path
from scfsolver.crew import _export, _folder
from scfsolver.crew._load import AnyPlan, load
from scfsolver.crew._page import cards as cards_page
from scfsolver.crew._page import report as report_page
from scfsolver.crew._problem import Problem, require_problem
from scfsolver.crew._replace import replace_files
from scfsolver.crew._stored import StoredPlan
from scfsolver.crew._tods import as_tods

_TITLE = "Crew plan"


def _solved(plan: AnyPlan, problem: Problem | None) -> StoredPlan:
    stored = load(plan, problem)
    if stored.document is None or any(not shift.activities or shift.cost is None for shift in stored.listed):
        raise InputError(f"{stored.place}: a solver's result is needed, with each shift's cost and activities")
    if problem is not None:
        used = {task for shift in stored.listed for task in shift.tasks}
        if unknown := used - {task.name for task in problem.tasks}:
            raise InputError(f"{stored.place} is for another problem: this one has no task {min(unknown)!r}")
    return stored


def _title(title: object) -> str:
    if not isinstance(title, str | numbers.Number | datetime.date | os.PathLike | None):
        raise InputError(f"title must be text, and this is a {type(title).__name__}")
    return _TITLE if title is None else str(title)


def report(plan: AnyPlan, *, problem: Problem | None = None, title: str = _TITLE) -> str:
    """Return one self-contained HTML page on a Plan, its JSON, or the path of that.

    With the problem, the page also has the vehicles, the x_ columns, and exact remedies for uncovered tasks.
    """
    if problem is not None:
        require_problem(problem)
    return report_page.render(_solved(plan, problem), problem, _title(title))


def cards(problem: Problem, plan: AnyPlan, *, title: str = _TITLE, card_columns: Iterable[str] = ()) -> str:
    """Return one self-contained HTML file that prints a page for each shift, to hand to its driver.

    It has no costs, and of the tasks' x_ columns only the `card_columns`.
    """
    require_problem(problem)
    return cards_page.render(_solved(plan, problem), problem, _title(title), card_columns)


def write(
    problem: Problem, plan: AnyPlan, folder: AnyPath, *, title: str = _TITLE, card_columns: Iterable[str] = ()
) -> None:
    """Write plan.json, the sheets, the report and the cards, all or none, in a folder that need not exist.

    A problem that was made from a feed also gets run_events.txt and its supplements.
    A file that was edited there is first renamed, with a warning. So is an earlier plan that this one cannot stand in
    for, since it is no plan, is a relaxation, or lacks its locks.
    """
    require_problem(problem)
    stored, target = _solved(plan, problem), as_path(folder, "folder")
    _folder.require_writable_folder(target)
    try:
        result = json.dumps(dict(stored.to_json()), allow_nan=False) + "\n"
    except (TypeError, ValueError) as error:
        raise InputError(f"{stored.place} cannot be written as JSON: {error}") from None
    table = _export.shift_table(stored, problem)
    files = {
        _folder.RESULT: result.encode(),
        _folder.CSV: _export.as_csv(table),
        _folder.WORKBOOK: _export.as_workbook(table, stored, problem),
        _folder.REPORT: report_page.render(stored, problem, _title(title)).encode(errors="replace"),
        _folder.CARDS: cards_page.render(stored, problem, _title(title), card_columns).encode(errors="replace"),
    }
    runs, doubts = as_tods(stored, problem)
    replace_files(target, files | runs, stored)
    for doubt in doubts:
        warnings.warn(doubt, InputWarning, stacklevel=2)
