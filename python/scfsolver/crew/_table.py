"""Tables as planners save them or pass them, with the place of every row."""

import codecs
import csv
import io
import itertools
import unicodedata
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError, InputWarning, suggestion

MAX_FILE_BYTES = 64 << 20
_DELIMITERS = ",;\t"
_TITLE_LINES = 20


@dataclass(frozen=True)
class Row:
    """The cells of a row as trimmed text, by column. `place` is for messages."""

    place: str
    cells: Mapping[str, str]
    decimal_comma: bool = False

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


@dataclass(frozen=True)
class Columns:
    """The columns of a table. Others are ignored, and those that begin with x_ without a warning."""

    required: tuple[str, ...]
    optional: tuple[str, ...]
    unsupported: tuple[str, ...] = ()  # ignoring these would give a plan that breaks them

    def check(self, header: Sequence[str], place: str) -> None:
        known = self.required + self.optional
        for name in filter(None, header):
            if header.count(name) > 1:
                raise InputError(f"{place}: the column {name!r} appears twice")
            if name in self.unsupported:
                raise InputError(f"{place}: the column {name!r} is not supported")
            if name not in known and not name.startswith("x_"):
                if hint := suggestion(name, set(known) - set(header)):
                    raise InputError(f"{place}: unknown column {name!r}{hint}")
                message = f"{place}: the column {name!r} is ignored; begin its name with x_ if that is meant"
                warnings.warn(message, InputWarning, stacklevel=2)
        if missing := [name for name in self.required if name not in header]:
            raise InputError(f"{place}: the header lacks the column {', '.join(missing)}")


def plain(text: str) -> str:
    """Make names that look alike equal: spreadsheets vary their spaces, and systems their accents."""
    return unicodedata.normalize("NFC", text).replace("\N{NO-BREAK SPACE}", " ")


def read_text(path: Path) -> str:
    """Read UTF-8, UTF-16 with a byte order mark, or else Windows-1252."""
    try:
        with path.open("rb") as file:
            raw = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(raw) > MAX_FILE_BYTES:
        raise InputError(f"{path}: the file is larger than the limit of {MAX_FILE_BYTES >> 20} MB")
    wide = raw.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    for encoding in ["utf-16"] if wide else ["utf-8-sig", "cp1252"]:
        try:
            text = raw.decode(encoding)
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return plain(text)
    raise InputError(f"{path}: this is not a text file; save it as UTF-8")


def _column_name(cell: object) -> str:
    return "_".join(str(cell).casefold().split())


def _records(text: str, delimiter: str, path: Path) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(cell.strip() for cell in cells):
                yield line, [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        raise InputError(f"{path}, line {line}: {error}") from None


def _find_header(text: str, path: Path, columns: Columns) -> tuple[str, int]:
    """Return the delimiter and the line that give the most required columns."""
    found = [
        (len(set(map(_column_name, cells)) & set(columns.required)), -line, delimiter)
        for delimiter in _DELIMITERS
        for line, cells in itertools.islice(_records(text, delimiter, path), _TITLE_LINES)
    ]
    matches, line, delimiter = max(found, default=(0, 0, ""))
    if matches == 0:
        raise InputError(f"{path}, line 1: a header with the columns {', '.join(columns.required)} is needed")
    return delimiter, -line


def read_table(path: Path, columns: Columns) -> list[Row]:
    """Read a CSV file with commas, semicolons or tabs, skipping a title and empty rows."""
    text = read_text(path)
    delimiter, header_line = _find_header(text, path, columns)
    records = itertools.dropwhile(lambda record: record[0] < header_line, _records(text, delimiter, path))
    header = list(map(_column_name, next(records)[1]))
    columns.check(header, f"{path}, line {header_line}")
    while not header[-1]:
        header.pop()
    rows = []
    for line, cells in records:
        row = Row(f"{path}, line {line}", dict(zip(header, cells, strict=False)), decimal_comma=delimiter != ",")
        if any("\n" in cell or "\r" in cell for name, cell in row.cells.items() if not name.startswith("x_")):
            raise row.fault("a quoted value runs over the end of the line; is a closing quote missing?")
        if len(cells) < len(header) or any(cells[len(header) :]):
            raise row.fault(f"the row has {len(cells)} fields, and the header has {len(header)}")
        rows.append(row)
    return rows


def _cell_text(value: Any) -> str:
    if isinstance(value, list | tuple | set | frozenset):
        return "|".join(sorted(map(str, value)))
    if isinstance(value, float) and value.is_integer():  # pandas holds whole numbers so beside a blank
        return str(int(value))
    if hasattr(value, "total_seconds") and value == value:
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    missing = value is None or type(value).__name__ == "NAType" or value != value
    return "" if missing else plain(str(value)).strip()


def table_from(data: Any, name: str, columns: Columns) -> list[Row]:
    """Read a pandas data frame, or mappings from column to value."""
    records = data.to_dict("records") if hasattr(data, "to_dict") else data
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable):
        raise InputError(f"{name} must be a data frame or a list of mappings, one per row")
    rows, checked = [], None
    for number, record in enumerate(records):
        place = f"{name}, row {number}"
        if not isinstance(record, Mapping):
            raise InputError(f"{place}: a mapping from column to value is needed")
        header = list(map(_column_name, record))
        if header != checked:
            columns.check(checked := header, place)
        rows.append(Row(place, dict(zip(header, map(_cell_text, record.values()), strict=True))))
    return rows
