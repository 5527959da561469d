"""Serves a solve's masters from a connector."""

import contextlib
import math
import numbers
import typing
from collections.abc import Callable, Iterator, Mapping
from types import SimpleNamespace
from typing import Any

import numpy as np

from scfsolver._arrays import Floats
from scfsolver._errors import InputError
from scfsolver._extras import require
from scfsolver._native import Arrays, Call, Handler
from scfsolver.connectors._cplex import CplexModel
from scfsolver.connectors._gurobi import gurobi_models
from scfsolver.connectors._protocol import Connector, Model, Solution, Verdict
from scfsolver.connectors._scip import ScipModel

_IN_GO = ("auto", "first-order", "highs")
# Each has its package, and a function from that to what opens the models of one solve.
_CONNECTORS: dict[str, tuple[str, Callable[[Any], Callable[[], Model]]]] = {
    "scip": ("pyscipopt", lambda library: lambda: ScipModel(library)),
    "gurobi": ("gurobipy", gurobi_models),
    "cplex": ("cplex", lambda library: lambda: CplexModel(library)),
}
LPS = (*_IN_GO, *_CONNECTORS)

_METHODS = [name for name in vars(Model) if not name.startswith("_")]
_VERDICTS = typing.get_args(Verdict)
_MOST_ITERATIONS = 10**8  # keeps Go's count of work from overflowing


def _connector_for(lp: Any) -> Connector | None:
    """Return the connector that the option `lp` stands for, if any. Its package must be installed."""
    if isinstance(lp, str) and lp in _IN_GO:
        return None
    if isinstance(lp, str) and lp in _CONNECTORS:
        package, models = _CONNECTORS[lp]
        lp = SimpleNamespace(name=lp, open=models(require(package, extra=lp, feature=f'lp="{lp}"')))
    if isinstance(lp, type) or not callable(getattr(lp, "open", None)) or not getattr(lp, "name", None):
        choices = ", ".join(map(repr, LPS))
        raise InputError(f"lp must be one of {choices}, or an object with a name and a method open(), not {lp!r}")
    return typing.cast(Connector, lp)


def lp_for_native(lp: Any) -> dict[str, str]:
    connector = _connector_for(lp)
    return {"lp": lp} if connector is None else {"lp": "auto", "connector": str(connector.name)}


@contextlib.contextmanager
def serving(lp: Any) -> Iterator[Mapping[str, Handler]]:
    """Yield the handlers for a solve's masters, and close the models that a cancelled solve leaves open."""
    connector = _connector_for(lp)
    if connector is None:
        yield {}
        return
    models: dict[int, _Served] = {}

    def solve(call: Call) -> tuple[Mapping[str, Any], Arrays]:
        number, time_limit = call.body["model"], call.body["time_limit"]
        if number not in models:
            models[number] = _Served(connector)
        models[number].edit(call.arrays)
        return models[number].solve(math.inf if time_limit is None else time_limit)

    def close(call: Call) -> None:
        if served := models.pop(call.body["model"], None):
            served.model.close()

    try:
        yield {"lp_solve": solve, "lp_close": close}
    finally:
        with contextlib.ExitStack() as closing:
            for served in models.values():
                closing.callback(served.model.close)


class _Served:
    """A model, with its size, by which its answers are checked."""

    def __init__(self, connector: Connector) -> None:
        self.model, self._place = connector.open(), f"lp {connector.name!r}"
        self._rows = self._columns = 0
        if missing := [name for name in _METHODS if not callable(getattr(self.model, name, None))]:
            raise InputError(f"{self._place}: the model from open() lacks the methods {', '.join(missing)}")

    def edit(self, edits: Arrays) -> None:
        from scipy.sparse import csc_array, csr_array

        def fields(kind: str, *names: str) -> list[Any]:
            return [edits[f"{kind}.{name}"] for name in names]

        def entries(kind: str) -> tuple[Any, ...]:
            value, index, start = fields(kind, "value", "index", "start")
            return value.copy(), index.copy(), np.append(start, np.int32(len(index)))  # scipy sorts in place

        if "deleted" in edits:
            self.model.delete_columns(edits["deleted"])
            self._columns -= len(edits["deleted"])
        if "columns.index" in edits:
            self.model.change_columns(*fields("columns", "index", "cost", "lower", "upper"))
        if "rows.index" in edits:
            self.model.change_rows(*fields("rows", "index", "lower", "upper"))
        if count := len(edits.get("new_rows.start", ())):
            rows = csr_array(entries("new_rows"), shape=(count, self._columns))
            self.model.add_rows(rows, *fields("new_rows", "lower", "upper"))
            self._rows += count
        if count := len(edits.get("new_columns.start", ())):
            columns = csc_array(entries("new_columns"), shape=(self._rows, count))
            self.model.add_columns(columns, *fields("new_columns", "cost", "lower", "upper"))
            self._columns += count

    def solve(self, time_limit: float) -> tuple[Mapping[str, Any], Arrays]:
        solution = self.model.solve(time_limit) if self._columns else Solution("failed")  # Go judges an empty model
        if not isinstance(solution, Solution):
            raise InputError(f"{self._place}: solve() must return a connectors.Solution, not {solution!r}")
        if solution.status not in _VERDICTS:
            raise InputError(f"{self._place}: status must be one of {', '.join(_VERDICTS)}, not {solution.status!r}")
        if not isinstance(solution.iterations, numbers.Real) or not math.isfinite(solution.iterations):
            raise InputError(f"{self._place}: iterations must be a number, not {solution.iterations!r}")
        body = {"status": solution.status, "iterations": min(max(int(solution.iterations), 0), _MOST_ITERATIONS)}
        if solution.status != "optimal":
            return body, {}
        values = self._numbers(solution.values, "values", self._columns)
        return body, {"values": values, "duals": self._numbers(solution.duals, "duals", self._rows)}

    def _numbers(self, given: Any, name: str, count: int) -> Floats:
        with contextlib.suppress(TypeError, ValueError):
            array = np.asarray(given, np.float64)
            if array.shape == (count,) and np.isfinite(array).all():
                return array
        raise InputError(f"{self._place}: the solution's {name} must be {count} finite numbers")
