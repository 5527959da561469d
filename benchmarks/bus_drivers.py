"""Rules that the solver was not designed for: bus drivers, through the public generator."""

import json
import re
import sys
import time
from collections.abc import Iterator

import scfsolver as scf
from harness import DATA, GOAL, ROOT, THREADS, Row, publish, reference, verdict

PROVEN_SIZE, SIZES = 10, (10, 20, 30)
# The instance, how far above the best known plan it may end, and the seconds for that.
LARGE = [("100_46", 0.005, 300), ("150_51", 0.01, 600), ("200_56", 0.01, 600), ("250_61", 0.01, 600)]
# A plan that beats the best known one is kept here.
RECORDS = ROOT / "build" / "records"
HEADER = ["Instance", "Legs", "Shifts", "Best known", "Plan", "Bound", "Above best", "First plan", "Seconds", GOAL]


def attempt(case: dict[str, str], size: int, margin: float = 0.01, limit: float = 300) -> Row:
    """Solve to the optimum or, beyond the smallest size, until the plan is within the margin."""
    best, started = float(case["best_known"]), time.monotonic()

    def stop_when_near(event: scf.LiveEvent) -> None:
        if size > PROVEN_SIZE and event.objective is not None and event.objective <= (1 + margin) * best:
            event.stop()

    instance = scf.read(DATA / case["path"], "bdsp")
    left = limit - (time.monotonic() - started)
    result = scf.solve(instance, time_limit=left, threads=THREADS, callback=stop_when_near, progress=False)
    seconds, shifts = time.monotonic() - started, len(result.solution["paths"])  # reading it replays the rules
    if result.objective is None or result.bound > best or not scf.check(instance, result):
        sys.exit(f"{case['path']}: {result!r} contradicts the best known plan, or fails its check")
    excess = result.objective / best - 1
    name = re.findall(r"\d+_\d+", case["path"])[0]
    if excess < 0:
        RECORDS.mkdir(parents=True, exist_ok=True)
        (RECORDS / f"realistic_{name}.json").write_text(json.dumps(result.to_dict()))
    if size == PROVEN_SIZE:
        goal = verdict("proven", result.status == "optimal" and excess == 0)
    else:
        goal = verdict(f"{margin:.1%}", excess <= margin)
    figures = (f"{value:,.0f}" for value in (best, result.objective, result.bound))
    first = seconds - result.seconds + next(event.seconds for event in result.history if event.objective is not None)
    return name, instance.num_sets, shifts, *figures, f"{excess:.2%}", f"{first:.1f}", f"{seconds:.1f}", goal


def run() -> None:
    def rows() -> Iterator[Row]:
        cases = reference(DATA / "reference.csv")
        for size in SIZES:
            yield from (attempt(case, size) for case in cases if case["path"].startswith(f"bdsp/realistic_{size}_"))

    publish("bdsp", HEADER, rows())


def large() -> None:
    cases = {case["path"]: case for table in ("reference.csv", "harder.csv") for case in reference(DATA / table)}
    rows = (
        attempt(cases[f"bdsp/realistic_{name}.json.gz"], int(name.partition("_")[0]), margin, limit)
        for name, margin, limit in LARGE
    )
    publish("bdsp-large", HEADER, rows)
