"""Tasks and groups, and how rows become them."""

import re
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import TypeVar

from scfsolver._errors import suggestion
from scfsolver.crew._table import Columns, Row

TASK_COLUMNS = Columns(("task", "from", "departure", "to", "arrival"), ("vehicle", "skill"), ("drivers", "rideable"))
GROUP_COLUMNS = Columns(
    ("group", "depot", "shift_cost", "minute_cost"), ("skills", "max_shifts"), ("min_shifts", "max_average_work")
)

MAX_MINUTES = 1_000_000
_MAX_NUMBER = 1e9
_CLOCK = re.compile(r"(\d{1,4}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@dataclass(frozen=True, kw_only=True)
class Task:
    """A piece of driving. Times are minutes from the start of the service day."""

    name: str
    vehicle: str
    origin: str
    departure: int
    destination: str
    arrival: int
    skills: tuple[str, ...]


@dataclass(frozen=True, kw_only=True)
class Group:
    """Interchangeable drivers at one depot."""

    name: str
    depot: str
    skills: tuple[str, ...]
    shift_cost: float
    minute_cost: float
    max_shifts: int | None


def _required(row: Row, column: str) -> str:
    if not row.cells[column]:
        raise row.fault(f"{column} is blank")
    return row.cells[column]


def _minutes(row: Row, column: str) -> int:
    text = _required(row, column)
    if not (match := _CLOCK.fullmatch(text)):
        raise row.fault(f"{column} {text!r} is not a time such as 05:07 or 25:30")
    if int(match[3] or 0):
        raise row.fault(f"{column} {text!r} is not a whole minute")
    return 60 * int(match[1]) + int(match[2])


def _number(row: Row, column: str) -> float:
    text = _required(row, column)
    if row.decimal_comma and _GROUPED.fullmatch(text):
        raise row.fault(f"{column} {text!r} is ambiguous: write it without a thousands mark, or with a fourth decimal")
    plain = text.replace(",", ".") if row.decimal_comma else text
    if not _NUMBER.fullmatch(plain) or not 0 <= float(plain) <= _MAX_NUMBER:
        raise row.fault(f"{column} {text!r} is not a number from 0 to {_MAX_NUMBER:.0f}")
    return float(plain)


def _skills(row: Row, column: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row.cells.get(column, "").split("|"))))


def _task(row: Row) -> Task:
    task = Task(
        name=_required(row, "task"),
        vehicle=row.cells.get("vehicle", ""),
        origin=_required(row, "from"),
        departure=_minutes(row, "departure"),
        destination=_required(row, "to"),
        arrival=_minutes(row, "arrival"),
        skills=_skills(row, "skill"),
    )
    if task.arrival < task.departure:
        hint = " (past midnight, count on from 24:00)" if task.departure - task.arrival > 12 * 60 else ""
        raise row.fault(
            f"the arrival {row.cells['arrival']} of task {task.name} is before its departure "
            f"{row.cells['departure']}{hint}"
        )
    return task


def _group(row: Row, stations: Collection[str]) -> Group:
    most = _number(row, "max_shifts") if row.cells.get("max_shifts") else None
    if most is not None and not most.is_integer():
        raise row.fault(f"max_shifts {row.cells['max_shifts']!r} is not a whole number")
    depot = _required(row, "depot")
    if stations and depot not in stations:
        raise row.fault(f"unknown depot {depot!r}: no task starts or ends there{suggestion(depot, stations)}")
    return Group(
        name=_required(row, "group"),
        depot=depot,
        skills=_skills(row, "skills"),
        shift_cost=_number(row, "shift_cost"),
        minute_cost=_number(row, "minute_cost"),
        max_shifts=None if most is None else int(most),
    )


_Record = TypeVar("_Record", Task, Group)


def _distinct(rows: Iterable[Row], kind: str, convert: Callable[[Row], _Record]) -> tuple[_Record, ...]:
    first: dict[str, Row] = {}
    records = []
    for row in rows:
        records.append(record := convert(row))
        if first.setdefault(record.name, row) is not row:
            raise row.fault(f"{kind} {record.name} is already at {first[record.name].place.rpartition(', ')[2]}")
    return tuple(records)


def parse_tasks(rows: Iterable[Row]) -> tuple[Task, ...]:
    return _distinct(rows, "task", _task)


def parse_groups(rows: Iterable[Row], stations: Collection[str]) -> tuple[Group, ...]:
    return _distinct(rows, "group", lambda row: _group(row, stations))
