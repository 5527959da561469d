"""Warm starts: a relaxation after one cost has changed, from nothing and from the earlier result."""

import csv
import functools
import itertools
import shutil
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

import scfsolver as scf
from crews import CREW
from harness import DATA, Row, publish

# Whether the edge carries flow, and what its cost changes by. A vehicle costs 10,000.
EDGE_CHANGES = [(True, 50), (True, -100), (True, 100_000), (False, -500), (False, -3000)]
# A row of groups.csv, its column, and the factor on that.
GROUP_CHANGES = [(0, "shift_cost", 1.02), (1, "minute_cost", 1.05), (0, "shift_cost", 1.2), (1, "shift_cost", 0.9)]


def compared(name: str, change: str, solve: Callable[..., Any], earlier: Any) -> Row:
    results, seconds = [], []
    for initial in (None, earlier):
        started = time.process_time()
        results.append(solve(relax=True, threads=1, initial=initial))
        seconds.append(time.process_time() - started)
    if max(result.bound for result in results) > min(result.objective for result in results) * (1 + 1e-9):
        sys.exit(f"{name}, {change}: a bound lies above a solution")
    roots = [own * result.stats.root_seconds / result.seconds for own, result in zip(seconds, results, strict=True)]
    cold, warm = (f"{own:.2f} ({result.stats.root_rounds})" for own, result in zip(seconds, results, strict=True))
    return name, change, cold, warm, f"{seconds[1] / seconds[0]:.0%}", f"{roots[1] / roots[0]:.0%}"


def edges(name: str) -> Iterator[Row]:
    instance, random = scf.read(DATA / "mdvsp" / f"{name}.inp.gz", "mdvsp"), np.random.default_rng(0)
    earlier = scf.solve(instance, relax=True, threads=1)
    for used, change in EDGE_CHANGES:
        cost = instance.cost.copy()
        cost[random.choice(np.flatnonzero(((earlier.flow() > 0) == used) & (cost > 0) & (cost < 2000)))] += change
        solve = functools.partial(scf.solve, instance.replace(cost=cost))
        yield compared(name, f"{'A used' if used else 'An unused'} edge, {change:+,}", solve, earlier)


def groups(name: str) -> Iterator[Row]:
    earlier = scf.crew.solve(scf.crew.read(CREW / name), relax=True, threads=1)
    for place, column, factor in GROUP_CHANGES:
        with tempfile.TemporaryDirectory() as scratch:
            table = Path(shutil.copytree(CREW / name, Path(scratch, name), copy_function=shutil.copyfile), "groups.csv")
            rows = list(csv.DictReader(table.read_text().splitlines()))
            rows[place][column] = f"{float(rows[place][column]) * factor:g}"
            with table.open("w", newline="") as file:
                csv.writer(file).writerows([rows[0], *(row.values() for row in rows)])
            solve = functools.partial(scf.crew.solve, scf.crew.read(table.parent))
        yield compared(name, f"A group's `{column}`, {factor - 1:+.0%}", solve, earlier)


def run() -> None:
    header = ["Instance", "Change", "Cold: seconds (rounds)", "Warm: seconds (rounds)", "Share", "Share of the root"]
    publish("warm", header, itertools.chain(edges("m4n500s0"), groups("depot-784"), groups("depot-2096")))
