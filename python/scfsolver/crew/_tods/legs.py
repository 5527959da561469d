"""A folder's tasks in the terms of its feed, whatever the planner has changed since the import."""

import dataclasses
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from scfsolver.crew._feed_ids import FEED_IDS, FeedIds, FeedStation, FeedTask
from scfsolver.crew._figures import counted, some
from scfsolver.crew._names import Known
from scfsolver.crew._records import Task
from scfsolver.crew._table import plain
from scfsolver.crew._tods import ids

DAY = 24 * 3600
ADDED = "added"  # the kind of a task or a place of which the feed knows nothing


@dataclass(frozen=True)
class End:
    """Where a leg starts or ends. `time` is in seconds of the folder's day."""

    stop: str
    time: int
    mid_trip: bool = False


@dataclass(frozen=True, kw_only=True)
class Leg:
    """A task as a part of a trip, which is the feed's if `kind` is "trip", and else is added to the feed.

    The trip's service day lies `day` days after the folder's. `journey` tells the runs of a frequency apart.
    """

    name: str
    kind: str
    trip_id: str
    start: End
    end: End
    day: int = 0
    journey: int = 0
    vehicle: str = ""
    block_id: str = ""
    route: tuple[str, int] = "", 3  # its agency and type

    @property
    def trip(self) -> tuple[str, int, int]:
        return self.trip_id, self.day, self.journey

    @property
    def times(self) -> tuple[int, int]:
        return self.start.time, self.end.time


def _same_minute(seconds: int, minute: int) -> bool:
    return abs(seconds - 60 * minute) < 60


def _journeys(tasks: Iterable[tuple[str, FeedTask]]) -> dict[str, int]:
    """Number the runs of each frequency. They never overtake, so a part continues the first that waits for it."""
    numbers: dict[str, int] = {}
    waiting = defaultdict[object, list[int]](list)
    for name, task in sorted((pair for pair in tasks if pair[1].frequency), key=lambda pair: pair[1].departure):
        queue = waiting[task.trip_id, task.day_offset, task.from_stop]
        numbers[name] = queue.pop(0) if task.starts_mid_trip and queue else len(numbers) + 1
        if task.ends_mid_trip:
            waiting[task.trip_id, task.day_offset, task.to_stop].append(numbers[name])
    return numbers


def _imported(feed: FeedIds) -> Iterator[Leg]:
    journeys = _journeys(feed.tasks.items())
    for name, task in feed.tasks.items():
        yield Leg(
            name=plain(name),
            kind=task.kind,
            trip_id=task.trip_id or ids.trip(feed.date, name),
            start=End(task.from_stop, task.departure + DAY * task.day_offset, task.starts_mid_trip),
            end=End(task.to_stop, task.arrival + DAY * task.day_offset, task.ends_mid_trip),
            day=task.day_offset,
            journey=journeys.get(name, 0),
            block_id=task.block_id,
            route=(task.agency_id, task.route_type),
        )


def by_trip(legs: Iterable[Leg]) -> dict[str, list[list[Leg]]]:
    """Return the legs of each journey in order, by the trip's id as it is read."""
    journeys, trips = defaultdict(list), defaultdict(list)
    for leg in sorted(legs, key=lambda leg: leg.times):
        journeys[leg.trip].append(leg)
    for (trip_id, _, _), parts in journeys.items():
        trips[ids.as_read(trip_id)].append(parts)
    return dict(trips)


class Legs:
    """`of` has each task's leg, `removed` those that only the feed still has, and `doubts` what does not fit it."""

    def __init__(self, feed: FeedIds, tasks: Sequence[Task]) -> None:
        self.feed = feed
        self._imported = {leg.name: leg for leg in _imported(feed)}
        self._trips = by_trip(leg for leg in self._imported.values() if leg.kind == "trip")
        self._trip_ids = Known(self._trips)
        self._stations = {plain(name): station for name, station in feed.stations.items()}
        self._station_at = {
            ids.as_read(stop): name for name, one in self._stations.items() for stop in (one.stop_id, *one.stop_ids)
        }
        self._follow_stations(tasks)
        self._unfit = defaultdict[str, list[str]](list)
        self.of = self._with_blocks([self._leg(task) for task in tasks])
        self.removed = list(self._removed())

    def station(self, name: str) -> FeedStation:
        return self._stations.get(name) or FeedStation(stop_id=ids.text(f"scf-stop-{name}"), new=True)

    def station_at(self, stop: str) -> str | None:
        stop = ids.as_read(stop)
        return self._station_at.get(stop, stop.removeprefix("scf-stop-") if stop.startswith("scf-stop-") else None)

    @property
    def stops(self) -> Iterable[str]:
        return self._station_at.keys()

    def is_added(self, station: str) -> bool:
        return station not in self._stations

    @property
    def doubts(self) -> list[str]:
        return [f"{counted(len(names), 'task')} {what}: {some(names)}" for what, names in self._unfit.items()]

    def _follow_stations(self, tasks: Sequence[Task]) -> None:
        """Learn from the tasks which stops make a station, and what a station that is gone is now called."""
        present = {station for task in tasks for station in (task.origin, task.destination)}
        used = defaultdict[str, Counter[str]](Counter)
        for task in tasks:
            if leg := self._imported.get(task.name):
                used[leg.start.stop][task.origin] += 1
                used[leg.end.stop][task.destination] += 1
        renamed = {}
        for stop, names in used.items():
            now = names.most_common(1)[0][0]
            if (before := self._station_at.setdefault(ids.as_read(stop), now)) == now:
                self._stations.setdefault(now, FeedStation(stop_id=stop))
            elif before not in present and not (self.station(before).new and now in self._stations):  # a garage closed
                renamed[before] = now
                self._stations.setdefault(now, self.station(before))
        self._station_at = {stop: renamed.get(name, name) for stop, name in self._station_at.items()}

    def _leg(self, task: Task) -> Leg:
        known, stated = self._imported.get(task.name), self._trip_ids.meant(task.extra.get("x_trip", ""))
        if known is None or known.kind == "trip":
            if known and stated and not self._is_spelling(stated, known.trip_id):
                self._unfit[f"with another x_trip than in {FEED_IDS}, whose ids are written"].append(task.name)
            journeys = self._trips.get(ids.as_read(known.trip_id) if known else stated, [])
            if known:
                journeys = [parts for parts in journeys if parts[0].trip == known.trip]
            if journeys and (leg := self._on_trip(task, journeys, known)):
                return leg
            self._unfit["on no trip of the feed, each written as a trip of its own"].append(task.name)
        return self._own_trip(task, known)

    @staticmethod
    def _is_spelling(stated: str, trip_id: str) -> bool:
        """The import may have put a mark before a formula's sign."""
        return stated.replace("_", "").split() == ids.as_read(trip_id).replace("_", "").split()

    def _on_trip(self, task: Task, journeys: list[list[Leg]], known: Leg | None) -> Leg | None:
        """Place a task on the feed's trip, though it may have been renamed, retimed, cut or joined to the next."""
        middle = 30 * (task.departure + task.arrival)

        def misfit(parts: list[Leg]) -> tuple[int, int]:
            departures = (abs(leg.start.time - 60 * task.departure) for leg in parts)
            arrivals = (abs(leg.end.time - 60 * task.arrival) for leg in parts)
            return max(parts[0].start.time - middle, middle - parts[-1].end.time, 0), min(*departures, *arrivals)

        parts = min(journeys, key=misfit)
        during = parts[0].start.time, parts[-1].end.time
        start = self._end(
            task.origin, task.departure, [leg.start for leg in parts], known.start if known else None, during
        )
        end = self._end(
            task.destination, task.arrival, [leg.end for leg in parts], known.end if known else None, during
        )
        if start is None or end is None:
            return None
        if not (_same_minute(start.time, task.departure) and _same_minute(end.time, task.arrival)):
            if known is None:  # a row that was copied for an extra trip still has its x_trip
                return None
            self._unfit["at other times than in the feed, written at the folder's"].append(task.name)
        if all(start != leg.start for leg in parts) or all(end != leg.end for leg in parts):
            self._unfit["cut where the import had no relief point, written with a stop of that station"].append(
                task.name
            )
        return self._timed(dataclasses.replace(parts[0], name=task.name), task, start, end)

    def _end(self, station: str, minute: int, ends: list[End], own: End | None, during: tuple[int, int]) -> End | None:
        """Choose among the `ends` of a trip, which may pass a station twice. `own` is the imported task's."""
        if there := [end for end in ends if self.station_at(end.stop) == station]:
            return min(there, key=lambda end: (not _same_minute(end.time, minute), end != own))
        if during[0] < 60 * minute < during[1] and not self.station(station).new:
            return End(self.station(station).stop_id, 60 * minute, mid_trip=True)
        return None

    def _own_trip(self, task: Task, known: Leg | None) -> Leg:
        def end(station: str, minute: int, before: End | None) -> End:
            stays = before and self.station_at(before.stop) == station
            return (
                End(before.stop, before.time) if before and stays else End(self.station(station).stop_id, 60 * minute)
            )

        start = end(task.origin, task.departure, known.start if known else None)
        finish = end(task.destination, task.arrival, known.end if known else None)
        if known is None or known.kind == "trip":
            kind = task.extra.get("x_kind", "")
            kind = kind if kind in ("deadhead", "pull-out", "pull-in") else ADDED
            known = Leg(name=task.name, kind=kind, trip_id=ids.trip(self.feed.date, task.name), start=start, end=finish)
        return self._timed(known, task, start, finish)

    @staticmethod
    def _timed(leg: Leg, task: Task, start: End, end: End) -> Leg:
        """Keep the feed's seconds unless the planner has changed the minute."""
        departure = start.time if _same_minute(start.time, task.departure) else 60 * task.departure
        arrival = max(end.time if _same_minute(end.time, task.arrival) else 60 * task.arrival, departure)
        start, end = dataclasses.replace(start, time=departure), dataclasses.replace(end, time=arrival)
        return dataclasses.replace(leg, start=start, end=end, vehicle=task.vehicle)

    def _with_blocks(self, legs: Sequence[Leg]) -> dict[str, Leg]:
        """A task that was moved to another vehicle leaves its block, and an added trip joins its vehicle's."""
        vehicles = defaultdict[str, Counter[str]](Counter)
        for leg in legs:
            vehicles[leg.block_id][leg.vehicle] += 1
        owners = {block: counts.most_common(1)[0][0] for block, counts in vehicles.items() if block}
        blocks = {vehicle: block for block, vehicle in owners.items() if vehicle}
        routes = {leg.vehicle: leg.route for leg in legs if leg.kind == "trip"}
        usual = next(iter(self._imported.values()), None)

        def placed(leg: Leg) -> Leg:
            block = leg.block_id if owners.get(leg.block_id) == leg.vehicle else ""
            if leg.kind == "trip":  # the runs of a frequency share a trip, which can have only one block
                return dataclasses.replace(leg, block_id="" if leg.journey else block)
            known = self._imported.get(leg.name)
            route = known.route if known else routes.get(leg.vehicle, (usual or leg).route)
            return dataclasses.replace(leg, block_id=block or blocks.get(leg.vehicle, ""), route=route)

        return {leg.name: placed(leg) for leg in legs}

    def _removed(self) -> Iterator[Leg]:
        kept = defaultdict(list)
        for leg in self.of.values():
            kept[leg.trip].append(leg)
        for name, leg in self._imported.items():
            overlaps = (other.start.time < leg.end.time and leg.start.time < other.end.time for other in kept[leg.trip])
            if name not in self.of and leg.kind == "trip" and not any(overlaps):
                yield leg
