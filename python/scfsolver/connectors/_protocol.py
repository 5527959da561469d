"""The contract between the solver and an LP solver in Python."""

from dataclasses import KW_ONLY, dataclass
from typing import Any, Literal, Protocol

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import Floats

Positions = NDArray[np.int32]
Verdict = Literal["optimal", "no_optimum", "stopped", "failed"]


@dataclass(frozen=True, eq=False)
class Solution:
    """The end of one call of `Model.solve`.

    Attributes:
        status: "optimal"; "no_optimum" if infeasible or unbounded; "stopped" to be called again, time permitting;
            or "failed" after numerical trouble.
        values, duals: At an optimum, one per column and one per row. Reduced costs are `cost - matrix.T @ duals`.
        iterations: Those of this call. The solver shares out its effort by them.
    """

    status: Verdict
    _: KW_ONLY
    values: ArrayLike = ()
    duals: ArrayLike = ()
    iterations: int = 0


class Model(Protocol):
    """A linear program to minimise, which starts empty and keeps its basis between solves.

    Positions count from 0 and rise. An absent bound is infinite. No method is called with nothing to do.
    """

    def delete_columns(self, columns: Positions) -> None:
        """Remove columns. The others close ranks, in their order."""

    def change_columns(self, columns: Positions, cost: Floats, lower: Floats, upper: Floats) -> None:
        """Set the costs and bounds of columns."""

    def change_rows(self, rows: Positions, lower: Floats, upper: Floats) -> None:
        """Set the bounds of rows."""

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        """Append the rows of a scipy.sparse.csr_array, which spans the columns so far."""

    def add_columns(self, matrix: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        """Append the columns of a scipy.sparse.csc_array, which spans the rows so far."""

    def solve(self, time_limit: float) -> Solution:
        """Solve from the last basis, for at most so many seconds, which may be infinite. There are columns."""

    def close(self) -> None:
        """Free the model."""


class Connector(Protocol):
    """What `lp=` takes besides a name."""

    @property
    def name(self) -> str:
        """What `stats.lp` will say."""

    def open(self) -> Model:
        """Return an empty model. Several may be open at once."""
