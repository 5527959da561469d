"""Published GTFS feeds, from the zip to a checked plan with no editing."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import scfsolver as scf
from harness import COMMAND, DATA, GOAL, Row, publish, solve, verdict

# Feed, date, and its rail trips as counted independently.
FEEDS = [
    ("caltrain", "2017-07-17", 92),
    ("metro_north", "2026-08-25", 718),
    ("septa_rail", "2018-08-24", 767),
    ("lirr", "2025-10-17", 957),
    ("trenord", "2026-06-01", 2467),
    ("sncf_ter", "2019-09-13", 7613),
]
GAP, COVER = 0.01, 0.98


def measure(name: str, date: str, trips: int, folder: Path) -> Row:
    started = time.monotonic()
    command = [*COMMAND, "gtfs", str(DATA / "gtfs" / f"{name}.zip"), "--date", date, "--out", str(folder)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    converting = time.monotonic() - started
    problem = scf.crew.read(folder)
    if (found := len({task.extra["x_trip"] for task in problem.tasks})) != trips:
        sys.exit(f"{name}: {found} trips, and {trips} were expected")
    run = solve(folder, "--gap", GAP)
    result = run.result
    covered = 1 - len(result["uncovered"]) / len(problem.tasks)
    met = result["gap"] is not None and result["gap"] <= GAP and covered >= COVER
    counts = (trips, len(problem.tasks), len(problem.groups), len(problem.travel), len(result["shifts"]))
    return (
        name,
        *(f"{count:,}" for count in counts),
        f"{covered:.2%}",
        run.gap,
        f"{converting:.1f} + {run.seconds:.1f}",
        verdict(f"{GAP:.0%}, covering {COVER:.0%}", met),
    )


def run() -> None:
    def rows() -> Iterator[Row]:
        with tempfile.TemporaryDirectory() as scratch:
            for name, date, trips in FEEDS:
                yield measure(name, date, trips, Path(scratch, name))

    header = ["Feed", "Trips", "Tasks", "Depots", "Travel rows", "Shifts", "Covered", "Gap", "Seconds", GOAL]
    publish("gtfs", header, rows())
