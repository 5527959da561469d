"""The rows of run_events.txt, and what their free words mean."""

import contextlib
import re
from dataclasses import dataclass
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns
from scfsolver.crew._faults import Faults
from scfsolver.crew._folder import RUNS
from scfsolver.crew._names import without_points
from scfsolver.crew._table import Row, has_header, read_table
from scfsolver.crew._times import Times

_COLUMNS = Columns(
    (
        *("service_id", "run_id", "event_sequence", "event_type"),
        *("start_location", "start_time", "end_location", "end_time"),
    ),
    ("trip_id", "job_type", "start_mid_trip", "end_mid_trip"),
    ("piece_id", "block_id"),
)
_MID_TRIP = {0: None, 1: True, 2: False}


def _words(pattern: str) -> re.Pattern[str]:
    return re.compile(rf"(?<![a-z])(?:{pattern})(?![a-z])", re.IGNORECASE)


_DRIVING = _words(r"driv\w*|operat\w*|engineer|motorman|work\w*|trip|revenue|service")
_RIDING = _words(r"ride|rides|riding|cushions?|travel\w*|taxi|walk\w*")
_PASSENGER = _words(r"passenger|pass|pax")
_EMPTY = _words(r"dead\W?(?:head|run)\w*|dh|pull\W?(?:out|in|back)|empty|non\W?revenue")
_OTHER_JOB = _words(r"conductor|collector|guard|attendant|inspector|steward\w*|cleaner|instructor")


@dataclass(frozen=True)
class Point:
    """Where an event starts or ends. `time` is in seconds of its service day, and `mid_trip` may not be told."""

    stop: str
    time: int
    mid_trip: bool | None


@dataclass(frozen=True, kw_only=True)
class Event:
    """A row. The standard leaves `type` and `job` to each agency, so they are understood by their words."""

    service: str
    run: str
    type: str
    job: str
    trip_id: str
    block_id: str
    start: Point
    end: Point

    def _says(self, words: re.Pattern[str]) -> bool:
        return bool(words.search(self.type.replace("_", " ")))

    @property
    def is_ride(self) -> bool:
        return self._says(_RIDING) or (self._says(_PASSENGER) and not self._says(_DRIVING))

    @property
    def is_empty_run(self) -> bool:
        return self._says(_EMPTY)

    @property
    def drives_block(self) -> bool:
        """Whether it stands for all that a vehicle does in its time, in place of an event for each trip."""
        return bool(self.block_id) and not self.trip_id and self._says(_DRIVING) and not self.is_ride

    @property
    def is_other_job(self) -> bool:
        """Whether it is that of someone on board who does not drive."""
        return any(_OTHER_JOB.search(words) and not _DRIVING.search(words) for words in (self.type, self.job))

    @property
    def is_understood(self) -> bool:
        return self.is_ride or self.is_empty_run or self.is_other_job or self._says(_DRIVING)


def holds_runs(path: Path) -> bool:
    """Tell a file of run events by its name, or else by its header. A pipe can be read only once."""
    with contextlib.suppress(InputError):
        return path.name.casefold() == RUNS or (path.is_file() and has_header(path, _COLUMNS))
    return False


def _point(row: Row, side: str, times: Times) -> Point:
    column = f"{side}_mid_trip"
    try:
        mid_trip = _MID_TRIP[cells.whole(row, column, 2) if row.cells.get(column) else 0]
    except InputError:
        raise row.fault(f"{column} {row.cells[column]!r} is none of 0, 1 and 2") from None
    return Point(cells.required(row, f"{side}_location"), times.seconds(row, f"{side}_time"), mid_trip)


def read_events(path: Path, faults: Faults) -> list[Event]:
    rows, events = read_table(path, _COLUMNS, faults), []
    times = Times(row.cells[f"{side}_time"] for row in rows for side in ("start", "end"))
    runs = without_points({row.cells["run_id"] for row in rows}, unique=True)
    for row in faults.until_many(rows):
        with faults.noting():
            service, run, kind = (cells.required(row, column) for column in ("service_id", "run_id", "event_type"))
            start, end = _point(row, "start", times), _point(row, "end", times)
            if end.time < start.time:
                raise row.fault(
                    f"the end_time {row.cells['end_time']} is before the start_time {row.cells['start_time']}; "
                    "past midnight, count on from 24:00:00"
                )
            job, trip, block = (row.cells.get(column, "") for column in ("job_type", "trip_id", "block_id"))
            names = {"service": service, "run": runs.get(run, run), "type": kind, "job": job}
            events.append(Event(**names, trip_id=trip, block_id=block, start=start, end=end))
    faults.raise_any()
    return events
