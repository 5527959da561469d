"""The rules as written in rules.toml."""

import functools
import re
import tomllib
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError
from scfsolver.crew._rules import Keys, Place, place_among
from scfsolver.crew._table import read_text

_HABITS = (
    (r"[\u2018-\u201e]", 'use straight quotes, as in "any"'),
    (r"=\s*\d+,\d+\s*$", "write numbers with a decimal point, and without a thousands mark"),
    (r"^\s*\[(\S+\.)?(pause|limit|clock|pay|share)\]\s*$", "head each entry with double brackets, as in [[limit]]"),
    (r"^\s*\[\[?(group|station)\.[^\"']*$", 'put the name in quotes, as in [station."Penn Station"]'),
    (r"[=\[,]\s*[\d.]+\s*%", 'write a fraction, such as 0.3, or "30%" in quotes'),
    (r"[=\[,]\s*[\d.]+\s*[hmHM]", 'write minutes without a unit, such as 480, or hours as "8:00"'),
    (r"(?i)[=\[,]\s*(inf\w+|\u221e|(?-i:I)nf)", "write an open end as inf"),
    (r"(?i)=\s*(true|false|yes|no)\s*$", "write true or false, in small letters"),
    (r"=[\s\[]*([^\W\d]|\d+:)|[\[,]\s*\d+:", 'put words and times in quotes, as in "any" and "23:00"'),
)
_STRING = r'''(?s:"""(?:\\.|[^\\])*?"{3,5}|'{3}.*?'{3,5})|"(?:\\.|[^"\\])*"|'[^']*?\''''
_TOKEN = re.compile(rf"""{_STRING}|#.*|[\[\]{{}}=,\n]|[^\[\]{{}}=,\n#"']+""")


def _parts(dotted: str) -> Iterator[str]:
    table: Any = tomllib.loads(f"{dotted} = 0")
    while table:
        key, table = table.popitem()
        yield key


def _key_lines(text: str) -> Iterator[tuple[Keys, int]]:
    """Find the lines of the keys and the entries of lists in valid TOML, which tomllib does not tell."""
    entries = Counter[Keys]()  # of each list so far
    nest: list[tuple[str, Keys]] = []  # the open brackets of a value
    table: Keys = ()
    keys: Keys = ()  # of the value that is being read, if any
    line, words, brackets = 1, "", 0
    for token in _TOKEN.findall(text):
        if token == "=":
            keys = (*(nest[-1][1] if nest else table), *_parts(words))
            yield keys, line
        elif token in "[{" and keys:
            if nest and nest[-1][0] == "[":
                keys = (*nest[-1][1], entries[nest[-1][1]])
                entries[nest[-1][1]] += 1
                yield keys, line
            nest.append((token, keys))
        elif token in "]}" and keys:
            nest.pop()
        elif token == "[":
            brackets += 1
        elif token == "]" and brackets:
            table = ()
            for part in _parts(words):  # within a list of tables, a heading means the latest
                table = (*table, *[entries[table] - 1] * (table in entries), part)
            if brackets == 2:
                entries[table] += 1
                table = (*table, entries[table] - 1)
            brackets = 0
            yield table, line
        elif token == "\n" and not nest:
            keys = ()
        words = "" if token[0] in "[]{}=,\n#" else words + token
        line += token.count("\n")


def _advice(lines: list[str], error: str) -> str:
    """Name the habits of typing that TOML does not take."""
    number = re.search(r"at line (\d+)", error)
    line = lines[int(number[1]) - 1 if number else -1].partition("#")[0][:1000]
    return next((f"; {advice}" for pattern, advice in _HABITS if re.search(pattern, line)), "")


def read_rules(path: Path) -> tuple[dict[str, Any], Place]:
    """Return the rules as written, and a function that tells where a key stands."""
    lines = re.split(r"\r\n?|\n", read_text(path))
    try:
        rules = tomllib.loads("\n".join(lines))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}{_advice(lines, str(error))}") from None

    @functools.cache
    def places() -> dict[Keys, str]:
        found: dict[Keys, str] = {}
        for keys, line in _key_lines("\n".join(lines)):
            for end in range(1, len(keys) + 1):
                found.setdefault(keys[:end], f"{path}, line {line}")
        return found

    return rules, lambda keys: place_among(places(), str(path), keys)
