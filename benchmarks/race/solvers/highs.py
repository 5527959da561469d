"""HiGHS, through highspy."""

from pathlib import Path
from typing import Any

import highspy
import numpy as np

from harness import THREADS
from race import models
from race.job import Job, Log


def run(job: Job, log: Log, folder: Path) -> Any:
    model = models.build(job, folder)
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]

    def configure(**options: object) -> None:
        for name, value in options.items():
            if highs.setOptionValue(name, value) != highspy.HighsStatus.kOk:
                raise ValueError(f"HiGHS refuses {name} = {value}")

    configure(output_flag=False, threads=THREADS, mip_rel_gap=job.gap)
    if model.whole:
        configure(parallel="on")  # without it, the tree search keeps to one thread
    matrix, (rows, columns) = model.matrix, model.matrix.shape
    layout = columns, rows, matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    bounds = np.zeros(columns), model.most, model.lower, model.upper
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(*layout, model.cost, *bounds, *entries, np.full(columns, model.whole, np.int32))
    log.built()

    highs.cbMipImprovingSolution += lambda event: log.progress(event.data_out.objective_function_value)
    highs.cbMipInterrupt += lambda event: log.progress(bound=event.data_out.mip_dual_bound)
    configure(time_limit=log.seconds_left)
    highs.run()

    status, info = highs.getModelStatus(), highs.getInfo()
    solved = info.primal_solution_status == highspy.SolutionStatus.kSolutionStatusFeasible
    objective, optimal = info.objective_function_value if solved else None, status == highspy.HighsModelStatus.kOptimal
    bound = info.mip_dual_bound if model.whole else objective if optimal else None
    log.end(objective, bound, closed=optimal or status == highspy.HighsModelStatus.kInfeasible)
    return model.answer(highs.getSolution().col_value) if solved else None
