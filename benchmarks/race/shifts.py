"""Legal shifts of a railway with the base rules, where breaks are at depots: drawn at random, or listed in full."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

import scfsolver as scf
from race.model import NONE
from race.problems import Indices

MOST_TASKS = 12
_ATTEMPTS = 30  # to extend a random shift; one that would break a rule is skipped
_TAKES_NEXT_TRAIN = 0.4
_BREAK_AFTER = 0.6  # the share of the longest stretch after which a random driver at a depot takes a break
_DAY = 10_000  # more than any time, to sort by station and time in one number


class Shifts(NamedTuple):
    group: Indices
    spread: Indices
    tasks: Indices  # a row for each shift, filled up with NONE


class Railway:
    """A timetable as arrays, for moving many drivers at once."""

    def __init__(self, problem: scf.crew.Problem) -> None:
        self.rules, tasks, groups = problem.rules, problem.tasks, problem.groups
        self.departure, self.arrival = np.array([(task.departure, task.arrival) for task in tasks]).T
        stations, places = np.unique([(task.origin, task.destination) for task in tasks], return_inverse=True)
        self.origin, self.destination = places.reshape(-1, 2).T
        self.vehicle = np.unique([task.vehicle for task in tasks], return_inverse=True)[1]
        self.depot = np.searchsorted(stations, [group.depot for group in groups])
        self.able = np.array([[set(task.skills) <= set(group.skills) for task in tasks] for group in groups])
        self.may_rest = np.isin(self.destination, self.depot)
        self.board = np.argsort(self.origin * _DAY + self.departure, kind="stable")
        self.starts = np.argwhere(self.able & (self.origin == self.depot[:, None]))

    def first_after(self, wait: int) -> Indices:
        """Return, for each task, the place on the board of the first train to leave some minutes after it."""
        leaving = (self.origin * _DAY + self.departure)[self.board]
        return np.asarray(np.searchsorted(leaving, self.destination * _DAY + self.arrival + wait))

    def follow(
        self, group: Indices, task: Indices, onward: Indices, began: Indices, rested: Indices
    ) -> tuple[NDArray[np.bool_], Indices]:
        """Return which drivers may go on from one task to another, and when their stretch then began."""
        rules, gap = self.rules, self.departure[onward] - self.arrival[task]
        end = self.arrival[onward] + rules["sign_off"]
        since = np.where(self.may_rest[task] & (gap >= rules["min_break"]), self.departure[onward], rested)
        least_gap = np.where(self.vehicle[task] == self.vehicle[onward], 0, rules["min_transfer"])
        connects = (self.origin[onward] == self.destination[task]) & (least_gap <= gap) & (gap <= rules["max_wait"])
        in_time = (end - began <= rules["max_spread"]) & (end - since <= rules["max_stretch"])
        return connects & in_time & self.able[group, onward], since

    def draw(self, count: int, chance: np.random.Generator) -> Shifts:
        """Send `count` drivers on random walks, each cut off at its last return home. Some never return."""
        rules, next_train, after_break = self.rules, self.first_after(0), self.first_after(self.rules["min_break"])
        group, task = chance.choice(self.starts, count).T.copy()
        began = self.departure[task] - rules["sign_on"]
        rested, length, kept = began.copy(), np.ones(count, np.int64), np.zeros(count, np.int64)
        walks = np.full((count, MOST_TASKS), NONE)
        walks[:, 0] = task
        for _ in range(_ATTEMPTS):
            tired = self.may_rest[task] & (self.arrival[task] - rested > _BREAK_AFTER * rules["max_stretch"])
            place = np.where(tired, after_break[task], next_train[task]) + chance.geometric(_TAKES_NEXT_TRAIN, count)
            onward = self.board[np.minimum(place, len(self.board)) - 1]
            legal, since = self.follow(group, task, onward, began, rested)
            moving = np.flatnonzero(legal & (length < MOST_TASKS))
            task[moving], rested[moving] = onward[moving], since[moving]
            walks[moving, length[moving]] = task[moving]
            length[moving] += 1
            home = moving[self.destination[task[moving]] == self.depot[group[moving]]]
            kept[home] = length[home]
        walks[np.arange(MOST_TASKS) >= kept[:, None]] = NONE
        spread = self.arrival[walks[np.arange(count), kept - 1]] + rules["sign_off"] - began
        return Shifts(group[kept > 0], spread[kept > 0], walks[kept > 0])

    def listed(self, patience: int) -> Shifts:
        """Return every shift that waits at most `patience` minutes for a train, or as long beyond a break."""
        rules, found = self.rules, []
        group, task = self.starts.T
        began = rested = self.departure[task] - rules["sign_on"]
        walks = np.full((len(task), MOST_TASKS), NONE)
        walks[:, 0] = task
        first, last = self.first_after(0), self.first_after(rules["min_break"] + patience + 1)
        for length in range(1, MOST_TASKS):
            choices = (last - first)[task]
            driver = np.repeat(np.arange(len(task)), choices)
            onward = self.board[np.arange(len(driver)) + (first[task] + choices - np.cumsum(choices))[driver]]
            group, task, began = group[driver], task[driver], began[driver]
            legal, since = self.follow(group, task, onward, began, rested[driver])
            legal &= (self.departure[onward] - self.arrival[task] <= patience) | (since == self.departure[onward])
            group, task, began, rested = group[legal], onward[legal], began[legal], since[legal]
            walks = walks[driver[legal]]
            walks[:, length] = task
            home = self.destination[task] == self.depot[group]
            found.append((group[home], (self.arrival[task] + rules["sign_off"] - began)[home], walks[home]))
        return Shifts(*map(np.concatenate, zip(*found, strict=True)))
