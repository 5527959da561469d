"""Jobs outlast kills and restarts, and one that runs out of memory fails alone."""

import contextlib
import gzip
import os
import shutil
import signal
import sqlite3
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver.service._attempt import MOST_CRASHES
from scfsolver.service._store import Store
from support.railways import RULES, group, task
from support.services import ENDLESS, Service, ended, is_gone, with_a_plan
from support.waiting import until

STORED = Path(__file__).with_name("stored")
LISTS = gzip.compress(b'{"tail": [' + b"[]," * 8_000_000 + b"[]]}", compresslevel=1)  # over 500 MB as objects


def saved_objective(service, job, railway, tmp_path):
    """Wait for a checkpoint that holds a plan, and return the plan's cost."""

    def saved():
        with contextlib.suppress(FileNotFoundError):
            copy = shutil.copy(service.data / "jobs" / job.id / "checkpoint", tmp_path / "copy")
            return scf.crew.solve(scf.crew.read(railway), time_limit=0, checkpoint=copy).objective

    with_a_plan(job)
    return until(saved)


def assert_resumed(job, railway, saved):
    plan = job.result()
    assert plan.stats.resumed
    assert plan.objective <= saved
    assert scf.check(scf.crew.read(railway), plan)


@pytest.mark.parametrize("victim", ["job", "launcher"])
def test_a_killed_job_goes_on_from_its_checkpoint(service, railway, tmp_path, victim):
    job = service.client.submit(railway, **ENDLESS)
    saved = saved_objective(service, job, railway, tmp_path)
    (process,) = service.job_processes()
    (process if victim == "job" else process.parent()).kill()
    until(lambda: job.status()["attempts"] == 2 and is_gone(process))
    job.cancel()
    assert_resumed(job, railway, saved)
    assert job.status()["crashes"] == 1


def test_a_job_that_keeps_dying_fails(service, railway):
    job = service.client.submit(railway, **ENDLESS)
    for _ in range(MOST_CRASHES):
        (process,) = until(service.job_processes)
        process.kill()
        until(lambda process=process: is_gone(process))
    status = ended(job)
    assert (status["state"], status["error"]["code"], status["attempts"]) == ("failed", "crash", MOST_CRASHES)
    assert "signal 9" in status["error"]["message"]


def test_a_damaged_checkpoint_does_not_cost_the_job(service, railway, tmp_path):
    job = service.client.submit(railway, **ENDLESS)
    saved_objective(service, job, railway, tmp_path)
    (process,) = service.job_processes()
    process.suspend()
    until(lambda: process.status() == "stopped")
    checkpoint = service.data / "jobs" / job.id / "checkpoint"
    checkpoint.write_bytes(damaged := checkpoint.read_bytes()[:-7])
    process.kill()
    until(checkpoint.with_suffix(".refused").exists)  # a job that is cancelled before this has no result
    job.cancel()
    with pytest.warns(scf.InputWarning, match="^the job starts afresh: checkpoint"):
        assert not job.result().stats.resumed
    assert checkpoint.with_suffix(".refused").read_bytes() == damaged


def test_a_job_that_runs_out_of_memory_fails_alone(service):
    reading = service.submit(LISTS, format="scf", options={"memory_mb": 128})
    shuttles = [task(f"T{n}", "AB"[n % 2], n // 4, "BA"[n % 2], n // 4 + 20 + n % 7) for n in range(3000)]
    dense = scf.crew.Problem(shuttles, [group()], RULES)
    building = service.client.submit(dense, merge=False, graph="stored", memory_mb=128, time_limit=60)
    neighbour = service.submit(format="knapsack", options={"memory_mb": 128})
    for job in (reading, building):
        with pytest.raises(MemoryError, match="ran out of memory, of which it may use 128 MB"):
            job.result()
        assert job.status()["attempts"] == 1
    assert neighbour.result().objective == 9


@pytest.mark.skipif(len(os.sched_getaffinity(0)) > 8, reason="the threads' stacks widen the limit")
def test_the_memory_limit_holds_while_the_service_is_not_looking(service):
    job = service.submit(LISTS, format="scf", options={"memory_mb": 128})
    until(lambda: service.job_processes() or job.status()["error"])
    service.process.send_signal(signal.SIGSTOP)
    try:
        until(lambda: not service.job_processes())
    finally:
        service.process.send_signal(signal.SIGCONT)
    assert ended(job)["error"]["code"] == "memory"


def test_no_job_is_lost_with_the_service(tmp_path, railway):
    with Service(tmp_path / "data", "--jobs", 1, "--checkpoint-interval", 0.2) as service:
        with pytest.raises(scf.InputError, match="another service is using this folder"):
            Store(service.data)
        running = service.client.submit(railway, **ENDLESS)
        waiting = service.submit(format="knapsack")
        saved = saved_objective(service, running, railway, tmp_path)
        events = running.events()
        used, processes = next(events)["seconds"], service.descendants()
        service.process.kill()
        service.process.wait()
        until(lambda: all(map(is_gone, processes)))
        with contextlib.closing(Store(service.data)) as store:
            store.prepare()  # as from an upload that was under way

        service.start()
        assert next(status for status in events if status["attempts"] == 2)["seconds"] >= used > 0
        assert service.folders() == {running.id, waiting.id}
        processes = until(service.job_processes)
        service.process.terminate()
        assert service.process.wait() == 0
        assert all(map(is_gone, processes))
        events.close()
        with contextlib.closing(Store(service.data)) as store:
            job = store.get(running.id)
            assert (job.state, job.crashes, job.has_result) == ("queued", 0, False)
            store.update(running.id, seconds=ENDLESS["time_limit"])

        service.start()
        assert_resumed(running, railway, saved)
        assert running.result().stop_reason == "time_limit"
        assert running.result().seconds >= ENDLESS["time_limit"]
        assert waiting.result().objective == 9


def test_a_store_of_version_1_opens(tmp_path):
    with Service(shutil.copytree(STORED / "data-1", tmp_path / "data"), "--jobs", 1) as service:
        queued, failed, done = (service.client.job(status["id"]) for status in service.client.list())
        assert done.result().solution == queued.result().solution == {"selected": [1, 2]}
        assert (done.status()["attempts"], failed.status()["error"]["code"]) == (1, "input")


def test_a_newer_or_damaged_store_is_refused(tmp_path):
    with contextlib.closing(sqlite3.connect(tmp_path / "jobs.sqlite")) as connection:
        connection.execute("PRAGMA user_version = 2")
    with pytest.raises(scf.InputError, match="its version is 2, and this scfsolver reads 1"):
        Store(tmp_path)
    (tmp_path / "jobs.sqlite").write_text("not a database, but long enough to have a header")
    with pytest.raises(scf.InputError, match="cannot be opened"):
        Store(tmp_path)
