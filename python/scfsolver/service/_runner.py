"""Working through the queue, with a thread for each job that may run at once."""

import contextlib
import logging
import threading
from typing import Self

from scfsolver.service._attempt import Attempt
from scfsolver.service._launcher import Launcher
from scfsolver.service._schemas import Job
from scfsolver.service._settings import Limits
from scfsolver.service._store import Store

_PAUSE_SECONDS = 5  # after a fault such as a full disk


class Runner:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._closing, self._news = threading.Event(), threading.Semaphore(0)
        self._threads = [threading.Thread(target=self._work, daemon=True) for _ in range(limits.jobs)]

    def __enter__(self) -> Self:
        for thread in self._threads:
            thread.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        for thread in self._threads:
            thread.join()

    def wake(self) -> None:
        """Tell of a new job."""
        self._news.release()

    def stop(self) -> None:
        """Start no more jobs, and have the running ones saved and queued again."""
        self._closing.set()
        self._news.release(len(self._threads))

    def _work(self) -> None:
        job: Job | None = None
        while not self._closing.is_set():
            try:
                if job is not None:  # a fault left it without a process
                    self._store.change(job.id, lambda job: {} if job.ended else {"state": "queued"})
                    job = None
                with contextlib.closing(Launcher()) as launcher:
                    while launcher.alive and not self._closing.is_set():
                        if (job := self._store.claim()) is None:
                            self._news.acquire()
                            continue
                        Attempt(job, self._store, self._limits, self._closing).run(launcher)
                        job = None
            except Exception:
                logging.getLogger(__name__).exception("cannot run jobs; trying again in %d s", _PAUSE_SECONDS)
                self._closing.wait(_PAUSE_SECONDS)
