"""Bin packing and cutting stock as arc flow: a vertex for each load that a bin can reach, and a path for each bin.

An edge adds an item of one size to a load. Bins are filled from the largest size down, which leaves
few orders of the same items. Leaving the empty load costs 1, and spare bins take a bypass edge.
A size's set has the edges that add it, and needs as much flow as there are items of that size.
"""

import math
from collections.abc import Iterator

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import MAX_SIZE, NONE, Indices, refuse, scalar, whole, wholes
from scfsolver._axes import aligned, axis_of
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._readings import Bins, Patterns
from scfsolver._rounding import amounts
from scfsolver._sets import grouped, make_sets
from scfsolver.models._building import require_at_most
from scfsolver.models._units import in_whole_units

# These keep the search for loads short, also where it ends in a refusal.
MAX_SIZES = 20_000
MAX_LOADS = 1_000_000


def bin_packing(weights: ArrayLike, capacity: int) -> Instance:
    """Pack the items into the fewest bins. Weights and capacity are whole numbers.

    The solution is {"paths": a list of items for each bin}.
    """
    weights = wholes(
        aligned("item", weights=weights)[0], "weights", None, "it must be a whole number from 1 up", least=1
    )
    capacity = whole(capacity, "capacity")
    sizes, item_kind, counts = np.unique(weights.astype(np.int64), return_inverse=True, return_counts=True)
    instance, edge_kind = arc_flow(sizes, counts, capacity, [f"weight {size}" for size in sizes])
    instance._interpret = Bins(capacity, sizes, item_kind, edge_kind)
    return instance


def cutting_stock(lengths: ArrayLike, demands: ArrayLike, roll: float) -> Instance:
    """Cut `demands[i]` pieces of `lengths[i]` from the fewest rolls of the length `roll`.

    The solution is {"patterns": for each way to cut a roll, the item of each piece, "rolls": how many are cut so}.
    """
    axis = axis_of("item", lengths, demands)
    lengths, demands = aligned(axis, lengths=lengths, demands=demands)
    lengths = amounts(lengths, "lengths")
    refuse(lengths <= 0, lengths, "lengths", "it must be more than 0")
    counts = wholes(demands, "demands", len(lengths), "it must be a whole number from 0 up", least=0)
    require_at_most(int(counts.sum()), "pieces", MAX_SIZE)
    if scalar(roll, "roll") <= 0:
        raise InputError(f"roll must be more than 0, not {roll!r}")
    sizes, capacity = in_whole_units("round it", lengths=lengths, roll=amounts(roll, "roll", 1).reshape(()))
    whole_sizes, wanted = sizes.astype(np.int64), counts.astype(np.int64)
    instance, edge_kind = arc_flow(whole_sizes, wanted, int(capacity), [f"length {size:.15g}" for size in lengths])
    instance._remember("set", axis)
    instance._interpret = Patterns(int(capacity), whole_sizes, np.arange(len(sizes)), edge_kind, wanted)
    return instance


def arc_flow(sizes: Indices, counts: Indices, capacity: int, names: list[str]) -> tuple[Instance, Indices]:
    """Return the graph with a set for each size, and the size that each edge adds, as an index or NONE."""
    require_at_most(len(sizes), "different weights", MAX_SIZES)
    rising, edges = np.argsort(sizes, kind="stable"), 0
    # A dry run, which keeps nothing.
    for done, loads in enumerate(_loads_before(sizes[rising], counts[rising], capacity)):
        require_at_most(edges + len(loads) * (len(sizes) - done), "edges")  # smaller sizes fit these loads too
        edges += len(loads)

    by_kind = list(_loads_before(sizes[rising], counts[rising], capacity))[::-1]
    kind = np.repeat(rising, np.array([len(loads) for loads in by_kind], np.int64))
    before = np.concatenate([np.empty(0, np.int64), *by_kind])
    # A load from which no edge leaves is as good as full: it is the sink.
    loads = np.union1d([0], before)
    sink, after = len(loads), before + sizes[kind]
    reached = np.searchsorted(loads, after)
    reached[loads[np.minimum(reached, sink - 1)] != after] = sink

    # Every load can also be closed as it is. Closing the empty one is the bypass.
    tail = np.concatenate([np.searchsorted(loads, before), np.arange(sink)])
    head = np.concatenate([reached, np.full(sink, sink)])
    edge_kind = np.concatenate([kind, np.full(sink, NONE)])
    balance = np.concatenate([[counts.sum()], np.zeros(sink - 1), [-counts.sum()]])
    instance = Instance(balance, tail, head, cost=(tail == 0) & (edge_kind != NONE), copy=False)
    instance._append(make_sets(*grouped(edge_kind, len(sizes)), lower=counts, upper=math.inf, names=names))
    return instance, edge_kind


def _loads_before(sizes: Indices, counts: Indices, capacity: int) -> Iterator[Indices]:
    """Yield for each size, from the largest down, the loads to which an item of it can be added."""
    loads = np.zeros(1, np.int64)
    for size, count in zip(sizes[::-1].tolist(), counts[::-1].tolist(), strict=True):
        more, batch = min(count, capacity // size) - 1, 1
        while more > 0:  # batches of 1, 2, 4, ... make up any number of earlier items of this size
            loads = _extended(loads, min(batch, more) * size, capacity)
            more, batch = more - batch, 2 * batch
        yield loads[loads <= capacity - size]
        loads = _extended(loads, size, capacity)


def _extended(loads: Indices, weight: int, capacity: int) -> Indices:
    merged = np.sort(np.concatenate([loads, loads[loads <= capacity - weight] + weight]), kind="stable")
    distinct = merged[np.diff(merged, prepend=-1) > 0]
    require_at_most(len(distinct), "different loads of a bin", MAX_LOADS)
    return distinct
