"""Runs that are kept under build/race/, so that a suite resumes, and reruns only the solver that changed."""

import functools
import hashlib
import importlib.metadata
import json
from pathlib import Path
from typing import Any

import scfsolver
from harness import ROOT, THREADS
from race.job import OURS, Job
from race.launch import launch
from race.run import Run
from scfsolver._files import replacing

FOLDER = ROOT / "build" / "race"
PACKAGES = {"highs": "highspy", "scip": "pyscipopt", "cp-sat": "ortools"}
METHOD = 1  # raise it when a peer's model or the way of measuring changes


@functools.cache
def version(solver: str) -> str:
    """Return a peer's release, or a hash of scfsolver's libraries and code."""
    if solver != OURS:
        return importlib.metadata.version(PACKAGES[solver])
    package, digest = Path(scfsolver.__file__).parent, hashlib.sha256()
    for file in sorted([*package.rglob("*.py"), *package.glob("_lib/*.so*")]):
        digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


def _key(job: Job) -> list[Any]:
    return [METHOD, version(job.solver), THREADS, job.seconds, job.gap, job.target]


def _file(suite: str, job: Job) -> Path:
    return FOLDER / suite / f"{job.case.name}.{job.solver}.{job.seconds:g}s.json"


def recall(suite: str, job: Job) -> Run | None:
    file = _file(suite, job)
    kept = json.loads(file.read_text()) if file.exists() else {}
    return Run(job=job, **kept["run"]) if kept.get("key") == _key(job) else None


def obtain(suite: str, job: Job, *, again: bool) -> Run:
    """Return the run that is kept, or else make it and keep it."""
    if not again and (kept := recall(suite, job)):
        return kept
    key, run, file = _key(job), launch(job), _file(suite, job)
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as draft:
        draft.write_text(json.dumps({"key": key, "run": {k: v for k, v in vars(run).items() if k != "job"}}))
    return run
