"""The signals that ask a process to end."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from types import FrameType

# Schedulers such as SLURM send SIGTERM some time before they kill, and a terminal that closes sends SIGHUP.
_TERMINATIONS = (signal.SIGTERM, signal.SIGHUP)


@contextlib.contextmanager
def _handling(numbers: Iterable[int], handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    with contextlib.ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():  # no other may set a handler
            for number in numbers:
                restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextlib.contextmanager
def terminating_like_ctrl_c() -> Iterator[None]:
    def interrupt(_: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)  # a shell's background jobs have none
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    with _handling([number for number in _TERMINATIONS if signal.getsignal(number) == signal.SIG_DFL], interrupt):
        yield


@contextlib.contextmanager
def deferred() -> Iterator[list[int]]:
    """Let these signals and Ctrl-C strike only after the block, unless it takes them out of the list."""
    arrived: list[int] = []
    heeded = [n for n in (signal.SIGINT, *_TERMINATIONS) if signal.getsignal(n) not in (signal.SIG_IGN, None)]
    try:
        with _handling(heeded, lambda number, _: arrived.append(number)):
            yield arrived
    finally:
        for number in arrived:
            signal.raise_signal(number)
