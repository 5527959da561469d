"""Checkpoints: killing runs at random moments, and what saving costs and resuming saves."""

import itertools
import random
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import Any

import scfsolver as scf
from crews import CREW
from harness import COMMAND, GOAL, THREADS, Row, publish, verdict

KILLED, KILLS = "depot-784", 25
# A kill comes this long after a command starts: from before its first save to well into the search.
KILL_SECONDS = (0.2, 3.0)
# Instance, and the graphs that it is saved on and then resumed on.
RESUMED = [("depot-2096", "implicit", "stored"), ("country-12982", "stored", "stored")]


def held(problem: scf.crew.Problem, path: Path) -> scf.crew.Plan:
    """What a checkpoint holds, read from a copy."""
    return scf.crew.solve(problem, checkpoint=shutil.copy(path, path.parent.with_name("copy")), time_limit=0)


def kills(name: str, count: int) -> Row:
    problem, draw = scf.crew.read(CREW / name), random.Random(1)
    states, in_save = [(float("inf"), -float("inf"))], 0
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "state", "run")
        path.parent.mkdir()
        options = ["--quiet", "--gap", 0, "--threads", THREADS, "--checkpoint", path, "--checkpoint-interval", 0]
        for _ in range(count):
            with subprocess.Popen([*COMMAND, "crew", *map(str, [CREW / name, *options])]) as process:
                time.sleep(draw.uniform(*KILL_SECONDS))
                if process.poll() is not None:
                    sys.exit(f"{name}: a run ended by itself, with status {process.returncode}")
                process.kill()
            in_save += any(path.parent.glob(".run.draft-*"))
            if path.exists():
                plan = held(problem, path)  # a damaged file would raise
                if plan.objective is not None and not scf.check(problem, plan):
                    sys.exit(f"{name}: a stored plan is not valid")
                states.append((plan.objective or float("inf"), plan.bound))
        last = held(problem, path)
    worse = sum(now[0] > before[0] or now[1] < before[1] for before, now in itertools.pairwise(states))
    gap = "-" if last.gap is None else f"{last.gap:.2%}"
    return name, count, in_save, len(set(states)) - 1, worse, gap, verdict("none worse", worse == 0)


def root(problem: scf.crew.Problem, graph: str, path: Path) -> tuple[scf.crew.Plan, float]:
    """Solve the root. Also return the seconds from its end to the result, which include the last save."""
    ended = []

    def stop_after_root(event: Any) -> None:
        if event.stage not in ("build", "root"):
            ended.append(time.monotonic())
            event.stop()

    plan = scf.crew.solve(
        problem, graph=graph, threads=THREADS, callback=stop_after_root, checkpoint=path, checkpoint_interval=3600
    )
    return plan, time.monotonic() - ended[0]


def resumed(name: str, saved_on: str, resumed_on: str) -> Row:
    problem = scf.crew.read(CREW / name)
    with tempfile.TemporaryDirectory() as scratch:
        path = Path(scratch, "run")
        cold, saving = root(problem, saved_on, path)
        megabytes, (warm, _) = path.stat().st_size / 1e6, root(problem, resumed_on, path)
    if warm.bound < cold.bound:
        sys.exit(f"{name}: the resumed bound {warm.bound} is below {cold.bound}")
    roots = [f"{plan.stats.root_rounds} in {plan.stats.root_seconds:.1f} s" for plan in (cold, warm)]
    return name, f"{saved_on}, {resumed_on}", f"{megabytes:.1f}", f"{saving:.2f}", *roots


def run() -> None:
    header = ["Instance", "Kills", "During a save", "Distinct states", "Worse than before", "Last gap", GOAL]
    publish("kills", header, [kills(KILLED, KILLS)])
    header = ["Instance", "Saved on, resumed on", "MB", "Save, seconds", "Cold root rounds", "Resumed root rounds"]
    publish("resumed", header, itertools.starmap(resumed, RESUMED))
