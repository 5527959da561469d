"""Countries to small gaps, where the gap sits, and what more cores bring."""

import argparse
import csv
import itertools
import re
import shutil
import statistics
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from crews import CREW, go_benchmark_on, plan, race, unit_of_time
from harness import GOAL, Row, Run, publish, reference, solve, verdict

COUNTRY = "country-12982"
# Instance, gap, and time in units of the prototype's run on COUNTRY.
GOALS = [
    ("depot-2096", 0.002, 1 / 4),
    ("trenord", 0.006, 1),
    (COUNTRY, 0.007, 2),
    ("country-15192", 0.007, 3),
    ("country-20041", 0.009, 6),
]
LINES, SECONDS_PER_TASK = (1, 2, 4, 8, 16), 0.01
LEAST_ON_TWO, MANY, LEAST_ON_MANY = 1.7, 16, 8


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument_group("countries").add_argument(
        "--seeds", type=int, default=3, help="the runs of each instance"
    )


def _solutions(run: Run) -> list[tuple[float, str, float]]:
    return [(e["seconds"], e["stage"], e["objective"]) for e in run.result["history"] if e["objective"] is not None]


def _above(objective: float, bound: float) -> str:
    return f"{1 - bound / objective:.2%}"


def small_gaps(options: argparse.Namespace) -> None:
    unit = unit_of_time()

    def rows() -> Iterator[Row]:
        for name, gap, units in GOALS:
            runs = [race(name, gap, units * unit, "--seed", seed) for seed in range(options.seeds)]
            middle = statistics.median_high((run.result["gap"], k) for k, (run, _) in enumerate(runs))
            run, goal = runs[middle[1]]
            bound, found = run.result["bound"], _solutions(run)
            early = [objective for seconds, _, objective in found if seconds <= units * unit / 10]
            near = next((f"{seconds:.0f}" for seconds, _, objective in found if bound >= 0.99 * objective), "-")
            yield (
                name,
                f"{gap:.1%} in {units * unit:.0f} s",
                f"{bound:,.0f}",
                f"{run.result['objective']:,.0f}",
                run.gap,
                f"{run.seconds:.0f}",
                _above(early[-1], bound) if early else "-",
                near,
                f"{run.gigabytes:.1f}",
                goal,
            )

    header = [
        "Instance",
        "Asked",
        "Bound",
        "Plan",
        "Gap",
        "Seconds",
        "At a tenth of the limit",
        "Within 1% (s)",
        "GB",
        GOAL,
    ]
    note = "One seed each." if options.seeds == 1 else f"Of {options.seeds} seeds, the run with the median gap."
    publish("countries", header, rows(), note)


def _write_part(folder: Path, count: int) -> int:
    """Keep some lines, each the one that most groups drive with those before. Return the number of their tasks."""
    tasks, groups = (reference(CREW / COUNTRY / name) for name in ("tasks.csv", "groups.csv"))
    skills = [set(group["skills"].split("|")) for group in groups]
    lines = {tasks[0]["skill"]}
    while len(lines) < count:
        others = sorted({task["skill"] for task in tasks} - lines)
        lines.add(max(others, key=lambda line: sum(len(own & lines) for own in skills if line in own)))
    tasks = [task for task in tasks if task["skill"] in lines]
    stations = {task["from"] for task in tasks}
    groups = [group for group in groups if group["depot"] in stations]
    for name, rows in (("tasks.csv", tasks), ("groups.csv", groups)):
        with (folder / name).open("w", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(rows)
    shutil.copyfile(CREW / COUNTRY / "rules.toml", folder / "rules.toml")
    return len(tasks)


def split() -> None:
    def rows() -> Iterator[Row]:
        for count in LINES:
            with tempfile.TemporaryDirectory() as folder:
                tasks = _write_part(Path(folder), count)
                run = solve(Path(folder), "--gap", 0, "--time-limit", SECONDS_PER_TASK * tasks, check_apart=False)
            root, result = run.result["root_bound"], run.result
            dived = [objective for _, stage, objective in _solutions(run) if stage in ("root", "dive")][-1]
            gaps = [_above(value, root) for value in (result["bound"], result["objective"], dived)]
            yield count, f"{tasks:,}", len(result["shifts"]), *gaps, f"{run.seconds:.1f}"

    publish("split", ["Lines", "Tasks", "Shifts", "Bound", "Plan", "First dive", "Seconds"], rows())


def _forecast(threads: int) -> tuple[float, float]:
    """Return the predicted seconds, and the objective."""
    output = go_benchmark_on(COUNTRY, "Forecast", "1x", {"SCFSOLVER_THREADS": str(threads)}, count=1)
    figures = {unit: float(value) for value, unit in re.findall(r"([\d.]+) (predicted|objective)", output)}
    return figures["predicted"], figures["objective"]


def cores() -> None:
    runs = [plan(COUNTRY, "--gap", 0.01, "--threads", threads) for threads in (1, 2)]
    results = [(run.result["history"][-1]["seconds"], run.result["objective"]) for run in runs] + [_forecast(MANY)]
    if any(a[1] != b[1] for a, b in itertools.pairwise(results)):
        sys.exit(f"the plan depends on the threads: {results}")
    titles = [("1", 1), ("2", LEAST_ON_TWO), (f"{MANY}, predicted", LEAST_ON_MANY)]
    rows = []
    for (title, least), (seconds, objective) in zip(titles, results, strict=True):
        sooner = results[0][0] / seconds
        rows.append(
            (title, f"{objective:,.0f}", f"{seconds:.1f}", f"{sooner:.2f}", verdict(f"{least}", sooner >= least))
        )
    publish("cores", ["Threads", "Plan", "Seconds", "Times sooner", GOAL], rows)
