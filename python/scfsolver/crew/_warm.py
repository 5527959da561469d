"""The root of an earlier solve, for a problem whose tasks and groups may have changed."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from scfsolver._arrays import NONE, Indices
from scfsolver._native import Arrays
from scfsolver.crew._problem import Problem


def _numbers(earlier: Sequence[str], now: Sequence[str]) -> Indices:
    number_of = {name: number for number, name in enumerate(now)}
    return np.array([number_of.get(name, NONE) for name in earlier], np.int64)


@dataclass(frozen=True, eq=False)
class Warm:
    """Go's arrays, and the names that their numbers stand for."""

    arrays: Arrays
    tasks: list[str]
    groups: list[str]

    @classmethod
    def of(cls, problem: Problem, arrays: Arrays) -> "Warm":
        return cls(arrays, [task.name for task in problem.tasks], [group.name for group in problem.groups])

    def renumbered(self, problem: Problem) -> Arrays:
        """Return the arrays for another problem. What is gone gets a number that Go leaves out."""
        now, arrays = Warm.of(problem, {}), dict(self.arrays)
        tasks, groups, count = _numbers(self.tasks, now.tasks), _numbers(self.groups, now.groups), len(now.tasks)
        arrays["warm_item"] = np.append(tasks, np.where(tasks == NONE, NONE, tasks + count))[arrays["warm_item"]]
        # The group of a missing driver is -1, and stays so.
        arrays["warm_group"] = np.append(np.where(groups == NONE, len(now.groups), groups), -1)[arrays["warm_group"]]
        # The duals are those of the tasks, then two for each group, and then those of the shares.
        of_groups = np.where(groups[:, None] == NONE, NONE, count + 2 * groups[:, None] + np.arange(2))
        known, shift = np.append(tasks, of_groups), count + 2 * len(now.groups)
        for name in ("warm_master_set", "warm_proof_set"):
            beyond = arrays[name] - len(known)
            arrays[name] = np.where(beyond < 0, known.take(arrays[name], mode="clip"), shift + beyond)
        return arrays
