"""What it costs to drive the dive from Python."""

import statistics
import sys
from collections.abc import Iterator
from typing import Any

import scfsolver as scf
from harness import DATA, THREADS, Row, publish

INSTANCE, REPEATS = "depot-2096", 3


def drive(step: scf.Step) -> None:
    step.use("dive")


def read_and_drive(step: scf.Step) -> None:
    for name in ("set_flow", "duals", "estimate"):
        getattr(step, name)
    step.paths.cost.min()
    step.use("dive")


def run() -> None:
    problem = scf.crew.read(DATA / "crew" / INSTANCE)
    variants: dict[str, Any] = {
        "built-in": "dive",
        "callback": [drive],
        "callback that reads paths, flows and duals": [read_and_drive],
    }
    plans: dict[str, list[scf.crew.Plan]] = {name: [] for name in variants}
    for _ in range(REPEATS):  # in turns, so that a drift in the machine's speed hits all alike
        for name, fixing in variants.items():
            plans[name].append(scf.crew.solve(problem, fixing=fixing, graph="stored", threads=THREADS, progress=False))

    def medians(name: str) -> tuple[float, float]:
        diving = [plan.seconds - plan.stats.seconds["build"] - plan.stats.root_seconds for plan in plans[name]]
        return statistics.median(plan.seconds for plan in plans[name]), statistics.median(diving)

    def rows() -> Iterator[Row]:
        whole_base, dive_base = medians("built-in")
        for name, runs in plans.items():
            if any(plan.shifts != plans["built-in"][0].shifts for plan in runs):
                sys.exit(f"{name}: the plan differs from the built-in dive's")
            whole, dive = medians(name)
            yield name, f"{whole:.2f}", f"{whole / whole_base - 1:+.1%}", f"{dive:.2f}", f"{dive / dive_base - 1:+.1%}"

    header = ["Dive", "Seconds in all", "Against built-in", "Seconds diving", "Against built-in"]
    publish("callbacks", header, rows(), f"`{INSTANCE}` on its stored graph, medians of {REPEATS} runs.")
