"""The folder that holds a plan's files, and which of them someone has changed."""

import hashlib
import itertools
import os
from collections.abc import Mapping
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver._files import is_stream, replacing, require_room, require_writable

RESULT, CSV, WORKBOOK, REPORT = "plan.json", "shifts.csv", "shifts.xlsx", "report.html"
CARDS = "cards.html"
SHEETS = (CSV, WORKBOOK)
# Those of TODS, which only a plan for a feed has.
RUNS, STOPS, ROUTES = "run_events.txt", "stops_supplement.txt", "routes_supplement.txt"
TRIPS, STOP_TIMES, DATES = "trips_supplement.txt", "stop_times_supplement.txt", "calendar_dates_supplement.txt"
TODS = (RUNS, STOPS, ROUTES, TRIPS, STOP_TIMES, DATES)
FILES = (RESULT, *SHEETS, REPORT, CARDS, *TODS)
CHECKSUMS = ".shifts.sha256"  # of the files as they were written, in the format of sha256sum
INCOMING = ".incoming"  # a folder with the files that are written whole, and not yet in their places


def require_writable_folder(folder: Path) -> None:
    """Refuse a folder before the work whose results it is to hold. It need not exist yet."""
    nearest = next(path for path in (folder, *folder.absolute().parents) if os.path.lexists(path))
    if not nearest.is_dir():
        raise InputError(f"{nearest}: this is a file, and a folder is needed")
    if not os.access(nearest, os.W_OK | os.X_OK):
        raise InputError(f"{nearest}: there is no permission to write here")
    require_room(nearest, folder)
    if any(len(os.fsencode(part)) > os.pathconf(nearest, "PC_NAME_MAX") for part in folder.parts):
        raise InputError(f"{folder}: this name is too long")
    for name in (*FILES, CHECKSUMS) if nearest == folder else ():
        if is_stream(folder / name):
            raise InputError(f"{folder / name}: this is a pipe or a device, and a file is needed")
        require_writable(folder / name)


def waiting(folder: Path) -> list[str]:
    """Name the files that a process did not live to put in their places."""
    return [name for name in FILES if (folder / INCOMING / name).is_file()]


def _checksum(name: str, content: bytes) -> bytes:
    return f"{hashlib.sha256(content).hexdigest()}  {name}\n".encode()


def checksums(files: Mapping[str, bytes]) -> bytes:
    return b"".join(itertools.starmap(_checksum, files.items()))


def _recorded(folder: Path) -> bytes:
    return (folder / CHECKSUMS).read_bytes() if (folder / CHECKSUMS).is_file() else b""


def has_checksum(folder: Path, name: str) -> bool:
    """Release 0.1 recorded only the sheets, and a folder that was mailed may lack its hidden file."""
    return f"  {name}\n".encode() in _recorded(folder)


def present(folder: Path, names: tuple[str, ...] = FILES) -> list[str]:
    return [name for name in names if (folder / name).is_file()]


def touched(folder: Path, names: tuple[str, ...] = FILES) -> list[str]:
    """Name the files that are not known to be, byte for byte, as they were written."""
    recorded = _recorded(folder)
    return [name for name in present(folder, names) if _checksum(name, (folder / name).read_bytes()) not in recorded]


def put(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)
