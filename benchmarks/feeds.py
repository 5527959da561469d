"""Published GTFS feeds, from the zip to a checked plan with no editing."""

import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

import scfsolver as scf
from harness import COMMAND, DATA, GOAL, Row, publish, solve, verdict

# Feed, date, mode, and its trips of that mode.
FEEDS = [
    ("caltrain", "2017-07-17", "rail", 92),
    ("metro_north", "2026-08-25", "rail", 718),
    ("septa_rail", "2018-08-24", "rail", 767),
    ("lirr", "2025-10-17", "rail", 957),
    ("trenord", "2026-06-01", "rail", 2467),
    ("sncf_ter", "2019-09-13", "rail", 7613),
    ("nyc_subway", "2025-01-08", "metro", 786),
    ("barrie", "2026-01-14", "bus", 539),
    ("seattle", "2017-12-05", "bus", 758),
    ("fortaleza", "2019-07-10", "bus", 932),
]
# Tasks that no shift can drive within max_stretch.
UNCOVERED = {"sncf_ter": 5}
GAP, COVER, SECONDS = 0.01, 0.98, 120


def count_vehicles(name: str, problem: scf.crew.Problem) -> int:
    """Also make sure that none changes place without a task, or has two at once."""
    last: dict[str | None, scf.crew.Task] = {}
    for task in sorted(problem.tasks, key=lambda task: task.departure):
        before = last.get(task.vehicle)
        if before and (before.destination != task.origin or before.arrival > task.departure):
            sys.exit(f"{name}: no vehicle can run {task.name} after {before.name}")
        last[task.vehicle] = task
    return len(last)


def measure(name: str, date: str, mode: str, trips: int, folder: Path) -> Row:
    started = time.monotonic()
    command = [*COMMAND, "gtfs", str(DATA / "gtfs" / f"{name}.zip"), "--date", date, "--out", str(folder)]
    subprocess.run([*command, "--modes", mode], check=True, stdout=subprocess.DEVNULL)
    converting = time.monotonic() - started
    problem = scf.crew.read(folder)
    served = [task for task in problem.tasks if task.extra["x_kind"] == "trip"]
    if (found := len({task.extra["x_trip"] for task in served})) != trips:
        sys.exit(f"{name}: {found} trips, and {trips} were expected")
    run = solve(folder, "--gap", GAP, "--time-limit", SECONDS, uncovered=UNCOVERED.get(name, 0))
    result = run.result
    covered = 1 - len(result["uncovered"]) / len(problem.tasks)
    met = result["gap"] is not None and result["gap"] <= GAP and covered >= COVER
    vehicles, empty = count_vehicles(name, problem), len(problem.tasks) - len(served)
    counts = (
        trips,
        vehicles,
        empty,
        len(problem.tasks),
        len(problem.groups),
        len(problem.travel),
        len(result["shifts"]),
    )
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
            for name, date, mode, trips in FEEDS:
                yield measure(name, date, mode, trips, Path(scratch, name))

    sizes = ["Trips", "Vehicles", "Empty runs", "Tasks", "Depots", "Travel rows"]
    header = ["Feed", *sizes, "Shifts", "Covered", "Gap", "Seconds", GOAL]
    publish("gtfs", header, rows())
