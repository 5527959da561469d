"""Runs jobs in the Go library, which is loaded on first use, and serves their calls."""

import contextlib
import json
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from scfsolver import _signals
from scfsolver._errors import InputError, SolverError

_POLL_MILLISECONDS = 50
_ERRORS = {"input": InputError, "memory": MemoryError, "internal": SolverError}

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Reply:
    """A finished job. It was interrupted if Ctrl-C came while it ran, and cut short if it has a `failure`."""

    result: dict[str, Any]
    arrays: Arrays
    interrupted: bool = False
    failure: BaseException | None = None


def load() -> tuple[Any, Any]:
    """Return cffi's interface, and the library."""
    from scfsolver._library import PROCESS, ffi, go

    if os.getpid() != PROCESS:  # Go's threads do not survive a fork, so any call would hang
        raise SolverError(
            "scfsolver cannot run in a process that was forked after a solve: start workers with "
            'multiprocessing.get_context("spawn") or "forkserver"'
        )
    return ffi, go


class _Interrupt:
    """Turns Ctrl-C, and any signal that acts like it, into a flag.

    So it cannot strike between two steps that belong together. While `raises` is set it also strikes as usual,
    since a handler may run for long.
    """

    def __init__(self) -> None:
        self.pressed = False
        self.raises = False

    def __call__(self, *_: object) -> None:
        self.pressed = True
        if self.raises:
            self.raises = False
            raise KeyboardInterrupt

    @contextlib.contextmanager
    def installed(self) -> Iterator[Self]:
        def is_ours(present: object) -> bool:
            return present is signal.default_int_handler or isinstance(present, _Interrupt)  # a handler may solve too

        with _signals.handling(self, is_ours):
            yield self


class _Packed:
    """JSON and arrays as the library takes them. Its arguments are valid while it lives."""

    def __init__(self, body: Mapping[str, Any], arrays: Arrays | None) -> None:
        ffi, _ = load()
        self._held = [
            (ffi.new("char[]", name.encode()), ffi.from_buffer(np.require(array, requirements=["C", "A"])))
            for name, array in (arrays or {}).items()
        ]
        table = ffi.new("scf_array[]", [(name, data, len(data)) for name, data in self._held])
        self.arguments = (json.dumps(body, allow_nan=False).encode(), table, len(self._held))


class Call:
    """What a running job asks of a handler. The arrays are read-only copies, which are safe to keep."""

    def __init__(self, job: int, body: Any, arrays: Arrays) -> None:
        self.body, self.arrays = body, arrays
        self._job: int | None = job
        self._lock = threading.RLock()  # a handler may share its call with other threads

    def ask(self, question: str, body: Mapping[str, Any] | None = None, arrays: Arrays | None = None) -> Reply:
        """Put one of the call's questions to Go. That is possible until the handler returns."""
        _, library = load()
        packed = _Packed(body or {}, arrays)
        with self._lock:
            if self._job is None:
                raise InputError("the callback that this was given to has returned, and the solve has moved on")
            message = _read(library.scf_question(self._job, question.encode(), *packed.arguments))
            if "error" in message:
                raise _error(message["error"])
            return Reply(message.get("result", {}), _fetch(self._job, message))

    def _close(self) -> None:
        with self._lock:
            self._job = None


# A handler returns JSON and arrays, of the types that Go expects, or None for neither.
Handler = Callable[[Call], tuple[Mapping[str, Any], Arrays] | None]


def run(
    operation: str,
    request: Mapping[str, Any],
    arrays: Arrays | None = None,
    on_news: Callable[[dict[str, Any]], None] = lambda _: None,
    handlers: Mapping[str, Handler] | None = None,
    *,
    abandoned: Callable[[], bool] = lambda: False,
) -> Reply:
    """Run an operation to its end. Go reads the arrays in place: they must have the types it expects.

    The job's calls go to `handlers` by name, on this thread, and `on_news` sees each message, which may have an
    "event" and a "warning". An exception in either cancels the job. It is the reply's `failure` if the job still has
    a result, and is raised otherwise; a KeyboardInterrupt counts as Ctrl-C. The job is also cancelled once
    `abandoned` says so.
    """
    _, library = load()
    packed, interrupt = _Packed(request, arrays), _Interrupt()
    with interrupt.installed():
        job = library.scf_start(operation.encode(), *packed.arguments)
        try:
            message, failure = _pump(job, interrupt, on_news, handlers or {}, abandoned)
            outputs = _fetch(job, message)
        finally:
            library.scf_release(job)
    if "error" in message:
        raise failure or (KeyboardInterrupt() if interrupt.pressed else _error(message["error"]))
    if failure is None and "fault" in message["result"]:
        failure = _error(message["result"]["fault"])
    return Reply(message["result"], outputs, interrupt.pressed, failure)


def complete(
    operation: str,
    request: Mapping[str, Any],
    arrays: Arrays | None = None,
    handlers: Mapping[str, Handler] | None = None,
) -> Reply:
    """Run an operation that has nothing to keep after Ctrl-C."""
    reply = run(operation, request, arrays, handlers=handlers)
    if reply.failure is not None:
        raise reply.failure
    if reply.interrupted:
        raise KeyboardInterrupt
    return reply


def ask(operation: str, request: Mapping[str, Any], arrays: Arrays | None = None) -> dict[str, Any]:
    """Complete an operation whose reply has no arrays."""
    return complete(operation, request, arrays).result


def _pump(
    job: int,
    interrupt: _Interrupt,
    on_news: Callable[[dict[str, Any]], None],
    handlers: Mapping[str, Handler],
    abandoned: Callable[[], bool],
) -> tuple[dict[str, Any], BaseException | None]:
    _, library = load()
    failure: BaseException | None = None
    while True:
        try:
            if failure is not None or interrupt.pressed or abandoned():
                library.scf_cancel(job)
            message = _read(library.scf_poll(job, _POLL_MILLISECONDS))
            if "result" in message or "error" in message:
                return message, failure
            if failure is None:
                on_news(message)
                if "call" in message and not interrupt.pressed:
                    _serve(job, message, handlers[message["call"]], interrupt)
        except KeyboardInterrupt:  # from a handler, or a signal handler that is not ours
            interrupt.pressed = True
        except BaseException as error:
            if failure is not None:
                raise
            failure = error


def _serve(job: int, message: Mapping[str, Any], handler: Handler, interrupt: _Interrupt) -> None:
    _, library = load()
    call = Call(job, message["body"], _fetch(job, message))
    try:
        interrupt.raises = True
        if interrupt.pressed:
            return
        body, arrays = handler(call) or ({}, None)
    finally:
        interrupt.raises = False
        call._close()
    packed = _Packed(body, arrays)
    library.scf_resume(job, *packed.arguments)


def _read(answer: Any) -> dict[str, Any]:
    ffi, library = load()
    if answer == ffi.NULL:
        raise SolverError("internal error: the solver lost its job")
    message: dict[str, Any] = json.loads(ffi.string(ffi.gc(answer, library.scf_free)))
    return message


def _error(failure: Mapping[str, str]) -> Exception:
    return _ERRORS[failure["kind"]](failure["message"])


def _fetch(job: int, message: Mapping[str, Any]) -> Arrays:
    ffi, library = load()
    arrays = {}
    for name, shape in message.get("arrays", {}).items():
        array = arrays[name] = np.empty(shape["length"], dtype=shape["type"])
        library.scf_fetch(job, name.encode(), ffi.from_buffer(array), array.nbytes)
        array.flags.writeable = False
    return arrays
