"""Platforms merged into stations."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass

from scfsolver.crew._gtfs.feed import Feed
from scfsolver.crew._gtfs.names import tidy

SAME_STATION_KM = 0.5
_EARTH_KM = 6371

Point = tuple[float, float, float]


@dataclass(frozen=True)
class Station:
    """`point` is in space, in km, so that distances need no trigonometry. It is NaN without coordinates."""

    name: str
    point: Point
    stop_ids: tuple[str, ...]


class Stops:
    """stops.txt."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._rows = feed.records("stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"])

    def __contains__(self, stop: str) -> bool:
        return stop in self._rows

    def _point(self, stop: str) -> Point:
        line, (_, *degrees, _) = self._rows[stop]
        angles = []
        for column, text, most in zip(("stop_lat", "stop_lon"), degrees, (90, 180), strict=True):
            try:
                angle = float(text.replace(",", ".") or "nan")
            except ValueError:
                angle = math.inf
            if abs(angle) > most:
                raise self._feed.fault("stops.txt", line, f"{column} {text!r} is not a number from -{most} to {most}")
            angles.append(math.radians(angle))
        latitude, longitude = angles
        if not any(angles) or math.isnan(latitude + longitude):  # feeds write 0, 0 for unknown
            return math.nan, math.nan, math.nan
        radius = _EARTH_KM * math.cos(latitude)
        return radius * math.cos(longitude), radius * math.sin(longitude), _EARTH_KM * math.sin(latitude)

    def merge(self, used: Iterable[str]) -> list[Station]:
        """Merge stops that have one parent, and then those of one name that lie together."""
        platforms = defaultdict(list)
        for stop in sorted(used):
            parent = self._rows[stop][1][-1]
            platforms[parent if parent in self._rows else stop].append(stop)
        namesakes: dict[str, list[Station]] = defaultdict(list)
        for parent, stops in sorted(platforms.items()):
            ids = tuple(dict.fromkeys([parent, *stops]))
            name = next(filter(None, (tidy(self._rows[stop][1][0]) for stop in ids)), tidy(parent))
            point = min(map(self._point, ids), key=lambda point: math.isnan(point[0]))
            others = namesakes[name.casefold()]
            for index, other in enumerate(others):
                if not math.dist(point, other.point) > SAME_STATION_KM:  # or unknown
                    others[index] = Station(
                        other.name, point if math.isnan(other.point[0]) else other.point, other.stop_ids + ids
                    )
                    break
            else:
                others.append(Station(name, point, ids))
        stations = [
            Station(f"{one.name} ({tidy(one.stop_ids[0])})", one.point, one.stop_ids) if len(others) > 1 else one
            for others in namesakes.values()
            for one in others
        ]
        return sorted(stations, key=lambda station: station.name)
