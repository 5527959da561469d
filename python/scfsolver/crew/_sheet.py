"""Reading shifts.csv or shifts.xlsx, as a planner made or edited it."""

import dataclasses
from collections.abc import Mapping, Sequence
from itertools import groupby
from pathlib import Path

from scfsolver._errors import InputError, suggestion
from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns, column_name
from scfsolver.crew._faults import Faults
from scfsolver.crew._names import Known, without_points
from scfsolver.crew._problem import Problem
from scfsolver.crew._records import Task
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._table import Row, read_table
from scfsolver.crew._workbook import Workbook, is_workbook

PAID, COST = "shift_paid_minutes", "shift_total_cost"
DECISIONS = ("shift", "group", "task", "role", "locked")
FOR_THE_READER = (
    *("depot", "vehicle", "from", "departure", "to", "arrival"),
    *("shift_start", "shift_end", PAID, COST, "shift_pay", "rest_after"),
)

_COLUMNS = Columns(("shift", "group", "task"), ("role", "locked"), ("flow", *FOR_THE_READER), line_breaks=True)
_RIDES = dict.fromkeys(("", "drive", "driver"), False) | dict.fromkeys(("ride", "passenger"), True)


def _rides(row: Row) -> bool:
    role = row.cells.get("role", "")
    if role.casefold() not in _RIDES:
        raise row.fault(f"role {role!r} is neither drive nor ride{suggestion(role, ('drive', 'ride'))}")
    return _RIDES[role.casefold()]


def _filled(rows: Sequence[Row], column: str) -> list[Row]:
    return [row for row in rows if row.cells.get(column)]


def _agreed(rows: Sequence[Row], column: str, values: Sequence[object]) -> None:
    for row, value in zip(rows, values, strict=True):
        if value != values[0]:
            other = f"{rows[0].cells[column]!r} at {rows[0].place.rpartition(', ')[2]}"
            raise row.fault(f"shift {row.cells['shift']} has {column} {row.cells[column]!r} here, and {other}")


def _as_written(rows: Sequence[Row], column: str) -> str | None:
    """Return a reader's column, unless the rows differ in it, as they do once one has been added or moved."""
    values = {row.cells.get(column) for row in rows}
    return values.pop() or None if len(values) == 1 else None


def _figure(rows: Sequence[Row], column: str) -> float | None:
    try:
        return cells.number(rows[0], column, most=1e18) if _as_written(rows, column) else None
    except InputError:  # a column for the reader must not stop a check
        return None


def in_order(tasks: list[Task]) -> list[Task]:
    """Sort by time, and tasks that take no time at the same minute by the stations that link them."""
    ordered: list[Task] = []
    times = lambda task: (task.departure, task.arrival)  # noqa: E731
    for (departure, arrival), run in groupby(sorted(tasks, key=times), times):
        rest = list(run)
        while rest and departure == arrival:
            reached = {task.destination for task in rest if task.origin != task.destination}
            ordered.append(min(rest, key=lambda task: (task.origin in reached, task.origin != task.destination)))
            rest.remove(ordered[-1])
        ordered += rest
    return ordered


def _shift(name: str, rows: list[Row], tasks: Mapping[str, Task]) -> StoredShift:
    groups, locks = _filled(rows, "group") or rows, _filled(rows, "locked")
    _agreed(groups, "group", [cells.required(row, "group") for row in groups])
    _agreed(locks, "locked", locked := [cells.truth(row, "locked") for row in locks])
    rides: dict[str, bool] = {}
    for row in rows:
        if row.cells["task"] in rides:
            raise row.fault(f"shift {name} has task {row.cells['task']} twice")
        rides[row.cells["task"]] = _rides(row)
    order = [task.name for task in in_order([tasks[task] for task in rides if task in tasks])]
    order += [task for task in rides if task not in tasks]
    return StoredShift(
        id=name,
        group=groups[0].cells["group"],
        tasks=tuple(order),
        rides=tuple(task for task in order if rides[task]),
        locked=any(locked),
        depot=_as_written(rows, "depot"),
        cost=_figure(rows, COST),
        paid=_figure(rows, PAID),
    )


def _rows(path: Path, faults: Faults) -> list[Row]:
    if is_workbook(path):
        book = Workbook(path)
        return book.rows(column_name(book.titles[0]) if len(book.titles) == 1 else "shifts", _COLUMNS, faults)
    return read_table(path, _COLUMNS, faults)


def _with_names_as_meant(rows: list[Row], problem: Problem | None) -> list[Row]:
    """A spreadsheet may have saved the task 42 as 42.0, and the task 007 as 7."""
    written = {column: {row.cells.get(column, "") for row in rows} for column in ("shift", "task", "group", "depot")}
    meant = {column: without_points(names, unique=True) for column, names in written.items()}
    if problem is not None:
        known = {
            "task": Known({task.name for task in problem.tasks}),
            "group": Known({group.name for group in problem.groups}),
            "depot": Known({group.depot for group in problem.groups}),
        }
        meant |= {column: {name: known[column].meant(name) for name in written[column]} for column in known}
    return [
        dataclasses.replace(row, cells={key: meant.get(key, {}).get(text, text) for key, text in row.cells.items()})
        for row in rows
    ]


def read_sheet(path: Path, problem: Problem | None, *, untouched: bool = False) -> StoredPlan:
    """Read the shifts, with their tasks in order if there is a problem.

    A sheet that is `untouched` since it was written has its names exactly.
    """
    tasks = {task.name: task for task in problem.tasks} if problem else {}
    faults, members, shifts = Faults(), dict[str, list[Row]](), []
    rows = _rows(path, faults) if untouched else _with_names_as_meant(_rows(path, faults), problem)
    if _filled(rows, "flow"):
        raise InputError(f"{path}: its flow column shows a relaxation, which is no plan to edit; use its JSON")
    for row in faults.until_many(rows):
        with faults.noting():
            cells.required(row, "task")
            _rides(row)
            members.setdefault(cells.required(row, "shift"), []).append(row)
    for name in faults.until_many(members):
        with faults.noting():
            shifts.append(_shift(name, members[name], tasks))
    faults.raise_any()
    return StoredPlan(place=str(path), shifts=tuple(shifts), doubts=tuple(faults.doubts))
