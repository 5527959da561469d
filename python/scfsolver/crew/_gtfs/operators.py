"""Who employs the drivers: an agency, for one mode. Drivers of one operator do not drive for another."""

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from scfsolver.crew._gtfs.depots import Staffing, propose_depots
from scfsolver.crew._gtfs.modes import Rules
from scfsolver.crew._gtfs.names import distinguished
from scfsolver.crew._gtfs.stations import Station
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.trips import Trip


class Operator(NamedTuple):
    agency: str
    mode: str


class Group(NamedTuple):
    name: str
    depot: int
    skills: set[str]
    rules: Rules


def by_operator(runs: Sequence[Trip]) -> dict[Operator, list[Trip]]:
    """Agencies whose trips the feed puts on one vehicle are one operator."""
    same = {(operator := Operator(run.route.agency, run.route.mode)): operator for run in runs}
    owners: dict[str, Operator] = {}
    for run in runs:
        own = Operator(run.route.agency, run.route.mode)
        kept, dropped = sorted((same[own], same[owners.setdefault(run.vehicle, own)]))
        if kept != dropped:
            same = {operator: kept if joint == dropped else joint for operator, joint in same.items()}
    found = defaultdict(list)
    for run in runs:
        found[same[Operator(run.route.agency, run.route.mode)]].append(run)
    return dict(sorted(found.items()))


def allot_depots(
    operators: dict[Operator, list[Trip]], given: Sequence[int], garages: Collection[int], ways: Ways
) -> dict[Operator, list[int]]:
    """A given depot serves the operators that call there, or all if none does. One that calls at no depot gets all."""
    visited = {operator: {call.station for run in runs for call in run.calls} for operator, runs in operators.items()}
    if given:
        apart = set(given).difference(*visited.values())
        return {
            operator: sorted(own.intersection(given) | apart if own.intersection(given) else given)
            for operator, own in visited.items()
        }
    return {
        operator: propose_depots(
            runs, sorted({end for run in runs for end in (run.origin, run.destination)} & {*garages}), ways
        )
        for operator, runs in operators.items()
    }


def name_groups(staffings: dict[Operator, Staffing], stations: Sequence[Station]) -> list[Group]:
    """A group has its depot's name, with the agency or the mode where operators share the depot."""
    sharing = defaultdict(list)
    for operator, staffing in staffings.items():
        for depot in staffing.skills:
            sharing[depot].append(operator)
    groups = []
    for depot, operators in sorted(sharing.items()):
        for operator in operators:
            name = distinguished(stations[depot].name, operator, operators)
            groups.append(Group(name, depot, staffings[operator].skills[depot], staffings[operator].rules))
    return groups
