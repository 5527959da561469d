"""The tables of a feed, streamed from a zip or a folder: stop_times.txt may be larger than memory."""

import contextlib
import csv
import io
import itertools
import zipfile
from collections.abc import Iterator, Sequence
from pathlib import Path, PurePosixPath
from typing import IO

from scfsolver._errors import InputError, lookalike
from scfsolver._text import encoding_of
from scfsolver._zips import DAMAGE, open_zip

MAX_FILE_BYTES = 4 << 30
MAX_LINE = 1 << 16
MAX_PACKING = 200  # timetables pack to a tenth or so
_TITLE_LINES = 20


class Feed:
    """Finds a feed's files in any letter case, also in a subfolder. Nothing is unpacked to disk."""

    def __init__(self, path: Path, archive: zipfile.ZipFile | None) -> None:
        self.path, self._archive = path, archive
        if archive:
            names = archive.namelist()
        else:
            names = [str(file.relative_to(path)) for file in (*path.glob("*"), *path.glob("*/*")) if file.is_file()]
        members = {PurePosixPath(name.replace("\\", "/").lower()): name for name in names}
        homes = sorted(member.parent for member in members if member.name == "trips.txt")
        homes = [home for home in homes if len(home.parts) == min(len(other.parts) for other in homes)]
        if not homes:
            raise InputError(f"{path}: this is not a GTFS feed: it has no trips.txt")
        if len(homes) > 1:
            raise InputError(f"{path}: it holds several feeds, such as {homes[0]} and {homes[1]}; give one of them")
        self._members = {member.name: name for member, name in members.items() if member.parent == homes[0]}

    def has(self, table: str) -> bool:
        return table in self._members

    def fault(self, table: str, line: int, cause: str) -> InputError:
        return InputError(f"{self.path / self._members[table]}, line {line}: {cause}")

    def rows(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> Iterator[tuple[int, list[str]]]:
        """Give each row's line and the trimmed cells of these columns. No required cell is blank."""
        if not self.has(table):
            raise InputError(f"{self.path}: the feed lacks {table}")
        try:
            with io.TextIOWrapper(self._open(table), encoding=self._encoding(table), newline="") as text:
                yield from self._parse(table, self._lines(table, text), required, optional)
        except DAMAGE as error:
            raise InputError(f"{self.path / self._members[table]}: the file is damaged: {error}") from None

    def _open(self, table: str) -> IO[bytes]:
        name = self._members[table]
        place = self.path / name
        size = self._archive.getinfo(name).file_size if self._archive else place.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(f"{place}: the file is larger than the limit of {MAX_FILE_BYTES >> 30} GB")
        return self._archive.open(name) if self._archive else place.open("rb")

    def _encoding(self, table: str) -> str:
        """The reference demands UTF-8, but a feed that was edited in a spreadsheet may have lost it."""
        with self._open(table) as file:
            blocks = iter(lambda: file.read(1 << 20) + file.readline(4 * MAX_LINE), b"")
            return encoding_of(next(itertools.filterfalse(bytes.isascii, blocks), b""))

    def _lines(self, table: str, text: IO[str]) -> Iterator[str]:
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise self.fault(table, number, f"the line is longer than the limit of {MAX_LINE:,} characters")
            yield line

    def _header(
        self, table: str, lines: Iterator[str], required: Sequence[str], optional: Sequence[str]
    ) -> tuple[int, str, list[str]] | None:
        """Return the header's line, delimiter and names, or nothing for an empty file."""
        empty = True
        for number, line in enumerate(itertools.islice(lines, _TITLE_LINES), 1):
            empty = empty and not line.strip()
            for delimiter in ",;\t":
                cells = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
                names = ["_".join(cell.lower().split()) for cell in cells]
                if missing := [name for name in required if name not in names]:
                    if len(missing) < len(required):
                        hint = lookalike(missing[0], set(names) - {*required, *optional})
                        raise self.fault(table, number, f"the header lacks the column {missing[0]}{hint}")
                else:
                    return number, delimiter, names
        if empty:
            return None
        raise self.fault(table, 1, f"a header with the columns {', '.join(required)} is needed")

    def _parse(
        self, table: str, lines: Iterator[str], required: Sequence[str], optional: Sequence[str]
    ) -> Iterator[tuple[int, list[str]]]:
        if not (header := self._header(table, lines, required, optional)):
            return
        first, delimiter, names = header
        for name in (*required, *optional):
            if names.count(name) > 1:
                raise self.fault(table, first, f"the column {name} appears twice")
        width = len(names)
        wanted = [names.index(name) if name in names else width for name in (*required, *optional)]
        least = max(column for column in wanted if column < width) + 1
        reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
        last = first
        try:
            for cells in reader:
                line, last = last + 1, first + reader.line_num
                if last > line:  # the reference forbids it, and a stray quote would swallow rows
                    raise self.fault(table, line, "a value runs over the end of the line; is a closing quote missing?")
                if len(cells) != width or not cells[0].strip():
                    if not "".join(cells).strip():
                        continue
                    if len(cells) < least or "".join(cells[width:]).strip():
                        raise self.fault(table, line, f"the row has {len(cells)} fields, and the header has {width}")
                    cells = (cells + [""] * width)[:width]
                cells.append("")
                values = [cells[column].strip() for column in wanted]
                if not all(values[: len(required)]):
                    raise self.fault(table, line, f"{required[values.index('')]} is blank")
                yield line, values
        except csv.Error as error:
            raise self.fault(table, last + 1, str(error)) from None

    def records(
        self, table: str, required: Sequence[str], optional: Sequence[str] = ()
    ) -> dict[str, tuple[int, list[str]]]:
        """Return the rows by their first column, which is a key. A row may be repeated exactly."""
        found: dict[str, tuple[int, list[str]]] = {}
        for line, (key, *values) in self.rows(table, required, optional):
            earlier, same = found.setdefault(key, (line, values))
            if same != values:
                raise self.fault(table, line, f"{required[0]} {key!r} is already at line {earlier}")
        return found


@contextlib.contextmanager
def open_feed(path: Path) -> Iterator[Feed]:
    if path.is_dir():
        yield Feed(path, None)
        return
    if not path.is_file():
        raise InputError(f"{path}: there is no such zip file or folder")
    with contextlib.ExitStack() as opened:
        try:
            archive = opened.enter_context(open_zip(path, max_packing=MAX_PACKING))
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        except DAMAGE as error:
            raise InputError(f"{path}: a GTFS feed is a zip file or a folder, and this is neither ({error})") from None
        yield Feed(path, archive)
