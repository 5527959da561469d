"""No output replaces what the user needs, and no destination's failure costs the result."""

import json
import os
import shutil
import signal
import subprocess
import sys

import pytest

import scfsolver as scf
from support.plan_folders import READ_AS, STORED, contents


@pytest.fixture
def here(run, folder, out, tmp_path, monkeypatch):
    """A working directory with inputs of every kind, in which nothing may be solved."""
    monkeypatch.chdir(tmp_path)
    out.rename("plan")
    shutil.copy("plan/plan.json", "old.json")
    scf.Instance([1, -1], [0], [1], [3]).write("flow.json")
    run("crew", folder, "--checkpoint", "saved")
    for link, target in {"link": "railway/tasks.csv", "linked": "railway", "ahead": "fresh"}.items():
        (tmp_path / link).symlink_to(target)
    (tmp_path / "hard").hardlink_to("flow.json")
    (tmp_path / "trap").mkdir()
    (tmp_path / "trap/shifts.csv").symlink_to("../railway/tasks.csv")
    (tmp_path / "book").mkdir()
    shutil.copy(STORED / "workbook-1.xlsx", "book/shifts.xlsx")
    monkeypatch.setattr("scfsolver._native.run", lambda *_, **__: pytest.fail("it solved"))
    return tmp_path


def test_an_output_that_names_another_file_of_the_user_is_refused(run, here):
    before = contents(here)
    for command in [
        "solve flow.json --json flow.json",
        "solve flow.json --json hard",
        "solve flow.json --json saved",
        "solve flow.json --checkpoint fresh --json ahead",
        "crew railway --json railway/rules.toml",
        "crew railway --json linked/travel.csv",
        "crew railway --json link",
        "crew railway --json plan/shifts.xlsx",
        "crew railway --json plan/plan.json",
        "crew railway --initial old.json --json ./old.json",
        "crew railway --out plan --json plan/report.html",
        "crew railway --out fresh --json fresh",
        "crew railway --out fresh/deep --checkpoint fresh",
        "crew railway --out railway --checkpoint railway/plan.json",
        "crew railway --checkpoint railway/travel.csv",
        "crew railway --out trap",
        "crew book/shifts.xlsx --out book",
        "compare old.json plan --json old.json",
        "compare old.json plan --json plan/shifts.csv",
        "compare old.json plan --folder railway --json linked/groups.csv",
    ]:
        status, printed, error = run(*command.split())
        assert (status, printed, "would replace" in error) == (2, "", True), command
        assert contents(here) == before, command


def test_an_output_that_cannot_be_written_is_refused(run, here):
    os.mkfifo("trap/report.html")
    for options in (["--json", "/proc/plan.json"], ["--out", "/proc/plan"], ["--out", "x" * 300], ["--out", "trap"]):
        assert run("crew", "railway", *options)[0] == 2


def test_a_master_replaces_neither_the_instance_nor_a_checkpoint(here):
    instance, before = scf.read("flow.json"), contents(here)
    for options in (
        {"write_master": "hard"},
        {"write_master": "saved"},
        {"write_master": "ahead", "checkpoint": "fresh"},
    ):
        with pytest.raises(scf.InputError, match="would replace"):
            scf.solve(instance.replace(cost=[4]), **options)
    assert contents(here) == before


def test_json_may_name_the_result_that_out_writes(run, folder, out):
    assert run("crew", folder, "--out", out, "--json", out / "plan.json")[::2] == (0, "")
    assert run("check", folder, out) == (0, f"{READ_AS}valid, objective 480\n", "")


def shell(line, **options):
    command = ["sh", "-c", f'"$0" -m scfsolver {line}', sys.executable]
    return subprocess.run(command, timeout=120, text=True, **options)


@pytest.mark.parametrize("streams", ["2>/dev/full >/dev/full", "2>&- >&-", ""])
def test_the_plan_is_written_when_nothing_can_be_printed(folder, tmp_path, streams):
    with (folder / "tasks.csv").open("a") as tasks:
        tasks.write("lost,C,09:00,A,09:30,\n")  # which is warned of after the solve
    reader, unread = os.pipe()
    os.close(reader)
    done = shell(f"crew railway --out plan --json copy.json {streams}", cwd=tmp_path, stdout=unread, stderr=unread)
    os.close(unread)
    assert done.returncode == 0
    assert (tmp_path / "copy.json").read_bytes() == (tmp_path / "plan/plan.json").read_bytes()
    assert scf.check(scf.crew.read(folder), tmp_path / "plan").objective == 480


def test_a_log_that_standard_output_leads_to_is_not_replaced(folder, tmp_path):
    (tmp_path / "log").write_text("earlier\n")
    assert shell("crew railway --json /dev/stdout >>log", cwd=tmp_path).returncode == 0
    first, second = (tmp_path / "log").read_text().splitlines()
    assert (first, json.loads(second)["objective"]) == ("earlier", 480)


def test_json_that_cannot_be_written_is_printed(run, folder):
    status, printed, error = run("crew", folder, "--json", "/dev/full")
    assert (status, json.loads(printed)["objective"], "/dev/full: No space left" in error) == (2, 480, True)


def test_sigterm_to_a_background_job_waits_while_the_plan_is_converted(run, folder, tmp_path, monkeypatch):
    def struck(shift):
        signal.raise_signal(signal.SIGTERM)
        return convert(shift)

    convert, before = scf.crew.Shift._from_native, signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        with monkeypatch.context() as patch:
            patch.setattr(scf.crew.Shift, "_from_native", struck)
            assert run("crew", folder, "--out", tmp_path / "plan")[0] == 130
    finally:
        signal.signal(signal.SIGINT, before)
    assert run("check", folder, tmp_path / "plan")[0] == 0


def test_a_failure_of_the_solver_leaves_the_best_plan(run, folder, tmp_path, monkeypatch):
    def fail(event):
        if event.objective is not None:
            raise scf.SolverError("the cluster failed")

    solve = scf.crew.solve
    monkeypatch.setattr(scf.crew, "solve", lambda *given, **options: solve(*given, **options, callback=fail))
    status, _, error = run("crew", folder, "--out", tmp_path / "plan")
    assert (status, "the cluster failed" in error, run("check", folder, tmp_path / "plan")[0]) == (1, True, 0)
