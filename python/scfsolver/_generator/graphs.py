"""From steps to the graph of items, and from that to the graph of states."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from scfsolver import _native
from scfsolver._arrays import NONE, Floats, Indices, size
from scfsolver._errors import InputError
from scfsolver._generator.declaration import Batch
from scfsolver._generator.instance import GeneratedInstance
from scfsolver._graph_arrays import components

CHECK_ONLY = -1  # in place of a number of edges
_SHOWN_ITEMS = 12


def item_graph(batches: Sequence[Batch], items: int, places: int, supplies: Floats) -> GeneratedInstance:
    """Give each family a source, a sink, an edge between them for the unused paths, and its own items.

    The places of waiting lines are numbered after the items.
    """
    families, own = len(supplies), items + places
    edges = sum(len(batch.tail) * (families if batch.family is None else 1) for batch in batches)
    size(edges + families * (own + 3), "the number of items and steps, over all families,")
    columns: list[list[Any]] = [[np.arange(families)], [families + np.arange(families)], [np.zeros(families)]]
    steps, first = [np.full(families, NONE)], 0
    for batch in batches:
        for family in range(families) if batch.family is None else [batch.family]:
            offset = 2 * families + family * own
            columns[0].append(np.where(batch.tail == NONE, family, offset + batch.tail))
            columns[1].append(np.where(batch.head == NONE, families + family, offset + batch.head))
            columns[2].append(batch.cost)
            steps.append(first + np.arange(len(batch.tail)))
        first += len(batch.tail)
    balance = np.concatenate([supplies, -supplies, np.zeros(families * own)])
    own_items = np.concatenate([np.arange(items), np.full(places, NONE)])
    item_at = np.concatenate([np.full(2 * families, NONE), np.tile(own_items, families)])
    family_at = np.concatenate([np.tile(np.arange(families), 2), np.repeat(np.arange(families), own)])
    tail, head, cost = map(np.concatenate, columns)
    return GeneratedInstance._of(balance, tail, head, cost, item_at, family_at, np.concatenate(steps))


def on_circle(graph: GeneratedInstance) -> Indices | None:
    """Return the vertices of some part in which each leads to every other, if there is one."""
    if ((graph.tail < graph.head) | (graph._balance[graph.head] < 0)).all():  # then scipy need not be loaded
        return None
    part = components(graph.tail, graph.head, graph.num_vertices, "strong")
    closing = np.flatnonzero(part[graph.tail] == part[graph.head])
    return np.flatnonzero(part == part[graph.tail[closing[0]]]) if len(closing) else None


def endless(graph: GeneratedInstance, circle: Indices, names: Sequence[str]) -> InputError:
    items = graph.item_at[circle][graph.item_at[circle] != NONE]
    listed = ", ".join(names[item] for item in items[:_SHOWN_ITEMS]) + ", ..." * (len(items) > _SHOWN_ITEMS)
    return InputError(
        "some resource must rise (or fall) round every circle of transitions, and never go back there; a count of"
        f" the items will do. None limits the circle through {listed}"
    )


def unfold(
    graph: GeneratedInstance, most_edges: int, function: Mapping[str, Any] | None = None, extend: Any = None
) -> _native.Arrays:
    request, arrays = graph._for_native()
    request |= {"most_edges": most_edges, "function": function}
    return _native.complete("unfold", request, arrays, handlers={"extend": extend}).arrays


def state_graph(graph: GeneratedInstance, unfolded: _native.Arrays) -> GeneratedInstance:
    vertex: Indices = unfolded["vertex_origin"]
    edge: Indices = unfolded["edge_origin"]
    origins = (graph.item_at[vertex], graph.family_at[vertex], graph.step_at[edge])
    cost = graph.cost[edge] + unfolded["cost"]
    stored = GeneratedInstance._of(graph.balance[vertex], unfolded["tail"], unfolded["head"], cost, *origins)
    if graph._rules is not None and len(np.unique(origins[0])) <= graph.item_at.max() + 1:  # an item is left out
        stored._unfolded_from = graph
    return stored
