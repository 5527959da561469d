"""The result of solving an instance."""

import dataclasses
import functools
import itertools
import reprlib
from collections.abc import Hashable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver import _html, _native
from scfsolver._arrays import Floats, Indices, frozen
from scfsolver._cut import Cut, cuts_in
from scfsolver._documents import dense, field, number, sparse, whole_numbers
from scfsolver._duals import Duals
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._labels import Labels, legend
from scfsolver._native import Arrays
from scfsolver._outcome import SHOWN_ROWS, Outcome, Status
from scfsolver._visits import Visits

CERTIFICATE = ("set_dual", "edge_dual", "vertex_dual")
_SHOWN_VALUES = 10


@dataclass(frozen=True, eq=False)
class Path:
    """A path from a source to a sink, or a cycle, with flow on it.

    `cost` is per unit of flow. `vertices` has one entry more than `edges`; a cycle ends where it began.
    Where the instance has them, `items` are those that it visits, `family` is a number, and `steps` are a generator's.
    """

    edges: Indices
    vertices: Indices
    flow: float
    cost: float
    is_cycle: bool
    _: dataclasses.KW_ONLY
    items: Indices | None = None
    family: int | None = None
    steps: Indices | None = None
    _labels: tuple[Labels, Labels] | None = dataclasses.field(default=None, repr=False)

    @property
    def vertex_labels(self) -> tuple[Hashable, ...]:
        """The vertices, as the instance labels them."""
        return self._labels[0].of(self.vertices) if self._labels else tuple(self.vertices.tolist())

    @property
    def edge_labels(self) -> tuple[Hashable, ...]:
        return self._labels[1].of(self.edges) if self._labels else tuple(self.edges.tolist())


@dataclass(frozen=True, kw_only=True, eq=False, repr=False)
class Result(Outcome):
    """A snapshot of the best solution and bound; see docs/reference.md."""

    _instance: Instance
    _arrays: Arrays

    def flow(self) -> Floats:
        """Return the flow on each edge, as a new array."""
        edges, values = self._used_edges()
        flow = np.zeros(self._instance.num_edges)
        flow[edges] = values
        return flow

    def flow_by_label(self) -> dict[Hashable, float]:
        """Return the flow on the edges that have any, by their labels."""
        edges, values = self._used_edges()
        return dict(zip(self._instance._labels[1].of(edges), values.tolist(), strict=True))

    def _used_edges(self) -> tuple[Indices, Floats]:
        if self.objective is None:
            raise ValueError(f"there is no flow, as the status is {self.status}")
        return self._arrays["flow_edge"], self._arrays["flow_value"]

    @functools.cached_property
    def paths(self) -> list[Path]:
        """The flow split into paths and cycles. It is empty without a solution."""
        instance, visits, paths = self._instance, Visits.of(self._instance), []
        arrays = self._arrays if "path_start" in self._arrays else self._decomposed()
        ranges = itertools.pairwise(arrays["path_start"].tolist())
        facts = (arrays[f"path_{name}"] for name in ("flow", "is_cycle", "surcharge"))
        for (start, end), flow, is_cycle, surcharge in zip(ranges, *facts, strict=True):
            edges = arrays["path_edge"][start:end]
            vertices = frozen(np.append(instance._tail[edges], instance._head[edges[-1]]))
            cost = float(instance._cost[edges].sum() + surcharge)
            own = {} if visits is None else visits.along(edges)
            paths.append(Path(edges, vertices, float(flow), cost, bool(is_cycle), _labels=instance._own_labels, **own))
        return paths

    def _decomposed(self) -> Arrays:
        used = self._arrays["flow_edge"]
        arcs = {"edge": used, "tail": self._instance._tail[used], "head": self._instance._head[used]}
        return _native.complete("decompose", {}, arcs | {"flow": self._arrays["flow_value"]}).arrays

    @functools.cached_property
    def solution(self) -> Any:
        """For a model or a file, the answer in the problem's own terms (see docs/models.md). Otherwise None."""
        interpret = self._instance._interpret
        return None if interpret is None or self.objective is None else interpret(self)

    @property
    def solutions(self) -> list["Result"]:
        """The best distinct solutions, up to `keep`, each as a result with the same bound. The first is this one."""
        return [] if self.objective is None else [self, *self._runners_up]

    @functools.cached_property
    def _runners_up(self) -> list["Result"]:
        found: list[Result] = []
        shared = {name: array for name, array in self._arrays.items() if not _is_solution(name)}
        while (prefix := f"{len(found) + 1}/") + "objective" in self._arrays:
            own = {name.removeprefix(prefix): array for name, array in self._arrays.items() if name.startswith(prefix)}
            objective = float(own.pop("objective")[0])
            status = self.status if objective == self.objective else Status.FEASIBLE
            found.append(dataclasses.replace(self, objective=objective, status=status, _arrays=shared | own))
        return found

    @functools.cached_property
    def cuts(self) -> tuple[Cut, ...]:
        """What the functions `cuts` and `lazy` have added. The bounds and the status hold only if these do."""
        return cuts_in(self._arrays, maximize=self._instance.maximize)

    @property
    def duals(self) -> Floats | None:
        """Per set, the root objective's change per unit of its active bound."""
        duals = self._arrays.get("set_dual")
        return None if duals is None else frozen((-duals if self._instance.maximize else duals) + 0.0)

    @functools.cached_property
    def _duals(self) -> Duals | None:
        return Duals(self._instance, self._arrays, self.root_bound) if "set_dual" in self._arrays else None

    @property
    def edge_duals(self) -> Floats | None:
        """Per edge, the same for its `lower` or its `capacity`."""
        return None if self._duals is None else self._duals.edges

    @property
    def vertex_duals(self) -> Floats | None:
        """Per vertex, the price of a path that begins or ends there. Only its sum for a source and a sink is fixed."""
        return None if self._duals is None else self._duals.vertices

    @property
    def family_duals(self) -> Floats | None:
        """Per family of a generated instance, the same for its `min_paths` or its `max_paths`."""
        return None if self._duals is None else self._duals.families()

    @property
    def bound_terms(self) -> dict[str, float] | None:
        """What the duals of "sets", "cuts", "edges" and "vertices", and all "other" things, add to `root_bound`."""
        return None if self._duals is None else self._duals.terms()

    def reduced_cost(
        self, edges: Any = None, *, path: Any = None, items: Any = None, family: Any = None
    ) -> float | Floats:
        """Return a cost less all the duals that go with it; see docs/duals.md.

        Args:
            edges: An edge, or several for an array. Without any argument, it is all of them.
            path: A result's path, or edges that follow each other. A result's path may also be given as `edges`.
            items, family: The items of a path, in their order. Without a family, it is the best of any.
        """
        if sum(given is not None for given in (edges, path, items)) > 1 or (items is None and family is not None):
            raise InputError("reduced_cost takes edges, or a path, or items with or without their family")
        if self._duals is None:
            raise ValueError("there are no duals, as no root bound was proved")
        if items is not None:
            return self._duals.of_items(items, family)
        if path is not None or hasattr(edges, "edges"):
            return self._duals.of_path(edges if path is None else path)
        return self._duals.of_edges(edges)

    def to_dict(self) -> dict[str, Any]:
        """Return what the command line writes as JSON; see docs/formats.md."""
        reading, solved = self._instance._interpret, self.objective is not None
        document = {
            **super().to_dict(),
            **(self.solution or dict.fromkeys(reading.keys if reading else ())),
            "input": self._instance._read_as,
            "counts": self._instance._counts_read,
            "flow": sparse(self.flow()) if solved else None,
            "certificate": self._certificate(),
        }
        if "path_start" in self._arrays:  # under rules, the flow does not determine the paths
            document["walks"] = [{"edges": path.edges.tolist(), "flow": path.flow} for path in self.paths]
        if self.cuts:
            document["cuts"] = [cut._to_dict() for cut in self.cuts]
        return document

    def _certificate(self) -> dict[str, Any] | None:
        if "set_dual" not in self._arrays or self.cuts:
            return None
        duals = {name: self._arrays[name] for name in CERTIFICATE}
        duals["vertex_dual"] = np.where(self._instance.balance > 0, duals["vertex_dual"], 0)  # only sources matter
        if not all(np.isfinite(values).all() for values in duals.values()):
            return None
        return {name: sparse(values) for name, values in duals.items()}

    def _summary(self) -> list[tuple[str, str]]:
        brief = reprlib.Repr()
        brief.maxlist = _SHOWN_VALUES
        answer = [(key, brief.repr(values)) for key, values in (self.solution or {}).items()]
        if (labels := self._instance._own_labels) and (named := legend(self.explanation or "", *labels)):
            answer.append(("where", named))
        source = [("read as", described)] if (described := self._instance._source()) else []
        rests = [("cuts", f"{len(self.cuts):,} of the user's, on which the bound and the status rest")]
        return super()._summary() + rests * bool(self.cuts) + source + answer

    def _repr_html_(self) -> str:
        instance, (vertices, edges) = self._instance, self._instance._labels
        used = self._arrays["flow_edge"][:SHOWN_ROWS]
        columns = edges.of(used), vertices.of(instance.tail[used]), vertices.of(instance.head[used])
        numbers = zip(instance.cost[used], self._arrays["flow_value"], strict=False)
        rows = [
            [*map(str, labels), f"{cost:.9g}", f"{flow:.9g}"]
            for *labels, (cost, flow) in zip(*columns, numbers, strict=True)
        ]
        header, total = ("edge", "tail", "head", "cost", "flow"), len(self._arrays["flow_edge"])
        return super()._repr_html_() + _html.excerpt("Edges with flow", header, rows, total)


def _is_solution(name: str) -> bool:
    return name.startswith(("flow_", "path_")) or "/" in name


def flow_as_result(instance: Instance, arrays: Arrays, objective: float, *, relaxed: bool) -> Result:
    """Return a result only to read the flow, the paths and the solution from. It has no verdict."""
    blank: dict[str, Any] = dict.fromkeys(own.name for own in dataclasses.fields(Outcome))
    blank.update(objective=objective, relaxed=relaxed)
    return Result(**blank, _instance=instance, _arrays=arrays)


def stated_certificate(document: Mapping[str, Any], instance: Instance, place: str) -> dict[str, Floats]:
    """Read the duals from a result's JSON, if it has any."""
    if (certificate := document.get("certificate")) is None:
        return {}
    lengths = zip(CERTIFICATE, (instance.num_sets, instance.num_edges, instance.num_vertices), strict=True)
    return {name: dense(certificate, name, length, f"{place}: certificate") for name, length in lengths}


def stated_walks(document: Mapping[str, Any], place: str) -> Arrays:
    edges, flows = [np.empty(0, np.int64)], []
    for index, walk in enumerate(field(document, "walks", list, place)):
        own = f"{place}: walks[{index}]"
        edges.append(whole_numbers(field(walk, "edges", list, own), f"{own}.edges"))
        flows.append(number(walk, "flow", own) or 0.0)
    starts = np.cumsum(list(map(len, edges)), dtype=np.int64)
    return {"path_start": starts, "path_edge": np.concatenate(edges), "path_flow": np.array(flows, np.float64)}
