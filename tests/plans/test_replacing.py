"""Writing over a plan's folder loses nothing, however the run or the writing ends."""

import json
import os
import shutil
import signal
import subprocess
import sys
import warnings

import pytest

import scfsolver as scf
from support.plan_folders import FILES, READ_AS, STORED, TASKS, contents, edit, rows_of, split

# Sends the process a signal before its nth change of a name.
STRUCK = """
import os, sys
from scfsolver._cli import main

number, left = map(int, sys.argv[1:3])

def strike(event, _):
    global left
    if event == "os.rename" and (left := left - 1) == 0:
        os.kill(os.getpid(), number)

sys.addaudithook(strike)
sys.exit(main(sys.argv[3:]))
"""


def locked_tasks(out):
    return [row["task"] for row in rows_of(out / "shifts.csv") if row["locked"] == "yes"]


def objective(path):
    return json.loads(path.read_text())["objective"]


def change_result(out, change):
    document = json.loads((out / "plan.json").read_text())
    change(document)
    (out / "plan.json").write_text(json.dumps(document) + "\n")


@pytest.mark.parametrize("start", ["", "shifts.csv"])
@pytest.mark.parametrize("options", [["--time-limit", 0], ["--time-limit", 0, "--relax"]], ids=str)
def test_locks_outlast_runs_that_find_no_plan(run, folder, out, start, options):
    split(out, locked="yes")
    for _ in range(2):
        assert run("crew", folder, "--initial", out / start, "--out", out, *options)[0] == 1
        assert locked_tasks(out) == ["a3", "a4"]
    assert run("check", folder, out)[:2] == (1, f"{READ_AS}there is no solution to check\n")
    assert run("crew", folder, "--initial", out / start, "--out", out)[0] == 0
    assert (locked_tasks(out), objective(out / "plan.json")) == (["a3", "a4"], 590)


def test_locks_pass_through_a_plan_without_shifts(folder, out):
    split(out, locked="yes")
    problem = scf.crew.read(folder)
    empty = scf.crew.solve(problem, initial=out / "shifts.csv", time_limit=0)
    assert (empty.shifts, [shift.id for shift in empty.pending_locks]) == ((), ["Late"])
    for start in (empty, empty.to_dict()):
        assert scf.crew.solve(problem, initial=start).objective == 590


def test_a_start_without_shifts_is_remarked_on(run, folder, out):
    run("crew", folder, "--out", out, "--time-limit", 0)
    assert "initial holds no plan" in run("crew", folder, "--initial", out)[1]


def test_a_relaxation_keeps_the_workable_plan(run, folder, out):
    before = contents(out)
    assert "this run is a relaxation" in run("crew", folder, "--relax", "--out", out)[2]
    for name in FILES - {".shifts.sha256"}:
        assert (out / name.replace(".", ".kept-1.")).read_bytes() == before[name]
    assert run("crew", folder, "--relax", "--out", out)[2] == ""
    shutil.copy(out / "shifts.kept-1.csv", out / "shifts.csv")
    assert run("check", folder, out)[1] == f"{READ_AS}valid, objective 480\n"


def test_a_run_without_the_locks_keeps_the_plan_that_has_them(run, folder, out):
    split(out, locked="yes")
    run("crew", folder, "--initial", out, "--out", out)
    assert run("crew", folder, "--initial", out, "--out", out)[2] == ""
    assert "holds locked shifts" in run("crew", folder, "--out", out)[2]
    assert objective(out / "plan.kept-1.json") == 590


def test_an_edited_result_counts_and_is_kept(run, folder, out):
    change_result(out, lambda plan: plan["shifts"][1].update(locked=True))
    edit(out)  # saved, with no change
    edited = (out / "plan.json").read_bytes()
    (out / "report.html").write_text("my own page")
    assert "plan.json was edited" in run("crew", folder, "--initial", out, "--out", out)[2]
    assert (locked_tasks(out), (out / "plan.kept-1.json").read_bytes()) == (["b1", "b2"], edited)
    assert (out / "report.kept-1.html").read_text() == "my own page"


def test_a_result_and_a_sheet_that_were_both_edited_are_refused(run, folder, out):
    change_result(out, lambda plan: plan["shifts"][1].update(locked=True))
    split(out)
    status, _, error = run("crew", folder, "--initial", out)
    assert (status, "shifts.csv and plan.json were edited in different ways" in error) == (2, True)


@pytest.mark.parametrize("edited", [False, True])
def test_a_result_of_release_0_1_is_kept_only_if_it_was_edited(run, tmp_path, edited):
    out = shutil.copytree(STORED / "out-1", tmp_path / "out")
    if edited:
        change_result(out, lambda plan: plan["shifts"][0].update(id="Early"))
    assert run("crew", STORED / "railway-1", "--out", out)[0] == 0
    assert {path.name for path in out.iterdir()} - FILES == ({"plan.kept-1.json"} if edited else set())


def test_another_result_beside_the_sheets_fails_the_check(run, folder, out, tmp_path):
    other = shutil.copytree(out, tmp_path / "other")
    split(other, locked="yes")
    run("crew", folder, "--initial", other, "--out", other)
    shutil.copy(other / "plan.json", out)
    status, printed, _ = run("check", folder, out)
    assert (status, "shifts.csv beside it shows other shifts" in printed) == (1, True)
    assert run("check", folder, out / "plan.json")[0] == 0


def struck(number, before_rename, folder, out):
    (folder / "tasks.csv").write_text(TASKS.replace("b2,", "c2,"))
    command = [sys.executable, "-B", "-c", STRUCK, str(int(number)), str(before_rename), "crew", folder, "--out", out]
    return subprocess.run(command, capture_output=True, timeout=120).returncode


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGHUP])
def test_a_signal_lets_the_writing_finish(run, folder, out, number):
    if signal.getsignal(number) == signal.SIG_IGN:
        pytest.skip("the signal is ignored here")
    assert struck(number, 2, folder, out) == 130
    assert set(contents(out)) == FILES
    assert all(b"c2" in contents(out)[name] for name in ("plan.json", "shifts.csv", "report.html"))
    assert run("check", folder, out / "shifts.xlsx")[0] == 0


def test_a_kill_before_the_commit_leaves_the_old_files(run, folder, out):
    before = contents(out)
    assert struck(signal.SIGKILL, 1, folder, out) == -signal.SIGKILL
    assert {name: (out / name).read_bytes() for name in FILES} == before
    assert (run("crew", folder, "--out", out)[2], set(contents(out))) == ("", FILES)


def test_a_kill_among_the_moves_is_noticed_and_mended(run, folder, out):
    assert struck(signal.SIGKILL, 3, folder, out) == -signal.SIGKILL
    status, _, error = run("check", folder, out)
    assert (status, "cut short" in error) == (2, True)
    split(out)
    edited = (out / "shifts.csv").read_bytes()
    assert run("crew", folder, "--initial", out, "--out", out)[0] == 0
    assert set(contents(out)) == FILES | {"shifts.kept-1.csv"}
    assert (out / "shifts.kept-1.csv").read_bytes() == edited
    assert run("check", folder, out) == (0, f"{READ_AS}valid, objective 480\n", "")


@pytest.mark.parametrize("room", [1, 2, 4])
def test_a_disk_that_fills_leaves_all_as_it_was(run, folder, out, monkeypatch, room):
    def sync(_):
        if len(synced) == room:
            raise OSError(28, os.strerror(28))
        synced.append(True)

    split(out)
    synced, before = [], contents(out)
    monkeypatch.setattr("os.fsync", sync)
    status, printed, error = run("crew", folder, "--out", out)
    assert (status, json.loads(printed)["objective"], f"{out}: No space left" in error) == (2, 480, True)
    assert contents(out) == before


def test_a_warning_that_is_an_error_comes_after_the_writing(folder, out):
    problem = scf.crew.read(folder)
    split(out)
    with warnings.catch_warnings(action="error"), pytest.raises(scf.InputWarning):
        scf.crew.write(problem, scf.crew.solve(problem), out)
    assert scf.check(problem, out).objective == 480


def test_links_and_modes_stay(run, folder, out, tmp_path):
    (out / "report.html").rename(tmp_path / "published.html")
    (out / "report.html").symlink_to(tmp_path / "published.html")
    (out / "shifts.csv").chmod(0o600)
    (folder / "tasks.csv").write_text(TASKS.replace("b2,", "c2,"))
    assert run("crew", folder, "--out", out)[2] == ""
    assert b'"c2"' in (tmp_path / "published.html").read_bytes()
    assert (out / "shifts.csv").stat().st_mode & 0o777 == 0o600
