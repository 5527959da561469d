"""What the families are built with: a `scf.Builder` whose arguments broadcast, and random graphs."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

import scfsolver as scf

Array = NDArray[Any]
Term = tuple[ArrayLike, ArrayLike, ArrayLike]  # sets, edges and weights


class Network:
    """Vertices and edges come back as arrays of their numbers, in the shape of the arguments."""

    def __init__(self, *, maximize: bool = False) -> None:
        self._builder = scf.Builder(maximize=maximize)

    def vertices(self, balance: ArrayLike) -> Array:
        added = self._builder.add_vertices(np.size(balance), balance=np.ravel(balance))
        return np.reshape(added, np.shape(balance))

    def edges(
        self, tail: ArrayLike, head: ArrayLike, cost: ArrayLike, capacity: ArrayLike = math.inf, domain: Any = "integer"
    ) -> Array:
        arrays = np.broadcast_arrays(tail, head, cost, capacity, domain)
        tail, head, cost, capacity, domain = (array.ravel() for array in arrays)
        return np.reshape(self._builder.add_edges(tail, head, cost, capacity=capacity, domain=domain), arrays[0].shape)

    def options(self, cost: ArrayLike, *, exactly: int | None = None) -> Array:
        """Add a decision graph: a binary edge for each cost, of which any number are taken, or exactly so many."""
        units = np.size(cost) if exactly is None else exactly
        source, sink = self.vertices([units, -units])
        if exactly is None:
            self.edges(source, sink, 0)
        return self.edges(source, sink, cost, domain="binary")

    def sets(self, *terms: Term, **bounds: Any) -> None:
        """Add sets. Each term puts edges, with weights, into sets that are counted from 0."""
        flat = [[array.ravel() for array in np.broadcast_arrays(*term)] for term in terms]
        owners, edges, weights = map(np.concatenate, zip(*flat, strict=True))
        added = self._builder.add_sets(int(owners.max()) + 1, **bounds)
        self._builder.add_entries(added.start + owners, edges, weights=weights)

    def build(self) -> scf.Instance:
        return self._builder.build()


def each(array: Array) -> Array:
    """Return a set's number for each element."""
    return np.arange(array.size).reshape(array.shape)


def along(array: Array, axis: int) -> Array:
    """Return each element's index on an axis, for a set per row or per column."""
    return np.asarray(np.indices(array.shape)[axis])


def distances(one: Array, other: Array) -> Array:
    return np.asarray(np.linalg.norm(one[:, None] - other[None], axis=2))


def random_arcs(rng: np.random.Generator, vertices: int, arcs: int) -> tuple[Array, Array]:
    """Return the tails and heads of a strongly connected graph: a ring, and distinct arcs at random."""
    ring = np.roll(np.eye(vertices, dtype=bool), 1, axis=1)
    free = np.flatnonzero(~ring & ~np.eye(vertices, dtype=bool))
    chosen = np.concatenate([np.flatnonzero(ring), rng.choice(free, arcs - vertices, replace=False)])
    return np.divmod(chosen, vertices)


def random_columns(rng: np.random.Generator, elements: int, sizes: Array) -> tuple[Array, Array]:
    """Return the elements and the columns of a 0/1 matrix's entries, with columns of these sizes."""
    members = [rng.choice(elements, size, replace=False) for size in sizes]
    return np.concatenate(members), np.repeat(np.arange(len(sizes)), sizes)
