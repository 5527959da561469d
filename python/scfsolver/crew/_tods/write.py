"""A plan as run_events.txt, with the supplements that add its garages, empty runs and service to the feed."""

import csv
import dataclasses
import datetime
import io
import itertools
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from scfsolver.crew import _folder
from scfsolver.crew._figures import counted, some
from scfsolver.crew._plan import Activity
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._tods import ids
from scfsolver.crew._tods.legs import ADDED, DAY, End, Leg, Legs

_Row = dict[str, object]
_RESTS = ("break", "pause")
_TYPES = {"sign_on": ids.SIGN_ON, "sign_off": ids.SIGN_OFF, "travel": ids.TRAVEL, "break": "Break", "ride": ids.RIDE}
_EVENT_COLUMNS = (
    *("service_id", "run_id", "event_sequence", "piece_id", "block_id", "job_type", "event_type", "trip_id"),
    *("start_location", "start_time", "start_mid_trip", "end_location", "end_time", "end_mid_trip"),
)
_MID_TRIP = {True: 1, False: 2}
_NO_PASSENGERS = 1


@dataclass(frozen=True)
class _Event:
    """An activity at its stops and seconds. `piece` counts from 1, and is 0 where the driver does not drive."""

    activity: Activity
    start: End
    end: End
    leg: Leg | None = None
    piece: int = 0

    @property
    def type(self) -> str:
        if self.leg and self.piece:
            return ids.DRIVE if self.leg.kind in ("trip", ADDED) else self.leg.kind.capitalize()
        return _TYPES.get(self.activity.kind) or ids.text(f"Pause ({self.activity.pause or self.activity.kind})")


def _time(seconds: int, day: int) -> str:
    minutes, seconds = divmod(seconds - DAY * day, 60)
    return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"


def _day(day: int, start: End) -> int:
    """GTFS has no negative times, so what starts before a service day belongs to an earlier one."""
    return min(day, start.time // DAY)


def _activities(shift: StoredShift) -> list[Activity]:
    """Return all but the waits, with a sign-on and a sign-off even where those take no time."""

    def moment(kind: str, station: str, minute: int) -> list[Activity]:
        lacking = all(part.kind != kind for part in shift.activities)
        return [Activity(kind=kind, task=None, origin=station, destination=station, start=minute, end=minute)] * lacking

    first, last = shift.activities[0], shift.activities[-1]
    parts = (part for part in shift.activities if part.kind != "wait")
    return [*moment("sign_on", first.origin, first.start), *parts, *moment("sign_off", last.destination, last.end)]


def _events(shift: StoredShift, legs: Legs) -> list[_Event]:
    events: list[_Event] = []
    pieces = 0
    for part in _activities(shift):
        if (leg := legs.of.get(part.task or "")) is None:
            start, end = legs.station(part.origin).stop_id, legs.station(part.destination).stop_id
            events.append(_Event(part, End(start, 60 * part.start), End(end, 60 * part.end)))
            continue
        last = events[-1] if events else None
        if part.kind == "drive":
            pieces += not (last and last.leg and last.piece and leg.vehicle and last.leg.vehicle == leg.vehicle)
        event = _Event(part, leg.start, leg.end, leg, pieces * (part.kind == "drive"))
        if last and last.leg and last.leg.trip == leg.trip and last.piece == event.piece and last.end.mid_trip:
            event = dataclasses.replace(event, start=events.pop().start)
        events.append(event)
    return list(_joined(events))


def _joined(events: Sequence[_Event]) -> Iterator[_Event]:
    """Fit each event between its neighbours, since the plan knows stations and minutes, and the feed bays and seconds.

    Two trips that meet in one minute may overlap by seconds. The driver then starts on the second a little later.
    """
    before: _Event | None = None
    for event, after in itertools.zip_longest(events, events[1:]):
        start, end = event.start, event.end
        if event.leg is None:
            if before:
                follows = before.activity.end == event.activity.start
                start = End(before.end.stop, before.end.time if follows else start.time)
            if after and after.leg:
                leads = after.activity.start == event.activity.end and event.activity.kind in _RESTS
                end = End(after.start.stop, after.start.time if leads else min(end.time, after.start.time))
            elif before and event.activity.origin == event.activity.destination:
                end = End(start.stop, end.time)
            start = start if before else End(end.stop, min(start.time, end.time))
        start = dataclasses.replace(start, time=max(start.time, before.end.time)) if before else start
        before = dataclasses.replace(event, start=start, end=dataclasses.replace(end, time=max(end.time, start.time)))
        yield before


def _days(events: Sequence[_Event]) -> Iterator[int]:
    """A trip stays on its service day, and another event goes with the trip before it."""
    day = next((event.leg.day for event in events if event.leg), 0)
    for event in events:
        day = event.leg.day if event.leg else day
        yield _day(day, event.leg.start if event.leg else event.start)


def _event_row(event: _Event, run: str, day: int) -> _Row:
    row: _Row = {"run_id": run, "event_type": event.type}
    for side, end in (("start", event.start), ("end", event.end)):
        row |= {f"{side}_location": end.stop, f"{side}_time": _time(end.time, day)}
        row[f"{side}_mid_trip"] = _MID_TRIP[end.mid_trip] if event.leg else ""
    if event.leg:
        row["trip_id"] = event.leg.trip_id
    if event.leg and event.piece:
        row |= {"piece_id": f"{run}-{event.piece}", "block_id": event.leg.block_id}
    return row


def _run_ids(shifts: Iterable[StoredShift]) -> list[str]:
    """An edited result may have one name twice, or none."""
    taken: dict[str, None] = {}
    for shift in shifts:
        name = ids.text(shift.id.strip() or "run")
        options = itertools.chain([name], (f"{name} ({number})" for number in itertools.count(2)))
        taken[next(option for option in options if option not in taken)] = None
    return list(taken)


def _table(rows: Sequence[_Row], columns: Sequence[str] = ()) -> bytes:
    text = io.StringIO()
    writer = csv.DictWriter(text, columns or list(rows[0]))
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue().encode(errors="replace")


class _Dataset:
    """The rows of each file, and what the planner should know of them."""

    def __init__(self, legs: Legs, shifts: Sequence[StoredShift]) -> None:
        self._legs, self._date = legs, legs.feed.date
        self._services: dict[int, str] = {}
        self.doubts = legs.doubts
        events = sorted(self._runs(shifts), key=lambda row: str(row["service_id"]))
        own = [leg for leg in legs.of.values() if leg.kind != "trip"]
        routes = {key: f"scf-route-{n}" for n, key in enumerate(dict.fromkeys(map(self._route, own)), 1)}
        used = [str(row[f"{side}_location"]) for row in events for side in ("start", "end")]
        self.tables = {
            _folder.RUNS: events,
            _folder.STOPS: list(self._stops([*(end.stop for leg in own for end in (leg.start, leg.end)), *used])),
            _folder.ROUTES: [
                {"route_id": route_id, "agency_id": agency, "route_long_name": name, "route_type": route_type}
                for (name, agency, route_type), route_id in routes.items()
            ],
            _folder.TRIPS: [self._trip(leg, routes[self._route(leg)]) for leg in own],
            _folder.STOP_TIMES: [row for leg in own for row in self._stop_times(leg)],
            _folder.DATES: [
                {"service_id": service, "date": f"{self._date + datetime.timedelta(day):%Y%m%d}", "exception_type": 1}
                for day, service in sorted(self._services.items())
            ],
        }

    def _service(self, day: int) -> str:
        return self._services.setdefault(day, ids.service(self._date, day))

    def _runs(self, shifts: Sequence[StoredShift]) -> Iterator[_Row]:
        divided = []
        for shift, run in zip(shifts, _run_ids(shifts), strict=True):
            events = _events(shift, self._legs)
            days = list(_days(events))
            divided += [shift.id] * (len(set(days)) > 1)
            for number, (event, day) in enumerate(zip(events, days, strict=True), 1):
                shared = {"service_id": self._service(day), "job_type": ids.job(shift.group)}
                yield _event_row(event, run, day) | shared | {"event_sequence": 10 * number}
        if divided:
            self.doubts.append(
                f"{counted(len(divided), 'shift')} on more than one service day, as when signing on before 00:00, "
                f"each written as a run of that name on each day: {some(divided)}"
            )

    def _stops(self, used: Iterable[str]) -> Iterator[_Row]:
        unplaced = []
        for stop in dict.fromkeys(used):
            name = self._legs.station_at(stop) or stop
            if (station := self._legs.station(name)).new and station.stop_id == stop:
                unplaced += [name] * (station.lat is None or station.lon is None)
                place = {"stop_id": stop, "stop_name": ids.text(name), "stop_lat": station.lat, "stop_lon": station.lon}
                kind = ADDED if self._legs.is_added(name) else "garage"
                yield {**place, "location_type": 0, "TODS_location_type": kind}
        if unplaced:
            count = counted(len(unplaced), "station")
            self.doubts.append(f"{count} that the feed lacks, written without coordinates: {some(unplaced)}")

    @staticmethod
    def _route(leg: Leg) -> tuple[str, str, int]:
        return "Added trips" if leg.kind == ADDED else "Empty runs", *leg.route

    def _trip(self, leg: Leg, route_id: str) -> _Row:
        keys = {"route_id": route_id, "service_id": self._service(_day(leg.day, leg.start)), "trip_id": leg.trip_id}
        return {**keys, "block_id": leg.block_id, "TODS_trip_type": leg.kind}

    @staticmethod
    def _stop_times(leg: Leg) -> Iterator[_Row]:
        boarding = "" if leg.kind == ADDED else _NO_PASSENGERS
        for number, end in enumerate((leg.start, leg.end), 1):
            times = dict.fromkeys(("arrival_time", "departure_time"), _time(end.time, _day(leg.day, leg.start)))
            call = {"stop_id": end.stop, "stop_sequence": number, "pickup_type": boarding, "drop_off_type": boarding}
            yield {"trip_id": leg.trip_id, **times, **call}


def as_tods(plan: StoredPlan, problem: Problem) -> tuple[dict[str, bytes], list[str]]:
    """Return the files that have rows, and doubts. There are none without a feed, or a plan that can be worked."""
    if problem._feed is None or plan.relaxed or not plan.shifts:
        return {}, []
    dataset = _Dataset(Legs(problem._feed, problem.tasks), plan.shifts)
    files = {
        name: _table(rows, _EVENT_COLUMNS if name == _folder.RUNS else ())
        for name, rows in dataset.tables.items()
        if rows
    }
    return files, [f"{_folder.RUNS} has {doubt}" for doubt in dataset.doubts]
