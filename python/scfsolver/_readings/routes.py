"""The answer of a multicommodity flow."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver._arrays import Floats, Indices
from scfsolver._instance import Instance
from scfsolver._readings.reading import Answer, Reading, differences, given_values, stated_paths, stated_values
from scfsolver._result import Result
from scfsolver._tracing import Traced


@dataclass(frozen=True, eq=False)
class Routes(Reading):
    """Paths in copies of one network, a copy for each of `origins`. Cycles deliver nothing, and are left out."""

    kind = "routes"
    keys = ("paths", "origins", "destinations", "amounts")
    nodes: int
    arcs: int
    origins: Indices

    def __call__(self, result: Result) -> dict[str, Any]:
        paths = [path for path in result.paths if not path.is_cycle]
        return {
            "paths": [(path.edges % self.arcs).tolist() for path in paths],
            "origins": [int(path.vertices[0]) % self.nodes for path in paths],
            "destinations": [int(path.vertices[-1]) % self.nodes for path in paths],
            "amounts": [path.flow for path in paths],
        }

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        paths = stated_paths(answer, place)
        origins, destinations, amounts = (stated_values(answer, key, len(paths), place) for key in self.keys[1:])
        copy_of = {origin: copy for copy, origin in enumerate(self.origins.tolist())}
        stated, balance = np.zeros(len(flow)), np.zeros(instance.num_vertices)
        for index, arcs in enumerate(paths):
            if origins[index] not in copy_of or not self._joins(instance, arcs, origins[index], destinations[index]):
                return [f"path {index} does not lead from its origin to its destination"]
            edges = copy_of[origins[index]] * self.arcs + arcs
            np.add.at(stated, edges, amounts[index])
            balance[instance.tail[edges[0]]] += amounts[index]
            balance[instance.head[edges[-1]]] -= amounts[index]
        # If the paths meet the balances and lie within the flow, the rest of it is cycles.
        unmet = differences(balance, instance.balance, "paths", "the balance of vertex")
        return unmet or differences(stated, np.minimum(stated, flow), "paths", "edge")

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        paths, copy_of = stated_paths(answer, place), {origin: k for k, origin in enumerate(self.origins.tolist())}

        def edges(arcs: Indices) -> Indices | None:
            exist = len(arcs) and arcs.min() >= 0 and arcs.max() < self.arcs and instance.tail[arcs[0]] in copy_of
            return copy_of[instance.tail[arcs[0]]] * self.arcs + arcs if exist else None

        return list(zip(map(edges, paths), given_values(answer, "amounts", len(paths), place).tolist(), strict=True))

    def _joins(self, instance: Instance, arcs: Indices, origin: float, destination: float) -> bool:
        if not len(arcs) or arcs.min() < 0 or arcs.max() >= self.arcs:
            return False
        return np.array_equal(np.append(origin, instance.head[arcs]), np.append(instance.tail[arcs], destination))

    def fits(self, instance: Instance) -> bool:
        copies = len(self.origins)
        return (copies * self.nodes, copies * self.arcs) == (instance.num_vertices, instance.num_edges)
