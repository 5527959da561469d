"""A solve that a user's code ends keeps its best result, and options of other types work or are refused."""

import datetime
import decimal
import sys

import numpy as np
import pytest

import scfsolver as scf
from support.covers import random_cover
from support.railways import RULES, group, task

RAILWAY = scf.crew.Problem([task("out", "A", 0, "B", 30), task("back", "B", 40, "A", 70)], [group()], RULES)
FLOW = scf.Instance([1, -1], [0], [1], [4])


def fail(*_):
    raise ZeroDivisionError


def fail_at_a_solution(event):
    if event.objective is not None:
        fail()


class FailingConnector:
    name, open = "failing", fail


@pytest.mark.parametrize(
    "module",
    [{"callback": fail_at_a_solution}, {"fixing": fail}, {"pricer": fail}, {"pool": fail}, {"lp": FailingConnector()}],
    ids=lambda module: next(iter(module)),
)
def test_the_best_so_far_outlasts_an_exception(module):
    instance = random_cover(1)
    start = scf.solve(instance, callback=lambda event: event.objective is None or event.stop())
    with pytest.raises(ZeroDivisionError) as caught:
        scf.solve(instance, initial=start, **module)
    best = scf.last_result()
    assert caught.traceback[-1].name == "fail"
    assert (best is not start, best.objective <= start.objective, scf.check(instance, best).ok) == (True, True, True)
    assert "ZeroDivisionError" in best.warnings[-1]


def test_the_best_so_far_outlasts_an_answer_that_the_solver_refuses():
    instance = random_cover(1)
    start = scf.solve(instance, callback=lambda event: event.objective is None or event.stop())
    with pytest.raises(scf.InputError, match="there is no edge"):
        scf.solve(instance, initial=start, pricer=lambda _: ([[10**6]], False))
    best = scf.last_result()
    assert (best is not start, best.objective, scf.check(instance, best).ok) == (True, start.objective, True)


def test_a_crew_plan_outlasts_an_exit():
    scf.solve(FLOW)
    with pytest.raises(SystemExit):
        scf.crew.solve(RAILWAY, callback=lambda event: event.objective is None or sys.exit())
    assert scf.last_result().shifts[0].tasks == ("out", "back")


def test_a_result_outlasts_a_warning_that_is_an_error():
    scf.crew.solve(RAILWAY)
    with pytest.raises(scf.InputWarning, match="for 1% give"):
        scf.solve(FLOW, gap=1)
    assert scf.last_result().objective == 4


def test_progress_needs_no_standard_error(monkeypatch, capsys):
    monkeypatch.setattr(sys, "stderr", None)
    assert scf.solve(random_cover(1), progress=True, callback=lambda _: None).status == "optimal"
    assert capsys.readouterr().out == ""


def test_options_of_other_types_work_as_meant():
    for limit in (datetime.timedelta(minutes=1), np.timedelta64(1, "m"), np.array(60), decimal.Decimal(60), np.inf):
        result = scf.solve(FLOW, time_limit=limit, checkpoint_interval=limit, threads=1.0, seed=2.0, relax=np.True_)
        assert (result.objective, result.relaxed, result.stats.workers) == (4, True, 1)
    assert scf.solve(FLOW, time_limit=datetime.timedelta()).stop_reason == "time_limit"


@pytest.mark.parametrize(
    ("name", "values"),
    [
        ("relax", ["false", 2, [], np.ones(2)]),
        ("progress", ["no"]),
        ("time_limit", ["60", np.ones(2), 10**400, -datetime.timedelta(1), np.nan]),
        ("gap", [5, "1%", np.inf]),
        ("threads", [1.5, np.inf, True]),
        ("checkpoint", [b"run", "a\0b"]),
        ("write_master", [True, 3, ""]),
        ("merge", ["no", None]),
        ("graph", [None, ["stored"]]),
    ],
)
def test_other_options_are_refused_by_name(name, values):
    solve, problem = (scf.crew.solve, RAILWAY) if name in ("merge", "graph") else (scf.solve, FLOW)
    for value in values:
        with pytest.raises(scf.InputError, match=name):
            solve(problem, **{name: value})


def test_wrong_types_for_plans_are_refused(tmp_path):
    plan = scf.crew.solve(RAILWAY)
    for attempt in (
        lambda: scf.crew.write(RAILWAY, plan, None),
        lambda: scf.crew.write(RAILWAY, plan, ""),
        lambda: scf.crew.write(RAILWAY, plan.to_dict() | {"seconds": np.ones(2)}, tmp_path),
        lambda: scf.crew.compare(plan, "a\0b"),
        lambda: scf.crew.compare(plan, plan, problem="railway"),
        lambda: scf.check(FLOW, plan),
    ):
        with pytest.raises(scf.InputError):
            attempt()
    assert list(tmp_path.iterdir()) == []
