"""The data folder: jobs in SQLite, and a folder of files for each."""

import fcntl
import os
import re
import secrets
import shutil
import sqlite3
import threading
import time
from collections.abc import Callable, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError
from scfsolver.service._layout import UPLOAD, sync
from scfsolver.service._schemas import Job, Page, State

VERSION = 1
ID_PATTERN = "^[0-9a-f]{32}$"
_LOCK_SECONDS = 1.0  # a killed service takes a moment to let go
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    job TEXT NOT NULL
);
CREATE INDEX jobs_by_state ON jobs (state, number);
PRAGMA user_version = {VERSION};
COMMIT;
"""


def now() -> datetime:
    return datetime.now(UTC)


class Store:
    """Safe in any thread. Changes wait for the disk; reading has its own connection, and waits for nothing.

    `on_change` is called with a job's id after each change, on the thread that made it.
    """

    def __init__(self, folder: Path) -> None:
        self.on_change: Callable[[str], None] = lambda _: None
        self._jobs = folder.resolve() / "jobs"
        self._writing, self._reading = threading.RLock(), threading.Lock()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self._lock = _locked(folder)
        try:
            self._writer = _opened(folder / "jobs.sqlite")
        except BaseException:
            os.close(self._lock)
            raise
        self._reader = sqlite3.connect(folder / "jobs.sqlite", isolation_level=None, check_same_thread=False)
        self._jobs.mkdir(exist_ok=True)
        sync(folder)
        self._recover()

    def _recover(self) -> None:
        """Requeue what was running, and drop what is left of uploads and deletions that were cut short."""
        for (id,) in self._read("SELECT id FROM jobs WHERE state = 'running'"):
            self.update(id, state="queued")
        known = {id for (id,) in self._read("SELECT id FROM jobs")}
        for folder in self._jobs.iterdir():
            if folder.name not in known and re.match(ID_PATTERN, folder.name):
                self.remove_files(folder.name)

    def close(self) -> None:
        self._reader.close()
        self._writer.close()
        os.close(self._lock)

    def _read(self, query: str, *values: object) -> list[Any]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def folder(self, id: str) -> Path:
        return self._jobs / id

    def prepare(self) -> str:
        """Return a new id, whose folder is ready for the upload."""
        id = secrets.token_hex(16)
        self.folder(id).mkdir()
        return id

    def remove_files(self, id: str) -> None:
        shutil.rmtree(self.folder(id), ignore_errors=True)

    def add(self, job: Job) -> None:
        """Accept a job. Its upload is on the disk before its row is."""
        for path in (self.folder(job.id) / UPLOAD, self.folder(job.id), self._jobs):
            sync(path)
        with self._writing:
            values = (job.id, job.state, job.model_dump_json())
            self._writer.execute("INSERT INTO jobs (id, state, job) VALUES (?, ?, ?)", values)

    def get(self, id: str) -> Job | None:
        rows = self._read("SELECT job FROM jobs WHERE id = ?", id)
        return Job.model_validate_json(rows[0][0]) if rows else None

    def count(self, state: State) -> int:
        return int(self._read("SELECT count(*) FROM jobs WHERE state = ?", state)[0][0])

    def page(self, state: State | None, before: int | None, limit: int) -> Page:
        query = "SELECT number, job FROM jobs WHERE number < ? AND state = coalesce(?, state) ORDER BY number DESC"
        rows = self._read(f"{query} LIMIT ?", 2**63 - 1 if before is None else before, state, limit + 1)
        jobs = [Job.model_validate_json(job) for _, job in rows[:limit]]
        return Page(jobs=jobs, next=rows[limit - 1][0] if len(rows) > limit else None)

    def change(self, id: str, decide: Callable[[Job], Mapping[str, Any]]) -> Job | None:
        """Set the fields that `decide` returns, with no other change in between. Return the job, if it exists."""
        with self._writing:
            if (job := self.get(id)) is None or not (fields := decide(job)):
                return job
            job = Job.model_validate({**dict(job), **fields})
            if job.ended:
                job.finished = now()
            values = (job.state, job.model_dump_json(), id)
            self._writer.execute("UPDATE jobs SET state = ?, job = ? WHERE id = ?", values)
        self.on_change(id)
        return job

    def update(self, id: str, **fields: Any) -> Job | None:
        return self.change(id, lambda _: fields)

    def claim(self) -> Job | None:
        """Mark the oldest queued job as running."""
        with self._writing:
            rows = self._read("SELECT id FROM jobs WHERE state = 'queued' ORDER BY number LIMIT 1")
            return self.change(rows[0][0], _begin_attempt) if rows else None

    def delete(self, id: str) -> bool:
        with self._writing:
            existed = self._writer.execute("DELETE FROM jobs WHERE id = ?", (id,)).rowcount > 0
        if existed:
            self.on_change(id)
            self.remove_files(id)
        return existed


def _begin_attempt(job: Job) -> dict[str, Any]:
    return {"state": "running", "started": job.started or now(), "attempts": job.attempts + 1}


def _locked(folder: Path) -> int:
    descriptor, deadline = os.open(folder, os.O_RDONLY), time.monotonic() + _LOCK_SECONDS
    while True:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            if time.monotonic() > deadline:
                os.close(descriptor)
                raise InputError(f"{folder}: another service is using this folder") from None
            time.sleep(0.05)
        else:
            return descriptor


def _opened(path: Path) -> sqlite3.Connection:
    connection = None
    try:
        connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        (version,) = connection.execute("PRAGMA user_version").fetchone()
        if version not in (0, VERSION):
            raise sqlite3.DatabaseError(f"its version is {version}, and this scfsolver reads {VERSION}")
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        if version == 0:
            connection.executescript(_SCHEMA)
    except sqlite3.Error as error:
        if connection is not None:
            connection.close()
        raise InputError(f"{path}: the job store cannot be opened: {error}") from None
    return connection
