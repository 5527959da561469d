"""A workbook's cell, as the text that a CSV file would hold."""

import datetime
import re
from typing import Any, NamedTuple

from openpyxl.utils.datetime import to_excel
from openpyxl.utils.escape import unescape

from scfsolver.crew._formulas import unprotected
from scfsolver.crew._table import cell_text


class Cell(NamedTuple):
    text: str = ""
    typed: bool = True  # as opposed to stored as a number
    trap: str = ""  # why the text cannot be trusted
    struck: bool = False


_BLANK = Cell()


def read_cell(cell: Any, epoch: datetime.datetime) -> Cell:
    if (value := cell.value) is None:
        return _BLANK
    trap, shown = "", cell.number_format
    if cell.data_type == "e":
        trap = f"holds the error {value}"
    elif isinstance(value, str):
        value = unescape(value)
    elif isinstance(value, datetime.date):
        if "h" not in shown.casefold():
            trap = f"holds the date {value:%Y-%m-%d}; format the cell as text and type it again"
        if (days := to_excel(value, epoch)) < 1000:  # type: ignore[no-untyped-call]
            value = datetime.timedelta(days=days)  # a time past 24:00
        elif isinstance(value, datetime.datetime):
            value = (value + datetime.timedelta(seconds=0.5)).replace(microsecond=0)
    elif isinstance(value, datetime.time):
        value = datetime.timedelta(days=to_excel(value))  # type: ignore[no-untyped-call]
    elif re.fullmatch("00+", shown) and value % 1 == 0:  # a train number shown as 0042
        value = f"{int(value):0{len(shown)}}"
    return Cell(unprotected(cell_text(value)), isinstance(cell.value, str), trap, bool(cell.font and cell.font.strike))
