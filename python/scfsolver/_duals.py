"""All the duals behind a root bound, and the reduced costs that follow from them."""

import functools
import math
from typing import Any

import numpy as np

from scfsolver import _native
from scfsolver._arrays import Floats, as_array, frozen, indices
from scfsolver._cut import as_sets
from scfsolver._errors import InputError
from scfsolver._graph_arrays import DOMAINS
from scfsolver._instance import Instance
from scfsolver._native import Arrays
from scfsolver._tracing import walks
from scfsolver._visits import Visits, is_many


class Duals:
    """They are in the user's sense. The user's cuts count as further sets."""

    def __init__(self, instance: Instance, arrays: Arrays, root_bound: float) -> None:
        self._instance, self._arrays, self._root_bound = instance, arrays, root_bound
        self._sense = -1.0 if instance.maximize else 1.0
        self._request, self._model = instance._for_native()
        self._sets = instance._sets
        if "cut_start" in arrays:
            with_cuts = instance._with(as_sets(arrays))
            self._sets, self._model = with_cuts._sets, with_cuts._for_native()[1] | {"balance": instance.balance}
        self.sets = self._sense * np.append(arrays["set_dual"], arrays.get("cut_dual", ()))
        self.edges = frozen(self._sense * arrays["edge_dual"] + 0.0)

    def _pressure(self, duals: Floats, lower: Floats, upper: Floats) -> Floats:
        return duals * np.select([self._sense * duals > 0, self._sense * duals < 0], [lower, upper])

    @functools.cached_property
    def _terms(self) -> dict[str, float]:
        instance, own = self._instance, self._instance.num_sets
        upper = np.minimum(instance.capacity, np.where(instance._domain == DOMAINS.index("binary"), 1, np.inf))
        sets = self._pressure(self.sets, self._sets.lower, self._sets.upper)
        edges = self._pressure(self.edges, instance.lower, upper)
        return {"sets": float(sets[:own].sum()), "cuts": float(sets[own:].sum()), "edges": float(edges.sum())}

    def terms(self) -> dict[str, float]:
        terms = self._terms | {"vertices": float(self._potentials @ self._instance.balance)}
        return terms | {"other": self._root_bound - sum(terms.values())}

    @functools.cached_property
    def _potentials(self) -> Floats:
        instance, given = self._instance, self._arrays["vertex_dual"]
        if "rules" not in self._request:
            certificate = {
                "set_dual": self._sense * self.sets,
                "edge_dual": self._arrays["edge_dual"],
                "vertex_dual": given,
            }
            reply = _native.complete("potentials", self._request, self._model | certificate)
            return self._sense * reply.arrays["potential"]
        # The solver counts a family's paths at their source, at their sink or nowhere.
        duals, is_source = np.zeros(len(given)), instance.balance > 0
        duals[is_source] = given[is_source] + given[instance.balance < 0]
        if not getattr(instance, "_has_circles", False):  # the rest is what pricing could still gain on each path
            rest = self._root_bound - sum(self._terms.values()) - duals @ instance.balance
            duals[is_source] += rest / instance.balance[is_source].sum()
        return duals

    @functools.cached_property
    def vertices(self) -> Floats:
        """What a path is credited for beginning or ending at each."""
        return frozen(self._potentials * np.sign(self._instance.balance) + 0.0)

    def families(self) -> Floats | None:
        visits = Visits.of(self._instance)
        return None if visits is None else visits.family_duals(self.sets, self.vertices)

    @functools.cached_property
    def _reduced(self) -> Floats:
        instance, sets = self._instance, self._sets
        worth = np.bincount(sets.edge, np.repeat(self.sets, np.diff(sets.start)) * sets.weight, instance.num_edges)
        return frozen(
            instance.cost - worth - self.edges - self._potentials[instance.tail] + self._potentials[instance.head]
        )

    def of_edges(self, edges: Any) -> float | Floats:
        if edges is None:
            return self._reduced
        labels = self._instance._labels[1]
        if not is_many(edges):
            return float(self._reduced[labels.select([edges], "edges")[0]])
        return self._reduced[labels.select(edges, "edges")]

    def of_path(self, path: Any) -> float:
        instance = self._instance
        edges = indices(getattr(path, "edges", path), "path", instance.num_edges, "edge")
        if not len(edges) or not np.array_equal(instance.tail[edges[1:]], instance.head[edges[:-1]]):
            raise InputError("path must be edges that follow each other; give a list of items as items=")
        if "rules" not in self._request:
            return float(self._reduced[edges].sum())
        found = walks(instance, np.arange(instance.num_edges), [edges], [instance.tail[edges[0]]], self._reduced)[0]
        return found[0].cost if found else math.inf

    def of_items(self, items: Any, family: Any) -> float:
        instance = self._instance
        if (visits := Visits.of(instance)) is None or (keys := visits.keys("item")) is None:
            raise InputError("this instance has no items: give edges or a path")
        if not is_many(items) or as_array(items := list(items), "items").ndim != 1:
            raise InputError("items must be the items of one path, in their order")
        sources = None if family is None else [visits.family_number(family)]
        path = indices(items, "items", keys[1], "item")
        if getattr(instance, "_is_elementary", False) and len(np.unique(path)) < len(path):
            return math.inf
        found = walks(instance, keys[0], [path], sources, self._reduced)[0]
        return self._sense * (found[0].cost if found else math.inf)
