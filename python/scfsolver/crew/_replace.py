"""Replacing the files of a plan's folder: all or none, and without losing what cannot be made again."""

import contextlib
import fcntl
import itertools
import json
import os
import shutil
import warnings
from collections.abc import Iterator, Mapping
from pathlib import Path

from scfsolver import _signals
from scfsolver._errors import InputError, InputWarning
from scfsolver._files import behind_links, sync
from scfsolver.crew import _folder
from scfsolver.crew._folder import CARDS, CHECKSUMS, FILES, INCOMING, REPORT, RESULT
from scfsolver.crew._load import from_result, untouched_sheet
from scfsolver.crew._stored import StoredPlan

_DRAFT = f"{INCOMING}-draft"
_MARKS = {REPORT: b"<footer>Made by scfsolver ", CARDS: b'<meta name="generator" content="scfsolver '}


def replace_files(folder: Path, files: Mapping[str, bytes], plan: StoredPlan) -> None:
    """Write a plan's files aside, commit them by one rename, and then move them to their places."""
    folder.mkdir(parents=True, exist_ok=True)
    with _alone_in(folder) as kept:
        _move_in(folder, None, kept)
        draft = folder / _DRAFT
        shutil.rmtree(draft, ignore_errors=True)  # that of a process that was killed
        try:
            draft.mkdir()
            for name, content in {**files, CHECKSUMS: _folder.checksums(files)}.items():
                (draft / name).write_bytes(content)
                sync(draft / name)
                if (folder / name).exists():
                    shutil.copymode(folder / name, draft / name)
            reasons = _worth_keeping(folder, draft, plan)
            _sync_names(draft)
            draft.rename(folder / INCOMING)
        except OSError as error:
            error.filename = error.filename or str(folder)  # a failed write names no file
            raise
        finally:
            shutil.rmtree(draft, ignore_errors=True)
        _move_in(folder, reasons, kept)


def finish_replacing(folder: Path) -> None:
    """Complete the work of a process that was killed while it moved files."""
    if (folder / INCOMING).is_dir():
        with _alone_in(folder) as kept:
            _move_in(folder, None, kept)


@contextlib.contextmanager
def _alone_in(folder: Path) -> Iterator[list[str]]:
    """Hold off other writers and signals, and warn afterwards of what is in the list."""
    kept: list[str] = []
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        with contextlib.suppress(OSError):  # not every file system has locks
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        with _signals.deferred():
            yield kept
    finally:
        os.close(descriptor)
        for message in kept:
            warnings.warn(message, InputWarning, stacklevel=5)


def _sync_names(folder: Path) -> None:
    with contextlib.suppress(OSError):  # nor can every one sync a folder
        sync(folder)


def _move_in(folder: Path, reasons: Mapping[str, str] | None, kept: list[str]) -> None:
    """Any step may be the last, so the order lets a later process find the same `reasons` to keep a file."""
    incoming = folder / INCOMING
    if not incoming.is_dir():
        return
    if reasons is None:
        reasons = _worth_keeping(folder, incoming, _plan_in(incoming))
    _sync_names(folder)
    for name in reversed(FILES):
        if name in reasons:
            kept.append(f"{folder / name} {reasons[name]}, so it is kept as {_set_aside(folder / name).name}")
    for name in _outdated(folder, incoming):
        (folder / name).unlink()
    moves = [(incoming / name, behind_links(folder / name)) for name in _folder.present(incoming, (*FILES, CHECKSUMS))]
    for source, target in moves:
        shutil.move(source, target)  # a link may lead to another file system
    incoming.rmdir()
    _sync_names(folder)


def _outdated(folder: Path, source: Path) -> list[str]:
    """Name the files of the old plan that the new one, whose checksums are the last to move, does not have."""
    old = _folder.present(folder) if (source / CHECKSUMS).is_file() else []
    return [name for name in old if _folder.has_checksum(folder, name) and not _folder.has_checksum(source, name)]


def _set_aside(path: Path) -> Path:
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in itertools.count(1))
    return path.rename(next(name for name in names if not os.path.lexists(name)))


def _plan_in(folder: Path) -> StoredPlan | None:
    try:
        return from_result(folder / RESULT)
    except InputError:
        return None


def _worth_keeping(folder: Path, source: Path, new: StoredPlan | None) -> dict[str, str]:
    """Name the files that those in `source` must not overwrite, each with its reason."""
    old = _plan_in(folder)
    reasons = {name: "was edited" for name in _folder.touched(folder) if not _looks_unedited(folder, name, old)}
    if old is not None and new is not None and (loss := _loss(old, new)):
        reasons = dict.fromkeys(_folder.present(folder), loss) | reasons
    return {
        name: reason
        for name, reason in reasons.items()
        if name in _outdated(folder, source)
        or ((source / name).is_file() and (source / name).read_bytes() != (folder / name).read_bytes())
    }


def _looks_unedited(folder: Path, name: str, old: StoredPlan | None) -> bool:
    """Judge by its content a file that has no checksum."""
    if _folder.has_checksum(folder, name):
        return False
    content = (folder / name).read_bytes()
    if name in _MARKS:
        return _MARKS[name] in content
    if name != RESULT or old is None or content != json.dumps(old.document).encode() + b"\n":
        return False
    sheet = untouched_sheet(folder)
    return sheet is not None and sheet.decisions == old.decisions


def _loss(old: StoredPlan, new: StoredPlan) -> str | None:
    if old.found and not new.found:
        return "holds a plan, and this run found none"
    if old.found and not old.relaxed and new.relaxed:
        return "holds a plan that can be worked, and this run is a relaxation"
    if old.locks - new.locks:
        return "holds locked shifts that this run lacks"
    return None
