"""A day's trips, with their calls at stations in whole minutes."""

import datetime
import itertools
from collections import defaultdict
from collections.abc import Collection, Container, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

from scfsolver.crew._gtfs.cells import whole
from scfsolver.crew._gtfs.clocks import remark_on_clocks
from scfsolver.crew._gtfs.feed import Feed, place
from scfsolver.crew._gtfs.frequencies import read_frequencies
from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.remarks import UNKNOWN_TRIP, Remarks
from scfsolver.crew._gtfs.routes import Route
from scfsolver.crew._gtfs.stations import SAME_STATION_KM, SAME_TERMINAL_KM, Station, Stops
from scfsolver.crew._gtfs.stop_times import StopTime, filled_times, read_stop_times
from scfsolver.crew._gtfs.trips import Call, Trip, read_trips, require_some

_SAME_VEHICLE = (4, 5)  # as a transfer_type


@dataclass(frozen=True)
class Timetable:
    """Trips are in order of departure. `links` pairs the ids of trips that one vehicle runs in a row.

    `stop_ids` and `block_ids` are all that the feed uses on any day, which new ones must avoid.
    """

    trips: list[Trip]
    stations: list[Station]
    links: list[tuple[str, str]]
    stop_ids: Collection[str]
    block_ids: Collection[str]
    remarks: Remarks


def in_order(trip: Trip) -> tuple[object, ...]:
    return trip.departure, trip.origin, trip.calls[-1][:3], trip.number, trip.id


def _minute(seconds: int) -> int:
    return (seconds + 30) // 60


def read_timetable(feed: Feed, date: datetime.date, routes: Mapping[str, Route]) -> Timetable:
    (listed, known, blocks), stops, remarks = read_trips(feed, date, routes), Stops(feed), feed.remarks
    stop_times = read_stop_times(feed, listed, known, stops.ids)
    starts = read_frequencies(feed, stop_times, known)
    stop_times = {key: rows for key, rows in stop_times.items() if starts.get(key) != []}
    require_some(feed, len(stop_times), date)
    links = _links(feed, stop_times, known)
    journeys = {key: [row.stop for row in rows] for key, rows in stop_times.items()}
    to_bays = [journey for key, journey in journeys.items() if practice_of(listed[key].route.mode).has_bays]
    used = set(itertools.chain.from_iterable(journeys.values()))
    stations, station_of = stops.merge(used, to_bays, _turns(listed, stop_times, links))
    points = [station.point for station in stations]
    trips = []
    for key, rows in stop_times.items():
        visited = [station_of[row.stop] for row in rows]
        times = filled_times(rows, [points[index] for index in visited], remarks)
        # The runs of a frequency overlap, so they cannot share their block.
        trip = replace(listed[key], block="", number="", repeated=True) if key in starts else listed[key]
        for start in starts.get(key, [times[0][1]]):
            shift = start - times[0][1]
            calls = [
                Call(at, _minute(a + shift), _minute(d + shift), row.stop, (a + shift, d + shift), row.halts)
                for at, row, (a, d) in zip(visited, rows, times, strict=True)
            ]
            trips.append(replace(trip, calls=calls))
    linked = {key for link in links for key in link}
    trips = sorted(_without_copies(trips, linked, remarks), key=in_order)
    remark_on_clocks(feed, date, trips[0].departure, max(trip.arrival for trip in trips))
    return Timetable(trips, stations, links, stops.ids, blocks, remarks)


def _links(feed: Feed, trips: Container[str], known: Container[str]) -> list[tuple[str, str]]:
    table, links = "transfers.txt", set()
    for line, (kind, one, other), _ in feed.rows_if_any(table, ["transfer_type"], ["from_trip_id", "to_trip_id"]):
        if whole(kind) in _SAME_VEHICLE and (one in trips or other in trips):
            if one in trips and other in trips:
                links.add((one, other))
            elif (stranger := other if one in trips else one) not in known:
                feed.remarks.name(UNKNOWN_TRIP, place(table, line, repr(stranger)))
        elif kind and whole(kind) is None and one in trips and other in trips:
            feed.remarks.name("Rows left out, as their transfer_type cannot be read", place(table, line, repr(kind)))
    return sorted(links)


def _turns(
    trips: Mapping[str, Trip], stop_times: Mapping[str, Sequence[StopTime]], links: Sequence[tuple[str, str]]
) -> list[tuple[str, str, float]]:
    """Return where a vehicle ends a trip and begins the next, and up to how many km apart that is one place.

    It is further if both are in the same minute, which leaves no time for an empty run.
    """
    blocks = defaultdict(list)
    for key in sorted(stop_times, key=lambda key: stop_times[key][0].times or ()):
        if trips[key].block:
            blocks[trips[key].block].append(key)
    pairs = itertools.chain(links, *map(itertools.pairwise, blocks.values()))
    turns = set()
    for one, other in pairs:
        last, first = stop_times[one][-1], stop_times[other][0]
        at_once = last.times and first.times and _minute(last.times[0]) == _minute(first.times[1])
        turns.add((last.stop, first.stop, SAME_STATION_KM if at_once else SAME_TERMINAL_KM))
    return sorted(turns)


def _without_copies(trips: Sequence[Trip], linked: Container[str], remarks: Remarks) -> Iterator[Trip]:
    """Drop a trip that repeats another in route, stations and times, unless a number or block tells them apart."""
    alike: dict[object, list[Trip]] = defaultdict(list)
    for trip in sorted(trips, key=lambda trip: (trip.id not in linked, not trip.block, not trip.number, trip.id)):
        ends = trip.calls[0].seconds[1], trip.calls[-1].seconds[0]
        others = alike[trip.route, ends, tuple(call.station for call in trip.calls)]
        originals = (other for other in others if trip.number in ("", other.number) and trip.block in ("", other.block))
        if trip.id not in linked and (original := next(originals, None)):
            remarks.name("Trips left out, as they are copies", trip.id, f"of {original.id}")
            continue
        if others:
            description = "Trips that were kept, though another of their route has the same stops and times"
            remarks.name(description, trip.id, f"beside {others[0].id}")
        others.append(trip)
        yield trip
