"""Agreements that are written as tables, and re-planning after a change of timetable."""

import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from contracts import CASES, copy, reached, seconds
from harness import DATA, GOAL, Row, publish, solve, verdict

# The rules, the folder that they are for, and how many of its groups stay.
WRITTEN = [("swiss", "long-shifts", None), ("european", "bus-contract", 1), ("north-american", "bus-contract", 1)]
LIMIT, MOST_GIGABYTES = 180, 4


def written() -> None:
    def rows() -> Iterator[Row]:
        for name, source, groups in WRITTEN:
            with tempfile.TemporaryDirectory() as scratch:
                copy(CASES / source, folder := Path(scratch))
                shutil.copyfile(CASES.parent / "agreements" / f"{name}.toml", folder / "rules.toml")
                lines = (folder / "groups.csv").read_text().splitlines(keepends=True)
                (folder / "groups.csv").write_text("".join(lines[: groups and groups + 1]))
                run = solve(folder, "--gap", 0.01, "--time-limit", LIMIT)
            met = run.result["stop_reason"] != "time_limit" and run.gigabytes <= MOST_GIGABYTES
            figures = seconds(reached(run, lambda *_: True)), seconds(run.seconds), f"{run.gigabytes:.1f}"
            yield name, source, len(run.result["shifts"]), run.gap, *figures, verdict(f"{LIMIT} s", met)

    publish("tables", ["Rules", "Timetable", "Shifts", "Gap", "First plan", "Seconds", "GB", GOAL], rows())


def as_tables(rules: str) -> str:
    """Move max_spread and max_stretch into tables, and leave keys that do not bind."""
    values = dict(line.split(" = ") for line in rules.splitlines() if " = " in line)
    kept = [f"{key} = {1440 if key in ('max_spread', 'max_stretch') else value}" for key, value in values.items()]
    limit = ["[[limit]]", 'of = "spread"', f"max = {values['max_spread']}"]
    clock = ["[[clock]]", 'of = "work"', f"max = {values['max_stretch']}", f"reset = [[{values['min_break']}]]"]
    return "\n".join([*kept, *limit, *clock, ""])


def shorthands() -> None:
    def rows() -> Iterator[Row]:
        for name in ("caltrain", "lirr", "depot-2096"):
            with tempfile.TemporaryDirectory() as scratch:
                copy(DATA / "crew" / name, folder := Path(scratch))
                keys = solve(folder, "--gap", 0.01)
                (folder / "rules.toml").write_text(as_tables((folder / "rules.toml").read_text()))
                tables = solve(folder, "--gap", 0.01)
            figures = (f"{run.result['objective']:,.0f} in {run.seconds:.1f} s" for run in (keys, tables))
            yield name, *figures, verdict("1.5 times", tables.seconds <= 1.5 * keys.seconds)

    publish("shorthands", ["Folder", "As keys", "As tables", GOAL], rows())


def replan() -> None:
    def rows() -> Iterator[Row]:
        folder = CASES / "branch-closed"
        old = {line.partition(",")[0] for line in (folder / "before.csv").read_text().splitlines()[1:]}
        for cost in (0, 100, 1000):
            charge = ["--replan-cost", cost] if cost else []
            run = solve(folder, "--initial", folder / "before.csv", *charge, "--time-limit", 60)
            kept, plan = sum(shift["id"] in old for shift in run.result["shifts"]), f"{run.result['objective']:,.0f}"
            yield cost, len(run.result["shifts"]), kept, plan, run.gap, seconds(run.seconds)

    publish("replan", ["`--replan-cost`", "Shifts", "Kept", "Plan", "Gap", "Seconds"], rows())


def run() -> None:
    shorthands()
    replan()
    written()
