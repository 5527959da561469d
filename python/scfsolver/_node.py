"""A flow, as the functions `cuts` and `lazy` see it, and the cuts that they add."""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, Indices, floats, frozen
from scfsolver._cut import PARTS
from scfsolver._errors import InputError
from scfsolver._groups import group
from scfsolver._instance import Instance
from scfsolver._native import Arrays, Call
from scfsolver._result import Path, flow_as_result
from scfsolver._sets import Sets, join, make_sets
from scfsolver._visits import Pairs, Visits, chosen


class Node:
    """The flow of a relaxation or of a solution; see docs/cuts.md. What it shows is safe to keep.

    Attributes:
        value: The flow's objective.
        depth: The number of branches above it.
    """

    def __init__(self, call: Call, instance: Instance, *, relaxed: bool) -> None:
        self.value: float = call.body["value"]
        self.depth: int = call.body["depth"]
        self._instance, self._visits = instance, Visits.of(instance)
        self._flow = flow_as_result(instance, call.arrays, self.value, relaxed=relaxed)
        self._cuts: list[Sets] | None = []

    @functools.cached_property
    def edge_flow(self) -> Floats:
        """The flow on each edge."""
        return frozen(self._flow.flow())

    @functools.cached_property
    def set_flow(self) -> Floats:
        """Each set's weighted sum of that flow."""
        sets = self._instance._sets
        return frozen(np.bincount(_owners(sets), sets.weight * self.edge_flow[sets.edge], len(sets)).astype(float))

    @functools.cached_property
    def item_flow(self) -> Floats | None:
        """How often each item is visited, or None if the instance has no items."""
        return None if self._visits is None else self._visits.totals("item", self.edge_flow)

    @functools.cached_property
    def step_flow(self) -> Floats | None:
        """How often each of a generator's starts, transitions and ends is taken, or None without a generator."""
        return None if self._visits is None else self._visits.totals("step", self.edge_flow)

    @functools.cached_property
    def arc_flow(self) -> Pairs | None:
        """The flow from item i straight to item j, by (i, j). It is None without items, and with waiting lines."""
        return None if self._visits is None else self._visits.arc_flows(self.edge_flow, either_way=False)

    @property
    def paths(self) -> list[Path]:
        """The flow as paths and cycles."""
        return self._flow.paths

    @property
    def solution(self) -> Any:
        """The flow in the problem's own terms, like a result's `solution`."""
        return self._flow.solution

    def add_cut(
        self,
        *,
        edges: ArrayLike | None = None,
        sets: ArrayLike | None = None,
        items: ArrayLike | None = None,
        steps: ArrayLike | None = None,
        weights: ArrayLike | None = None,
        lower: float = -math.inf,
        upper: float = math.inf,
    ) -> None:
        """Require lower <= sum of weight * flow <= upper, over some edges, sets, items or steps.

        Those are a number, distinct numbers or a mask. `weights` is a number or one for each, and 1 by default.
        """
        if self._cuts is None:
            raise InputError("the function that this node was given to has returned, and the solve has moved on")
        kinds = {"edges": edges, "sets": sets, "items": items, "steps": steps}
        try:
            if len(given := [name for name, numbers in kinds.items() if numbers is not None]) != 1:
                raise InputError("give one of edges, sets, items and steps")
            if sets is None:
                members, factors = group(self._instance, given[0], kinds[given[0]], weights=weights)
            else:
                members, factors = self._sum_of_sets(sets, weights)
            cut = make_sets(np.array([0, len(members)]), members, factors, lower=lower, upper=upper, names=None)
            if np.isinf(cut.lower) and np.isinf(cut.upper):
                raise InputError("give lower or upper")
            self._instance._refuse_unfit(cut)
        except InputError as error:
            raise InputError(f"add_cut: {error}") from None
        self._cuts.append(cut)

    def _sum_of_sets(self, given: ArrayLike, weights: ArrayLike | None) -> tuple[Indices, Floats]:
        sets = self._instance._sets
        numbers, factors = chosen(given, "sets", len(sets), "set"), np.zeros(len(sets))
        factors[numbers] = floats(1 if weights is None else weights, "weights", len(numbers))
        per_edge = np.bincount(sets.edge, factors[_owners(sets)] * sets.weight).astype(float)
        return np.flatnonzero(per_edge), per_edge[per_edge != 0]

    def __repr__(self) -> str:
        return f"<Node: depth {self.depth}, value {self.value}>"


Separator = Callable[[Node], object]


def _owners(sets: Sets) -> Indices:
    return np.repeat(np.arange(len(sets)), np.diff(sets.start))


def separate(function: Separator, instance: Instance, call: Call, *, relaxed: bool) -> tuple[dict[str, Any], Arrays]:
    """Show a function a node, and return its cuts as Go takes them."""
    node = Node(call, instance, relaxed=relaxed)
    try:
        function(node)
        cuts = join(node._cuts or [])
    finally:
        node._cuts = None
    return {}, {name: getattr(cuts, name) for name in PARTS}
