"""Trips split into tasks at relief points."""

import itertools
import statistics
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass

from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.stations import Station
from scfsolver.crew._gtfs.trips import Call, Trip
from scfsolver.crew._times import clock

# Proposed relief points keep most tasks between these lengths. Shorter ones enlarge the problem for
# little gain, and longer ones leave no time to reach them and return before a break is due.
SHORTEST_TASK, LONGEST_TASK = 15, 120
_EMPTY_RUNS = {"deadhead": "Empty", "pull-out": "Pull-out", "pull-in": "Pull-in"}


@dataclass(frozen=True)
class Piece:
    """A task: the calls of a trip from one relief point to the next."""

    trip: Trip
    calls: Sequence[Call]

    @property
    def ends(self) -> tuple[int, int]:
        return self.calls[0].station, self.calls[-1].station

    @property
    def minutes(self) -> int:
        return self.calls[-1].arrival - self.calls[0].departure


def _shorter_part(calls: Sequence[Call], call: Call) -> int:
    return min(call.arrival - calls[0].departure, calls[-1].arrival - call.departure)


def split(trip: Trip, relief: Collection[int]) -> Iterator[Piece]:
    """Split at every relief point where the vehicle halts, however near: a retimed train then keeps its tasks."""
    calls = trip.calls
    start = 0
    for position, call in enumerate(calls[1:-1], 1):
        between = calls[start].departure < call.arrival <= call.departure < calls[-1].arrival
        if call.station in relief and call.halts and between:
            yield Piece(trip, calls[start : position + 1])
            start = position
    yield Piece(trip, calls[start:])


def propose_relief(trips: Sequence[Trip], depots: Collection[int]) -> set[int]:
    """Return the depots that trains pass, and within each task that is too long a depot or a busy station.

    A bus cannot wait in the street for a driver, so it is cut only for the second reason.
    """
    passing = defaultdict(list)
    for trip in trips:
        for station in {call.station for call in trip.calls[1:-1] if call.halts}:
            passing[station].append(trip)
    relief: set[int] = set()

    def suits(station: int) -> bool:
        parts = [
            _shorter_part(piece.calls, call)
            for trip in passing[station]
            for piece in split(trip, relief)
            for call in piece.calls[1:-1]
            if call.station == station and call.halts
        ]
        return bool(parts) and statistics.median(parts) >= SHORTEST_TASK

    def remedy(piece: Piece) -> int | None:
        scores = {
            call.station: len(passing[call.station]) * shorter
            for call in piece.calls[1:-1]
            if call.halts
            and call.station not in relief
            and (shorter := _shorter_part(piece.calls, call)) >= SHORTEST_TASK
        }
        ranked = sorted(scores, key=scores.__getitem__, reverse=True)
        last_resort = ranked[0] if ranked and piece.minutes > 2 * LONGEST_TASK else None
        return next(itertools.chain(filter(depots.__contains__, ranked), filter(suits, ranked)), last_resort)

    for depot in sorted(depots, key=lambda depot: (-len(passing[depot]), depot)):
        if suits(depot) and not all(practice_of(trip.route.mode).on_roads for trip in passing[depot]):
            relief.add(depot)
    for trip in sorted(trips, key=lambda trip: trip.calls[0].departure - trip.calls[-1].arrival):
        while remedies := [
            cut for piece in split(trip, relief) if piece.minutes > LONGEST_TASK and (cut := remedy(piece)) is not None
        ]:
            relief.update(remedies)
    return relief


def name_tasks(pieces: Sequence[Piece], stations: Sequence[Station]) -> list[str]:
    """Name tasks by what passengers see, as publishers make new ids with every release of a feed."""

    def name(piece: Piece, timed: bool) -> str:
        trip = piece.trip
        time = [clock(piece.calls[0].departure)] if timed or not trip.number else []
        way = " - ".join(stations[station].name for station in piece.ends)
        return " ".join([_EMPTY_RUNS.get(trip.kind) or trip.number or trip.route.name, *time, way])

    uses = Counter(name(piece, timed=False) for piece in pieces)
    names: dict[str, None] = {}
    for piece in pieces:
        stem = name(piece, timed=uses[name(piece, timed=False)] > 1)
        numbered = (f"{stem} ({number})" for number in itertools.count(2))
        names[next(option for option in itertools.chain([stem], numbered) if option not in names)] = None
    return list(names)
