import json
import os
import pty
import signal
import subprocess
import sys
from pathlib import Path

import pytest

import small_railway

COMMAND = [sys.executable, "-m", "scfsolver"]


def run(*arguments, **options):
    return subprocess.run([*COMMAND, *map(str, arguments)], capture_output=True, text=True, timeout=120, **options)


@pytest.fixture
def folder(tmp_path):
    small_railway.write(tmp_path / "railway")
    return tmp_path / "railway"


def test_a_plan_is_strict_json_and_passes_its_check(folder):
    done = run("crew", folder, "--gap", 0.05, "--json", "-")
    plan = json.loads(done.stdout, parse_constant=pytest.fail)
    assert (done.returncode, done.stderr, plan["format_version"], plan["complete"]) == (0, "", 1, True)
    assert set(plan["shifts"][0]) >= {"id", "group", "cost", "tasks", "rides", "activities"}
    assert set(plan["shifts"][0]["activities"][0]) == {"kind", "task", "from", "to", "start", "end"}

    dropped = [{"task": name} for name in plan["shifts"][0]["tasks"] if name not in plan["shifts"][0]["rides"]]
    for change, status, message in [
        ({}, 0, "valid"),
        ({"objective": 1}, 1, "the objective is given as 1"),
        ({"bound": 1e9}, 1, "excludes the solution"),
        ({"shifts": plan["shifts"][1:]}, 1, "has 0 drivers"),
        ({"shifts": plan["shifts"][1:], "uncovered": dropped}, 1, "is listed as uncovered"),
        ({"shifts": [{"group": 3}]}, 2, "shift 1: 'group'"),
        ({"format_version": 99}, 2, "format_version is 99"),
    ]:
        (folder / "plan.json").write_text(json.dumps(plan | change))
        checked = run("check", folder, folder / "plan.json")
        assert checked.returncode == status
        assert message in checked.stdout + checked.stderr


def test_bad_input_gets_one_line_and_leaves_the_old_plan(folder):
    (folder / "plan.json").write_text("old")
    (folder / "groups.csv").write_text("group,depot,skills,shift_cost,minute_cost\nG,Nowhere,,1,1\n")
    done = run("crew", folder, "--json", folder / "plan.json")
    assert (done.returncode, done.stdout, (folder / "plan.json").read_text()) == (2, "", "old")
    (line,) = done.stderr.splitlines()
    assert "groups.csv, line 2: unknown depot 'Nowhere'" in line


@pytest.mark.parametrize(
    "options", [["--gap", "-1"], ["--threads", "0"], ["--json", "missing/plan.json"], ["--lp", "x"]]
)
def test_bad_options_are_refused(folder, options):
    done = run("crew", folder, *options, cwd=folder)
    assert done.returncode == 2
    assert "Traceback" not in done.stderr


def test_no_time_means_no_plan(folder):
    done = run("crew", folder, "--time-limit", 0, "--json", "-")
    plan = json.loads(done.stdout)
    assert (done.returncode, plan["status"], plan["stop_reason"], plan["objective"]) == (
        1,
        "unknown",
        "time_limit",
        None,
    )


def test_a_terminal_shows_progress_and_ctrl_c_keeps_the_plan(folder):
    screen, terminal = pty.openpty()
    arguments = ["crew", folder, "--gap", "0", "--time-limit", "60", "--json", folder / "plan.json"]
    arguments += ["--out", folder / "out"]
    restore = lambda: signal.signal(signal.SIGINT, signal.SIG_DFL)  # noqa: E731 - a background job ignores it
    with subprocess.Popen(
        [*COMMAND, *arguments], stdout=subprocess.DEVNULL, stderr=terminal, preexec_fn=restore
    ) as process:
        os.close(terminal)
        shown = b""
        while b"%" not in shown:
            shown += os.read(screen, 1000)
        process.send_signal(signal.SIGINT)
        assert process.wait(30) == 130
    os.close(screen)
    assert all(word in shown for word in (b"\r", b"bound", b"objective", b"gap"))
    assert json.loads((folder / "plan.json").read_text())["stop_reason"] == "interrupted"
    assert "The search was interrupted" in (folder / "out/report.html").read_text(encoding="utf-8")
    for plan in ("plan.json", "out/shifts.csv"):
        assert run("check", folder, folder / plan).returncode == 0


def test_a_plan_stored_in_format_1_still_checks():
    stored = Path(__file__).with_name("stored")
    done = run("check", stored, stored / "plan-1.json")
    assert (done.returncode, done.stdout.splitlines()[-1]) == (0, "valid, objective 415")
