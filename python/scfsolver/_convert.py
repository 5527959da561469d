"""Instances from pandas data frames and networkx graphs. Neither library is imported unless it is in use."""

import math
import re
import sys
import warnings
from collections.abc import Hashable, Mapping, Sequence
from typing import Any

import numpy as np

from scfsolver._errors import InputError, InputWarning, suggestion
from scfsolver._graph_arrays import DOMAINS
from scfsolver._instance import Instance
from scfsolver._labels import OwnLabels, is_keyed

# The name of a column or an attribute, or one value for all edges. None is the argument's own name, if that is there.
Field = str | float | None

_DEFAULTS: dict[str, Field] = {"cost": 0.0, "weight": 1.0, "lower": 0.0, "capacity": math.inf, "domain": "integer"}


def from_pandas(
    edges: Any,
    *,
    balance: Any,
    tail: str = "tail",
    head: str = "head",
    cost: str | float = "cost",
    weight: Field = None,
    lower: Field = None,
    capacity: Field = None,
    domain: str | None = None,
    maximize: bool = False,
) -> Instance:
    """Return an instance with an edge for each row of a data frame, labelled by its index; see docs/building.md.

    Args:
        balance: A mapping or a series from vertex label to balance. Other vertices have 0.
        tail, head: The columns with the labels of each edge's ends.
        cost, weight, lower, capacity, domain: A column's name, or one value for all edges.
            By default each is the column of its own name, if there is one.
    """
    pandas = sys.modules.get("pandas")
    if pandas is None or not isinstance(edges, pandas.DataFrame):
        raise InputError(f"edges must be a pandas data frame, and is a {type(edges).__name__}")
    for axis, name, remedy in ((edges.index, "row", "; reset_index() numbers them"), (edges.columns, "column", "")):
        if not axis.is_unique:
            raise InputError(f"edges: several {name}s have the label {axis[axis.duplicated()].tolist()[0]!r}{remedy}")
    index = edges.index
    labels = range(index.start, index.stop, index.step) if isinstance(index, pandas.RangeIndex) else tuple(index)

    def column(name: str, argument: str) -> Any:
        _require_source(name, argument, list(edges.columns), "there is no column")
        if (blank := edges[name].isna().to_numpy()).any():
            raise InputError(f"edge {labels[blank.argmax()]!r}: the column {name!r} has no value")
        return edges[name]

    ends = pandas.concat([column(tail, "tail"), column(head, "head")], ignore_index=True)
    numbers, found = pandas.factorize(ends)
    vertices, balances = list(found), _by_vertex(balance)
    for label in _absent(balances, vertices):
        if balances[label]:
            hint = suggestion(str(label), map(str, vertices)) if isinstance(label, str) else ""
            warnings.warn(f"balance: no edge touches the vertex {label!r}{hint}", InputWarning, stacklevel=2)
        vertices.append(label)
    given = {"cost": cost, "weight": weight, "lower": lower, "capacity": capacity, "domain": domain}
    sources, values = _split(given, list(edges.columns))
    values |= {argument: column(name, argument).to_numpy() for argument, name in sources.items()}
    values |= {"tail": numbers[: len(edges)], "head": numbers[len(edges) :]}
    return _labelled(tuple(vertices), labels, balances, values, maximize=maximize)


def from_networkx(
    graph: Any,
    *,
    balance: Any = None,
    cost: str | float = "cost",
    weight: Field = 1.0,
    lower: Field = None,
    capacity: Field = None,
    domain: str | None = None,
    maximize: bool = False,
) -> Instance:
    """Return the instance of a directed graph, with its edges labelled (u, v) or, in a multigraph, (u, v, key).

    Args:
        balance: A node attribute's name, or a mapping from node to balance. By default it is the attribute "balance",
            or else networkx's "demand", negated. Other nodes have 0.
        cost, weight, lower, capacity, domain: An edge attribute's name, or one value for all edges. An edge without
            the attribute has the default of `Instance`, and cost 0. `lower`, `capacity` and `domain` look for their
            own names. `weight` does not, because networkx's "weight" is usually a cost: say cost="weight".
    """
    networkx = sys.modules.get("networkx")
    if networkx is None or not isinstance(graph, networkx.Graph):
        raise InputError(f"graph must be a networkx graph, and is a {type(graph).__name__}")
    if not graph.is_directed():
        raise InputError("graph is undirected; graph.to_directed() gives each edge both directions")
    rows = list(graph.edges(data=True, **({"keys": True} if graph.is_multigraph() else {})))
    attributes = list({name for row in rows for name in row[-1]})
    given = {"cost": cost, "weight": weight, "lower": lower, "capacity": capacity, "domain": domain}
    sources, values = _split(given, attributes)
    for argument, name in sources.items():
        if rows:
            _require_source(name, argument, attributes, "no edge has the attribute")
        values[argument] = np.fromiter((row[-1].get(name, _DEFAULTS[argument]) for row in rows), object)
    numbers = {node: number for number, node in enumerate(graph)}
    values |= {"tail": [numbers[row[0]] for row in rows], "head": [numbers[row[1]] for row in rows]}
    labels = tuple(row[:-1] for row in rows)
    return _labelled(tuple(graph), labels, _node_balances(graph, balance), values, maximize=maximize)


def _split(given: Mapping[str, Field], available: Sequence[Hashable]) -> tuple[dict[str, str], dict[str, Any]]:
    """Tell the arguments that name a column or an attribute from those that are values."""
    sources, values = {}, {}
    for argument, field in given.items():
        if field is None:
            field = argument if argument in available else _DEFAULTS[argument]
        if not np.isscalar(field):
            raise InputError(f"{argument} must be a name or one value for all edges, not a {type(field).__name__}")
        if isinstance(field, str) and not (argument == "domain" and field in DOMAINS):
            sources[argument] = field
        else:
            values[argument] = field
    return sources, values


def _require_source(name: str, argument: str, available: Sequence[Hashable], lack: str) -> None:
    if name not in available:
        raise InputError(f"{argument}: {lack} {name!r}; pass {argument}= one of {sorted(map(str, available))}")


def _by_vertex(balance: Any) -> dict[Hashable, Any]:
    if not is_keyed(balance):
        raise InputError(f"balance must map vertex labels to numbers, and is a {type(balance).__name__}")
    if len(balances := dict(balance.items())) != len(balance):
        raise InputError("balance has several values for one vertex")
    return balances


def _absent(labels: Mapping[Hashable, Any], among: Sequence[Hashable]) -> list[Hashable]:
    known = set(among)
    return [label for label in labels if label not in known]


def _node_balances(graph: Any, balance: Any) -> dict[Hashable, Any]:
    def attribute(name: str) -> dict[Hashable, Any]:
        return {node: data[name] for node, data in graph.nodes(data=True) if name in data}

    if isinstance(balance, str):
        if balance == "demand":
            raise InputError('balance: a demand has the opposite sign; leave balance out, and "demand" is negated')
        names = list({name for _, data in graph.nodes(data=True) for name in data})
        _require_source(balance, "balance", names, "no node has the attribute")
        return attribute(balance)
    if balance is not None:
        if unknown := _absent(balances := _by_vertex(balance), graph):
            raise InputError(f"balance: the graph has no node {unknown[0]!r}")
        return balances
    balances, demands = attribute("balance"), attribute("demand")
    if balances and demands:
        raise InputError('the nodes have both "balance" and "demand": pass balance= to say which counts')
    for node, demand in demands.items():
        try:
            balances[node] = -float(demand)
        except (TypeError, ValueError):
            raise InputError(f"vertex {node!r}: demand is {demand!r}, which is not a number") from None
    return balances


def _labelled(
    vertices: Sequence[Hashable],
    edges: Sequence[Hashable],
    balances: Mapping[Hashable, Any],
    values: Mapping[str, Any],
    *,
    maximize: bool,
) -> Instance:
    try:
        instance = Instance([balances.get(label, 0) for label in vertices], **values, maximize=maximize)
    except InputError as error:
        # The user knows no positions, so "cost[3] is nan" becomes "edge ('a', 'b'): cost is nan".
        if not (fault := re.fullmatch(r"(\w+)\[(\d+)\](.*)", str(error), re.DOTALL)):
            raise
        kind, labels = ("vertex", vertices) if fault[1] == "balance" else ("edge", edges)
        place = f"{kind} {labels[int(fault[2])]!r}: " if labels else ""
        raise InputError(f"{place}{fault[1]}{fault[3]}") from None
    instance._own_labels = OwnLabels("vertex", vertices), OwnLabels("edge", edges)
    return instance
