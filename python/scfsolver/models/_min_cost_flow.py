"""Min-cost flow: Set Constrained Flow without sets."""

import math

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._graph_arrays import DOMAINS
from scfsolver._instance import Instance
from scfsolver.models._readings import ArcFlows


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
    if all((values == np.floor(values)).all() for values in (instance.balance, instance.lower, instance.capacity)):
        instance._set_domain(np.full(instance.num_edges, DOMAINS.index("integer"), np.uint8))
    instance._interpret = ArcFlows()
    return instance
