"""Where drivers are based, which routes they know, and where they may travel."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scfsolver.crew._gtfs.tasks import Piece
from scfsolver.crew._gtfs.timetable import Timetable
from scfsolver.crew._gtfs.travel import Ways

STATIONS_PER_DEPOT = 10
# A depot must save this many minutes of travel a day, if each trip that ends there needed it.
_LEAST_SAVING = 240
_REMOTE_MINUTES = 60
# Each group that knows a route holds its own copy of that route's tasks in the graph.
DEPOTS_PER_ROUTE = 3


def propose_depots(timetable: Timetable, ways: Ways) -> list[int]:
    """Take the terminus with the most trips times minutes from a depot, again and again."""
    termini = [trip.calls[end].station for trip in timetable.trips for end in (0, -1)]
    trips = np.bincount(termini, minlength=len(timetable.stations))
    distance = np.full(len(trips), 3.0 * _REMOTE_MINUTES)
    depots: list[int] = []
    while len(depots) < max(len(trips) // STATIONS_PER_DEPOT, 1):
        saving = trips * distance
        saving[(saving < _LEAST_SAVING) & (distance <= _REMOTE_MINUTES)] = 0
        if not saving.any():
            break
        depots.append(int(saving.argmax()))
        distance = np.minimum(distance, ways.minutes(depots[-1]))
    return depots


@dataclass(frozen=True)
class Staffing:
    """`links` are pairs of stations with travel both ways. `remote` tasks fit no shift on their own."""

    skills: dict[int, set[str]]
    links: set[tuple[int, int]]
    remote: list[Piece]


def staff(pieces: Sequence[Piece], depots: Sequence[int], ways: Ways, longest: int) -> Staffing:
    """Let some depot reach each task, drive it and return within `longest` minutes, with few skills and links."""
    skills = _local_skills(pieces, depots)
    minutes = np.array([ways.minutes(depot) for depot in depots])
    knowing = {
        route: np.array([route in skills[depot] for depot in depots])
        for route in {piece.trip.route.name for piece in pieces}
    }
    links, remote = set(), []
    for piece in sorted(pieces, key=lambda piece: -piece.minutes):
        route, (origin, destination) = piece.trip.route.name, piece.ends
        travel = minutes[:, origin] + minutes[:, destination]
        fits = travel + piece.minutes <= longest
        if not fits.any():  # it may yet fit a shift with a break before or after it
            remote.append(piece)
        if not (knowing[route] & (fits if fits.any() else True)).any():
            knowing[route][travel.argmin()] = True
        home = depots[int(np.where(knowing[route], travel, np.inf).argmin())]
        links |= {(home, end) for end in piece.ends if 0 < ways.minutes(home)[end] < longest}
    for route, known in knowing.items():
        for index in np.flatnonzero(known).tolist():
            skills[depots[index]].add(route)
    for depot in depots:
        if not skills[depot]:  # no task ends there: its drivers travel to one that passes
            piece = next(piece for piece in pieces if any(call.station == depot for call in piece.calls))
            skills[depot].add(piece.trip.route.name)
            links |= {(depot, end) for end in piece.ends}
    ends = {end for piece in pieces for end in piece.ends} | set(depots)
    links |= {(end, other) for end in ends for other in ways.within_walk(end) & ends}
    return Staffing(skills, {(a, b) for a, b in links if a < b or (b, a) not in links}, remote)


def _local_skills(pieces: Sequence[Piece], depots: Sequence[int]) -> dict[int, set[str]]:
    """Teach each route to the depots where most of its tasks begin or end, and each depot its own busiest route."""
    skills: dict[int, set[str]] = {depot: set() for depot in depots}
    by_route: dict[str, Counter[int]] = defaultdict(Counter)
    by_depot: dict[int, Counter[str]] = defaultdict(Counter)
    for piece in pieces:
        trip = piece.trip
        for end in filter(skills.__contains__, piece.ends):
            # A train that passes through ends one task and begins another, but needs no driver from here.
            weight = 4 if end in (trip.calls[0].station, trip.calls[-1].station) else 1
            by_route[trip.route.name][end] += weight
            by_depot[end][trip.route.name] += weight
    for route, counts in by_route.items():
        for depot, _ in counts.most_common(DEPOTS_PER_ROUTE):
            skills[depot].add(route)
    for depot, routes in by_depot.items():
        skills[depot].add(routes.most_common(1)[0][0])
    return skills
