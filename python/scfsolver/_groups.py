"""The weighted groups of edges that a callback names by edges, steps, items, arcs, pairs or a family."""

import itertools
from collections.abc import Iterable
from typing import Any

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices, floats
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._visits import Pairs, Visits, chosen, two


def group(
    instance: Instance, name: str | None, given: Any, *, family: Any = None, weights: Any = None
) -> tuple[Indices, Floats]:
    """Return the edges and weights of what is given as "edges", "steps", "items", "arc" or "pair".

    A family keeps only its own edges. Without a name, it stands for the edges that start its paths.
    """
    visits = Visits.of(instance)
    if weights is not None and name not in ("edges", "steps", "items"):
        raise InputError("weights go with edges, steps or items")
    if name == "edges":
        edges, factors = weighted(given, name, instance.num_edges, weights)
    elif name == "pair" and visits is None:
        edges = _in_both(instance, given)
        factors = np.ones(len(edges))
    elif visits is None:
        raise InputError(f"{name or 'family'} needs an instance with items, such as a generator's")
    else:
        per_edge = _per_edge(visits, name, given, weights)
        edges = np.flatnonzero(per_edge)
        factors = per_edge[edges].astype(float)
    if family is None:
        return edges, factors
    if visits is None or visits.family_at is None:
        raise InputError("family needs an instance from a generator")
    own = visits.family_at[instance._tail[edges]] == visits.family_number(family)
    return edges[own], factors[own]


def weighted(given: Any, name: str, limit: int, weights: Any) -> tuple[Indices, Floats]:
    numbers = chosen(given, name, limit, name.removesuffix("s"))
    return numbers, floats(1 if weights is None else weights, "weights", len(numbers))


def _per_edge(visits: Visits, name: str | None, given: Any, weights: Any) -> Any:
    if name in ("arc", "pair"):
        return visits.on_arc(given, name, either_way=name == "pair")
    kind = "family" if name is None else name.removesuffix("s")
    if (keys := visits.keys(kind)) is None:
        raise InputError(f"{name or kind} needs an instance from a generator")
    if name is None:
        return keys[0] != NONE
    numbers, factors = weighted(given, name, keys[1], weights)
    table = np.zeros(keys[1] + 1)  # the last entry is that of NONE
    table[numbers] = factors
    return table[keys[0]]


def paths_are_edges(instance: Instance) -> bool:
    return bool((instance._balance[instance._tail] > 0).all() and (instance._balance[instance._head] < 0).all())


def _in_both(instance: Instance, given: Any) -> Indices:
    if not paths_are_edges(instance):
        raise InputError("pair needs an instance with items, or one in which every path is a single edge")
    entries = map(instance.set_entries, two(given, "pair", instance.num_sets, "set"))
    first, second = (edges[weights != 0] for edges, weights in entries)
    return np.compress(np.isin(first, second), first)


def shared_flows(paths: Iterable[tuple[Indices, float]]) -> Pairs:
    """Sum the flows of paths, each given with its sets in rising order, for every two sets that one enters."""
    flows = Pairs()
    for sets, flow in paths:
        for pair in itertools.combinations(sets.tolist(), 2):
            flows[pair] = flows.get(pair, 0.0) + flow
    return dict(sorted(flows.items()))
