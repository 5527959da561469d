"""Tasks, groups and travel, and how rows become them."""

import functools
import re
from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar

from scfsolver._errors import InputError, suggestion
from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns
from scfsolver.crew._faults import Faults
from scfsolver.crew._rules import KEYS
from scfsolver.crew._table import Row
from scfsolver.crew._times import DAY, Times, clock

_COUNT, _AMOUNT = re.compile(r"\d\d?([.,]0+)?").fullmatch, re.compile(r"\d[\d.,:]*( ?(h|min)\w*)?").fullmatch

TASK_COLUMNS = Columns(
    ("task", "from", "departure", "to", "arrival"),
    ("vehicle", "skill"),
    settings={"drivers": _COUNT, "rideable": cells.is_truth},
    aliases={"crew_size": "drivers", "qualification": "skill", "qualifications": "skill"},
    x_effect="its values are copied into the shifts and the report, for all their readers to see",
)
GROUP_COLUMNS = Columns(
    ("group", "depot", "shift_cost", "minute_cost"),
    ("skills", "max_shifts"),
    settings={"min_shifts": _AMOUNT, "max_average_work": _AMOUNT},
    aliases={
        **dict.fromkeys(("max", "maximum", "max_drivers", "max_duties"), "max_shifts"),
        **dict.fromkeys(("min", "minimum", "min_drivers", "min_duties"), "min_shifts"),
        **dict.fromkeys(("avg_work", "mean_work", "max_avg", "max_mean"), "max_average_work"),
        **dict.fromkeys(("qualification", "qualifications"), "skills"),
    },
    elsewhere=dict.fromkeys(KEYS, "a rule: give it with the rules, for all groups or for one"),
)
TRAVEL_COLUMNS = Columns(("from", "to", "minutes"), ("cost",), aliases=dict.fromkeys(("price", "fare"), "cost"))

_MAX_DRIVERS = 100


@dataclass(frozen=True, kw_only=True)
class Task:
    """A piece of driving. Times are minutes from the start of the service day, and `extra` has the x_ columns."""

    name: str
    vehicle: str
    origin: str
    departure: int
    destination: str
    arrival: int
    skills: tuple[str, ...]
    drivers: int = 1
    rideable: bool = True
    extra: Mapping[str, str] = field(default_factory=dict, hash=False)


@dataclass(frozen=True, kw_only=True)
class Group:
    """Interchangeable drivers at one depot."""

    name: str
    depot: str
    skills: tuple[str, ...]
    shift_cost: float
    minute_cost: float
    max_shifts: int | None
    min_shifts: int | None = None
    max_average_work: float | None = None


@dataclass(frozen=True)
class Travel:
    """A taxi or a walk, in one direction."""

    origin: str
    destination: str
    minutes: int
    cost: float = 0.0


_Record = TypeVar("_Record")
_Reader = Callable[[Row, str], Any]


def _fields(row: Row, readers: Mapping[str, tuple[str, _Reader]], faults: Faults) -> dict[str, Any] | None:
    """Read each field from its column. Return None if any has a fault."""
    values = {}
    for name, (column, reader) in readers.items():
        try:
            values[name] = reader(row, column)
        except InputError as error:
            faults.add(str(error))
    return values if len(values) == len(readers) else None


def _optional(reader: _Reader, default: Any = None) -> _Reader:
    return lambda row, column: reader(row, column) if row.cells.get(column) else default


def _duration(reader: Callable[[Row, str, float], float]) -> _Reader:
    def read(row: Row, column: str) -> float:
        minutes = cells.hours_and_minutes(cells.required(row, column))
        return reader(row, column, cells.MAX_MINUTES) if minutes is None else minutes

    return read


def _cost_reader(rows: Sequence[Row], *columns: str) -> _Reader:
    return functools.partial(cells.number, mark=cells.decimal_mark(rows, *columns))


def _records(
    rows: Sequence[Row],
    readers: Mapping[str, tuple[str, _Reader]],
    build: Callable[[Row, dict[str, Any]], _Record],
    title: str,
    faults: Faults,
) -> tuple[_Record, ...]:
    """Build a record from each sound row. `title`, filled in with the cells, must differ between rows."""
    first: dict[str, Row] = {}
    records = []
    for row in faults.until_many(rows):
        values = _fields(row, readers, faults)
        name = title.format_map(row.cells)
        if first.setdefault(name, row) is not row and not name.endswith(" "):
            faults.add(f"{row.place}: {name} is already at {first[name].place.rpartition(', ')[2]}")
        elif values is not None:
            with faults.noting():
                records.append(build(row, values))
    return tuple(records)


def _task(row: Row, values: dict[str, Any]) -> Task:
    task = Task(**values, extra={name: text for name, text in row.cells.items() if name.startswith("x_")})
    if task.arrival < task.departure:
        overnight = task.departure - task.arrival > DAY / 2
        hint = f" (past midnight, count on from 24:00: {clock(task.arrival + DAY)})" if overnight else ""
        raise row.fault(
            f"the arrival {clock(task.arrival)} of task {task.name} is before its departure "
            f"{clock(task.departure)}{hint}"
        )
    return task


def parse_tasks(rows: Sequence[Row], faults: Faults) -> tuple[Task, ...]:
    times = Times(row.cells[column] for row in rows for column in ("departure", "arrival"))
    readers: dict[str, tuple[str, _Reader]] = {
        "name": ("task", cells.required),
        "vehicle": ("vehicle", _optional(cells.required, "")),
        "origin": ("from", cells.required),
        "departure": ("departure", times.minutes),
        "destination": ("to", cells.required),
        "arrival": ("arrival", times.minutes),
        "skills": ("skill", cells.names),
        "drivers": ("drivers", _optional(lambda row, column: cells.whole(row, column, _MAX_DRIVERS), 1)),
        "rideable": ("rideable", _optional(cells.truth, True)),
    }
    return _records(rows, readers, _task, "task {task}", faults)


def _group(row: Row, values: dict[str, Any]) -> Group:
    group = Group(**values)
    if group.max_shifts is not None and (group.min_shifts or 0) > group.max_shifts:
        raise row.fault(f"min_shifts {group.min_shifts} is more than max_shifts {group.max_shifts}")
    return group


def parse_groups(rows: Sequence[Row], stations: Collection[str], faults: Faults) -> tuple[Group, ...]:
    def depot(row: Row, column: str) -> str:
        if (name := cells.required(row, column)) not in stations and stations:
            raise row.fault(f"unknown depot {name!r}: no task starts or ends there{suggestion(name, stations)}")
        return name

    cost = _cost_reader(rows, "shift_cost", "minute_cost")
    readers: dict[str, tuple[str, _Reader]] = {
        "name": ("group", cells.required),
        "depot": ("depot", depot),
        "skills": ("skills", cells.names),
        "shift_cost": ("shift_cost", cost),
        "minute_cost": ("minute_cost", cost),
        "max_shifts": ("max_shifts", _optional(cells.whole)),
        "min_shifts": ("min_shifts", _optional(cells.whole)),
        "max_average_work": ("max_average_work", _optional(_duration(cells.number))),
    }
    return _records(rows, readers, _group, "group {group}", faults)


def _travel(row: Row, values: dict[str, Any]) -> Travel:
    if (travel := Travel(**values)).origin == travel.destination:
        raise row.fault(f"from and to are both {travel.origin!r}; a change within a station takes min_transfer")
    return travel


def parse_travel(rows: Sequence[Row], faults: Faults) -> tuple[Travel, ...]:
    cost = _cost_reader(rows, "cost")
    readers: dict[str, tuple[str, _Reader]] = {
        "origin": ("from", cells.required),
        "destination": ("to", cells.required),
        "minutes": ("minutes", _duration(cells.whole)),
        "cost": ("cost", _optional(cost, 0.0)),
    }
    return _records(rows, readers, _travel, "travel from {from!r} to {to!r}", faults)
