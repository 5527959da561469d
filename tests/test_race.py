"""The race's models, checkers and verdicts, on tiny instances in each benchmark format."""

import dataclasses
import importlib.util
import math

import numpy as np
import pytest

import scaling
import scfsolver as scf
from race import stand_in, store, verdicts, versus
from race.cases import Case
from race.checkers import WrongAnswer, value_of
from race.job import OURS, Job
from race.launch import fault_of, launch
from race.run import Run
from race.shifts import Railway
from support import railways

RULES = "".join(f"{key} = {value!r}\n" for key, value in railways.RULES.items())
TASKS = """task,vehicle,from,departure,to,arrival
out,,A,6:00,B,6:30
early,,B,6:40,A,7:10
late,,B,7:00,A,7:30
"""
# Each file, its optimum, an answer that has it, and answers that break one rule each.
TINY = {
    "rail": ("3 4  2 2 1 2  2 2 2 3  2 2 1 3  5 3 1 2 3", 4, {"selected": [0, 1]}, [[0], [0, 1, 1], [0, 1, 4]]),
    "scp": ("3 4  2 2 2 5  3 1 3 4  3 1 2 4  3 2 3 4", 4, {"selected": [0, 1]}, [[2]]),
    "spp": ("3 4  2 2 1 2  2 2 2 3  2 2 1 3  5 3 1 2 3", 5, {"selected": [3]}, [[0, 1]]),
    "knapsack": ("3 10\n9 6\n5 5\n6 5\n", 11, {"selected": [1, 2]}, [[0, 1], [2, 2]]),
    "csp": (
        "4 35  0 10  10 20  20 30  30 40  1 2 1  2 3 5  3 4 7  2 4 1  1 3 9",
        6,
        {"paths": [[0, 1, 2], [3]]},
        [[[0, 1, 3], [2]], [[0, 1], [2], [3]], [[1, 0], [2, 3]], [[0, 1], [2]]],
    ),
    "mdvsp": (
        "2 3  1 1  -1 -1 1 1 1  -1 -1 9 8 9  5 1 -1 -1 0  5 2 -1 -1 3  4 1 -1 -1 -1",
        15,
        {"paths": [[0, 2], [1]], "depots": [0, 1]},
        [[[2, 0], [1]], [[0], [1]], {"depots": [0, 0]}],
    ),
    "mcf": (
        "3 3 2  1 2 1 5  2 3 1 5  1 3 4 9  1 3 4  2 3 2.5",
        13.5,
        {"paths": [[0, 1], [2], [1]], "origins": [0, 0, 1], "amounts": [2.5, 1.5, 2.5]},
        [[[0], [2], [1]], {"amounts": [4, 0, 2.5]}],
    ),
    "binpack": ("6 10  4 4 3 3 3 3", 2, {"paths": [[0, 2, 3], [1, 4, 5]]}, [[[0, 1, 2], [3, 4, 5]], [[0, 2, 3]]]),
    "dimacs": ("p min 2 2\nn 1 3\nn 2 -3\na 1 2 0 2 1\na 1 2 0 9 4\n", 6, {"flows": [2, 1]}, [[3, 0], [2, 0]]),
    "crew": (
        None,
        390,
        {
            "shifts": [
                {"group": "G", "tasks": ["out", "early"], "rides": []},
                {"group": "G", "tasks": ["out", "late"], "rides": ["out"]},
            ]
        },
        [[{"group": "G", "tasks": ["out", "early"]}, {"group": "G", "tasks": ["late"]}]],
    ),
}


def tiny(family, folder):
    text, optimum, _, _ = TINY[family]
    if family == "crew":
        (folder / "tasks.csv").write_text(TASKS)
        (folder / "groups.csv").write_text("group,depot,skills,shift_cost,minute_cost\nG,A,,100,1\n")
        (folder / "rules.toml").write_text(RULES)
        return Case(family, folder, optimum, optimum)
    (folder / family).write_text(text)
    return Case(family, folder / family, optimum, optimum, 2 if family == "csp" else None)


@pytest.mark.parametrize("family", [family for family in TINY if family != "dimacs"])
def test_every_installed_solver_proves_the_optimum(family, tmp_path):
    case = tiny(family, tmp_path)
    for job in versus.jobs_for(case):
        if job.solver == OURS or importlib.util.find_spec(store.PACKAGES[job.solver]):
            run = launch(job)
            assert (job.solver, run.remark, run.closed) == (job.solver, "", True)
            assert run.objective == pytest.approx(case.best)


@pytest.mark.parametrize("family", TINY)
def test_checkers_value_a_solution_and_refuse_wrong_ones(family, tmp_path):
    case, (_, optimum, answer, wrong) = tiny(family, tmp_path), TINY[family]
    assert value_of(case, answer) == optimum
    for change in wrong:
        with pytest.raises(WrongAnswer):
            value_of(case, answer | (change if isinstance(change, dict) else {next(iter(answer)): change}))


def run_of(case, solver, *history, started=0):
    facts = {"seconds": history[-1][0], "build_seconds": 0, "gigabytes": 0, "closed": False}
    return Run(job=Job(case, solver, 60, case.gap), started=started, history=list(history), **facts)


def test_false_claims_are_faults(tmp_path):
    case, answer = tiny("rail", tmp_path), {"selected": [3]}
    assert fault_of(run_of(case, "scip", (1, 5, 4)), 5, answer) == ""
    assert "excludes the best known" in fault_of(run_of(case, "scip", (1, 5, 5)), 5, answer)
    assert "worth 5, not 4" in fault_of(run_of(case, "scip", (1, 4, 4)), 4, answer)
    assert "without a solution" in fault_of(run_of(case, "scip", (1, 4, 4)), 4, None)


@pytest.mark.parametrize(
    ("ours", "peer", "ratio", "verdict"),
    [
        (2, 20, "10.0", verdicts.MET),
        (10, 20, "2.0", verdicts.MISSED),
        (0.1, 4, "40.0", "not counted: the peer needs under 5 s"),
        (2, 70, "over 30.0", verdicts.MET),
        (20, 70, "over 3.0", "open: no peer gets there"),
        (70, 20, "", verdicts.MISSED),
    ],
)
def test_speed_verdicts(ours, peer, ratio, verdict, tmp_path):
    case = tiny("rail", tmp_path)
    heat = {solver: run_of(case, solver, (0.01, 5, 3), (at, 4, 4)) for solver, at in [(OURS, ours), ("scip", peer)]}
    heat["highs"] = dataclasses.replace(run_of(case, "highs", (6, 4, 4)), fault="a row is not covered")
    assert verdicts.sooner(heat, verdicts.SPEEDS["rail"])[2:] == (ratio, verdict)


def test_a_run_is_kept_until_its_solver_changes(tmp_path, monkeypatch):
    monkeypatch.setattr(store, "FOLDER", tmp_path)
    job = Job(tiny("knapsack", tmp_path), OURS, 60, 1e-6)
    assert store.obtain("race", job, again=False) == store.recall("race", job)
    assert store.recall("race", dataclasses.replace(job, gap=0.1)) is None
    monkeypatch.setattr(store, "version", lambda solver: "another")
    assert store.recall("race", job) is None


@pytest.mark.parametrize("make", [stand_in.drawn, stand_in.listed])
def test_a_stand_in_is_a_cover_by_legal_shifts(tmp_path, make):
    scaling.write_ring(tmp_path, 3)
    problem = scf.crew.read(tmp_path)
    railway, chance = Railway(problem), np.random.default_rng(1)
    groups, spreads, shifts = railway.listed(8) if make is stand_in.listed else railway.draw(300, chance)
    assert len(shifts) > 100
    for group, spread, shift in zip(groups, spreads, shifts, strict=True):
        crew, legs = problem.groups[group], [problem.tasks[task] for task in shift if task >= 0]
        assert railways.is_legal(problem, crew, legs)
        assert railways.cost(problem, crew, legs) == crew.shift_cost + spread
    stand_in.write(tmp_path / "cover", make, rows=100, columns=1000, depots=3)
    assert math.isfinite(scf.solve(scf.read(tmp_path / "cover", "rail"), relax=True, gap=0.1).objective)
