"""Transitions by time and place."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver import _native
from scfsolver._arrays import Floats, Indices, as_array, floats, identities, refuse, wholes
from scfsolver._axes import aligned, numbers_on, square
from scfsolver._errors import InputError
from scfsolver._rounding import slack

MAX_CONNECTIONS = 100_000_000
_LONGEST_TIME = 2**30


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
    given = {"start": start, "end": end, "min_gap": min_gap, "max_gap": max_gap}
    arguments = aligned("item", **given, origin=origin, destination=destination)
    pairs, total = [np.empty((2, 0), np.int64)], 0
    for tails, heads, first, sizes in _windows(arguments, travel):
        if (total := total + int(sizes.sum())) > MAX_CONNECTIONS:
            raise InputError(f"there are more than {MAX_CONNECTIONS:,} connections: lower max_gap")
        within = np.arange(sizes.sum()) + np.repeat(first - (np.cumsum(sizes) - sizes), sizes)
        pairs.append(np.stack([np.repeat(tails, sizes), heads[within]]))
    tail, head = np.concatenate(pairs, axis=1)
    order = np.lexsort((head, tail))
    order = order[tail[order] != head[order]]
    return tail[order], head[order]


def waiting_lines(arguments: list[Any], travel: Any, items: int, vertices: int) -> Indices:
    """Return the tails, heads and times of arcs that stand for the connections. New vertices follow the others."""
    cause = "it must be whole; use smaller units"
    start, end = wholes(arguments[0], "start", items, cause), wholes(arguments[1], "end", items, cause)
    zero = start.min(initial=math.inf)
    refuse(end - zero > _LONGEST_TIME, end, "end", f"times must span at most {_LONGEST_TIME:,}; use larger units")
    stops, joins, count = [np.empty((0, 2))], [np.empty((0, 4))], 0
    for tails, heads, first, sizes in _windows([start, end, *arguments[2:]], travel):
        chosen = np.flatnonzero(sizes)[np.argsort(first[sizes > 0], kind="stable")]
        tails, first, sizes = tails[chosen], first[chosen], sizes[chosen]
        if (start[heads[first]] < end[tails]).any():
            raise InputError("an item would start before the last one ends: min_gap and travel must not be negative")
        stops.append(np.column_stack([heads, start[heads] - zero]))
        joins.append(np.column_stack([tails, end[tails] - zero, count + first, count + first + sizes]))
        count += len(heads)
    arrays = {"stops": np.concatenate(stops).astype(np.int32), "joins": np.concatenate(joins).astype(np.int32)}
    return _native.complete("line", {"vertices": vertices}, arrays).arrays["arcs"].reshape(-1, 3).T.astype(np.int64)


def _windows(arguments: list[Any], travel: Any) -> Iterator[tuple[Indices, Indices, Indices, Indices]]:
    """For each place: the items that can get there, those that leave in order, and the range of these for each."""
    *times, origin, destination = arguments
    start, end, min_gap, max_gap = map(as_array, times, ("start", "end", "min_gap", "max_gap"))
    starts = floats(start, "start")
    count = len(starts)
    ends = floats(end, "end", count)
    earliest = ends + floats(min_gap, "min_gap", count)
    latest = ends + floats(max_gap, "max_gap", count, infinity=math.inf)
    origins, destinations, ways = _places(origin, destination, travel, count)
    rounding = slack(start, end, spans=(min_gap, max_gap) if ways is None else (min_gap, max_gap, ways))
    refuse(ends + rounding < starts, ends, "end", "that is before the item's start")
    earliest, latest = earliest - rounding, latest + rounding
    leaving, arriving = _by_place(origins, starts), _by_place(destinations, ends)
    for place, heads in leaving.items():
        tails = arriving.get(place, heads[:0]) if ways is None else np.arange(count)
        first = np.searchsorted(starts[heads], earliest[tails] + (0 if ways is None else ways[destinations, place]))
        yield tails, heads, first, np.maximum(np.searchsorted(starts[heads], latest[tails], side="right") - first, 0)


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
    ends = [identities(places, name, count) for name, places in given.items()]
    if travel is None:
        if count and isinstance(ends[0][0], str) != isinstance(ends[1][0], str) and set(ends[0]).isdisjoint(ends[1]):
            raise InputError("origin and destination never match, as one holds text and the other does not")
        numbers: dict[Any, int] = {}
        coded = [[numbers.setdefault(place, len(numbers)) for place in places.tolist()] for places in ends]
        return np.array(coded[0], np.int64), np.array(coded[1], np.int64), None
    matrix, axis = square(travel, "travel", "place")
    times = floats(matrix.ravel(), "travel.flat", infinity=math.inf).reshape(matrix.shape)
    origins, destinations = (
        numbers_on(axis, places, name, len(times)) for name, places in zip(given, ends, strict=True)
    )
    return origins, destinations, times
