"""Whether a depot can serve a task with a simple shift: one train or taxi there, and one back."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from scfsolver.crew._gtfs.modes import Rules
from scfsolver.crew._gtfs.tasks import Piece
from scfsolver.crew._gtfs.trips import Trip


class Leg(NamedTuple):
    """A way between a depot and one end of a task. `wait` lies between the two, and `link` is the taxi's."""

    minutes: int
    wait: int = 0
    link: frozenset[int] | None = None


class Trains:
    """The direct trains between each depot and the ends of tasks."""

    def __init__(self, pieces: Sequence[Piece], depots: Collection[int], rules: Rules) -> None:
        self._rules = rules
        # By depot, station and direction. Times towards the station are negated, so that later is further off.
        self._runs: dict[tuple[int, int, bool], list[tuple[int, int, Trip]]] = defaultdict(list)
        for _, parts in itertools.groupby(pieces, key=lambda piece: id(piece.trip)):
            for first, last in itertools.combinations_with_replacement(parts, 2):
                start, end = first.calls[0], last.calls[-1]
                minutes = end.arrival - start.departure
                if start.station in depots:
                    self._runs[start.station, end.station, False].append((-end.arrival, minutes, first.trip))
                if end.station in depots:
                    self._runs[end.station, start.station, True].append((start.departure, minutes, first.trip))
        for runs in self._runs.values():
            runs.sort(key=lambda run: run[0])

    def legs(self, depot: int, routes: Collection[str], piece: Piece, homeward: bool) -> Iterator[Leg]:
        """Give the trains of these routes that connect with a task, up to the first that allows a break."""
        time = piece.calls[-1].arrival if homeward else -piece.calls[0].departure
        runs = self._runs.get((depot, piece.ends[homeward], homeward), [])
        for index in range(bisect.bisect_left(runs, time, key=lambda run: run[0]), len(runs)):
            meeting, minutes, trip = runs[index]
            if (wait := meeting - time) > self._rules.max_wait:
                return
            if trip.route.name in routes and (wait >= self._rules.min_transfer or trip.vehicle == piece.trip.vehicle):
                yield Leg(minutes, wait)
                if wait >= self._rules.min_break:
                    return


def is_legal(out: Leg, piece: Piece, back: Leg, rules: Rules) -> bool:
    stretches = [rules.sign_on + out.minutes]
    for wait, work in ((out.wait, piece.minutes), (back.wait, back.minutes + rules.sign_off)):
        if wait >= rules.min_break:
            stretches.append(work)
        else:
            stretches[-1] += wait + work
    spread = rules.sign_on + out.minutes + out.wait + piece.minutes + back.wait + back.minutes + rules.sign_off
    return max(stretches) <= rules.max_stretch and spread <= rules.max_spread
