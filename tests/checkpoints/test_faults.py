import hashlib
import json
import random
import shutil
import signal
import struct
import subprocess
import sys
import time
import warnings

import pytest

import scfsolver as scf
import small_railway
from support.covers import random_cover
from support.resuming import held, ring_cover, shuttle, solve, tours
from support.waiting import until


@pytest.fixture
def path(tmp_path):
    (tmp_path / "state").mkdir()
    return tmp_path / "state" / "run"


def names_in(folder):
    return [entry.name for entry in folder.iterdir()]


def sealed(content):
    return content + hashlib.sha256(content).digest()


def assert_refused(problem, path, message):
    before = path.read_bytes()
    with pytest.raises(scf.InputError, match=message) as refusal:
        solve(problem, checkpoint=path, callback=pytest.fail)  # before the first stage
    assert str(path) in str(refusal.value)
    assert (path.read_bytes(), names_in(path.parent)) == (before, [path.name])


def test_another_instance_is_refused(path):
    instance = ring_cover()
    solve(instance, checkpoint=path)
    more = ring_cover()
    more.add_edge_set([0, 1], upper=1)
    changes = [{"cost": instance.cost + 1}, {"set_lower": 2}, {"capacity": 0}]
    for other in [more, shuttle(), tours("implicit"), *(instance.replace(**change) for change in changes)]:
        assert_refused(other, path, "belongs to another instance")


def test_damaged_newer_and_foreign_files_are_refused(path):
    instance, draw = ring_cover(), random.Random(1)
    objective = solve(instance, checkpoint=path).objective
    sound = path.read_bytes()
    cases = [(sound[:length], "damaged") for length in (0, 5, 12, len(sound) // 2, len(sound) - 1)]
    for at in draw.sample(range(8, len(sound)), 20):
        cases.append((sound[:at] + bytes([sound[at] ^ 1 << draw.randrange(8)]) + sound[at + 1 :], "damaged"))
    cases += [
        (sound + b"\n", "damaged"),
        (b"task,from,to\n", "not a checkpoint"),
        (sealed(sound[:8] + struct.pack("<I", 3) + sound[12:-32]), "format version 3.*upgrade"),
        (sealed(sound[:-32].replace(struct.pack("<d", objective), struct.pack("<d", 1))), "its solution costs"),
        (sealed(sound[:-32].replace(struct.pack("<d", 1), struct.pack("<d", 0.5))), "solution is not valid"),
    ]
    for content, message in cases:
        path.write_bytes(content)
        assert_refused(instance, path, message)


def test_bad_options_are_refused_before_solving(tmp_path):
    for options, message in [
        ({"checkpoint": tmp_path / "missing" / "run"}, "cannot be written here"),
        ({"checkpoint": tmp_path}, "is a folder"),
        ({"checkpoint": ""}, "must be the path"),
        ({"checkpoint": True}, "must be the path"),
        ({"checkpoint": tmp_path / "run", "checkpoint_interval": -1}, "checkpoint_interval must be"),
    ]:
        with pytest.raises(scf.InputError, match=message):
            solve(ring_cover(), callback=pytest.fail, **options)
    with pytest.raises(scf.InputError, match="needs a stored graph"):
        solve(tours("implicit"), checkpoint=tmp_path / "run", method="compact")
    assert names_in(tmp_path) == []


def test_a_failed_save_costs_no_result(path):
    def remove_folder(event):
        if event.stage == "build":
            shutil.rmtree(path.parent)

    with pytest.warns(scf.InputWarning, match="could not be saved"):
        assert solve(ring_cover(), checkpoint=path, callback=remove_folder).status == "optimal"


def test_a_failed_save_is_told_while_the_run_goes_on(path):
    def remove_folder(event):
        if event.stage == "build":
            shutil.rmtree(path.parent)

    def interrupt(message, *_):
        told.append(str(message))
        raise KeyboardInterrupt

    told = []
    with warnings.catch_warnings(action="always"):
        warnings.showwarning = interrupt
        with pytest.raises(scf.Interrupted) as stopped:  # it would go on for minutes
            scf.solve(random_cover(1, 400, 4000, cheapest=28), time_limit=30, checkpoint=path, callback=remove_folder)
    assert (stopped.value.result.stop_reason, stopped.value.result.warnings) == ("interrupted", tuple(told))
    assert "could not be saved" in told[0]


@pytest.mark.parametrize("exists", [True, False])
def test_a_link_stays_a_link(path, tmp_path, exists):
    if exists:
        solve(ring_cover(), checkpoint=path, time_limit=0)
    (link := tmp_path / "link").symlink_to(path if exists else path.relative_to(tmp_path))
    result = solve(ring_cover(), checkpoint=link)
    assert link.is_symlink()
    assert held(ring_cover(), path).objective == result.objective


def test_a_solution_is_saved_while_the_solver_is_busy_and_a_failing_callback_loses_nothing(path):
    instance, seen = random_cover(3, 40, 150), []

    def block(event):
        if event.objective is not None:
            until(lambda: path.exists() and held(instance, path).objective == event.objective)
            seen.append(event.objective)
            raise ZeroDivisionError

    with pytest.raises(ZeroDivisionError):
        solve(instance, checkpoint=path, checkpoint_interval=3600, callback=block)
    assert held(instance, path).objective <= seen[0]


@pytest.fixture
def start(tmp_path, path):
    """Starts runs that would go on for minutes."""
    instance, processes = random_cover(1, 400, 4000, cheapest=28), []
    instance.write(tmp_path / "cover.scf")

    def start(*options, **more):
        command = [sys.executable, "-m", "scfsolver", "solve", tmp_path / "cover.scf", "--checkpoint", path]
        command += ["--threads", "1", "--quiet", "--json", "-", *options]
        processes.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True, **more))
        return processes[-1]

    start.instance = instance
    yield start
    for process in processes:
        process.kill()
        process.communicate()


def test_kill_9_at_random_moments_loses_nothing_that_was_saved(start, path):
    draw, objective, bound = random.Random(7), float("inf"), -float("inf")

    def version():
        return path.stat().st_mtime_ns if path.exists() else None

    for _ in range(8):
        before, process = version(), start("--checkpoint-interval", "0")
        until(lambda before=before: version() != before)
        time.sleep(draw.uniform(0, 0.3))
        process.kill()
        assert process.wait() == -signal.SIGKILL
        kept = held(start.instance, path)
        assert (kept.objective or float("inf")) <= objective
        assert kept.bound >= bound
        objective, bound = kept.objective or float("inf"), kept.bound
        assert len(names_in(path.parent)) <= 3  # with the lock and one draft
    last = solve(start.instance, checkpoint=path, gap=0.5)
    assert (last.objective <= objective, last.bound >= bound, names_in(path.parent)) == (True, True, ["run"])
    assert scf.check(start.instance, last)


@pytest.mark.parametrize("ctrl_c", [signal.SIG_DFL, signal.SIG_IGN])
def test_sigterm_saves_and_reports_like_ctrl_c(start, path, ctrl_c):
    process = start(preexec_fn=lambda: signal.signal(signal.SIGINT, ctrl_c))
    until(lambda: path.exists() and held(start.instance, path).objective is not None)
    process.terminate()
    result, kept = json.loads(process.communicate(timeout=120)[0]), held(start.instance, path)
    assert (process.returncode, result["stop_reason"], result["stats"]["resumed"]) == (130, "interrupted", False)
    assert (kept.objective, kept.bound) == (result["objective"], result["bound"])


def test_the_crew_command_resumes_and_refuses(tmp_path, path):
    def run(seed, *options):
        small_railway.write(folder := tmp_path / f"railway{seed}", seed)
        command = [sys.executable, "-m", "scfsolver", "crew", folder, "--checkpoint", path, "--json", "-", *options]
        return subprocess.run(command, capture_output=True, text=True, timeout=120)

    first, second = json.loads(run(1, "--gap", "0.05").stdout), json.loads(run(1, "--time-limit", "0").stdout)
    assert (second["stats"]["resumed"], second["shifts"], second["bound"]) == (True, first["shifts"], first["bound"])
    other = run(2)
    assert (other.returncode, "belongs to another instance" in other.stderr) == (2, True)
