"""The texts of the folder's files."""

import datetime
from collections.abc import Collection, Mapping, Sequence

from scfsolver.crew._feed_ids import FeedIds, FeedStation, FeedTask
from scfsolver.crew._gtfs.folder import table
from scfsolver.crew._gtfs.modes import MINUTE_COST, SHIFT_COST
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.operators import Group
from scfsolver.crew._gtfs.stations import Station
from scfsolver.crew._gtfs.tasks import Piece
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._times import clock


def tasks_file(tasks: Mapping[str, Piece], stations: Sequence[Station]) -> str:
    rows = []
    for name, piece in tasks.items():
        trip, (origin, destination) = piece.trip, (stations[end].name for end in piece.ends)
        departure, arrival = clock(piece.calls[0].departure), clock(piece.calls[-1].arrival)
        rows.append(
            (name, trip.vehicle, origin, departure, destination, arrival, trip.route.name, tidy(trip.id), trip.kind)
        )
    return table(("task", "vehicle", "from", "departure", "to", "arrival", "skill", "x_trip", "x_kind"), rows)


def groups_file(groups: Sequence[Group], stations: Sequence[Station]) -> str:
    rows = [
        (group.name, stations[group.depot].name, "|".join(sorted(group.skills)), SHIFT_COST, MINUTE_COST)
        for group in groups
    ]
    return table(("group", "depot", "skills", "shift_cost", "minute_cost"), rows)


def travel_file(links: Collection[frozenset[int]], stations: Sequence[Station], ways: Ways) -> str:
    rows = []
    for a, b in sorted(map(sorted, links)):
        one, other = stations[a].name, stations[b].name
        figures = int(ways.minutes(a)[b]), ways.cost(a, b)
        rows += [(one, other, *figures), (other, one, *figures)]
    return table(("from", "to", "minutes", "cost"), rows)


def ids_file(date: datetime.date, tasks: Mapping[str, Piece], stations: Sequence[Station]) -> str:
    """All stations are listed, since a planner may add travel to any."""
    places = {station.name: _station_ids(station) for station in stations}
    return FeedIds(
        date=date, stations=places, tasks={name: _task_ids(piece) for name, piece in tasks.items()}
    ).to_text()


def _station_ids(station: Station) -> FeedStation:
    lat, lon = station.degrees or (None, None)
    stops = () if station.new else station.stops
    return FeedStation(stop_id=station.stops[0], lat=lat, lon=lon, new=station.new, stop_ids=stops)


def _task_ids(piece: Piece) -> FeedTask:
    trip, first, last = piece.trip, piece.calls[0], piece.calls[-1]
    return FeedTask(
        kind=trip.kind,
        trip_id=trip.id or None,
        service_id=trip.service,
        block_id=trip.block,
        from_stop=first.stop,
        to_stop=last.stop,
        departure=first.seconds[1],
        arrival=last.seconds[0],
        starts_mid_trip=first is not trip.calls[0],
        ends_mid_trip=last is not trip.calls[-1],
        frequency=trip.repeated,
        route_type=trip.route.route_type,
        agency_id=trip.route.agency_id,
    )
