"""Multi-depot vehicle scheduling: a copy of the trips for each depot, and a set for each trip.

A vehicle is a path from its depot's source through that depot's copy to the depot's sink, so it
returns to where it began. Idle vehicles take a bypass edge. A trip's set has the edges that enter
any of its copies, and lets exactly one unit through.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import NONE, Floats, floats, refuse, wholes
from scfsolver._axes import Axis, is_keyed, square
from scfsolver._errors import InputError
from scfsolver._graph_arrays import components
from scfsolver._instance import Instance
from scfsolver._readings import DepotTours
from scfsolver._sets import grouped, make_sets
from scfsolver.models._building import numbered, require_at_most


def vehicle_scheduling(costs: ArrayLike, vehicles: ArrayLike) -> Instance:
    """Serve every trip once at least cost, with vehicles that return to their depots.

    `vehicles` is the most that each depot can send. `costs` is square, with the depots first and then the trips:
    costs[i][j] is for going from i to j, and infinite where that is impossible.
    The solution is {"paths": lists of trips, "depots": one per path}, both counted from 0.
    """
    matrix, places = square(costs, "costs", "place")
    if places.labels is not None and is_keyed(vehicles):
        by_depot = Axis("depot", index=places.labels[: len(vehicles)])  # type: ignore[arg-type]
    else:
        by_depot = Axis("depot", shuffled="numbers")
    vehicles = by_depot.align(vehicles, "vehicles")
    vehicles = wholes(vehicles, "vehicles", None, "it must be a whole number from 0 up", least=0)
    depots = len(vehicles)
    costs = _checked_costs(matrix, depots)
    trips, possible = len(costs) - depots, np.isfinite(costs)
    np.fill_diagonal(possible, False)
    require_at_most(depots * (int(possible[depots:, depots:].sum()) + 2 * trips + 1), "edges")
    before, after = np.nonzero(possible[depots:, depots:])
    part = components(before, after, trips, "strong")
    if len(closing := np.flatnonzero(part[before] == part[after])):  # flow round a cycle would need no vehicle
        one, other = before[closing[0]], after[closing[0]]
        raise InputError(f"trips {one} and {other} (counted from 0) can each come after the other")

    # The vertices are the sources, the sinks, and then each depot's copy of the trips.
    source, sink, first = np.arange(depots), depots + np.arange(depots), 2 * depots + trips * np.arange(depots)
    home, opening = np.nonzero(possible[:depots, depots:])
    closing, back = np.nonzero(possible[depots:, :depots])
    pull_outs = source[home], first[home] + opening, costs[home, depots + opening]
    link_costs = np.tile(costs[depots + before, depots + after], depots)
    links = (first[:, None] + before).ravel(), (first[:, None] + after).ravel(), link_costs
    pull_ins = first[back] + closing, sink[back], costs[depots + closing, back]
    bypasses = source, sink, np.zeros(depots)
    tail, head, cost = (np.concatenate(parts) for parts in zip(pull_outs, links, pull_ins, bypasses, strict=True))

    instance = Instance(np.concatenate([vehicles, -vehicles, np.zeros(depots * trips)]), tail, head, cost, copy=False)
    trip_at = np.concatenate([np.full(2 * depots, NONE), np.tile(np.arange(trips), depots)])
    entries = grouped(trip_at[instance.head], trips)
    instance._append(make_sets(*entries, lower=1, upper=1, names=numbered("trip", trips)))
    if places.labels is not None:
        instance._remember("set", Axis("trip", index=places.labels[depots:]))
    instance._interpret = DepotTours(trip_at)
    return instance


def _checked_costs(matrix: NDArray[Any], depots: int) -> Floats:
    if len(matrix) < depots:
        raise InputError(f"costs has the shape {matrix.shape}, and must be square, over {depots} depots and the trips")
    flat = floats(matrix.ravel(), "costs.flat", infinity=math.inf, copy=False)
    refuse(flat < 0, flat, "costs.flat", "it must not be negative; infinity marks a move that is impossible")
    return flat.reshape(matrix.shape)
