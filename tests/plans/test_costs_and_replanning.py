"""What a plan says of its pay and its rules, and planning again after a change."""

import json

import openpyxl
import pytest

import scfsolver as scf
from scfsolver.service._receiving import as_plan
from support.plan_folders import TASKS, rows_of

AGREEMENT = """
[[pause]]
name = "<turn>"
min = 10
at = ["A"]

[[limit]]
name = "turns"
of = "count.<turn>"
max = 1

[[pay]]
name = "=early"
of = "work"
between = ["00:00", "07:00"]
rate = 0.5
"""
SHARE = '[[share]]\nname = "long"\nwhen = { spread = [150, inf] }\nmax = 0.4\n'
OLD = "shift,group,task\nBN-1,GA,a1\nBN-1,GA,a2\n007,GA,a3\n007,GA,a4\nS1,GB,b1\nS1,GB,b2\n"


def amend(folder, text):
    (folder / "rules.toml").write_text((folder / "rules.toml").read_text() + text)


@pytest.fixture
def agreed(run, folder, tmp_path):
    amend(folder, AGREEMENT)
    status, printed, _ = run("crew", folder, "--out", tmp_path / "agreed")
    assert status == 0
    assert "shift 200; time 260; =early 35" in printed
    assert "turns: at most 1, reached 1, binds 2 shifts" in printed
    return tmp_path / "agreed"


def test_pay_and_pauses_are_in_every_file(agreed):
    first = json.loads((agreed / "plan.json").read_text())["shifts"][0]
    assert (first["paid"], first["premium"], first["pieces"], first["cost"]) == (180, 35, 4, 315)
    assert first["pay"][-1] == {"item": "=early", "minutes": 35, "cost": 35}
    assert [part["pause"] for part in first["activities"] if "pause" in part] == ["<turn>"]
    row = rows_of(agreed / "shifts.csv")[1]
    assert (row["shift_pay"], row["rest_after"]) == ("shift 100 | time 180 | =early 35", "<turn> 07:30-07:40")
    book = openpyxl.load_workbook(agreed / "shifts.xlsx")
    assert ("S1", "GA", "=early", 35, 35) in book["costs"].values
    assert ("turns", "limit", None, "max", 1, 1, 2, 2, None) in book["binding"].values
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    page = (agreed / "report.html").read_text(encoding="utf-8")
    assert '<th scope="row">turns</th><td>at most 1</td><td>1</td><td>2</td><td>2 shifts</td>' in page
    assert '<th scope="row">=early</th><td>1</td><td>0:35</td><td>35</td>' in page
    assert "<turn>" not in page


def test_the_services_client_gets_the_same_plan(folder, agreed):
    plan = scf.crew.solve(scf.crew.read(folder), initial=agreed, replan_cost=5)
    received = as_plan(json.loads(json.dumps(plan.to_dict())), {"bound": 0, "root_bound": 0, "events": []})
    assert (received.shifts, received.rules, received.replan) == (plan.shifts, plan.rules, plan.replan)


def test_false_claims_about_rules_and_replanning_are_named(folder, agreed):
    problem = scf.crew.read(folder)
    plan = scf.crew.solve(problem, initial=agreed, replan_cost=5).to_dict()
    assert scf.check(problem, plan).violations == []
    turns = next(effect for effect in plan["rules"] if effect["rule"] == "turns")
    for change, message in [
        ({"rules": [turns | {"binding": 0}]}, "rule turns is given as reached 1, shifts 2, binding 0, and is really"),
        ({"rules": [turns | {"reached": None}]}, "rule turns is given as reached none"),
        ({"replan": plan["replan"] | {"changed": 1}}, "replan: the objective is given as"),
        ({"replan": plan["replan"] | {"kept": 3}}, "3 shifts are given as kept"),
    ]:
        assert message in str(scf.check(problem, plan | change))
    for change in ({"rules": [7]}, {"rules": [turns | {"limit": None}]}, {"replan": []}):
        with pytest.raises(scf.InputError, match=r"the plan, (rules|replan)"):
            scf.check(problem, plan | change)
    assert scf.check(
        scf.crew.Problem(
            rows_of(folder / "tasks.csv"), rows_of(folder / "groups.csv"), {**problem.rules, "max_spread": 900}
        ),
        plan,
    )


def test_two_agreements_side_by_side(folder, agreed):
    before = scf.crew.read(folder)
    (folder / "rules.toml").write_text((folder / "rules.toml").read_text().replace("rate = 0.5", "rate = 1") + SHARE)
    after = scf.crew.read(folder)
    plan = scf.crew.solve(after)
    comparison = scf.crew.compare(agreed, plan, problem=(before, after))
    assert comparison.rules == (
        ("pay =early", ("of work, rate 0.5, between 00:00-07:00", "of work, rate 1, between 00:00-07:00")),
        ("share long", (None, "when spread >= 150, max 0.4")),
    )
    assert comparison.pay["=early"] == (35, 70)
    absent, share = comparison.effects[-1]
    assert (absent, share.rule, share.price > 0, share in plan.rules) == (None, "long", True, True)
    assert all(words in str(comparison) for words in ("rule that differs", "at most 40%", f"{int(share.price)}"))
    assert scf.crew.compare(agreed, plan).effects == comparison.effects
    assert json.loads(json.dumps(comparison.to_dict()))["pay"]["=early"] == {"before": 35, "after": 70}
    assert "<turn>" not in comparison._repr_html_()


@pytest.mark.parametrize(("cost", "names", "changed"), [(1000, {"BN-1", "007", "S1"}, 0), (10, {"S1", "S2"}, 2)])
def test_shifts_change_only_where_that_saves_more_than_their_charge(run, folder, tmp_path, cost, names, changed):
    (tmp_path / "old.csv").write_text(OLD)
    out = tmp_path / "out"
    printed = run("crew", folder, "--initial", tmp_path / "old.csv", "--replan-cost", cost, "--out", out)[1]
    plan = json.loads((out / "plan.json").read_text())
    assert {row["shift"] for row in rows_of(out / "shifts.csv")} == names
    assert (plan["bound"] <= 480, plan["replan"]["objective"]) == (True, plan["objective"] + cost * changed)
    assert f"{3 - changed} kept, {changed} changed" in printed
    assert f"<b>{3 - changed} kept</b>" in (out / "report.html").read_text(encoding="utf-8")
    assert run("check", folder, out)[0] == 0
    again = scf.crew.solve(scf.crew.read(folder), initial=out / "shifts.xlsx", replan_cost=cost)
    assert {shift.id for shift in again.shifts} == names


def test_a_start_without_names_can_be_kept_too(folder):
    plan = scf.crew.solve(scf.crew.read(folder), initial=[("GA", ["a1", "a2"]), (0, [2, 3])], replan_cost=1000)
    assert (plan.replan.kept, len({shift.id for shift in plan.shifts} - {""})) == (2, 3)


def test_a_charge_needs_a_plan_and_a_number(run, folder, out):
    assert "--initial" in run("crew", folder, "--replan-cost", 0)[2]
    for cost in ("-1", "nan", "inf"):
        assert "replan_cost must be a number" in run("crew", folder, "--initial", out, "--replan-cost", cost)[2]


def test_a_new_timetable_lists_the_shifts_that_it_affects(run, folder, out):
    (folder / "tasks.csv").write_text(TASKS.replace("a2,", "a22,").replace("B,15:10", "B,15:15"))
    gone = "shift S1 has 1 task that the timetable lacks: a2; did you mean 'a22'?"
    moved = "shift S2 has 1 retimed task: b2 from 14:40-15:10 to 14:40-15:15"
    for name, lines in (("shifts.csv", [gone]), ("shifts.xlsx", [gone]), ("plan.json", [moved, gone])):
        status, printed, _ = run("check", folder, out / name)
        assert (status, printed.splitlines()[1 : len(lines) + 1]) == (1, lines)
        status, printed, _ = run("compare", out / name, out, "--folder", folder, "--json", "-")
        assert (status, json.loads(printed)["affected"]["before"][: len(lines)]) == (0, lines)
    (out / "own.csv").write_text("shift,group,task\nX,GAA,a1\n")
    assert "shift X has the unknown group GAA; did you mean 'GA'?" in run("check", folder, out / "own.csv")[1]
