"""The account of all that was assumed."""

import textwrap
from collections.abc import Collection, Sequence

from scfsolver.crew._gtfs import travel
from scfsolver.crew._gtfs.depots import DEPOTS_PER_ROUTE, Staffing
from scfsolver.crew._gtfs.rules import MINUTE_COST, SHIFT_COST
from scfsolver.crew._gtfs.stations import SAME_STATION_KM
from scfsolver.crew._gtfs.tasks import LONGEST_TASK, Piece
from scfsolver.crew._gtfs.timetable import Timetable
from scfsolver.crew._gtfs.vehicles import MIN_TURN


def account(
    title: str,
    timetable: Timetable,
    pieces: Sequence[Piece],
    vehicles: Sequence[str],
    staffing: Staffing,
    *,
    given_depots: bool,
    given_relief: bool,
) -> str:
    trips, stations = timetable.trips, timetable.stations

    def names(chosen: Collection[int]) -> str:
        return "; ".join(stations[index].name for index in sorted(chosen)) or "none"

    relief = {piece.ends[0] for piece in pieces if piece.calls[0] is not piece.trip.calls[0]}
    blocks = sum(bool(trip.block) for trip in trips)
    depot_source = "as given" if given_depots else "proposed at busy and remote termini (--depots sets them)"
    relief_source = (
        "as given"
        if given_relief
        else f"proposed at depots and within tasks of over {LONGEST_TASK} minutes (--relief sets them)"
    )
    points = [
        *(f"{remark}: {count:,}." for remark, count in timetable.remarks.items()),
        f"Stations: stops with one parent_station, or with one name within {SAME_STATION_KM * 1000:.0f} m, are one "
        "station. Times are rounded to the minute.",
        f"Vehicles: {len(set(vehicles)):,}. {blocks:,} trips have a block_id. {len(trips) - blocks:,} were chained at "
        f"their termini, with at least {MIN_TURN} minutes to turn.",
        f"Depots: {len(staffing.skills):,}, {depot_source}: {names(staffing.skills)}.",
        f"Relief points: {len(relief):,}, {relief_source}: {names(relief)}.",
        f"Groups: one at each depot, of any size. A shift costs {SHIFT_COST}, and {MINUTE_COST} a minute. Each route "
        f"is a skill, known at its {DEPOTS_PER_ROUTE} busiest depots and wherever else it is needed.",
        f"Travel: {len(staffing.links):,} links both ways, where trains cannot take drivers to a task or home, "
        f"and between stations within a walk of {travel.WALK_KM:g} km. Times are estimated from coordinates, or else "
        f"from the trains. A taxi costs {travel.TAXI_FARE}, and {travel.TAXI_MINUTE_FARE} a minute.",
        "Rules: starting values, not your labour agreement. Edit rules.toml.",
    ]
    if staffing.remote:
        ends = {end for piece in staffing.remote for end in piece.ends} - set(staffing.skills)
        points.append(
            f"Tasks that may stay uncovered, as they are long or far from every depot: {len(staffing.remote):,}. "
            f"Consider a depot or relief point near: {names(ends)}."
        )
    modes = " and ".join(sorted({trip.route.mode for trip in trips}))
    head = f"{title}: {len(trips):,} {modes} trips at {len(stations):,} stations, as {len(pieces):,} tasks."
    wrapper = textwrap.TextWrapper(100, initial_indent="- ", subsequent_indent="  ", break_on_hyphens=False)
    return "\n".join([head, "", "Assumed:", *map(wrapper.fill, points), ""])
