"""A crew problem, from a folder, a workbook or tables."""

import functools
import os
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from types import MappingProxyType
from typing import Any

from scfsolver._arrays import is_mapping
from scfsolver._errors import InputError, InputWarning, lookalike
from scfsolver._files import as_path
from scfsolver.crew import _records as records
from scfsolver.crew._cells import require_one_currency
from scfsolver.crew._columns import Columns
from scfsolver.crew._contradictions import note_contradictions
from scfsolver.crew._doubts import note_slips, note_wrapped_midnight
from scfsolver.crew._faults import Faults
from scfsolver.crew._feed_ids import FEED_IDS, FeedIds, read_feed_ids
from scfsolver.crew._names import respell
from scfsolver.crew._records import Group, Task, Travel
from scfsolver.crew._rules import Keys, Place, parse_rules, rules_for_native, tables_for_native
from scfsolver.crew._rules_file import read_rules
from scfsolver.crew._rules_sheet import read_rules_sheet
from scfsolver.crew._table import Row, has_header, read_table, table_from
from scfsolver.crew._travel_file import judge_lookalikes
from scfsolver.crew._workbook import Workbook, is_workbook

_TABLES = {"tasks": records.TASK_COLUMNS, "groups": records.GROUP_COLUMNS, "travel": records.TRAVEL_COLUMNS}
_COSTS = (("groups", "shift_cost"), ("groups", "minute_cost"), ("travel", "cost"))
_NATIVE_TASK = ("name", "vehicle", "origin", "departure", "destination", "arrival", "skills")

_TableReader = Callable[[str, Columns, Faults], list[Row]]
_RulesReader = Callable[[Faults], tuple[Mapping[str, Any], Place]]


def _named(rows: list[Row], *columns: str) -> set[str]:
    """Take names from faulty rows too, so that one fault does not cause others."""
    return {row.cells[column] for row in rows for column in columns} - {""}


class Problem:
    """A day's tasks, the groups that can drive them, and the rules; see docs/crew.md.

    `tasks`, `groups` and `travel` are data frames, or lists of mappings, with the columns of tasks.csv,
    groups.csv and travel.csv. `rules` has the keys and tables of rules.toml.
    """

    _format = ""
    _feed: FeedIds | None = None

    def __init__(self, tasks: Any, groups: Any, rules: Mapping[str, Any], *, travel: Any = None) -> None:
        if not is_mapping(rules):
            raise InputError("rules must be a mapping from rule to value")
        data = {"tasks": tasks, "groups": groups, "travel": () if travel is None else travel}
        self._parse(
            lambda name, columns, faults: table_from(data[name], name, columns, faults),
            lambda _: (rules, _place_in_mapping),
        )

    def _parse(self, read_rows: _TableReader, read_rules: _RulesReader) -> None:
        faults = Faults()
        readable: dict[str, list[Row]] = {}
        for name, columns in _TABLES.items():
            with faults.noting():
                readable[name] = read_rows(name, columns, faults)
        rows = {name: readable.get(name, []) for name in _TABLES}
        self._respellings = respell(rows, faults)
        self._stations = _named(rows["tasks"] + rows["travel"], "from", "to")
        known = self._stations if rows["tasks"] and "travel" in readable else set()
        self._tasks = records.parse_tasks(rows["tasks"], faults)
        self._groups = records.parse_groups(rows["groups"], known, faults)
        self._travel = records.parse_travel(rows["travel"], faults)
        with faults.noting():
            rules, place = read_rules(faults)
            self._rules = parse_rules(rules, place, known, _named(rows["groups"], "group"), faults)
            if not faults and self._tasks and self._groups:
                note_contradictions(self._rules, place, self._tasks, self._groups, self._stations, faults)
        require_one_currency(((row, column) for table, column in _COSTS for row in rows[table]), faults)
        note_slips(rows["tasks"], rows["groups"], rows["travel"], faults)
        if len(self._tasks) == len(rows["tasks"]):
            note_wrapped_midnight(self._tasks, rows["tasks"], faults)
        faults.raise_any()
        self._warnings = tuple(dict.fromkeys(faults.doubts))

    def _read_feed(self, path: Path) -> None:
        """Planning does not need the file, so a fault in it is only a doubt."""
        try:
            self._feed = read_feed_ids(path)
        except InputError as error:
            self._warnings += (f"{error}; without this file, run_events.txt is neither written nor read",)
            warnings.warn(self._warnings[-1], InputWarning, stacklevel=3)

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

    @property
    def warnings(self) -> tuple[str, ...]:
        """What reading found valid but doubtful. Each was also given as an InputWarning."""
        return self._warnings

    def _source(self) -> str:
        """Say what was read, and its counts. It is empty unless the problem is a folder's or a workbook's."""
        counts = {"tasks": self._tasks, "groups": self._groups, "ways to travel": self._travel}
        listed = ", ".join(f"{len(records):,} {name}" for name, records in counts.items())
        return f"{self._format}: {listed}" if self._format else ""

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
            **tables_for_native(self._rules, ["share"], depots),
        }

    def __repr__(self) -> str:
        return f"<crew.Problem: {len(self._tasks):,} tasks, {len(self._groups):,} groups>"


def require_problem(value: object) -> None:
    if not isinstance(value, Problem):
        raise InputError(f"a crew Problem is needed, as from crew.read, and this is a {type(value).__name__}")


def _place_in_mapping(keys: Keys) -> str:
    return f"rules, {keys[0]} {keys[1]}" if len(keys) > 2 and keys[0] in ("group", "station") else "rules"


def read(folder: str | os.PathLike[str]) -> Problem:
    """Read a folder with tasks.csv, groups.csv, rules.toml and any travel.csv, or an .xlsx with such sheets."""
    path, problem = as_path(folder, "folder"), Problem.__new__(Problem)
    if path.is_dir():
        problem._parse(functools.partial(_folder_rows, path), lambda _: read_rules(_file(path, "rules.toml")))
        if feed := _find(path, FEED_IDS):
            problem._read_feed(feed)
    elif is_workbook(path):
        book = Workbook(path)
        problem._parse(functools.partial(_workbook_rows, book), functools.partial(read_rules_sheet, book))
    else:
        raise InputError(f"{path}: a folder with tasks.csv, groups.csv and rules.toml is needed, or an .xlsx workbook")
    problem._format = "crew folder" if path.is_dir() else "crew workbook"
    # Plans and reports are passed on, so these do not tell where the folder lay.
    problem._warnings = tuple(doubt.removeprefix(f"{path.parent}{os.sep}") for doubt in problem._warnings)
    return problem


def _find(folder: Path, name: str) -> Path | None:
    """Find a file in any letter case, as the system that it came from does."""
    if (folder / name).exists():
        return folder / name
    return min((file for file in folder.glob("*") if file.name.casefold() == name), default=None)


def _file(folder: Path, name: str) -> Path:
    if (file := _find(folder, name)) is None:
        others = {other.name for other in folder.glob("*")} - {f"{table}.csv" for table in _TABLES}
        raise InputError(f"{folder / name}: No such file or directory{lookalike(name, others)}")
    return file


def _folder_rows(folder: Path, name: str, columns: Columns, faults: Faults) -> list[Row]:
    if name != "travel" or _find(folder, "travel.csv"):
        return read_table(_file(folder, f"{name}.csv"), columns, faults)
    present = (other.name for other in folder.glob("*") if other.is_file())
    judge_lookalikes(folder, "travel.csv", present, lambda other: has_header(folder / other, columns), faults)
    return []


def _workbook_rows(book: Workbook, name: str, columns: Columns, faults: Faults) -> list[Row]:
    if name != "travel" or name in book:
        return book.rows(name, columns, faults)
    judge_lookalikes(book.path, name, book.titles, lambda title: book.has_header(title, columns), faults)
    return []
