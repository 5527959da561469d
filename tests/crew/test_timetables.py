"""Real and synthetic timetables against their published bounds and plans."""

import csv

import pytest

import scfsolver as scf


def reference(data, name):
    with (data / "crew" / "reference.csv").open() as file:
        row = next(row for row in csv.DictReader(file) if row["instance"] == name)
    return float(row["lower_bound"]), float(row["best_known"])


@pytest.mark.parametrize("name", ["caltrain", "metro-north", "depot-556", "depot-784"])
def test_one_percent(data, name):
    problem = scf.crew.read(data / "crew" / name)
    plan, (lower_bound, best_known) = scf.crew.solve(problem, gap=0.01, time_limit=120), reference(data, name)
    assert plan.complete
    assert plan.gap <= 0.01
    assert plan.bound <= best_known
    assert plan.objective >= lower_bound
    assert scf.check(problem, plan)


def test_impossible_tasks_are_left_out(data):
    with pytest.warns(scf.crew.UncoveredWarning, match="177"):
        plan = scf.crew.solve(scf.crew.read(data / "crew" / "metro-north-all"), gap=0.01, time_limit=120)
    possible = {task.name for task in scf.crew.read(data / "crew" / "metro-north").tasks}
    assert {task for shift in plan.shifts for task in shift.tasks} == possible
    assert len(plan.uncovered) == 177
