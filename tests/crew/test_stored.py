"""A folder with every column and rule, and its plan, as release 0.1 had them. They must never be written again."""

import json
import shutil
import tomllib
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver.crew import Group, Task, Travel
from support.documents import key_paths

STORED = Path(__file__).with_name("stored")
OUT = STORED / "out-1"
SHIFTS = {  # the costs are worked out from the rules
    ("Senior", ("out", "back"), ()): 200 + 1.5 * (175 - 20),
    ("Junior", ("out", "shuttle"), ("shuttle",)): 100 + 150 + 7 + 0.5 * 50,
    ("Junior", ("late",), ()): 100 + 155 + 90,
}

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.crew.UncoveredWarning")


@pytest.fixture(scope="module")
def problem():
    return scf.crew.read(STORED / "railway-1")


@pytest.fixture(scope="module")
def today(problem):
    return scf.crew.solve(problem, gap=0)


def test_the_folder_is_read_whole(problem):
    def task(name, vehicle, origin, departure, destination, arrival, train, skills=(), **more):
        ends = {"origin": origin, "departure": departure, "destination": destination, "arrival": arrival}
        return Task(name=name, vehicle=vehicle, **ends, skills=skills, extra={"x_train": train}, **more)

    assert problem.tasks == (
        task("out", "V", "Zürich", 360, "Bern", 420, "IC 1", ("main",), drivers=2),
        task("back", "V", "Bern", 460, "Zürich", 520, "IC 2", ("main", "tilt")),
        task("shuttle", "", "Bern", 430, "Zürich", 480, "", drivers=0),
        task("late", "W", "Zürich", 1410, "Bern", 1470, "=IC 3", rideable=False),
        task("lost", "", "Chur", 540, "Zürich", 570, ""),
    )
    limits = {"min_shifts": 1, "max_shifts": 1, "max_average_work": 400}
    assert problem.groups == (
        Group(name="Senior", depot="Zürich", skills=("main", "tilt"), shift_cost=200, minute_cost=1.5, **limits),
        Group(name="Junior", depot="Zürich", skills=("main",), shift_cost=100, minute_cost=1, max_shifts=None),
    )
    assert problem.travel == (Travel("Bern", "Zürich", 80, 90),)
    assert json.loads(json.dumps(dict(problem.rules))) == tomllib.loads((STORED / "railway-1/rules.toml").read_text())


def test_the_folder_means_what_it_did(today):
    assert {(shift.group, shift.tasks, shift.rides): shift.cost for shift in today.shifts} == SHIFTS
    assert key_paths(json.loads((OUT / "plan.json").read_text())) <= key_paths(today.to_dict())


@pytest.mark.parametrize("name", ["", "plan.json", "shifts.csv", "shifts.xlsx"])
def test_each_form_of_the_plan_is_checked_compared_and_started_from(problem, today, name):
    report = scf.check(problem, OUT / name)
    assert (report.violations, report.objective) == ([], sum(SHIFTS.values()) + 5000)
    for known in (problem, None):
        comparison = scf.crew.compare(OUT / name, today, problem=known)
        assert (comparison.unchanged, comparison.changes, comparison.total[0].paid) == (3, (), 155 + 150 + 155)
    assert scf.crew.solve(problem, initial=OUT / name).history[0].objective == report.objective


def test_the_checksums_still_tell_that_no_sheet_was_edited(problem, tmp_path):
    out = shutil.copytree(OUT, tmp_path / "out")
    scf.crew.write(problem, out / "plan.json", out)
    assert {path.name for path in out.iterdir()} == {path.name for path in OUT.iterdir()} | {
        "report.html",
        "cards.html",
    }
