"""Choosing the group of a run, of which the standard knows nothing."""

from collections import Counter
from collections.abc import Collection, Sequence
from typing import Any

from scfsolver import _native
from scfsolver.crew._problem import Problem
from scfsolver.crew._records import Group, Task
from scfsolver.crew._tods import ids


class Groups:
    """Hands out groups, and counts the shifts that each has got."""

    def __init__(self, problem: Problem) -> None:
        self._problem, self._native = problem, problem._for_native()
        self._ways = {(way["origin"], way["destination"]): way for way in self._native["travel"]}
        self._tasks = {task["name"]: task for task in self._native["tasks"]}
        self._by_job = {group.name: group for group in problem.groups}
        self._by_job |= {ids.as_read(ids.job(group.name)): group for group in problem.groups}
        self._counts = Counter[str]()

    def named(self, job: str) -> Group | None:
        return self._by_job.get(job)

    def choose(self, job: str, depot: str | None, tasks: Sequence[Task], rides: Collection[str]) -> Group:
        """Take the group that the job names, or else the one at the depot, or anywhere, that suits the shift best."""
        if (group := self.named(job)) is None:
            groups = [group for group in self._problem.groups if group.depot == depot] or self._problem.groups
            misfits = [self._misfits(group, tasks, rides) for group in groups]
            group, *others = (group for group, count in zip(groups, misfits, strict=True) if count == min(misfits))
            if others:
                group = min([group, *others], key=lambda group: self._verdict(group, tasks, rides))
        self._counts[group.name] += 1
        return group

    def _misfits(self, group: Group, tasks: Sequence[Task], rides: Collection[str]) -> int:
        ways = (group.depot, tasks[0].origin), (tasks[-1].destination, group.depot)
        needed = {skill for task in tasks if task.name not in rides for skill in task.skills}
        return sum(way[0] != way[1] and way not in self._ways for way in ways) + len(needed.difference(group.skills))

    def _verdict(self, group: Group, tasks: Sequence[Task], rides: Collection[str]) -> tuple[int, bool, bool, float]:
        """Ask the checker about a problem that has only this shift's tasks, which is quick however large the whole."""
        names = [task.name for task in tasks]
        stations = {group.depot, *(station for task in tasks for station in (task.origin, task.destination))}
        alone: dict[str, Any] = {
            "tasks": [self._tasks[name] for name in names],
            "travel": [self._ways[a, b] for a in stations for b in stations if (a, b) in self._ways],
            "groups": [entry | {"min_shifts": None} for entry in self._native["groups"]],
            **{"drivers": {}, "unrideable": [], "uncovered_cost": None},
        }
        shift = {"id": "run", "group": group.name, "tasks": names, "rides": list(rides), "flow": 1}
        request = {"problem": self._native | alone, "shifts": [shift], "uncovered": [], "relaxed": False}
        verdict, count = _native.ask("check_crew", request), self._counts[group.name]
        broken = sum(violation.startswith("shift ") for violation in verdict["violations"])
        full = group.max_shifts is not None and count >= group.max_shifts
        return broken, full, count >= (group.min_shifts or 0), verdict["objective"]
