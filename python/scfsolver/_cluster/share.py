"""What runs on a worker.

A share is kept here, and Dask holds only its name. Dask spills and copies results as it sees fit, and a share that
went with them would have to be built again.
"""

import threading
import time
import weakref
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver import _native
from scfsolver._errors import InputError, SolverError
from scfsolver._version import __version__

Parcel = NDArray[np.uint8]

VERSION = __version__  # a client looks it up here, so that a release without this module is found out too
_USABLE_MEMORY = 0.6  # of a worker's limit
_LOOK_SECONDS = 0.1


def other_version(version: str, expected: str) -> InputError:
    return InputError(f"a worker of the cluster has scfsolver {version}, and needs the same as here, {expected}")


class Share:
    """A worker's subgraphs, which Go builds at the first question and frees with this object."""

    def __init__(self, name: str, recipe: Parcel) -> None:
        self.name, self.recipe = name, recipe
        weakref.finalize(self, _close, name).atexit = False


_held: dict[str, Share] = {}


def _close(name: str) -> None:
    # Not on this thread, which may be the worker's event loop or hold the library's lock.
    threading.Thread(target=_native.run, args=("close_share", {"name": name}), daemon=True).start()


def hold(recipe: Parcel, version: str) -> str:
    """Keep a share for as long as this worker keeps the result of this task, which is the share's name."""
    import distributed

    if version != VERSION:
        raise other_version(VERSION, version)
    worker = distributed.get_worker()
    name: str = str(worker.get_current_task())
    _held[name] = Share(name, recipe)
    threading.Thread(target=_keep, args=(worker, name), daemon=True).start()
    return name


def _keep(worker: Any, name: str) -> None:
    was_paused = False
    while worker.status.name not in ("closed", "failed") and _state(worker, name) in ("executing", "memory"):
        paused = worker.status.name == "paused"
        if paused and not was_paused:  # Dask collects only Python's garbage, and an idle Go keeps its own for minutes
            _native.run("free_memory", {})
        was_paused = paused
        time.sleep(_LOOK_SECONDS)
    del _held[name]


def answer(name: str, message: Parcel) -> Parcel | str | None:
    """Return Go's reply, or the text of its fault, or None if the share is gone.

    An exception's traceback would keep the share alive.
    """
    import distributed

    if (share := _held.get(name)) is None:
        return None
    worker = distributed.get_worker()
    request = {"name": name, "threads": worker.state.nthreads, "memory": _room(worker)}
    arrays = {"recipe": share.recipe, "message": message}
    try:
        return _native.run("ask_share", request, arrays, abandoned=_cancelled(worker)).arrays["reply"]
    except SolverError as error:
        return str(error)


def _room(worker: Any) -> int:
    """Return the bytes that a new share may take before Dask would pause the worker, or 0 if it has no limit."""
    manager = worker.memory_manager
    if not manager.memory_limit:
        return 0
    before_pause = (manager.memory_pause_fraction or 1) * manager.memory_limit - worker.monitor.get_process_memory()
    return max(int(min(_USABLE_MEMORY * manager.memory_limit, before_pause)), 1)


def _state(worker: Any, key: str) -> str | None:
    task = worker.state.tasks.get(key)
    return None if task is None else str(task.state)


def _cancelled(worker: Any) -> Callable[[], bool]:
    """Dask cannot stop a running task, but marks it once nobody wants its result."""
    key = worker.get_current_task()
    return lambda: _state(worker, key) == "cancelled"
