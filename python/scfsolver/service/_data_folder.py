"""Taking a data folder into use. It may be older than the service, and hold what is not the service's."""

import contextlib
import fcntl
import logging
import os
import re
import sqlite3
import stat
import time
from collections.abc import Collection
from pathlib import Path

from scfsolver._errors import InputError

VERSION = 1
INDEX, JOBS = "jobs.sqlite", "jobs"
_INDEX_FILES = (INDEX, f"{INDEX}-wal", f"{INDEX}-shm")
_ID = re.compile("[0-9a-f]{32}")
_LOCK_SECONDS = 1.0  # a killed service takes a moment to let go
# `loose` has the folders that are the service's and no job's: of an upload or a deletion that is under way.
_SCHEMA = f"""
BEGIN;
CREATE TABLE IF NOT EXISTS jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    state TEXT NOT NULL,
    job TEXT NOT NULL
);
CREATE INDEX IF NOT EXISTS jobs_by_state ON jobs (state, number);
CREATE TABLE IF NOT EXISTS loose (id TEXT PRIMARY KEY);
PRAGMA user_version = {VERSION};
COMMIT;
"""

_log = logging.getLogger(__name__)


def lock(folder: Path) -> int:
    """Return a descriptor that keeps other services out until it is closed."""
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


def open_index(folder: Path, opened: contextlib.ExitStack) -> sqlite3.Connection:
    """Return the connection for writing. A new index is made only where no jobs have lost theirs."""
    path = folder / INDEX
    if not path.exists() or path.stat().st_size == 0:
        _require_no_jobs(folder)  # before SQLite looks, which would discard the log of an empty database
        path.touch(mode=0o600)
    try:
        connection = sqlite3.connect(path, isolation_level=None, check_same_thread=False)
        opened.callback(connection.close)
        _require_ours(connection, folder)
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA synchronous = FULL")
        connection.executescript(_SCHEMA)
    except sqlite3.Error as error:
        raise InputError(f"{path}: the job store cannot be opened: {error}") from None
    return connection


def _require_ours(index: sqlite3.Connection, folder: Path) -> None:
    (version,) = index.execute("PRAGMA user_version").fetchone()
    if version not in (0, VERSION):
        raise sqlite3.DatabaseError(f"its version is {version}, and this scfsolver reads {VERSION}")
    names = {name for (name,) in index.execute("SELECT name FROM sqlite_master")}
    if not names:
        _require_no_jobs(folder)
    elif version == 0 or "jobs_by_state" not in names:
        raise sqlite3.DatabaseError("it is another program's database; choose another --data")


def _require_no_jobs(folder: Path) -> None:
    if found := _named_like_jobs(folder):
        raise InputError(
            f"{folder / INDEX}, the index of the jobs, is missing or empty, but {folder / JOBS} holds what looks like "
            f"jobs ({len(found)}, such as {min(found)}). Nothing was changed. Put the index back or, to start afresh, "
            f"move {JOBS}/ away or choose another --data"
        )


def _named_like_jobs(folder: Path) -> set[str]:
    return {path.name for path in (folder / JOBS).glob("*") if _ID.fullmatch(path.name)}


def tell_of_strays(folder: Path, ids: Collection[str]) -> None:
    """They appear when an index is restored from a backup."""
    if strays := _named_like_jobs(folder).difference(ids):
        message = "%s holds folders that %s does not list (%d, such as %s); they are left as they are"
        _log.warning(message, folder / JOBS, INDEX, len(strays), min(strays))


def make_private(folder: Path, ids: Collection[str]) -> None:
    """Shut other users out of the index and the jobs, and out of the folders that hold nothing else."""
    own = [*(folder / name for name in _INDEX_FILES), *(folder / JOBS / id for id in ids)]
    if all(map(_ID.fullmatch, (path.name for path in (folder / JOBS).iterdir()))):
        own.append(folder / JOBS)
        if {path.name for path in folder.iterdir()} <= {JOBS, *_INDEX_FILES}:
            own.append(folder)
    for path in own:
        try:
            if (mode := stat.S_IMODE(path.stat().st_mode)) & 0o077:
                path.chmod(mode & ~0o077)
        except FileNotFoundError:
            continue
        except PermissionError as error:
            if path != folder:  # as for a container's volume; what is in it is private all the same
                _log.warning("%s cannot be made private: %s", path, error.strerror)
