"""The five tables and re-planning, against a listing of every shift."""

import dataclasses
import warnings

import pytest

import scfsolver as scf
from support import rough_tables
from support.agreements import brute_force
from support.railways import RULES, group, task
from support.random_tables import judge, random_agreement

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")


def test_random_agreements_reach_the_optimum_under_valid_bounds():
    kinds = [judge(seed) for seed in range(60)]
    assert kinds.count("complete") >= 25
    assert {"incomplete", "infeasible"} <= set(kinds)


def solvable(seed):
    tables, rules = random_agreement(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return tables, rules, scf.crew.solve(scf.crew.Problem(**tables, rules=rules), gap=0.2, threads=1)
        except scf.InputError:
            return tables, rules, None


def test_replanning_minimises_the_charged_sum_and_bounds_every_plan():
    kept = changed = 0
    for seed in range(100, 150):
        tables, rules, before = solvable(seed)
        if before is None or not before.shifts:
            continue
        tables["tasks"] = tables["tasks"][2:] if seed % 2 else tables["tasks"]
        tables["groups"] = [tables["groups"][0] | {"shift_cost": 900}, tables["groups"][1]]
        old = [dataclasses.replace(shift, id=f"old {shift.id}") for shift in before.shifts]
        problem, cost = scf.crew.Problem(**tables, rules=rules), [40, 700][seed // 2 % 2]
        plan = scf.crew.solve(problem, initial=old, replan_cost=cost, gap=0, threads=1)
        charged = brute_force(problem, rules=rules, previous=old, replan_cost=cost)[1]
        if charged is None:
            assert plan.status == "infeasible"
            continue
        assert (plan.replan.status, plan.replan.objective) == ("optimal", pytest.approx(charged)), seed
        assert plan.objective == pytest.approx(charged - cost * plan.replan.changed)
        assert plan.bound <= brute_force(problem, rules=rules)[1] + 1e-6
        names = {shift.id: (shift.group, shift.tasks, shift.rides) for shift in old}
        survivors = [shift for shift in plan.shifts if shift.id in names]
        assert [names[shift.id] for shift in survivors] == [(s.group, s.tasks, s.rides) for s in survivors]
        assert len(survivors) == plan.replan.kept
        kept, changed = kept + plan.replan.kept, changed + plan.replan.changed
    assert kept >= 20
    assert changed >= 5


def test_keys_and_the_same_rules_as_tables_build_one_graph():
    tables, _ = random_agreement(1)
    base = {"sign_on": 10, "sign_off": 5, "min_transfer": 6, "min_break": 20, "max_wait": 60}
    base |= {"break_stations": "all", "rides": "any", "max_spread": 400}
    keys = base | {"max_spread": 300, "max_stretch": 150, "max_driving": 120}
    written = base | {"max_stretch": 400, "clock": [{"of": "work", "max": 150, "reset": [[20]]}]}
    written |= {"limit": [{"of": "spread", "max": 300}, {"of": "driving", "max": 120}]}
    plans = [scf.crew.solve(scf.crew.Problem(**tables, rules=rules), gap=0) for rules in (keys, written)]
    assert len({(plan.objective, plan.stats.graph, plan.stats.edges) for plan in plans}) == 1


def test_rough_days_reach_the_optimum_when_relaxed_stored_locked_or_replanned():
    kinds = [rough_tables.judge(seed) for seed in range(32)]
    assert {"relaxed", "stored", "locked", "replanned"} <= set(kinds)


def test_a_condition_on_the_start_does_not_change_why_a_task_is_uncovered():
    tasks = [task("a", "A", 100, "B", 200), task("b", "B", 260, "C", 360), task("c", "C", 420, "A", 520)]
    early = {"of": "spread", "rate": 0.1, "when": {"start": [0, 120]}}
    rules = RULES | {"max_stretch": 500, "max_spread": 250, "pay": [early]}
    plan = scf.crew.solve(scf.crew.Problem(tasks, [group()], rules))
    assert [entry.reason for entry in plan.uncovered] == ["max_spread"] * 3


def test_a_limit_on_early_shifts_is_not_said_to_stop_every_shift():
    tasks = [task("a", "A", 100, "B", 200), task("b", "A", 150, "B", 200), task("c", "B", 210, "A", 300)]
    early = {"name": "early", "of": "spread", "max": 120, "when": {"start": [0, 120]}}
    late = {"name": "late", "of": "spread", "max": 130, "when": {"start": [121, 1000]}}
    plan = scf.crew.solve(scf.crew.Problem(tasks, [group()], RULES | {"max_stretch": 300, "limit": [early, late]}))
    assert [entry.reason for entry in plan.uncovered] == ["rule", "rule", "rules_together"]
    assert all(f"'{name}'" in plan.uncovered[2].message for name in ("early", "late"))
