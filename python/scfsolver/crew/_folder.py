"""The folder that holds a plan's files, and which of its sheets someone has changed."""

import hashlib
import itertools
import os
import warnings
from collections.abc import Mapping
from pathlib import Path

from scfsolver._errors import InputError, InputWarning
from scfsolver._files import replacing, require_writable

RESULT, CSV, WORKBOOK, REPORT = "plan.json", "shifts.csv", "shifts.xlsx", "report.html"
_CHECKSUMS = ".shifts.sha256"  # of the sheets as they were written, in the format of sha256sum


def require_writable_folder(folder: Path) -> None:
    """Refuse a folder before the work whose results it is to hold. It need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, and a folder is needed")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: there is no permission to write here")
    for name in (RESULT, CSV, WORKBOOK, REPORT, _CHECKSUMS) if nearest == folder else ():
        require_writable(folder / name)


def _checksum(name: str, content: bytes) -> bytes:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode()


def touched_sheets(folder: Path) -> list[Path]:
    """Return the sheets that are not, byte for byte, as they were written."""
    written = (folder / _CHECKSUMS).read_bytes() if (folder / _CHECKSUMS).is_file() else b""
    sheets = [folder / name for name in (CSV, WORKBOOK) if (folder / name).is_file()]
    return [sheet for sheet in sheets if _checksum(sheet.name, sheet.read_bytes()) not in written]


def keep(path: Path, why: str) -> None:
    """Move a file out of the way of a new one, to a name that is free."""
    names = (path.with_stem(f"{path.stem}.kept-{number}") for number in itertools.count(1))
    kept = path.rename(next(name for name in names if not os.path.lexists(name)))
    warnings.warn(f"{path} {why}, so it is kept as {kept.name}", InputWarning, stacklevel=3)


def put(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def put_sheets(folder: Path, sheets: Mapping[str, bytes]) -> None:
    for name, content in sheets.items():
        put(folder / name, content)
    put(folder / _CHECKSUMS, b"".join(itertools.starmap(_checksum, sheets.items())))
