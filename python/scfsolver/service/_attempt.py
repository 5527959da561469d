"""Watching one process of a job: its progress, its limits, and what its end means."""

import contextlib
import logging
import math
import signal
import threading
import time
from typing import Any

from scfsolver.service import _memory
from scfsolver.service._launcher import Launcher
from scfsolver.service._layout import CHECKPOINT, LOG
from scfsolver.service._schemas import Job
from scfsolver.service._settings import Limits, cores
from scfsolver.service._store import Store

MOST_CRASHES = 5
_LOOK_SECONDS = 0.1
_RECORD_SECONDS = 1.0  # a crash of the service forgets at most so much of a job's time
_OVERRUN_SECONDS = 10  # the solver keeps its time limit by itself, and the readers know of none
_STOP_SECONDS = 60  # from Ctrl-C to the kill
_LOG_BYTES = 1 << 16

_log = logging.getLogger(__name__)


class Attempt:
    def __init__(self, job: Job, store: Store, limits: Limits, closing: threading.Event) -> None:
        self._job, self._store, self._limits, self._closing = job, store, limits, closing
        self._folder = store.folder(job.id)
        # The service may have been restarted with lower limits.
        self._time_limit = min(job.options.time_limit or 0, limits.seconds)
        self._memory_mb = min(job.options.memory_mb or 0, limits.memory_mb)
        self._began = self._recorded = time.monotonic()
        self._heard: dict[str, Any] = {}  # the latest message of each kind
        self._stop_asked = math.inf
        self._overran = False

    @property
    def _seconds(self) -> float:
        return self._job.seconds + time.monotonic() - self._began

    def run(self, launcher: Launcher) -> None:
        """Return when the process has ended, and the job is either over or queued again."""
        launcher.order(self._order())
        while "exit" not in self._heard:
            for message in launcher.messages(_LOOK_SECONDS):
                self._heard |= message
            if "exit" not in self._heard and not self._may_go_on(launcher):
                launcher.close()
                break
        job = self._store.change(self._job.id, lambda job: {"seconds": self._seconds} | self._conclusion(job))
        if job is None:
            self._store.remove_files(self._job.id)
            return
        if job.has_result:
            (self._folder / CHECKPOINT).unlink(missing_ok=True)
        _log.info("job %s is %s%s", job.id, job.state, f": {job.error.message}" if job.error else "")
        if job.crashes > self._job.crashes or (job.error and job.error.code == "internal"):
            _log.warning("job %s ended with status %s\n%s", job.id, self._heard.get("exit"), self._last_words())

    def _order(self) -> dict[str, Any]:
        job = self._job
        busy = min(self._store.count("running") + self._store.count("queued"), self._limits.jobs)
        options = job.options.model_dump(exclude_none=True) | {
            "time_limit": self._time_limit,
            "memory_mb": self._memory_mb,
            "threads": min(job.options.threads or max(cores() // max(busy, 1), 1), cores()),
            "checkpoint_interval": self._limits.checkpoint_interval,
        }
        about = job.model_dump(include={"name", "format", "seconds"})
        shortened = self._time_limit < (job.options.time_limit or 0)
        return about | {"folder": str(self._folder), "options": options, "shortened": shortened}

    def _may_go_on(self, launcher: Launcher) -> bool:
        moment, process = time.monotonic(), self._heard.get("process")
        if (job := self._store.get(self._job.id)) is None:
            return False
        if process is not None and _memory.held_mb(process) > self._memory_mb:
            self._heard.setdefault("verdict", {"error": _memory.failure(self._memory_mb)})
            return False
        # A job that resumes with no time left still has to read its input, and make a result of its checkpoint.
        self._overran = self._seconds > max(self._time_limit, self._job.seconds) + _OVERRUN_SECONDS
        if job.cancelling or self._overran or self._closing.is_set():
            self._stop_asked = min(self._stop_asked, moment)
            if process is not None:
                launcher.interrupt()
        if "progress" in self._heard or moment > self._recorded + _RECORD_SECONDS:
            progress = self._heard.pop("progress", job.progress or {"stage": "read"})
            self._store.update(job.id, seconds=self._seconds, progress=progress)
            self._recorded = moment
        return moment < self._stop_asked + _STOP_SECONDS

    def _conclusion(self, job: Job) -> dict[str, Any]:
        """Return the job's new fields."""
        if (verdict := self._heard.get("verdict")) is None:
            return self._after_death(job)
        interrupted = verdict.pop("interrupted", False)
        if "error" in verdict:
            return {**verdict, "state": "failed"}
        if not interrupted:
            return {**verdict, "state": "done"}
        if job.cancelling:
            return {**verdict, "state": "cancelled"}
        if self._overran:
            return {**verdict, "state": "done"} if "has_result" in verdict else self._too_slow()
        return {"state": "queued"}

    def _after_death(self, job: Job) -> dict[str, Any]:
        if "exit" not in self._heard:  # it did not stop when asked, and was killed
            return (
                {"state": "cancelled"} if job.cancelling else self._too_slow() if self._overran else {"state": "queued"}
            )
        status = self._heard["exit"]
        if status != -signal.SIGKILL and _memory.died_of_it(self._last_words()):
            return {"state": "failed", "error": _memory.failure(self._memory_mb)}
        if job.crashes + 1 < MOST_CRASHES:
            return {"state": "queued", "crashes": job.crashes + 1}
        how = f"by signal {-status}" if status < 0 else f"with status {status}"
        hint = ", as when the machine runs out of memory" if status == -signal.SIGKILL else ""
        error = {"code": "crash", "message": f"the job's process died {MOST_CRASHES} times, the last {how}{hint}"}
        return {"state": "failed", "crashes": MOST_CRASHES, "error": error}

    def _too_slow(self) -> dict[str, Any]:
        message = f"the job was still reading or not responding, well past its time limit of {self._time_limit:g} s"
        return {"state": "failed", "error": {"code": "time", "message": message}}

    def _last_words(self) -> str:
        with contextlib.suppress(OSError), (self._folder / LOG).open("rb") as log:
            return log.read(_LOG_BYTES).decode(errors="replace")
        return ""
