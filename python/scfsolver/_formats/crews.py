"""Beasley's format for crew scheduling, which does not say how many arcs it has."""

import math
from functools import partial

import numpy as np
from numpy.typing import NDArray

from scfsolver import models
from scfsolver._arrays import Floats, Indices
from scfsolver._errors import InputError
from scfsolver._formats.numbers import Numbers
from scfsolver._formats.parsed import Parsed
from scfsolver._instance import Instance

# The chance that a whole file ends as this one does. In the published files it is 1e-4 or more.
_REFUSED_BELOW, _DOUBTED_BELOW = 1e-7, 1e-5


def parse(numbers: Numbers) -> Parsed:
    tasks, max_span = numbers.count("the number of tasks"), numbers.number("the time limit")
    starts, finishes = numbers.take(tasks, 2, "tasks")
    start, finish = numbers.values[starts], numbers.values[finishes]
    numbers.require(finish > start, finishes, "the task finishes at {}, which is not after its start")
    if numbers.left % 3:
        numbers.refuse(len(numbers.values), "the file ends within an arc, which has three numbers")
    tails, heads, costs = numbers.take(numbers.left // 3, 3, "arcs")
    tail, head = numbers.indices(tails, tasks, "task"), numbers.indices(heads, tasks, "task")
    numbers.require(start[head] >= finish[tail], heads, "task {} starts before the one that it is to follow finishes")
    build = partial(_build, start, finish, tail, head, numbers.values[costs], max_span)
    return Parsed(build, {"tasks": tasks, "arcs": len(tail)})


def _build(
    start: Floats, finish: Floats, tail: Indices, head: Indices, cost: Floats, max_span: float, *, crews: int
) -> Instance:
    followers = _followers(start, finish, max_span)
    if not len(tail) and followers.any() and crews < len(start):
        raise InputError(f"it seems cut off: no arc follows the {len(start):,} tasks")
    chance, doubt = _chance_of_ending(followers, tail, head, finish[head] - start[tail] <= max_span), ""
    if chance < _DOUBTED_BELOW:
        doubt = (
            f"it seems cut off: its {len(tail):,} arcs stop at task {tail[-1] + 1:,} of {len(start):,}, though others "
            "could follow the later tasks; if it is whole, repeat its last line"
        )
    if chance < _REFUSED_BELOW:
        raise InputError(doubt)
    instance = models.crew_scheduling(start, finish, tail, head, cost, crews=crews, max_span=max_span)
    if doubt:
        instance._warn(f"the csp file: {doubt}", stacklevel=3)
    return instance


def _followers(start: Floats, finish: Floats, max_span: float) -> Indices:
    """Count for each task, from below, those that could follow it by their times."""
    in_time = np.searchsorted(np.sort(finish), start + max_span, side="right")
    followers: Indices = np.maximum(in_time - np.searchsorted(np.sort(start), finish), 0)
    return followers


def _chance_of_ending(followers: Indices, tail: Indices, head: Indices, usable: NDArray[np.bool_]) -> float:
    """Return the chance that arcs drawn from the possible pairs all miss the tasks after the last tail.

    It tells of a cut only where the arcs are listed by tail. A repeated last arc vouches for the file.
    """
    vouched = len(tail) > 1 and (tail[-1], head[-1]) == (tail[-2], head[-2])
    if not len(tail) or vouched or (np.diff(tail) < 0).any():
        return 1.0
    pairs, early = int(followers.sum()), int(followers[: tail[-1] + 1].sum())
    arcs = min(int(usable.sum()), early)
    return math.exp(_log_draws(early, arcs) - _log_draws(pairs, arcs))


def _log_draws(among: int, count: int) -> float:
    return math.lgamma(among + 1) - math.lgamma(among - count + 1)
