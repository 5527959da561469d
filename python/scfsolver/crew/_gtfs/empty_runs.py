"""A vehicle's day without a gap: empty runs between its trips, and from and to its garage."""

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from scfsolver._errors import InputError
from scfsolver.crew._feed_ids import Kind
from scfsolver.crew._gtfs.blocks import Chain
from scfsolver.crew._gtfs.remarks import Remarks
from scfsolver.crew._gtfs.stop_times import DAY
from scfsolver.crew._gtfs.timetable import Timetable
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.trips import Call, Trip

_FURTHEST_GARAGE = DAY // 60 // 2  # minutes; beyond it, latitude and longitude were probably swapped


def _at(call: Call, minute: int, second: int) -> Call:
    return call._replace(arrival=minute, departure=minute, seconds=(second, second))


def _run(kind: Kind, served: Trip, start: Call, end: Call) -> Trip:
    return Trip("", served.route, served.service, "", "", (start, end), kind=kind)


def _leaving(kind: Kind, before: Trip, served: Trip, goal: Call, minutes: int, latest: float = math.inf) -> Trip:
    """Return a run that leaves as a trip ends, and arrives by the second `latest`."""
    last = before.calls[-1]
    arrival = int(min(last.seconds[0] + 60 * minutes, latest))
    return _run(kind, served, _at(last, last.arrival, last.seconds[0]), _at(goal, last.arrival + minutes, arrival))


def with_deadheads(chain: Chain, ways: Ways, remarks: Remarks) -> Iterator[Trip]:
    """A vehicle moves at once, and waits where its next trip begins."""
    yield chain[0]
    for before, after in itertools.pairwise(chain):
        if before.destination != after.origin:
            minutes, gap = (
                ways.needed_minutes(before.destination, after.origin, after.route.mode),
                after.departure - before.arrival,
            )
            if minutes > gap:
                description = (
                    "Empty runs that were given all the time between their trips, which is less than estimated"
                )
                remarks.name(description, f"{before.id} to {after.id}", f"{gap} minutes")
            first = after.calls[0]
            yield _leaving("deadhead", before, after, first, int(min(minutes, gap)), first.seconds[1])
        yield after


def with_garage(chain: Chain, garages: Sequence[int], timetable: Timetable, ways: Ways) -> Chain:
    """Add the runs from and to the one garage that makes them shortest."""
    first, last, stations = chain[0], chain[-1], timetable.stations
    times = {
        garage: [ways.needed_minutes(garage, end, first.route.mode) for end in (first.origin, last.destination)]
        for garage in garages
    }
    garage = min(times, key=lambda garage: sum(times[garage]))
    if math.isinf(sum(times[garage])):
        cause = "no way from a garage is known, as coordinates are missing"
        timetable.remarks.name("Vehicles without a garage, by their first trip", first.id, cause)
        return chain
    out, back = map(int, times[garage])
    if max(out, back) > _FURTHEST_GARAGE:
        raise InputError(
            f"the nearest garage to trip {first.id!r}, {stations[garage].name!r}, is {max(out, back) // 60} hours "
            "away; is its position LAT,LON, in that order?"
        )
    home, start = Call(garage, 0, 0, stations[garage].stops[0], (0, 0)), first.calls[0]
    pull_out, pull_in = [], [_leaving("pull-in", last, last, home, back)] if back else []
    if out > first.departure:
        description = "Pull-outs left out, as they begin before 00:00 and are work for the day before, by their trip"
        timetable.remarks.name(description, first.id)
    elif out:
        leaving = _at(home, first.departure - out, max(start.seconds[1] - 60 * out, 0))
        pull_out = [_run("pull-out", first, leaving, _at(start, first.departure, start.seconds[1]))]
    return [*pull_out, *chain, *pull_in]


def with_durations(chain: Chain, remarks: Remarks) -> Iterator[Trip]:
    """Give each trip a minute at least, as tasks without duration could follow each other in a circle.

    What the vehicle does next waits for that minute. The feed's seconds stay as they are.
    """
    free = 0
    for trip in chain:
        departure = max(trip.departure, free)
        free = max(trip.arrival, departure + 1)
        if (departure, free) == (trip.departure, trip.arrival):
            yield trip
            continue
        if trip.arrival == trip.departure:
            remarks.name("Trips that take no time, and were given a minute", trip.id)
        elif trip.id:
            remarks.name("Trips that leave late, as their vehicle's trip before was given a minute", trip.id)
        calls = [
            call._replace(arrival=max(call.arrival, departure), departure=max(call.departure, departure))
            for call in trip.calls
        ]
        yield replace(trip, calls=[*calls[:-1], calls[-1]._replace(arrival=free, departure=free)])
