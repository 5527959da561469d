"""The set constraints of an instance, as arrays."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, Indices, floats, frozen, refuse
from scfsolver._errors import InputError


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
    weight: Floats,
    *,
    lower: ArrayLike,
    upper: ArrayLike,
    penalty: ArrayLike | None,
    names: Sequence[str | None] | None,
) -> Sets:
    """Give entries, which are taken as they are, their bounds, which are checked."""
    count = len(start) - 1
    names = (None,) * count if names is None else tuple(None if name is None else str(name) for name in names)
    if len(names) != count:
        raise InputError(f"there are {len(names)} names for {count} sets")
    penalties: Any = np.inf if penalty is None else penalty
    if isinstance(penalties, list | tuple):
        penalties = [np.inf if value is None else value for value in penalties]
    return Sets(
        frozen(start),
        frozen(edge),
        frozen(weight),
        floats(lower, "lower", count, infinity=-np.inf),
        floats(upper, "upper", count, infinity=np.inf),
        floats(penalties, "penalty", count, infinity=np.inf),
        names,
    )


def sparse_rows(matrix: Any) -> Any:
    """Copy a sparse or dense matrix into compressed rows, without repeated entries."""
    import scipy.sparse

    try:
        rows = scipy.sparse.csr_array(matrix if scipy.sparse.issparse(matrix) else np.asarray(matrix), copy=True)
        rows.check_format()
    except (TypeError, ValueError) as error:
        raise InputError(f"matrix is not a matrix of numbers: {error}") from None
    if rows.ndim != 2:
        raise InputError(f"matrix has the shape {rows.shape}, and needs rows and columns")
    rows.sum_duplicates()
    return rows


def join(parts: Sequence[Sets]) -> Sets:
    def joined(field: str, dtype: type) -> Any:
        return frozen(np.concatenate([np.empty(0, dtype), *(getattr(part, field) for part in parts)]))

    sizes = np.concatenate([[0], *(np.diff(part.start) for part in parts)])
    return Sets(
        frozen(np.cumsum(sizes, dtype=np.int64)),
        joined("edge", np.int64),
        **{field: joined(field, np.float64) for field in ("weight", "lower", "upper", "penalty")},
        names=tuple(name for part in parts for name in part.names),
    )
