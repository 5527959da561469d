"""Min-cost flow: Set Constrained Flow without sets."""

import math
from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import Floats
from scfsolver._graph_arrays import DOMAINS
from scfsolver._instance import Instance
from scfsolver._readings import ArcFlows
from scfsolver._unrounded import in_place_of, unrounded


def _are_whole(arrays: Iterable[Floats]) -> bool:
    return all((values == np.floor(values)).all() for values in arrays)


def min_cost_flow(
    balance: ArrayLike,
    tail: ArrayLike,
    head: ArrayLike,
    cost: ArrayLike,
    *,
    lower: ArrayLike = 0.0,
    capacity: ArrayLike = math.inf,
) -> Instance:
    """Meet the balances at least cost. The arguments are those of `Instance`.

    Flows are whole if the balances and bounds are, which costs nothing. The solution is {"flows": one per arc}.
    """
    instance = Instance(balance, tail, head, cost, lower=lower, capacity=capacity, domain="real")
    amounts, real = (instance._balance, instance._lower, instance._capacity), instance._domain
    if _are_whole(amounts):
        instance._set_domain(np.full(instance.num_edges, DOMAINS.index("integer"), np.uint8))
        if not _are_whole(map(unrounded, amounts)):
            in_place_of(real, instance._domain)
    instance._interpret = ArcFlows()
    return instance
