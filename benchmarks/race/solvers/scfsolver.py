"""scfsolver, through its public functions and with its defaults."""

from pathlib import Path
from typing import Any

import scipy.sparse.csgraph  # noqa: F401  scfsolver imports it late, and imports are on no solver's clock

import scfsolver as scf
from harness import THREADS
from race.job import Job, Log


def run(job: Job, log: Log, folder: Path) -> Any:
    case, sense = job.case, job.case.sense

    def minimised(objective: float | None) -> float | None:
        return None if objective is None else sense * objective

    def watch(event: scf.LiveEvent) -> None:
        log.progress(minimised(event.objective), sense * event.bound)
        if job.target is not None and event.objective is not None and sense * (event.objective - job.target) <= 0:
            event.stop()

    is_crew = case.family == "crew"
    problem: Any = scf.crew.read(case.path) if is_crew else scf.read(case.path, case.family, crews=case.crews)
    log.built()
    solve: Any = scf.crew.solve if is_crew else scf.solve
    result = solve(problem, time_limit=log.seconds_left, gap=job.gap, threads=THREADS, callback=watch, progress=False)
    closed = result.status in ("optimal", "infeasible") or result.stop_reason == "gap"
    log.end(minimised(result.objective), sense * result.bound, closed=closed)
    if result.objective is None:
        return None
    return {"shifts": result.to_dict()["shifts"]} if is_crew else result.solution
