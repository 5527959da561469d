"""One name in two spellings: numbers as spreadsheets save them, and slips of letter case."""

import collections
import dataclasses
import itertools
import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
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
_KINDS_IN_PROBLEMS = {
    **dict.fromkeys(("tasks", "drivers", "unrideable"), "task"),
    **dict.fromkeys(("origin", "destination", "depot", "stations", "break_stations"), "station"),
    **{"groups": "group", "vehicle": "vehicle", "skills": "skill"},
}

Tables = dict[str, list[Row]]
Respellings = dict[str, dict[str, str]]  # by kind of name, from what is written to what is meant


def without_points(written: Collection[str], *, unique: bool) -> dict[str, str]:
    """Map 42.0 to 42, unless it stands among names such as 42.1. Names that must be `unique` never merge."""
    decimals = [name for name in written if (number := _NUMBER.fullmatch(name)) and number[2]]
    meant = {name: whole[1] for name in decimals if (whole := _WITH_POINT.fullmatch(name))}
    if len(meant) < len(decimals):
        return {}
    uses = collections.Counter(meant.get(name, name) for name in written)
    return {name: whole for name, whole in meant.items() if not unique or uses[whole] == 1}


def _names_in(row: Row, column: str) -> Sequence[str]:
    return names(row, column) if column in ("skill", "skills") else (row.cells.get(column, ""),)


def first_rows(rows: Iterable[Row], *columns: str) -> dict[str, Row]:
    """Return the names in these columns, each with the first row that has it."""
    first: dict[str, Row] = {}
    for row, column in itertools.product(rows, columns):
        for name in filter(None, _names_in(row, column)):
            first.setdefault(name, row)
    return first


def _merged(rows: Sequence[Row], columns: Sequence[str], kind: str, meant: Mapping[str, str]) -> Iterator[str]:
    usual: dict[str, str] = {}
    for name, row in first_rows(rows, *columns).items():
        if (twin := usual.setdefault(meant.get(name, name), name)) != name:
            yield f"{row.place}: {name!r} and {twin!r} are read as one {kind}"


def _written(tables: Tables, kind: str, sites: Mapping[str, Sequence[str]]) -> set[str]:
    cells = {row.cells.get(name, "") for table, columns in sites.items() for name in columns for row in tables[table]}
    return {name.strip() for cell in cells for name in cell.split("|")} if kind == "skill" else cells


def _rename(tables: Tables, kind: str, meant: Mapping[str, str]) -> None:
    for table, columns in _SITES[kind].items() if meant else ():
        tables[table] = [_respelt(row, columns, meant) for row in tables[table]]


def _folded(name: str) -> str:
    return " ".join(name.casefold().split())


def _recased(strays: Collection[str], sound: Collection[str]) -> dict[str, str]:
    """Map each stray name to the only sound one that differs from it in nothing but case and spacing."""
    twins = collections.defaultdict(list)
    for name in sound:
        twins[_folded(name)].append(name)
    return {name: found[0] for name in sorted(strays) if len(found := twins[_folded(name)]) == 1}


def _slips_of_case(tables: Tables) -> Respellings:
    """Only a name that is of no use as it stands is a slip: a and A may well be two stations."""
    left, reached = (_written(tables, "station", {"tasks": [column]}) for column in ("from", "to"))
    passed = (left & reached) | (_written(tables, "station", {"groups": ["depot"]}) & (left | reached))
    named = _written(tables, "station", {"tasks": ["from", "to"], "travel": ["from", "to"]})
    needed, held = (_written(tables, "skill", {table: columns}) for table, columns in _SITES["skill"].items())
    skills = _recased(needed - held, held)
    return {
        "station": _recased(named - passed, passed),
        "skill": skills | _recased(held - needed - set(skills.values()), needed & held),
    }


def respell(tables: Tables, faults: Faults) -> Respellings:
    """Give each name one spelling in all tables. Return the numbers that have lost their points."""
    respellings: Respellings = {}
    for kind, sites in _SITES.items():
        if meant := without_points(_written(tables, kind, sites), unique=kind in ("task", "group")):
            respellings[kind] = meant
            for table, columns in sites.items():
                for doubt in itertools.islice(_merged(tables[table], columns, kind, meant), MOST_LISTED):
                    faults.doubt(doubt)
            _rename(tables, kind, meant)
    for kind, meant in _slips_of_case(tables).items():
        for table, columns in _SITES[kind].items() if meant else ():
            slips = [(name, row) for name, row in first_rows(tables[table], *columns).items() if name in meant]
            for name, row in slips[:MOST_LISTED]:
                faults.doubt(f"{row.place}: the {kind} {name!r} is read as {meant[name]!r}")
        _rename(tables, kind, meant)
    return respellings


def _respelt(row: Row, columns: Sequence[str], meant: Mapping[str, str]) -> Row:
    cells = {column: "|".join(meant.get(name, name) for name in _names_in(row, column)) for column in columns}
    return dataclasses.replace(row, cells={**row.cells, **cells})


def respelt_plan(value: Any, respellings: Respellings, key: str = "") -> Any:
    """Give a plan's JSON the problem's names, where it has them as the tables write them."""
    if isinstance(value, Mapping):
        return {key: respelt_plan(entry, respellings, key) for key, entry in value.items()}
    if isinstance(value, list):
        return [respelt_plan(entry, respellings, key) for entry in value]
    return respellings.get(_KINDS_IN_PLANS.get(key, ""), {}).get(value, value) if isinstance(value, str) else value


def as_written(problem: Mapping[str, Any], respellings: Respellings) -> Any:
    """Give Go's form of a problem the names of the tables, by which checkpoints of format 1 identify it."""
    written = {kind: {meant: name for name, meant in names.items()} for kind, names in respellings.items()}

    def spelt(value: Any, key: str) -> Any:
        names = written.get(_KINDS_IN_PROBLEMS.get(key, ""), {})
        if isinstance(value, Mapping) and key in ("drivers", "stations"):
            return {names.get(name, name): entry for name, entry in value.items()}
        if isinstance(value, Mapping):
            return {own: spelt(entry, key if own == "name" else own) for own, entry in value.items()}
        if isinstance(value, list | tuple):
            return [spelt(entry, key) for entry in value]
        return names.get(value, value) if isinstance(value, str) else value

    return spelt(problem, "")


def _as_number(name: str) -> tuple[str, str] | None:
    return (number[1].lstrip("0"), (number[2] or "").rstrip("0")) if (number := _NUMBER.fullmatch(name)) else None


class Known:
    """Finds the name that is meant where another file refers to it: 42.0 for 42, or 7 for 007."""

    def __init__(self, known: Collection[str]) -> None:
        self._known = known
        self._wrapped = {" ".join(name.split()): name for name in known if "\n" in name}  # as a workbook is read
        self._by_number = collections.defaultdict(list)
        for name in known:
            if number := _as_number(name):
                self._by_number[number].append(name)

    def meant(self, name: str) -> str:
        """Return the name itself, unless it is unknown and exactly one that is known is the same number or text."""
        if name in self._wrapped and name not in self._known:
            return self._wrapped[name]
        number = None if name in self._known else _as_number(name)
        same = self._by_number.get(number, []) if number else []
        return same[0] if len(same) == 1 else name
