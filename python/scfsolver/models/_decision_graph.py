"""The decision graph: a source, a sink, and a binary edge between them for each option.

The source sends one unit for each choice that may be made. Unused units take a free bypass edge.
"""

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import floats, whole
from scfsolver._axes import aligned, axis_of
from scfsolver._instance import Instance
from scfsolver._readings import Selection
from scfsolver._rounding import amounts
from scfsolver._unrounded import derived


def decision_graph(
    costs: ArrayLike, *, choices: int | None = None, weights: ArrayLike = 1.0, maximize: bool = False
) -> Instance:
    """Choose up to `choices` of the options, or any number. Edge i is option i: add sets to constrain them.

    `weights` are what the options add to those sets. The solution is {"selected": options}.
    """
    axis = axis_of("option", costs, weights)
    costs, weights = aligned(axis, costs=costs, weights=weights)
    costs = floats(costs, "costs")
    options = len(costs)
    units = options if choices is None else whole(choices, "choices")
    instance = Instance(
        balance=[units, -units],
        tail=np.zeros(options + 1, np.int64),
        head=np.ones(options + 1, np.int64),
        cost=np.append(costs, 0),
        weight=derived(lambda own: np.append(own, 0), amounts(weights, "weights", options)),
        domain=np.repeat(["binary", "integer"], [options, 1]),
        maximize=maximize,
        copy=False,
    )
    instance._remember("edge", axis)
    instance._interpret = Selection()
    return instance
