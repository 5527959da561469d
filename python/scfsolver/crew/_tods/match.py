"""Finding the tasks that a run's events stand for."""

import dataclasses
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field

from scfsolver.crew._names import Known
from scfsolver.crew._tods import ids
from scfsolver.crew._tods.events import Event, Point
from scfsolver.crew._tods.legs import ADDED, DAY, End, Leg, Legs, by_trip

_MINUTE = 60


@dataclass
class Run:
    """`rides` has each task of the folder that it works, in order. `lacking` names what the folder does not have."""

    service: str
    id: str
    events: list[Event]
    rides: dict[str, bool] = field(default_factory=dict)
    lacking: list[str] = field(default_factory=list)
    moves: list[Event] = field(default_factory=list)  # events that may be an empty run under another id
    inside: list[str] = field(default_factory=list)  # tasks in the course of which it starts or stops driving
    guessed: list[str] = field(default_factory=list)  # event types that were taken for driving

    @property
    def driven(self) -> list[str]:
        return [task for task, rides in self.rides.items() if not rides]


class Matcher:
    """`added` are the trips that the runs' own supplement adds to the feed."""

    def __init__(self, legs: Legs, added: Collection[str]) -> None:
        self._legs, self._added = legs, added
        self._trips = by_trip(leg for leg in (*legs.of.values(), *legs.removed) if leg.kind == "trip")
        self._trip_ids, self._stops = Known(self._trips), Known(set(legs.stops))
        self._by_name = {ids.as_read(ids.text(name)): leg for name, leg in legs.of.items()}
        self._empty = [leg for leg in legs.of.values() if leg.kind not in ("trip", ADDED)]
        self._next: dict[str, Leg] = {}
        self._previous: dict[str, Leg] = {}
        rotations = sorted((leg for leg in legs.of.values() if leg.vehicle), key=lambda leg: (leg.vehicle, leg.times))
        for leg, following in itertools.pairwise(rotations):
            if leg.vehicle == following.vehicle:
                self._next[leg.name], self._previous[following.name] = following, leg
        self._between, self._blocks = defaultdict(list), defaultdict(list)
        for leg in legs.of.values():
            self._blocks[ids.as_read(leg.block_id)].append(leg)
        self._block_ids = Known(self._blocks)
        for leg in self._empty:
            self._between[self._stations(leg)].append(leg)

    def station(self, point: Point | End) -> str | None:
        return self._legs.station_at(self._stops.meant(point.stop))

    def _stations(self, move: Event | Leg) -> tuple[str | None, str | None]:
        return self.station(move.start), self.station(move.end)

    def take_trips(self, run: Run) -> None:
        """Give a run the tasks of the trips that its events name."""
        for event in run.events:
            task, journeys = ids.task_of(event.trip_id), self._trips.get(self._trip_ids.meant(event.trip_id))
            if journeys:
                # Staff who deadhead on a public trip travel on it.
                self._take(run, event, self._covered(run, event, journeys), event.is_ride or event.is_empty_run)
            elif task in self._by_name:
                self._take(run, event, [self._by_name[task]], event.is_ride)
            elif task or (event.trip_id and not event.is_empty_run and event.trip_id not in self._added):
                run.lacking.append(task or f"trip {event.trip_id}")
            elif event.drives_block and not event.is_empty_run:
                self._take(run, event, self._in_block(run, event), rides=False)
            elif event.start.stop != event.end.stop and not event.is_ride:
                run.moves.append(event)

    def _take(self, run: Run, event: Event, legs: Sequence[Leg], rides: bool) -> None:
        for leg in legs:
            if leg.name in self._legs.of:
                run.rides[leg.name] = rides and run.rides.get(leg.name, True)
            else:
                run.lacking.append(leg.name)
        run.guessed += [event.type] * (not event.is_understood)

    def _in_block(self, run: Run, event: Event) -> list[Leg]:
        """Such an event may also be only a heading, over those that name the trips."""
        start, end = event.start.time, event.end.time
        if any(other.trip_id and other.start.time < end and start < other.end.time for other in run.events):
            return []
        legs = self._blocks.get(self._block_ids.meant(event.block_id), [])
        return [leg for leg in legs if 2 * start <= sum(leg.times) < 2 * end]

    def _covered(self, run: Run, event: Event, journeys: list[list[Leg]]) -> list[Leg]:
        day = ids.split_service(event.service)[1]

        def misfit(parts: list[Leg]) -> tuple[bool, int]:
            """The runs of a frequency share their id, and are told apart by the time at the event's stops."""
            ends = (
                (event.start, [leg.start for leg in parts]),
                (event.end, [leg.end for leg in parts]),
            )
            gaps = [
                abs(end.time - DAY * parts[0].day - point.time)
                for point, own in ends
                for end in own
                if self.station(end) == self.station(point)
            ]
            middles = parts[0].start.time + parts[-1].end.time - 2 * DAY * parts[0].day
            return parts[0].day != day, min(gaps, default=abs(middles - event.start.time - event.end.time) // 2)

        parts = min(journeys, key=misfit) if journeys[1:] else journeys[0]
        start, end = (dataclasses.replace(at, time=at.time + DAY * parts[0].day) for at in (event.start, event.end))
        first = 0 if start.mid_trip is False else self._cut(run, parts, start, [leg.start for leg in parts], 0)
        last = len(parts) if end.mid_trip is False else self._cut(run, parts, end, [leg.end for leg in parts], 1)
        return parts[first:last]

    def _cut(self, run: Run, parts: Sequence[Leg], point: Point, ends: Sequence[End], shift: int) -> int:
        """Count the legs before a point. One within which it lies goes to the side that has the larger part."""
        station = self.station(point)
        there = [
            (abs(end.time - point.time), index + shift)
            for index, end in enumerate(ends)
            if station is not None and self.station(end) == station and (end.mid_trip or not point.mid_trip)
        ]
        if there:
            return min(there)[1]
        run.inside += [leg.name for leg in parts if leg.start.time + _MINUTE <= point.time <= leg.end.time - _MINUTE]
        return sum(sum(leg.times) < 2 * point.time for leg in parts)

    def take_empty_runs(self, runs: Sequence[Run]) -> list[Run]:
        """An agency's empty runs have other ids than the folder's, and often other times, or are not listed at all.

        Return a run for each of its empty runs that the folder lacks.
        """
        free = {leg.name for leg in self._empty}.difference(task for run in runs for task in run.driven)
        unmatched = []

        def take(run: Run, leg: Leg) -> None:
            free.remove(leg.name)
            run.rides[leg.name] = False

        for run in runs:
            for event in run.moves:
                if leg := next((leg for leg in self._candidates(run, event) if leg.name in free), None):
                    take(run, leg)
                elif event.trip_id or event.is_empty_run:
                    unmatched.append(run)
        for run in runs:
            for before, after in itertools.pairwise(self._in_order(run) if not ids.is_own(run.service) else ()):
                leg = self._next.get(before.name)
                stays = not run.rides[before.name] and not run.rides[after.name]
                if stays and leg and leg.name in free and self._next.get(leg.name) is after:
                    take(run, leg)
        return unmatched

    def _in_order(self, run: Run) -> list[Leg]:
        return sorted((self._legs.of[task] for task in run.rides), key=lambda leg: leg.times)

    def _candidates(self, run: Run, event: Event) -> Iterator[Leg]:
        """Yield the empty runs of the vehicle that the run drives next or drove last, and then any at that time."""
        said, stations = bool(event.trip_id or event.is_empty_run), self._stations(event)
        middle = event.start.time + event.end.time
        driven = [leg for leg in self._in_order(run) if not run.rides[leg.name]]
        earlier = [leg for leg in driven if sum(leg.times) <= middle]
        later = driven[len(earlier) :]
        for leg in (self._previous.get(task.name) for task in later[:1]):
            if leg and (self._stations(leg) == stations or (said and self.station(leg.end) == stations[1])):
                yield leg
        for leg in (self._next.get(task.name) for task in earlier[-1:]):
            if leg and (self._stations(leg) == stations or (said and self.station(leg.start) == stations[0])):
                yield leg
        same_way = self._between.get(stations, []) if said else []
        at_once = (leg for leg in same_way if leg.start.time <= event.end.time and event.start.time <= leg.end.time)
        yield from sorted(at_once, key=lambda leg: abs(sum(leg.times) - middle))
