"""The tables of a feed, streamed from a zip or a folder: stop_times.txt may be larger than memory."""

import codecs
import contextlib
import io
import itertools
import re
import zipfile
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path, PurePosixPath
from typing import IO, NamedTuple

from scfsolver._errors import InputError, lookalike
from scfsolver._zips import DAMAGE, open_zip
from scfsolver.crew._gtfs.cells import split, split_leniently
from scfsolver.crew._gtfs.remarks import Remarks

MAX_FILE_BYTES = 4 << 30
MAX_INNER_BYTES = 1 << 30  # of the zips within a zip, which are held in memory
MAX_LINE = 1 << 16
MAX_PACKING = 200  # timetables pack to a tenth or so
_TITLE_LINES = 20
_VALUE_LINES = 20
_STRAY_BYTES = re.compile("[\udc80-\udcff]+")


class Row(NamedTuple):
    """`fault` is the place and cause if the values cannot be trusted, and else blank."""

    line: int
    values: list[str]
    fault: str


def place(table: str, line: int, cause: str) -> str:
    return f"{table}, line {line}: {cause}"


class Feed:
    """`members` has each table's name within the zip or folder at `path`. Nothing is unpacked to disk."""

    def __init__(self, path: Path, archive: zipfile.ZipFile | None, members: Mapping[str, str]) -> None:
        self.path, self._archive, self._members = path, archive, members
        self.home = (path / members["trips.txt"]).parent
        self.remarks = Remarks()

    def has(self, table: str) -> bool:
        return table in self._members

    def rows(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> Iterator[Row]:
        """Give the trimmed cells of these columns. Only a fault of the whole file raises an error."""
        if not self.has(table):
            raise InputError(f"{self.path}: the feed lacks {table}")
        try:
            with self._open(table) as file:
                wide = file.read(2) in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)
            encoding = "utf-16" if wide else "utf-8-sig"
            with io.TextIOWrapper(self._open(table), encoding, "surrogateescape", newline="") as text:
                yield from self._parse(table, self._lines(table, text), required, optional)
        except DAMAGE as error:
            raise InputError(f"{self.path / self._members[table]}: the file is damaged: {error}") from None

    def rows_if_any(self, table: str, required: Sequence[str], optional: Sequence[str]) -> Iterator[Row]:
        """Read a table that the day's work is known without, as far as it can be read."""
        try:
            yield from self.rows(table, required, optional) if self.has(table) else ()
        except InputError as error:
            self.remarks.name("Files that could not be read", str(error).removeprefix(f"{self.home}/"))

    def records(self, table: str, required: Sequence[str], optional: Sequence[str] = ()) -> dict[str, Row]:
        """Return the rows by their first column, which is a key. Of rows with one key, the first sound one counts."""
        found: dict[str, Row] = {}
        for line, (key, *values), fault in self.rows(table, required, optional):
            if key not in found or found[key].fault:
                found[key] = Row(line, values, fault)
            elif found[key].values != values:
                cause = f"{required[0]} {key!r} is already at line {found[key].line}"
                self.remarks.name("Rows left out, as they repeat an id", place(table, line, cause))
        return found

    def _error(self, table: str, line: int, cause: str) -> InputError:
        return InputError(place(str(self.path / self._members[table]), line, cause))

    def _open(self, table: str) -> IO[bytes]:
        name = self._members[table]
        file = self.path / name
        size = self._archive.getinfo(name).file_size if self._archive else file.stat().st_size
        if size > MAX_FILE_BYTES:
            raise InputError(f"{file}: the file is larger than the limit of {MAX_FILE_BYTES >> 30} GB")
        return self._archive.open(name) if self._archive else file.open("rb")

    def _lines(self, table: str, text: IO[str]) -> Iterator[tuple[int, str]]:
        """The reference demands UTF-8, but a spreadsheet may have saved the file or a part of it otherwise."""
        first_stray = 0
        for number, line in enumerate(iter(lambda: text.readline(MAX_LINE + 1), ""), 1):
            if len(line) > MAX_LINE:
                raise self._error(table, number, f"the line is longer than the limit of {MAX_LINE:,} characters")
            if line.isascii() or not _STRAY_BYTES.search(line):
                yield number, line
                continue
            first_stray = first_stray or number
            description = "Files with bytes that are not UTF-8, which were read as Windows-1252"
            self.remarks.name(description, table, f"first at line {first_stray}")
            yield number, _STRAY_BYTES.sub(_as_windows, line)

    def _header(
        self, table: str, lines: Iterator[tuple[int, str]], required: Sequence[str], optional: Sequence[str]
    ) -> tuple[str, list[str]] | None:
        """Return the header's delimiter and names, or nothing for an empty file."""
        empty = True
        for number, line in itertools.islice(lines, _TITLE_LINES):
            empty = empty and not line.strip()
            for delimiter in ",;\t":
                names = ["_".join(cell.lower().split()) for cell in split_leniently(line, delimiter)]
                if not (missing := [name for name in required if name not in names]):
                    if twice := [name for name in (*required, *optional) if names.count(name) > 1]:
                        raise self._error(table, number, f"the column {twice[0]} appears twice")
                    return delimiter, names
                if len(missing) < len(required):
                    hint = lookalike(missing[0], set(names) - {*required, *optional})
                    raise self._error(table, number, f"the header lacks the column {missing[0]}{hint}")
        if empty:
            return None
        raise self._error(table, 1, f"a header with the columns {', '.join(required)} is needed")

    def _cells(
        self, table: str, lines: Iterator[tuple[int, str]], delimiter: str, width: int
    ) -> Iterator[tuple[int, list[str]]]:
        ahead: list[tuple[int, str]] = []
        while numbered := ahead.pop(0) if ahead else next(lines, None):
            number, line = numbered
            if (cells := split(line, delimiter)) is None:
                ahead += itertools.islice(lines, _VALUE_LINES - len(ahead))
                if joined := _joined(line, [text for _, text in ahead], delimiter, width):
                    cells, used = joined
                    del ahead[:used]
                else:
                    cells = split_leniently(line, delimiter)
                    if split(re.sub(f'" +(?=[{delimiter}\r\n]|$)', '"', line), delimiter) is None:
                        self.remarks.name("Rows whose quotes were mended", f"{table}, line {number}")
            yield number, cells

    def _parse(
        self, table: str, lines: Iterator[tuple[int, str]], required: Sequence[str], optional: Sequence[str]
    ) -> Iterator[Row]:
        if not (header := self._header(table, lines, required, optional)):
            return
        delimiter, names = header
        width, needed = len(names), len(required)
        wanted = [names.index(name) if name in names else width for name in (*required, *optional)]
        for line, cells in self._cells(table, lines, delimiter, width):
            cause, count = "", len(cells)
            if count != width or not cells[0].strip():
                if not "".join(cells).strip():
                    continue
                if "".join(cells[width:]).strip():
                    cause = f"the row has {count} fields, and the header has {width}"
                cells[width:] = []
                cells += [""] * (width - count)  # publishers drop blanks at a row's end
            cells.append("")
            values = [cells[column].strip() for column in wanted]
            if not cause and not all(values[:needed]):
                cause = f"{required[values.index('')]} is blank"
            yield Row(line, values, cause and place(table, line, cause))


def _as_windows(stray: re.Match[str]) -> str:
    return stray[0].encode("utf-8", "surrogateescape").decode("cp1252", "replace")


def _joined(line: str, following: Sequence[str], delimiter: str, width: int) -> tuple[list[str], int] | None:
    """Return the cells of a row with a line break in a value, and how many more lines it takes."""
    is_full = len(split_leniently(line, delimiter)) >= width
    for used, more in enumerate(following, 1):
        if is_full and len(split_leniently(more, delimiter)) >= width:  # two rows, which a stray quote must not join
            break
        if (cells := split(line := line + more, delimiter)) and len(cells) == width:
            return cells, used
    return None


def _feeds_in(path: Path, archive: zipfile.ZipFile | None, names: Sequence[str]) -> list[Feed]:
    """Find tables in any letter case, in the uppermost folders that have a trips.txt."""
    members = {PurePosixPath(name.replace("\\", "/").lower()): name for name in names}
    homes = sorted(member.parent for member in members if member.name == "trips.txt")
    depth = min((len(home.parts) for home in homes), default=0)
    return [
        Feed(path, archive, {member.name: name for member, name in members.items() if member.parent == home})
        for home in homes
        if len(home.parts) == depth
    ]


def _unzip(path: Path, content: Path | bytes, opened: contextlib.ExitStack) -> zipfile.ZipFile:
    try:
        return opened.enter_context(open_zip(content, max_packing=MAX_PACKING))
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    except DAMAGE as error:
        raise InputError(f"{path}: a GTFS feed is a zip file or a folder, and this is neither ({error})") from None


def _inner_feeds(
    path: Path, archive: zipfile.ZipFile | None, names: Sequence[str], opened: contextlib.ExitStack
) -> Iterator[Feed]:
    zips = sorted(name for name in names if name.lower().endswith(".zip") and not Path(name).name.startswith("."))
    if archive and sum(archive.getinfo(name).file_size for name in zips) > MAX_INNER_BYTES:
        raise InputError(f"{path}: the zips in it are larger than the limit of {MAX_INNER_BYTES >> 30} GB; unpack it")
    for name in zips:
        try:
            inner = _unzip(path / name, archive.read(name) if archive else path / name, opened)
        except DAMAGE as error:
            raise InputError(f"{path / name}: the file is damaged: {error}") from None
        yield from _feeds_in(path / name, inner, inner.namelist())


@contextlib.contextmanager
def open_feeds(path: Path) -> Iterator[list[Feed]]:
    """Give the feeds in a zip or folder: mostly one, but some publishers wrap a zip or a folder for each mode."""
    if not path.is_dir() and not path.is_file():
        raise InputError(f"{path}: there is no such zip file or folder")
    with contextlib.ExitStack() as opened:
        if archive := None if path.is_dir() else _unzip(path, path, opened):
            names = archive.namelist()
        else:
            names = [str(file.relative_to(path)) for file in (*path.glob("*"), *path.glob("*/*")) if file.is_file()]
        if not (feeds := _feeds_in(path, archive, names) or list(_inner_feeds(path, archive, names, opened))):
            raise InputError(f"{path}: this is not a GTFS feed: it has no trips.txt")
        yield feeds
