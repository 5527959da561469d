"""Each rule that an agreement may add, in the solver and in the checker, against brute force."""

import dataclasses
import functools
import random

import pytest

import scfsolver as scf
from scfsolver.crew._check import replay
from scfsolver.crew._stored import StoredShift
from support.agreements import Judge, all_shifts, brute_force, random_problem
from support.railways import RULES, group, task

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.crew.UncoveredWarning")

SEEDS = range(5)
TOTALS = [{"work_over": 100, "total": 25}, {"work_over": 150, "total": 50}]
NIGHT = {"night": ["23:00", "05:00"], "max_night_spread": 130}
CASES = {
    "max_driving": {"rules": {"max_driving": 70}},
    "max_work": {"rules": {"max_work": 140}},
    "min_spread": {"rules": {"min_spread": 130}},
    "break_totals": {"rules": {"break_totals": TOTALS}},
    "max_unpaid": {"rules": {"max_unpaid": 40}},
    "min_paid": {"rules": {"min_paid": 170}},
    "max_night_spread": {"rules": NIGHT},
    "a night that begins during shifts": {"rules": NIGHT | {"night": ["07:00", "07:30"]}},
    "change_cost": {"rules": {"change_cost": 35}},
    "ride_cost": {"rules": {"ride_cost": 0.7, "max_driving": 90}, "columns": {"drivers": [0, 1, 1]}},
    "ride_cost for surplus drivers": {"rules": {"ride_cost": 0.7}, "columns": {"drivers": [1, 1, 2]}},
    "uncovered_cost": {"rules": {"uncovered_cost": 110}},
    "uncovered_cost without rides": {"rules": {"uncovered_cost": 130, "rides": "none"}, "columns": {"drivers": [1, 2]}},
    "group": {"rules": {"group": {"G2": {"max_spread": 150, "sign_on": 0, "ride_cost": 2, "min_break": 40}}}},
    "a group without rides": {"rules": {"group": {"G1": {"rides": "none"}}}, "columns": {"drivers": [1, 1, 2]}},
    "station": {
        "rules": {"station": {"A": {"min_transfer": 28, "sign_on": 25}, "B": {"min_transfer": 0, "sign_off": 0}}}
    },
    "min_shifts": {"second": {"min_shifts": 4}},
    "max_average_work": {"first": {"max_average_work": 120.5}, "second": {"max_average_work": 110}},
    "drivers": {"columns": {"drivers": [0, 1, 2]}},
    "rideable": {"columns": {"rideable": [True, False], "drivers": [1, 1, 2]}},
    "travel": {"travel": True},
    "everything": {
        "rules": NIGHT
        | {"max_driving": 110, "max_work": 190, "min_spread": 60, "break_totals": TOTALS[1:], "max_unpaid": 30}
        | {"min_paid": 120, "change_cost": 5, "ride_cost": 0.1, "uncovered_cost": 400},
        "first": {"max_average_work": 140, "min_shifts": 1},
        "columns": {"drivers": [0, 1, 1, 1, 2], "rideable": [True, True, False]},
        "travel": True,
    },
}
STORABLE = [
    name
    for name, case in CASES.items()
    if not {"min_spread", "break_totals", "max_unpaid", "min_paid"} & {*case.get("rules", ())}
]


def replayed(problem, shift):
    return replay(problem, [StoredShift.from_json(shift, 1, "plan")], "plan")[0]


@functools.cache
def solved_by_force(name, seed):
    problem = random_problem(seed, **CASES.get(name, {}))
    return problem, *brute_force(problem)


@pytest.mark.parametrize(
    ("name", "graph"), [(name, "implicit") for name in CASES] + [(name, "stored") for name in STORABLE]
)
def test_the_optimum_equals_brute_force(name, graph):
    changed = 0
    for seed in SEEDS:
        problem, impossible, optimum = solved_by_force(name, seed)
        plan = scf.crew.solve(problem, gap=1e-9, graph=graph, threads=1, time_limit=60)
        assert {entry.task for entry in plan.uncovered if entry.reason != "too_costly"} == impossible
        if optimum is None:
            assert plan.status == "infeasible"
        else:
            assert (plan.status, plan.objective, plan.bound) == (
                "optimal",
                pytest.approx(optimum),
                pytest.approx(optimum),
            )
            assert scf.check(problem, plan)
            relaxed = scf.crew.solve(problem, gap=1e-9, graph=graph, threads=1, relax=True)
            assert scf.check(problem, relaxed)
            assert relaxed.objective == pytest.approx(relaxed.bound)
            assert relaxed.objective <= optimum + 1e-6
        changed += optimum != pytest.approx(solved_by_force("base", seed)[2])
    assert changed, "the rule never mattered"


@pytest.mark.parametrize("name", CASES)
def test_the_checker_judges_each_shift_as_brute_force_does(name):
    """The shifts are those that a lenient agreement allows, so that many break this one."""
    problem, draw = solved_by_force(name, 1)[0], random.Random(0)
    tasks = {leg.name: leg for leg in problem.tasks}
    lenient = all_shifts(random_problem(1, {"max_spread": 400}, columns=CASES[name].get("columns"), travel=True))
    for crew, legs, rides, *_ in draw.sample(lenient, min(40, len(lenient))):
        names = [leg.name for leg in legs]
        shift = {"group": crew.name, "tasks": names, "rides": [n for n, own in zip(names, rides, strict=True) if own]}
        crew = next(own for own in problem.groups if own.name == crew.name)
        priced = Judge(problem, crew).price([tasks[n] for n in names], rides)
        faults = scf.check(problem, {"shifts": [shift], "uncovered": []}).violations
        assert any(fault.startswith("shift") for fault in faults) == (priced is None)
        if priced:
            (full,) = replayed(problem, shift)
            assert (full.cost, full.work) == (pytest.approx(priced[0]), priced[1].measure("work"))
            assert sum(part.end - part.start for part in full.activities) == full.spread


@pytest.mark.parametrize(
    "name",
    ["max_driving", "max_work", "min_spread", "break_totals", "max_night_spread", "min_shifts", "max_average_work"],
)
def test_check_names_the_rule_that_a_plan_for_the_base_rules_breaks(name):
    plans = [scf.crew.solve(solved_by_force("base", seed)[0], threads=1) for seed in SEEDS]
    reports = [scf.check(solved_by_force(name, seed)[0], plans[seed]) for seed in SEEDS]
    assert any(name in fault for report in reports for fault in report.violations)


@pytest.mark.parametrize("name", ["base", "ride_cost for surplus drivers", "max_average_work", "everything"])
def test_locked_shifts_stay_and_the_rest_is_optimal(name):
    for seed in SEEDS[:3]:
        problem = solved_by_force(name, seed)[0]
        crew, legs, rides, *_ = random.Random(seed).choice(
            [s for s in all_shifts(problem) if all(leg.drivers or own for leg, own in zip(*s[1:3], strict=True))]
        )
        names = [leg.name for leg in legs]
        given = {"id": "S2", "group": crew.name, "tasks": names, "locked": True}
        locked = replayed(problem, given | {"rides": [n for n, own in zip(names, rides, strict=True) if own]})
        plan, optimum = scf.crew.solve(problem, initial=locked, gap=1e-9, threads=1), brute_force(problem, locked)[1]
        assert plan.objective == (None if optimum is None else pytest.approx(optimum))
        if optimum is not None:
            assert (plan.status, plan.shifts[0]) == ("optimal", locked[0])
            assert len({shift.id for shift in plan.shifts}) == len(plan.shifts)
            assert scf.check(problem, plan)


def test_a_lock_on_the_only_way_to_a_task_is_a_conflict_and_no_excuse():
    tasks = [task("out", "A", 300, "B", 330), task("first", "B", 340, "A", 370), task("second", "B", 345, "A", 375)]
    locked = [{"group": "G", "tasks": ["out", "first"], "locked": True}]
    plan = scf.crew.solve(scf.crew.Problem(tasks, [group()], RULES | {"rides": "none"}), initial=locked)
    assert (plan.status, plan.uncovered) == ("infeasible", ())
    plan = scf.crew.solve(
        scf.crew.Problem(tasks, [group()], RULES | {"rides": "none", "uncovered_cost": 7}), initial=locked
    )
    assert (plan.objective, [entry.reason for entry in plan.uncovered]) == (192, ["too_costly"])


def test_a_locked_shift_that_is_no_longer_legal_is_named():
    plan = scf.crew.solve(solved_by_force("base", 0)[0])
    locked = [dataclasses.replace(shift, locked=True) for shift in plan.shifts]
    with pytest.raises(scf.InputError, match=r"locked shifts cannot be kept: shift S\d drives .* max_driving"):
        scf.crew.solve(solved_by_force("max_driving", 0)[0], initial=locked)
    with pytest.raises(scf.InputError, match="has 2 drivers"):
        scf.crew.solve(solved_by_force("base", 0)[0], initial=[*locked, dataclasses.replace(locked[0], id="again")])


@pytest.mark.parametrize("name", ["max_driving", "change_cost", "uncovered_cost without rides", "everything"])
def test_an_earlier_plan_is_the_first_solution(name):
    problem = solved_by_force(name, 2)[0]
    plan = scf.crew.solve(problem, gap=1e-9)
    assert scf.crew.solve(problem, initial=plan).history[0].objective == pytest.approx(plan.objective)


def test_a_rule_sees_true_values_and_can_freeze_a_missing_driver():
    problem = random_problem(23, {"uncovered_cost": 150, "ride_cost": 0.5, "max_driving": 70})
    seen = []

    def freeze_all(step):
        seen.append((step.estimate, {path.group for path in step.paths}))
        step.freeze(paths=list(step.paths))

    assert scf.crew.solve(problem, gap=1e-9, fixing=freeze_all).objective == pytest.approx(brute_force(problem)[1])
    assert seen[0][0] == pytest.approx(scf.crew.solve(problem, gap=1e-9, relax=True).objective)
    assert None in seen[0][1]


def test_rules_that_judge_a_whole_shift_refuse_a_stored_graph():
    for options in ({"graph": "stored"}, {"merge": False}, {"method": "compact"}):
        with pytest.raises(scf.InputError, match="need an implicit graph"):
            scf.crew.solve(solved_by_force("min_paid", 0)[0], **options)


def test_an_edited_plan_need_not_list_the_impossible_tasks():
    problem = next(case[0] for seed in SEEDS if (case := solved_by_force("max_night_spread", seed))[1] and case[2])
    shifts = scf.crew.solve(problem).to_dict()["shifts"]
    assert scf.check(problem, {"shifts": shifts})
    assert "has 0 drivers" in scf.check(problem, {"shifts": shifts[1:]}).violations[0]
