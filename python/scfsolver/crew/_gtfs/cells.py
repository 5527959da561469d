"""Lines cut into cells, also where the quotes are wrong, and cells read as numbers and times."""

import csv
import itertools
import re

_CLOSINGS = 4  # quotes before a delimiter that are tried as a value's end
_WHOLE = re.compile(r"(\d{1,18})(?:[.,](?!000$)0*)?", re.ASCII)  # 1.000 may be a thousand
_TIME = re.compile(r"(\d{1,3}):([0-5]\d)(?::([0-5]\d)(?:\.0+)?)?", re.ASCII)


def whole(text: str) -> int | None:
    """Read a number from 0 up. A data frame with a blank in the column writes 2 as 2.0."""
    return int(match[1]) if (match := _WHOLE.fullmatch(text)) else None


def seconds(text: str) -> int | None:
    match = _TIME.fullmatch(text)
    return 3600 * int(match[1]) + 60 * int(match[2]) + int(match[3] or 0) if match else None


def split(line: str, delimiter: str) -> list[str] | None:
    """Return the cells, or nothing if the quotes are not as CSV demands."""
    if '"' not in line:
        return line.split(delimiter)
    try:
        return next(csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True))
    except csv.Error:
        return None


def split_leniently(line: str, delimiter: str) -> list[str]:
    """Keep quotes that stand undoubled within a quoted value, and drop one that is never closed."""
    opening, closing = re.compile(' *"'), re.compile(f'" *{delimiter}')
    cells, start, line = [], 0, line.rstrip("\r\n") + delimiter
    while start < len(line):
        end = None
        if quote := opening.match(line, start):
            start = quote.end()
            ends = list(itertools.islice(closing.finditer(line, start), _CLOSINGS))
            paired = (end for end in ends if line.count('"', start, end.start()) % 2 == 0)
            end = next(itertools.chain(paired, ends), None)
        if end:
            value = line[start : end.start()]
            if value.startswith('"') and value.endswith('"'):  # it was quoted twice
                value = value[1:-1]
            cells.append(value.replace('\\"', '"').replace('""', '"'))
            start = end.end()
        else:
            stop = line.index(delimiter, start)
            cells.append(line[start:stop])
            start = stop + 1
    return cells
