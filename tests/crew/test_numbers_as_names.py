"""A name that is a number stays the same name however a spreadsheet or a data frame spells it."""

import pytest

import scfsolver as scf
from scfsolver._cli import main

RULES = (
    "sign_on = 10\nsign_off = 10\nmax_spread = 600\nmax_stretch = 300\nmin_break = 30\nmin_transfer = 8\n"
    'max_wait = 90\nrides = "any"\nbreak_stations = [2{0}]\n[group."5{0}"]\nsign_on = 20\n'
)
TASKS = """task;vehicle;from;departure;to;arrival;skill
42{0};7{0};1{0};6:00;2{0};7:00;3{0}
43{0};7{0};2{0};7:05;1{0};8:00;
"""
GROUPS = "group;depot;skills;shift_cost;minute_cost\n5{0};1{0};3{0}|4{0};100;1\n"


def read(folder, tasks=TASKS, points=("", "", "")):
    files = {"tasks.csv": tasks, "groups.csv": GROUPS, "rules.toml": RULES}
    for (name, text), point in zip(files.items(), points, strict=True):
        (folder / name).write_text(text.format(point))
    return scf.crew.read(folder)


@pytest.mark.parametrize("points", [(".0", "", ""), ("", ".0", ""), ("", "", ".0"), (",00", ",0", ".0")])
def test_in_every_table(tmp_path, points):
    assert read(tmp_path, points=points)._for_native() == read(tmp_path)._for_native()


@pytest.mark.parametrize("names", [("42", "42.0"), ("1.0", "1.1"), ("1.000", "2.000")])
def test_distinct_tasks_stay_as_they_are(tmp_path, names):
    problem = read(tmp_path, TASKS.replace("43{0}", names[1]).replace("\n42{0}", f"\n{names[0]}"))
    assert tuple(task.name for task in problem.tasks) == names


def test_two_spellings_in_one_table_do_not_merge_silently(tmp_path):
    with pytest.warns(scf.InputWarning, match="are read as one vehicle"):
        problem = read(tmp_path, TASKS.replace("7{0}", "7.0", 1))
    assert [task.vehicle for task in problem.tasks] == ["7", "7"]


@pytest.mark.parametrize(("in_tasks", "in_sheet"), [("42", "42.0"), ("42.0", "42"), ("042", "42"), ("4.10", "4.1")])
def test_in_a_plans_sheet(tmp_path, in_tasks, in_sheet):
    read(tmp_path, TASKS.replace("42{0}", in_tasks))
    (tmp_path / "plan.csv").write_text(f"shift,group,task,locked\n1.0,5.0,{in_sheet},1.0\n1.0,,43,\n")
    assert main(["check", str(tmp_path), str(tmp_path / "plan.csv")]) == 0


def test_a_stored_plan_may_have_the_names_as_the_tables_write_them(tmp_path):
    read(tmp_path, points=(".0", ".0", ".0"))
    (tmp_path / "plan.json").write_text(
        '{"shifts": [{"group": "5.0", "tasks": ["42.0", "43.0"], "cost": 250}], "objective": 250}'
    )
    assert main(["check", str(tmp_path), str(tmp_path / "plan.json")]) == 0
