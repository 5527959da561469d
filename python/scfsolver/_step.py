"""A fixing decision, as a callback sees it."""

import functools
from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, Indices, as_array, choice, frozen, scalar, selection
from scfsolver._columns import Columns, Shown
from scfsolver._errors import InputError
from scfsolver._native import Arrays
from scfsolver._outcome import finite
from scfsolver._report import Report

QUESTIONS = (
    *("estimate", "path_flow", "paths", "frozen", "edge_flow", "set_flow", "duals"),
    *("incumbent", "incumbent_flow"),
)
_DIRECTIONS = ("nearest", "up", "down")


def _direction(value: object, name: str) -> int:
    return _DIRECTIONS.index(choice(value, name, _DIRECTIONS))


def _is_many(given: Any) -> bool:
    return isinstance(given, Iterable) and not isinstance(given, str) and getattr(given, "ndim", 1) > 0


def _chosen(given: Any, name: str, limit: int, kind: str) -> Indices:
    """Convert a number, distinct numbers, or a mask."""
    if not _is_many(given):
        given = [given]
    elif not hasattr(given, "ndim"):
        given = list(given)
    return selection(as_array(given, name), name, limit, kind)


class Step:
    """The relaxation at a fixing decision, and what can be done about it; see docs/extending.md.

    What it shows stays the same while the callback acts, and is safe to keep. Paths, edges and sets are chosen
    by a number, distinct numbers or a mask; paths also as Columns, or in any form that `initial` takes.

    Attributes:
        number: Counts the callback's steps from 0.
        depth: The number of branches above this step.
        bound: The proven bound of the whole problem.
        objective: That of the best solution so far, or None.
    """

    def __init__(self, shown: Shown) -> None:
        self._shown, self._body = shown, shown.call.body
        self.number: int = self._body["number"]
        self.depth: int = self._body["depth"]
        self.bound: float = self._body["bound"]
        self.objective: float | None = finite(self._body["objective"])

    @property
    def estimate(self) -> float:
        """The relaxation's value under the decisions so far."""
        return float(self._shown["estimate"]["values"][0])

    @property
    def paths(self) -> Columns:
        """The relaxation's paths that are not frozen, the fullest first. There is at least one."""
        return Columns(self._shown, "paths", "path_flow")

    @property
    def frozen(self) -> Columns:
        """The paths that earlier steps have made part of the solution, the oldest first."""
        return Columns(self._shown, "frozen")

    @functools.cached_property
    def edge_flow(self) -> Floats:
        """The relaxation's flow on each edge, with that of the frozen paths."""
        return self._per_edge("edge_flow")

    @property
    def set_flow(self) -> Floats:
        """Each set's weighted sum of that flow."""
        return self._shown["set_flow"]["values"]

    @property
    def duals(self) -> Floats:
        """Per set, the change of `estimate` per unit of its active bound."""
        return self._shown["duals"]["values"]

    @property
    def incumbent(self) -> Columns | None:
        """The paths of the best solution so far, or None."""
        return None if self.objective is None else Columns(self._shown, "incumbent")

    @functools.cached_property
    def incumbent_flow(self) -> Floats | None:
        """That solution's flow on each edge, or None."""
        return None if self.objective is None else self._per_edge("incumbent_flow")

    def round(
        self,
        *,
        paths: Any = None,
        edges: ArrayLike | None = None,
        sets: ArrayLike | None = None,
        direction: str = "nearest",
    ) -> int:
        """Bound flows by the next whole number "up", "down" or "nearest", and return how many that changed.

        Rounding up sets a lower bound, and rounding down an upper one.
        """
        body = {"direction": _direction(direction, "direction")}
        return int(self._act("round", body, self._select(self.paths, paths, edges, sets)))

    def freeze(
        self,
        *,
        paths: Any = None,
        edges: ArrayLike | None = None,
        sets: ArrayLike | None = None,
        value: float | None = None,
    ) -> int:
        """Hold flows at a value, and return how many that changed. Paths that no longer fit are passed over.

        By default the value is the present flow, made whole where it must be, and then at least 1 on a path.
        """
        body = {} if value is None else {"value": scalar(value, "value")}
        return int(self._act("freeze", body, self._select(self.paths, paths, edges, sets)))

    def release(self, *, paths: Any = None, edges: ArrayLike | None = None, sets: ArrayLike | None = None) -> int:
        """Undo freezing and rounding, and return how many that changed. Numbers of paths refer to `frozen`."""
        return int(self._act("release", {}, self._select(self.frozen, paths, edges, sets)))

    def branch(self, *, edge: int | None = None, set: int | None = None, first: str = "nearest") -> bool:
        """Split the search at the flow of an edge or a set, and return whether that was fractional.

        The search goes on "up" or "down" from there, and comes back for the other side.
        """
        if (edge is None) == (set is None):
            raise InputError("a branch needs one edge or one set")
        body = {"direction": _direction(first, "first")}
        return bool(self._act("branch", body, self._select(self.paths, None, edge, set)))

    def propose(self, paths: Any) -> Report:
        """Offer a whole solution. The report is false, and says why, if it is not feasible."""
        wording = self._shown.wording
        verdict = self._act("propose", {}, wording.pack(wording.paths_of(paths), "paths"))
        return Report(verdict["violations"], verdict["objective"])

    def use(self, strategy: str) -> None:
        """Leave the step to a built-in strategy."""
        if not isinstance(strategy, str):
            raise InputError(f"a strategy's name is needed, not {strategy!r}")
        self._act("use", {"name": strategy}, {})

    def __repr__(self) -> str:
        return f"<Step {self.number}: depth {self.depth}, bound {self.bound}, objective {self.objective}>"

    def _per_edge(self, question: str) -> Floats:
        arrays, flow = self._shown[question], np.zeros(self._body["edges"])
        flow[arrays["flow_edge"]] = arrays["flow_value"]
        return frozen(flow)

    def _act(self, action: str, body: dict[str, Any], arrays: Arrays) -> Any:
        return self._shown.call.ask(action, body, arrays).result["result"]

    def _select(self, among: Columns, paths: Any, edges: Any, sets: Any) -> Arrays:
        if paths is None and edges is None and sets is None:
            raise InputError("paths, edges or sets must be given")
        arrays = {
            name: _chosen(given, name, self._body[name], name[:-1])
            for name, given in (("edges", edges), ("sets", sets))
            if given is not None
        }
        if paths is None:
            return arrays
        if not isinstance(paths, np.ndarray):
            paths = list(paths) if _is_many(paths) else [paths]
            if not all(map(np.isscalar, paths)):
                return {**arrays, **self._shown.wording.pack(paths, "paths")}
        return {**arrays, "paths": _chosen(paths, "paths", len(among), "path")}
