"""Plans written to a folder, edited as a planner would, and read back."""

import json

import openpyxl
import pytest

import scfsolver as scf
from support.plan_folders import FILES, READ_AS, STORED, TASKS, edit, rows_of, split
from support.railways import RULES, group, task


def test_every_form_of_a_plan_checks(run, folder, out):
    assert {path.name for path in out.iterdir()} == FILES
    first = rows_of(out / "shifts.csv")[0]
    assert list(first.values())[:5] == ["S1", "GA", "a1", "drive", ""]
    assert (first["departure"], first["shift_total_cost"], first["x_train"]) == ("06:00", "290", "IC 1")
    for name in ("", "plan.json", "shifts.csv", "shifts.xlsx"):
        assert run("check", folder, out / name) == (0, f"{READ_AS}valid, objective 480\n", "")


def test_edits_are_judged_by_the_rules_and_not_by_stale_columns(run, folder, out):
    split(out)
    status, printed, warned = run("check", folder, out)
    assert (status, printed) == (0, f"{READ_AS}valid, objective 590\n")
    assert "shifts.csv was edited" in warned
    (out / "own.csv").write_text("Task,Shift,Group\na2,X,\na1,X,GB\n")
    status, printed, _ = run("check", folder, out / "own.csv")
    assert status == 1
    assert all(words in printed for words in ("shift X", "depot", "task b1"))


def test_a_workbook_is_read_as_edited_unless_the_csv_was_too(run, folder, out):
    book = openpyxl.load_workbook(out / "shifts.xlsx")
    book["shifts"]["A4"] = book["shifts"]["A5"] = 7
    book.save(out / "shifts.xlsx")
    assert run("check", folder, out)[:2] == (0, f"{READ_AS}valid, objective 590\n")
    edit(out, b1={"locked": "yes"})
    status, _, error = run("check", folder, out)
    assert (status, "edited in different ways" in error) == (2, True)


def test_the_faults_of_a_sheet_are_listed_together(run, folder, tmp_path):
    rows = ["1,GA,a1,,", "1,GA,a2,rid,", ",GA,a3,,", "2,GA,a4,,", "2,GB,a3,,", "3,GB,b1,,yes", "3,GB,b2,,no"]
    (tmp_path / "own.csv").write_text("\n".join(["shift,group,task,role,locked", *rows, "4,GA,a1,,", "4,GA,a1,,"]))
    status, _, error = run("check", folder, tmp_path / "own.csv")
    assert status == 2
    for fault in [
        "line 3: role 'rid' is neither drive nor ride",
        "line 4: shift is blank",
        "line 6: shift 2 has group 'GB' here, and 'GA' at line 5",
        "line 8: shift 3 has locked 'no' here",
        "line 10: shift 4 has task a1 twice",
    ]:
        assert fault in error


def test_tasks_without_length_are_ordered_by_their_stations(tmp_path):
    tasks = [task("go", "A", 0, "B", 30), task("x", "B", 30, "C", 30), task("y", "C", 30, "D", 30)]
    problem = scf.crew.Problem([*tasks, task("home", "D", 30, "A", 60)], [group()], RULES | {"min_transfer": 0})
    (tmp_path / "own.csv").write_text("shift,group,task\n1,G,home\n1,G,y\n1,G,x\n1,G,go\n")
    assert scf.check(problem, tmp_path / "own.csv").violations == []


def test_names_never_become_formulas(tmp_path):
    names = ["=1+1", "+Zürich", "-A1", "@SUM(A1)", "<r>x</r>", "a;=1"]
    tasks = [task(name, "=A", 40 * k, "=A", 40 * k + 30) | {"x_note": "=2"} for k, name in enumerate(names)]
    problem = scf.crew.Problem(tasks, [group("=G", "=A")], RULES)
    scf.crew.write(problem, plan := scf.crew.solve(problem), tmp_path)
    rows = rows_of(tmp_path / "shifts.csv")
    assert not [cell for row in rows for cell in row.values() if cell.startswith(("=", "+", "-", "@"))]
    assert "a;'=1" in (tmp_path / "shifts.csv").read_text(encoding="utf-8")
    book = openpyxl.load_workbook(tmp_path / "shifts.xlsx")
    assert {cell.data_type for sheet in book for row in sheet for cell in row} == {"s", "n"}
    assert sorted(cell.value for cell in book["shifts"]["C"][1:]) == sorted(names)
    for name in ("shifts.csv", "shifts.xlsx"):
        assert str(scf.check(problem, tmp_path / name)) == f"valid, objective {plan.objective:g}"


def test_a_new_run_loses_neither_edits_nor_the_last_plan(run, folder, out):
    assert run("crew", folder, "--out", out)[2] == ""
    assert {path.name for path in out.iterdir()} == FILES
    for number in (1, 2):
        split(out)
        edited = (out / "shifts.csv").read_bytes()
        assert f"kept as shifts.kept-{number}.csv" in run("crew", folder, "--out", out)[2]
        assert (out / f"shifts.kept-{number}.csv").read_bytes() == edited
    assert run("crew", folder, "--out", out, "--time-limit", 0)[0] == 1
    assert "No plan was found" in (out / "report.html").read_text(encoding="utf-8")
    assert rows_of(out / "shifts.csv") == []
    assert run("check", folder, out / "plan.kept-1.json")[0] == 0
    assert "there is no plan here" in run("compare", out, out)[2]


def test_a_bad_destination_is_refused_before_solving(run, folder, monkeypatch):
    monkeypatch.setattr(scf.crew, "solve", lambda *_, **__: pytest.fail("it solved"))
    (folder / "report.html").mkdir()
    for destination, cause in [(folder / "tasks.csv/out", "this is a file"), (folder, "this is a folder")]:
        status, _, error = run("crew", folder, "--out", destination)
        assert (status, cause in error) == (2, True)


def test_a_failed_write_prints_the_result_and_leaves_whole_files(run, folder, out, monkeypatch):
    def full(_):
        raise OSError("No space left on device")

    before = {path.name: path.read_bytes() for path in out.iterdir()}
    monkeypatch.setattr("os.fsync", full)
    status, printed, _ = run("crew", folder, "--out", out)
    assert (status, json.loads(printed.splitlines()[-1])["objective"]) == (2, 480)
    assert {path.name: path.read_bytes() for path in out.iterdir()} == before


def test_a_relaxation_is_written_but_its_sheet_is_not_read(run, folder, tmp_path):
    assert run("crew", folder, "--relax", "--out", tmp_path)[0] == 0
    assert "This is a relaxation" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert run("check", folder, tmp_path)[0] == 0
    assert "shows a relaxation" in run("check", folder, tmp_path / "shifts.csv")[2]


def test_planning_again_keeps_a_locked_shift_through_a_timetable_change(run, folder, out):
    split(out, locked="yes")
    (folder / "tasks.csv").write_text(TASKS.replace("b1,", "b3,"))
    status, _, warned = run("crew", folder, "--initial", out, "--out", out)
    assert (status, "left out" in warned) == (0, True)
    assert [row["task"] for row in rows_of(out / "shifts.csv") if row["locked"] == "yes"] == ["a3", "a4"]
    assert run("check", folder, out)[1] == f"{READ_AS}valid, objective 590\n"
    (folder / "tasks.csv").write_text(TASKS.replace("a4,", "a5,"))
    status, _, error = run("crew", folder, "--initial", out / "shifts.xlsx")
    assert (status, "a4" in error) == (2, True)


def test_a_comparison_recomputes_a_sheet_or_says_that_it_has_not(run, folder, out):
    split(out)
    plans = out / "plan.json", out / "shifts.csv"
    found = json.loads(run("compare", *plans, "--folder", folder, "--json", "-")[1])
    assert (found["notes"], found["unchanged"]) == ([], 1)
    assert found["depots"]["A"] == {
        "before": {"shifts": 1, "paid": 190, "cost": 290},
        "after": {"shifts": 2, "paid": 200, "cost": 400},
    }
    lines = [" ".join(line.split()) for line in run("compare", *plans, "--folder", folder)[1].splitlines()]
    assert "total 2 3 +1 4:40 4:50 +0:10 480 590 +110" in lines
    assert lines[-2:] == ["changed S1 (GA): loses a3, a4", "added Late (GA): a3, a4"]
    assert run("compare", *plans)[1].startswith("NOT RECOMPUTED")


def test_a_comparison_shows_what_is_illegal_or_unknown(folder, out):
    edit(out, a4={"shift": "S2", "group": "GB"})
    plans = out / "plan.json", out / "shifts.csv"
    assert scf.crew.compare(*plans, problem=scf.crew.read(folder)).notes[0].startswith("ILLEGAL: after")
    assert scf.crew.compare(*plans).total[1].cost is None


def test_plans_stored_earlier_are_compared_and_started_from(run, tmp_path):
    assert run("crew", STORED, "--initial", STORED / "plan-1.json", "--out", tmp_path)[0] == 0
    for earlier in ("plan-1.json", "shifts-1.csv"):
        comparison = scf.crew.compare(STORED / earlier, tmp_path, problem=scf.crew.read(STORED))
        assert str(comparison).startswith("INCOMPLETE: before leaves 1 task uncovered")
        assert vars(comparison.depots["A"][0]) == vars(comparison.total[1]) == {"shifts": 2, "paid": 215, "cost": 415}
    assert run("check", STORED, STORED / "shifts-1.csv")[1].splitlines()[1].startswith("INCOMPLETE: 1 of the tasks")


def test_the_cards_show_the_columns_that_are_asked_for(run, folder, out, tmp_path):
    assert "IC 1" not in (out / "cards.html").read_text(encoding="utf-8")
    assert run("crew", folder, "--out", out, "--card-columns", "train")[0] == 0
    assert "<td>IC 1" in (out / "cards.html").read_text(encoding="utf-8")
    assert "did you mean 'x_train'" in run("crew", folder, "--out", tmp_path / "no", "--card-columns", "x_trian")[2]
    assert not (tmp_path / "no").exists()
    assert "--card-columns needs --out" in run("crew", folder, "--card-columns", "x_train")[2]
