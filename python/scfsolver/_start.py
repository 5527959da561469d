"""What `initial` may be, as paths of edges and the root of an earlier solve."""

import contextlib
from collections.abc import Iterable
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, is_mapping
from scfsolver._columns import listed
from scfsolver._instance import Instance
from scfsolver._native import Arrays
from scfsolver._result import Result
from scfsolver._tracing import Traced

_AMBIGUOUS = 'initial is read as lists of edges, but could be lists of items: for those, give {"paths": ...}'


def warm_arrays(initial: Any) -> Arrays:
    """Return an earlier result's columns and duals. Go finds out whether they are of use."""
    arrays = initial._arrays if isinstance(initial, Result) else {}
    return {name: array for name, array in arrays.items() if name.startswith("warm_")}


def in_edges(initial: Any, instance: Instance) -> tuple[Any, list[str]]:
    """Turn an answer, or its lists of items, into paths of edges. Also return what is doubtful."""
    reading = instance._interpret
    if initial is None or reading is None:
        return initial, []
    if isinstance(initial, Result):
        earlier = initial._instance
        if _share_graph(earlier, instance) or type(earlier._interpret) is not type(reading) or not initial.solution:
            return initial, []
        initial = initial.solution
    if is_mapping(initial):
        return _legal(reading.paths_of(instance, {key: _as_json(initial[key]) for key in initial}, "initial"))
    if hasattr(initial, "paths") or "paths" not in reading.keys:
        return initial, []
    initial = listed(initial, "initial")
    if (lists := _plain_lists(initial)) is None:
        return initial, []
    as_items = reading.paths_of(instance, {"paths": [own.tolist() for own in lists]}, "initial")
    fit_items = sum(edges is not None and len(own) > 0 for own, (edges, _) in zip(lists, as_items, strict=False))
    walks = [own for own in lists if _is_walk(instance, own)]
    # A bypass, which is one edge of little number, says nothing against a path of one item.
    fit_edges = len(walks) if len(walks) > fit_items else sum(len(own) > 1 for own in walks)
    if fit_items > fit_edges or (not walks and any(map(len, lists))):
        return _legal(as_items)
    differs = any(not np.array_equal(own, edges) for own, (edges, _) in zip(lists, as_items, strict=False))  # type: ignore[arg-type]
    return initial, [_AMBIGUOUS] * (fit_items == fit_edges > 0 and differs)


def _as_json(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return list(map(_as_json, value))
    return value.tolist() if hasattr(value, "tolist") else value


def _share_graph(one: Instance, other: Instance) -> bool:
    return all(a is b or np.array_equal(a, b) for a, b in ((one._tail, other._tail), (one._head, other._head)))


def _plain_lists(paths: list[Any]) -> list[Indices] | None:
    """Return None unless each path is a flat sequence of whole numbers."""
    with contextlib.suppress(TypeError, ValueError):
        lists = [np.asarray(path) for path in paths if isinstance(path, Iterable)]
        if len(lists) == len(paths) and all(
            own.ndim == 1 and (own.dtype.kind in "iu" or not len(own)) for own in lists
        ):
            return [own.astype(np.int64) for own in lists]
    return None


def _is_walk(instance: Instance, edges: Indices) -> bool:
    if not len(edges) or edges.min() < 0 or edges.max() >= instance.num_edges:
        return False
    tail, head, balance = instance.tail[edges], instance.head[edges], instance.balance
    has_ends = balance[tail[0]] > 0 > balance[head[-1]] or (tail[0] == head[-1] and not hasattr(instance, "item_at"))
    return has_ends and np.array_equal(tail[1:], head[:-1])


def _legal(paths: Traced) -> tuple[Traced, list[str]]:
    illegal = [k for k, (edges, _) in enumerate(paths) if edges is None]
    doubts = [
        f"initial: {len(illegal)} of the paths are not legal and are left out, such as path {k}" for k in illegal[:1]
    ]
    return [path for path in paths if path[0] is not None], doubts
