"""What runs on a worker."""

import threading
import uuid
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
_USABLE_MEMORY = 0.6  # of a worker's limit; beyond that Dask spills, and then pauses the worker


def other_version(version: str, expected: str) -> InputError:
    return InputError(f"a worker of the cluster has scfsolver {version}, and needs the same as here, {expected}")


class Share:
    """A worker's subgraphs, which Go builds at the first question and frees with this object.

    It pickles as its recipe, so Dask may move it like any other result.
    """

    def __init__(self, recipe: Parcel, version: str) -> None:
        if version != VERSION:
            raise other_version(VERSION, version)
        self.recipe, self.name = recipe, uuid.uuid4().hex
        weakref.finalize(self, _close, self.name).atexit = False

    def __reduce__(self) -> tuple[Any, ...]:
        return Share, (self.recipe, VERSION)


def _close(name: str) -> None:
    # Not on this thread, which may be the worker's event loop or hold the library's lock.
    threading.Thread(target=_native.run, args=("close_share", {"name": name}), daemon=True).start()


def answer(share: Share, message: Parcel) -> Parcel | str:
    """Return Go's reply, or the text of its fault. An exception's traceback would keep the share alive."""
    import distributed

    worker = distributed.get_worker()
    memory = int(_USABLE_MEMORY * (worker.memory_manager.memory_limit or 0))
    request = {"name": share.name, "threads": worker.state.nthreads, "memory": memory}
    arrays = {"recipe": share.recipe, "message": message}
    try:
        return _native.run("ask_share", request, arrays, abandoned=_cancelled(worker)).arrays["reply"]
    except SolverError as error:
        return str(error)


def _cancelled(worker: Any) -> Callable[[], bool]:
    """Dask cannot stop a running task, but marks it once nobody wants its result."""
    task = worker.state.tasks.get(worker.get_current_task())
    return lambda: task is not None and task.state == "cancelled"
