"""The vehicles that a feed gives, by linked trips and by blocks, as far as one vehicle can run them."""

from collections import defaultdict
from collections.abc import Iterator, Sequence

from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.timetable import Timetable
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.trips import Trip

# In a straight line. A link that needs more is a fault of the feed, and not of our estimates.
_FASTEST_ROAD_KMH, _FASTEST_TRACK_KMH = 100, 200

Chain = list[Trip]  # what one vehicle runs in a row


def obstacle(before: Trip, after: Trip, ways: Ways) -> str:
    """Say why one vehicle cannot run both trips, if so."""
    if before.route.mode != after.route.mode:
        return "they are of different modes"
    if after.calls[0].seconds[1] < before.calls[-1].seconds[0]:
        return "they overlap"
    gap = after.departure - before.arrival
    fastest = _FASTEST_ROAD_KMH if practice_of(after.route.mode).on_roads else _FASTEST_TRACK_KMH
    too_far = not gap or ways.straight_km(before.destination, after.origin) > fastest * gap / 60
    return "there is no time to get from one to the other" if before.destination != after.origin and too_far else ""


def _by_seconds(trip: Trip) -> tuple[int, int]:
    return trip.calls[0].seconds[1], trip.calls[-1].seconds[0]


def linked_chains(timetable: Timetable, ways: Ways) -> list[Chain]:
    """Join the trips that transfers.txt links. Where trains couple or divide, the vehicle's name follows one part."""
    runs = defaultdict(list)
    for trip in timetable.trips:
        runs[trip.id].append(trip)
    following: dict[Trip, Trip] = {}
    claimed: set[Trip] = set()
    for one, other in sorted(timetable.links, key=lambda link: [_by_seconds(runs[key][0]) for key in link]):
        joined = len(following)
        for before in runs[one]:  # a frequency has several
            free = (run for run in runs[other] if run not in claimed and _by_seconds(run) > _by_seconds(before))
            after = next((run for run in free if not obstacle(before, run, ways)), None)
            if after and before not in following:
                following[before] = after
                claimed.add(after)
        if len(following) == joined:
            cause = obstacle(runs[one][0], runs[other][-1], ways) or "trains couple or divide here"
            timetable.remarks.name("Linked trips that were given different vehicles", f"{one} and {other}", cause)
    chains = [[trip] for trip in timetable.trips if trip not in claimed]
    for chain in chains:
        while after := following.get(chain[-1]):
            chain.append(after)
    return chains


def block_of(chain: Chain) -> str:
    """Links go before blocks, so a chain may have several."""
    return next((trip.block for trip in chain if trip.block), "")


def given_blocks(chains: Sequence[Chain], timetable: Timetable, ways: Ways) -> Iterator[tuple[str, Chain]]:
    """Give each block's vehicles with its id: one, unless it would have to be in two places."""
    blocks: dict[str, list[Chain]] = defaultdict(list)
    for chain in sorted(chains, key=lambda chain: _by_seconds(chain[0])):
        blocks[block_of(chain)].append(chain)
    for block, parts in blocks.items():
        vehicles, conflicts = _divide(parts, ways)
        if conflicts:  # perhaps two agencies use one id
            agencies = defaultdict(list)
            for part in parts:
                agencies[part[0].route.agency].append(part)
            vehicles = [vehicle for own in agencies.values() for vehicle in _divide(own, ways)[0]]
        for before, after in conflicts:
            case, cause = f"{before.id} and {after.id} of block {block}", obstacle(before, after, ways)
            timetable.remarks.name("Trips of one block that were given different vehicles", case, cause)
        if any(len({trip.route.agency for trip in vehicle}) > 1 for vehicle in vehicles):
            timetable.remarks.name("Blocks with trips of several agencies, which were taken as one operator", block)
        yield from ((block, vehicle) for vehicle in vehicles)


def _divide(parts: Sequence[Chain], ways: Ways) -> tuple[list[Chain], list[tuple[Trip, Trip]]]:
    """Give each part to a vehicle that can take it, best one that is there. Also return the pairs that none could."""
    vehicles: list[Chain] = []
    conflicts = []
    for part in parts:
        first = part[0]
        if able := [vehicle for vehicle in vehicles if not obstacle(vehicle[-1], first, ways)]:
            there = (vehicle for vehicle in able if vehicle[-1].destination == first.origin)
            next(there, able[0]).extend(part)
        else:
            conflicts += [(vehicle[-1], first) for vehicle in vehicles[-1:]]
            vehicles.append(list(part))
    return vehicles, conflicts
