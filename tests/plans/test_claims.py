"""What a plan or a result says of itself is checked, and what is doubtful stays with it."""

import copy
import dataclasses
import json
import re

import pytest

import scfsolver as scf
from support.plan_folders import TASKS, split
from support.railways import random_problem

OPEN = {"status": "feasible", "bound": 432, "gap": 0.1, "root_bound": 432, "history": [{"bound": 432}]}


def test_each_false_claim_of_a_plan_is_named(folder, out):
    problem, plan = scf.crew.read(folder), json.loads((out / "plan.json").read_text()) | OPEN
    assert scf.check(problem, plan).violations == []
    for change, message in [
        ({"status": "optimal"}, "the status is given as 'optimal', and the bound 432 leaves a gap of 0.1"),
        ({"status": "optimal", "bound": None, "gap": None}, "no bound is given"),
        ({"status": "infeasible"}, "the status is given as 'infeasible'"),
        ({"status": ["optimal"]}, "the status is given as"),
        ({"gap": 0.0999}, "the gap is given as 0.0999"),
        ({"status": "optimal", "gap": 0, "bound": 480}, "history reaches only 432"),
        ({"root_bound": 481}, "the root bound 481 excludes"),
        ({"stop_reason": "proven"}, "stop_reason"),
        ({"complete": False}, "complete is given as false"),
        ({"uncovered_cost": 5}, "uncovered_cost is given as 5"),
    ]:
        (violation,) = scf.check(problem, plan | change).violations
        assert message in violation
    late = [part | {"end": part["end"] + 1} for part in plan["shifts"][0]["activities"]]
    figures = dict.fromkeys(("cost", "spread", "work", "driving", "paid", "premium", "pieces", "flow"), 7) | {
        "depot": "B"
    }
    for change, message in [
        *(({name: value}, f"shift S1: {name} is given as {value}") for name, value in figures.items()),
        ({"activities": late}, "activity 1 is given as sign_on"),
        ({"activities": plan["shifts"][0]["activities"][:-1]}, "is given as none, and is really sign_off"),
        ({"pay": plan["shifts"][0]["pay"][:1]}, "pay is given as shift 100 for 0 minutes, and is really shift 100"),
        ({"id": "S2"}, "several shifts are called S2"),
    ]:
        changed = copy.deepcopy(plan)
        changed["shifts"][0] |= change
        (violation,) = scf.check(problem, changed).violations
        assert message in violation


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
@pytest.mark.parametrize("rides", ["qualified", "any", "none"])
def test_the_solver_makes_no_false_claim(rides):
    for seed in range(6):
        problem = random_problem(seed, rides)
        plan = scf.crew.solve(problem, relax=seed % 2, gap=0.3 * (seed % 3 == 0))
        assert plan.objective is None or scf.check(problem, plan).violations == []


@pytest.mark.parametrize("maximize", [False, True])
def test_each_false_claim_of_a_result_is_named(maximize, tmp_path):
    sense = -1 if maximize else 1
    instance = scf.Instance([1, -1], [0, 0], [1, 1], [4 * sense, 10 * sense], maximize=maximize)
    result = scf.solve(instance, method="columns")
    worse = {"flow": {"indices": [1], "values": [1]}, "objective": 10 * sense, "status": "feasible", "gap": 0.6}
    document = result.to_dict() | worse
    (tmp_path / "result.json").write_text(json.dumps(document))
    assert scf.check(instance, tmp_path / "result.json").violations == []
    for change, message in [
        ({"status": "optimal"}, "the status is given as 'optimal'"),
        ({"status": "unbounded"}, "the status is given as 'unbounded'"),
        ({"gap": 0}, "the gap is given as 0"),
        ({"root_bound": 11 * sense, "certificate": None}, "excludes the solution"),
        ({"relaxed": True, "bound": 10 * sense, "gap": 0}, "its certificate proves"),
    ]:
        (violation,) = scf.check(instance, document | change).violations
        assert message in violation
    assert "leaves a gap" in str(scf.check(instance, dataclasses.replace(result, bound=sense)))


@pytest.mark.parametrize("lock", [{"locked": "yes"}, {"locked": "false"}, {"Locked": True}, {"lock": True}], ids=str)
def test_a_lock_is_never_overlooked_or_imagined(folder, out, lock):
    plan = json.loads((out / "plan.json").read_text())
    plan["shifts"][0] |= lock
    for attempt in (scf.check, lambda problem, plan: scf.crew.solve(problem, initial=plan)):
        with pytest.raises(scf.InputError, match="'locked'"):
            attempt(scf.crew.read(folder), plan)


def test_a_comparison_judges_a_result_as_it_does_its_sheet(run, folder, out):
    def compared():
        return json.loads(run("compare", out, out / "shifts.csv", "--folder", folder, "--json", "-")[1])

    rules = (folder / "rules.toml").read_text()
    (folder / "rules.toml").write_text(re.sub(r"sign_on = \d+", "sign_on = 15", rules))
    found = compared()
    assert found["total"]["before"] == found["total"]["after"] == {"shifts": 2, "paid": 290, "cost": 490}
    assert [note[:45] for note in found["notes"]] == ["RECOMPUTED: before states a cost of 480 and p"]
    (folder / "rules.toml").write_text(re.sub(r"max_stretch = \d+", "max_stretch = 120", rules))
    assert [note.partition(" has")[0] for note in compared()["notes"]] == ["ILLEGAL: before", "ILLEGAL: after"]
    (folder / "rules.toml").write_text(rules)
    (folder / "tasks.csv").write_text(TASKS.replace("b2,", "c2,"))
    assert "1 task that the timetable lacks: b2" in run("compare", out, out, "--folder", folder)[1]


def test_every_doubt_is_in_the_plan_and_heads_its_report(run, folder, out):
    split(out)
    (folder / "tasks.csv").write_text(TASKS.replace("b2,", "c2,") + "d1,A,16:00,B.,16:30,\n")
    _, printed, warned = run("crew", folder, "--initial", out, "--out", out)
    doubts = json.loads((out / "plan.json").read_text())["warnings"]
    for doubt, words in zip(doubts, ["did you mean 'B'", "was edited", "left out", "cannot be driven"], strict=True):
        assert (words in doubt, doubt in warned, doubt in printed) == (True, True, True)
    page = (out / "report.html").read_text(encoding="utf-8")
    assert page.index("did you mean &#39;B&#39;") < page.index('id="figures"')
    assert str(folder.parent) not in page


def test_every_doubt_is_in_the_result(tmp_path):
    instance = scf.Instance([1, -1], [0], [1], [4])
    with pytest.warns(scf.InputWarning, match="no edges"):
        instance.add_edge_set([], upper=1)
    with pytest.warns(scf.InputWarning, match="is not written"):
        result = scf.solve(instance, write_master=tmp_path / "<b>.mps", time_limit=0)
    assert (len(result.warnings), result.warnings[:1]) == (2, instance.warnings)
    assert result.to_dict()["warnings"] == list(result.warnings)
    assert all(warning in str(result) for warning in result.warnings)
    assert "&lt;b&gt;.mps is not written" in result._repr_html_()
