"""What the classifier finds in an instance."""

from dataclasses import dataclass

from scfsolver import _native
from scfsolver._instance import Instance, require_instance
from scfsolver._options import Options


@dataclass(frozen=True, kw_only=True)
class Classification:
    """The structure of an instance, and the configuration that it leads to. Print it for an explanation."""

    subgraphs: int
    decision_graphs: int
    acyclic: int
    cyclic: int
    loops: int
    sources: int
    sinks: int
    dead_edges: int
    bypasses: int
    empty_sets: int
    singleton_sets: int
    duplicate_sets: int
    redundant_sets: int
    rows: int
    covering_rows: int
    partitioning_rows: int
    packing_rows: int
    integral_objective: bool
    knapsack: bool
    method: str | None
    lp: str | None
    infeasible: str | None
    circles: int = 0

    def __str__(self) -> str:
        counted = {
            f"Independent subgraphs: {self.subgraphs} (sources: {self.sources}, sinks: {self.sinks})": [
                (self.decision_graphs, "decision graphs, whose edges are the columns"),
                (self.acyclic, "acyclic, priced in one pass"),
                (self.cyclic, "with cycles, priced by Dijkstra, after Bellman-Ford where an edge is negative"),
                (self.circles, "with rules and circles, solved by branch-cut-and-price"),
                (self.loops, "loops beside them, each a column"),
            ],
            "Removed by presolve:": [
                (self.dead_edges, "dead edges, on no cycle and no path from a source to a sink"),
                (self.bypasses, "free edges from source to sink, which leave the number of paths open"),
                (self.singleton_sets, "singleton sets, now bounds on their edges"),
                (self.duplicate_sets, "duplicate sets"),
                (self.empty_sets, "empty sets"),
                (self.redundant_sets, "redundant sets, which no flow can violate"),
            ],
            f"Rows of the master, balances included: {self.rows}": [
                (self.covering_rows, "covering (at least 1)"),
                (self.partitioning_rows, "partitioning (exactly 1)"),
                (self.packing_rows, "packing (at most 1)"),
            ],
        }
        lines = []
        for title, entries in counted.items():
            found = [f"  {count} {text}" for count, text in entries if count]
            lines += [title, *found] if found else []
        if self.infeasible:
            return "\n".join([*lines, f"Infeasible: {self.infeasible}"])
        if self.integral_objective:
            lines.append("Every solution has a whole objective, so bounds are rounded.")
        if self.knapsack:
            lines.append("One row over a decision graph: dynamic programming applies.")
        return "\n".join([*lines, f"Method: {self.method}" + (f", with the {self.lp} master" if self.lp else "")])


def classify(instance: Instance) -> Classification:
    """Presolve an instance without solving it, and say what a default solve would do."""
    require_instance(instance)
    request, arrays = instance._for_native()
    found = _native.ask("classify", request | {"options": Options().for_native()}, arrays)
    found.update({name: found[name] or None for name in ("method", "lp", "infeasible")})
    return Classification(**found)
