"""A crew problem, from a folder or from tables."""

import os
from collections.abc import Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from scfsolver._errors import InputError
from scfsolver.crew._records import GROUP_COLUMNS, TASK_COLUMNS, Group, Task, parse_groups, parse_tasks
from scfsolver.crew._rules import Place, parse_rules, read_rules
from scfsolver.crew._table import Row, read_table, table_from


class Problem:
    """A day's tasks, the groups that can drive them, and the rules; see docs/crew.md.

    `tasks` and `groups` are data frames, or lists of mappings, with the columns of tasks.csv and
    groups.csv. `rules` has the keys of rules.toml.
    """

    def __init__(self, tasks: Any, groups: Any, rules: Mapping[str, Any]) -> None:
        if not isinstance(rules, Mapping):
            raise InputError("rules must be a mapping from rule to value")
        task_rows, group_rows = table_from(tasks, "tasks", TASK_COLUMNS), table_from(groups, "groups", GROUP_COLUMNS)
        self._parse(task_rows, group_rows, rules, lambda _: "rules")

    def _parse(self, tasks: list[Row], groups: list[Row], rules: Mapping[str, Any], place: Place) -> None:
        self._tasks = parse_tasks(tasks)
        self._stations = {task.origin for task in self._tasks} | {task.destination for task in self._tasks}
        self._groups = parse_groups(groups, self._stations)
        self._rules = parse_rules(rules, place, self._stations)

    @property
    def tasks(self) -> tuple[Task, ...]:
        return self._tasks

    @property
    def groups(self) -> tuple[Group, ...]:
        return self._groups

    @property
    def rules(self) -> Mapping[str, Any]:
        return MappingProxyType(self._rules)

    def _for_native(self) -> dict[str, Any]:
        named = {"all": self._stations, "depots": {group.depot for group in self._groups}}
        where = self._rules["break_stations"]
        return {
            "tasks": list(map(vars, self._tasks)),
            "groups": list(map(vars, self._groups)),
            "rules": self._rules | {"break_stations": sorted(named.get(where, where))},
        }

    def __repr__(self) -> str:
        return f"<crew.Problem: {len(self._tasks):,} tasks, {len(self._groups):,} groups>"


def read(folder: str | os.PathLike[str]) -> Problem:
    """Read tasks.csv, groups.csv and rules.toml from a folder."""
    folder = Path(folder)
    if not folder.is_dir():
        raise InputError(f"{folder}: a folder with tasks.csv, groups.csv and rules.toml is needed")
    if (folder / "travel.csv").exists():
        raise InputError(f"{folder / 'travel.csv'}: travel by taxi or on foot is not supported")
    problem = Problem.__new__(Problem)
    tasks, groups = read_table(folder / "tasks.csv", TASK_COLUMNS), read_table(folder / "groups.csv", GROUP_COLUMNS)
    problem._parse(tasks, groups, *read_rules(folder / "rules.toml"))
    return problem
