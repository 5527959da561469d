"""Stand-ins for the paper's rail2536, which is not available: covers of its shape, made of crew shifts."""

import argparse
import itertools
import math
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np

import scaling
import scfsolver as scf
from harness import GOAL, Row, publish, show, verdict
from race import store, wording
from race.cases import Case
from race.job import OURS, Job
from race.launch import stop_if_we_are_wrong
from race.model import NONE
from race.problems import Indices
from race.shifts import Railway, Shifts
from scfsolver._files import replacing

SUITE = "stand-in"
VERSION = 1  # of the files; raise it when a generator changes
ROWS, COLUMNS, DEPOTS = 2536, 1_080_000, 8
GAP, SECONDS = 0.01, 120
CHEAP_SPREAD = 300  # a shift of at most these minutes costs 1, and a longer one 2
_BATCH = 200_000

Costs = dict[tuple[int, ...], int]
Maker = Callable[[Railway, int, int], Costs]


def _choose_rows(railway: Railway, shifts: Shifts, rows: int, chance: np.random.Generator) -> Indices:
    """Number a random choice of the tasks that some shifts reach, from 1. The others are only ridden, and get 0."""
    row_of = np.zeros(len(railway.arrival) + 1, np.int64)  # the last entry is for NONE
    row_of[np.sort(chance.choice(np.setdiff1d(shifts.tasks, [NONE]), rows, replace=False))] = np.arange(1, rows + 1)
    return row_of


def _add(costs: Costs, shifts: Shifts, row_of: Indices) -> None:
    for spread, covered in zip(shifts.spread.tolist(), np.sort(row_of[shifts.tasks]).tolist(), strict=True):
        if column := tuple(filter(None, covered)):
            costs.setdefault(column, 1 if spread <= CHEAP_SPREAD else 2)


def drawn(railway: Railway, rows: int, columns: int) -> Costs:
    """Distinct random shifts, which are a tiny part of the legal ones."""
    chance, batch = np.random.default_rng(0), min(columns, _BATCH)
    shifts = railway.draw(batch, chance)
    row_of = _choose_rows(railway, shifts, rows, chance)
    costs: Costs = {}
    _add(costs, shifts, row_of)
    while len(costs) < columns:
        _add(costs, railway.draw(batch, chance), row_of)
    return dict(itertools.islice(costs.items(), columns))


def listed(railway: Railway, rows: int, columns: int) -> Costs:
    """All shifts up to the shortest wait that gives enough. The surplus is dropped at random."""
    chance = np.random.default_rng(0)
    for patience in range(railway.rules["max_wait"]):
        if len((shifts := railway.listed(patience)).group) >= columns:
            costs: Costs = {}
            _add(costs, shifts, _choose_rows(railway, shifts, rows, chance))
            if len(costs) >= columns:
                return dict(itertools.compress(costs.items(), chance.permutation(len(costs)) < columns))
    raise ValueError(f"the railway has fewer than {columns} shifts")


def write(file: Path, make: Maker, rows: int = ROWS, columns: int = COLUMNS, depots: int = DEPOTS) -> None:
    with tempfile.TemporaryDirectory() as folder:
        scaling.write_ring(Path(folder), depots)
        costs = make(Railway(scf.crew.read(folder)), rows, columns)
    file.parent.mkdir(parents=True, exist_ok=True)
    with replacing(file) as draft, draft.open("w") as text:
        print(rows, columns, file=text)
        text.writelines(f"{cost} {len(column)} {' '.join(map(str, column))}\n" for column, cost in costs.items())


def run(options: argparse.Namespace) -> None:
    def rows() -> Iterator[Row]:
        for make in (drawn, listed):
            if not (file := store.FOLDER / f"{make.__name__}-{VERSION}.txt").exists():
                write(file, make)
            job = Job(Case("rail", file, best=math.nan), OURS, options.time_limit or SECONDS, GAP)
            result = store.obtain(SUITE, job, again=options.again)
            stop_if_we_are_wrong([result])
            objective, bound = result.objective, result.bound
            yield (
                make.__name__,
                *map(wording.number, (ROWS, COLUMNS, objective, bound)),
                "-" if objective is None or bound is None else f"{1 - bound / objective:.2%}",
                wording.seconds(result.seconds),
                f"{result.gigabytes:.2f}",
                verdict(f"a proven {GAP:.0%} in {job.seconds:g} s", result.seconds_to_gap(GAP) is not None),
            )

    header = ["Shifts", "Rows", "Columns", "Value", "Bound", "Gap", "Seconds", "GB", GOAL]
    if options.time_limit:
        show(header, rows())
    else:
        publish(SUITE, header, rows())
