"""A fixing decision, as a callback sees it."""

import functools
from collections.abc import Hashable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver import _groups
from scfsolver._arrays import Floats, choice, frozen, scalar
from scfsolver._columns import Columns, Shown
from scfsolver._errors import InputError
from scfsolver._native import Arrays
from scfsolver._outcome import finite
from scfsolver._report import Report
from scfsolver._visits import Pairs, chosen, is_many

QUESTIONS = (
    *("estimate", "path_flow", "paths", "frozen", "edge_flow", "set_flow", "duals"),
    *("incumbent", "incumbent_flow"),
)
_DIRECTIONS = ("nearest", "up", "down")


def _direction(value: object, name: str) -> int:
    return _DIRECTIONS.index(choice(value, name, _DIRECTIONS))


class Step:
    """The relaxation at a fixing decision, and what can be done about it; see docs/extending.md.

    What it shows stays the same while the callback acts, and is safe to keep. Paths, edges and sets are chosen
    by a number, distinct numbers or a mask; paths also as Columns, or in any form that `initial` takes.

    Attributes:
        number: Counts the callback's steps from 0.
        depth: The number of branches above this step.
        bound: The proven bound of the whole problem.
        objective: That of the best solution so far, or None.
        dead_end: None, or after `show_dead_ends` why a way down has ended: "infeasible" or "cut off".
    """

    def __init__(self, shown: Shown) -> None:
        self._shown, self._body = shown, shown.call.body
        self.number: int = self._body["number"]
        self.depth: int = self._body["depth"]
        self.bound: float = self._body["bound"]
        self.objective: float | None = finite(self._body["objective"])
        self.dead_end: str | None = self._body["dead_end"] or None

    @property
    def estimate(self) -> float:
        """The relaxation's value under the decisions so far."""
        return float(self._shown["estimate"]["values"][0])

    @property
    def paths(self) -> Columns:
        """The relaxation's paths that are not frozen, the fullest first. Except at a dead end, there is one."""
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

    @functools.cached_property
    def item_flow(self) -> Floats | None:
        """The flow through each item, or None if the instance has none."""
        return self._totals("item")

    @functools.cached_property
    def step_flow(self) -> Floats | None:
        """The flow on each of a generator's steps, or None."""
        return self._totals("step")

    @functools.cached_property
    def family_flow(self) -> Floats | None:
        """The number of paths of each of a generator's families, or None."""
        return self._totals("family")

    @functools.cached_property
    def arc_flow(self) -> Pairs | None:
        """By (i, j), the flow from item i straight to item j, if there is any. It is None with waiting lines."""
        visits = self._shown.wording.visits
        return None if visits is None else visits.arc_flows(self.edge_flow, either_way=False)

    @functools.cached_property
    def pair_flow(self) -> Pairs | None:
        """By (i, j) with i < j, that flow in either direction.

        Without items, where every path is one edge, it is the flow of the edges that are in both set i and set j.
        """
        instance, visits = self._shown.wording.instance, self._shown.wording.visits
        if visits is not None:
            return visits.arc_flows(self.edge_flow, either_way=True)
        if instance is None or not _groups.paths_are_edges(instance):
            return None
        return _groups.shared_flows((path.sets, path.flow) for path in (*self.frozen, *self.paths))

    @property
    def duals(self) -> Floats:
        """Per set, the change of `estimate` per unit of its active bound."""
        return self._shown["duals"]["values"]

    @functools.cached_property
    def edge_duals(self) -> Floats:
        """The same per edge. It includes the duals of branches on groups, times the edge's weights there."""
        return self._per_edge("duals")

    @property
    def vertex_duals(self) -> Floats | None:
        """The same per source and sink, for each path that begins or ends there. It is None for crews."""
        return None if self._shown.wording.instance is None else self._shown["duals"]["ends"]

    @functools.cached_property
    def family_duals(self) -> Floats | None:
        """Per family, or per group of a crew, the part of those duals that prices its number of paths."""
        wording, ends = self._shown.wording, self._shown["duals"]["ends"]
        if wording.instance is None:
            return ends
        return None if wording.visits is None else wording.visits.family_duals(self.duals, ends)

    def reduced_cost(self, paths: Any) -> Floats:
        """Return for each of some paths its cost, less all duals along it."""
        wording = self._shown.wording
        return self._shown.call.ask("reduced_cost", {}, wording.pack(wording.paths_of(paths), "paths")).arrays["values"]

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

    def branch(
        self,
        *,
        edge: int | None = None,
        set: int | None = None,
        edges: ArrayLike | None = None,
        steps: ArrayLike | None = None,
        items: ArrayLike | None = None,
        arc: tuple[int, int] | None = None,
        pair: tuple[int, int] | None = None,
        family: Hashable | None = None,
        weights: ArrayLike | None = None,
        first: str = "nearest",
    ) -> bool:
        """Split the search at one flow, and return whether that was fractional.

        Args:
            edge, set: Its flow.
            edges, steps, items: Their total flow, each times its whole number in `weights`, if given.
            arc, pair: The flow that `arc_flow` or `pair_flow` has for it.
            family: Counts only that family's part of those five. Alone, it is the number of its paths.
            first: The side to go on with: "up", "down" or "nearest". The search comes back for the other.
        """
        body = {"direction": _direction(first, "first")}
        named = {"edge": edge, "set": set, "edges": edges, "steps": steps, "items": items, "arc": arc, "pair": pair}
        names = [name for name, given in named.items() if given is not None]
        if len(names) > 1 or (not names and family is None):
            raise InputError("a branch needs one edge or one set, or one of edges, steps, items, arc, pair and family")
        name = names[0] if names else None
        if name in ("edge", "set"):
            if family is not None or weights is not None:
                raise InputError(f"family and weights do not go with {name}: give edges, steps or items")
            return bool(self._act("branch", body, self._select(self.paths, None, edge, set)))
        if (instance := self._shown.wording.instance) is not None:
            group = _groups.group(instance, name, named.get(name or ""), family=family, weights=weights)
        elif name == "edges" and family is None:
            group = _groups.weighted(edges, "edges", self._body["edges"], weights)
        else:
            raise InputError("a branch in a crew problem needs edge, set or edges")
        return bool(self._act("branch_on_group", body, dict(zip(("edges", "weights"), group, strict=True))))

    def show_dead_ends(self) -> None:
        """From now on, have this rule called at each dead end too, where it may `release` something and so go on."""
        self._shown.call.ask("show_dead_ends")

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

    def _totals(self, kind: str) -> Floats | None:
        visits = self._shown.wording.visits
        return None if visits is None else visits.totals(kind, self.edge_flow)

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
            name: chosen(given, name, self._body[name], name[:-1])
            for name, given in (("edges", edges), ("sets", sets))
            if given is not None
        }
        if paths is None:
            return arrays
        if not isinstance(paths, np.ndarray):
            paths = list(paths) if is_many(paths) else [paths]
            if not all(map(np.isscalar, paths)):
                return {**arrays, **self._shown.wording.pack(paths, "paths")}
        return {**arrays, "paths": chosen(paths, "paths", len(among), "path")}
