"""Tables as planners save them or pass them, with the place of every row."""

import codecs
import collections
import csv
import io
import itertools
import unicodedata
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError, suggestion
from scfsolver.crew._faults import Faults

MAX_FILE_BYTES = 64 << 20
_DELIMITERS = ",;\t"
TITLE_ROWS = 20


@dataclass(frozen=True)
class Row:
    """The cells of a row as trimmed text, by column. `place` is for messages."""

    place: str
    cells: Mapping[str, str]
    point_may_group: Collection[str] = ()  # the columns in which 1.000 may be a thousand

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


@dataclass(frozen=True)
class Columns:
    """The columns of a table. Others are ignored, and those that begin with x_ without a warning."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    lenient: tuple[str, ...] = ()  # optional too, and a name near one is only warned of: "driver" may hold names
    synonyms: Mapping[str, str] = field(default_factory=dict)

    def header(self, cells: Iterable[object]) -> list[str]:
        return [self.synonyms.get(name, name) for name in map(column_name, cells)]

    @property
    def known(self) -> tuple[str, ...]:
        return self.required + self.optional + self.lenient

    def found_in(self, cells: Iterable[str]) -> int:
        return len(set(self.header(cells)) & set(self.required))

    def check(self, header: Sequence[str], place: str, doubt: Callable[[str], None]) -> None:
        faults, hints, counts = Faults(), "", collections.Counter(filter(None, header))
        for name, count in faults.until_many(counts.items()):
            if count > 1:
                faults.add(f"{place}: the column {name!r} appears twice")
            if name in self.known or name.startswith("x_"):
                continue
            if hint := suggestion(name, set(self.required + self.optional) - counts.keys()):
                faults.add(f"{place}: unknown column {name!r}{hint}")
                hints += hint
            else:
                hint = (
                    suggestion(name, set(self.lenient) - counts.keys()) or "; begin its name with x_ if that is meant"
                )
                doubt(f"{place}: the column {name!r} is ignored{hint}")
        if missing := [name for name in self.required if name not in counts and repr(name) not in hints]:
            faults.add(f"{place}: the header lacks the column {', '.join(missing)}")
        faults.raise_any()


def plain(text: str) -> str:
    """Make names that look alike equal: spreadsheets vary their spaces, and systems their accents."""
    return unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")


def read_bytes(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    return raw


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16 with a byte order mark, or else Windows-1252."""
    raw = read_bytes(path)
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return plain(text)
    raise InputError(f"{path}: this is not a text file; save it as UTF-8")


def column_name(cell: object) -> str:
    name = "_".join(str(cell).casefold().split())
    return name if name.startswith("x_") else name.replace("-", "_")


def unprotected(cell: str) -> str:
    """Drop the apostrophe that keeps a spreadsheet from taking a name for a formula."""
    return cell[1:] if cell.startswith(("'=", "'+", "'-", "'@")) else cell


def _records(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, [unprotected(cell.strip()) for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _find_header(text: str, path: Path, columns: Columns) -> tuple[str, int]:
    """Return the delimiter and the line that give the most required columns."""
    found = [
        (columns.found_in(cells), -line, delimiter)
        for delimiter in _DELIMITERS
        for line, cells in itertools.islice(_records(text, delimiter, path), TITLE_ROWS)
    ]
    matches, line, delimiter = max(found, default=(0, 0, ""))
    if matches == 0:
        raise InputError(f"{path}, line 1: a header with the columns {', '.join(columns.required)} is needed")
    return delimiter, -line


def _runs_on(row: Row, delimiter: str) -> bool:
    """A remark may have several lines, unless one of them looks like a row that an open quote has swallowed."""
    return any(
        not name.startswith("x_") or any(line.count(delimiter) >= len(row.cells) - 1 for line in cell.splitlines()[1:])
        for name, cell in row.cells.items()
        if "\n" in cell or "\r" in cell
    )


def read_table(path: Path, columns: Columns, faults: Faults) -> list[Row]:
    """Read a CSV file, skipping a title and empty rows. Broken rows are noted in `faults`."""
    text = read_text(path)
    delimiter, header_line = _find_header(text, path, columns)
    records = itertools.dropwhile(lambda record: record[0] < header_line, _records(text, delimiter, path))
    header = columns.header(written := next(records)[1])
    columns.check(header, f"{path}, line {header_line}", faults.doubt)
    while not header[-1]:
        header.pop()
    rows = []
    for line, cells in faults.until_many(records):
        row = Row(f"{path}, line {line}", dict(zip(header, cells, strict=False)), () if delimiter == "," else header)
        if _runs_on(row, delimiter):
            faults.add(f"{row.place}: a quoted value runs over the end of the line; is a closing quote missing?")
        elif len(cells) < len(header) or any(cells[len(header) :]):
            faults.add(f"{row.place}: the row has {len(cells)} fields, and the header has {len(header)}")
        elif cells != written:  # exports repeat the header on each page
            rows.append(row)
    return rows


def cell_text(value: Any) -> str:
    if isinstance(value, list | tuple | set | frozenset):
        return "|".join(sorted(map(str, value)))
    if isinstance(value, float) and value.is_integer():  # pandas holds whole numbers so beside a blank
        return str(int(value))
    if hasattr(value, "total_seconds") and value == value:
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    missing = value is None or type(value).__name__ == "NAType" or value != value
    return "" if missing else plain(str(value)).strip()


def table_from(data: Any, name: str, columns: Columns, faults: Faults) -> list[Row]:
    """Read a pandas data frame, or mappings from column to value."""
    records = data.to_dict("records") if hasattr(data, "to_dict") else data
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable):
        raise InputError(f"{name} must be a data frame or a list of mappings, one per row")
    rows, checked = [], None
    for number, record in enumerate(records):
        place = f"{name}, row {number}"
        if not isinstance(record, Mapping):
            raise InputError(f"{place}: a mapping from column to value is needed")
        header = columns.header(record)
        if header != checked:
            columns.check(checked := header, place, faults.doubt)
        rows.append(Row(place, dict(zip(header, map(cell_text, record.values()), strict=True))))
    return rows
