"""trips.txt: the chosen trips of a day."""

import datetime
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from scfsolver._errors import InputError
from scfsolver.crew._feed_ids import Kind
from scfsolver.crew._gtfs.feed import Feed, place
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.remarks import LEFT_OUT
from scfsolver.crew._gtfs.routes import Route
from scfsolver.crew._gtfs.services import Calendar

MAX_TRIPS, MAX_CALLS = 100_000, 3_000_000


class Call(NamedTuple):
    """`arrival` and `departure` are the folder's minutes, and `seconds` has both as in the feed."""

    station: int
    arrival: int
    departure: int
    stop: str
    seconds: tuple[int, int]
    halts: bool = True


@dataclass(frozen=True, eq=False)
class Trip:
    """One run of a vehicle. Ids are as in the feed. `number` is the train's number, and like `block` may be blank.

    An empty run has no `id`, and takes its route and service from the trip that it serves.
    """

    id: str
    route: Route
    service: str
    number: str
    block: str
    calls: Sequence[Call] = ()
    repeated: bool = False
    kind: Kind = "trip"
    vehicle: str = ""

    @property
    def departure(self) -> int:
        return self.calls[0].departure

    @property
    def arrival(self) -> int:
        return self.calls[-1].arrival

    @property
    def origin(self) -> int:
        return self.calls[0].station

    @property
    def destination(self) -> int:
        return self.calls[-1].station


def require_size(feed: Feed, trips: int, calls: int) -> None:
    if trips > MAX_TRIPS or calls > MAX_CALLS:
        raise InputError(
            f"{feed.path}: the day has more than the limit of {MAX_TRIPS:,} trips or {MAX_CALLS:,} stop times; "
            "choose some agencies or routes"
        )


def require_some(feed: Feed, trips: int, date: datetime.date) -> None:
    if not trips:
        example = f", such as {first}" if (first := feed.remarks.first(LEFT_OUT)) else ""
        raise InputError(f"{feed.path}: every chosen trip on {date} is faulty or on demand{example}")


def _number(short_name: str, headsign: str) -> str:
    """Some railways put the number in the headsign, and some bus companies a word such as LOCAL in its place."""
    number = short_name if any(map(str.isdecimal, short_name)) else headsign if headsign.isdecimal() else ""
    return tidy(digits if (digits := number.removesuffix(".0")).isdecimal() else number)


def read_trips(
    feed: Feed, date: datetime.date, routes: Mapping[str, Route]
) -> tuple[dict[str, Trip], set[str], set[str]]:
    """Return the day's chosen trips without their calls, and the ids of all trips and of all blocks."""
    table, day, remarks = "trips.txt", date.toordinal(), feed.remarks
    calendar = Calendar(feed, day)
    columns = ["trip_id", "route_id", "service_id"], ["trip_short_name", "trip_headsign", "block_id"]
    trips: dict[str, Trip] = {}
    known, blocks, services, modes, undated = set(), set(), set(), set(), []
    for line, (key, route_id, service, short_name, headsign, block), fault in feed.rows(table, *columns):
        known.add(key)
        blocks.add(block)
        if route := routes.get(route_id):
            modes.add(route.mode)
            if not route.chosen:
                description = f"Trips left out, as their route was not chosen ({route.mode})"
                remarks.count(description, calendar.runs(service, day))
                continue
        services.add(service)
        if not calendar.runs(service, day) and service not in calendar.faults:
            if not calendar.knows(service):
                undated.append(service)
                remarks.name("Trips left out, as their service_id is in no calendar", key, fault or repr(service))
            continue
        if not route:
            remarks.name(LEFT_OUT, key, fault or place(table, line, f"route_id {route_id!r} is not in routes.txt"))
        elif cause := fault or route.fault or calendar.faults.get(service):
            remarks.name(LEFT_OUT, key, cause)
        else:
            trip = Trip(key, route, service, _number(short_name, headsign), block)
            if vars(trips.setdefault(key, trip)) != vars(trip):
                remarks.name("Rows left out, as they repeat an id", place(table, line, f"trip_id {key!r}"))
    skipped = [fault for service in sorted(services) for fault in calendar.skipped.get(service, ())]
    for fault in skipped:
        remarks.name("Rows left out, as their date cannot be read", fault)
    if not services:
        offer = f"the feed's modes are {', '.join(sorted(modes))}" if modes else "trips.txt is empty"
        raise InputError(f"{feed.path}: no trip is of the chosen modes, agencies and routes; {offer}")
    if not trips and not remarks.first(LEFT_OUT):
        doubts = skipped or [f"service_id {service!r} is in no calendar" for service in undated]
        doubt = f" ({doubts[0]})" if doubts else ""
        raise InputError(f"{feed.path}: there is no service on {date}{doubt}; {calendar.describe(services, day)}")
    require_some(feed, len(trips), date)
    require_size(feed, len(trips), 0)
    return trips, known, blocks
