"""Names that are numbers, which spreadsheets and data frames spell in their own ways."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any

from scfsolver.crew._cells import names
from scfsolver.crew._faults import MOST_LISTED, Faults
from scfsolver.crew._table import Row

_NUMBER = re.compile(r"(\d+)(?:[.,](\d+))?", re.ASCII)
_WITH_POINT = re.compile(r"(0|[1-9]\d*)[.,]00?", re.ASCII)
_SITES: dict[str, dict[str, tuple[str, ...]]] = {
    "task": {"tasks": ("task",)},
    "group": {"groups": ("group",)},
    "vehicle": {"tasks": ("vehicle",)},
    "station": {"tasks": ("from", "to"), "travel": ("from", "to"), "groups": ("depot",)},
    "skill": {"tasks": ("skill",), "groups": ("skills",)},
}
_KINDS_IN_PLANS = {
    **dict.fromkeys(("task", "tasks", "rides"), "task"),
    **dict.fromkeys(("from", "to", "depot"), "station"),
    "group": "group",
}

Respellings = dict[str, dict[str, str]]  # by kind of name, from what is written to what is meant


def without_points(written: Collection[str], *, unique: bool) -> dict[str, str]:
    """Map 42.0 to 42, unless it stands among names such as 42.1. Names that must be `unique` never merge."""
    decimals = [name for name in written if (number := _NUMBER.fullmatch(name)) and number[2]]
    meant = {name: whole[1] for name in decimals if (whole := _WITH_POINT.fullmatch(name))}
    if len(meant) < len(decimals):
        return {}
    uses = collections.Counter(meant.get(name, name) for name in written)
    return {name: whole for name, whole in meant.items() if not unique or uses[whole] == 1}


def _names_in(row: Row, column: str, kind: str) -> Sequence[str]:
    return names(row, column) if kind == "skill" else (row.cells.get(column, ""),)


def _merged(rows: Sequence[Row], columns: Sequence[str], kind: str, meant: Mapping[str, str]) -> Iterator[str]:
    first: dict[str, Row] = {}
    for row, column in itertools.product(rows, columns):
        for name in _names_in(row, column, kind):
            first.setdefault(name, row)
    usual: dict[str, str] = {}
    for name, row in first.items():
        if (twin := usual.setdefault(meant.get(name, name), name)) != name:
            yield f"{row.place}: {name!r} and {twin!r} are read as one {kind}"


def respell(tables: dict[str, list[Row]], faults: Faults) -> Respellings:
    """Take the point off whole numbers that are names, in all tables alike."""
    respellings: Respellings = {}
    for kind, sites in _SITES.items():
        cells = {row.cells.get(c, "") for table, columns in sites.items() for c in columns for row in tables[table]}
        written = {name.strip() for cell in cells for name in cell.split("|")} if kind == "skill" else cells
        if meant := without_points(written, unique=kind in ("task", "group")):
            respellings[kind] = meant
            for table, columns in sites.items():
                for doubt in itertools.islice(_merged(tables[table], columns, kind, meant), MOST_LISTED):
                    faults.doubt(doubt)
                tables[table] = [_respelt(row, columns, kind, meant) for row in tables[table]]
    return respellings


def _respelt(row: Row, columns: Sequence[str], kind: str, meant: Mapping[str, str]) -> Row:
    cells = {column: "|".join(meant.get(name, name) for name in _names_in(row, column, kind)) for column in columns}
    return dataclasses.replace(row, cells={**row.cells, **cells})


def respelt_plan(value: Any, respellings: Respellings, key: str = "") -> Any:
    """Give a plan's JSON the problem's names, where it has them as the tables write them."""
    if isinstance(value, Mapping):
        return {key: respelt_plan(entry, respellings, key) for key, entry in value.items()}
    if isinstance(value, list):
        return [respelt_plan(entry, respellings, key) for entry in value]
    return respellings.get(_KINDS_IN_PLANS.get(key, ""), {}).get(value, value) if isinstance(value, str) else value


def _as_number(name: str) -> tuple[str, str] | None:
    return (number[1].lstrip("0"), (number[2] or "").rstrip("0")) if (number := _NUMBER.fullmatch(name)) else None


class Known:
    """Finds the name that is meant where another file refers to it: 42.0 for 42, or 7 for 007."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._by_number = collections.defaultdict(list)
        for name in known:
            if number := _as_number(name):
                self._by_number[number].append(name)

    def meant(self, name: str) -> str:
        """Return the name itself, unless it is unknown and exactly one that is known is the same number."""
        number = None if name in self._known else _as_number(name)
        same = self._by_number.get(number, []) if number else []
        return same[0] if len(same) == 1 else name
