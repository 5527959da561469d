"""Estimates of the time and cost of getting from one station to another, for a driver and for an empty vehicle."""

import functools
import itertools
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.stations import Station
from scfsolver.crew._gtfs.trips import Trip

DETOUR = 1.3  # of a road over the straight line
WALK_KM, WALK_KMH = 1.0, 4.5
TAXI_WAIT, TOWN_KM, TOWN_KMH, COUNTRY_KMH = 5, 10, 30, 75
EMPTY_TOWN_KMH, EMPTY_COUNTRY_KMH = 25, 60
TAXI_FARE, TAXI_MINUTE_FARE = 20, 2
_KEPT_ROWS = 256  # a row for each terminus of a country would take gigabytes

Minutes = NDArray[np.float64]


def _driving(km: Minutes, town_kmh: int, country_kmh: int) -> Minutes:
    return np.asarray(60 * (np.minimum(km, TOWN_KM) / town_kmh + np.maximum(km - TOWN_KM, 0) / country_kmh))


class Ways:
    """By road where both stations have coordinates, and otherwise as fast as the timetable's vehicles run."""

    def __init__(self, trips: Sequence[Trip], stations: Sequence[Station]) -> None:
        self._trips = trips
        self._points = np.array([station.point for station in stations])
        self._minutes: dict[int, Minutes] = {}
        self.empty_minutes = functools.lru_cache(_KEPT_ROWS)(self._empty_minutes)
        self._networks: dict[str | None, Any] = {}

    def __len__(self) -> int:
        return len(self._points)

    def straight_km(self, origin: int, destination: int) -> float:
        return float(np.linalg.norm(self._points[origin] - self._points[destination]))

    def _road_km(self, station: int) -> Minutes:
        return np.asarray(DETOUR * np.linalg.norm(self._points - self._points[station], axis=1))

    def _running(self, station: int, mode: str | None) -> Minutes:
        """Return the least minutes to each station along the trips of one mode, or of all."""
        from scipy.sparse import dok_array
        from scipy.sparse.csgraph import dijkstra

        if mode not in self._networks:
            fastest = dok_array((len(self),) * 2)
            legs = {
                (max(b.arrival - a.departure, 1), a.station, b.station)
                for trip in self._trips
                if mode in (None, trip.route.mode)
                for a, b in itertools.pairwise(trip.calls)
            }
            for minutes, origin, destination in sorted(legs, reverse=True):
                fastest[origin, destination] = minutes
            self._networks[mode] = fastest.tocsr()
        return np.asarray(dijkstra(self._networks[mode], directed=False, indices=station))

    def minutes(self, station: int) -> Minutes:
        """Return a driver's whole minutes, on foot or by taxi, between this station and each one, or infinity."""
        if station not in self._minutes:
            km = self._road_km(station)
            taxi = TAXI_WAIT + _driving(km, TOWN_KMH, COUNTRY_KMH)
            minutes = np.maximum(np.ceil(np.where(km <= WALK_KM, 60 * km / WALK_KMH, taxi)), 1)
            if (unknown := np.isnan(km)).any():
                minutes[unknown] = TAXI_WAIT + self._running(station, None)[unknown]
            minutes[station] = 0
            self._minutes[station] = minutes
        return self._minutes[station]

    def _empty_minutes(self, station: int, mode: str) -> Minutes:
        """Return an empty vehicle's whole minutes to each station, or infinity where no known road or track leads."""
        minutes = self._by_road(station) if practice_of(mode).on_roads else np.full(len(self), np.nan)
        if (unknown := np.isnan(minutes)).any():
            minutes[unknown] = self._running(station, mode)[unknown]
        minutes[station] = 0
        return minutes

    def needed_minutes(self, origin: int, destination: int, mode: str) -> float:
        """Return the time of an empty run that must be made, if need be on tracks that no trip shows."""
        if np.isinf(minutes := self.empty_minutes(origin, mode)[destination]):
            minutes = np.fmin(minutes, self._by_road(origin)[destination])
        return float(minutes)

    def _by_road(self, station: int) -> Minutes:
        return np.maximum(np.ceil(_driving(self._road_km(station), EMPTY_TOWN_KMH, EMPTY_COUNTRY_KMH)), 1)

    def within_walk(self, station: int) -> set[int]:
        return set(np.flatnonzero(self._road_km(station) <= WALK_KM).tolist()) - {station}

    def cost(self, origin: int, destination: int) -> int:
        if destination in self.within_walk(origin):
            return 0
        return TAXI_FARE + TAXI_MINUTE_FARE * int(self.minutes(origin)[destination])
