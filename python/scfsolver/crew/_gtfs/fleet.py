"""Vehicles for the trips that a feed gives none: the fewest, and with those the least empty running.

This is `models.vehicle_scheduling` with one depot, which is a min-cost flow. That model has an edge for each pair of
trips, too many for a city. Here vehicles wait in a line at each terminus, so a trip needs one edge for each terminus.
"""

import bisect
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scfsolver._arrays import Indices
from scfsolver._solve import solve
from scfsolver.crew._gtfs.blocks import Chain
from scfsolver.crew._gtfs.modes import practice_of
from scfsolver.crew._gtfs.tasks import LONGEST_TASK
from scfsolver.crew._gtfs.travel import Minutes, Ways
from scfsolver.models import min_cost_flow

MAX_LINKS = 2_000_000  # beyond which a vehicle runs empty only to the nearest termini


@dataclass(frozen=True)
class Fleet:
    """`peak` vehicles are under way or turning at once. With our times for empty runs, none can be below `bound`."""

    vehicles: list[Chain]
    peak: int
    bound: int


def build_fleet(chains: Sequence[Chain], ways: Ways) -> Fleet:
    """The chains are of one mode, in order of departure."""
    mode = chains[0][0].route.mode
    starts = np.array([chain[0].departure for chain in chains])
    free = np.array([chain[-1].arrival + practice_of(mode).turn for chain in chains])
    peak = int((np.arange(1, len(chains) + 1) - np.searchsorted(np.sort(free), starts, side="right")).max())
    termini = np.unique([chain[0].origin for chain in chains])
    ending = Counter(chain[-1].destination for chain in chains)
    targets = {station: _within_reach(ways.empty_minutes(station, mode), termini) for station in ending}
    complete = sum(len(targets[station]) * ends for station, ends in ending.items()) <= MAX_LINKS
    if not complete:
        targets = {station: near[: MAX_LINKS // len(chains)] for station, near in targets.items()}
    vehicles = _in_turn(chains, _next_places(chains, free.tolist(), targets, ways))
    return Fleet(vehicles, peak, len(vehicles) if complete else peak)


def _within_reach(minutes: Minutes, termini: Indices) -> Indices:
    """Return the termini that an empty run may go to, nearest first. It has no stop to change drivers at."""
    near = termini[minutes[termini] <= LONGEST_TASK]
    return near[np.argsort(minutes[near], kind="stable")]


def _next_places(
    chains: Sequence[Chain], free: Sequence[int], targets: Mapping[int, Indices], ways: Ways
) -> list[tuple[int, int]]:
    """Return where each chain's vehicle should go, among its station's `targets`, and when it is ready there.

    The vertices are the chains' ends, which supply a vehicle; their starts, which need one; and the garage.
    """
    count, mode = len(chains), chains[0][0].route.mode
    origins = np.array([chain[0].origin for chain in chains])
    ready = np.array(free)
    line = np.argsort(origins, kind="stable")  # the starts, by terminus and then time
    station_at = origins[line]
    horizon = int(ready.max()) + 1
    keys = station_at * horizon + np.array([chain[0].departure for chain in chains])[line]

    ending = defaultdict(list)
    for index, chain in enumerate(chains):
        ending[chain[-1].destination].append(index)
    links = []
    for station, ends in ending.items():
        end, target = (grid.ravel() for grid in np.meshgrid(ends, targets[station]))
        run = ways.empty_minutes(station, mode)[target].astype(int)
        start = np.searchsorted(keys, target * horizon + ready[end] + run)
        caught = np.append(station_at, -1)[start] == target
        links.append((end[caught], start[caught], run[caught]))
    end, start, run = map(np.concatenate, zip(*links, strict=True))

    waiting = np.flatnonzero(station_at[:-1] == station_at[1:])
    each, garage = np.arange(count), np.full(count, 2 * count)
    vehicle_cost = count * int(run.max(initial=0)) + 1  # more than all empty running
    edges = (
        (end, count + start, run),
        (count + waiting, count + waiting + 1, np.zeros(len(waiting))),
        (garage, count + each, np.full(count, vehicle_cost)),
        (each, garage, np.zeros(count)),
    )
    tail, head, cost = map(np.concatenate, zip(*edges, strict=True))
    result = solve(min_cost_flow(np.repeat([1, -1, 0], [count, count, 1]), tail, head, cost), gap=0, progress=False)
    places = [(chain[-1].destination, time) for chain, time in zip(chains, free, strict=True)]
    for link in np.flatnonzero(result.solution["flows"][: len(end)]):
        places[end[link]] = int(station_at[start[link]]), int(ready[end[link]] + run[link])
    return places


def _in_turn(chains: Sequence[Chain], places: Sequence[tuple[int, int]]) -> list[Chain]:
    """Give each chain the vehicle that last became ready at its station, of its own route if possible."""
    waiting: dict[int, list[tuple[int, str, int]]] = defaultdict(list)
    vehicles: list[Chain] = []
    for chain, (station, time) in zip(chains, places, strict=True):
        here = waiting[chain[0].origin]
        if ready := bisect.bisect_right(here, chain[0].departure, key=lambda entry: entry[0]):
            same_route = (index for index in reversed(range(ready)) if here[index][1] == chain[0].route.name)
            number = here.pop(next(same_route, ready - 1))[2]
        else:
            number = len(vehicles)
            vehicles.append([])
        vehicles[number] += chain
        bisect.insort(waiting[station], (time, chain[-1].route.name, number))
    return vehicles
