"""Instances from data frames and networkx graphs. No such library is imported unless it is in use."""

import math
import re
import sys
from collections.abc import Hashable, Mapping, Sequence
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import Indices
from scfsolver._axes import is_keyed, taken
from scfsolver._errors import InputError
from scfsolver._graph_arrays import DOMAINS, balanced
from scfsolver._instance import Instance
from scfsolver._labels import OwnLabels
from scfsolver._rounding import SINGLE, as_meant, flows
from scfsolver._spelling import near_miss
from scfsolver._unrounded import in_place_of

# The name of a column or an attribute, or one value for all edges. None is the argument's own name, if that is there.
Field = str | float | None

_DEFAULTS: dict[str, Field] = {"cost": 0.0, "weight": 1.0, "lower": 0.0, "capacity": math.inf, "domain": "integer"}
_LONG_AND_SHORT = {"capacity": ("cap", "capacities", "upper", "upper bound", "ub"), "lower": ("lower bound", "lb")}
_OTHER_WORDS = {**_LONG_AND_SHORT, "cost": ("weight",), "weight": ("cost",), "demand": ("supply",)}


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
    """Return an instance with an edge for each row of a pandas or polars frame; see docs/building.md.

    Args:
        balance: A mapping or a series from vertex label to balance. Other vertices have 0.
        tail, head: The columns with the labels of each edge's ends.
        cost, weight, lower, capacity, domain: A column's name, or one value for all edges.
            By default each is the column of its own name, if there is one.
    """
    labels, headings = _row_labels(edges), list(edges.columns)

    def column(name: Any, argument: str) -> Any:
        _require_source(name, argument, headings, "there is no column")
        cells = edges[name]
        if (blank := (cells.isna() if hasattr(cells, "isna") else cells.is_null()).to_numpy()).any():
            raise InputError(f"edge {labels[blank.argmax()]!r}: the column {name!r} has no value")
        return cells

    numbers, vertices = _numbered(column(tail, "tail"), column(head, "head"))
    balances = _by_vertex(balance)
    untouched = _absent(balances, vertices)
    _refuse_twins(vertices + untouched)
    doubts = [_untouched(label, vertices) for label in untouched if balances[label] != 0]
    given = {"cost": cost, "weight": weight, "lower": lower, "capacity": capacity, "domain": domain}
    sources, values = _split(given, headings, "column", ends=(tail, head))
    values |= {argument: column(name, argument).to_numpy() for argument, name in sources.items()}
    values |= {"tail": numbers[: len(edges)], "head": numbers[len(edges) :]}
    instance = _labelled((*vertices, *untouched), labels, balances, values, maximize=maximize)
    for doubt in doubts:
        instance._warn(doubt, stacklevel=2)
    return instance


def _row_labels(edges: Any) -> Sequence[Hashable]:
    pandas, polars = sys.modules.get("pandas"), sys.modules.get("polars")
    if polars is not None and isinstance(edges, polars.DataFrame):
        return range(len(edges))
    if pandas is None or not isinstance(edges, pandas.DataFrame):
        raise InputError(f"edges must be a pandas data frame or a polars one, and is a {type(edges).__name__}")
    for axis, name, remedy in ((edges.index, "row", "; reset_index() numbers them"), (edges.columns, "column", "")):
        if not axis.is_unique:
            raise InputError(f"edges: several {name}s have the label {axis[axis.duplicated()].tolist()[0]!r}{remedy}")
    index = edges.index
    return range(index.start, index.stop, index.step) if isinstance(index, pandas.RangeIndex) else tuple(index)


def _numbered(tails: Any, heads: Any) -> tuple[Indices, list[Hashable]]:
    """Number the labels in two columns as they first appear, and return those too."""
    try:
        if hasattr(tails, "iloc"):
            pandas = sys.modules["pandas"]
            numbers, found = pandas.factorize(pandas.concat([tails, heads], ignore_index=True))
            return numbers, list(found)
        known: dict[Hashable, int] = {}
        ends = (known.setdefault(label, len(known)) for label in tails.to_list() + heads.to_list())
        return np.fromiter(ends, np.int64), list(known)
    except TypeError as error:
        raise InputError(f"tail and head must hold labels: {error}") from None


def _refuse_twins(vertices: Sequence[Hashable]) -> None:
    """Refuse labels that print alike, such as 7 and "7", as they would be vertices with no edge between them."""
    by_text: dict[str, Hashable] = {}
    for label in vertices if any(isinstance(label, str) for label in vertices) else ():
        text = str(int(label) if isinstance(label, float) and label.is_integer() else label).strip()
        if (twin := by_text.setdefault(text, label)) is not label:
            raise InputError(f"the vertices {twin!r} and {label!r} differ only in type or spaces: write them alike")


def _untouched(label: Hashable, vertices: Sequence[Hashable]) -> str:
    """Return the doubt about a vertex that has a balance and no edge, or refuse it if it looks misspelt."""
    doubt = f"balance: no edge touches the vertex {label!r}"
    if near := near_miss(label, vertices):
        raise InputError(f"{doubt}; did you mean {near!r}?")
    return doubt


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
    sources, values = _split(given, attributes, "attribute")
    others = [name for name in attributes if name not in sources.values()]
    for argument, name in sources.items():
        if rows:
            _require_source(name, argument, attributes, "no edge has the attribute")
        _refuse_misspelt("edge", [(row[:-1], row[-1]) for row in rows], name, others)
        values[argument] = _column([row[-1].get(name, _DEFAULTS[argument]) for row in rows])
    numbers = {node: number for number, node in enumerate(graph)}
    values |= {"tail": [numbers[row[0]] for row in rows], "head": [numbers[row[1]] for row in rows]}
    labels = tuple(row[:-1] for row in rows)
    return _labelled(tuple(graph), labels, _node_balances(graph, balance), values, maximize=maximize)


def _column(values: Sequence[Any]) -> NDArray[Any]:
    """Return values as an array, in which a float32 is read as one even beside other numbers."""
    column = np.fromiter((as_meant(np.asarray(v))[()] if isinstance(v, np.float32) else v for v in values), object)
    has_single = any(isinstance(value, np.float32) for value in values)
    return in_place_of(np.fromiter(values, object), column) if has_single else column


def _refuse_misspelt(
    kind: str, things: Sequence[tuple[Hashable, Mapping[Any, Any]]], name: str, others: Sequence[Hashable]
) -> None:
    """Refuse a node or an edge that would get the default, though it has the attribute under nearly its name."""
    suspects = {other for other in others if near_miss(name, [other])}
    # Where some have both, the other word means something else.
    suspects |= {word for word in _OTHER_WORDS.get(name, ()) if not any(word in d and name in d for _, d in things)}
    for label, data in things if suspects.intersection(others) else ():
        if name not in data and (found := suspects.intersection(data, others)):
            raise InputError(f"{kind} {label!r} has the attribute {found.pop()!r}, and no {name!r}: rename it")


def _split(
    given: Mapping[str, Field], available: Sequence[Hashable], kind: str, ends: Sequence[Hashable] = ()
) -> tuple[dict[str, str], dict[str, Any]]:
    """Tell the arguments that name a column or an attribute from those that are values."""
    sources, values = {}, {}
    used = [*ends, *given, *(field for field in given.values() if isinstance(field, str))]
    for argument, field in given.items():
        if field is None:
            if argument not in available and (near := _nearly(argument, [n for n in available if n not in used])):
                raise InputError(
                    f"the {kind} {near!r} is nearly {argument!r}, and would be ignored: pass {argument}={near!r} to use"
                    f" it, or {argument}={_DEFAULTS[argument]!r} to leave it out"
                )
            field = argument if argument in available else _DEFAULTS[argument]
        if not np.isscalar(field):
            raise InputError(f"{argument} must be a name or one value for all edges, not a {type(field).__name__}")
        if isinstance(field, str) and not (argument == "domain" and field in DOMAINS):
            sources[argument] = field
        else:
            values[argument] = field
    return sources, values


def _nearly(name: str, available: Sequence[Hashable]) -> str | None:
    found = (near_miss(word, available) for word in (name, *_LONG_AND_SHORT.get(name, ())))
    return next(filter(None, found), None)


def _require_source(name: Any, argument: str, available: Sequence[Hashable], lack: str) -> None:
    if not isinstance(name, str | int | float | tuple | np.generic) or name not in available:
        near = near_miss(name, available)
        hint = f"did you mean {near!r}?" if near else f"pass {argument}= one of {sorted(map(str, available))}"
        raise InputError(f"{argument}: {lack} {name!r}; {hint}")


def _by_vertex(balance: Any) -> dict[Hashable, Any]:
    if not is_keyed(balance):
        raise InputError(f"balance must map vertex labels to numbers, and is a {type(balance).__name__}")
    if len(balances := dict(zip(balance.keys(), taken(balance, None), strict=True))) != len(balance):
        raise InputError("balance has several values for one vertex")
    for label, value in balances.items():
        if not isinstance(value, Number | np.bool_ | str):
            raise InputError(f"vertex {label!r}: balance is {value!r}, which is not a number")
    return balances


def _absent(labels: Mapping[Hashable, Any], among: Sequence[Hashable]) -> list[Hashable]:
    known = set(among)
    return [label for label in labels if label not in known]


def _node_balances(graph: Any, balance: Any) -> dict[Hashable, Any]:
    def attribute(name: str) -> dict[Hashable, Any]:
        _refuse_misspelt("node", nodes, name, [other for other in names if other != name])
        return {node: data[name] for node, data in nodes if name in data}

    nodes = list(graph.nodes(data=True))
    names = list({name for _, data in nodes for name in data})
    if isinstance(balance, str):
        if balance == "demand":
            raise InputError('balance: a demand has the opposite sign; leave balance out, and "demand" is negated')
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
            balances[node] = -(demand if isinstance(demand, np.float32) else float(demand))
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
        given = [balances.get(label, 0) for label in vertices]
        is_single = any(isinstance(value, np.float32) for value in given)
        balance = balanced(flows(_column(given), "balance"), lambda: SINGLE) if is_single else given
        instance = Instance(balance, **values, maximize=maximize)
    except InputError as error:
        # The user knows no positions, so "cost[3] is nan" becomes "edge ('a', 'b'): cost is nan".
        if not (fault := re.fullmatch(r"(\w+)\[(\d+)\](.*)", str(error), re.DOTALL)):
            raise
        kind, labels = ("vertex", vertices) if fault[1] == "balance" else ("edge", edges)
        place = f"{kind} {labels[int(fault[2])]!r}: " if labels else ""
        raise InputError(f"{place}{fault[1]}{fault[3]}") from None
    instance._own_labels = OwnLabels("vertex", vertices), OwnLabels("edge", edges)
    return instance
