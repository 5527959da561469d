"""CP-SAT, through OR-Tools. The model is written into its proto, which is faster than expressions are."""

from pathlib import Path
from typing import Any

import numpy as np
from ortools.sat.python import cp_model

from harness import THREADS
from race import models
from race.job import Job, Log


class _Solutions(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
    def __init__(self, log: Log) -> None:
        super().__init__()
        self._log = log

    def on_solution_callback(self) -> None:
        self._log.progress(self.objective_value, self.best_objective_bound)


def run(job: Job, log: Log, folder: Path) -> Any:
    model, program = models.build(job, folder), cp_model.CpModel()
    proto = program.proto
    variables, constraints = proto.variables, proto.constraints
    for most in model.most.astype(np.int64).tolist():
        variables.add().domain.extend((0, most))
    for columns, weights, low, high in model.rows(np.int64):
        row = constraints.add().linear
        row.vars.extend(columns)
        row.coeffs.extend(weights)
        row.domain.extend((int(max(low, cp_model.INT_MIN)), int(min(high, cp_model.INT_MAX))))
    costly, whole = np.flatnonzero(model.cost), bool((model.cost % 1 == 0).all())
    objective = proto.objective if whole else proto.floating_point_objective
    objective.vars.extend(costly.tolist())
    objective.coeffs.extend(model.cost[costly].astype(np.int64 if whole else float).tolist())
    log.built()

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = THREADS
    # Two workers run only one full search. The default one has a weak LP, and proves little on these models.
    solver.parameters.subsolvers.append("max_lp")
    solver.parameters.linearization_level = 2
    solver.parameters.relative_gap_limit = job.gap
    solver.parameters.max_time_in_seconds = log.seconds_left
    solver.best_bound_callback = lambda bound: log.progress(bound=bound)
    status = solver.solve(program, _Solutions(log))
    if status == cp_model.MODEL_INVALID:
        raise ValueError(program.validate())

    closed = status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        log.end(None, None, closed=closed)  # the response's bound may be unset, and then reads as 0
        return None
    log.end(solver.objective_value, solver.best_objective_bound, closed=closed)
    return model.answer(list(solver.response_proto.solution))
