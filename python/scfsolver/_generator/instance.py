"""An instance that knows its items."""

import dataclasses
import functools
import math
import os
from collections.abc import Hashable, Mapping
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import NONE, Floats, Indices, frozen, refuse, wholes
from scfsolver._axes import Axis, aligned
from scfsolver._errors import InputError
from scfsolver._generator import obstacles, supply
from scfsolver._generator.declaration import Rules
from scfsolver._instance import Instance
from scfsolver._sets import Sets, grouped, make_sets
from scfsolver._unrounded import in_place_of
from scfsolver._visits import FAMILY_SET, Visits

if TYPE_CHECKING:
    from scfsolver._result import Result


def path_counts(families: list[Hashable], min_paths: ArrayLike, max_paths: ArrayLike | None) -> tuple[Floats, Floats]:
    """Return the fewest and the most paths of each family."""
    axis, cause = Axis("family", names=families, shuffled="numbers"), "it must be a whole number from 0 up"
    min_paths, limits = aligned(axis, min_paths=min_paths, max_paths=math.inf if max_paths is None else max_paths)
    fewest = wholes(min_paths, "min_paths", len(families), cause, least=0)
    most = wholes(limits, "max_paths", len(families), cause, least=0, infinity=math.inf)
    refuse(fewest > most, fewest, "min_paths", "that is above max_paths")
    return fewest, most


class GeneratedInstance(Instance):
    """What `Generator.build` returns. Set i is item i's; with `min_paths`, a set for each family follows.

    With F families, vertex f is the source of family f and vertex F + f its sink.
    """

    _item_at: Indices
    _family_at: Indices
    _step_at: Indices
    _rules: Rules | None = None
    _num_items: int
    _num_steps: int
    _family_numbers: Mapping[Hashable, int]
    _first_upper_set = 0
    # The families without max_paths. A flow needs a balance all the same.
    _unlimited: Indices = np.empty(0, np.int64)
    _supply: supply.Supply | None = None
    _former_supply = 0.0
    # The graph of items with its rules, if they leave an item without a state.
    _unfolded_from: "GeneratedInstance | None" = None
    _chose_graph = False
    # Whether an implicit graph has circles, and whether its paths then visit each item only once.
    _has_circles = _is_elementary = False

    @classmethod
    def _of(cls, balance: Floats, tail: Indices, head: Indices, cost: Floats, *origins: Indices) -> "GeneratedInstance":
        instance = cls(balance, tail, head, cost, copy=False)
        instance._item_at, instance._family_at, instance._step_at = origins
        return instance

    @property
    def item_at(self) -> Indices:
        """The item of each vertex, and -1 at sources, at sinks and in waiting lines."""
        return frozen(self._item_at)

    @property
    def family_at(self) -> Indices:
        """The number of each vertex's family."""
        return frozen(self._family_at)

    @property
    def step_at(self) -> Indices:
        """The number of each edge's start, transition or end, and -1 on the edges from a source to its sink."""
        return frozen(self._step_at)

    @property
    def upper_sets(self) -> Indices:
        """The set that holds each item's `upper`. That is set i, unless `build` got an under or an over penalty."""
        return frozen(self._first_upper_set + np.arange(self._num_items))

    @property
    def graph(self) -> str:
        """Either "stored", if each state is a vertex, or "implicit", if the rules lie on the edges."""
        return "stored" if self._rules is None else "implicit"

    @property
    def balance(self) -> Floats:
        self._settle_supply()
        return super().balance

    def _reset_supply(self) -> None:
        self._balance = self._with_supply(supply.usual(self))
        self._supply, self._former_supply = None, supply.former(self)

    def _settle_supply(self) -> supply.Supply | None:
        """Give the unlimited families as many paths as the sets and costs can call for. It waits for the last set."""
        if len(self._unlimited) and self._supply is None:
            self._supply = supply.needed(self)
            self._balance = self._with_supply(max(self._supply.paths, self._balance[self._unlimited[0]]))
        return self._supply

    def _with_supply(self, paths: float) -> Floats:
        balance, families = self._balance.copy(), int(self._family_at.max()) + 1
        balance[self._unlimited], balance[families + self._unlimited] = paths, -paths
        return frozen(balance)

    def _formerly(self) -> dict[str, NDArray[Any]]:
        if not len(self._unlimited):
            return super()._formerly()
        return super()._formerly() | {"balance": self._with_supply(self._former_supply), "spare": self._spare_edges}

    def _update_evidence(self, evidence: dict[str, NDArray[Any]]) -> None:
        """Leave the paths unused by which the supply has grown."""
        if len(evidence.get("flow", ())) != self.num_edges:
            return
        sources = self._tail[self._spare_edges]
        sent = np.bincount(self._tail, evidence["flow"], self.num_vertices)[sources]
        growth = self.balance[sources] - self._former_supply
        is_former = (growth > 0) & (np.abs(sent - self._former_supply) < 0.5)
        edges, growth = self._spare_edges[is_former], growth[is_former]
        evidence["flow"] = evidence["flow"].copy()
        evidence["flow"][edges] += growth
        if "path_start" in evidence:
            starts = evidence["path_start"][-1] + 1 + np.arange(len(edges))
            for name, more in (("path_start", starts), ("path_edge", edges), ("path_flow", growth)):
                evidence[name] = np.append(evidence[name], more)

    @functools.cached_property
    def _spare_edges(self) -> Indices:
        """The edges that carry the unused paths of the unlimited families, whose number the user has not chosen."""
        bypasses = np.flatnonzero(self._step_at == NONE)
        return bypasses[np.isin(self._tail[bypasses], self._unlimited)]

    def _refuse_unfit(self, sets: Sets) -> None:
        unused = sets.edge[(self._step_at[sets.edge] == NONE) & (sets.weight != 0)]
        if len(unused) and len(spare := np.intersect1d(unused, self._spare_edges)):
            raise InputError(
                f"a set holds edge {spare[0]}, which carries the paths that are not used, and nothing limits those."
                " Choose among the edges with step_at >= 0, or the vertices with item_at >= 0; or give max_paths"
            )

    def _append(self, sets: Sets) -> int:
        self._supply = None
        return super()._append(sets)

    def _count_paths(self, fewest: Floats, most: Floats) -> None:
        """Add a set for each family, unless the balances are limit enough."""
        if fewest.any() or not most.all():
            starting = np.where((self._step_at != NONE) & (self._tail < len(most)), self._tail, NONE)
            names = [f"{FAMILY_SET} {family}" for family in self._family_numbers]
            self._append(make_sets(*grouped(starting, len(most)), lower=fewest, upper=most, names=names))

    def _limit_paths(self, min_paths: ArrayLike | None, max_paths: ArrayLike | None) -> None:
        """Change the limits of a new variant, whose supply is then to be reset."""
        count, sets = len(self._family_numbers), self._sets
        counts = Visits(self, self._item_at, self._family_at, self._step_at).count_sets
        fewest, most = np.zeros(count), self._balance[:count].copy()
        most[self._unlimited] = math.inf
        if len(counts):
            fewest, most = np.maximum(sets.lower[counts], 0), np.minimum(most, sets.upper[counts])
        limits = (fewest if min_paths is None else min_paths, most if max_paths is None else max_paths)
        fewest, most = path_counts(list(self._family_numbers), *limits)
        supplies = np.where(np.isinf(most), 1, np.maximum(most, 1))
        self._balance = frozen(np.concatenate([supplies, -supplies, self._balance[2 * count :]]))
        self._unlimited = np.flatnonzero(np.isinf(most))
        vars(self).pop("_spare_edges", None)
        self._refuse_unfit(sets)
        if len(counts):
            self._change_sets(counts, lower=fewest, upper=most, penalty=math.inf)
        else:
            self._count_paths(fewest, most)

    def _change_sets(self, chosen: Indices, **values: Floats | float) -> None:
        fields: dict[str, Any] = {name: np.array(getattr(self._sets, name)) for name in values}
        for name, own in values.items():
            fields[name][chosen] = own
        self._parts = [dataclasses.replace(self._sets, **fields)]

    def replace(
        self, *, min_paths: ArrayLike | None = None, max_paths: ArrayLike | None = None, **changes: Any
    ) -> Self:
        """Return a variant, as `Instance.replace` does. The limits on paths are as in `build`, with np.inf for none."""
        variant = super().replace(**changes)
        if min_paths is not None or max_paths is not None:
            if changes.get("balance") is not None:
                raise InputError("min_paths and max_paths set the balances: give either those or balance")
            variant._limit_paths(min_paths, max_paths)
        if changes.get("cost") is not None:
            self._refuse_scaling(variant._cost)
        if changes.get("balance") is not None and not np.array_equal(variant._balance, self.balance):
            variant._unlimited = variant._spare_edges = self._unlimited[:0]
            variant._supply = None
            return variant
        for name, free in (("_cost", 0), ("_lower", 0), ("_capacity", math.inf)):  # a path that is not used is no path
            if (getattr(variant, name)[self._spare_edges] != free).any():
                values = getattr(variant, name).copy()
                values[self._spare_edges] = free
                setattr(variant, name, in_place_of(getattr(variant, name), frozen(values)))
        variant._reset_supply()
        return variant

    def _refuse_scaling(self, cost: Floats) -> None:
        """Scaling `cost` means all costs on a stored graph, and must not mean less where "auto" stored none."""
        if not (self._chose_graph and self._rules is not None and self._rules.has_costs() and self._cost.any()):
            return
        largest = np.abs(self._cost).argmax()
        if (factor := cost[largest] / self._cost[largest]) != 1 and np.allclose(cost, factor * self._cost, atol=0):
            raise InputError(
                "cost is a multiple of the old one, but this graph is implicit, and its costs that depend on resources"
                ' would stay as they are. Scale those in the generator, or build with graph="implicit" to keep them'
            )

    def _review(self, result: "Result") -> "Result":
        limit = self._settle_supply()
        return super()._review(result if limit is None or limit.is_proven else supply.review(self, result))

    def _cause(self, result: "Result") -> str:
        return obstacles.explain(self)

    def write(self, path: str | os.PathLike[str]) -> None:
        if self._rules is not None:
            raise InputError('no file format holds an implicit graph: build with graph="stored", or use pickle')
        if (limit := self._settle_supply()) is not None and limit.is_endless:
            raise InputError("some path gains however often it is taken, and a file must count paths: give max_paths")
        super().write(path)

    def _for_native(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        self._settle_supply()
        request, arrays = super()._for_native()
        if self._rules is None:
            return request, arrays
        if self._is_elementary:
            arrays["once"] = (self._item_at != NONE).astype(np.uint8)
        request |= {"rules": self._rules.header, "may_store": self._chose_graph}
        return request, arrays | dict(self._rules.arrays)
