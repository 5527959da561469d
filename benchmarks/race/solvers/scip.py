"""SCIP, through PySCIPOpt. It runs on one thread, as its concurrent mode does not report its progress."""

import gc
import math
from pathlib import Path
from typing import Any

import pyscipopt
from pyscipopt.scip import PY_SCIP_EVENTTYPE, Expr, ExprCons, Term

from race import models
from race.job import Job, Log


def run(job: Job, log: Log, folder: Path) -> Any:
    gc.disable()  # it would walk the millions of new objects again and again
    model = models.build(job, folder)
    scip: Any = pyscipopt.Model()
    scip.hideOutput()
    variables = [
        scip.addVar(vtype="C" if not model.whole else "B" if most == 1 else "I", ub=_finite(most), obj=cost)
        for cost, most in zip(model.cost.tolist(), model.most.tolist(), strict=True)
    ]
    # There is no call that takes a matrix. Making expressions from their terms is faster than summing them.
    terms = list(map(Term, variables))
    for columns, weights, low, high in model.rows(float):
        row = Expr(dict(zip(map(terms.__getitem__, columns), weights, strict=True)))
        scip.addCons(ExprCons(row, _finite(low), _finite(high)))
    log.built()

    def objective() -> float | None:
        return float(scip.getSolObjVal(scip.getBestSol())) if scip.getNSols() else None

    events = PY_SCIP_EVENTTYPE
    scip.attachEventHandlerCallback(lambda *_: log.progress(objective()), [events.BESTSOLFOUND], "solutions")
    scip.attachEventHandlerCallback(lambda *_: log.progress(bound=scip.getDualbound()), [events.DUALBOUNDIMPROVED])
    # SCIP divides the gap by the smaller of objective and bound, and the others by the objective.
    scip.setParams({"limits/time": log.seconds_left, "limits/gap": job.gap / (1 - job.gap)})
    scip.optimize()

    log.end(objective(), scip.getDualbound(), closed=scip.getStatus() in ("optimal", "gaplimit", "infeasible"))
    if not scip.getNSols():
        return None
    best = scip.getBestSol()
    return model.answer([scip.getSolVal(best, variable) for variable in variables])


def _finite(bound: float) -> float | None:
    return bound if math.isfinite(bound) else None
