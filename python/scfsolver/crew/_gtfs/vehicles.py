"""Which vehicle runs each trip, and what it runs in between."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

from scfsolver.crew._gtfs.blocks import Chain, block_of, given_blocks, linked_chains
from scfsolver.crew._gtfs.empty_runs import with_deadheads, with_durations, with_garage
from scfsolver.crew._gtfs.fleet import Fleet, build_fleet
from scfsolver.crew._gtfs.names import tidy
from scfsolver.crew._gtfs.timetable import Timetable, in_order
from scfsolver.crew._gtfs.travel import Ways
from scfsolver.crew._gtfs.trips import Trip


@dataclass(frozen=True)
class Schedule:
    """`runs` are trips and empty runs in order of departure, each with its vehicle and a block.

    `given` counts the vehicles from the feed's blocks. `fleets` are the others, by agency and mode.
    """

    runs: list[Trip]
    given: int
    fleets: dict[tuple[str, str], Fleet]


def schedule_vehicles(timetable: Timetable, garages: Sequence[int], ways: Ways) -> Schedule:
    chains = linked_chains(timetable, ways)
    given = list(given_blocks(list(filter(block_of, chains)), timetable, ways))
    loose = defaultdict(list)
    for chain in itertools.filterfalse(block_of, chains):
        loose[chain[0].route.agency, chain[0].route.mode].append(chain)
    fleets = {owner: build_fleet(own, ways) for owner, own in sorted(loose.items())}
    built = sorted(
        (chain for fleet in fleets.values() for chain in fleet.vehicles), key=lambda chain: in_order(chain[0])
    )
    runs = []
    for name, block, chain in _named(given, built, timetable):
        day = list(with_durations(list(with_deadheads(chain, ways, timetable.remarks)), timetable.remarks))
        day = with_garage(day, garages, timetable, ways) if garages else day
        runs += [replace(trip, vehicle=name, block=trip.block or block) for trip in day]
    return Schedule(sorted(runs, key=in_order), len(given), fleets)


def _named(
    given: Sequence[tuple[str, Chain]], built: Sequence[Chain], timetable: Timetable
) -> Iterator[tuple[str, str, Chain]]:
    """Give each vehicle a name, and a block for its runs that have none. Ours differ from all blocks of the feed."""
    taken, used = set(map(tidy, timetable.block_ids)), set()
    for block, chain in given:
        if (name := tidy(block) or "block") not in used:
            yield name, block, chain
        else:
            numbered = (f"{name} ({number})" for number in itertools.count(2))
            name = next(option for option in numbered if option not in taken and option not in used)
            yield name, name, chain
        used.add(name)
    fresh = (name for number in itertools.count(1) if (name := f"rotation {number}") not in taken)
    yield from ((name, name, chain) for chain, name in zip(built, fresh, strict=False))
