"""Gurobi, through gurobipy."""

import contextlib
import functools
import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np

from scfsolver._arrays import Floats
from scfsolver._errors import SolverError
from scfsolver.connectors._protocol import Positions, Solution
from scfsolver.connectors._shared import TOLERANCE, beyond_licence, run_stoppably, vectors

_PARAMETERS = {"OutputFlag": 0, "Threads": 1, "FeasibilityTol": TOLERANCE, "OptimalityTol": TOLERANCE}
_PRIMAL, _DUAL = 0, 1


def gurobi_models(library: Any) -> Callable[[], "GurobiModel"]:
    """Return what opens the models of one solve. They share an environment, as Gurobi loses Ctrl-C while one starts."""

    @functools.cache
    def environment() -> Any:
        try:
            return library.Env(params=_PARAMETERS)
        except library.GurobiError as error:
            raise SolverError(f"Gurobi does not start; is its licence valid? It says: {error}") from None

    return lambda: GurobiModel(library, environment())


class GurobiModel:
    def __init__(self, library: Any, environment: Any) -> None:
        self._library = library
        with contextlib.ExitStack() as resources:
            self._model = resources.enter_context(library.Model(env=environment))
            # On the main thread Gurobi would take Ctrl-C for itself, and lose one that comes late in a solve.
            self._thread = resources.enter_context(ThreadPoolExecutor(1))
            self._resources = resources.pop_all()
        self._columns: list[Any] = []
        self._rows: list[Any] = []
        # Gurobi's rows have one side. One with two becomes "row - slack = side", and has its slack and side here.
        self._slacks: dict[int, tuple[Any, float]] = {}
        self._bounds_moved = False

    def delete_columns(self, columns: Positions) -> None:
        gone = set(columns.tolist())
        self._model.remove([self._columns[column] for column in columns.tolist()])
        self._columns = [variable for column, variable in enumerate(self._columns) if column not in gone]
        self._model.update()

    def change_columns(self, columns: Positions, cost: Floats, lower: Floats, upper: Floats) -> None:
        variables = [self._columns[column] for column in columns.tolist()]
        for attribute, values in (("Obj", cost), ("LB", lower), ("UB", upper)):
            self._model.setAttr(attribute, variables, values.tolist())
        self._bounds_moved = True

    def change_rows(self, rows: Positions, lower: Floats, upper: Floats) -> None:
        for row, low, high in zip(rows.tolist(), lower.tolist(), upper.tolist(), strict=True):
            self._bound_row(row, low, high)
        self._model.update()
        self._bounds_moved |= bool(np.isfinite([lower, upper]).any())  # freeing a row keeps the basis feasible

    def _bound_row(self, row: int, lower: float, upper: float) -> None:
        constraint = self._rows[row]
        if row not in self._slacks:
            if lower == upper or math.isinf(lower) != math.isinf(upper):
                constraint.Sense, constraint.RHS = _one_side(lower, upper)
                return
            # An infinite right-hand side would cost the basis, so a row that is freed gets a slack too.
            side = constraint.RHS if abs(constraint.RHS) < self._library.GRB.INFINITY else 0.0
            constraint.Sense, constraint.RHS = "=", side
            self._slacks[row] = self._model.addVar(column=self._library.Column([-1.0], [constraint])), side
        slack, side = self._slacks[row]
        slack.LB, slack.UB = lower - side, upper - side

    def add_rows(self, matrix: Any, lower: Floats, upper: Floats) -> None:
        first = len(self._rows)
        for (columns, values), low, high in zip(vectors(matrix), lower.tolist(), upper.tolist(), strict=True):
            expression = self._library.LinExpr(values, [self._columns[column] for column in columns])
            self._rows.append(self._model.addLConstr(expression, *_one_side(low, high)))
        self._model.update()
        ranged = np.flatnonzero(np.isfinite(lower) & np.isfinite(upper) & (lower < upper))
        self.change_rows((first + ranged).astype(np.int32), lower[ranged], upper[ranged])
        self._bounds_moved = True

    def add_columns(self, matrix: Any, cost: Floats, lower: Floats, upper: Floats) -> None:
        for (rows, values), *data in zip(vectors(matrix), lower.tolist(), upper.tolist(), cost.tolist(), strict=True):
            entries = self._library.Column(values, [self._rows[row] for row in rows])
            self._columns.append(self._model.addVar(*data, column=entries))

    def solve(self, time_limit: float) -> Solution:
        model, codes = self._model, self._library.GRB
        model.Params.TimeLimit, model.Params.Method = time_limit, _DUAL if self._bounds_moved else _PRIMAL
        try:
            run_stoppably(self._thread, model.optimize, model.terminate)
        except self._library.GurobiError as error:
            if error.errno == codes.Error.SIZE_LIMIT_EXCEEDED:
                raise beyond_licence("Gurobi", model.NumConstrs, model.NumVars) from None
            raise SolverError(f"Gurobi failed: {error}") from None
        self._bounds_moved, iterations = False, int(model.IterCount)
        if model.Status == codes.OPTIMAL:
            values, duals = model.getAttr("X", self._columns), model.getAttr("Pi", self._rows)
            return Solution("optimal", values=values, duals=duals, iterations=iterations)
        if model.Status in (codes.INFEASIBLE, codes.UNBOUNDED, codes.INF_OR_UNBD):
            return Solution("no_optimum", iterations=iterations)
        return Solution("stopped" if model.Status == codes.TIME_LIMIT else "failed", iterations=iterations)

    def close(self) -> None:
        self._resources.close()


def _one_side(lower: float, upper: float) -> tuple[str, float]:
    return ("<", upper) if lower == -math.inf else ("=" if lower == upper else ">", lower)
