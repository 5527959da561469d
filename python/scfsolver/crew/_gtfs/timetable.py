"""A day's trips, with their calls at stations in whole minutes."""

import datetime
import itertools
import math
import re
from collections import Counter, defaultdict
from collections.abc import Container, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from scfsolver._errors import InputError
from scfsolver.crew._gtfs.feed import Feed
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.routes import Route
from scfsolver.crew._gtfs.services import Calendar
from scfsolver.crew._gtfs.stations import Station, Stops

MAX_TRIPS, MAX_CALLS = 100_000, 3_000_000
_DAY = 24 * 3600
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d))?", re.ASCII)


class Call(NamedTuple):
    station: int
    arrival: int
    departure: int


@dataclass(frozen=True)
class Trip:
    """One run. `number` is the train's number, and like `block` may be blank."""

    id: str
    route: Route
    number: str
    block: str
    calls: Sequence[Call] = ()


@dataclass(frozen=True)
class Timetable:
    """Trips are in order of departure. `remarks` counts what was left out or mended, by its description."""

    trips: list[Trip]
    stations: list[Station]
    remarks: Counter[str]


class _StopTime(NamedTuple):
    """In seconds, which are None where the feed leaves them blank."""

    stop: str
    arrival: int | None
    departure: int | None
    line: int


def read_timetable(feed: Feed, date: datetime.date, routes: Mapping[str, Route]) -> Timetable:
    remarks = Counter[str]()
    (listed, known), stops = _trips_on(feed, date, routes, remarks), Stops(feed)
    stop_times = _stop_times(feed, listed, known, stops, remarks)
    remarks["Trips left out, as they have fewer than two stops"] = len(listed) - len(stop_times)
    if not stop_times:
        raise InputError(f"{feed.path}: no trip on {date} has two stops in stop_times.txt")
    stations = stops.merge({row.stop for rows in stop_times.values() for row in rows})
    station_of = {stop: index for index, station in enumerate(stations) for stop in station.stop_ids}
    starts = _frequencies(feed, stop_times)
    remarks["Trips that come from frequencies.txt, taken to run exactly on the headway"] = sum(
        map(len, starts.values())
    )
    trips = []
    for key, rows in stop_times.items():
        visited = [station_of[row.stop] for row in rows]
        times = _fill(_given_times(feed, key, rows, remarks), [stations[index] for index in visited], remarks)
        # The runs of a frequency overlap, so they cannot share their block.
        trip = replace(listed[key], block="", number="") if key in starts else listed[key]
        for start in starts.get(key, [times[0][1]]):
            shift = start - times[0][1] + 30  # to the nearest minute
            calls = [Call(at, (a + shift) // 60, (d + shift) // 60) for at, (a, d) in zip(visited, times, strict=True)]
            if calls[-1].arrival == calls[0].departure:  # tasks without duration could follow each other in a circle
                calls[-1] = Call(visited[-1], calls[0].departure + 1, calls[0].departure + 1)
                remarks["Trips that take no time, and were given a minute"] += 1
            trips.append(replace(trip, calls=calls))
    trips.sort(key=lambda trip: (trip.calls[0].departure, trip.calls[0].station, trip.calls[-1], trip.number, trip.id))
    return Timetable(trips, stations, +remarks)


def _trips_on(
    feed: Feed, date: datetime.date, routes: Mapping[str, Route], remarks: Counter[str]
) -> tuple[dict[str, Trip], set[str]]:
    """Return the day's chosen trips, and the ids of all trips."""
    calendar, day = Calendar(feed), date.toordinal()
    columns = ["trip_id", "route_id", "service_id"], ["trip_short_name", "trip_headsign", "block_id"]
    records = feed.records("trips.txt", *columns)
    trips, services, modes, undated = {}, set(), set(), []
    for key, (line, (route_id, service, number, headsign, block)) in records.items():
        if not (route := routes.get(route_id)):
            raise feed.fault("trips.txt", line, f"route_id {route_id!r} is not in routes.txt")
        modes.add(route.mode)
        if not route.chosen:
            remarks[f"Trips left out, as their route was not chosen ({route.mode})"] += calendar.runs(service, day)
            continue
        services.add(service)
        if not calendar.knows(service):
            undated.append(service)
        if calendar.runs(service, day):
            number = number or (headsign if headsign.isdecimal() else "")  # some railways put the number there
            trips[key] = Trip(tidy(key), route, tidy(number), tidy(block))
    if not services:
        offer = f"the feed's modes are {', '.join(sorted(modes))}" if modes else "trips.txt is empty"
        raise InputError(f"{feed.path}: no trip is of the chosen modes, agencies and routes; {offer}")
    if not trips:
        doubt = f" (service_id {undated[0]!r} is in no calendar)" if undated else ""
        raise InputError(f"{feed.path}: there is no service on {date}{doubt}; {calendar.describe(services, day)}")
    if undated:
        remarks[f"Trips left out, as their service_id, such as {undated[0]!r}, is in no calendar"] = len(undated)
    _require_size(feed, len(trips), 0)
    return trips, set(records)


def _require_size(feed: Feed, trips: int, calls: int) -> None:
    if trips > MAX_TRIPS or calls > MAX_CALLS:
        raise InputError(
            f"{feed.path}: the day has more than the limit of {MAX_TRIPS:,} trips or {MAX_CALLS:,} stop times; "
            "choose some agencies or routes"
        )


def _seconds(feed: Feed, table: str, line: int, text: str) -> int:
    if not (match := _TIME.fullmatch(text)):
        raise feed.fault(table, line, f"{text!r} is not a time such as 05:07:00 or 25:30:00")
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0)


def _stop_times(
    feed: Feed, trips: Mapping[str, Trip], known: Container[str], stops: Stops, remarks: Counter[str]
) -> dict[str, list[_StopTime]]:
    """Return the rows of each of the trips that has two or more, in order."""
    table, count, stray = "stop_times.txt", 0, ""
    found: dict[str, dict[int, _StopTime]] = defaultdict(dict)
    columns = ["trip_id", "stop_sequence"], ["stop_id", "arrival_time", "departure_time"]
    for line, (trip, sequence, stop, arrival, departure) in feed.rows(table, *columns):
        if trip not in trips:
            if trip not in known:
                stray = stray or f"Stop times left out, as their trip_id is not in trips.txt (first at line {line})"
                remarks[stray] += 1
            continue
        _require_size(feed, 0, count := count + 1)
        if not sequence.isdecimal() or len(sequence) > 18:
            raise feed.fault(table, line, f"stop_sequence {sequence!r} is not a whole number")
        if stop not in stops:
            raise feed.fault(table, line, f"stop_id {stop!r} is not in stops.txt")
        row = _StopTime(stop, None, None, line)
        if arrival or departure:
            times = [_seconds(feed, table, line, text) for text in (arrival or departure, departure or arrival)]
            row = _StopTime(stop, times[0], times[1], line)
        if (earlier := found[trip].setdefault(int(sequence), row))[:3] != row[:3]:
            raise feed.fault(table, line, f"stop {sequence} of trip {trip!r} is already at line {earlier.line}")
    return {trip: [rows[sequence] for sequence in sorted(rows)] for trip, rows in found.items() if len(rows) > 1}


def _frequencies(feed: Feed, stop_times: Mapping[str, Sequence[_StopTime]]) -> dict[str, list[int]]:
    """Return the departures of the trips that repeat. A period does not include its end."""
    table = "frequencies.txt"
    starts: dict[str, set[int]] = defaultdict(set)
    trips, calls = len(stop_times), sum(map(len, stop_times.values()))
    columns = ["trip_id", "start_time", "end_time", "headway_secs"]
    for line, (trip, start, end, headway) in feed.rows(table, columns) if feed.has(table) else ():
        if trip not in stop_times:
            continue
        if not headway.isdecimal() or len(headway) > 9 or not int(headway):
            raise feed.fault(table, line, f"headway_secs {headway!r} is not a positive whole number")
        period = range(_seconds(feed, table, line, start), _seconds(feed, table, line, end), int(headway))
        if period.stop < period.start:
            raise feed.fault(table, line, f"end_time {end} is before start_time; past midnight, count on from 24:00")
        _require_size(feed, trips := trips + len(period), calls := calls + len(period) * len(stop_times[trip]))
        starts[trip].update(period or [period.start])
    return {trip: sorted(times) for trip, times in starts.items()}


def _given_times(feed: Feed, trip: str, rows: Sequence[_StopTime], remarks: Counter[str]) -> dict[int, tuple[int, int]]:
    """Return arrival and departure by position in the trip, where the feed has them."""
    given, latest, wrapped = {}, 0, False
    for position, row in enumerate(rows):
        if row.arrival is None or row.departure is None:
            if position in (0, len(rows) - 1):
                raise feed.fault("stop_times.txt", row.line, f"trip {trip!r} needs a time at its first and last stop")
            continue
        times = []
        for time in (row.arrival, row.departure):
            if latest - time > _DAY // 2:
                time, wrapped = time + _DAY, True
            if time < latest:
                raise feed.fault("stop_times.txt", row.line, f"trip {trip!r} goes back in time here")
            times.append(latest := time)
        given[position] = times[0], times[1]
    remarks["Trips whose clock starts again at midnight, read as past 24:00"] += wrapped
    return given


def _fill(
    given: dict[int, tuple[int, int]], visited: Sequence[Station], remarks: Counter[str]
) -> list[tuple[int, int]]:
    """Interpolate blank times by distance, or evenly where that is unknown."""
    for before, after in itertools.pairwise(list(given)):
        if after == before + 1:
            continue
        legs = [math.dist(a.point, b.point) for a, b in itertools.pairwise(visited[before : after + 1])]
        along = list(itertools.accumulate(legs if sum(legs) > 0 else [1.0] * len(legs)))
        start, end = given[before][1], given[after][0]
        for position, distance in enumerate(along[:-1], before + 1):
            time = start + round((end - start) * distance / along[-1])
            given[position] = time, time
            remarks["Blank stop times that were interpolated"] += 1
    return [given[position] for position in range(len(visited))]
