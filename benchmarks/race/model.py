"""A linear model in bulk, as every peer is given it, and the parts that flow models share."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from race.problems import Floats, Indices

NONE = -1

Rows = tuple[Any, ArrayLike, ArrayLike]  # a sparse matrix, and its lower and upper bounds


class Model:
    """Minimise cost @ x, with 0 <= x <= most and lower <= matrix @ x <= upper. `decode` turns x into an answer."""

    def __init__(
        self, cost: ArrayLike, most: ArrayLike, rows: Sequence[Rows], decode: Callable[[Any], Any], whole: bool = True
    ) -> None:
        self.cost: Floats = np.asarray(cost, np.float64)
        self.most: Floats = np.full(len(self.cost), most, np.float64)
        self.matrix = sparse.csr_array(sparse.vstack([sparse.csr_array(part) for part, _, _ in rows], dtype=float))
        self.lower: Floats = np.concatenate([np.full(part.shape[0], low, float) for part, low, _ in rows])
        self.upper: Floats = np.concatenate([np.full(part.shape[0], high, float) for part, _, high in rows])
        self.whole, self._decode = whole, decode

    def answer(self, values: ArrayLike) -> Any:
        return self._decode(np.rint(values).astype(np.int64) if self.whole else np.asarray(values))

    def rows(self, kind: type) -> Iterator[tuple[list[int], list[Any], float, float]]:
        """Yield each row's columns, coefficients and bounds, for a peer that takes no matrix."""
        starts, columns, weights = self.matrix.indptr, self.matrix.indices, self.matrix.data.astype(kind)
        for start, end, low, high in zip(starts, starts[1:], self.lower.tolist(), self.upper.tolist(), strict=False):
            yield columns[start:end].tolist(), weights[start:end].tolist(), low, high


def membership(row_of: Indices, rows: int) -> Any:
    """Return a matrix with a 1 in each column's row, unless that is NONE."""
    columns = np.flatnonzero(row_of != NONE)
    return sparse.csr_array((np.ones(len(columns)), (row_of[columns], columns)), (rows, len(row_of)))


@dataclass(frozen=True)
class Network:
    """An acyclic graph with a variable for each arc. An arc serves its `item`, unless that is NONE."""

    tail: Indices
    head: Indices
    item: Indices
    sources: Sequence[int]
    sinks: Sequence[int]

    def conservation(self) -> Rows:
        """What enters a vertex leaves it, except at the sources and the sinks."""
        inner = np.zeros(max(self.tail.max(), self.head.max(), *self.sources, *self.sinks) + 1, bool)
        inner[self.tail] = inner[self.head] = True
        inner[[*self.sources, *self.sinks]] = False
        row, rows = np.where(inner, np.cumsum(inner) - 1, NONE), int(inner.sum())
        return membership(row[self.tail], rows) - membership(row[self.head], rows), 0, 0

    def departures(self) -> Any:
        """Return a row for each source, of the arcs that leave it."""
        return sparse.vstack([sparse.csr_array((self.tail == source)[None, :]) for source in self.sources])

    def paths(self, flow: Indices) -> Iterator[tuple[int, list[int]]]:
        """Split a whole flow into paths: the number of each one's source, and its items."""
        leaving: dict[int, list[int]] = {}
        for arc in np.repeat(np.arange(len(flow)), flow).tolist():
            leaving.setdefault(int(self.tail[arc]), []).append(arc)
        for number, source in enumerate(self.sources):
            while leaving.get(source):
                vertex, items = source, []
                while leaving.get(vertex):
                    arc = leaving[vertex].pop()
                    vertex = int(self.head[arc])
                    items.append(int(self.item[arc]))
                yield number, [item for item in items if item != NONE]
