"""The set constraints of an instance, as arrays."""

import itertools
from collections.abc import Iterable, Sequence, Set, Sized
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, Indices, as_array, floats, frozen, is_sparse, refuse, size
from scfsolver._axes import Axis, aligned, frame_indexes
from scfsolver._errors import InputError
from scfsolver._rounding import amounts, not_below
from scfsolver._unrounded import derived

MAX_SETS = 100_000_000  # each takes 40 bytes before it has an edge


@dataclass(frozen=True, eq=False)
class Sets:
    """Set s has the entries from start[s] up to start[s + 1]. A hard set's penalty is infinite."""

    start: Indices
    edge: Indices
    weight: Floats
    lower: Floats
    upper: Floats
    penalty: Floats
    names: tuple[str | None, ...]

    def __post_init__(self) -> None:
        refuse(self.lower > self.upper, self.lower, "the sets' lower", "that is above the set's upper bound")
        refuse(self.penalty < 0, self.penalty, "penalty", "it must not be negative")

    def __len__(self) -> int:
        return len(self.lower)


def make_sets(
    start: Indices,
    edge: Indices,
    weight: Floats | None = None,
    *,
    lower: ArrayLike,
    upper: ArrayLike,
    penalty: ArrayLike | None = None,
    names: Sequence[str | None] | None,
    axis: Axis | None = None,
) -> Sets:
    """Give entries, which are taken as they are, their bounds, which are checked. Weights are 1 by default."""
    count = len(start) - 1
    bounds = {"lower": lower, "upper": upper, "penalty": penalty, "names": names}
    lower, upper, penalty, names = aligned(axis or "set", **bounds)
    least = amounts(lower, "lower", count, infinity=-np.inf)
    return Sets(
        frozen(start),
        frozen(edge),
        derived(np.asarray, np.ones(len(edge)) if weight is None else weight),
        least,
        not_below(amounts(upper, "upper", count, infinity=np.inf), least),
        penalties(penalty, "penalty", count),
        _names(names, count),
    )


def penalties(given: Any, name: str, count: int) -> Floats:
    """Convert a penalty, or one for each set. None is hard."""
    if isinstance(given, list | tuple) or getattr(given, "dtype", None) == np.object_:
        given = [np.inf if value is None else value for value in given]
    values = floats(np.inf if given is None else given, name, count, infinity=np.inf)
    refuse(values < 0, values, name, "it must not be negative")
    return values


def one_sided(sets: Sets, under: Floats | None, over: Floats | None) -> tuple[Sets, Sets]:
    """Split sets into their lower and their upper bounds, since a set has only one penalty. None keeps that."""
    free, names = frozen(np.full(len(sets), np.inf)), tuple(f"{name}, at most" for name in sets.names)
    return (
        replace(sets, upper=free, penalty=sets.penalty if under is None else under),
        replace(sets, lower=frozen(-free), penalty=sets.penalty if over is None else over, names=names),
    )


def grouped(group: Indices, count: int) -> tuple[Indices, Indices]:
    """Return the `start` and `edge` of a set for each of `count` groups. `group` has each edge's, or NONE."""
    order = np.argsort(group, kind="stable")
    start = np.searchsorted(group[order], np.arange(count + 1))
    return start - start[0], order[start[0] :]


def _names(names: Any, count: int) -> tuple[str | None, ...]:
    if names is None:
        return (None,) * count
    if isinstance(names, str) and count == 1:
        return (names,)
    is_flat = isinstance(names, Iterable) and getattr(names, "ndim", 1) == 1 and not is_sparse(names)
    if isinstance(names, str | bytes | Set) or not is_flat:
        raise InputError(f"names must be a list with one for each set, not {names!r}")
    texts = tuple(None if name is None else str(name) for name in itertools.islice(names, count + 1))
    if len(texts) != count:
        raise InputError(f"there are {len(names) if isinstance(names, Sized) else len(texts)} names for {count} sets")
    return texts


def sparse_rows(matrix: Any, rows: Axis, columns: Axis) -> Any:
    """Copy a sparse or dense matrix into compressed rows, without repeated entries, and in the order of its axes."""
    import scipy.sparse

    given = matrix if is_sparse(matrix) else as_array(matrix, "matrix")
    if given.ndim != 2:
        raise InputError(f"matrix has the shape {given.shape}, and needs rows and columns")
    size(given.shape[0], "the number of the matrix's rows", MAX_SETS)
    size(given.shape[1], "the number of the matrix's columns")
    if not is_sparse(given):
        if given.dtype.kind not in "biuf" or given.dtype == np.float16:
            given = floats(given.ravel(), "matrix.flat").reshape(given.shape)
        for dimension, (axis, own) in enumerate(zip((rows, columns), frame_indexes(matrix), strict=True)):
            if (order := axis.order(own, f"the {('index', 'columns')[dimension]} of matrix")) is not None:
                given = given.take(order, dimension)
    try:
        compressed = scipy.sparse.csr_array(given, copy=True)
        compressed.check_format()
    except (TypeError, ValueError) as error:
        raise InputError(f"matrix is not a matrix of numbers: {error}") from None
    compressed.sum_duplicates()
    return compressed


def join(parts: Sequence[Sets]) -> Sets:
    def joined(field: str, dtype: type) -> Any:
        pieces = (getattr(part, field) for part in parts)
        return derived(lambda *own: np.concatenate([np.empty(0, dtype), *own]), *pieces)

    sizes = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
    return Sets(
        frozen(np.cumsum(sizes, dtype=np.int64)),
        joined("edge", np.int64),
        **{field: joined(field, np.float64) for field in ("weight", "lower", "upper", "penalty")},
        names=tuple(name for part in parts for name in part.names),
    )
