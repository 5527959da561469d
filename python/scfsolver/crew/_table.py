"""Tables as planners save them or pass them, with the place of every row."""

import csv
import functools
import io
import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scfsolver._arrays import is_mapping
from scfsolver._errors import InputError
from scfsolver._text import encoding_of
from scfsolver.crew._columns import Columns
from scfsolver.crew._faults import Faults
from scfsolver.crew._formulas import unprotected

MAX_FILE_BYTES = 64 << 20
_DELIMITERS = ",;\t"
TITLE_ROWS = 20
_SAMPLE_ROWS = 1000  # by which a column with an unknown name is judged
_UTF8_LETTER = re.compile(rb"\xc3[\x80-\xbf]|\xe2\x80[\x80-\xbf]")


@dataclass(frozen=True)
class Row:
    """The cells of a row as trimmed text, by column. `place` is for messages."""

    place: str
    cells: Mapping[str, str]
    point_may_group: Collection[str] = ()  # the columns in which 1.000 may be a thousand

    def fault(self, cause: str) -> InputError:
        return InputError(f"{self.place}: {cause}")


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
    raw = read_bytes(path)
    try:
        text = raw.decode(encoding := encoding_of(raw))
    except UnicodeError:
        text = None
    if text is None or "\0" in text:
        raise InputError(f"{path}: this is not a text file; save it as UTF-8")
    if not encoding.casefold().startswith("utf") and (letter := _UTF8_LETTER.search(raw)):
        line = raw.count(b"\n", 0, letter.start()) + 1
        raise InputError(
            f"{path}, line {line}: {letter[0].decode()!r} is in UTF-8, and other letters of the file are not; "
            "mend those that an editor shows garbled, and save it as UTF-8"
        )
    return plain(text).removesuffix("\x1a")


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


def has_header(path: Path, columns: Columns) -> bool:
    """Tell whether a file holds a table with most of these columns."""
    text = read_text(path)
    delimiter, line = _find_header(text, path, columns)
    header = next(cells for number, cells in _records(text, delimiter, path) if number == line)
    return columns.resemble(header)


def _runs_on(row: Row, delimiter: str, columns: Columns) -> bool:
    """A remark may have several lines, unless one of them looks like a row that an open quote has swallowed."""
    return any(
        not (columns.line_breaks or name.startswith("x_"))
        or any(line.count(delimiter) >= len(row.cells) - 1 for line in cell.splitlines()[1:])
        for name, cell in row.cells.items()
        if "\n" in cell or "\r" in cell
    )


def read_table(path: Path, columns: Columns, faults: Faults) -> list[Row]:
    """Read a CSV file, skipping a title and empty rows. Broken rows are noted in `faults`."""
    text = read_text(path)
    delimiter, header_line = _find_header(text, path, columns)
    records = itertools.dropwhile(lambda record: record[0] < header_line, _records(text, delimiter, path))
    written, sample = next(records)[1], list(itertools.islice(records, _SAMPLE_ROWS))
    header, place = columns.header(written), f"{path}, line {header_line}"

    def column(position: int) -> Iterator[str]:
        return (cells[position] for _, cells in sample if position < len(cells))

    columns.check(header, place, column, faults)
    while not header[-1]:
        header.pop()
    # A data frame saves its row numbers in a first column without a name.
    if nameless := [at for at, name in enumerate(header) if at and not name and any(column(at))]:
        faults.doubt(f"{place}: column {nameless[0] + 1} has no name, and is ignored")
    rows = []
    for line, cells in faults.until_many(itertools.chain(sample, records)):
        row = Row(f"{path}, line {line}", dict(zip(header, cells, strict=False)), () if delimiter == "," else header)
        if _runs_on(row, delimiter, columns):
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
    """Read a pandas or polars data frame, or mappings from column to value."""
    records = data
    if hasattr(data, "columns") and hasattr(data, "to_dict"):
        records = data.to_dicts() if hasattr(data, "iter_rows") else data.to_dict("records")
    if isinstance(records, str | Mapping) or not isinstance(records, Iterable) or getattr(records, "ndim", 1) == 0:
        raise InputError(f"{name} must be a data frame or a list of mappings, one per row")
    rows, first = [], dict[tuple[str, ...], str]()
    for number, record in enumerate(records):
        place = f"{name}, row {number}"
        if not is_mapping(record):
            raise InputError(f"{place}: a mapping from column to value is needed")
        first.setdefault(header := tuple(columns.header(record)), place)
        rows.append(Row(place, dict(zip(header, map(cell_text, record.values()), strict=True))))
    for header, place in first.items():
        columns.check(header, place, functools.partial(_column, rows, header), faults)
    return rows


def _column(rows: list[Row], header: tuple[str, ...], position: int) -> Iterator[str]:
    return (row.cells.get(header[position], "") for row in rows)
