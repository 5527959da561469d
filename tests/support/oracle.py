"""The compact MIP of an instance, built from its public arrays and solved by scipy."""

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp


def _model(instance, relax):
    edges, sets = instance.num_edges, instance.num_sets
    incidence = np.zeros((instance.num_vertices, edges))
    np.add.at(incidence, (instance.tail, np.arange(edges)), 1)
    np.add.at(incidence, (instance.head, np.arange(edges)), -1)
    weights = np.zeros((sets, edges))
    for index in range(sets):
        members, values = instance.set_entries(index)
        weights[index, members] = values
    soft = np.isfinite(instance.set_penalty)
    violation = np.eye(sets)[:, soft]
    spare = 2 * soft.sum() + 1  # one more, as scipy wants at least one variable
    matrix = np.block(
        [[incidence, np.zeros((len(incidence), spare))], [weights, violation, -violation, np.zeros((sets, 1))]]
    )
    penalties = instance.set_penalty[soft]
    cost = np.concatenate([-instance.cost if instance.maximize else instance.cost, penalties, penalties, [0]])
    integer = (instance.domain != "real") & (not relax)
    lower, upper = (
        instance.lower,
        np.where(instance.domain == "binary", np.minimum(instance.capacity, 1), instance.capacity),
    )
    lower, upper = np.where(integer, np.ceil(lower), lower), np.where(integer, np.floor(upper), upper)
    rows = LinearConstraint(
        matrix,
        np.concatenate([instance.balance, instance.set_lower]),
        np.concatenate([instance.balance, instance.set_upper]),
    )
    bounds = np.append(lower, np.zeros(spare)), np.append(upper, np.full(spare, np.inf))
    return cost, rows, bounds, np.append(integer, np.zeros(spare))


def compact_optimum(instance, *, relax=False):
    """Return the status and the optimal objective. The status is None if scipy cannot tell."""
    cost, rows, (lower, upper), integer = _model(instance, relax)
    if (lower > upper).any():
        return "infeasible", None

    def solve(cost, integer):
        options = {"mip_rel_gap": 0, "presolve": False, "node_limit": 20_000}
        return milp(cost, constraints=rows, bounds=Bounds(lower, upper), integrality=integer, options=options)

    # Feasibility first, since a MIP solver does not tell infeasible from unbounded.
    if (feasibility := solve(0 * cost, integer).status) != 0:
        return ("infeasible" if feasibility == 2 else None), None
    if solve(cost, 0 * integer).status in (2, 3):
        return "unbounded", None
    best = solve(cost, integer)
    return ("optimal", -best.fun if instance.maximize else best.fun) if best.status == 0 else (None, None)
