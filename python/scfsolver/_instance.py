"""The problem that the solver solves."""

import copy as copying
import dataclasses
import math
import numbers
import operator
import os
import warnings
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver import _scf
from scfsolver._arrays import Floats, Indices, flag, floats, frozen, refuse, whole
from scfsolver._axes import Axis, Index, aligned, axis_of
from scfsolver._errors import InputError, InputWarning
from scfsolver._files import as_path
from scfsolver._graph_arrays import (
    DOMAINS,
    checked_balances,
    checked_capacities,
    checked_domain,
    checked_edges,
    checked_lower,
)
from scfsolver._labels import ByLabel, Labels
from scfsolver._rounding import amounts, not_below
from scfsolver._scf.contents import Contents
from scfsolver._sets import Sets, join, make_sets, penalties, sparse_rows
from scfsolver._unrounded import derived, unrounded

if TYPE_CHECKING:
    from scfsolver._readings import Reading
    from scfsolver._result import Result


def _read_only(attribute: str) -> Any:
    get = operator.attrgetter(attribute)
    return property(lambda instance: frozen(get(instance)))


class Instance:
    """A Set Constrained Flow problem: a directed multigraph, and bounds on weighted sets of its edges.

    Args:
        balance: Outflow minus inflow, per vertex. Positive is a source.
        tail, head: The ends of each edge, counted from 0. Loops and parallel edges are allowed.
        cost: Per unit of flow. This and the next four are a scalar or one value per edge.
        weight: What a unit of flow adds to a set that brings no weights of its own.
        lower, capacity: The least and the most flow.
        domain: "binary", "integer" or "real".
        maximize: Whether to maximise the total cost, less the penalties.
        copy: With False, contiguous int64 and float64 arrays are borrowed, and must not change.
    """

    tail: Indices = _read_only("_tail")
    head: Indices = _read_only("_head")
    cost: Floats = _read_only("_cost")
    weight: Floats = _read_only("_weight")
    lower: Floats = _read_only("_lower")
    capacity: Floats = _read_only("_capacity")
    set_lower: Floats = _read_only("_sets.lower")
    set_upper: Floats = _read_only("_sets.upper")
    set_penalty: Floats = _read_only("_sets.penalty")  # per unit of violation, and infinite for a hard set

    # Those of the vertices and of the edges, where the instance came from a data frame or a graph.
    _own_labels: tuple[Labels, Labels] | None = None
    _read_from: str | None = None  # the file, which no output of a solve may replace
    # The labels of the series that it was made of, by "vertex", "edge" and "set". Later series are matched with them.
    _indexes: Mapping[str, Index | None] = {}
    # The edges by their heads, and where each vertex's begin, once a vertex set has needed them.
    _entering: tuple[Indices, Indices] | None = None

    def __init__(
        self,
        balance: ArrayLike,
        tail: ArrayLike,
        head: ArrayLike,
        cost: ArrayLike,
        *,
        weight: ArrayLike = 1.0,
        lower: ArrayLike = 0.0,
        capacity: ArrayLike = math.inf,
        domain: ArrayLike = "integer",
        maximize: bool = False,
        copy: bool = True,
    ) -> None:
        given = {"tail": tail, "head": head, "cost": cost, "weight": weight}
        given |= {"lower": lower, "capacity": capacity, "domain": domain}
        vertices, edges, copy = Axis("vertex", shuffled="numbers"), axis_of("edge", *given.values()), flag(copy, "copy")
        self._balance = checked_balances(vertices.align(balance, "balance"), None, copy=copy)
        self._set_edges(checked_edges(len(self._balance), *aligned(edges, **given), copy=copy))
        self._indexes = {"vertex": vertices.labels, "edge": edges.labels}
        self._maximize = flag(maximize, "maximize")
        self._warnings: list[str] = []
        self._parts: list[Sets] = []
        self._num_sets = 0
        # A model sets this to read a result in its own terms.
        self._interpret: Reading | None = None
        # The arguments that `read` needs to read the same file again.
        self._read_as: dict[str, Any] | None = None
        self._counts_read: dict[str, int] | None = None

    def _set_edges(self, edges: Mapping[str, NDArray[Any]]) -> None:
        self._tail, self._head, self._domain = edges["tail"], edges["head"], edges["domain"]
        self._cost, self._weight = edges["cost"], edges["weight"]
        self._lower, self._capacity = edges["lower"], edges["capacity"]

    def _set_domain(self, codes: NDArray[np.uint8]) -> None:
        self._domain = checked_domain(codes, self._lower)

    @property
    def num_vertices(self) -> int:
        return len(self._balance)

    @property
    def num_edges(self) -> int:
        return len(self._tail)

    @property
    def num_sets(self) -> int:
        return self._num_sets

    @property
    def balance(self) -> Floats:
        return frozen(self._balance)

    @property
    def domain(self) -> NDArray[np.str_]:
        return frozen(np.array(DOMAINS)[self._domain])

    @property
    def maximize(self) -> bool:
        return self._maximize

    @property
    def warnings(self) -> tuple[str, ...]:
        """What was doubtful in the input. Each was also given as an `InputWarning`, and results repeat it."""
        return tuple(self._warnings)

    def _source(self) -> str:
        """Say which format was read, and its counts. It is empty unless the instance is a file's."""
        counts = ", ".join(f"{count:,} {name}" for name, count in (self._counts_read or {}).items())
        return f"{self._read_as['format']}: {counts}" if self._read_as else ""

    def _warn(self, message: str, stacklevel: int = 1) -> None:
        """Give an `InputWarning`, and keep it. `stacklevel` counts from the caller, as in `warnings.warn`."""
        warnings.warn(message, InputWarning, stacklevel=stacklevel + 1)
        self._warnings.append(message)

    @property
    def vertex_labels(self) -> Sequence[Hashable]:
        """The label of each vertex. It is its number, unless the instance came from a data frame or a graph."""
        return self._labels[0].values

    @property
    def edge_labels(self) -> Sequence[Hashable]:
        return self._labels[1].values

    @property
    def _labels(self) -> tuple[Labels, Labels]:
        return self._own_labels or (
            Labels("vertex", range(self.num_vertices), self._indexes.get("vertex")),
            Labels("edge", range(self.num_edges), self._indexes.get("edge")),
        )

    def _remember(self, kind: str, axis: Axis) -> None:
        """Match later series with the labels that a model's arguments had for the first of these things."""
        self._indexes = {**self._indexes, kind: axis.labels}

    @property
    def set_names(self) -> tuple[str | None, ...]:
        return self._sets.names

    def set_entries(self, index: int) -> tuple[Indices, Floats]:
        """Return the edges of a set, and their weights in it."""
        if not isinstance(index, numbers.Integral):
            index = whole(index, "index")
        sets, index = self._sets, range(self.num_sets)[index]
        entries = slice(sets.start[index], sets.start[index + 1])
        return frozen(sets.edge[entries]), frozen(sets.weight[entries])

    @property
    def _sets(self) -> Sets:
        if len(self._parts) != 1:
            self._parts = [join(self._parts)]
        return self._parts[0]

    def _refuse_unfit(self, sets: Sets) -> None:
        """Raise an InputError for sets that this kind of instance cannot take."""

    def _with(self, sets: Sets) -> Self:
        """Return a variant with further sets."""
        variant = copying.copy(self)
        variant._append(sets)
        return variant

    def _add(self, sets: Sets) -> int:
        self._refuse_unfit(sets)
        if len(empty := np.flatnonzero(np.diff(sets.start) == 0)):
            others = f", like {len(empty) - 1} more" if len(empty) > 1 else ""
            self._warn(f"set {self._num_sets + empty[0]} has no edges{others}", stacklevel=3)
        return self._append(sets)

    def _append(self, sets: Sets) -> int:
        """Add the sets of a model or a file, in which an empty one is no slip."""
        self._parts.append(sets)
        self._num_sets += len(sets)
        return self._num_sets - len(sets)

    def add_edge_set(
        self,
        edges: ArrayLike | Iterable[Hashable],
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        weights: ArrayLike | ByLabel | None = None,
        penalty: float | None = None,
        name: str | None = None,
    ) -> int:
        """Require lower <= sum of weight * flow over the edges <= upper, and return the set's index.

        `edges` are distinct indices or a boolean mask. `weights`, a scalar or one per edge of the set,
        overrides the edges' own. `penalty` makes the set soft, at that cost per unit of violation.
        An instance with labels takes those in place of indices, and also `weights` by label.
        """
        _, labels = self._labels
        chosen = labels.select(edges, "edges")
        given = labels.align(weights, "weights", chosen, edges)
        if given is None:
            values = derived(lambda own: own[chosen], self._weight)
        else:
            values = amounts(given, "weights", len(chosen))
        start = np.array([0, len(chosen)])
        return self._add(make_sets(start, chosen, values, lower=lower, upper=upper, penalty=penalty, names=[name]))

    def add_vertex_set(
        self,
        vertices: ArrayLike | Iterable[Hashable],
        *,
        lower: float = -math.inf,
        upper: float = math.inf,
        weights: ArrayLike | ByLabel | None = None,
        penalty: float | None = None,
        name: str | None = None,
    ) -> int:
        """Add the set of the edges that enter these vertices. `weights` is per vertex, and 1 by default."""
        labels, _ = self._labels
        chosen = labels.select(vertices, "vertices")
        given = labels.align(weights, "weights", chosen, vertices)
        by_vertex = amounts(1.0 if given is None else given, "weights", len(chosen))
        edges, owners = self._edges_into(chosen)
        start, values = np.array([0, len(edges)]), derived(lambda own: own[owners], by_vertex)
        return self._add(make_sets(start, edges, values, lower=lower, upper=upper, penalty=penalty, names=[name]))

    def _edges_into(self, vertices: Indices) -> tuple[Indices, Indices]:
        """Return the edges that enter some vertices, in rising order, and the place of each one's head among those."""
        if self._entering is None:
            sizes = np.bincount(self._head, minlength=self.num_vertices)
            self._entering = np.argsort(self._head, kind="stable"), np.concatenate([[0], np.cumsum(sizes)])
        by_head, first = self._entering
        sizes = first[vertices + 1] - first[vertices]
        owners = np.repeat(np.arange(len(vertices)), sizes)
        edges = by_head[np.arange(len(owners)) + (first[vertices] - (np.cumsum(sizes) - sizes))[owners]]
        order = np.argsort(edges, kind="stable")
        return edges[order], owners[order]

    def add_edge_sets(
        self,
        matrix: Any,
        *,
        lower: ArrayLike = -math.inf,
        upper: ArrayLike = math.inf,
        penalty: ArrayLike | None = None,
        names: Sequence[str | None] | None = None,
    ) -> Indices:
        """Add a set for each row of a sets-by-edges matrix of weights, sparse or dense; return their indices."""
        axis = axis_of("set", matrix, lower, upper, penalty, names)
        rows = sparse_rows(matrix, axis, self._labels[1].axis())
        if rows.shape[1] != self.num_edges:
            raise InputError(
                f"matrix has the shape {rows.shape}, and needs a column for each of {self.num_edges} edges"
            )
        start, edge = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
        weight = amounts(rows.data, "matrix.data", copy=False)
        sets = make_sets(start, edge, weight, lower=lower, upper=upper, penalty=penalty, names=names, axis=axis)
        if (first := self._add(sets)) == 0:
            self._remember("set", axis)
        return np.arange(first, self._num_sets)

    def replace(
        self,
        *,
        cost: ArrayLike | ByLabel | None = None,
        lower: ArrayLike | ByLabel | None = None,
        capacity: ArrayLike | ByLabel | None = None,
        balance: ArrayLike | ByLabel | None = None,
        set_lower: ArrayLike | None = None,
        set_upper: ArrayLike | None = None,
        set_penalty: ArrayLike | None = None,
    ) -> Self:
        """Return a variant that shares the graph and the numbering. An infinite `set_penalty` makes a set hard."""
        variant, sets, (vertices, edges) = copying.copy(self), self._sets, self._labels
        if cost is not None:
            variant._cost = floats(edges.align(cost, "cost"), "cost", self.num_edges)
        if lower is not None:
            variant._lower = checked_lower(edges.align(lower, "lower"), self.num_edges, copy=True)
            variant._set_domain(self._domain)
        if capacity is not None:
            variant._capacity = checked_capacities(edges.align(capacity, "capacity"), variant._lower, copy=True)
        elif lower is not None:
            variant._capacity = not_below(self._capacity, variant._lower)
            refuse(variant._capacity < variant._lower, variant._lower, "lower", "that is above the edge's capacity")
        if balance is not None:
            variant._balance = checked_balances(vertices.align(balance, "balance"), self.num_vertices, copy=True)
        axis = Axis("set", names=sets.names, index=self._indexes.get("set"), shuffled="numbers")
        set_lower, set_upper, penalty = aligned(axis, set_lower=set_lower, set_upper=set_upper, set_penalty=set_penalty)
        penalty = sets.penalty if penalty is None else penalties(penalty, "set_penalty", len(sets))
        least = sets.lower if set_lower is None else amounts(set_lower, "set_lower", len(sets), infinity=-math.inf)
        upper = sets.upper if set_upper is None else amounts(set_upper, "set_upper", len(sets), infinity=math.inf)
        variant._parts = [dataclasses.replace(sets, lower=least, upper=not_below(upper, least), penalty=penalty)]
        if self._interpret is not None:
            self._interpret.fit_variant(variant)
        return variant

    def write(self, path: str | os.PathLike[str]) -> None:
        """Save the instance, atomically. The ending picks the form; see docs/formats.md.

        `.scf` is binary and `.json` is readable; `read` opens both. `.mps` is the compact model, for other solvers.
        """
        arrays, reading = self._for_native()[1] | {"weight": self._weight}, self._interpret
        model = None if reading is None else {"kind": reading.kind, **vars(reading)}
        _scf.write(Contents(arrays, self._maximize, self.set_names, model), as_path(path, "path"))

    def _review(self, result: "Result") -> "Result":
        """Return the solver's result, with what only the instance's maker knows."""
        if result.status != "infeasible" or not (cause := self._cause(result)):
            return result
        return dataclasses.replace(result, explanation="; ".join(filter(None, [cause, result.explanation])))

    def _cause(self, result: "Result") -> str:
        """Return a reason for being infeasible in the user's own terms, if a plain one can be found."""
        if result.relaxed:
            return ""
        is_real, remedy = self._domain == DOMAINS.index("real"), 'with domain="real", flows need not be whole'
        fractional = self.balance != np.floor(self.balance)
        fractional[self.tail[is_real]] = fractional[self.head[is_real]] = False
        if fractional.any():
            vertex = fractional.argmax()
            return f"vertex {vertex} has the balance {self.balance[vertex]:.9g}, and only integer edges: {remedy}"
        if (narrow := ~is_real & (np.ceil(self.lower) > self.capacity)).any():
            edge = narrow.argmax()
            return f"edge {edge} must carry from {self.lower[edge]:.9g} to {self.capacity[edge]:.9g}: {remedy}"
        return ""

    def __copy__(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _parts=list(self._parts), _warnings=list(self._warnings))
        return twin

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_entering": None}

    def _for_native(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        sets = self._sets
        names = [name or "" for name in sets.names] if any(sets.names) else []
        own = ("balance", "tail", "head", "cost", "lower", "capacity", "domain")
        of_sets = ("start", "edge", "weight", "lower", "upper", "penalty")
        arrays = {name: getattr(self, f"_{name}") for name in own} | {f"set_{n}": getattr(sets, n) for n in of_sets}
        return {"maximize": self._maximize, "set_names": names}, arrays

    def _formerly(self) -> dict[str, NDArray[Any]]:
        """Return those of Go's arrays that the release of checkpoint format 1 made otherwise of the same input."""
        arrays = self._for_native()[1]
        return {name: given.astype(own.dtype) for name, own in arrays.items() if (given := unrounded(own)) is not own}

    def _update_evidence(self, evidence: dict[str, NDArray[Any]]) -> None:
        """Bring the flow and the walks of a stored result up to date, where that release built another instance."""

    def __repr__(self) -> str:
        return f"<Instance: {self.num_vertices:,} vertices, {self.num_edges:,} edges, {self.num_sets:,} sets>"


def require_instance(value: object) -> None:
    if not isinstance(value, Instance):
        raise InputError(f"an Instance is needed, and this is a {type(value).__name__}")
