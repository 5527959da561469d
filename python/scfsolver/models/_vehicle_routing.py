"""Vehicle routing, written with the public generator: an item for each place, and a path for each vehicle.

Any customer may follow any other, so the transitions form circles, and a path visits no customer twice. The load,
the clock and the time worked are resources. The depot is item 0, which no step enters: so places, items and sets
share their numbers.
"""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import MAX_MAGNITUDE, MAX_SIZE, Floats, as_array, floats, refuse, whole
from scfsolver._axes import Axis, frame_indexes, square
from scfsolver._errors import InputError
from scfsolver._generator import GeneratedInstance, Generator
from scfsolver._graph_arrays import components
from scfsolver._readings.vehicle_routes import VehicleRoutes
from scfsolver._rounding import amounts
from scfsolver.models._building import numbered, require_at_most
from scfsolver.models._units import MAX_DECIMALS, in_whole_units

MAX_CUSTOMERS = 2_000  # each pair of them is a step


class _Resource(NamedTuple):
    """In whole units: what it gains at each place and on each move, and its window at each place."""

    limit: float
    use: Floats
    moves: Floats | None = None
    earliest: Floats | None = None
    latest: Floats | None = None


def vehicle_routing(
    demands: ArrayLike,
    capacity: float,
    *,
    distances: ArrayLike | None = None,
    coordinates: ArrayLike | None = None,
    decimals: int | None = None,
    travel: ArrayLike | None = None,
    service: ArrayLike | None = None,
    earliest: ArrayLike | None = None,
    latest: ArrayLike | None = None,
    max_work: float | None = None,
    vehicles: int | None = None,
    max_vehicles: int | None = None,
) -> GeneratedInstance:
    """Visit each customer once, by routes from the depot and back of least distance; see docs/routing.md.

    Place 0 is the depot, and the customers follow. The solution is {"paths": a list of customers for each vehicle}.

    Args:
        demands: By place, or one for all customers. Those on a route add up to at most `capacity`.
        distances: A square matrix over the places, infinite where a move is impossible. By default, the straight
            lines between `coordinates`, which have a row (x, y) for each place.
        decimals: Round distances and travel times to so many decimals.
        travel: The time that each move takes. By default, its distance.
        service: The time that a visit takes, by place or for all customers. At the depot it comes before leaving.
        earliest, latest: By place, when its service may begin. The depot's `latest` is for the return.
        max_work: The most time that a vehicle travels and serves. Waiting does not count.
        vehicles, max_vehicles: The exact and the largest number of routes.
    """
    cost, points, axis = _geography(distances, coordinates)
    places, travel = len(cost), cost if travel is None else _matrix(travel, "travel", axis, len(cost))[0]
    if decimals is not None:
        digits = min(whole(decimals, "decimals"), 15)
        cost, travel = np.round(cost, digits), np.round(travel, digits)
    possible = np.isfinite(cost + travel) & ~np.eye(places, dtype=bool)
    travel, service = (
        np.where(possible, travel, 0),
        _by_place(0 if service is None else service, "service", axis, places),
    )
    resources = _load(_by_place(demands, "demands", axis, places), _limit(capacity, "capacity"))
    if earliest is not None or latest is not None:
        resources["time"] = _clock(travel, service, *_windows(earliest, latest, axis, places))
    if max_work is not None:
        resources["work"] = _work(travel, service, _limit(max_work, "max_work"))
    is_customer = np.arange(places) > 0
    if not any(_rises_round_circles(resource, possible) for resource in resources.values()):
        resources["stops"] = _Resource(places - 1, is_customer.astype(np.float64))

    generator = Generator(["depot", *numbered("customer", places)[1:]] if axis.labels is None else list(axis.labels))
    for name, (limit, use, _, opens, closes) in resources.items():
        if limit > MAX_SIZE:
            raise InputError(
                f"the {name} of a route can reach {limit:,.0f} units of its last decimal: use fewer digits"
            )
        generator.add_resource(name, limit=int(limit), use=use, earliest=opens, latest=closes)

    def moving(origin: Any, destination: Any) -> dict[str, Any]:
        use = {name: own.moves[origin, destination] for name, own in resources.items() if own.moves is not None}
        return {"cost": cost[origin, destination], "use": use}

    first, last = np.flatnonzero(possible[0]), np.flatnonzero(possible[:, 0])
    tail, head = np.nonzero(possible & is_customer & is_customer[:, None])
    generator.add_starts(first, **moving(0, first))
    generator.add_transitions(tail, head, **moving(tail, head))
    generator.add_ends(last, **moving(last, 0))
    visits = is_customer * 1
    instance = generator.build(lower=visits, upper=visits, graph="implicit", **_fleet(vehicles, max_vehicles))
    instance._interpret = VehicleRoutes(instance.item_at, points)
    return instance


def straight_lines(points: Floats) -> Floats:
    across, up = (axis[:, None] - axis for axis in points.T)
    return np.asarray(np.sqrt(across**2 + up**2))


def _geography(distances: Any, coordinates: Any) -> tuple[Floats, Floats | None, Axis]:
    if distances is None and coordinates is None:
        raise InputError("give distances, or coordinates")
    cost, axis = (None, Axis("place", shuffled="numbers")) if distances is None else _matrix(distances, "distances")
    if coordinates is None and cost is not None:
        return cost, None, axis
    given = as_array(axis.align(coordinates, "coordinates"), "coordinates")
    if given.ndim != 2 or given.shape[1] != 2 or not len(given) or (cost is not None and len(given) != len(cost)):
        raise InputError(f"coordinates must have a row (x, y) for each place, and has the shape {given.shape}")
    require_at_most(len(given) - 1, "customers", MAX_CUSTOMERS)
    if (order := axis.order(frame_indexes(coordinates)[0], "coordinates")) is not None:
        given = given[order]
    points = floats(given.ravel(), "coordinates.flat").reshape(-1, 2)
    return straight_lines(points) if cost is None else cost, points, axis


def _matrix(values: Any, name: str, axis: Axis | None = None, places: int | None = None) -> tuple[Floats, Axis]:
    """Convert a matrix over the places, into the order of `axis` if there is one. Its diagonal is ignored."""
    given, own = square(values, name, "place")
    if not len(given) or places not in (None, len(given)):
        raise InputError(f"{name} must have a row for the depot and each customer, and has {len(given)}")
    require_at_most(len(given) - 1, "customers", MAX_CUSTOMERS)
    if axis is not None and (order := axis.order(own.labels, name)) is not None:
        given = given[np.ix_(order, order)]
    matrix = amounts(given.ravel(), f"{name}.flat", infinity=math.inf).reshape(given.shape).copy()
    np.fill_diagonal(matrix, 0)
    if len(negative := np.argwhere(matrix < 0)):
        place = negative[0].tolist()
        raise InputError(f"{name}{place} is {matrix[*place]}: it must not be negative; infinity forbids a move")
    return matrix, own


def _by_place(values: Any, name: str, axis: Axis, places: int) -> Floats:
    """Convert amounts. A single one is for each customer, and not for the depot."""
    given = as_array(axis.align(values, name), name)
    if given.shape == (places - 1,):
        raise InputError(f"{name} has {places - 1} values, and {places} are needed: the first is the depot's")
    converted = amounts(given, name, places)
    refuse(converted < 0, converted, name, "it must not be negative")
    return converted if given.ndim else converted * (np.arange(places) > 0)


def _limit(value: Any, name: str) -> Floats:
    given = as_array(value, name)
    if given.ndim or given.dtype.kind not in "iuf" or not (0 <= given <= MAX_MAGNITUDE or given == math.inf):
        raise InputError(f"{name} must be one number from 0 up, or infinite, not {value!r}")
    return amounts(given, name, 1, infinity=math.inf).reshape(())


def _windows(earliest: Any, latest: Any, axis: Axis, places: int) -> tuple[Floats, Floats]:
    opens = amounts(axis.align(0 if earliest is None else earliest, "earliest"), "earliest", places)
    closes = amounts(axis.align(math.inf if latest is None else latest, "latest"), "latest", places, infinity=math.inf)
    refuse(closes < opens, closes, "latest", "that is before earliest")
    return opens, closes


def _load(demands: Floats, capacity: Floats) -> dict[str, _Resource]:
    refuse(demands[:1] != 0, demands, "demands", "place 0 is the depot, which has no demand")
    if capacity == math.inf:
        return {}
    demands, capacity = in_whole_units("round it", demands=demands, capacity=capacity)
    return {"load": _Resource(min(float(capacity), demands.sum()), demands)}


def _timed(travel: Floats, service: Floats, **others: Floats) -> list[Floats]:
    """Put times into whole units, and the depot's service on the moves that leave it."""
    remedy = f"round it; decimals=, at most {MAX_DECIMALS}, does that for distances and travel"
    moves, use, *rest = in_whole_units(remedy, travel=travel, service=service, **others)
    moves[0] += use[0]
    use[0] = 0
    return [moves, use, *rest]


def _longest(moves: Floats, use: Floats) -> float:
    """No route travels and serves for longer."""
    return float(moves.max(axis=1).sum() + use.sum())


def _clock(travel: Floats, service: Floats, earliest: Floats, latest: Floats) -> _Resource:
    """The clock counts from when the depot opens."""
    moves, use, earliest, latest = _timed(travel, service, earliest=earliest, latest=latest)
    earliest, latest = earliest - earliest[0], latest - earliest[0]
    return _Resource(min(latest[0], earliest.max() + _longest(moves, use)), use, moves, earliest, latest)


def _work(travel: Floats, service: Floats, max_work: Floats) -> _Resource:
    moves, use, max_work = _timed(travel, service, max_work=max_work)
    return _Resource(min(float(max_work), _longest(moves, use)), use, moves)


def _rises_round_circles(resource: _Resource, possible: NDArray[np.bool_]) -> bool:
    gain = resource.use + (0 if resource.moves is None else resource.moves)
    tail, head = np.nonzero((possible & (gain == 0))[1:, 1:])
    if not len(tail):
        return True
    part = components(tail, head, len(possible), "strong")
    return bool((part[tail] != part[head]).all())


def _fleet(vehicles: int | None, max_vehicles: int | None) -> dict[str, Any]:
    most = None if max_vehicles is None else whole(max_vehicles, "max_vehicles")
    if vehicles is None:
        return {"max_paths": most}
    exact = whole(vehicles, "vehicles")
    if most is not None and exact > most:
        raise InputError(f"vehicles is {exact:,}, and the fleet has only {most:,}")
    return {"min_paths": exact, "max_paths": exact}
