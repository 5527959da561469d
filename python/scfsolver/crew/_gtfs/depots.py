"""Where drivers are based, which routes they know, and where they may travel."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from scfsolver.crew._gtfs.access import Leg, Trains, is_legal
from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.tasks import Piece
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.trips import Trip

STATIONS_PER_DEPOT = 10
# A depot must save this many minutes of travel a day, if each trip that ends there needed it.
_LEAST_SAVING = 240
_REMOTE_MINUTES = 60
# Each group that knows a route holds its own copy of that route's tasks in the graph.
DEPOTS_PER_ROUTE = 3
_LONG_TAXI = 100  # minutes; a longer ride is the last resort
_NEAREST = 5  # depots that may learn a route, where those that know it cannot serve a task


def propose_depots(trips: Sequence[Trip], garages: Sequence[int], ways: Ways) -> list[int]:
    """Take the garages, and then the terminus with the most trips times minutes from a depot, again and again."""
    termini = [end for trip in trips if trip.kind == "trip" for end in (trip.origin, trip.destination)]
    ends = np.bincount(termini, minlength=len(ways))
    most = max(len({call.station for trip in trips for call in trip.calls}) // STATIONS_PER_DEPOT, 1)
    # Drivers sign on where the vehicles are, so only a remote terminus gets a depot beside the garages.
    spacing = _REMOTE_MINUTES if garages else practice_of(trips[0].route.mode).depot_spacing
    depots = list(garages)
    distance = np.min([np.full(len(ends), 3.0 * _REMOTE_MINUTES), *map(ways.minutes, depots)], axis=0)
    while len(depots) < most:
        saving = ends * distance
        saving[((saving < _LEAST_SAVING) & (distance <= _REMOTE_MINUTES)) | (distance <= spacing)] = 0
        if not saving.any():
            break
        depots.append(int(saving.argmax()))
        distance = np.minimum(distance, ways.minutes(depots[-1]))
    return sorted(depots)


class Staffing:
    """For one operator: skills by depot, and links with travel both ways.

    They are few, yet enough for a simple shift for each task. `remote` has the tasks that get none.
    They may still fit a longer shift.
    """

    def __init__(self, pieces: Sequence[Piece], depots: Sequence[int], ways: Ways) -> None:
        self.rules = practice_of(pieces[0].trip.route.mode).rules
        self._ways, self._trains = ways, Trains(pieces, set(depots), self.rules)
        self._traffic = Counter(end for piece in pieces for end in piece.ends)
        self.skills = _local_skills(pieces, depots)
        ends = {*self._traffic, *depots}
        self.links = {frozenset((end, other)) for end in ends for other in ways.within_walk(end) & ends}
        self.remote: list[Piece] = []
        minutes = np.array([ways.minutes(depot) for depot in depots])
        for piece in sorted(pieces, key=lambda piece: -piece.minutes):
            route = piece.trip.route.name
            knowing = [depot for depot in depots if route in self.skills[depot]]
            nearest = [depots[index] for index in minutes[:, piece.ends].sum(axis=1).argsort(kind="stable")[:_NEAREST]]
            attempts = itertools.product((_LONG_TAXI, self.rules.max_stretch), (knowing, nearest))
            if not any(self._serve(piece, candidates, longest) for longest, candidates in attempts):
                self.remote.append(piece)
                self.skills[nearest[0]].add(route)
        for depot in depots:
            if not self._traffic[depot]:  # its drivers travel to the ends of the task that passes nearest
                away = ways.minutes(depot)
                piece = min(pieces, key=lambda piece: min(away[call.station] for call in piece.calls))
                self.skills[depot].add(piece.trip.route.name)
                self.links |= {frozenset((depot, end)) for end in piece.ends if np.isfinite(away[end])}

    def _legs(self, depot: int, piece: Piece, longest_taxi: int, homeward: bool) -> list[Leg]:
        if (end := piece.ends[homeward]) == depot:
            return [Leg(0)]
        legs = list(self._trains.legs(depot, self.skills[depot] | {piece.trip.route.name}, piece, homeward))
        if (minutes := self._ways.minutes(depot)[end]) <= longest_taxi:
            legs.append(Leg(int(minutes), link=frozenset((depot, end))))
        return legs

    def _serve(self, piece: Piece, depots: Sequence[int], longest_taxi: int) -> bool:
        """Add what the task needs at whichever of these depots it needs least, if any can serve it."""
        options = []
        for depot in depots:
            legs = (self._legs(depot, piece, longest_taxi, homeward) for homeward in (False, True))
            for out, back in itertools.product(*legs):
                if is_legal(out, piece, back, self.rules):
                    new = {leg.link: leg.minutes for leg in (out, back) if leg.link and leg.link not in self.links}
                    # A link joins every arrival at one end to departures at the other, so busy ends are dear.
                    burden = sum(minutes * sum(self._traffic[end] for end in link) for link, minutes in new.items())
                    options.append((burden, depot, new))
        if options:
            _, depot, new = min(options, key=lambda option: option[0])
            self.skills[depot].add(piece.trip.route.name)
            self.links.update(new)
        return bool(options)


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
