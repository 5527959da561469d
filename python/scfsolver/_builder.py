"""Building an instance piece by piece."""

import contextlib
import math
from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike

from scfsolver import _spool
from scfsolver._arrays import MAX_SIZE, Indices, as_array, flag, indices, paired, repeated, size
from scfsolver._axes import Axis, aligned
from scfsolver._errors import InputError
from scfsolver._graph_arrays import EDGE_TYPES, balanced, checked_edges
from scfsolver._instance import Instance
from scfsolver._rounding import amounts, flows, precision
from scfsolver._sets import MAX_SETS, Sets, make_sets
from scfsolver._spool import Folder, Spool
from scfsolver._unrounded import derived

_BOUNDS = ("lower", "upper", "penalty")


class Builder:
    """Collects an instance in pieces, of which only the one in hand is in memory; see docs/building.md.

    Pieces are checked as they come, and a refused one leaves no trace. They are kept in temporary files, which the
    instance and the solver read in place.

    Args:
        maximize: As for `Instance`.
        folder: Where the files lie, by default in the system's temporary folder. It should be on a disk.
    """

    def __init__(self, *, maximize: bool = False, folder: Folder = None) -> None:
        self._maximize, self._folder = flag(maximize, "maximize"), folder
        self._balance_error = 0.0
        self._vertices = Spool({"balance": np.float64}, folder)
        self._edges = Spool(EDGE_TYPES, folder)
        self._bounds = Spool(dict.fromkeys(_BOUNDS, np.float64), folder)
        self._entries = Spool({"set": np.int64, "edge": np.int64, "weight": np.float64}, folder)
        self._names: list[str | None] = []

    def add_vertices(self, count: int, *, balance: ArrayLike = 0.0) -> range:
        """Add vertices, and return their numbers. `balance` is a scalar or one value for each."""
        with _piece("vertex", self._vertices):
            count = size(count, "count", self._room())
            added = Axis("vertex", names=range(len(self._vertices), len(self._vertices) + count))
            given = as_array(added.align(balance, "balance"), "balance")
            values = flows(given, "balance", count if given.ndim else 1, copy=False)
            self._balance_error = max(self._balance_error, precision(given))
            return self._vertices.append({"balance": derived(lambda own: np.broadcast_to(own, count), values)})

    def _room(self) -> int:
        """Return how many more vertices and edges there may be."""
        return MAX_SIZE - len(self._vertices) - len(self._edges)

    def add_edges(
        self,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike,
        *,
        weight: ArrayLike = 1.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike = math.inf,
        domain: ArrayLike = "integer",
    ) -> range:
        """Add edges between vertices that exist, and return their numbers. Any argument may be a scalar."""
        with _piece("edge", self._edges):
            given = {"tail": tail, "head": head, "cost": cost, "weight": weight}
            tail, head, *values = aligned("edge", **given, lower=lower, capacity=capacity, domain=domain)
            tail, head = paired(tail=tail, head=head)
            size(len(tail), "the number of edges", self._room())
            return self._edges.append(checked_edges(len(self._vertices), tail, head, *values, copy=False))

    def add_sets(
        self,
        count: int,
        *,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        penalty: ArrayLike | None = None,
        names: Sequence[str | None] | None = None,
    ) -> range:
        """Add sets that have no edges yet, and return their numbers."""
        with _piece("set", self._bounds):
            start = np.zeros(size(count, "count", MAX_SETS - len(self._bounds)) + 1, np.int64)
            sets = make_sets(start, start[:0], lower=lower, upper=upper, penalty=penalty, names=names)
        added = self._bounds.append({name: getattr(sets, name) for name in _BOUNDS})
        self._names[added.start :] = sets.names
        return added

    def add_entries(self, sets: ArrayLike, edges: ArrayLike, *, weights: ArrayLike | None = None) -> None:
        """Put edges[k] into sets[k], in any order. Any argument may be a scalar. `weights` overrides the edges' own."""
        with _piece("entry", self._entries):
            sets, edges, weights = aligned("entry", sets=sets, edges=edges, weights=weights)
            sets, edges = paired(sets=sets, edges=edges)
            owners = indices(sets, "sets", len(self._bounds), "set", copy=False)
            members = indices(edges, "edges", len(self._edges), "edge", copy=False)
            if weights is None:
                weights = derived(lambda own: own[members], self._edges.column("weight"))
            values = amounts(weights, "weights", len(members), copy=False)
        self._entries.append({"set": owners, "edge": members, "weight": values})

    def build(self) -> Instance:
        """Return the instance so far. Pieces that are added later do not change it."""
        balance = balanced(self._vertices.column("balance"), lambda: self._balance_error)
        instance = Instance(balance, [], [], [], maximize=self._maximize, copy=False)
        instance._set_edges({name: self._edges.column(name) for name in EDGE_TYPES})
        start, entries = self._entries_by_set()
        _refuse_repeats(start, entries)
        bounds = {name: self._bounds.column(name) for name in _BOUNDS}
        instance._add(Sets(start, entries.column("edge"), entries.column("weight"), **bounds, names=tuple(self._names)))
        return instance

    def _entries_by_set(self) -> tuple[Indices, Spool]:
        """Sort the entries by counting, a chunk at a time. Those of one set keep their order."""
        start = np.zeros(len(self._bounds) + 1, np.int64)
        for owners in self._entries.chunks("set"):
            np.add.at(start[1:], owners, 1)
        free = np.cumsum(start, out=start)[:-1].copy()
        fields = {name: kind for name, kind in self._entries.types.items() if name != "set"}
        entries = Spool(fields, self._folder)
        entries.reserve(len(self._entries))
        for owners, *values in zip(*map(self._entries.chunks, ("set", *fields)), strict=True):
            order = np.argsort(owners, kind="stable")
            present, first, sizes = np.unique(owners[order], return_index=True, return_counts=True)
            places = np.repeat(free[present] - first, sizes) + np.arange(len(order))
            free[present] += sizes
            for name, column in zip(fields, values, strict=True):
                entries.column(name, writable=True)[places] = column[order]
        return start, entries

    def __repr__(self) -> str:
        return f"<Builder: {len(self._vertices):,} vertices, {len(self._edges):,} edges, {len(self._bounds):,} sets>"


@contextlib.contextmanager
def _piece(kind: str, spool: Spool) -> Iterator[None]:
    """Say which piece is at fault, as positions in messages count from its start."""
    try:
        yield
    except InputError as error:
        raise InputError(f"in the piece that begins at {kind} {len(spool)}: {error}") from None


def _refuse_repeats(start: Indices, entries: Spool) -> None:
    # A set whose edges rise has no repeat, and most sets are filled in that order. Only the others are sorted.
    unordered = np.zeros(len(start) - 1, np.bool_)
    for first in range(0, len(entries), _spool.CHUNK):
        edges = entries.column("edge")[first : first + _spool.CHUNK + 1]
        falls = first + 1 + np.flatnonzero(edges[1:] <= edges[:-1])
        owners = np.searchsorted(start, falls, side="right") - 1
        unordered[owners[start[owners] != falls]] = True
    edges = entries.column("edge")
    for index in np.flatnonzero(unordered):
        if len(twice := repeated(edges[start[index] : start[index + 1]])):
            raise InputError(f"set {index}: edge {twice[0]} is repeated")
