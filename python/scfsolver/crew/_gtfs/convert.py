"""The steps from a feed to a folder."""

import datetime
import os
from collections.abc import Iterable

from scfsolver._arrays import flag
from scfsolver._errors import InputError
from scfsolver._files import as_path
from scfsolver.crew._feed_ids import FEED_IDS
from scfsolver.crew._gtfs.assumptions import Given, account
from scfsolver.crew._gtfs.depots import Staffing
from scfsolver.crew._gtfs.feed import open_feeds
from scfsolver.crew._gtfs.files import groups_file, ids_file, tasks_file, travel_file
from scfsolver.crew._gtfs.folder import require_free, write_folder
from scfsolver.crew._gtfs.garages import add_garages
from scfsolver.crew._gtfs.modes import rules_file
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.operators import allot_depots, by_operator, name_groups
from scfsolver.crew._gtfs.routes import choose_routes
from scfsolver.crew._gtfs.stations import find_stations
from scfsolver.crew._gtfs.tasks import name_tasks, propose_relief, split
from scfsolver.crew._gtfs.timetable import Timetable, read_timetable
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.vehicles import schedule_vehicles


def convert_gtfs(
    feed: str | os.PathLike[str],
    date: datetime.date | str,
    out: str | os.PathLike[str],
    *,
    depots: Iterable[str] | None = None,
    relief: Iterable[str] | None = None,
    garages: Iterable[str] | None = None,
    modes: Iterable[str | int] = ("rail",),
    agencies: Iterable[str] | None = None,
    routes: Iterable[str] | None = None,
    force: bool = False,
) -> str:
    """Write one day of a GTFS zip or folder as the crew folder `out`, and return what was assumed.

    `depots` and `relief` are station names or stop ids, and are proposed unless given. Each of
    `garages` is such a station or "NAME=LAT,LON". Crew files that
    are already in `out` are replaced only under `force`. See docs/gtfs.md.
    """
    day, path, folder = _day(date), as_path(feed, "feed"), as_path(out, "out")
    require_free(folder, flag(force, "force"))
    with open_feeds(path) as feeds:
        source, all_routes = choose_routes(path, feeds, modes, agencies, routes)
        timetable, homes = add_garages(read_timetable(source, day, all_routes), garages)
    given = Given(
        homes,
        None if depots is None else find_stations(depots, timetable.stations, "depot"),
        None if relief is None else find_stations(relief, timetable.stations, "relief point"),
    )
    if given.depots == []:
        raise InputError("at least one depot is needed; give none at all to have them proposed")
    texts = _propose(f"{tidy(path.resolve().name)} on {day:%A} {day}", day, timetable, given)
    require_free(folder, force)  # reading may have taken minutes
    write_folder(folder, texts)
    return texts["assumptions.txt"]


def _propose(title: str, day: datetime.date, timetable: Timetable, given: Given) -> dict[str, str]:
    """Return the folder's files by name."""
    stations = timetable.stations
    ways = Ways(timetable.trips, stations)
    schedule = schedule_vehicles(timetable, given.garages, ways)
    operators = by_operator(schedule.runs)
    depots = allot_depots(operators, given.depots or (), given.garages, ways)
    relief = given.relief
    if relief is None:
        relief = sorted(propose_relief(schedule.runs, {depot for own in depots.values() for depot in own}))
    cuts = set(relief)
    parts = {run: list(split(run, cuts)) for run in schedule.runs}
    pieces = [piece for own in parts.values() for piece in own]
    staffings = {
        operator: Staffing([piece for run in runs for piece in parts[run]], depots[operator], ways)
        for operator, runs in operators.items()
    }
    tasks, groups = dict(zip(name_tasks(pieces, stations), pieces, strict=True)), name_groups(staffings, stations)
    largest = max(operators, key=lambda operator: len(operators[operator]))
    return {
        "tasks.csv": tasks_file(tasks, stations),
        "groups.csv": groups_file(groups, stations),
        "travel.csv": travel_file({link for one in staffings.values() for link in one.links}, stations, ways),
        "rules.toml": rules_file(staffings[largest].rules, {group.name: group.rules for group in groups}),
        FEED_IDS: ids_file(day, tasks, stations),
        "assumptions.txt": account(title, timetable, schedule, pieces, staffings.values(), given),
    }


def _day(date: datetime.date | str) -> datetime.date:
    if isinstance(date, datetime.date):
        return datetime.date(date.year, date.month, date.day)
    try:
        return datetime.date.fromisoformat(str(date).strip())
    except ValueError:
        raise InputError(f"the date {date!r} is not of the form YYYY-MM-DD, or does not exist") from None
