"""The account of all that was assumed."""

import textwrap
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import NamedTuple

from scfsolver.crew._gtfs import travel
from scfsolver.crew._gtfs.depots import DEPOTS_PER_ROUTE, Staffing
from scfsolver.crew._gtfs.modes import MINUTE_COST, SHIFT_COST, practice_of
from scfsolver.crew._gtfs.stations import SAME_STATION_KM, SAME_TERMINAL_KM
from scfsolver.crew._gtfs.tasks import LONGEST_TASK, Piece
from scfsolver.crew._gtfs.timetable import Timetable
from scfsolver.crew._gtfs.vehicles import Schedule


class Given(NamedTuple):
    """The stations that the user chose, or nothing where they are proposed."""

    garages: list[int]
    depots: list[int] | None
    relief: list[int] | None


def _names(timetable: Timetable, chosen: Collection[int]) -> str:
    return "; ".join(timetable.stations[index].name for index in sorted(chosen)) or "none"


def _vehicles(timetable: Timetable, schedule: Schedule, garages: Collection[int]) -> Iterator[str]:
    built = sum(len(fleet.vehicles) for fleet in schedule.fleets.values())
    yield f"Vehicles: {schedule.given + built:,}, of which {schedule.given:,} come from the feed's blocks."
    for (agency, mode), fleet in schedule.fleets.items():
        size, owner = len(fleet.vehicles), f" of {agency}" if agency else ""
        excess = f"{size - fleet.bound:,} above" if size > fleet.bound else "at"
        yield (
            f"Fleet for the {sum(map(len, fleet.vehicles)):,} {mode} trips{owner} without a block: {size:,}, which is "
            f"{excess} its lower bound of {fleet.bound:,}, given {practice_of(mode).turn} minutes to turn and empty "
            f"runs of up to {LONGEST_TASK}. At the peak, {fleet.peak:,} are on a trip or turning."
        )
    empty = [run for run in schedule.runs if run.kind != "trip"]
    kinds = Counter(run.kind for run in empty)
    yield (
        f"Empty runs: {kinds['deadhead']:,} between trips, {kinds['pull-out']:,} pull-outs and {kinds['pull-in']:,} "
        f"pull-ins, of {sum(run.arrival - run.departure for run in empty):,} minutes in all. They are tasks, with "
        "estimated times."
    )
    if garages:
        idle = set(garages) - {end for run in schedule.runs for end in (run.origin, run.destination)}
        unused = f" No vehicle uses: {_names(timetable, idle)}." if idle else ""
        yield f"Garages: {_names(timetable, garages)}. A vehicle leaves from the nearest, and returns to it.{unused}"
    else:
        yield "Garages: none (--garages sets them). A vehicle's day begins with its first trip and ends with its last."


def _drivers(
    timetable: Timetable, pieces: Sequence[Piece], staffings: Collection[Staffing], given: Given
) -> Iterator[str]:
    depots = {depot for staffing in staffings for depot in staffing.skills}
    relief = {piece.ends[0] for piece in pieces if piece.calls[0] is not piece.trip.calls[0]}
    links = {link for staffing in staffings for link in staffing.links}
    source = "as given" if given.depots else "proposed at garages and at busy and remote termini (--depots sets them)"
    yield f"Depots: {len(depots):,}, {source}: {_names(timetable, depots)}."
    source = f"proposed at depots and within tasks of over {LONGEST_TASK} minutes (--relief sets them)"
    source = source if given.relief is None else "as given"
    yield f"Relief points: {len(relief):,}, {source}: {_names(timetable, relief)}."
    if idle := set(given.relief or ()) - relief:
        yield f"Relief points that cut no trip, as none halts there on its way: {_names(timetable, idle)}."
    yield (
        f"Groups: one at each depot of each agency and mode, of any size. A shift costs {SHIFT_COST}, and "
        f"{MINUTE_COST} a minute. Each route is a skill, known at its {DEPOTS_PER_ROUTE} busiest depots and wherever "
        "else it is needed."
    )
    yield (
        f"Travel: {len(links):,} links both ways, where no trip takes drivers to a task or home, "
        f"and between stations within a walk of {travel.WALK_KM:g} km. Times are estimated from coordinates, or else "
        f"from the trips. A taxi costs {travel.TAXI_FARE}, and {travel.TAXI_MINUTE_FARE} a minute."
    )
    yield "Rules: starting values for the mode, not your labour agreement. Edit rules.toml."
    if remote := [piece for staffing in staffings for piece in staffing.remote]:
        ends = {end for piece in remote for end in piece.ends} - depots
        yield (
            f"Tasks that may stay uncovered, as they are long or far from every depot: {len(remote):,}. "
            f"Consider a depot or relief point near: {_names(timetable, ends)}."
        )


def account(
    title: str,
    timetable: Timetable,
    schedule: Schedule,
    pieces: Sequence[Piece],
    staffings: Collection[Staffing],
    given: Given,
) -> str:
    trips, stations = timetable.trips, sum(not station.new for station in timetable.stations)
    points = [
        f"Stations: stops with one parent_station are one station. So are those within {SAME_STATION_KM * 1000:.0f} m "
        f"that have one name but for the bay, and bays of a terminal within {SAME_TERMINAL_KM * 1000:.0f} m. Times "
        "are rounded to the minute.",
        *_vehicles(timetable, schedule, given.garages),
        *_drivers(timetable, pieces, staffings, given),
    ]
    modes = " and ".join(sorted({trip.route.mode for trip in trips}))
    lines = [f"{title}: {len(trips):,} {modes} trips at {stations:,} stations, as {len(pieces):,} tasks."]
    wrapper = textwrap.TextWrapper(
        100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False, break_long_words=False
    )
    if remarks := list(timetable.remarks):
        lines += ["", "Left out or mended:"]
    for description, count, cases in remarks:
        lines += [wrapper.fill(f"{description}: {count:,}."), *(f"    {case}" for case in cases)]
    return "\n".join([*lines, "", "Assumed:", *map(wrapper.fill, points), ""])
