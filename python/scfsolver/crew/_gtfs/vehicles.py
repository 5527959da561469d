"""Which vehicle runs each trip."""

import bisect
import itertools
from collections import defaultdict
from collections.abc import Sequence

from scfsolver.crew._gtfs.timetable import Trip

MIN_TURN = 5


def assign_vehicles(trips: Sequence[Trip]) -> list[str]:
    """Take each trip's block, or else the vehicle that last became free at its station, of its route if possible."""
    blocks = {trip.block for trip in trips}
    fresh = (name for number in itertools.count(1) if (name := f"rotation {number}") not in blocks)
    arrivals: dict[tuple[int, str], list[tuple[int, str, str]]] = defaultdict(list)
    vehicles = []
    for trip in trips:
        if not (vehicle := trip.block):
            first, last = trip.calls[0], trip.calls[-1]
            here = arrivals[first.station, trip.route.mode]
            ready = bisect.bisect_right(here, first.departure - MIN_TURN, key=lambda arrival: arrival[0])
            same_route = (index for index in reversed(range(ready)) if here[index][1] == trip.route.name)
            vehicle = here.pop(next(same_route, ready - 1))[2] if ready else next(fresh)
            bisect.insort(arrivals[last.station, trip.route.mode], (last.arrival, trip.route.name, vehicle))
        vehicles.append(vehicle)
    return vehicles
