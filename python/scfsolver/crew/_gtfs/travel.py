"""Estimates of the time and cost of getting from one station to another."""

import functools
import itertools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver.crew._gtfs.timetable import Timetable

DETOUR = 1.3  # of a road over the straight line
WALK_KM, WALK_KMH = 1.0, 4.5
TAXI_WAIT, TOWN_KM, TOWN_KMH, COUNTRY_KMH = 5, 10, 30, 75
TAXI_FARE, TAXI_MINUTE_FARE = 20, 2


class Ways:
    """On foot or by taxi where both stations have coordinates, and otherwise as fast as the trains run."""

    def __init__(self, timetable: Timetable) -> None:
        self._trips = timetable.trips
        self._points = np.array([station.point for station in timetable.stations])
        self._minutes: dict[int, NDArray[np.float64]] = {}

    def _road_km(self, station: int) -> NDArray[np.float64]:
        return np.asarray(DETOUR * np.linalg.norm(self._points - self._points[station], axis=1))

    @functools.cached_property
    def _running_times(self) -> Any:
        from scipy.sparse import dok_array

        fastest = dok_array((len(self._points),) * 2)
        legs = {
            (max(b.arrival - a.departure, 1), a.station, b.station)
            for trip in self._trips
            for a, b in itertools.pairwise(trip.calls)
        }
        for minutes, origin, destination in sorted(legs, reverse=True):
            fastest[origin, destination] = minutes
        return fastest.tocsr()

    def minutes(self, station: int) -> NDArray[np.float64]:
        """Return whole minutes between this station and each one, or infinity."""
        if station not in self._minutes:
            km = self._road_km(station)
            taxi = TAXI_WAIT + 60 * (np.minimum(km, TOWN_KM) / TOWN_KMH + np.maximum(km - TOWN_KM, 0) / COUNTRY_KMH)
            minutes = np.maximum(np.ceil(np.where(km <= WALK_KM, 60 * km / WALK_KMH, taxi)), 1)
            if (unknown := np.isnan(km)).any():
                from scipy.sparse.csgraph import dijkstra

                minutes[unknown] = TAXI_WAIT + dijkstra(self._running_times, directed=False, indices=station)[unknown]
            minutes[station] = 0
            self._minutes[station] = minutes
        return self._minutes[station]

    def within_walk(self, station: int) -> set[int]:
        return set(np.flatnonzero(self._road_km(station) <= WALK_KM).tolist()) - {station}

    def cost(self, origin: int, destination: int) -> int:
        if destination in self.within_walk(origin):
            return 0
        return TAXI_FARE + TAXI_MINUTE_FARE * int(self.minutes(origin)[destination])
