"""Multicommodity flow: a copy of the network for each origin, and a set for each arc.

Commodities that share an origin share a copy, with one source and many sinks: any flow there splits
into paths to the right destinations. An arc's set bounds the sum of its copies.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats, floats, indices, refuse
from scfsolver._axes import aligned, axis_of
from scfsolver._instance import Instance
from scfsolver._readings import Routes
from scfsolver._rounding import flows
from scfsolver._sets import make_sets
from scfsolver._unrounded import derived
from scfsolver.models._building import MAX_GRAPH, numbered, require_at_most


def multicommodity_flow(
    tail: ArrayLike,
    head: ArrayLike,
    cost: ArrayLike,
    capacity: ArrayLike,
    *,
    origins: ArrayLike,
    destinations: ArrayLike,
    demands: ArrayLike,
) -> Instance:
    """Send each demand from its origin to its destination at least cost, in real amounts that share the capacities.

    The first four arguments are per arc, and the others per commodity. Set i is the capacity of arc i.
    The solution is {"paths": lists of arcs, "origins", "destinations", "amounts"}, with an entry per path.
    """
    by_arc = axis_of("arc", tail, head, cost, capacity)
    tail, head, cost, capacity = aligned(by_arc, tail=tail, head=head, cost=cost, capacity=capacity)
    origins, destinations, demands = aligned("commodity", origins=origins, destinations=destinations, demands=demands)
    tail, origins = indices(tail, "tail", MAX_GRAPH, "node"), indices(origins, "origins", MAX_GRAPH, "node")
    arcs, commodities = len(tail), len(origins)
    head = indices(head, "head", MAX_GRAPH, "node", arcs)
    destinations = indices(destinations, "destinations", MAX_GRAPH, "node", commodities)
    cost, capacity = floats(cost, "cost", arcs), flows(capacity, "capacity", arcs, infinity=math.inf)
    demands = flows(demands, "demands", commodities)
    for name, values in (("cost", cost), ("capacity", capacity), ("demands", demands)):
        refuse(values < 0, values, name, "it must not be negative")

    nodes = 1 + max(int(ends.max(initial=0)) for ends in (tail, head, origins, destinations))
    sources, copy_of = np.unique(origins, return_inverse=True)
    copies = len(sources)
    require_at_most(copies * arcs, "edges")
    require_at_most(copies * nodes, "vertices")

    def balances(amounts: Floats) -> Floats:
        balance, sent = np.zeros((copies, nodes)), np.where(origins == destinations, 0, amounts)
        np.add.at(balance, (copy_of, origins), sent)
        np.add.at(balance, (copy_of, destinations), -sent)
        return balance.ravel()

    first_vertex = nodes * np.arange(copies)[:, None]
    tails, heads = (first_vertex + tail).ravel(), (first_vertex + head).ravel()
    instance = Instance(derived(balances, demands), tails, heads, np.tile(cost, copies), domain="real", copy=False)

    edges_by_arc = (np.arange(arcs)[:, None] + arcs * np.arange(copies)).ravel()
    start = copies * np.arange(arcs + 1)
    instance._append(make_sets(start, edges_by_arc, lower=-math.inf, upper=capacity, names=numbered("arc", arcs)))
    instance._remember("set", by_arc)
    instance._interpret = Routes(nodes, arcs, sources)
    return instance
