"""stop_times.txt: where and when each trip calls."""

import functools
import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Container, Sequence
from typing import NamedTuple

from scfsolver.crew._gtfs.cells import seconds, whole
from scfsolver.crew._gtfs.feed import Feed, place
from scfsolver.crew._gtfs.remarks import LEFT_OUT, FaultError, Remarks
from scfsolver.crew._gtfs.stations import Point
from scfsolver.crew._gtfs.trips import require_size

DAY = 24 * 3600
_TABLE = "stop_times.txt"
_OPTIONAL = (
    *("stop_id", "arrival_time", "departure_time", "pickup_type", "drop_off_type", "shape_dist_traveled"),
    *("start_pickup_drop_off_window", "end_pickup_drop_off_window", "location_id", "location_group_id"),
)
_NOT_AVAILABLE = 1  # as a pickup_type or drop_off_type


class StopTime(NamedTuple):
    """`times` are arrival and departure in seconds, unless the feed leaves them blank."""

    stop: str
    times: tuple[int, int] | None
    halts: bool
    distance: str
    on_demand: bool
    line: int


def _fault(line: int, cause: str) -> FaultError:
    return FaultError(place(_TABLE, line, cause))


def read_stop_times(
    feed: Feed, trips: Collection[str], known: Container[str], stops: Container[str]
) -> dict[str, list[StopTime]]:
    """Return the rows of each sound trip in order, with times that never fall."""
    found: dict[str, dict[int, StopTime]] = defaultdict(dict)
    faults: dict[str, str] = {}
    strays: dict[str, int] = {}
    read_seconds, read_whole = functools.cache(seconds), functools.cache(whole)

    def add(trip: str, line: int, sequence: str, cells: Sequence[str]) -> None:
        stop, arrival, departure, pickup, drop_off, distance, *demand = cells
        if (position := read_whole(sequence)) is None:
            raise _fault(line, f"stop_sequence {sequence!r} is not a whole number")
        times = None
        if arrival or departure:
            early, late = read_seconds(arrival or departure), read_seconds(departure or arrival)
            if early is None or late is None:
                text = (arrival or departure) if early is None else departure
                raise _fault(line, f"{text!r} is not a time such as 05:07:00 or 25:30:00")
            times = early, late
        halts = not read_whole(pickup) == read_whole(drop_off) == _NOT_AVAILABLE
        row = StopTime(stop, times, halts, distance, any(demand) and not (stop and times), line)
        if (earlier := found[trip].setdefault(position, row))[:2] != row[:2]:
            raise _fault(line, f"stop_sequence {sequence} is already at line {earlier.line}")

    count = 0
    for line, (trip, sequence, *cells), fault in feed.rows(_TABLE, ("trip_id", "stop_sequence"), _OPTIONAL):
        if trip not in trips:
            if trip not in known:
                strays.setdefault(trip, line)
        elif fault:
            faults.setdefault(trip, fault)
        else:
            require_size(feed, 0, count := count + 1)
            try:
                add(trip, line, sequence, cells)
            except FaultError as error:
                faults.setdefault(trip, str(error))
    for trip, line in strays.items():
        feed.remarks.name("Trips left out, as they are not in trips.txt", repr(trip), f"{_TABLE}, line {line}")
    sound = {}
    for trip in trips:
        rows = [row for _, row in sorted(found.pop(trip, {}).items())]
        if trip in faults:
            feed.remarks.name(LEFT_OUT, trip, faults[trip])
        elif rows and (rows[0].on_demand or rows[-1].on_demand):
            feed.remarks.name("Trips left out, as they run on demand and have no fixed times", trip)
        else:
            try:
                sound[trip] = _at_known_stops(trip, _rising(trip, rows, feed.remarks), stops, feed.remarks)
            except FaultError as error:
                feed.remarks.name(LEFT_OUT, trip, error)
    return sound


def _rising(trip: str, rows: list[StopTime], remarks: Remarks) -> list[StopTime]:
    if len(rows) < 2:
        raise FaultError(f"it has fewer than two stops in {_TABLE}")
    for end in (rows[0], rows[-1]):
        if not end.times:
            raise _fault(end.line, "it needs a time at its first and last stop")
    latest, wrapped = 0, False
    for position, row in enumerate(rows):
        if row.times:
            arrival, departure = row.times
            if not latest <= arrival <= departure:
                arrival += DAY * (latest - arrival > DAY // 2)
                departure += DAY * (arrival - departure > DAY // 2)
                if not latest <= arrival <= departure:
                    raise _fault(row.line, "it goes back in time")
                rows[position], wrapped = row._replace(times=(arrival, departure)), True
            latest = departure
    if wrapped:
        remarks.name("Trips whose clock starts again at midnight, read as past 24:00", trip)
    return rows


def _at_known_stops(trip: str, rows: Sequence[StopTime], stops: Container[str], remarks: Remarks) -> list[StopTime]:
    """A driver's work is known without a stop on the way, such as a zone that is served on demand."""
    for row in (rows[0], rows[-1], *rows[1:-1]):
        if row.stop not in stops and not row.on_demand:
            fault = _fault(row.line, f"stop_id {row.stop!r} is not in stops.txt")
            if row in (rows[0], rows[-1]):
                raise fault
            remarks.name("Stops on the way that were skipped", trip, fault)
    return [row for row in rows if row.stop in stops and not row.on_demand]


def _legs(rows: Sequence[StopTime], points: Sequence[Point]) -> list[float]:
    """Return the lengths between stops: along the shape, else in straight lines, else all alike."""
    try:
        along = [float(row.distance.replace(",", ".")) for row in rows]
    except ValueError:
        along = []
    shaped = [after - before for before, after in itertools.pairwise(along)]
    straight = list(itertools.starmap(math.dist, itertools.pairwise(points)))
    usable = (legs for legs in (shaped, straight) if 0 < sum(legs) < math.inf and min(legs) >= 0)
    return next(usable, [1.0] * len(straight))


def filled_times(rows: Sequence[StopTime], points: Sequence[Point], remarks: Remarks) -> list[tuple[int, int]]:
    """Return arrival and departure at each stop, with blank ones interpolated by distance."""
    given = {position: row.times for position, row in enumerate(rows) if row.times}
    remarks.count("Blank stop times that were interpolated", len(rows) - len(given))
    for before, after in itertools.pairwise(list(given)):
        if after > before + 1:
            along = list(itertools.accumulate(_legs(rows[before : after + 1], points[before : after + 1])))
            start, end = given[before][1], given[after][0]
            for position, distance in enumerate(along[:-1], before + 1):
                time = start + round((end - start) * (distance / along[-1]))
                given[position] = time, time
    return [given[position] for position in range(len(rows))]
