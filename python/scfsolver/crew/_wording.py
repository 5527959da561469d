"""Shifts as the paths of a user's own modules."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, is_mapping, whole
from scfsolver._columns import Column, Wording, listed
from scfsolver._errors import InputError
from scfsolver.crew._plan import Shift
from scfsolver.crew._problem import Problem
from scfsolver.crew._stored import StoredShift, is_locked

_NO_GROUP = -1  # of the path that stands for a missing driver


class _UnknownNameError(InputError):
    """A task or a group that the problem does not have."""


def _number(given: object, numbers: Mapping[str, int], kind: str, place: str) -> int:
    if not isinstance(given, str):
        return whole(given, f"{place}: a {kind} that is not given by its name")
    if given not in numbers:
        raise _UnknownNameError(f"{place}: there is no {kind} {given!r}")
    return numbers[given]


def _get(shift: Any, name: str, default: Any = None) -> Any:
    if isinstance(shift, tuple | list) and len(shift) == 2 and name in ("group", "tasks"):
        return shift[name == "tasks"]
    return shift.get(name, default) if is_mapping(shift) else getattr(shift, name, default)


def _locked(shift: Any, position: int) -> StoredShift:
    """Keep only what was decided, as the figures are worked out anew."""
    given = shift._to_dict(with_flow=False) if isinstance(shift, Shift) else shift
    kept = {key: given[key] for key in ("id", "group", "tasks", "rides", "locked", "flow") if key in given}
    lists = {key: list(value) for key, value in kept.items() if isinstance(value, tuple)}
    return StoredShift.from_json(kept | lists, position, "initial")


class Shifts(Wording):
    """A path is a group with its tasks in order, each by name or by number."""

    def __init__(self, problem: Problem) -> None:
        super().__init__()
        self._problem = problem
        self._tasks = {task.name: number for number, task in enumerate(problem.tasks)}
        self._groups = {group.name: number for number, group in enumerate(problem.groups)}

    def paths_of(self, start: Any) -> Any:
        return _get(start, "pending_locks") or _get(start, "shifts", start)

    def details(self, edges: Indices, group: int, items: Indices) -> dict[str, Any]:
        return {"items": items, "family": None if group == _NO_GROUP else group, **self.names(group, items)}

    def names(self, group: int, items: Indices) -> dict[str, Any]:
        tasks = tuple(self._problem.tasks[task].name for task in items.tolist())
        return {"group": None if group == _NO_GROUP else self._problem.groups[group].name, "tasks": tasks}

    def read(self, path: Any, place: str) -> tuple[Indices, int | None, Any]:
        """Go takes a ridden task as its number plus the number of tasks."""
        group, tasks, is_column = _get(path, "group"), _get(path, "tasks"), isinstance(path, Column)
        if (group is None and not is_column) or not isinstance(tasks, Iterable) or isinstance(tasks, str):
            raise InputError(f"{place} must be a plan's shift, or a pair of a group and its tasks")
        numbers = self._numbers(tasks, place)
        rides = (
            ~np.isin(numbers, path.sets) if is_column else np.isin(numbers, self._numbers(_get(path, "rides"), place))
        )
        number = _NO_GROUP if group is None else _number(group, self._groups, "group", place)
        return numbers + rides * len(self._tasks), number, _get(path, "flow", 1)

    def _numbers(self, tasks: Iterable[Any] | None, place: str) -> Indices:
        numbers = np.array(
            [_number(task, self._tasks, "task", place) for task in ([] if tasks is None else tasks)], np.int64
        )
        if (numbers >= len(self._tasks)).any():
            raise InputError(f"{place}: tasks are numbered from 0 to {len(self._tasks) - 1}")
        return numbers

    def _previous(self, shift: Any, place: str) -> tuple[dict[str, Any], InputError | None]:
        """Return a shift by its names, and its fault if one of them is gone. Of such a shift only the id counts."""
        entry: dict[str, Any] = {"id": str(_get(shift, "id") or ""), "group": "", "tasks": [], "rides": []}
        try:
            items, group, _ = self.read(shift, place)
        except _UnknownNameError as error:
            return entry, error
        if group is not None and 0 <= group < len(self._groups):
            entry |= self.names(group, items % len(self._tasks))
            entry["rides"] = self.names(group, items[items >= len(self._tasks)] - len(self._tasks))["tasks"]
        return entry, None

    def split(self, start: Any) -> tuple[list[Any] | None, list[StoredShift], list[dict[str, Any]], str | None]:
        """Return a start's hints, its locked shifts, all others, and a warning if it is empty or has lost names."""
        if start is None:
            return None, [], [], None
        shifts, hints, locked, previous, faults = listed(self.paths_of(start), "initial"), [], [], [], []
        for position, shift in enumerate(shifts):
            if is_locked(shift, f"initial[{position}]") if is_mapping(shift) else _get(shift, "locked"):
                locked.append(_locked(shift, position + 1))
                continue
            entry, fault = self._previous(shift, f"initial[{position}]")
            previous += [entry] * (_get(shift, "group") is not None)  # a missing driver is no shift
            if fault:
                faults.append(fault)
            else:
                hints.append(shift)
        if not shifts and self.paths_of(start) is not start:
            return None, [], [], "initial holds no plan and no locked shifts, so this run starts afresh"
        left_out = f"initial: {len(faults)} of the {len(shifts)} shifts are left out, such as"
        return hints, locked, previous, f"{left_out} {faults[0]}" if faults else None
