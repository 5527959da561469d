"""Runs jobs in the Go library, which is loaded on first use."""

import contextlib
import json
import os
import signal
import threading
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver._errors import InputError, SolverError

_DECLARATIONS = """
typedef struct { const char *name; void *data; int64_t bytes; } scf_array;
void scf_use_highs(const char *path);
uintptr_t scf_start(const char *operation, const char *request, scf_array *arrays, int count);
char *scf_poll(uintptr_t job, int milliseconds);
void scf_free(char *message);
void scf_fetch(uintptr_t job, const char *name, void *into, int64_t bytes);
void scf_cancel(uintptr_t job);
void scf_release(uintptr_t job);
"""
_LIBRARIES = Path(__file__).with_name("_lib")
_POLL_MILLISECONDS = 50
_ERRORS = {"input": InputError, "memory": MemoryError, "internal": SolverError}

Arrays = Mapping[str, NDArray[Any]]


@dataclass(frozen=True)
class Reply:
    """A finished job. It was interrupted if Ctrl-C came while it ran."""

    result: dict[str, Any]
    arrays: Arrays
    interrupted: bool


class _Library:
    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._loaded: tuple[Any, Any] | None = None
        self._inherited = False

    def after_fork(self) -> None:
        self._lock = threading.Lock()
        self._inherited = self._loaded is not None

    def load(self) -> tuple[Any, Any]:
        if self._inherited:  # Go's threads do not survive a fork, so any call would hang
            raise SolverError(
                "scfsolver cannot run in a process that was forked after a solve: start workers with "
                'multiprocessing.get_context("spawn") or "forkserver"'
            )
        with self._lock:
            if self._loaded is None:
                self._loaded = self._open()
            return self._loaded

    @staticmethod
    def _open() -> tuple[Any, Any]:
        import cffi

        ffi = cffi.FFI()
        ffi.cdef(_DECLARATIONS)
        try:
            library: Any = ffi.dlopen(str(_LIBRARIES / "libscfsolver.so"), os.RTLD_NOW | os.RTLD_NODELETE)
        except OSError as error:
            raise SolverError(f"the solver's library does not load; install the package again: {error}") from error
        for highs in _LIBRARIES.glob("libscfhs*"):
            library.scf_use_highs(os.fsencode(highs))
        return ffi, library


_library = _Library()
os.register_at_fork(after_in_child=_library.after_fork)


@contextlib.contextmanager
def _deferred_interrupt() -> Iterator[threading.Event]:
    """Turn Ctrl-C into a flag, so that it cannot strike between two steps that belong together."""
    pressed = threading.Event()
    if threading.current_thread() is not threading.main_thread() or (
        signal.getsignal(signal.SIGINT) is not signal.default_int_handler
    ):
        yield pressed
        return
    signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield pressed
    finally:
        signal.signal(signal.SIGINT, signal.default_int_handler)


def run(
    operation: str,
    request: Mapping[str, Any],
    arrays: Arrays | None = None,
    on_event: Callable[[dict[str, Any]], None] | None = None,
) -> Reply:
    """Run an operation to its end. Go reads the arrays in place: they must have the types it expects."""
    ffi, library = _library.load()
    borrowed = [
        (ffi.new("char[]", name.encode()), np.require(array, requirements=["C", "A"]))
        for name, array in (arrays or {}).items()
    ]
    table = ffi.new("scf_array[]", [(name, ffi.cast("void *", a.ctypes.data), a.nbytes) for name, a in borrowed])
    text = json.dumps(request, allow_nan=False).encode()
    with _deferred_interrupt() as pressed:
        job = library.scf_start(operation.encode(), text, table, len(borrowed))
        try:
            message = _pump(job, pressed, on_event)
            outputs = {name: _fetch(job, name, shape) for name, shape in message.get("arrays", {}).items()}
        finally:
            library.scf_release(job)
    if error := message.get("error"):
        if pressed.is_set():
            raise KeyboardInterrupt
        raise _ERRORS[error["kind"]](error["message"])
    return Reply(message["result"], outputs, pressed.is_set())


def ask(operation: str, request: Mapping[str, Any], arrays: Arrays | None = None) -> dict[str, Any]:
    """Run an operation that has nothing to keep after Ctrl-C."""
    reply = run(operation, request, arrays)
    if reply.interrupted:
        raise KeyboardInterrupt
    return reply.result


def _pump(job: int, pressed: threading.Event, on_event: Callable[[dict[str, Any]], None] | None) -> dict[str, Any]:
    ffi, library = _library.load()
    while True:
        try:
            if pressed.is_set():
                library.scf_cancel(job)
            answer = library.scf_poll(job, _POLL_MILLISECONDS)
            if answer == ffi.NULL:
                raise SolverError("internal error: the solver lost its job")
            message: dict[str, Any] = json.loads(ffi.string(ffi.gc(answer, library.scf_free)))
            if "result" in message or "error" in message:
                return message
            if on_event and "event" in message:
                on_event(message["event"])
        except KeyboardInterrupt:  # from a handler that is not Python's own
            pressed.set()


def _fetch(job: int, name: str, shape: Mapping[str, Any]) -> NDArray[Any]:
    ffi, library = _library.load()
    array = np.empty(shape["length"], dtype=shape["type"])
    library.scf_fetch(job, name.encode(), ffi.cast("void *", array.ctypes.data), array.nbytes)
    array.flags.writeable = False
    return array
