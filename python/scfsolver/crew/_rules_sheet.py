"""The rules as written in a workbook: a row for each key, and a sheet for each table with a row for each entry."""

import contextlib
import functools
import math
import re
import tomllib
from collections.abc import Mapping, Sequence
from typing import Any

from scfsolver._errors import InputError, nearest
from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns, column_name
from scfsolver.crew._entries import PLACES, TABLES
from scfsolver.crew._faults import Faults
from scfsolver.crew._rules import KEYS, REPORTED, Keys, Place, place_among, statements
from scfsolver.crew._table import Row
from scfsolver.crew._times import clock
from scfsolver.crew._travel_file import SET_ASIDE
from scfsolver.crew._workbook import Workbook

_REMARKS = {"notes": "note", "comment": "note"}
_SYNONYMS = {"key": "rule", "name": "rule", "parameter": "rule", "units": "unit", **_REMARKS}
_COLUMNS = Columns(("rule", "value"), ("group", "station", "work_over", "unit"), ("note",), _SYNONYMS)
_TABLE_COLUMNS = {
    table: Columns(required, (*optional, "group"), ("note",), _REMARKS, aliases={"unless": "when", "if": "when"})
    for table, (required, optional) in TABLES.items()
}
_MINUTES = ("", "min", "mins", "minute", "minutes")
_NUMERIC = re.compile(r"[\d.,'\u2019\seE+-]+")
_CONDITION = re.compile(r"([^<>=\u2264\u2265]+?)\s*([<>]?=|[<>\u2264\u2265])\s*(\d{1,7}|\d+:\d\d)", re.ASCII)
_AND = re.compile(r"(?<=\d)\s*(?:\band\b|[;&]|,(?!\d))\s*", re.IGNORECASE)


def _amount(row: Row, column: str) -> float:
    text = cells.required(row, column)
    if (minutes := cells.hours_and_minutes(text)) is not None:
        return minutes
    return int(number) if (number := cells.number(row, column)).is_integer() else number


def _when(row: Row, column: str) -> dict[str, tuple[float, float]]:
    ranges: dict[str, tuple[float, float]] = {}
    for part in _AND.split(row.cells[column]):
        if not (condition := _CONDITION.fullmatch(part)):
            example = "spread > 9:00 and count.split = 1"
            raise row.fault(f"{column} {row.cells[column]!r} is not a condition such as {example!r}")
        measure, sign, written = condition.groups()
        value = int(written) if written.isdigit() else cells.hours_and_minutes(written)
        if value is None:
            raise row.fault(f"{column}: {written!r} is not hours and minutes")
        low, high = ranges.get(measure, (-math.inf, math.inf))
        ranges[measure] = (
            low if sign[0] in "<\u2264" else max(low, value + (sign == ">")),
            high if sign[0] in ">\u2265" else min(high, value - (sign == "<")),
        )
    return ranges


def _value(row: Row, column: str, key: str) -> Any:
    """Return what rules.toml would hold. Whether it suits the rule is judged later."""
    text = cells.required(row, column)
    if text.startswith(("[", "{", '"')) and key != "name":  # pasted from rules.toml
        with contextlib.suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    if key in ("break_stations", "at"):
        is_word = column_name(text) in (PLACES if key == "at" else ("all", "depots"))
        return column_name(text) if is_word else cells.names(row, column)
    if key in ("night", "between"):
        return re.split(r"[-\u2013|,;]| to ", text)
    if key == "reset":
        return [[length.strip() for length in way.split("+")] for way in re.split(r"\||\bor\b", text)]
    if key == "when":
        return _when(row, column)
    if key in ("work", "paid"):
        return cells.truth(row, column)
    if key.endswith("_cost") and key in KEYS:
        return cells.number(row, column)
    if key in ("min", "max", "over", "rate"):  # these may also be percentages, times of day, or inf
        return _amount(row, column) if _NUMERIC.fullmatch(text := cells.narrow(text)) else text.replace(",", ".")
    if key == "rides" or key not in KEYS:
        return text
    if row.cells.get("unit", "").casefold().rstrip(".") not in _MINUTES:
        raise row.fault(f"{key} is in minutes, not in {row.cells['unit']!r}")
    if key == "break_totals":
        return [{"work_over": _amount(row, "work_over"), "total": _amount(row, column)}]
    return _amount(row, column)


def _keys(row: Row, key: str) -> tuple[str, ...]:
    owners = [(kind, row.cells[kind]) for kind in ("group", "station") if row.cells.get(kind)]
    if len(owners) > 1:
        raise row.fault("a rule is for a group or for a station, not for both")
    if key in ("group", "station"):
        raise row.fault(f"{key} is not a rule; name the {key} in a column of that name")
    if row.cells.get("work_over") and key in KEYS and key != "break_totals":
        raise row.fault(f"work_over belongs to break_totals, not to {key}")
    return (*owners[0], key) if owners else (key,)


def _sheets_of_tables(book: Workbook, faults: Faults) -> dict[str, str]:
    """Find each table's sheet. One that has its name and not its columns may be the planner's own."""
    found: dict[str, str] = {}
    for title in book.titles:
        name = column_name(title).removesuffix(".csv")
        table = next((table for table in TABLES if name.startswith(table)), None) or nearest(name, TABLES)
        if table is None or SET_ASIDE.search(name):
            continue
        is_named, has_columns = name in (table, f"{table}s"), False
        with contextlib.suppress(InputError):
            has_columns = book.has_header(title, _TABLE_COLUMNS[table])
        if is_named and not has_columns:
            needed = ", ".join(TABLES[table][0])
            faults.doubt(f"{book.path}: the sheet {title!r} is ignored; as the table {table} it would need {needed}")
        elif has_columns and (not is_named or found.setdefault(table, name) != name):
            remedy = f"did you mean {table!r}? To plan without it, add _old to its name"
            raise InputError(f"{book.path}: the sheet {title!r} would not be read; {remedy}")
    return found


def read_rules_sheet(book: Workbook, faults: Faults) -> tuple[dict[str, Any], Place]:
    """Return the rules as rules.toml would hold them, and a function that tells where a key stands."""
    rules: dict[str, Any] = {}
    places: dict[Keys, str] = {}

    def owner(row: Row, keys: tuple[str, ...]) -> dict[str, Any]:
        for end in range(1, len(keys) + 1):
            places.setdefault(keys[:end], row.place)
        return functools.reduce(lambda table, key: table.setdefault(key, {}), keys[:-1], rules)

    before = len(faults)
    rows = book.rows("rules", _COLUMNS, faults)
    sheets = _sheets_of_tables(book, faults)
    entries = [(table, row) for table in sheets for row in book.rows(sheets[table], _TABLE_COLUMNS[table], faults)]
    if len(faults) > before:  # the rules of the rows that were dropped would seem to be missing
        faults.raise_any()
    for row in faults.until_many(rows):
        with faults.noting():
            keys = _keys(row, key := column_name(cells.required(row, "rule")))
            if not row.cells["value"] and key in (*KEYS, *TABLES):  # a template lists the rules that are off too
                continue
            if keys in places and key != "break_totals":
                raise row.fault(f"{key} is already at {places[keys].rpartition(', ')[2]}")
            table = owner(row, keys)
            earlier, table[key] = table.get(key), REPORTED
            value = _value(row, "value", key)
            table[key] = earlier + value if isinstance(earlier, list) and isinstance(value, list) else value
    as_keys = dict(places)
    for key, row in faults.until_many(entries):
        with faults.noting():
            if (keys := _keys(row, key)) in as_keys:
                raise row.fault(f"{key} is also in the sheet rules, at {as_keys[keys].rpartition(', ')[2]}")
            filled = [column for part in TABLES[key] for column in part if row.cells.get(column)]
            if filled or row.cells.get("group"):
                entry = {column: _value(row, column, column) for column in filled}
                listed = owner(row, keys).setdefault(key, [])
                places[*keys, len(listed)] = row.place
                listed.append(entry)
    return rules, functools.partial(place_among, places, f"{book.path}, sheet rules")


def _conditions(measure: str, ends: tuple[float, float]) -> list[str]:
    written = clock if measure in ("start", "end") else str
    signs = {"=": ends[0]} if ends[0] == ends[1] else {">=": ends[0], "<=": ends[1]}
    return [f"{measure} {sign} {written(end)}" for sign, end in signs.items() if math.isfinite(end)]


def as_cell(key: str, value: Any) -> str | float:
    """Write the value of a key as it is read from a cell."""
    if key == "when":
        return " and ".join(part for of, ends in value.items() for part in _conditions(of, ends)) or "{}"
    if isinstance(value, tuple):
        parts = (" + ".join(map(str, part)) if key == "reset" else part for part in value)
        return ("-" if key in ("night", "between") else " | ").join(parts) or "[]"
    if isinstance(value, bool):
        return "yes" if value else "no"
    return "inf" if value == math.inf else value


def as_sheets(rules: Mapping[str, Any]) -> dict[str, list[Sequence[Any]]]:
    """Lay rules out as they are read: by a sheet's name, its rows with their header."""
    rows: dict[str, list[dict[str, Any]]] = {"rules": []}
    for owner, key, value in statements(rules):
        if key in TABLES and value:
            rows.setdefault(key, []).extend({k: as_cell(k, v) for k, v in entry.items()} | owner for entry in value)
        elif key == "break_totals" and value:
            rows["rules"] += ({"rule": key, "value": s["total"], "work_over": s["work_over"], **owner} for s in value)
        else:
            rows["rules"].append({"rule": key, "value": as_cell(key, value), **owner})
    headers = {name: _TABLE_COLUMNS.get(name, _COLUMNS).known for name in rows}
    return {name: [list(own), *([row.get(key) for key in own] for row in rows[name])] for name, own in headers.items()}
