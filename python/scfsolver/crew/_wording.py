"""Shifts as the paths of a user's own modules."""

import warnings
from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np

from scfsolver._arrays import Indices, whole
from scfsolver._columns import Wording, listed
from scfsolver._errors import InputError, InputWarning
from scfsolver.crew._problem import Problem


class _UnknownNameError(InputError):
    """A task or a group that the problem does not have."""


def _number(given: object, numbers: Mapping[str, int], kind: str, place: str) -> int:
    if not isinstance(given, str):
        return whole(given, f"{place}: a {kind} that is not given by its name")
    if given not in numbers:
        raise _UnknownNameError(f"{place}: there is no {kind} {given!r}")
    return numbers[given]


class Shifts(Wording):
    """A path is a group with its tasks in order, each by name or by number."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._tasks = {task.name: number for number, task in enumerate(problem.tasks)}
        self._groups = {group.name: number for number, group in enumerate(problem.groups)}

    def paths_of(self, start: Any) -> Any:
        return start.get("shifts", start) if isinstance(start, Mapping) else getattr(start, "shifts", start)

    def names(self, group: int, items: Indices) -> dict[str, Any]:
        tasks = self._problem.tasks
        return {"group": self._problem.groups[group].name, "tasks": tuple(tasks[task].name for task in items.tolist())}

    def read(self, path: Any, place: str) -> tuple[Indices, int | None, Any]:
        if isinstance(path, Mapping):
            group, tasks, flow = path.get("group"), path.get("tasks"), path.get("flow", 1)
        elif isinstance(path, tuple | list) and len(path) == 2:
            (group, tasks), flow = path, 1
        else:
            group, tasks, flow = getattr(path, "group", None), getattr(path, "tasks", None), getattr(path, "flow", 1)
        if group is None or not isinstance(tasks, Iterable) or isinstance(tasks, str):
            raise InputError(f"{place} must be a plan's shift, or a pair of a group and its tasks")
        numbers = np.array([_number(task, self._tasks, "task", place) for task in tasks], np.int64)
        return numbers, _number(group, self._groups, "group", place), flow

    def surviving(self, start: Any) -> list[Any] | None:
        """Return the shifts of a start, without those whose tasks or group have left the problem since."""
        if start is None:
            return None
        shifts, kept, faults = listed(self.paths_of(start), "initial"), [], []
        for place, shift in enumerate(shifts):
            try:
                numbers, group, flow = self.read(shift, f"initial[{place}]")
                kept.append({"group": group, "tasks": numbers, "flow": flow})
            except _UnknownNameError as error:
                faults.append(error)
        if faults:
            message = f"initial: {len(faults)} of the {len(shifts)} shifts are left out, such as {faults[0]}"
            warnings.warn(message, InputWarning, stacklevel=3)
        return kept
