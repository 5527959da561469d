"""A crew problem, from a folder or from tables."""

import os
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from scfsolver._errors import InputError
from scfsolver.crew import _records as records
from scfsolver.crew._faults import Faults
from scfsolver.crew._records import Group, Task, Travel
from scfsolver.crew._rules import Place, parse_rules, rules_for_native
from scfsolver.crew._rules_file import read_rules
from scfsolver.crew._table import Columns, Row, read_table, table_from

_TABLES = {"tasks": records.TASK_COLUMNS, "groups": records.GROUP_COLUMNS, "travel": records.TRAVEL_COLUMNS}
_NATIVE_TASK = ("name", "vehicle", "origin", "departure", "destination", "arrival", "skills")

_TableReader = Callable[[str, Columns], list[Row]]
_RulesReader = Callable[[], tuple[Mapping[str, Any], Place]]


def _named(rows: list[Row], *columns: str) -> set[str]:
    """Take names from faulty rows too, so that one fault does not cause others."""
    return {row.cells[column] for row in rows for column in columns} - {""}


class Problem:
    """A day's tasks, the groups that can drive them, and the rules; see docs/crew.md.

    `tasks`, `groups` and `travel` are data frames, or lists of mappings, with the columns of tasks.csv,
    groups.csv and travel.csv. `rules` has the keys of rules.toml.
    """

    def __init__(self, tasks: Any, groups: Any, rules: Mapping[str, Any], *, travel: Any = None) -> None:
        if not isinstance(rules, Mapping):
            raise InputError("rules must be a mapping from rule to value")
        data = {"tasks": tasks, "groups": groups, "travel": () if travel is None else travel}
        self._parse(lambda name, columns: table_from(data[name], name, columns), lambda: (rules, _place_in_mapping))

    def _parse(self, read_rows: _TableReader, read_rules: _RulesReader) -> None:
        faults = Faults()
        rows: dict[str, list[Row]] = {name: [] for name in _TABLES}
        for name, columns in _TABLES.items():
            with faults.noting():
                rows[name] = read_rows(name, columns)
        self._stations = _named(rows["tasks"] + rows["travel"], "from", "to")
        known = self._stations if rows["tasks"] and not faults else set()
        self._tasks = records.parse_tasks(rows["tasks"], faults)
        self._groups = records.parse_groups(rows["groups"], known, faults)
        self._travel = records.parse_travel(rows["travel"], faults)
        with faults.noting():
            self._rules = parse_rules(*read_rules(), known, _named(rows["groups"], "group"), faults)
        faults.raise_any()

    @property
    def tasks(self) -> tuple[Task, ...]:
        return self._tasks

    @property
    def groups(self) -> tuple[Group, ...]:
        return self._groups

    @property
    def travel(self) -> tuple[Travel, ...]:
        return self._travel

    @property
    def rules(self) -> Mapping[str, Any]:
        return MappingProxyType(self._rules)

    def _for_native(self) -> dict[str, Any]:
        depots = {group.depot for group in self._groups}
        own = {
            name: rules_for_native(self._rules | table, self._stations, depots)
            for name, table in self._rules.get("group", {}).items()
        }
        return rules_for_native(self._rules, self._stations, depots) | {
            "tasks": [{name: getattr(task, name) for name in _NATIVE_TASK} for task in self._tasks],
            "groups": [vars(group) | own.get(group.name, {"rules": None, "extras": None}) for group in self._groups],
            "uncovered_cost": self._rules.get("uncovered_cost"),
            "drivers": {task.name: task.drivers for task in self._tasks if task.drivers != 1},
            "unrideable": [task.name for task in self._tasks if not task.rideable],
            "travel": list(map(vars, self._travel)),
            "stations": self._rules.get("station", {}),
        }

    def __repr__(self) -> str:
        return f"<crew.Problem: {len(self._tasks):,} tasks, {len(self._groups):,} groups>"


def _place_in_mapping(keys: tuple[str, ...]) -> str:
    return f"rules, {keys[0]} {keys[1]}" if len(keys) > 2 else "rules"


def read(folder: str | os.PathLike[str]) -> Problem:
    """Read tasks.csv, groups.csv, rules.toml and any travel.csv from a folder."""
    path = Path(folder)
    if not path.is_dir():
        raise InputError(f"{path}: a folder with tasks.csv, groups.csv and rules.toml is needed")

    def read_rows(name: str, columns: Columns) -> list[Row]:
        file = path / f"{name}.csv"
        return read_table(file, columns) if name != "travel" or file.exists() else []

    problem = Problem.__new__(Problem)
    problem._parse(read_rows, lambda: read_rules(path / "rules.toml"))
    return problem
