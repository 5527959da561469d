"""A process that has the libraries imported, and forks each job's process in milliseconds.

It takes an order a line. The job's process answers with lines of JSON, and the launcher adds its exit status.
It never loads Go, whose threads would not survive the fork.
"""

import contextlib
import ctypes
import gc
import importlib
import json
import os
import select
import signal
import subprocess
import sys
import traceback
from typing import Any

from scfsolver.service import _job
from scfsolver.service._secrets import TOKEN_VARIABLE

_PR_SET_PDEATHSIG = 1
_NICENESS = 5  # requests come first
_PRELOADED = ("cffi", "pycparser", "jinja2", "scipy.sparse")
# Each thread of a BLAS and each arena of malloc would take address space, which is limited.
_ENVIRONMENT = {"OPENBLAS_NUM_THREADS": "1", "MALLOC_ARENA_MAX": "2"}


class Launcher:
    """The service's end. The processes die with the thread that made this, also under kill -9."""

    def __init__(self) -> None:
        environment = os.environ | _ENVIRONMENT | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))}
        environment.pop(TOKEN_VARIABLE, None)
        command = [sys.executable, "-P", "-c", f"import {__name__} as launcher; launcher.main({os.getpid()})"]
        self._unfinished = b""
        # In a group of their own, they miss the terminal's Ctrl-C, and can be signalled without a race for a pid.
        self._process = subprocess.Popen(
            command, bufsize=0, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=environment, process_group=0
        )

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    def order(self, order: dict[str, Any]) -> None:
        assert self._process.stdin is not None
        with contextlib.suppress(BrokenPipeError):  # `messages` tells of it
            self._process.stdin.write(json.dumps(order).encode() + b"\n")

    def messages(self, seconds: float) -> list[dict[str, Any]]:
        """Wait for what the job's process has to say. The last message has the key "exit"."""
        assert self._process.stdout is not None
        poll = select.poll()
        poll.register(self._process.stdout, select.POLLIN)
        if not poll.poll(1000 * seconds):
            return []
        if not (data := self._process.stdout.read(1 << 16)):
            return [{"exit": self._process.wait()}]
        *lines, self._unfinished = (self._unfinished + data).split(b"\n")
        messages = []
        for line in lines:
            with contextlib.suppress(ValueError):  # a kill may cut a line short
                messages.append(json.loads(line))
        return messages

    def interrupt(self) -> None:
        """Press Ctrl-C for the job's process."""
        self._signal(signal.SIGINT)

    def close(self) -> None:
        """End the launcher, and any job's process."""
        self._signal(signal.SIGKILL)
        with self._process:
            pass

    def _signal(self, number: int) -> None:
        if self._process.returncode is None:
            with contextlib.suppress(ProcessLookupError):
                os.killpg(self._process.pid, number)


def _die_with(parent: int) -> None:
    ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, ctypes.c_ulong(signal.SIGKILL))
    if os.getppid() != parent:
        os._exit(1)


def main(service: int) -> None:
    # A supervisor may send SIGTERM to all of the service's processes, and the service then stops them in order.
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, signal.SIG_IGN)
    _die_with(service)
    os.nice(_NICENESS)
    for module in _PRELOADED:
        importlib.import_module(module)
    gc.freeze()
    launcher, answers = os.getpid(), os.dup(1)
    for line in sys.stdin.buffer:
        if (process := os.fork()) == 0:
            try:
                _die_with(launcher)
                _job.run(json.loads(line), answers)
            except BaseException:
                traceback.print_exc()
                os._exit(1)
            os._exit(0)
        status = os.waitstatus_to_exitcode(os.waitpid(process, 0)[1])
        os.write(answers, b"\n" + json.dumps({"exit": status}).encode() + b"\n")
