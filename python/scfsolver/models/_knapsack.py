"""Knapsack: a decision graph over the items, and one set that bounds their weight."""

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import floats, scalar
from scfsolver._axes import aligned, axis_of
from scfsolver._instance import Instance
from scfsolver._sets import make_sets
from scfsolver._unrounded import derived
from scfsolver.models._decision_graph import decision_graph


def knapsack(profits: ArrayLike, weights: ArrayLike, budget: float) -> Instance:
    """Choose the most profitable items whose weights sum to at most the budget.

    The solution is {"selected": items}.
    """
    axis = axis_of("item", profits, weights)
    profits, weights = aligned(axis, profits=profits, weights=weights)
    profits = floats(profits, "profits")
    items = len(profits)
    instance = decision_graph(profits, weights=weights, maximize=True)
    entries = np.array([0, items]), np.arange(items), derived(lambda own: own[:items], instance._weight)
    number = scalar(budget, "budget")
    most = budget if isinstance(budget, np.floating) else number  # a float32 is read as one
    instance._append(make_sets(*entries, lower=-np.inf, upper=most, names=["budget"]))
    instance._remember("edge", axis)
    return instance
