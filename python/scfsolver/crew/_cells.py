"""What the text of a cell means."""

import re

from scfsolver.crew._table import Row

MAX_MINUTES = 1_000_000
MAX_NUMBER = 1e9
_HOURS = re.compile(r"(\d{1,4}):([0-5]\d)(?::00)?", re.ASCII)
_NUMBER = re.compile(r"[+-]?(\d+(\.\d*)?|\.\d+)([eE][+-]?\d+)?", re.ASCII)
_GROUPED = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")
_TRUTH = dict.fromkeys(("true", "yes", "y", "1"), True) | dict.fromkeys(("false", "no", "n", "0"), False)


def required(row: Row, column: str) -> str:
    if not row.cells.get(column):
        raise row.fault(f"{column} is blank")
    return row.cells[column]


def names(row: Row, column: str) -> tuple[str, ...]:
    return tuple(filter(None, map(str.strip, row.cells.get(column, "").split("|"))))


def number(row: Row, column: str, most: float = MAX_NUMBER) -> float:
    text = required(row, column)
    if row.decimal_comma and _GROUPED.fullmatch(text):
        raise row.fault(f"{column} {text!r} is ambiguous: write it without a thousands mark, or with a fourth decimal")
    plain = text.replace(",", ".") if row.decimal_comma else text
    if not _NUMBER.fullmatch(plain) or not 0 <= float(plain) <= most:
        raise row.fault(f"{column} {text!r} is not a number from 0 to {most:.0f}")
    return float(plain)


def whole(row: Row, column: str, most: float = MAX_NUMBER) -> int:
    if not (value := number(row, column, most)).is_integer():
        raise row.fault(f"{column} {row.cells[column]!r} is not a whole number")
    return int(value)


def hours_and_minutes(text: str) -> int | None:
    """Return the minutes of a duration such as 7:30, if the text is one."""
    return 60 * int(match[1]) + int(match[2]) if (match := _HOURS.fullmatch(text)) else None


def truth(row: Row, column: str) -> bool:
    if (value := _TRUTH.get(row.cells[column].casefold())) is None:
        raise row.fault(f"{column} {row.cells[column]!r} is neither yes nor no")
    return value
