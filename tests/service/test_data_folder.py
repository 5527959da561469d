"""The service deletes only what its index owns, and keeps that from other users."""

import contextlib
import shutil
import sqlite3
import stat
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver.service._store import Store
from support.services import Service

STORED = Path(__file__).with_name("stored") / "data-1"
STRANGER = "5d41402abc4b2a76b9719d911017c592"


@pytest.fixture
def data(tmp_path):
    return shutil.copytree(STORED, tmp_path / "data")


def contents(folder):
    return {path: path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def open_to_others(*paths):
    return [path for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077]


def run_sql(data, script):
    with contextlib.closing(sqlite3.connect(data / "jobs.sqlite")) as index:
        index.executescript(script)


@pytest.mark.parametrize("loss", ["missing", "no bytes", "no tables"])
def test_jobs_without_their_index_are_refused_and_kept(data, loss):
    (data / "jobs.sqlite").unlink()
    if loss == "no tables":
        run_sql(data, "VACUUM")
    else:
        (data / "jobs.sqlite-wal").write_text("the latest changes")
    if loss == "no bytes":
        (data / "jobs.sqlite").touch()
    before = contents(data)
    with pytest.raises(scf.InputError, match=r"is missing or empty, but .* looks like jobs \(3, .* Put the index back"):
        Store(data)
    assert contents(data) == before


def test_folders_that_the_index_does_not_list_are_kept(data, caplog):
    run_sql(data, "DELETE FROM jobs")  # like a backup from before these jobs
    before = contents(data / "jobs")
    Store(data).close()
    assert contents(data / "jobs") == before
    assert "does not list (3, " in caplog.text


@pytest.mark.parametrize("version", [0, 1])
def test_another_programs_database_is_left_alone(tmp_path, version):
    run_sql(tmp_path, f"CREATE TABLE offers (title); PRAGMA user_version = {version}")
    before = contents(tmp_path)
    with pytest.raises(scf.InputError, match="another program's database"):
        Store(tmp_path)
    assert contents(tmp_path) == before


def test_only_what_was_cut_short_is_cleared_away(data, monkeypatch):
    (data / "jobs" / STRANGER).mkdir()
    with contextlib.closing(Store(data)) as store, monkeypatch.context() as patch:
        deleted, *kept = (job.id for job in store.page(None, None, 10).jobs)
        uploading = store.prepare()
        patch.setattr(shutil, "rmtree", lambda *_, **__: None)
        assert store.delete(deleted)
    assert {path.name for path in (data / "jobs").iterdir()} == {STRANGER, uploading, deleted, *kept}
    Store(data).close()
    assert {path.name for path in (data / "jobs").iterdir()} == {STRANGER, *kept}


def test_a_folder_that_was_made_beforehand_becomes_private(tmp_path):
    tmp_path.chmod(0o777)
    with Service(tmp_path, "--jobs", 1) as service:
        assert service.submit(format="knapsack").result().objective == 9
        assert open_to_others(tmp_path, *tmp_path.rglob("*")) == []


def test_a_shared_folder_keeps_its_access_and_the_jobs_in_it_become_private(data):
    jobs = list((data / "jobs").iterdir())
    (data / "jobs/notes.txt").write_text("not the service's")
    for path in (data, *data.rglob("*")):
        path.chmod(0o755)
    with contextlib.closing(Store(data)) as store:
        new = store.folder(store.prepare())
        assert open_to_others(new, *jobs, *data.glob("jobs.sqlite*")) == []
    theirs = [data, data / "jobs", data / "jobs/notes.txt"]
    assert open_to_others(*theirs) == theirs
