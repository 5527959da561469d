"""The rules as written in rules.toml."""

import contextlib
import functools
import re
import tomllib
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError
from scfsolver.crew._rules import Keys, Place
from scfsolver.crew._table import read_text

_HABITS = (
    (r"[\u2018-\u201e]", 'use straight quotes, as in "any"'),
    (r"=\s*\d+,\d+\s*$", "write numbers with a decimal point, and without a thousands mark"),
    (r"^\s*\[(group|station)\.[^\"']*$", 'put the name in quotes, as in [station."Penn Station"]'),
    (r"=[\s\[]*([^\W\d]|\d+:)", 'put words and times in quotes, as in "any" and "23:00"'),
)


def _keys(statement: str) -> Keys:
    """Return the parts of the dotted key in a table's header or an assignment."""
    keys = []
    with contextlib.suppress(ValueError, RecursionError):
        table: Any = tomllib.loads(statement)
        while isinstance(table, dict) and table:
            key, table = table.popitem()
            keys.append(key)
    return tuple(keys)


def _key_lines(lines: list[str]) -> dict[Keys, int]:
    """Find where each key first stands, which tomllib does not tell."""
    found: dict[Keys, int] = {}
    table: Keys = ()
    for number, line in enumerate(lines, 1):
        if line.lstrip().startswith("["):
            keys = table = _keys(line) or table
        else:
            keys = table + _keys(line.partition("=")[0] + "= 0") if "=" in line else ()
        for length in range(1, len(keys) + 1):
            found.setdefault(keys[:length], number)
    return found


def _advice(lines: list[str], error: str) -> str:
    """Name the habits of typing that TOML does not take."""
    number = re.search(r"at line (\d+)", error)
    line = lines[int(number[1]) - 1 if number else -1].partition("#")[0][:1000]
    for pattern, advice in _HABITS:
        if re.search(pattern, line):
            return f"; {advice}"
    return ""


def read_rules(path: Path) -> tuple[dict[str, Any], Place]:
    """Return the rules as written, and a function that tells where a key stands."""
    lines = re.split(r"\r\n?|\n", read_text(path))
    try:
        rules = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}{_advice(lines, str(error))}") from None
    key_lines = functools.cache(lambda: _key_lines(lines))

    def place(keys: Keys) -> str:
        while keys and keys not in key_lines():
            keys = keys[:-1]
        return f"{path}, line {key_lines()[keys]}" if keys else str(path)

    return rules, place
