"""What openpyxl's streaming reader does not tell about a sheet: merged cells, hidden rows and missing values.

Its other reader does tell, but builds an object for every cell of a merged range, however large.
"""

from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import iterparse

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

MAX_ROWS = 1 << 20  # as in Excel


@dataclass
class Layout:
    """Rows and columns count from 1."""

    filled_rows: set[int] = field(default_factory=set)
    width: int = 0
    hidden_rows: set[int] = field(default_factory=set)
    uncalculated: set[tuple[int, int]] = field(default_factory=set)
    merged: list[tuple[str, range, range]] = field(default_factory=list)  # the reference, its rows and its columns


def read_layout(source: IO[bytes], *, never_calculated: bool) -> Layout:
    """Scan a sheet's XML. A program that cannot calculate stores nothing for a formula, or else 0."""
    layout, row = Layout(), 0
    # On loading, openpyxl has had defusedxml refuse any entities, so the quicker parser is safe here.
    for _, element in iterparse(source):
        tag = element.tag.rpartition("}")[2]
        if tag == "mergeCell":
            left, top, right, bottom = range_boundaries(reference := element.attrib["ref"])
            rows, columns = range(top or 1, (bottom or MAX_ROWS) + 1), range(left or 1, (right or layout.width) + 1)
            layout.merged.append((reference, rows, columns))
        elif tag == "row":
            before, row, column = row, int(float(element.get("r", row + 1))), 0
            if not before < row <= MAX_ROWS:
                raise ValueError(f"row {row} is out of order")
            if element.get("hidden") in ("1", "true"):
                layout.hidden_rows.add(row)
            for cell in element:
                column = coordinate_to_tuple(cell.attrib["r"])[1] if "r" in cell.attrib else column + 1
                parts = {part.tag.rpartition("}")[2]: part.text for part in cell}
                if parts:
                    layout.filled_rows.add(row)
                    layout.width = max(layout.width, column)
                stored = parts.get("v") or ("v" in parts and cell.get("t") == "str")  # an empty text is a result
                if "f" in parts and (not stored or (never_calculated and stored == "0")):
                    layout.uncalculated.add((row, column))
            element.clear()
    return layout
