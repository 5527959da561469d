"""The REST service under load, under kill -9, and under Schemathesis."""

import contextlib
import json
import os
import random
import re
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
import psutil

import scfsolver as scf
from crews import CREW
from harness import COMMAND, GOAL, THREADS, Row, publish, verdict
from scfsolver.service import Client, Job

JOBS, CLIENTS = 200, 20
LARGE, LARGE_SECONDS = "country-12982", 30
VICTIM, KILLS = "depot-784", 16
FUZZ_SECONDS = 60
_CHECKS = "not_a_server_error,status_code_conformance,content_type_conformance,response_schema_conformance"
_MOST_JOB_KILLS = 4  # a fifth would fail the job, by design


class Service:
    """On 127.0.0.1. It keeps its port over restarts."""

    def __init__(self, data: Path, *flags: object) -> None:
        self.data, self._flags, self.url = data, flags, ":0"
        self.start()
        self.client = Client(self.url)

    def start(self) -> None:
        arguments = ["serve", "--port", self.url.rpartition(":")[2], "--data", self.data / "data", *self._flags]
        with (self.data / "log").open("a") as log:
            environment = os.environ | {"SCFSOLVER_TOKEN": ""}
            self.process = subprocess.Popen(
                [*COMMAND, *map(str, arguments)], stdout=subprocess.PIPE, stderr=log, text=True, env=environment
            )
        assert self.process.stdout is not None
        with self.process.stdout as output:
            if not (line := output.readline()):
                sys.exit((self.data / "log").read_text())
        self.url = line.split()[-1]

    def kill(self) -> None:
        self.process.kill()
        self.process.wait()

    def job_processes(self) -> list[psutil.Process]:
        launchers = psutil.Process(self.process.pid).children()
        return [process for launcher in launchers for process in launcher.children()]


@contextlib.contextmanager
def serving(*flags: object) -> Iterator[Service]:
    with tempfile.TemporaryDirectory() as data:
        service = Service(Path(data), "--jobs", 2, *flags)
        try:
            with service.client:
                yield service
        finally:
            service.kill()


def knapsack(seed: int) -> tuple[scf.Instance, int]:
    """Return an instance, and its optimum by a dynamic programme of our own."""
    profits, weights = np.random.default_rng(seed).integers(1, 100, (2, 60))
    best = np.zeros(weights.sum() // 3 + 1, int)
    for profit, weight in zip(profits, weights, strict=True):
        best[weight:] = np.maximum(best[weight:], best[:-weight] + profit)
    return scf.models.knapsack(profits, weights, len(best) - 1), int(best[-1])


def is_right(seed: int, result: scf.Result) -> bool:
    instance, optimum = knapsack(seed)
    return (result.status, result.objective) == ("optimal", optimum) and scf.check(instance, result).ok


def many_jobs() -> Iterator[Row]:
    def work(first: int) -> int:
        with Client(service.url) as client:
            jobs = {seed: client.submit(knapsack(seed)[0]) for seed in range(first, JOBS, CLIENTS)}
            return sum(is_right(seed, job.result(progress=False)) for seed, job in jobs.items())

    with serving() as service, ThreadPoolExecutor(CLIENTS) as pool:
        started = time.monotonic()
        right = sum(pool.map(work, range(CLIENTS)))
        found = f"{right} right, in {time.monotonic() - started:.1f} s"
        yield f"{JOBS} knapsacks from {CLIENTS} clients at once", found, verdict("all right", right == JOBS)


def _latencies(job: Job, seconds: float) -> list[float]:
    """Ask for the status fifty times a second, and return the milliseconds that each answer took."""
    latencies, deadline = [], time.monotonic() + seconds
    while (started := time.monotonic()) < deadline:
        job.status()
        latencies.append(1000 * (time.monotonic() - started))
        time.sleep(0.02)
    return sorted(latencies)


def latency() -> Iterator[Row]:
    def tail(latencies: list[float]) -> float:
        return latencies[int(0.99 * len(latencies))]

    def described(latencies: list[float]) -> str:
        return f"median {statistics.median(latencies):.1f} ms, 99% within {tail(latencies):.1f} ms"

    with serving() as service:
        small = service.client.submit(knapsack(0)[0])
        small.result(progress=False)
        idle = _latencies(small, LARGE_SECONDS / 3)
        yield "Status requests, idle", described(idle), ""
        large = service.client.submit(CREW / LARGE, gap=0, threads=THREADS)
        busy = _latencies(large, LARGE_SECONDS)
        if (status := large.status())["state"] != "running":
            sys.exit(f"{LARGE} did not run throughout: {status}")
        ratio = statistics.median(busy) / statistics.median(idle)
        goal = verdict("median at most 3 times idle", ratio <= 3)
        yield f"Status requests beside {LARGE}", f"{described(busy)}; {ratio:.1f} times idle", goal


def _saved(service: Service, job: Job, problem: scf.crew.Problem) -> float | None:
    """Return the objective in a job's checkpoint. A half-written one would be refused."""
    checkpoint, copy = service.data / "data" / "jobs" / job.id / "checkpoint", service.data / "copy"
    if not checkpoint.exists():
        return None
    copy.write_bytes(checkpoint.read_bytes())
    return scf.crew.solve(problem, time_limit=0, checkpoint=copy, progress=False).objective


def kills() -> Iterator[Row]:
    draw, problem = random.Random(1), scf.crew.read(CREW / VICTIM)
    with serving("--checkpoint-interval", 0.5) as service:
        long = service.client.submit(CREW / VICTIM, gap=0, time_limit=3600)
        small: dict[int, Job] = {}
        saved, of_jobs = [], 0
        for kill in range(KILLS):
            time.sleep(draw.uniform(0, 4))
            small |= {seed: service.client.submit(knapsack(seed)[0]) for seed in range(5 * kill, 5 * kill + 5)}
            time.sleep(draw.uniform(0, 0.2))
            if kill % 2 and long.status()["crashes"] < _MOST_JOB_KILLS and (processes := service.job_processes()):
                with contextlib.suppress(psutil.NoSuchProcess):
                    draw.choice(processes).kill()
                    of_jobs += 1
            else:
                service.kill()
                service.start()
            if (objective := _saved(service, long, problem)) is not None:
                saved.append(objective)
        right = sum(is_right(seed, job.result(progress=False)) for seed, job in small.items())
        long.cancel()
        plan = long.result(progress=False)
        course = [*saved, plan.objective]
        if not saved:
            sys.exit(f"{VICTIM} never ran long enough to save a plan: the machine is too busy for this trial")
        if faults := scf.check(problem, plan).violations:
            sys.exit(f"{VICTIM}: {faults}")
        kept = course == sorted(course, reverse=True)
        found = f"{right} of {len(small)} small jobs right; {VICTIM} took {long.status()['attempts']} attempts"
        found += f", and went from {course[0]:,.0f} to {course[-1]:,.0f}"
        found += " without a step back" if kept else " with a step back"
        goal = verdict("none lost, and no plan worse than its checkpoint", right == len(small) and kept)
        yield f"{KILLS} kills at random moments, {of_jobs} of them of a job's process", found, goal


def fuzzing() -> Iterator[Row]:
    with serving() as service:
        service.client.submit(knapsack(0)[0]).result(progress=False)
        options = ["--checks", _CHECKS, "--max-examples", "1000", "--max-time", str(FUZZ_SECONDS), "--seed", "1"]
        command = [sys.executable, "-m", "schemathesis.cli", "run", f"{service.url}/openapi.json", *options]
        done = subprocess.run(command, cwd=service.data, capture_output=True, text=True)
        faults = [job for job in service.client.list(state="failed") if job["error"]["code"] != "input"]
        if done.returncode or faults:
            print(done.stdout, done.stderr, json.dumps(faults), file=sys.stderr)
        cases: Any = re.search(r"(\d+) generated", done.stdout)
        sound = not done.returncode and not faults
        found = "no server error, and every answer as described" if sound else "some faults"
        yield "Random requests by Schemathesis", f"{int(cases[1]):,} cases, with {found}", verdict("no fault", sound)


def run() -> None:
    rows = (row for trial in (many_jobs, latency, kills, fuzzing) for row in trial())
    publish("service", ["Trial", "Found", GOAL], rows)
