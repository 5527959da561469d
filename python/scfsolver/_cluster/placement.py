"""Which worker holds which share. A share moves only from a worker that is lost, or that stays paused."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

from scfsolver._errors import SolverError

# The status of each worker, by its address.
Statuses = Mapping[str, str]

RUNNING, PAUSED, FINISHING = "running", "paused", "finishing"
GRACE_SECONDS = 3.0  # for a worker to resume or to be restarted, since a move means building again
PATIENCE_SECONDS = 20.0  # for paused workers, where no other can take over
MOST_LOSSES = 4
_REMEDY = "raise the workers' --memory-limit, or add workers"


def status_of(worker: Mapping[str, Any]) -> str:
    """Read the scheduler's description. A paused worker finishes what it has begun, which may free the memory."""
    if worker["status"] == PAUSED and worker["metrics"].get("task_counts", {}).get("executing"):
        return FINISHING
    return str(worker["status"])


class Stall:
    """A wait for a worker. It is told of once, and ends the solve if only a lack of memory keeps it up."""

    def __init__(self, since: float, tell: Callable[[str], None]) -> None:
        self._since, self._tell = since, tell
        self._told: set[str] = set()
        self._paused_since: float | None = None

    def is_long(self, now: float) -> bool:
        return now - self._since >= GRACE_SECONDS

    def endure(self, statuses: Statuses, now: float) -> None:
        """Call this while no worker can be had."""
        paused = sorted(worker for worker, status in statuses.items() if status == PAUSED)
        if paused:
            cause = f"Dask has paused the worker {paused[0]} for lack of memory, and no other can do its work"
            self._paused_since = now if self._paused_since is None else self._paused_since
            if now - self._paused_since >= PATIENCE_SECONDS:
                raise MemoryError(f"{cause}: {_REMEDY}")
        else:
            cause, self._paused_since = "the cluster has no worker yet", None
        if self.is_long(now) and cause not in self._told:
            self._told.add(cause)
            self._tell(f"{cause}: waiting{f'; {_REMEDY}' if paused else ' for one'}")


class Placement:
    def __init__(self, workers: Sequence[str], tell: Callable[[str], None]) -> None:
        self.holders, self._tell = list(workers), tell
        self._stalls: dict[int, Stall] = {}
        self._losses: Counter[int] = Counter()
        # A share that has paused one worker would otherwise go back and forth, and be built in every round.
        self._outgrown: defaultdict[int, set[str]] = defaultdict(set)

    def answered(self, share: int) -> None:
        self._stalls.pop(share, None)
        self._losses.pop(share, None)

    def move(self, share: int, statuses: Statuses, now: float) -> bool:
        """Give a share whose answer is overdue to another worker, if need be. Return whether it has moved."""
        holder = self.holders[share]
        if (status := statuses.get(holder)) in (RUNNING, FINISHING):
            self._stalls.pop(share, None)
            return False
        stall = self._stalls.setdefault(share, Stall(now, self._tell))
        able = [worker for worker in sorted(statuses) if statuses[worker] == RUNNING]
        if status == PAUSED:
            able = [worker for worker in able if worker not in self._outgrown[share]]
        if not able:
            stall.endure(statuses, now)
            return False
        heir = min(able, key=self.holders.count)
        if not stall.is_long(now) and (status == PAUSED or heir in self.holders):
            return False
        if status == PAUSED:
            self._outgrown[share].add(holder)
            self._tell(f"Dask has paused the worker {holder} for lack of memory, so {heir} takes its part; {_REMEDY}")
        else:
            self._losses[share] += 1
            if self._losses[share] >= MOST_LOSSES:
                raise SolverError(f"the cluster failed: {MOST_LOSSES} workers in a row were lost with the same part")
        self.holders[share] = heir
        del self._stalls[share]
        return True
