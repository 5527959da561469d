"""The rules as written in a workbook: a row for each, with the group or station that it is for."""

import contextlib
import re
import tomllib
from typing import Any

from scfsolver.crew import _cells as cells
from scfsolver.crew._columns import Columns, column_name
from scfsolver.crew._faults import Faults
from scfsolver.crew._rules import KEYS, REPORTED, Keys, Place
from scfsolver.crew._table import Row
from scfsolver.crew._workbook import Workbook

_SYNONYMS = {"key": "rule", "name": "rule", "parameter": "rule", "notes": "note", "comment": "note", "units": "unit"}
_COLUMNS = Columns(("rule", "value"), ("group", "station", "work_over", "unit"), ("note",), _SYNONYMS)
_MINUTES = ("", "min", "mins", "minute", "minutes")


def _amount(row: Row, column: str) -> float:
    text = cells.required(row, column)
    if (minutes := cells.hours_and_minutes(text)) is not None:
        return minutes
    return int(number) if (number := cells.number(row, column)).is_integer() else number


def _value(row: Row, key: str) -> Any:
    """Return what rules.toml would hold. Whether it suits the rule is judged later."""
    text = cells.required(row, "value")
    if text.startswith(("[", '"')) and not row.cells.get("work_over"):  # pasted from rules.toml
        with contextlib.suppress(ValueError, RecursionError):
            return tomllib.loads(f"value = {text}")["value"]
    if key == "break_stations":
        return text if text.casefold() in ("depots", "all") else cells.names(row, "value")
    if key == "night":
        return re.split(r"[-\u2013|,;]| to ", text)
    if key == "rides" or key not in KEYS:
        return text
    if key.endswith("_cost"):
        return cells.number(row, "value")
    if row.cells.get("unit", "").casefold().rstrip(".") not in _MINUTES:
        raise row.fault(f"{key} is in minutes, not in {row.cells['unit']!r}")
    if key == "break_totals":
        return [{"work_over": _amount(row, "work_over"), "total": _amount(row, "value")}]
    return _amount(row, "value")


def _keys(row: Row) -> Keys:
    key = column_name(cells.required(row, "rule"))
    owners = [(kind, row.cells[kind]) for kind in ("group", "station") if row.cells.get(kind)]
    if len(owners) > 1:
        raise row.fault("a rule is for a group or for a station, not for both")
    if key in ("group", "station"):
        raise row.fault(f"{key} is not a rule; name the {key} in a column of that name")
    if row.cells.get("work_over") and key in KEYS and key != "break_totals":
        raise row.fault(f"work_over belongs to break_totals, not to {key}")
    return (*owners[0], key) if owners else (key,)


def read_rules_sheet(book: Workbook, faults: Faults) -> tuple[dict[str, Any], Place]:
    """Return the rules as rules.toml would hold them, and a function that tells where a key stands."""
    rules: dict[str, Any] = {}
    places: dict[Keys, str] = {}
    before = len(faults)
    rows = book.rows("rules", _COLUMNS, faults)
    if len(faults) > before:  # the rules of the rows that were dropped would seem to be missing
        faults.raise_any()
    for row in faults.until_many(rows):
        with faults.noting():
            *scope, key = keys = _keys(row)
            if not row.cells["value"] and key in KEYS:  # a template lists the rules that are off too
                continue
            if keys in places and key != "break_totals":
                raise row.fault(f"{key} is already at {places[keys].rpartition(', ')[2]}")
            table = rules.setdefault(scope[0], {}).setdefault(scope[1], {}) if scope else rules
            for length in range(1, len(keys) + 1):
                places.setdefault(keys[:length], row.place)
            earlier, table[key] = table.get(key), REPORTED
            value = _value(row, key)
            table[key] = earlier + value if isinstance(earlier, list) and isinstance(value, list) else value
    return rules, lambda keys: places.get(keys, f"{book.path}, sheet rules")
