"""Sets that count the flow on their edges, for models and the generator."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Indices
from scfsolver._instance import Instance
from scfsolver._sets import make_sets


def add_counting_sets(
    instance: Instance,
    start: Indices,
    edges: Indices,
    *,
    lower: ArrayLike,
    upper: ArrayLike,
    names: Sequence[str],
    penalty: ArrayLike | None = None,
) -> None:
    """Bound the flow on edges[start[s]:start[s + 1]]. An empty set is no slip here, so it does not warn."""
    weights = np.ones(len(edges))
    instance._append(make_sets(start, edges, weights, lower=lower, upper=upper, penalty=penalty, names=names))


def add_group_sets(
    instance: Instance,
    group: Indices,
    *,
    lower: ArrayLike,
    upper: ArrayLike,
    names: Sequence[str],
    penalty: ArrayLike | None = None,
) -> None:
    """Bound the flow on each named group of edges. `group` has each edge's group, or NONE."""
    order = np.argsort(group, kind="stable")
    start = np.searchsorted(group[order], np.arange(len(names) + 1))
    edges = order[start[0] :]
    add_counting_sets(instance, start - start[0], edges, lower=lower, upper=upper, names=names, penalty=penalty)
