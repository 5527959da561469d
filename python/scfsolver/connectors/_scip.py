"""SCIP's LP interface, and so SoPlex, through pyscipopt."""

import time
from typing import Any

import numpy as np

from scfsolver._arrays import Floats, Indices
from scfsolver.connectors._protocol import Positions, Solution
from scfsolver.connectors._shared import TOLERANCE, vectors

# A solve holds the interpreter and cannot be stopped, so it runs in slices, between which Ctrl-C is seen.
_SLICE_SECONDS = 0.5
_OWN = -1


class ScipModel:
    def __init__(self, library: Any) -> None:
        self._lp, self._parameters = library.LP(), library.SCIP_LPPARAM
        self._lp.setRealParam(self._parameters.FEASTOL, TOLERANCE)
        self._lp.setRealParam(self._parameters.DUALFEASTOL, TOLERANCE)
        self._lp.setIntParam(self._parameters.PRESOLVING, 0)  # a slice that ends in a presolved model is lost
        self._lp.setIntParam(self._parameters.TIMING, 2)  # by the wall clock
        self._bounds_moved = False
        # SoPlex cannot go on from a basis in which a tight row has lost both bounds. Such a row keeps them, and gets a
        # free column that absorbs its activity. This has the row of each such column, and _OWN for the master's.
        self._freed_row = np.empty(0, np.int64)

    def _bounds(self, *arrays: Floats) -> list[Any]:
        return [np.clip(array, -self._lp.infinity(), self._lp.infinity()).tolist() for array in arrays]

    def _own(self) -> Indices:
        return np.flatnonzero(self._freed_row == _OWN)

    def delete_columns(self, columns: Positions) -> None:
        places = self._own()[columns]
        # Only ranges can be deleted. The last goes first, so that the others keep their positions.
        for run in reversed(np.split(places, np.flatnonzero(np.diff(places) > 1) + 1)):
            self._lp.delCols(int(run[0]), int(run[-1]))
        self._freed_row = np.delete(self._freed_row, places)

    def change_columns(self, columns: Positions, cost: Floats, lower: Floats, upper: Floats) -> None:
        places = self._own()[columns].tolist()
        for place, price, *bounds in zip(places, cost.tolist(), *self._bounds(lower, upper), strict=True):
            self._lp.chgObj(place, price)
            self._lp.chgBound(place, *bounds)
        self._bounds_moved = True

    def change_rows(self, rows: Positions, lower: Floats, upper: Floats) -> None:
        infinity = self._lp.infinity()
        absorbing = {row: place for place, row in enumerate(self._freed_row.tolist()) if row != _OWN}
        for row, low, high in zip(rows.tolist(), *self._bounds(lower, upper), strict=True):
            free = (low, high) == (-infinity, infinity)
            if not free:
                self._lp.chgSide(row, low, high)
            if row in absorbing:
                self._lp.chgBound(absorbing[row], *((low, high) if free else (0, 0)))
            elif free:
                self._lp.addCol([(row, 1.0)], 0, low, high)
                self._freed_row = np.append(self._freed_row, row)
        self._bounds_moved = True

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        places = self._own().tolist()
        rows = [[(places[column], value) for column, value in row] for row in _pairs(matrix)]
        self._lp.addRows(rows, *self._bounds(lower, upper))
        self._bounds_moved = True

    def add_columns(self, matrix: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        self._lp.addCols(_pairs(matrix), cost.tolist(), *self._bounds(lower, upper))
        self._freed_row = np.append(self._freed_row, np.full(len(cost), _OWN))

    def solve(self, time_limit: float) -> Solution:
        seconds = max(min(time_limit, _SLICE_SECONDS), 1e-6)
        if (solution := self._run(seconds, afresh=False)).status == "failed":
            solution = self._run(seconds, afresh=True)
        self._bounds_moved &= solution.status == "stopped"
        return solution

    def _run(self, seconds: float, *, afresh: bool) -> Solution:
        lp, started = self._lp, time.monotonic()
        lp.setRealParam(self._parameters.LPTILIM, seconds)
        lp.setIntParam(self._parameters.FROMSCRATCH, afresh)
        try:
            lp.solve(dual=self._bounds_moved)
        except Exception as error:  # pyscipopt has no class of its own for SoPlex's numerical trouble
            if "LP solver" not in str(error):
                raise
            return Solution("failed")
        iterations = lp.getNIterations()
        if lp.isOptimal():
            values = np.array(lp.getPrimal())[self._own()]
            return Solution("optimal", values=values, duals=lp.getDual(), iterations=iterations)
        if lp.getDualRay() is not None or lp.getPrimalRay() is not None:
            return Solution("no_optimum", iterations=iterations)
        timed_out = time.monotonic() - started >= 0.9 * seconds  # pyscipopt does not tell the status
        return Solution("stopped" if timed_out else "failed", iterations=iterations)

    def close(self) -> None:
        del self._lp


def _pairs(matrix: Any) -> list[list[tuple[int, float]]]:
    return [list(zip(*vector, strict=True)) for vector in vectors(matrix)]
