"""Random legal shifts of a railway with the base rules, where breaks are at depots."""

import numpy as np

import scfsolver as scf
from race.model import NONE
from race.problems import Indices

MOST_TASKS = 12
_ATTEMPTS = 30  # to extend a shift; one that would break a rule is skipped
_TAKES_NEXT_TRAIN = 0.4
_BREAK_AFTER = 0.6  # the share of the longest stretch after which a driver at a depot takes a break
_DAY = 10_000  # more than any time, to sort by station and time in one number


def draw(problem: scf.crew.Problem, count: int, chance: np.random.Generator) -> tuple[Indices, Indices, Indices]:
    """Send `count` drivers on random walks, each cut off at its last return home.

    Return the shifts of those who do return: the group, the spread, and a row of tasks that is filled up with NONE.
    """
    rules, tasks, groups = problem.rules, problem.tasks, problem.groups
    departure, arrival = np.array([(task.departure, task.arrival) for task in tasks]).T
    stations, places = np.unique([(task.origin, task.destination) for task in tasks], return_inverse=True)
    origin, destination = places.reshape(-1, 2).T
    vehicle = np.unique([task.vehicle for task in tasks], return_inverse=True)[1]
    depot = np.searchsorted(stations, [group.depot for group in groups])
    able = np.array([[set(task.skills) <= set(group.skills) for task in tasks] for group in groups])
    may_rest = np.isin(destination, depot)
    board = np.argsort(origin * _DAY + departure, kind="stable")
    leaving = (origin * _DAY + departure)[board]
    next_train, after_break = (
        np.searchsorted(leaving, destination * _DAY + arrival + wait) for wait in (0, rules["min_break"])
    )

    group, task = chance.choice(np.argwhere(able & (origin == depot[:, None])), count).T.copy()
    began = departure[task] - rules["sign_on"]
    rested, length, kept = began.copy(), np.ones(count, np.int64), np.zeros(count, np.int64)
    walks = np.full((count, MOST_TASKS), NONE)
    walks[:, 0] = task
    for _ in range(_ATTEMPTS):
        tired = may_rest[task] & (arrival[task] - rested > _BREAK_AFTER * rules["max_stretch"])
        place = np.where(tired, after_break[task], next_train[task]) + chance.geometric(_TAKES_NEXT_TRAIN, count) - 1
        onward = board[np.minimum(place, len(board) - 1)]
        gap, end = departure[onward] - arrival[task], arrival[onward] + rules["sign_off"]
        since = np.where(may_rest[task] & (gap >= rules["min_break"]), departure[onward], rested)
        least_gap = np.where(vehicle[task] == vehicle[onward], 0, rules["min_transfer"])
        connects = (origin[onward] == destination[task]) & (least_gap <= gap) & (gap <= rules["max_wait"])
        in_time = (end - began <= rules["max_spread"]) & (end - since <= rules["max_stretch"])
        moving = np.flatnonzero(connects & in_time & able[group, onward] & (length < MOST_TASKS))
        task[moving], rested[moving] = onward[moving], since[moving]
        walks[moving, length[moving]] = task[moving]
        length[moving] += 1
        home = moving[destination[task[moving]] == depot[group[moving]]]
        kept[home] = length[home]
    walks[np.arange(MOST_TASKS) >= kept[:, None]] = NONE
    spread = arrival[walks[np.arange(count), kept - 1]] + rules["sign_off"] - began
    return group[kept > 0], spread[kept > 0], walks[kept > 0]
