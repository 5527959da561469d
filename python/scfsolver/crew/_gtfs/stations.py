"""Platforms and bays merged into stations."""

import math
import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scfsolver.crew._gtfs.feed import Feed, place
from scfsolver.crew._gtfs.names import look_up, tidy

SAME_STATION_KM, SAME_TERMINAL_KM = 0.5, 0.15
_EARTH_KM = 6371
_BAY_WORDS = "bay|platform|stand|stance|gate|berth|track|quai|voie|gleis|steig|bussteig|kante|perron|binario|andén"
_BAY = re.compile(rf"(?<=\w|[.)])[ ,/(-]+(?:{_BAY_WORDS}) #?(?:\d+[a-z]?|[a-z]\d*)\)?$", re.IGNORECASE)

Point = tuple[float, float, float]
Degrees = tuple[float, float]


@dataclass(frozen=True)
class Station:
    """Vehicles call at `stops`, and a user may also call it by its `aliases`. A `new` one is a garage."""

    name: str
    degrees: Degrees | None
    stops: tuple[str, ...]
    aliases: tuple[str, ...] = ()
    new: bool = False

    @property
    def point(self) -> Point:
        return point_at(self.degrees)


def point_at(degrees: Degrees | None) -> Point:
    """Return a place in space, in km, so that distances need no trigonometry. It is NaN without coordinates."""
    latitude, longitude = map(math.radians, degrees or (math.nan, math.nan))
    radius = _EARTH_KM * math.cos(latitude)
    return radius * math.cos(longitude), radius * math.sin(longitude), _EARTH_KM * math.sin(latitude)


def degrees_of(latitude: str, longitude: str) -> Degrees | None:
    try:
        north, east = (float(text.replace(",", ".")) for text in (latitude, longitude))
    except ValueError:
        return None
    return (north, east) if abs(north) <= 90 and abs(east) <= 180 else None


@dataclass
class _Cluster:
    name: str
    degrees: Degrees | None
    stops: list[str]

    def km_to(self, other: "_Cluster") -> float:
        """Without coordinates, stops count as near enough for one station, and not for one terminal."""
        km = math.dist(point_at(self.degrees), point_at(other.degrees))
        return SAME_STATION_KM if math.isnan(km) else km

    def absorb(self, other: "_Cluster") -> None:
        if self.name.casefold() != other.name.casefold():
            self.name = _BAY.sub("", self.name)
        self.degrees = self.degrees or other.degrees
        self.stops += other.stops
        other.stops = []


class Stops:
    """stops.txt."""

    def __init__(self, feed: Feed) -> None:
        self._remarks = feed.remarks
        self._rows = feed.records("stops.txt", ["stop_id"], ["stop_name", "stop_lat", "stop_lon", "parent_station"])
        self._rows.pop("", None)
        self.ids = self._rows.keys()

    def _name(self, stop: str) -> str:
        return tidy(self._rows[stop].values[0])

    def _degrees(self, stop: str) -> Degrees | None:
        line, (_, latitude, longitude, _), fault = self._rows[stop]
        degrees = degrees_of(latitude, longitude)
        if not fault and not degrees and (latitude or longitude):
            fault = place("stops.txt", line, f"stop_lat {latitude!r} and stop_lon {longitude!r} are no place on earth")
        if fault:
            self._remarks.name("Stops whose coordinates were not used", stop, fault)
        return None if fault or degrees == (0, 0) else degrees  # feeds write 0, 0 for unknown

    def _parent(self, stop: str) -> str:
        parent = self._rows[stop].values[-1]
        return next(filter(self._rows.__contains__, (parent, parent.removesuffix(".0"))), stop)

    def merge(
        self, used: Iterable[str], journeys: Collection[Sequence[str]], turns: Iterable[tuple[str, str, float]]
    ) -> tuple[list[Station], dict[str, int]]:
        """Return the stations of the stops that are used, and each stop's index among them.

        `journeys` are the stops of each trip that ends at bays. `turns` are the stops between which the feed
        has a vehicle go from one trip to the next, and up to how many km apart they are one station.
        """
        clusters = self._namesakes(used)
        _merge_termini(clusters, journeys)
        cluster_of = {stop: cluster for cluster in clusters for stop in cluster.stops}
        for one, other, km in turns:
            kept, next_to = cluster_of[one], cluster_of[other]
            if kept is not next_to and kept.km_to(next_to) <= km:
                kept.absorb(next_to)
                cluster_of |= dict.fromkeys(kept.stops, kept)
        clusters = [cluster for cluster in clusters if cluster.stops]
        uses = Counter(cluster.name.casefold() for cluster in clusters)
        for cluster in clusters:
            if uses[cluster.name.casefold()] > 1:
                cluster.name += f" ({tidy(self._parent(cluster.stops[0]))})"
        clusters.sort(key=lambda cluster: cluster.name)
        station_of = {stop: index for index, cluster in enumerate(clusters) for stop in cluster.stops}
        return list(map(self._station, clusters)), station_of

    def _station(self, cluster: _Cluster) -> Station:
        ids = [*cluster.stops, *map(self._parent, cluster.stops)]
        names = [self._name(self._parent(stop)) for stop in cluster.stops]
        return Station(cluster.name, cluster.degrees, tuple(cluster.stops), (*filter(None, names), *map(tidy, ids)))

    def _namesakes(self, used: Iterable[str]) -> list[_Cluster]:
        """Merge stops that have one parent, and then those that lie together and have one name but for the bay."""
        platforms = defaultdict(list)
        for stop in sorted(used):
            platforms[self._parent(stop)].append(stop)
        namesakes: dict[str, list[_Cluster]] = defaultdict(list)
        for parent, stops in sorted(platforms.items()):
            name = next(filter(None, map(self._name, [parent, *stops])), tidy(parent))
            cluster = _Cluster(name, next(filter(None, map(self._degrees, [parent, *stops])), None), stops)
            others = namesakes[_BAY.sub("", name).casefold()]
            if near := next((other for other in others if cluster.km_to(other) <= SAME_STATION_KM), None):
                near.absorb(cluster)
            else:
                others.append(cluster)
        return [cluster for others in namesakes.values() for cluster in others]


def _merge_termini(clusters: Sequence[_Cluster], journeys: Collection[Sequence[str]]) -> None:
    """Let each terminus, from the busiest down, take in those around it. So a street of stops does not become one."""
    index_of = {stop: index for index, cluster in enumerate(clusters) for stop in cluster.stops}
    traffic = Counter(index_of[journey[end]] for journey in journeys for end in (0, -1))
    shuttles = {frozenset(map(index_of.__getitem__, journey)) for journey in journeys if len(journey) == 2}
    termini = sorted(traffic, key=lambda index: (-traffic[index], clusters[index].name))
    points = np.array([point_at(clusters[index].degrees) for index in termini])
    for rank, index in enumerate(termini):
        for offset in np.flatnonzero(np.linalg.norm(points[rank + 1 :] - points[rank], axis=1) <= SAME_TERMINAL_KM):
            other = termini[rank + 1 + offset]
            if clusters[index].stops and clusters[other].stops and frozenset((index, other)) not in shuttles:
                clusters[index].absorb(clusters[other])


def station_names(stations: Sequence[Station]) -> dict[str, int]:
    """Return the stations by name, and by each alias that only one of them has."""
    uses = Counter(alias for station in stations for alias in set(station.aliases))
    known = {alias: index for index, station in enumerate(stations) for alias in station.aliases if uses[alias] == 1}
    return known | {station.name: index for index, station in enumerate(stations)}


def find_stations(names: Iterable[str], stations: Sequence[Station], kind: str, advice: str = "") -> list[int]:
    return sorted(
        set(look_up(names, station_names(stations), kind, f"no chosen trip stops there on this date{advice}"))
    )
