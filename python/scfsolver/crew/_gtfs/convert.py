"""The steps from a feed to a folder."""

import datetime
import os
from collections.abc import Iterable, Sequence

from scfsolver._arrays import flag
from scfsolver._errors import InputError
from scfsolver._files import as_path
from scfsolver.crew._gtfs.assumptions import account
from scfsolver.crew._gtfs.depots import Staffing, propose_depots
from scfsolver.crew._gtfs.feed import open_feed
from scfsolver.crew._gtfs.folder import require_free, table, write_folder
from scfsolver.crew._gtfs.names import look_up, tidy
from scfsolver.crew._gtfs.routes import read_routes
from scfsolver.crew._gtfs.rules import MINUTE_COST, RULES, SHIFT_COST
from scfsolver.crew._gtfs.tasks import Piece, name_tasks, propose_relief, split
from scfsolver.crew._gtfs.timetable import Timetable, read_timetable
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.vehicles import assign_vehicles
from scfsolver.crew._times import clock


def convert_gtfs(
    feed: str | os.PathLike[str],
    date: datetime.date | str,
    out: str | os.PathLike[str],
    *,
    depots: Iterable[str] | None = None,
    relief: Iterable[str] | None = None,
    modes: Iterable[str | int] = ("rail",),
    agencies: Iterable[str] | None = None,
    routes: Iterable[str] | None = None,
    force: bool = False,
) -> str:
    """Write one day of a GTFS zip or folder as the crew folder `out`, and return what was assumed.

    `depots` and `relief` are station names or stop ids, and are proposed unless given. Crew files
    that are already in `out` are replaced only under `force`. See docs/gtfs.md.
    """
    day, path, folder = _day(date), as_path(feed, "feed"), as_path(out, "out")
    require_free(folder, flag(force, "force"))
    with open_feed(path) as source:
        timetable = read_timetable(source, day, read_routes(source, modes, agencies, routes))
    ways = Ways(timetable)
    given_depots = _stations(depots, timetable, "depot")
    if depots is not None and not given_depots:
        raise InputError("at least one depot is needed; give none at all to have them proposed")
    bases = given_depots or sorted(propose_depots(timetable, ways))
    cuts = (
        propose_relief(timetable.trips, bases) if relief is None else set(_stations(relief, timetable, "relief point"))
    )
    pieces, vehicles = [], []
    for trip, vehicle in zip(timetable.trips, assign_vehicles(timetable.trips), strict=True):
        for piece in split(trip, cuts):
            pieces.append(piece)
            vehicles.append(vehicle)
    staffing = Staffing(pieces, bases, ways)
    title = f"{tidy(path.resolve().name)} on {day:%A} {day}"
    assumed = account(
        title, timetable, pieces, vehicles, staffing, given_depots=depots is not None, given_relief=relief is not None
    )
    texts = {
        "tasks.csv": _tasks(timetable, pieces, vehicles),
        "groups.csv": _groups(timetable, staffing),
        "travel.csv": _travel(timetable, staffing, ways),
        "rules.toml": RULES,
        "assumptions.txt": assumed,
    }
    require_free(folder, force)  # reading may have taken minutes
    write_folder(folder, texts)
    return assumed


def _day(date: datetime.date | str) -> datetime.date:
    if isinstance(date, datetime.date):
        return datetime.date(date.year, date.month, date.day)
    try:
        return datetime.date.fromisoformat(str(date).strip())
    except ValueError:
        raise InputError(f"the date {date!r} is not of the form YYYY-MM-DD, or does not exist") from None


def _stations(names: Iterable[str] | None, timetable: Timetable, kind: str) -> list[int]:
    known = {tidy(stop): index for index, station in enumerate(timetable.stations) for stop in station.stop_ids}
    known |= {station.name: index for index, station in enumerate(timetable.stations)}
    lack = "no chosen trip stops there on this date"
    return [] if names is None else sorted(set(look_up(names, known, kind, lack)))


def _tasks(timetable: Timetable, pieces: Sequence[Piece], vehicles: Sequence[str]) -> str:
    rows = []
    for name, piece, vehicle in zip(name_tasks(pieces, timetable), pieces, vehicles, strict=True):
        origin, destination = (timetable.stations[end].name for end in piece.ends)
        departure, arrival = clock(piece.calls[0].departure), clock(piece.calls[-1].arrival)
        rows.append((name, vehicle, origin, departure, destination, arrival, piece.trip.route.name, piece.trip.id))
    return table(("task", "vehicle", "from", "departure", "to", "arrival", "skill", "x_trip"), rows)


def _groups(timetable: Timetable, staffing: Staffing) -> str:
    rows = []
    for depot, skills in sorted(staffing.skills.items()):
        name = timetable.stations[depot].name
        rows.append((name, name, "|".join(sorted(skills)), SHIFT_COST, MINUTE_COST))
    return table(("group", "depot", "skills", "shift_cost", "minute_cost"), rows)


def _travel(timetable: Timetable, staffing: Staffing, ways: Ways) -> str:
    rows = []
    for a, b in sorted(map(sorted, staffing.links)):
        one, other = timetable.stations[a].name, timetable.stations[b].name
        figures = int(ways.minutes(a)[b]), ways.cost(a, b)
        rows += [(one, other, *figures), (other, one, *figures)]
    return table(("from", "to", "minutes", "cost"), rows)
