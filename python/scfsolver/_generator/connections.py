"""Transitions by time and place."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, Indices, as_array, as_square, floats, indices, one_each, refuse
from scfsolver._errors import InputError

MAX_CONNECTIONS = 100_000_000


def connections(
    start: ArrayLike,
    end: ArrayLike,
    origin: ArrayLike | None = None,
    destination: ArrayLike | None = None,
    *,
    min_gap: ArrayLike = 0,
    max_gap: ArrayLike = math.inf,
    travel: ArrayLike | None = None,
) -> tuple[Indices, Indices]:
    """Return the pairs (tail, head) of items where the head can follow the tail, sorted.

    Args:
        start, end: Each item's times.
        origin, destination: Each item's places. The head must begin where the tail ends.
        min_gap, max_gap: Bounds on the time between the two; a number, or one per tail.
        travel: A square matrix of times between places, which are then numbers from 0. The head may begin
            at any place, and the time to get there adds to `min_gap`. Infinity means that there is no way.
    """
    starts = floats(start, "start")
    count = len(starts)
    ends = floats(end, "end", count)
    refuse(ends < starts, ends, "end", "that is before the item's start")
    earliest = ends + floats(min_gap, "min_gap", count)
    latest = ends + floats(max_gap, "max_gap", count, infinity=math.inf)
    origins, destinations, times = _places(origin, destination, travel, count)
    pairs, total = [np.empty((2, 0), np.int64)], 0
    leaving, arriving = _by_place(origins, starts), _by_place(destinations, ends)
    for place, heads in leaving.items():
        tails = arriving.get(place, heads[:0]) if times is None else np.arange(count)
        ready = earliest[tails] + (0 if times is None else times[destinations, place])
        first = np.searchsorted(starts[heads], ready)
        sizes = np.maximum(np.searchsorted(starts[heads], latest[tails], side="right") - first, 0)
        if (total := total + int(sizes.sum())) > MAX_CONNECTIONS:
            raise InputError(f"there are more than {MAX_CONNECTIONS:,} connections: lower max_gap")
        within = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        pairs.append(np.stack([np.repeat(tails, sizes), heads[within]]))
    tail, head = np.concatenate(pairs, axis=1)
    order = np.lexsort((head, tail))
    order = order[tail[order] != head[order]]
    return tail[order], head[order]


def _by_place(places: Indices, times: Floats) -> dict[int, Indices]:
    order = np.lexsort((times, places))
    known, first = np.unique(places[order], return_index=True)
    return dict(zip(known.tolist(), np.split(order, first[1:]), strict=False))


def _places(origin: Any, destination: Any, travel: Any, count: int) -> tuple[Indices, Indices, Floats | None]:
    if origin is None and destination is None and travel is None:
        return np.zeros(count, np.int64), np.zeros(count, np.int64), None
    if origin is None or destination is None:
        raise InputError("origin and destination are both needed")
    given = {"origin": origin, "destination": destination}
    ends = [one_each(as_array(places, name), name, count, copy=False) for name, places in given.items()]
    if travel is None:
        numbers: dict[Any, int] = {}
        coded = [[numbers.setdefault(place, len(numbers)) for place in places.tolist()] for places in ends]
        return np.array(coded[0], np.int64), np.array(coded[1], np.int64), None
    matrix = as_square(travel, "travel")
    times = floats(matrix.ravel(), "travel.flat", infinity=math.inf).reshape(matrix.shape)
    origins, destinations = (
        indices(places, name, len(times), "place") for name, places in zip(given, ends, strict=True)
    )
    return origins, destinations, times
