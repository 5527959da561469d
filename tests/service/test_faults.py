"""Stalled uploads, full disks and slow readers, on the service's parts in this process, with short waits."""

import asyncio
import contextlib
import dataclasses
import errno
import os
import threading

import httpx
import pytest

from scfsolver.service._app import create_app
from scfsolver.service._attempt import Attempt
from scfsolver.service._events import Events
from scfsolver.service._job import _abridged
from scfsolver.service._launcher import Launcher
from scfsolver.service._layout import UPLOAD
from scfsolver.service._settings import Limits
from scfsolver.service._store import Store
from support.services import KNAPSACK

LIMITS = Limits(jobs=1, queue=1, seconds=60, memory_mb=2000, upload_mb=1, unpacked_mb=1, checkpoint_interval=60)
SUBMISSION = {"files": {"file": ("sack", KNAPSACK)}, "data": {"format": "knapsack", "options": '{"time_limit": 0}'}}


@pytest.fixture
def store(tmp_path):
    with contextlib.closing(Store(tmp_path)) as store:
        yield store


@pytest.fixture
def post(store):
    transport = httpx.ASGITransport(create_app(store, LIMITS, Events(store), lambda: None))

    async def post(arguments):
        async with httpx.AsyncClient(transport=transport) as http:
            return await http.post("http://127.0.0.1/v1/jobs", **arguments)

    return lambda **arguments: asyncio.run(post(arguments))


def test_a_stalled_upload_gives_up_its_place_in_the_queue(post, tmp_path, monkeypatch):
    async def stalling():
        yield b'--b\r\nContent-Disposition: form-data; name="file"; filename="a"\r\n\r\n3 6'
        await asyncio.Event().wait()

    with monkeypatch.context() as patch:
        patch.setattr("scfsolver.service._form._SILENT_SECONDS", 0.05)
        response = post(content=stalling(), headers={"Content-Type": "multipart/form-data; boundary=b"})
    assert (response.status_code, response.json()) == (408, {"detail": "nothing was sent for 0.05 s"})
    assert not list((tmp_path / "jobs").iterdir())
    assert post(**SUBMISSION).status_code == 202


@pytest.mark.parametrize(
    ("number", "detail"),
    [(errno.ENOSPC, "the service's disk is full"), (errno.EIO, "the service cannot use its disk")],
)
def test_an_upload_that_cannot_be_stored_is_not_accepted(post, tmp_path, monkeypatch, number, detail):
    def fail(_):
        raise OSError(number, os.strerror(number), str(tmp_path))

    with monkeypatch.context() as patch:
        patch.setattr(os, "fsync", fail)
        response = post(**SUBMISSION)
    assert (response.status_code, response.json()) == (507, {"detail": detail})
    assert not list((tmp_path / "jobs").iterdir())
    assert post(**SUBMISSION).status_code == 202


def test_a_full_job_store_is_a_full_disk(post, store, tmp_path):
    store._writer.execute("PRAGMA max_page_count = 1")  # as many as it has
    while (response := post(**SUBMISSION)).status_code == 202:
        store.claim()
    assert (response.status_code, response.json()) == (507, {"detail": "the service's disk is full"})
    assert len(list((tmp_path / "jobs").iterdir())) == len(store.page(None, None, 1000).jobs)


def test_a_job_that_is_still_reading_past_its_time_limit_fails(post, store, monkeypatch):
    id = post(**SUBMISSION).json()["id"]
    (upload := store.folder(id) / UPLOAD).unlink()
    os.mkfifo(upload)  # reading it never ends
    monkeypatch.setattr("scfsolver.service._attempt._OVERRUN_SECONDS", 0)
    with contextlib.closing(Launcher()) as launcher:
        Attempt(store.claim(), store, LIMITS, threading.Event()).run(launcher)
    job = store.get(id)
    assert (job.state, job.error.code, job.has_result, job.crashes) == ("failed", "time", False, 0)


def test_a_job_says_that_a_restart_has_shortened_its_time(post, store):
    id = post(files=SUBMISSION["files"], data={"format": "knapsack", "options": '{"time_limit": 50}'}).json()["id"]
    with contextlib.closing(Launcher()) as launcher:
        Attempt(store.claim(), store, dataclasses.replace(LIMITS, seconds=40), threading.Event()).run(launcher)
    (warning,) = store.get(id).warnings
    assert warning.message.endswith("a lower --max-time of 40 s")


def test_many_doubts_do_not_hide_tasks_without_a_driver():
    uncovered = {"code": "uncovered", "message": "T1"}
    first, *doubts, last = _abridged([*({"code": "input", "message": str(number)} for number in range(30)), uncovered])
    assert (first, len(doubts), last["message"]) == (uncovered, 19, "and 11 more, in the result's warnings")
