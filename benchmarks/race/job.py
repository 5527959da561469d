"""What a solver's process is asked to do, and the log in which it answers."""

import json
import math
import threading
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, TextIO

from race.cases import Case

OURS = "scfsolver"
PEERS = ("highs", "scip", "cp-sat")
SOLVERS = (OURS, *PEERS)
TITLES = {OURS: OURS, "highs": "HiGHS", "scip": "SCIP", "cp-sat": "CP-SAT"}
_INFINITE = 1e19  # SCIP's infinity is 1e20


@dataclass(frozen=True)
class Job:
    """scfsolver stops early at a solution as good as `target`."""

    case: Case
    solver: str
    seconds: float
    gap: float
    target: float | None = None


def peak_gigabytes(pid: int | str = "self") -> float:
    """Unlike getrusage, this does not count what the parent held when it started the process."""
    lines = Path(f"/proc/{pid}/status").read_text().splitlines()
    return next((int(line.split()[1]) * 1024 / 1e9 for line in lines if line.startswith("VmHWM")), 0.0)


class Log:
    """A run's clock, and a line of JSON for all that happens, so that a process that is killed leaves its history."""

    def __init__(self, job: Job, file: TextIO) -> None:
        self._job, self._file, self._lock = job, file, threading.Lock()
        self._objective: float | None = None
        self._bound: float | None = None
        self._started, self._ended = time.monotonic(), False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self._started

    @property
    def seconds_left(self) -> float:
        return max(self._job.seconds - self.seconds, 0.0)

    def built(self) -> None:
        """Note that the solver has its model."""
        self._write(build_seconds=self.seconds)

    def progress(self, objective: float | None = None, bound: float | None = None) -> None:
        """Note whichever is an improvement. Both are of the problem as one of minimising."""
        if self._ended:  # SCIP reports bounds while it frees its tree
            return
        with self._lock:
            before = self._objective, self._bound
            if objective is not None and abs(objective) < _INFINITE:
                self._objective = min(objective, math.inf if self._objective is None else self._objective)
            if bound is not None and abs(bound) < _INFINITE:
                self._bound = max(bound, -math.inf if self._bound is None else self._bound)
            if (now := (self._objective, self._bound)) != before:
                own_sense = (None if value is None else self._job.case.sense * value for value in now)
                self._write(point=[self.seconds, *own_sense])

    def end(self, objective: float | None, bound: float | None, *, closed: bool) -> None:
        """Stop the clock. `closed` is the solver's word that it has reached its gap, or proven infeasibility."""
        self.progress(objective, bound)
        self._ended = True
        claimed = None if objective is None else self._job.case.sense * objective
        self._write(seconds=self.seconds, gigabytes=peak_gigabytes(), closed=closed, claimed=claimed)

    def answer(self, answer: Mapping[str, Any] | None) -> None:
        self._write(answer=answer)

    def _write(self, **facts: Any) -> None:
        self._file.write(json.dumps(facts) + "\n")
        self._file.flush()
