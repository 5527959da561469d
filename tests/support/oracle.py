"""The compact MIP of an instance, built from its public arrays and solved by scipy or SCIP."""

import numpy as np
import pyscipopt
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

    # The relaxation first: it is quick, and settles most. A MIP solver does not tell infeasible from unbounded.
    best = solve(cost, 0 * integer)
    if best.status in (2, 3):
        if solve(0 * cost, 0 * integer).status == 2:
            return "infeasible", None
        return {0: "unbounded", 2: "infeasible"}.get(solve(0 * cost, integer).status), None
    if best.status == 0 and np.abs(integer * (best.x - best.x.round())).max() > 1e-9:
        best = solve(cost, integer)
    if best.status != 0:
        return ("infeasible" if best.status == 2 else None), None
    return "optimal", -best.fun if instance.maximize else best.fun


def needs_search(instance):
    """Tell whether the relaxation has another outcome than the instance itself."""
    (status, whole), (relaxed_status, relaxed) = compact_optimum(instance), compact_optimum(instance, relax=True)
    return status != relaxed_status or (whole is not None and abs(whole - relaxed) > 1e-6)


def scip_optimum(instance, seconds):
    """Like compact_optimum, by a solver that shares no code with HiGHS."""
    cost, rows, (lower, upper), integer = _model(instance, relax=False)
    if (lower > upper).any():
        return "infeasible", None

    def solve(cost):
        model = pyscipopt.Model()
        model.hideOutput()
        model.setParams({"limits/time": seconds, "numerics/feastol": 1e-8})
        model.setSeparating(pyscipopt.SCIP_PARAMSETTING.FAST)
        flows = [
            model.addVar(vtype="I" if whole else "C", lb=least, ub=most, obj=price)
            for whole, least, most, price in zip(integer, lower, upper, cost, strict=True)
        ]
        for weights, least, most in zip(rows.A, rows.lb, rows.ub, strict=True):
            total = pyscipopt.quicksum(weights[edge] * flows[edge] for edge in np.flatnonzero(weights))
            model.addCons(pyscipopt.ExprCons(total, least, most))
        model.optimize()
        return model

    best = solve(cost)
    match best.getStatus():
        case "optimal":
            return "optimal", -best.getObjVal() if instance.maximize else best.getObjVal()
        case "infeasible":
            return "infeasible", None
        case "unbounded" | "inforunbd":
            return {"optimal": "unbounded", "infeasible": "infeasible"}.get(solve(0 * cost).getStatus()), None
    return None, None


def objective_if_feasible(instance, flow):
    """Return the cost of a flow with its penalties, or None if it breaks a constraint."""
    cost, rows, (lower, upper), integer = _model(instance, relax=False)
    edges, vertices = instance.num_edges, instance.num_vertices
    sums = rows.A[:, :edges] @ flow
    excess = np.maximum(np.maximum(rows.lb - sums, sums - rows.ub), 0)
    slack = 1e-6 + 1e-12 * np.abs(rows.A[:, :edges]) @ np.abs(flow)
    penalty = np.append(np.full(vertices, np.inf), instance.set_penalty)
    soft = np.isfinite(penalty)
    within = (flow >= lower[:edges] - 1e-6) & (flow <= upper[:edges] * (1 + 1e-12) + 1e-6)
    if (excess > slack)[~soft].any() or not within.all() or (flow % 1 != 0)[integer[:edges] > 0].any():
        return None
    total = cost[:edges] @ flow + penalty[soft] @ excess[soft]
    return -total if instance.maximize else total


def is_feasible(instance, kept, *, relax, whole_graph):
    """Tell whether a flow satisfies the constraints kept, which are pairs such as ("set", 3).

    Without `whole_graph`, a "vertex" that is not kept has any balance of its sign, and an "edge" no bounds.
    """
    cost, rows, (lower, upper), integer = _model(instance, relax)
    least, most, vertices = rows.lb.copy(), rows.ub.copy(), instance.num_vertices
    for index in range(instance.num_sets):
        if ("set", index) not in kept:
            least[vertices + index], most[vertices + index] = -np.inf, np.inf
    for vertex in np.flatnonzero(instance.balance):
        if not whole_graph and ("vertex", vertex) not in kept:
            least[vertex], most[vertex] = (0, np.inf) if instance.balance[vertex] > 0 else (-np.inf, 0)
    for edge in range(instance.num_edges):
        if not whole_graph and ("edge", edge) not in kept:
            lower[edge], upper[edge] = 0, np.inf
    if (lower > upper).any():
        return False
    rows, options = LinearConstraint(rows.A, least, most), {"presolve": False}
    return milp(0 * cost, constraints=rows, bounds=Bounds(lower, upper), integrality=integer, options=options).success
