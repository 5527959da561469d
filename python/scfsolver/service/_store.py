"""The data folder: jobs in SQLite, and a folder of files for each."""

import contextlib
import os
import secrets
import shutil
import sqlite3
import threading
from collections.abc import Callable, Iterator, Mapping
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from scfsolver._files import sync
from scfsolver.service import _data_folder
from scfsolver.service._data_folder import INDEX, JOBS
from scfsolver.service._layout import UPLOAD
from scfsolver.service._schemas import Job, Page, State


def now() -> datetime:
    return datetime.now(UTC)


class Store:
    """Safe in any thread. Changes wait for the disk; reading has its own connection, and waits for nothing.

    `on_change` is called with a job's id after each change, on the thread that made it.
    """

    def __init__(self, folder: Path) -> None:
        self.on_change: Callable[[str], None] = lambda _: None
        self._jobs = folder.resolve() / JOBS
        self._writing, self._reading = threading.RLock(), threading.Lock()
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        with contextlib.ExitStack() as opened:
            opened.callback(os.close, _data_folder.lock(folder))
            self._writer = _data_folder.open_index(folder, opened)
            self._reader = sqlite3.connect(folder / INDEX, isolation_level=None, check_same_thread=False)
            opened.callback(self._reader.close)
            self._jobs.mkdir(mode=0o700, exist_ok=True)
            sync(folder)
            self._recover()
            ids = {id for (id,) in self._read("SELECT id FROM jobs")}
            _data_folder.make_private(folder, ids)
            _data_folder.tell_of_strays(folder, ids)
            self._opened = opened.pop_all()

    def _recover(self) -> None:
        """Requeue what was running, and drop what is left of uploads and deletions that were cut short."""
        for (id,) in self._read("SELECT id FROM jobs WHERE state = 'running'"):
            self.update(id, state="queued")
        for (id,) in self._read("SELECT id FROM loose"):
            self.remove_files(id)

    def close(self) -> None:
        self._opened.close()

    @contextlib.contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._writing, self._writer:
            self._writer.execute("BEGIN")
            yield self._writer

    def _read(self, query: str, *values: object) -> list[Any]:
        with self._reading:
            return self._reader.execute(query, values).fetchall()

    def folder(self, id: str) -> Path:
        return self._jobs / id

    def prepare(self) -> str:
        """Return a new id, whose folder is ready for the upload."""
        id = secrets.token_hex(16)
        with self._transaction() as index:
            index.execute("INSERT INTO loose VALUES (?)", (id,))
        self.folder(id).mkdir(mode=0o700)
        return id

    def remove_files(self, id: str) -> None:
        """Remove the folder of a refused upload or a deleted job. What fails now is tried again at the next start."""
        shutil.rmtree(self.folder(id), ignore_errors=True)
        if not os.path.lexists(self.folder(id)):
            with contextlib.suppress(sqlite3.Error), self._transaction() as index:
                index.execute("DELETE FROM loose WHERE id = ?", (id,))

    def add(self, job: Job) -> None:
        """Accept a job. Its upload is on the disk before its row is."""
        for path in (self.folder(job.id) / UPLOAD, self.folder(job.id), self._jobs):
            sync(path)
        with self._transaction() as index:
            values = (job.id, job.state, job.model_dump_json())
            index.execute("INSERT INTO jobs (id, state, job) VALUES (?, ?, ?)", values)
            index.execute("DELETE FROM loose WHERE id = ?", (job.id,))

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
        with self._transaction() as index:
            index.execute("INSERT INTO loose SELECT id FROM jobs WHERE id = ?", (id,))
            existed = index.execute("DELETE FROM jobs WHERE id = ?", (id,)).rowcount > 0
        if existed:
            self.on_change(id)
            self.remove_files(id)
        return existed


def _begin_attempt(job: Job) -> dict[str, Any]:
    return {"state": "running", "started": job.started or now(), "attempts": job.attempts + 1}
