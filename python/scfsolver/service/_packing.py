"""Uploads that are packed: looking into them within limits, and reading the problem that they hold."""

import contextlib
import gzip
import math
import shutil
import tempfile
import zipfile
from collections.abc import Iterator, Mapping
from pathlib import Path, PurePosixPath
from typing import Any

from scfsolver import crew
from scfsolver._errors import InputError
from scfsolver._formats import read
from scfsolver._instance import Instance
from scfsolver._zips import DAMAGE, TooLargeError, open_zip
from scfsolver.crew._travel_file import resembles_travel
from scfsolver.service._settings import MB

CREW = "crew"
FOLDER, WORKBOOK = "folder", "workbook.xlsx"  # what a zip is unpacked to
_MOST_MEMBERS, _LONGEST_NAME = 1000, 40
_GZIP, _ZIP = b"\x1f\x8b", b"PK"
_WORKBOOK_PART = "[Content_Types].xml"


@contextlib.contextmanager
def _undamaged(kind: str) -> Iterator[None]:
    try:
        yield
    except (*DAMAGE, gzip.BadGzipFile) as error:
        raise InputError(f"the {kind} data is cut short or corrupt: {error}") from None


@contextlib.contextmanager
def _archive(path: Path, max_bytes: float = math.inf) -> Iterator[zipfile.ZipFile]:
    with _undamaged("zip"), open_zip(path, max_members=_MOST_MEMBERS, max_bytes=max_bytes) as archive:
        for member in archive.infolist():
            if (name := _name(member)).is_absolute() or ".." in name.parts:
                raise InputError(f"the zip's member {member.filename!r} leads out of its folder")
        yield archive


def _name(member: zipfile.ZipInfo) -> PurePosixPath:
    return PurePosixPath(member.filename.replace("\\", "/"))


def is_for_crews(name: str) -> bool:
    """Tell whether a crew folder's reader looks at a file. It warns of those that may be meant as travel.csv."""
    return name.casefold() in ("tasks.csv", "groups.csv", "rules.toml") or (
        len(name) <= _LONGEST_NAME and resembles_travel(name)
    )


def _problem_members(archive: zipfile.ZipFile) -> dict[str, zipfile.ZipInfo] | None:
    """Return the members that hold the problem, by the path to unpack each to, or None if the zip is a workbook."""
    if _WORKBOOK_PART in archive.namelist():
        return None
    files = [(_name(member), member) for member in archive.infolist() if member.filename[-1:] not in "/\\"]
    files = [(name, member) for name, member in files if not name.name.startswith((".", "~$"))]  # systems' own files
    folders = {name.parent for name, _ in files if name.name.casefold() == "tasks.csv"}
    books = [member for name, member in files if name.suffix.casefold() in (".xlsx", ".xlsm")]
    if not folders and len(books) == 1:
        return {WORKBOOK: books[0]}
    if len(folders) != 1:
        raise InputError("a zip must hold one crew folder, with tasks.csv, groups.csv and rules.toml, or one workbook")
    chosen: dict[str, zipfile.ZipInfo] = {}
    for name, member in files:
        wanted = name.parent in folders and is_for_crews(name.name)
        if wanted and chosen.setdefault(f"{FOLDER}/{name.name.casefold()}", member) is not member:
            raise InputError(f"the zip holds {name.name!r} twice")
    return chosen


def inspect(path: Path, most_mb: int) -> bool:
    """Refuse an upload that is damaged or unpacks to too much, and tell whether it is a crew problem."""
    most = most_mb * MB
    with path.open("rb") as upload:
        start, size = upload.read(2), 0
    if start == _GZIP:
        with _undamaged("gzip"), gzip.open(path) as file:
            size = file.seek(most + 1)  # it unpacks up to there, or to the end
    elif start == _ZIP:
        with _archive(path, most) as archive, tempfile.NamedTemporaryFile(dir=path.parent) as book:
            if member := (_problem_members(archive) or {}).get(WORKBOOK):
                _extract(archive, member, Path(book.name))
                with _archive(Path(book.name)) as inner:
                    size = sum(part.file_size for part in (*archive.infolist(), *inner.infolist()))
    if size > most:
        raise TooLargeError(f"it unpacks to more than the limit of {most_mb} MB")
    return start == _ZIP


def _extract(archive: zipfile.ZipFile, member: zipfile.ZipInfo, target: Path) -> None:
    with archive.open(member) as source, target.open("wb") as file:
        shutil.copyfileobj(source, file, MB)


def load(path: Path, format: str | None, options: Mapping[str, Any], scratch: Path) -> Instance | crew.Problem:
    """Read an upload that has passed `inspect`. A crew problem is unpacked into the empty folder `scratch`."""
    if format != CREW:
        return read(path, format, crews=options.get("crews"), vehicles=options.get("vehicles"))
    (scratch / FOLDER).mkdir()
    with _archive(path) as archive:
        if (members := _problem_members(archive)) is None:
            (scratch / WORKBOOK).symlink_to(path)
        for name, member in (members or {}).items():
            _extract(archive, member, scratch / name)
    return crew.read(scratch / (WORKBOOK if (scratch / WORKBOOK).exists() else FOLDER))
