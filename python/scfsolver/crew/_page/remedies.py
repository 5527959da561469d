"""What a planner can change so that an uncovered task gets a driver.

The advice starts from the shortest shift that leads from a depot to the task and back. Where there is none, it names
the way that is missing. Where there is one, the checker tells which limits it breaks, and by how much.
"""

import bisect
import heapq
import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scfsolver import _native
from scfsolver.crew._costs import Effect
from scfsolver.crew._figures import amount
from scfsolver.crew._plan import Uncovered
from scfsolver.crew._problem import Problem
from scfsolver.crew._records import Group, Task
from scfsolver.crew._stored import StoredPlan
from scfsolver.crew._times import clock

_MOST_GROUPS = 3  # that are tried for a task
_MOST_LOOKS = 1_000_000  # at connections, shared by all tasks: advice must not delay the plan
_GENERAL = {
    "no_qualified_group": "Give a group the task's skills.",
    "no_way_from_depot": "Add a taxi or a walk from a depot to its first station, or a group that is based there.",
    "no_way_to_depot": "Add a taxi or a walk from its last station to a depot, or a group that is based there.",
    "too_costly": "Raise uncovered_cost, and any max_shifts that is reached.",
}
_LOOSEN = "Loosen the rule that is named, or shorten the way from a depot and back by a taxi or a walk."


@dataclass(frozen=True)
class _Leg:
    """A task in the direction of a search. Backwards its stations are swapped, and its times negative."""

    task: Task
    origin: str
    start: int
    destination: str
    end: int


class _Direction:
    """The timetable forwards, for the way home from a task, or backwards, for the way to it."""

    def __init__(self, problem: Problem, *, forwards: bool) -> None:
        self._forwards = forwards
        self._leaving = defaultdict[str, list[_Leg]](list)
        for leg in sorted(map(self._leg, problem.tasks), key=lambda leg: leg.start):
            self._leaving[leg.origin].append(leg)
        self._travel = defaultdict[str, dict[str, int]](dict)
        for way in problem.travel:
            here, there = (way.origin, way.destination) if forwards else (way.destination, way.origin)
            self._travel[here][there] = way.minutes

    def _leg(self, task: Task) -> _Leg:
        if self._forwards:
            return _Leg(task, task.origin, task.departure, task.destination, task.arrival)
        return _Leg(task, task.destination, -task.arrival, task.origin, -task.departure)

    def _between(self, station: str, first: float, last: float) -> list[_Leg]:
        legs = self._leaving[station]
        low = bisect.bisect_left(legs, first, key=lambda leg: leg.start)
        return legs[low : bisect.bisect_right(legs, last, key=lambda leg: leg.start)]

    def _connections(self, leg: _Leg, rules: Mapping[str, Any]) -> Iterator[_Leg]:
        for station, minutes in {leg.destination: 0, **self._travel[leg.destination]}.items():
            boarding = station if self._forwards else leg.destination
            transfer = rules.get("station", {}).get(boarding, {}).get("min_transfer", rules["min_transfer"])
            for other in self._between(station, leg.end + minutes, leg.end + minutes + rules["max_wait"]):
                stays = station == leg.destination and leg.task.vehicle == other.task.vehicle != ""
                if stays or other.start - leg.end - minutes >= transfer:
                    yield other

    def quickest(self, task: Task, group: Group, rules: Mapping[str, Any], looks: int) -> list[Task] | None:
        """Return the tasks between a task and the depot, from the task outwards, or None if none are found."""
        before: dict[str, Task | None] = {task.name: None}
        legs = {task.name: self._leg(task)}
        queue = [(legs[task.name].end, True, task.name)]  # the flag is false once the depot is reached
        while queue:
            time, under_way, name = heapq.heappop(queue)
            leg = legs[name]
            if not under_way:
                way = [leg.task]
                while earlier := before[way[-1].name]:
                    way.append(earlier)
                return way[-2::-1]
            home = 0 if leg.destination == group.depot else self._travel[leg.destination].get(group.depot)
            if home is not None:
                heapq.heappush(queue, (time + home, False, name))
            for other in self._connections(leg, rules) if looks > 0 else ():
                looks -= 1
                if other.task.name not in before and (_rides(group, rules, other.task) or _drives(group, other.task)):
                    before[other.task.name], legs[other.task.name] = leg.task, other
                    heapq.heappush(queue, (other.end, True, other.task.name))
        return None

    def after_a_longer_wait(self, task: Task, group: Group, rules: Mapping[str, Any]) -> tuple[Task, int] | None:
        """Return the first task beyond max_wait that leads straight to the depot, and the wait for it."""
        leg = self._leg(task)
        for other in self._between(leg.destination, leg.end + rules["max_wait"] + 1, leg.end + rules["max_spread"]):
            if other.destination == group.depot and (_rides(group, rules, other.task) or _drives(group, other.task)):
                return other.task, other.start - leg.end
        return None


def _qualified(group: Group, task: Task) -> bool:
    return set(task.skills) <= set(group.skills)


def _drives(group: Group, task: Task) -> bool:
    return task.drivers > 0 and _qualified(group, task)


def _rides(group: Group, rules: Mapping[str, Any], task: Task) -> bool:
    return task.rideable and (rules["rides"] == "any" or (rules["rides"] == "qualified" and _qualified(group, task)))


@dataclass(frozen=True)
class _Trial:
    """A group's shortest ways to a task and back. One that was not found is None."""

    group: Group
    rules: Mapping[str, Any]
    task: Task
    there: list[Task] | None
    back: list[Task] | None

    @property
    def tasks(self) -> list[Task]:
        return [*reversed(self.there or []), self.task, *(self.back or [])]

    @property
    def distance(self) -> tuple[int, int]:
        return (self.there is None) + (self.back is None), self.tasks[-1].arrival - self.tasks[0].departure


class _Adviser:
    def __init__(self, plan: StoredPlan, problem: Problem) -> None:
        self._plan, self._problem, self._native = plan, problem, problem._for_native()
        self._native_tasks = {task["name"]: task for task in self._native["tasks"]}
        self._ahead, self._behind = (_Direction(problem, forwards=forwards) for forwards in (True, False))
        self._looks = _MOST_LOOKS // (2 * _MOST_GROUPS * len(plan.uncovered))
        self._visits = Counter((shift.group, part.origin) for shift in plan.shifts for part in shift.activities)

    def _nearest(self, groups: Sequence[Group], task: Task) -> list[Group]:
        """Put first those that are based at one of the task's ends, and then those whose shifts often get there."""
        ends = task.origin, task.destination
        return sorted(groups, key=lambda g: (g.depot not in ends, -sum(self._visits[g.name, end] for end in ends)))

    def _trial(self, group: Group, task: Task) -> _Trial:
        rules = {**self._problem.rules, **self._problem.rules.get("group", {}).get(group.name, {})}
        there, back = (way.quickest(task, group, rules, self._looks) for way in (self._behind, self._ahead))
        return _Trial(group, rules, task, there, back)

    def advise(self, entry: Uncovered, task: Task) -> Iterator[str]:
        groups = self._nearest(self._problem.groups, task)
        if not (qualified := [group for group in groups if _qualified(group, task)]):
            if groups:
                group = min(groups, key=lambda group: len(set(task.skills) - set(group.skills)))
                lacking = "|".join(skill for skill in task.skills if skill not in group.skills)
                yield f"Add {lacking} to the skills of a group, such as {group.name}."
            return
        trial = min((self._trial(group, task) for group in qualified[:_MOST_GROUPS]), key=lambda trial: trial.distance)
        if trial.there is None or trial.back is None:
            yield from self._ways(trial) if entry.reason.startswith("no_way") else ()
            return
        cost, broken = self._judged(trial)
        if entry.reason == "too_costly":
            if not broken:
                yield from self._price(trial, cost)
        elif broken:
            changes = "; ".join(map(_loosened, broken))
            way = ", ".join(leg.name for leg in trial.tasks)
            yield f"{changes[0].upper()}{changes[1:]}. Group {trial.group.name} could then work the shift {way}."
            yield from _instead(trial, {effect.rule for effect in broken})

    def _ways(self, trial: _Trial) -> Iterator[str]:
        task, depot = trial.task, trial.group.depot
        gaps = [(depot, task.origin, self._behind)] * (trial.there is None)
        gaps += [(task.destination, depot, self._ahead)] * (trial.back is None)
        ways = " and ".join(f"from {origin} to {destination}" for origin, destination, _ in gaps)
        yield f"Add a taxi or a walk {ways} to the travel, for group {trial.group.name}."
        if len(gaps) == 1 and (found := gaps[0][2].after_a_longer_wait(task, trial.group, trial.rules)):
            other, wait = found
            yield f"Or raise max_wait to {wait}, which connects it with {other.name} at {clock(other.departure)}."
        if task.origin == task.destination:
            yield f"Or add a group with the depot {task.origin}."

    def _judged(self, trial: _Trial) -> tuple[float, list[Effect]]:
        """Return a trial shift's cost, and the limits that it breaks. The checker gets only the tasks that it needs."""
        group, names = trial.group, [task.name for task in trial.tasks]
        rides = [task.name for task in trial.tasks if task is not trial.task and _rides(group, trial.rules, task)]
        stations = {group.depot, *(end for task in trial.tasks for end in (task.origin, task.destination))}
        part = self._native | {
            "tasks": [self._native_tasks[name] for name in names],
            "groups": [other | {"min_shifts": None} for other in self._native["groups"]],
            "travel": [vars(way) for way in self._problem.travel if {way.origin, way.destination} <= stations],
            "drivers": {},
            "unrideable": [],
        }
        shift = {"id": "trial", "group": group.name, "tasks": names, "rides": rides, "flow": 1}
        reply = _native.ask("replay_crew", {"problem": part, "shifts": [shift]})
        limits = (Effect(**entry) for entry in reply["rules"] if entry["kind"] == "limit" and entry["shifts"])
        return reply["shifts"][0]["cost"], [effect for effect in limits if _is_broken(effect)]

    def _price(self, trial: _Trial, cost: float) -> Iterator[str]:
        name, charge = trial.group.name, self._problem.rules.get("uncovered_cost", 0)
        steps = [f"raise uncovered_cost above {amount(cost)}"] * (charge <= cost)
        used = sum(shift.flow for shift in self._plan.shifts if shift.group == name)
        if (most := trial.group.max_shifts) is not None and used >= most:
            steps.append(f"raise the group's max_shifts above {most}")
        advice = " and ".join(steps) or "plan again with more time and a smaller gap, or loosen the rules that bind"
        yield f"A shift of group {name} for this task alone costs {amount(cost)}: {advice}."


def _is_broken(effect: Effect) -> bool:
    excess = (effect.reached or 0) - effect.limit
    return (excess if effect.bound == "max" else -excess) > 1e-9


def _loosened(effect: Effect) -> str:
    verb, rounded = ("raise", math.ceil) if effect.bound == "max" else ("lower", math.floor)
    needed = rounded(round((effect.reached or 0) * 1e4, 6)) / 1e4
    return f"{verb} {effect._title} from {effect.limit:.12g} to {needed:.12g}"


def _instead(trial: _Trial, broken: set[str]) -> Iterator[str]:
    """Name what may help if the agreement cannot change."""
    task, rules = trial.task, trial.rules
    if any(task.arrival - task.departure > rules.get(rule, math.inf) for rule in broken if rule.startswith("max_")):
        yield "Or split the task at a station where drivers can change."
        return
    if "max_stretch" in broken and rules["break_stations"] != "all":
        waits = itertools.pairwise(trial.tasks)
        if places := [b.origin for a, b in waits if b.departure - a.arrival >= rules["min_break"]]:
            yield f"Or see that break_stations has {' and '.join(dict.fromkeys(places))}, where that shift waits."
    if len(trial.tasks) > 1:
        yield f"Or shorten its way from {trial.group.depot} and back by a taxi or a walk."


def remedies(plan: StoredPlan, problem: Problem | None) -> dict[str, list[str]]:
    """Return the advice for each uncovered task, the most definite first."""
    tasks = {task.name: task for task in problem.tasks} if problem else {}
    adviser = _Adviser(plan, problem) if problem and plan.uncovered else None
    advice = {}
    for entry in plan.uncovered:
        found = list(adviser.advise(entry, tasks[entry.task])) if adviser and entry.task in tasks else []
        advice[entry.task] = found or [_GENERAL.get(entry.reason, _LOOSEN)]
    return advice
