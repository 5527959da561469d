"""CPLEX, through IBM's package cplex."""

import functools
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from scfsolver import _signals
from scfsolver._arrays import Floats
from scfsolver._errors import SolverError
from scfsolver.connectors._protocol import Positions, Solution
from scfsolver.connectors._shared import TOLERANCE, beyond_licence, run_stoppably, vectors

_INFINITY = 1e20


class CplexModel:
    """CPLEX sets up and ends in many steps of Python, and cannot be freed if Ctrl-C comes between two."""

    @_signals.deferred()
    def __init__(self, library: Any) -> None:
        self._library, self._model = library, library.Cplex()
        model, parameters = self._model, self._model.parameters
        for stream in ("log", "results", "warning", "error"):
            getattr(model, f"set_{stream}_stream")(None)
        parameters.threads.set(1)
        parameters.preprocessing.presolve.set(0)  # it can ignore the time limit for seconds
        parameters.simplex.tolerances.feasibility.set(TOLERANCE)
        parameters.simplex.tolerances.optimality.set(TOLERANCE)
        self._aborter = model.use_aborter(library.Aborter())
        self._thread = ThreadPoolExecutor(1)
        self._bounds_moved = False

    def delete_columns(self, columns: Positions) -> None:
        self._model.variables.delete(columns.tolist())

    def change_columns(self, columns: Positions, cost: Floats, lower: Floats, upper: Floats) -> None:
        self._model.objective.set_linear(_pairs(columns, cost))
        self._model.variables.set_lower_bounds(_pairs(columns, _clipped(lower)))
        self._model.variables.set_upper_bounds(_pairs(columns, _clipped(upper)))
        self._bounds_moved = True

    def change_rows(self, rows: Positions, lower: Floats, upper: Floats) -> None:
        constraints, (senses, sides, ranges) = self._model.linear_constraints, _sides(lower, upper)
        constraints.set_senses(_pairs(rows, senses))
        constraints.set_rhs(_pairs(rows, sides))
        if ranges.any():
            constraints.set_range_values(_pairs(rows[ranges > 0], ranges[ranges > 0]))
        self._bounds_moved = True

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        senses, sides, ranges = (array.tolist() for array in _sides(lower, upper))
        self._model.linear_constraints.add(list(map(list, vectors(matrix))), senses, sides, ranges)
        self._bounds_moved = True

    def add_columns(self, matrix: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        bounds = _clipped(lower).tolist(), _clipped(upper).tolist()
        self._model.variables.add(cost.tolist(), *bounds, columns=list(map(list, vectors(matrix))))

    def solve(self, time_limit: float) -> Solution:
        model, errors = self._model, self._library.exceptions
        model.parameters.timelimit.set(min(time_limit, _INFINITY))
        # Cplex.solve would take Ctrl-C for itself, on any thread, and lose one that comes late in a solve.
        routines = self._library._internal._procedural
        run = functools.partial(routines.dualopt if self._bounds_moved else routines.primopt, model._env._e, model._lp)
        try:
            run_stoppably(self._thread, run, self._aborter.abort)
        except errors.CplexSolverError as error:
            if error.args[2] == errors.error_codes.CPXERR_RESTRICTED_VERSION:
                raise beyond_licence("CPLEX", model.linear_constraints.get_num(), model.variables.get_num()) from None
            raise SolverError(f"CPLEX failed: {error}") from None
        self._bounds_moved, solution = False, model.solution
        status, codes, iterations = solution.get_status(), solution.status, solution.progress.get_num_iterations()
        if status in (codes.optimal, codes.optimal_infeasible):  # the second misses only the tolerance, once unscaled
            duals = solution.get_dual_values() if model.linear_constraints.get_num() else []
            return Solution("optimal", values=solution.get_values(), duals=duals, iterations=iterations)
        if status in (codes.infeasible, codes.unbounded, codes.infeasible_or_unbounded):
            return Solution("no_optimum", iterations=iterations)
        return Solution("stopped" if status == codes.abort_time_limit else "failed", iterations=iterations)

    @_signals.deferred()
    def close(self) -> None:
        self._thread.shutdown()
        self._model.end()
        self._aborter.end()


def _clipped(bounds: Floats) -> Floats:
    return np.clip(bounds, -_INFINITY, _INFINITY)


def _pairs(positions: Positions, values: Any) -> list[tuple[int, Any]]:
    return list(zip(positions.tolist(), values.tolist(), strict=True))


def _sides(lower: Floats, upper: Floats) -> tuple[Any, Floats, Floats]:
    """Return CPLEX's sense, right-hand side and range for the bounds of rows."""
    senses = np.select([np.isinf(lower), np.isinf(upper), lower == upper], ["L", "G", "E"], "R")
    return senses, _clipped(np.where(senses == "L", upper, lower)), np.where(senses == "R", upper - lower, 0)
