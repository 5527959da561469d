"""Real contracts, which need label setting: bus depots, limits on groups, and small changes to each."""

import os
import re
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

from harness import DATA, GOAL, Aside, Row, Run, publish, reference, solve, verdict

CASES = DATA.parent / "cases" / "crews"
# The depot, how far its plan may be above the prototype's, and the gap to prove.
DEPOTS = [("CA", 0.002, 0.01), ("QV", 0.002, 0.01), ("GA", 0.002, 0.01), ("EN", 0.0, 0.02), ("JG", 0.0, 0.02)]
# The case, and the seconds for a gap of 1% or a proof that there is no plan.
LIMITED = [
    ("long-shifts", 30),
    ("caps-and-average", 30),
    ("bus-contract", 90),
    ("too-few-shifts", 30),
    ("too-few-shifts-small", 30),
]


def reached(run: Run, holds: Callable[[float, float], bool]) -> float:
    """Return the seconds from the command's start until a plan and its gap were good enough, or infinity."""
    before = run.seconds - run.result["seconds"]
    events = (e for e in run.result["history"] if e["objective"] is not None)
    good = (e for e in events if holds(e["objective"], 1 - (e["bound"] or 0) / e["objective"]))
    return float(next((before + e["seconds"] for e in good), "inf"))


def seconds(value: float) -> str:
    return "-" if value == float("inf") else f"{value:.1f}"


def prototype(folder: Path) -> tuple[float, float]:
    """Return the seconds and the plan of the prototype that comes with the data."""
    command = [sys.executable, str(DATA.parent / "tools" / "runs_baseline"), str(folder)]
    output = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    took, cost = re.findall(r"^END t ([\d.]+) .* cost (\d+)", output, re.MULTILINE)[0]
    return float(took), float(cost)


def depot(name: str, margin: float, gap: float) -> Row:
    folder = DATA / "runs" / name
    unit, cost = prototype(folder)
    run = solve(folder, "--gap", gap, "--time-limit", 10 * unit)
    first, near = reached(run, lambda *_: True), reached(run, lambda own, _: own <= (1 + margin) * cost)
    if near > 2 * unit:  # it may have stopped at its gap
        near = reached(solve(folder, "--gap", 0, "--time-limit", 2 * unit), lambda own, _: own <= (1 + margin) * cost)
    proven = reached(run, lambda _, own: own <= gap)
    if run.result["bound"] > cost:
        sys.exit(f"{name}: the bound {run.result['bound']} is above a known plan")
    figures = (f"{value:,.0f}" for value in (cost, run.result["objective"], run.result["bound"]))
    goal = verdict(f"+{margin:.1%}, {gap:.0%}", first <= unit / 5 and near <= 2 * unit and proven <= 10 * unit)
    times = map(seconds, (unit, first, near, proven))
    tasks = len(reference(folder / "tasks.csv"))
    return name, f"{tasks:,}", f"{gap:.0%}", *figures, run.gap, *times, f"{run.gigabytes:.1f}", goal


def depots() -> None:
    chosen = os.environ.get("SCFSOLVER_DEPOTS", "").split()
    header = ["Depot", "Tasks", "Asked gap", Aside("Prototype's plan"), "Plan", "Bound", "Gap"]
    header += [Aside("Prototype's seconds"), "First plan", Aside("As good"), "Proven"]
    publish("depots", [*header, "GB", GOAL], (depot(*case) for case in DEPOTS if case[0] in chosen or not chosen))


def limited() -> None:
    def rows() -> Iterator[Row]:
        for name, limit in LIMITED:
            run = solve(CASES / name, "--gap", 0.01, "--time-limit", limit)
            result, first = run.result, reached(run, lambda *_: True)
            if result["status"] == "infeasible":
                outcome, met = result["explanation"].partition(":")[0], "the limits allow" in result["explanation"]
            else:
                outcome, met = run.gap, result["stop_reason"] != "time_limit" and first <= limit / 10
            figures = seconds(first), seconds(run.seconds), f"{run.gigabytes:.1f}"
            yield name, result["stats"]["graph"], outcome, *figures, verdict(f"{limit} s", met and run.seconds <= limit)

    publish("contracts", ["Case", "Graph", "Gap, or why there is no plan", "First plan", "Seconds", "GB", GOAL], rows())


def shift_rule(key: str, minutes: int) -> Callable[[Path], None]:
    def change(folder: Path) -> None:
        rules = folder / "rules.toml"
        text, count = re.subn(rf"(?m)^{key} = (\d+)", lambda old: f"{key} = {int(old[1]) + minutes}", rules.read_text())
        rules.write_text(text if count else f"{key} = {GUARANTEE}\n{text}")

    return change


def scale_shift_cost(folder: Path) -> None:
    groups = reference(folder / "groups.csv")
    lines = [",".join(groups[0])]
    lines += [",".join({**group, "shift_cost": str(100 * float(group["shift_cost"]))}.values()) for group in groups]
    (folder / "groups.csv").write_text("\n".join(lines) + "\n")


# What a contract without a guarantee gets.
GUARANTEE = 300
CHANGES = {
    "As it is": lambda _: None,
    "Spread +30": shift_rule("max_spread", 30),
    "Guarantee -30": shift_rule("min_paid", -30),
    "Break +10": shift_rule("min_break", 10),
    "Shift cost x100": scale_shift_cost,
}


def copy(source: Path, folder: Path) -> None:
    for file in source.iterdir():
        shutil.copyfile(file, folder / file.name)


def changed() -> None:
    def timed(source: Path, change: Callable[[Path], None], limit: float) -> float:
        with tempfile.TemporaryDirectory() as scratch:
            copy(source, folder := Path(scratch))
            change(folder)
            run = solve(folder, "--gap", 0.01, "--time-limit", limit, check_apart=False)
        return float("inf") if run.result["stop_reason"] == "time_limit" else run.seconds

    def rows() -> Iterator[Row]:
        for source in (DATA / "runs" / "CA", DATA / "runs" / "QV", CASES / "long-shifts", CASES / "caps-and-average"):
            times: list[float] = []
            for change in CHANGES.values():
                times.append(timed(source, change, min(4 * times[0], 90) if times else 90))
            yield source.name, *map(seconds, times), verdict("3 times", max(times) <= 3 * times[0] < float("inf"))

    publish("changed", ["Contract", *CHANGES, GOAL], rows())
