"""The arguments of `rostering`, checked and in numbers."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Floats, Indices, as_array, floats, is_mapping, real, scalar, size, whole
from scfsolver._axes import frame_indexes, places
from scfsolver._errors import InputError, suggestion
from scfsolver.models._building import require_at_most

Request = tuple[Hashable, int, Hashable, float]

MOST_STEPS = 30_000_000  # each takes some hundred bytes
_MOST_MINUTES = 10**6
_LEAST, _MOST = ("min_minutes", "min_run", "min_rest"), ("max_minutes", "max_run", "max_weekends")
_RULES = (*_LEAST, *_MOST, "max_shifts", "days_off")


class Employee(NamedTuple):
    """A limit that was not given is infinite."""

    min_minutes: int
    min_run: int
    min_rest: int
    max_minutes: float
    max_run: float
    max_weekends: float
    max_shifts: Floats
    days_off: list[int]
    refusals: Floats  # by day and shift, what it costs in requests


class Ward(NamedTuple):
    """In `may_follow` and an employee's `refusals`, the day off follows the shifts."""

    days: int
    first_weekday: int
    shifts: tuple[Hashable, ...]
    minutes: Indices
    may_follow: NDArray[np.bool_]
    staff: dict[Hashable, Employee]
    demand: Floats
    under_penalty: Floats
    over_penalty: Floats


def checked_ward(
    tables: Mapping[str, Any], shifts: Any, staff: Any, forbidden: Any, on: Any, off: Any, first_weekday: Any
) -> Ward:
    for name, given in (("shifts", shifts), ("staff", staff)):
        if not is_mapping(given) or not given or None in given:
            raise InputError(f"{name} must be a dict by name, which is not empty and has no name None")
    numbers = {name: number for number, name in enumerate(shifts)}
    minutes = np.array([size(own, f"shifts[{name!r}]", _MOST_MINUTES) for name, own in shifts.items()])
    shape = as_array(tables["demand"], "demand").shape
    if len(shape) != 2 or not shape[0]:
        raise InputError(f"demand needs a row for each day and a column for each shift, and has the shape {shape}")
    days = shape[0]
    require_at_most(len(staff) * days * (len(shifts) + 1) ** 2, "steps", MOST_STEPS)
    may_follow = np.ones((len(shifts) + 1,) * 2, bool)
    for place, pair in _records(forbidden, "forbidden", ("shift", "next shift")):
        may_follow[tuple(_named(numbers, name, "shift", place) for name in pair)] = False
    employees = {name: _employee(rules, f"staff[{name!r}]", numbers, days) for name, rules in staff.items()}
    for name, requests in (("on_requests", on), ("off_requests", off)):
        for place, (who, day, shift, cost) in _records(requests, name, ("employee", "day", "shift", "cost")):
            is_asked = np.arange(len(shifts) + 1) == _named(numbers, shift, "shift", place)
            refusals = _named(employees, who, "employee", place).refusals[_day(day, days, place)]
            refusals += scalar(cost, f"{place}: the cost") * (is_asked if name == "off_requests" else ~is_asked)
    weekday = size(first_weekday, "first_weekday", 6)
    checked = (_table(values, name, days, list(shifts)) for name, values in tables.items())
    return Ward(days, weekday, tuple(shifts), minutes, may_follow, employees, *checked)


def _employee(rules: Any, place: str, shifts: Mapping[Hashable, int], days: int) -> Employee:
    if not is_mapping(rules):
        raise InputError(f"{place} must be a dict of rules, not a {type(rules).__name__}")
    for key in rules:
        _named(dict.fromkeys(_RULES), key, "rule", place)
    least = [whole(rules.get(key, 0), f"{place}: {key}") for key in _LEAST]
    most = [_limit(rules.get(key), f"{place}: {key}") for key in _MOST]
    if least[0] > most[0]:
        raise InputError(f"{place}: min_minutes is {least[0]}, and that is above max_minutes")
    counts, days_off = rules.get("max_shifts", {}), rules.get("days_off", ())
    if not is_mapping(counts) or not _is_list(days_off):
        raise InputError(f"{place}: max_shifts must be a dict by shift, and days_off a list of days")
    max_shifts = np.full(len(shifts), math.inf)
    for name, count in counts.items():
        max_shifts[_named(shifts, name, "shift", f"{place}: max_shifts")] = _limit(count, f"{place}: max_shifts")
    absent = [_day(day, days, f"{place}: days_off") for day in days_off]
    return Employee._make((*least, *most, max_shifts, absent, np.zeros((days, len(shifts) + 1))))


def _limit(value: Any, place: str) -> float:
    return math.inf if value is None or real(value) == math.inf else whole(value, place)


def _day(value: Any, days: int, place: str) -> int:
    if (day := whole(value, f"{place}: the day")) >= days:
        raise InputError(f"{place}: there is no day {day} (there are {days}, counted from 0)")
    return day


def _named(known: Mapping[Any, Any], name: Any, kind: str, place: str) -> Any:
    try:
        return known[name]
    except (KeyError, TypeError):
        hint = suggestion(name, [own for own in known if isinstance(own, str)]) if isinstance(name, str) else ""
        raise InputError(f"{place}: there is no {kind} {name!r}{hint}") from None


def _is_list(values: Any) -> bool:
    is_other = isinstance(values, str | bytes | Mapping) or hasattr(values, "columns")
    return isinstance(values, Iterable) and not is_other and getattr(values, "ndim", 1) != 0


def _records(records: Any, name: str, fields: tuple[str, ...]) -> Iterable[tuple[str, tuple[Any, ...]]]:
    form = f"({', '.join(fields)})"
    if not _is_list(records):
        raise InputError(f"{name} must be a list of {form}, not a {type(records).__name__}")
    for index, record in enumerate(records):
        if not _is_list(record) or len(values := tuple(record)) != len(fields):
            raise InputError(f"{name}[{index}] must be {form}, not {record!r}")
        yield f"{name}[{index}]", values


def _table(values: Any, name: str, days: int, shifts: list[Hashable]) -> Floats:
    """Convert a number, or a table by day and shift. A data frame's columns are matched with the shifts' names."""
    table, columns = as_array(values, name), frame_indexes(values)[1]
    if columns is not None and not hasattr(columns, "step"):  # which pandas' default has
        table = table[:, places(list(columns), shifts, name, "shift")]
    if table.shape not in ((), (days, len(shifts))):
        raise InputError(f"{name} has the shape {table.shape}, and there are {days} days and {len(shifts)} shifts")
    infinity = None if name == "demand" else math.inf
    rows = np.broadcast_to(table, (days, len(shifts)))
    checked = np.array([floats(row, f"{name}[{day}]", infinity=infinity) for day, row in enumerate(rows)])
    for day, shift in np.argwhere(checked < 0)[:1]:
        raise InputError(f"{name}[{day}][{shift}] is {checked[day, shift]:g}: it must not be negative")
    return checked
