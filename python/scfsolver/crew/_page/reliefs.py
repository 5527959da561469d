"""Who drives each task, and from whom to whom each vehicle passes."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import NamedTuple

from scfsolver.crew._plan import Activity
from scfsolver.crew._records import Task
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._times import clock

_EMPTY_RUNS = {"deadhead": "Empty run", "pull-out": "Pull-out", "pull-in": "Pull-in"}
_ACTIVITIES = {
    "sign_on": "Sign on",
    "drive": "Drive",
    "ride": "Ride",
    "travel": "Taxi or walk",
    "wait": "Wait",
    "break": "Break",
    "pause": "Pause",
    "sign_off": "Sign off",
}


def empty_run(task: Task | None) -> str:
    """Name the kind of a task that carries no passengers. Other values of x_kind are the planner's own remarks."""
    return _EMPTY_RUNS.get(task.extra.get("x_kind", ""), "") if task else ""


class Note(NamedTuple):
    """A sentence that may name other shifts in its middle."""

    lead: str
    shifts: tuple[str, ...] = ()
    rest: str = ""

    def __str__(self) -> str:
        return f"{self.lead}{' and '.join(self.shifts)}{self.rest}"


@dataclass(frozen=True)
class Line:
    """An activity as its driver reads it, with what happens to the vehicle before and after."""

    part: Activity
    label: str
    task: Task | None = None
    before: Note | None = None
    beside: Note | None = None
    after: Note | None = None


class Reliefs:
    def __init__(self, plan: StoredPlan, tasks: Mapping[str, Task]) -> None:
        self._tasks, self._relaxed = tasks, plan.relaxed
        self._drivers = defaultdict[str, list[str]](list)
        for shift in plan.shifts:
            for name in shift.driven:
                self._drivers[name].append(shift.id)
        on_vehicles = (task for task in tasks.values() if task.vehicle)
        runs = sorted(on_vehicles, key=lambda task: (task.vehicle, task.departure, task.arrival))
        steps = [(one, other) for one, other in itertools.pairwise(runs) if one.vehicle == other.vehicle]
        self._next = {one.name: other for one, other in steps}
        self._previous = {other.name: one for one, other in steps}

    def lines(self, shift: StoredShift) -> Iterator[Line]:
        steps = set(itertools.pairwise(shift.tasks))
        driven = shift.driven

        def stays(one: Task | None, other: Task | None) -> bool:
            return bool(one and other and (one.name, other.name) in steps and {one.name, other.name} <= driven)

        for part in shift.activities:
            label, task = _ACTIVITIES.get(part.kind, part.kind), self._tasks.get(part.task or "")
            if part.kind == "drive":
                label = empty_run(task) or label
            if task is None or self._relaxed:  # fractions of shifts do not meet
                yield Line(part, label, task)
                continue
            others = tuple(other for other in self._drivers[task.name] if other != shift.id)
            beside = Note("with " if part.kind == "drive" else "driven by ", others) if others else None
            before = after = None
            if part.kind == "drive" and task.vehicle:
                if not stays(previous := self._previous.get(task.name), task):
                    before = self._taking(shift.id, task, previous)
                if not stays(task, following := self._next.get(task.name)):
                    after = self._leaving(shift.id, task, following)
            yield Line(part, label, task, before, beside, after)

    def _relief(self, own: str, task: Task, neighbour: Task) -> tuple[str, ...]:
        """Of a crew of several, name those who change, if any do."""
        crew = self._drivers[neighbour.name]
        changing = [other for other in crew if other not in self._drivers[task.name]] or crew
        return () if own in crew else tuple(changing)

    def _taking(self, own: str, task: Task, previous: Task | None) -> Note:
        if previous is None:
            return Note("First task of the vehicle")
        when = f"at {clock(previous.arrival)}" + f" in {previous.destination}" * (previous.destination != task.origin)
        if relieved := self._relief(own, task, previous):
            return Note("Take over from ", relieved, f", who arrive{'s' * (len(relieved) == 1)} {when}")
        if self._drivers[previous.name]:
            return Note(f"Return to the vehicle that you left {when}")
        return Note(f"The vehicle is due {when}, {_unstaffed(previous)}")

    def _leaving(self, own: str, task: Task, following: Task | None) -> Note:
        if following is None:
            return Note("Last task of the vehicle")
        when = f"at {clock(following.departure)}" + f" from {following.origin}" * (following.origin != task.destination)
        if relieving := self._relief(own, task, following):
            return Note("Hand over to ", relieving, f", who leave{'s' * (len(relieving) == 1)} {when}")
        if self._drivers[following.name]:
            return Note(f"Leave the vehicle, which you drive again {when}")
        return Note(f"The vehicle goes on {when}, {_unstaffed(following)}")


def _unstaffed(task: Task) -> str:
    return "but no driver is planned for that" if task.drivers else "with a driver from outside this plan"
