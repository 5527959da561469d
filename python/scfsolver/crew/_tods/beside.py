"""What the files beside run_events.txt say of its services and trips."""

import datetime
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns
from scfsolver.crew._faults import Faults
from scfsolver.crew._folder import TRIPS
from scfsolver.crew._table import Row, read_table

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_CALENDAR = Columns(("service_id",), (), (*_WEEKDAYS, "start_date", "end_date", "tods_delete"))
_DATES = Columns(("service_id", "date"), (), ("exception_type", "tods_delete"))
_TRIPS = Columns(("trip_id",), (), ("route_id", "service_id", "tods_delete"))


def _rows(path: Path, columns: Columns) -> Iterator[Row]:
    """Other columns are the feed's own affair, and draw no doubt."""
    faults = _Silent()
    rows = read_table(path, columns, faults) if path.is_file() else []
    faults.raise_any()
    return iter(rows)


class _Silent(Faults):
    def doubt(self, message: str) -> None:
        pass


def _supplemented(folder: Path, name: str, columns: Columns) -> list[Row]:
    """A supplement's row deletes the row with its key, or overwrites it where it is filled, or is added."""
    merged: dict[tuple[str, ...], Row] = {}
    for file in (f"{name}.txt", f"{name}_supplement.txt"):
        for row in _rows(folder / file, columns):
            before = merged.pop(key := tuple(row.cells[column] for column in columns.required), row)
            if row.cells.get("tods_delete") != "1":
                merged[key] = Row(row.place, {**before.cells, **{k: text for k, text in row.cells.items() if text}})
    return list(merged.values())


def _date(row: Row, column: str) -> str:
    if not re.fullmatch(r"\d{8}", text := cells.required(row, column)):
        raise row.fault(f"{column} {text!r} is not a date of the form YYYYMMDD")
    return text


@dataclass(frozen=True)
class Calendar:
    """`stated` tells whether a service runs on the date. Of those in `excepted`, only other dates are known."""

    stated: dict[str, bool]
    excepted: set[str]


def read_calendar(folder: Path, date: datetime.date) -> Calendar:
    day, calendar = f"{date:%Y%m%d}", Calendar({}, set())
    for row in _supplemented(folder, "calendar", _CALENDAR):
        # Without calendar.txt, a supplement's row may be only a part of the service's.
        if all(row.cells.get(column) for column in ("start_date", "end_date", _WEEKDAYS[date.weekday()])):
            within = _date(row, "start_date") <= day <= _date(row, "end_date")
            calendar.stated[row.cells["service_id"]] = within and cells.truth(row, _WEEKDAYS[date.weekday()])
    for row in _supplemented(folder, "calendar_dates", _DATES):
        added = cells.whole(row, "exception_type", 2) == 1
        if _date(row, "date") == day:
            calendar.stated[row.cells["service_id"]] = added
        elif added:
            calendar.excepted.add(row.cells["service_id"])
    return calendar


def added_trips(folder: Path) -> set[str]:
    """Return the trips that the supplement adds, which need a route and a service, or gives a type of its own."""
    rows = _rows(folder / TRIPS, _TRIPS)
    return {
        row.cells["trip_id"]
        for row in rows
        if row.cells.get("tods_trip_type") or (row.cells.get("route_id") and row.cells.get("service_id"))
    }
