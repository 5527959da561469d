"""Crew instances: to 1%, by each master, and up the ladder to country size."""

import functools
import json
import os
import re
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import scfsolver
from harness import DATA, GOAL, Row, Run, go_benchmarks, publish, reference, solve, verdict

CREW = DATA / "crew"
ONE_PERCENT = ["caltrain", "metro-north", "metro-north-all", "lirr", "sncf-ter", "depot-556", "depot-784", "depot-2096"]
IMPOSSIBLE_TASKS = {"metro-north-all": 177}
SIMPLEX_LIMIT = 150

# Instance, gap, and time in units of the prototype's run on country-12982.
LADDER = [
    ("metro-north", 0.003, 1 / 2),
    ("sncf-ter", 0.003, 1 / 2),
    ("depot-556", 0.003, 1 / 2),
    ("depot-784", 0.003, 1 / 2),
    ("lirr", 0.005, 1 / 10),
    ("depot-2096", 0.005, 1 / 10),
    ("septa", 0.005, 1 / 2),
    ("trenord", 0.01, 2),
    ("country-12982", 0.015, 1 / 4),
    ("country-15192", 0.015, 1 / 2),
    ("country-20041", 0.02, 2),
]


def plan(name: str, *options: object, interrupt_after: float | None = None) -> Run:
    """Solve, and hold objective and bound against the known plan and bound."""
    run = solve(CREW / name, *options, uncovered=IMPOSSIBLE_TASKS.get(name, 0), interrupt_after=interrupt_after)
    known = next(row for row in reference(CREW / "reference.csv") if row["instance"] == name)
    objective, bound = run.result["objective"], run.result["bound"]
    if (bound or 0) > float(known["best_known"]) or (objective or float("inf")) < float(known["lower_bound"]) - 1:
        sys.exit(f"{name}: objective {objective} and bound {bound} contradict {known}")
    return run


def one_percent() -> None:
    def rows() -> Iterator[Row]:
        for name in ONE_PERCENT:
            run = plan(name, "--gap", 0.01, "--time-limit", 120)
            result = run.result
            yield (
                name,
                len(result["shifts"]),
                f"{result['bound']:,.0f}",
                f"{result['objective']:,.0f}",
                run.gap,
                f"{run.seconds:.1f}",
            )

    publish("crew", ["Instance", "Shifts", "Bound", "Plan", "Gap", "Seconds"], rows())


def masters() -> None:
    def rows() -> Iterator[Row]:
        times: list[float] = []
        for lp in ("auto", "highs"):
            run = plan("depot-2096", "--relax", "--gap", 0.001, "--lp", lp, "--time-limit", SIMPLEX_LIMIT)
            stats = run.result["stats"]
            times.append(stats["root_seconds"])
            over = "over " if run.result["stop_reason"] == "time_limit" else ""
            yield (
                stats["lp"],
                stats["root_rounds"],
                run.gap,
                f"{over}{times[-1]:.1f}",
                f"{over}{times[-1] / times[0]:.0f}",
            )

    publish("masters", ["Master", "Rounds", "Gap", "Root seconds", "Ratio"], rows())


def go_benchmark_on(name: str, pattern: str, length: str, settings: dict[str, str], *, count: int) -> str:
    """Run the Go benchmarks that take a crew problem, and return what they print."""
    with tempfile.TemporaryDirectory() as scratch:
        problem = Path(scratch, "problem.json")
        problem.write_text(json.dumps(scfsolver.crew.read(CREW / name)._for_native()))
        environment = os.environ | settings | {"SCFSOLVER_PROBLEM": str(problem)}
        return go_benchmarks("./core/crew", pattern, length, environment, count=count)


@functools.cache
def unit_of_time() -> float:
    """Time the prototype that comes with the data, unless SCFSOLVER_UNIT gives its seconds."""
    if given := os.environ.get("SCFSOLVER_UNIT"):
        return float(given)
    command = [sys.executable, str(DATA.parent / "tools" / "crew_baseline"), str(CREW / "country-12982")]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    return float(re.findall(r"^END t ([\d.]+)", output, re.MULTILINE)[0])


def race(name: str, gap: float, seconds: float, *options: object) -> tuple[Run, str]:
    """Solve until a gap or a time is reached, and say whether the gap came first."""
    run = plan(name, *options, "--gap", gap, "--time-limit", seconds)
    met = run.result["stop_reason"] in ("gap", "finished") and run.seconds <= seconds
    return run, verdict(f"{gap:.1%} in {seconds:.0f} s", met)


def ladder() -> None:
    unit = unit_of_time()

    def rows() -> Iterator[Row]:
        for name, gap, units in LADDER:
            run, goal = race(name, gap, units * unit)
            result, stats = run.result, run.result["stats"]
            groups = reference(CREW / name / "groups.csv")
            yield (
                name,
                f"{len({group['depot'] for group in groups})}, {len(groups)}",
                f"{stats['rows']:,}",
                f"{stats['edges']:,}",
                f"{gap:.1%}",
                f"{run.seconds:.1f}",
                f"{result['bound']:,.0f}",
                f"{result['objective']:,.0f}",
                run.gap,
                " / ".join(f"{stats['seconds'][module]:.1f}" for module in ("build", "master", "pricing", "fixing")),
                f"{run.gigabytes:.1f}",
                goal,
            )

    header = ["Instance", "Depots, groups", "Tasks, rows", "Edges", "Asked gap", "Seconds", "Bound", "Plan", "Gap"]
    header += ["Build / master / pricing / fixing", "GB", GOAL]
    publish("ladder", header, rows())


def plain() -> None:
    run, goal = race("trenord", 0.01, 10 * unit_of_time(), "--no-merge")
    figures = [
        f"{value:,.0f}" for value in (run.result["stats"]["edges"], run.result["bound"], run.result["objective"])
    ]
    row = "trenord --no-merge", "1.0%", *figures, run.gap, f"{run.seconds:.0f}", f"{run.gigabytes:.1f}", goal
    publish("plain", ["Instance", "Asked gap", "Edges", "Bound", "Plan", "Gap", "Seconds", "GB", GOAL], [row])
