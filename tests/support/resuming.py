"""Problems for the tests of checkpoints, and looking into a checkpoint."""

import shutil
import tempfile
import warnings
from pathlib import Path

import numpy as np

import scfsolver as scf
from support import agreements
from support.railways import RULES, group, task


def solve(problem, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scf.crew.UncoveredWarning)
        return (scf.crew.solve if isinstance(problem, scf.crew.Problem) else scf.solve)(problem, threads=1, **options)


def held(problem, path, **options):
    """The result that a checkpoint gives without any solving. The file stays as it is."""
    with tempfile.TemporaryDirectory() as scratch:
        return solve(problem, checkpoint=shutil.copy(path, Path(scratch, "copy")), time_limit=0, **options)


def tours(graph):
    start = 360 + np.arange(14) * 37 % 400
    end = start + 50 + np.arange(14) * 11 % 40
    generator = scf.Generator(len(start))
    spread = generator.add_resource("spread", limit=330, use=end - start)
    tail, head = scf.connections(start, end, min_gap=5, max_gap=120)
    generator.add_starts(cost=500)
    generator.add_transitions(tail, head, use={spread: start[head] - end[tail]})
    generator.add_ends(cost=np.maximum(spread, 250))
    return generator.build(graph=graph)


def ring_cover():
    """Its relaxation is fractional."""
    elements, subsets = np.ogrid[:17, :51]
    return scf.models.set_cover((elements - subsets) * (1 + subsets // 17) % 17 < 3, 20 + np.arange(51) * 7 % 5)


def shuttle():
    """No shift can drive its last task."""
    tasks = [task(f"T{i}", "AB"[i % 2], 300 + 35 * i, "BA"[i % 2], 330 + 35 * i, "V") for i in range(12)]
    tasks += [task(f"U{i}", "AB"[i % 2], 310 + 50 * i, "BA"[i % 2], 345 + 50 * i) for i in range(8)]
    tasks.append(task("X", "A", 400, "B", 430, skill="steam"))
    groups = [
        group(max_shifts=9, max_average_work=300),
        group("H", "B", shift_cost=120, max_shifts=2, max_average_work=None),
    ]
    return scf.crew.Problem(tasks, groups, RULES | {"ride_cost": 0.5})


def crew_problem(seed):
    rules = [{}, {"ride_cost": 0.3}, {"uncovered_cost": 160}, {"rides": "none", "uncovered_cost": 400}][seed % 4]
    return agreements.random_problem(seed, rules, first={"max_shifts": 3}, columns={"drivers": [1, 1, 1, 2]})
