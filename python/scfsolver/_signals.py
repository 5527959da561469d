"""The signals that ask a process to end."""

import contextlib
import signal
import threading
from collections.abc import Callable, Iterator
from types import FrameType

# Schedulers such as SLURM send SIGTERM some time before they kill, and a terminal that closes sends SIGHUP.
_ENDINGS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


@contextlib.contextmanager
def handling(handler: Callable[[int, FrameType | None], object], replaces: Callable[[object], bool]) -> Iterator[None]:
    """Install a handler for each of these signals whose present one it `replaces`."""
    with contextlib.ExitStack() as restoring:
        if threading.current_thread() is threading.main_thread():  # no other may set a handler
            for number in _ENDINGS:
                if replaces(signal.getsignal(number)):
                    restoring.callback(signal.signal, number, signal.signal(number, handler))
        yield


@contextlib.contextmanager
def deferred() -> Iterator[list[int]]:
    """Let these signals strike only after the block, unless it takes them out of the list."""
    arrived: list[int] = []
    try:
        with handling(lambda number, _: arrived.append(number), lambda present: present not in (signal.SIG_IGN, None)):
            yield arrived
    finally:
        for number in arrived:
            signal.raise_signal(number)
