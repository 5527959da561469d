"""What the reductions share."""

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Indices
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._sets import make_sets

# Small input can ask for a vast graph. An edge takes about 70 bytes before it is solved.
MAX_GRAPH = 100_000_000

NONE = -1  # in place of an item or a group


def require_at_most(count: int, kind: str, limit: int = MAX_GRAPH) -> None:
    if count > limit:
        raise InputError(f"the model needs at least {count:,} {kind}, and the limit is {limit:,}")


def add_counting_sets(
    instance: Instance, start: Indices, edges: Indices, *, lower: ArrayLike, upper: ArrayLike, names: list[str]
) -> None:
    """Bound the flow on edges[start[s]:start[s + 1]]. An empty set is no slip here, so it does not warn."""
    weights = np.ones(len(edges))
    instance._append(make_sets(start, edges, weights, lower=lower, upper=upper, penalty=None, names=names))


def add_group_sets(instance: Instance, group: Indices, *, lower: ArrayLike, upper: ArrayLike, names: list[str]) -> None:
    """Bound the flow on each named group of edges. `group` has each edge's group, or NONE."""
    order = np.argsort(group, kind="stable")
    start = np.searchsorted(group[order], np.arange(len(names) + 1))
    add_counting_sets(instance, start - start[0], order[start[0] :], lower=lower, upper=upper, names=names)


def numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {index}" for index in range(count)]
