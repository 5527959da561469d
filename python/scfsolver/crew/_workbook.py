"""The sheets of an .xlsx workbook, as the same rows that a CSV file gives."""

import bisect
import contextlib
import itertools
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

from scfsolver._errors import InputError, lookalike
from scfsolver.crew._columns import Columns, column_name
from scfsolver.crew._faults import MOST_LISTED, Faults
from scfsolver.crew._table import TITLE_ROWS, Row, read_bytes

if TYPE_CHECKING:
    from scfsolver.crew._sheet_cell import Cell
    from scfsolver.crew._sheet_layout import Layout

MAX_COLUMNS = 256
_MAX_CELLS = 5_000_000
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_UNCALCULATED = "is a formula without a stored value; recalculate the workbook in a spreadsheet program and save it"


def is_workbook(path: Path) -> bool:
    """Tell whether a path is meant as a workbook. Those in other formats get advice when they are opened."""
    return path.suffix.casefold() in (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods") and not path.is_dir()


class Workbook:
    """A workbook, held in memory. Formulas are read by their stored values."""

    def __init__(self, path: Path) -> None:
        from scfsolver.crew._workbook_parts import load

        self.path, packed = path, read_bytes(path)
        if packed.startswith(_OLD_OR_ENCRYPTED) or path.suffix.casefold() in (".xlsb", ".ods"):
            raise InputError(f"{path}: save the workbook as .xlsx, without a password")
        with self._parsing():
            self._book, self._never_calculated = load(packed)
        self.titles = [sheet.title for sheet in self._book.worksheets]

    @contextlib.contextmanager
    def _parsing(self) -> Iterator[None]:
        try:
            with warnings.catch_warnings():
                warnings.filterwarnings("ignore", module="openpyxl")  # about styles and features that it would not save
                yield
        except InputError as error:
            raise InputError(f"{self.path}: {error}") from None
        except MemoryError:
            raise
        except Exception as error:  # openpyxl has no exception of its own for a damaged part
            raise InputError(f"{self.path}: this is not an .xlsx workbook, or it is damaged ({error})") from None

    def _titled(self, name: str) -> list[str]:
        """A sheet may keep the name of the file that it was imported from."""
        return [title for title in self.titles if column_name(title) in (name, f"{name}.csv", f"{name}.toml")]

    def __contains__(self, name: str) -> bool:
        return bool(self._titled(name))

    def _sheet(self, name: str) -> Any:
        if len(titles := self._titled(name)) > 1:
            raise InputError(f"{self.path}: both {titles[0]!r} and {titles[1]!r} could be the sheet {name}")
        if not titles:
            raise InputError(
                f"{self.path}: a sheet named {name} is needed, and there are {', '.join(self.titles)}"
                + lookalike(name, self.titles)
            )
        return self._book[titles[0]]

    def _grid(self, sheet: Any, place: str) -> tuple[dict[int, list["Cell"]], "Layout"]:
        """Return the cells of each row that is not empty, by its number."""
        from scfsolver.crew._sheet_cell import Cell, read_cell
        from scfsolver.crew._sheet_layout import read_layout

        with self._parsing(), sheet._get_source() as source:
            layout = read_layout(source, never_calculated=self._never_calculated)
        if layout.width > MAX_COLUMNS or layout.width * len(layout.filled_rows) > _MAX_CELLS:
            raise InputError(f"{place}: the limit is {MAX_COLUMNS} columns and {_MAX_CELLS:,} cells")
        # The size that a sheet declares is often wrong, and openpyxl may refuse the filters that follow its rows.
        last = max(layout.filled_rows, default=0)
        with self._parsing(), contextlib.closing(sheet.iter_rows(max_row=last or 1, max_col=layout.width or 1)) as rows:
            grid = {
                number: [read_cell(cell, self._book.epoch) for cell in cells]
                for number, cells in enumerate(itertools.islice(rows, last), 1)
                if number in layout.filled_rows
            }
        for number, column in layout.uncalculated:
            grid[number][column - 1] = Cell(trap=_UNCALCULATED)
        return {number: cells for number, cells in grid.items() if any(c.text or c.trap for c in cells)}, layout

    def has_header(self, title: str, columns: Columns) -> bool:
        """Tell whether a sheet holds a table with most of these columns."""
        grid, _ = self._grid(self._book[title], title)
        top = itertools.islice(grid.values(), TITLE_ROWS)
        return any(columns.resemble([cell.text for cell in cells]) for cells in top)

    def rows(self, name: str, columns: Columns, faults: Faults) -> list[Row]:
        """Read the rows below a sheet's header. Those with a cell that cannot be trusted are noted in `faults`."""
        sheet = self._sheet(name)
        place = f"{self.path}, sheet {sheet.title}"
        grid, layout = self._grid(sheet, place)
        titles = {number: [cell.text for cell in grid[number]] for number in list(grid)[:TITLE_ROWS]}
        found = {number: (columns.found_in(row), columns.resemble(row)) for number, row in titles.items()}
        if not any(map(any, found.values())):
            raise InputError(f"{place}, row 1: a header with the columns {', '.join(columns.required)} is needed")
        top = max(found, key=found.__getitem__)
        header = columns.header(cell.text for cell in grid[top])
        body = {number: cells for number, cells in grid.items() if number > top and cells != grid[top]}
        columns.check(header, f"{place}, row {top}", lambda at: (cells[at].text for cells in body.values()), faults)
        used = {at: title for at, title in enumerate(header) if title in columns.known and title not in columns.remarks}
        merged = _merged_rows(layout, list(body), used)
        for doubt in _unseen(sheet, layout, body, header, place):
            faults.doubt(doubt)
        rows = []
        for number, cells in faults.until_many(body.items()):
            traps = [f"{title} {cells[position].trap}" for position, title in used.items() if cells[position].trap]
            if struck := [header[position] for position in used if cells[position].struck and cells[position].text]:
                traps.append(
                    f"{struck[0]} is struck out; delete it if it no longer counts, or else take off the strike"
                )
            if number in merged:
                traps.append(f"the cells {merged[number]} are merged; unmerge them and fill in each")
            for trap in traps:
                faults.add(f"{place}, row {number}: {trap}")
            if not traps:
                named = [(title, cell) for title, cell in zip(header, cells, strict=True) if title]
                texts = {
                    title: "" if cell.trap and title in columns.remarks else _unwrapped(title, cell.text)
                    for title, cell in named
                }
                typed = [title for title, cell in named if cell.typed]
                if any(texts.values()):
                    rows.append(Row(f"{place}, row {number}", texts, typed))
        return rows


def _unwrapped(column: str, text: str) -> str:
    """A line break in a name only fits it into its cell."""
    return " ".join(text.split()) if "\n" in text and not column.startswith("x_") else text


def _merged_rows(layout: "Layout", numbers: list[int], used: dict[int, str]) -> dict[int, str]:
    """Find the first rows with a merged cell that matters: all of such a cell but its corner reads as blank."""
    merged: dict[int, str] = {}
    for reference, rows, columns in layout.merged:
        touched = numbers[bisect.bisect_left(numbers, rows.start) : bisect.bisect_left(numbers, rows.stop)]
        if any(position + 1 in columns for position in used):
            merged |= dict.fromkeys(touched[:MOST_LISTED], reference)
    return merged


def _unseen(sheet: Any, layout: "Layout", body: dict[int, list["Cell"]], header: list[str], place: str) -> list[str]:
    """Say where what is read differs from what the planner sees."""
    doubts = {
        "hidden rows are read like the others": [number for number in body if number in layout.hidden_rows],
        "cells without a column name are ignored": [
            number
            for number, cells in body.items()
            if any(cell.text and not title for title, cell in zip(header, cells, strict=True))
        ],
    }
    messages = [f"{place}, row {rows[0]}: {doubt} ({len(rows)} in all)" for doubt, rows in doubts.items() if rows]
    if sheet.sheet_state != "visible":
        messages.append(f"{place}: the sheet is hidden, and is read all the same")
    return messages
