"""A stand-in for the paper's rail2536, which is not available: a cover of its shape, made of random crew shifts."""

import argparse
import math
import tempfile
from pathlib import Path

import numpy as np

import scaling
import scfsolver as scf
from harness import publish, show, verdict
from race import random_shifts, store, wording
from race.cases import Case
from race.job import OURS, Job
from race.launch import stop_if_we_are_wrong
from race.model import NONE
from scfsolver._files import replacing

SUITE = "stand-in"
FILE = store.FOLDER / "stand-in-1.txt"  # raise the number when the generator changes
ROWS, COLUMNS, DEPOTS = 2536, 1_080_000, 8
GAP, SECONDS = 0.01, 120
CHEAP_SPREAD = 300  # a shift of at most these minutes costs 1, and a longer one 2
_BATCH = 200_000


def write(file: Path, rows: int = ROWS, columns: int = COLUMNS, depots: int = DEPOTS) -> None:
    """The rows are a random choice of the tasks that the first shifts reach. The other tasks are only ridden."""
    with tempfile.TemporaryDirectory() as folder:
        scaling.write_ring(Path(folder), depots)
        problem = scf.crew.read(folder)
    chance, batch = np.random.default_rng(0), min(columns, _BATCH)
    _, spreads, shifts = random_shifts.draw(problem, batch, chance)
    row_of = np.zeros(len(problem.tasks) + 1, np.int64)  # counted from 1; the last entry is for NONE
    row_of[np.sort(chance.choice(np.setdiff1d(shifts, [NONE]), rows, replace=False))] = np.arange(1, rows + 1)
    costs: dict[tuple[int, ...], int] = {}
    while len(costs) < columns:
        for spread, covered in zip(spreads.tolist(), np.sort(row_of[shifts]).tolist(), strict=True):
            if (column := tuple(filter(None, covered))) and len(costs) < columns:
                costs.setdefault(column, 1 if spread <= CHEAP_SPREAD else 2)
        _, spreads, shifts = random_shifts.draw(problem, batch, chance)
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as draft, draft.open("w") as text:
        print(rows, columns, file=text)
        text.writelines(f"{cost} {len(column)} {' '.join(map(str, column))}\n" for column, cost in costs.items())


def run(options: argparse.Namespace) -> None:
    if not FILE.exists():
        write(FILE)
    job = Job(Case("rail", FILE, best=math.nan), OURS, options.time_limit or SECONDS, GAP)
    result = store.obtain(SUITE, job, again=options.again)
    objective, bound = result.objective, result.bound
    header = ["Rows", "Columns", "Value", "Bound", "Gap", "Seconds", "GB", "Goal"]
    row = (
        *map(wording.number, (ROWS, COLUMNS, objective, bound)),
        "-" if objective is None or bound is None else f"{1 - bound / objective:.2%}",
        wording.seconds(result.seconds),
        f"{result.gigabytes:.2f}",
        verdict(f"a proven {GAP:.0%} in {job.seconds:g} s", result.seconds_to_gap(GAP) is not None),
    )
    stop_if_we_are_wrong([result])
    if options.time_limit:
        show(header, [row])
    else:
        publish(SUITE, header, [row])
