"""Running a job in a process of its own, and checking what it reports."""

import dataclasses
import json
import math
import os
import pickle
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from race import crew_graph, worker
from race.checkers import WrongAnswer, value_of
from race.job import OURS, Job, peak_gigabytes
from race.models import CREW_GRAPH
from race.run import Run

OVERRUN_SECONDS = 20
MOST_GIGABYTES = 16
_POLL_SECONDS = 0.1
_VALUE_TOLERANCE = 1e-6
_OUR_BOUND_TOLERANCE, _PEER_BOUND_TOLERANCE = 1e-8, 1e-6  # the known values of flows are rounded


def launch(job: Job) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / worker.JOB).write_bytes(pickle.dumps(job))
        (folder / worker.LOG).touch()
        if job.case.family == "crew" and job.solver != OURS:
            crew_graph.write(job.case.path, folder / CREW_GRAPH)
        started = time.time()
        killed, gigabytes = _supervise(job, folder)
        lived = time.time() - started
        lines = [json.loads(line) for line in (folder / worker.LOG).read_text().split("\n")[:-1]]
    facts = {name: value for line in lines for name, value in line.items()}
    run = Run(
        job=job,
        started=started,
        seconds=facts.get("seconds", lived),
        build_seconds=facts.get("build_seconds"),
        gigabytes=facts.get("gigabytes", gigabytes),
        history=[line["point"] for line in lines if "point" in line],
        closed=facts.get("closed", False),
        killed="" if "answer" in facts else killed,
    )
    return dataclasses.replace(run, fault=fault_of(run, facts.get("claimed"), facts.get("answer")))


def _supervise(job: Job, folder: Path) -> tuple[str, float]:
    """Return what ended the process, if it did not end well, and its peak memory."""
    path = os.pathsep.join(filter(None, [str(Path(__file__).parents[1]), os.environ.get("PYTHONPATH")]))
    command = [sys.executable, "-m", worker.__name__, str(folder)]
    deadline, gigabytes = time.monotonic() + job.seconds + OVERRUN_SECONDS, 0.0
    with subprocess.Popen(command, env=os.environ | {"PYTHONPATH": path}) as process:
        try:
            while process.poll() is None:
                gigabytes = max(gigabytes, peak_gigabytes(process.pid))
                if gigabytes > MOST_GIGABYTES:
                    return f"killed at {MOST_GIGABYTES} GB", gigabytes
                if time.monotonic() > deadline:
                    return f"killed {OVERRUN_SECONDS} s past the limit", gigabytes
                time.sleep(_POLL_SECONDS)
        finally:
            process.kill()
    return f"crashed with status {process.returncode}" if process.returncode else "", gigabytes


def fault_of(run: Run, claimed: float | None, answer: Any) -> str:
    """Tell how a run contradicts its problem or the known values, if it does."""
    case = run.job.case
    _, objective, bound = run.history[-1] if run.history else (0, None, None)
    if answer is not None:
        try:
            value = value_of(case, answer)
        except WrongAnswer as fault:
            return str(fault)
        for stated in (claimed, objective):
            if stated is None or not math.isclose(value, stated, rel_tol=_VALUE_TOLERANCE):
                return f"the solution is worth {value:.12g}, not {stated}"
        if case.floor is not None and _beyond(case.sense * case.floor, case.sense * value, _VALUE_TOLERANCE):
            return f"{value:.12g} is better than the known bound"
    elif not run.killed and objective is not None:
        return "an objective without a solution"
    elif not run.killed and run.closed and math.isfinite(case.best):
        return "called infeasible"
    tolerance = _OUR_BOUND_TOLERANCE if run.job.solver == OURS else _PEER_BOUND_TOLERANCE
    if bound is not None and _beyond(case.sense * bound, case.sense * case.best, tolerance):
        return f"the bound {bound:.12g} excludes the best known"
    return ""


def stop_if_we_are_wrong(runs: Iterable[Run]) -> None:
    """A peer's fault is a result, and scfsolver's is a failure."""
    if wrong := [f"{run.job.case.name}: {run.remark}" for run in runs if run.job.solver == OURS and run.remark]:
        sys.exit("\n".join(wrong))


def _beyond(bound: float, value: float, tolerance: float) -> bool:
    return bound > value and not math.isclose(bound, value, rel_tol=tolerance)
