"""From what a path visits to its edges."""

import itertools
import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from scfsolver import _native
from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._instance import Instance

# Each path's edges and flow. It has no edges if the instance has no such path.
Traced = list[tuple[Indices | None, float]]


class Walk(NamedTuple):
    cost: float  # as a minimisation, with what the rules charge
    source: int
    edges: Indices


def walks(
    instance: Instance,
    labels: Indices,
    paths: Sequence[Indices],
    sources: Sequence[int] | None = None,
    cost: Floats | None = None,
) -> list[list[Walk]]:
    """Return for each path the cheapest legal walk from its source, or from each, the cheapest first.

    `labels` has what each edge visits, or NONE. An edge of infinite `cost` is not taken, nor by default a shut one.
    """
    every = np.flatnonzero(instance.balance > 0).tolist()
    asked = [(k, source) for k in range(len(paths)) for source in every if sources is None or source == sources[k]]
    request, arrays = instance._for_native()
    shut = -math.inf if instance.maximize else math.inf
    arrays |= {
        "cost": np.where(instance.capacity > 0, instance.cost, shut) if cost is None else cost,
        "label": labels,
        "source": np.array([source for _, source in asked], np.int64),
        "wanted_start": np.cumsum([0, *(len(paths[k]) for k, _ in asked)], dtype=np.int64),
        "wanted": np.concatenate([np.empty(0, np.int64), *(paths[k] for k, _ in asked)]),
    }
    reply, found = _native.complete("trace", request, arrays).arrays, [list[Walk]() for _ in paths]
    spans = itertools.pairwise(reply["start"].tolist())
    for (k, source), own, (start, end) in zip(asked, reply["cost"].tolist(), spans, strict=True):
        if own < math.inf:
            found[k].append(Walk(own, source, reply["edge"][start:end]))
    return [sorted(own, key=lambda walk: walk.cost) for own in found]


def traced(
    instance: Instance, labels: Indices, paths: Sequence[Indices], amounts: Floats, sources: Sequence[int] | None = None
) -> Traced:
    """Find the paths of an answer, and add those that visit nothing, which answers leave out.

    Without `sources`, each takes its cheapest source that has supply left, and those with the least choice go first.
    """
    empty, left = np.empty(0, np.int64), instance.balance.copy()
    options, result = walks(instance, labels, paths, sources), Traced((None, float(flow)) for flow in amounts)
    for k in sorted(range(len(paths)), key=lambda k: len(options[k])):
        if chosen := min(options[k], key=lambda walk: left[walk.source] < amounts[k], default=None):
            result[k] = chosen.edges, result[k][1]
            left[chosen.source] -= result[k][1]
    return result + [
        (walk.edges, left[walk.source]) for walk in walks(instance, labels, [empty])[0] if left[walk.source] > 0
    ]


def relabelled(paths: Sequence[Indices], label_of: Indices) -> list[Indices]:
    """Look up the labels of items. One that does not exist gets NONE, which no edge answers to."""
    known = np.append(label_of, NONE)
    return [known[np.where((path >= 0) & (path < len(label_of)), path, len(label_of))] for path in paths]
