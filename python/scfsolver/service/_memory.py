"""A job's limit on memory.

The service watches what the process really holds. A limit on its address space stops it between two looks, and tells
the generator which graphs will fit.
"""

import contextlib
import errno
import os
import re
import resource
from pathlib import Path

from scfsolver.service._settings import MB

# Address space that is reserved and hardly used: the heaps grow in steps of 64 MB, and each thread has a stack.
_SLACK_MB, _STACK_MB, _SPARE_THREADS = 192, 8, 8
_LAST_WORDS = re.compile(
    r"out of memory|bad_alloc|cannot allocate memory|MemoryError|pthread_create failed|failed to map segment",
    re.IGNORECASE,
)


def _status(process: int | str, field: str) -> int:
    with contextlib.suppress(OSError):
        if found := re.search(rf"^{field}:\s*(\d+) kB", Path(f"/proc/{process}/status").read_text(), re.MULTILINE):
            return int(found[1]) << 10
    return 0


def held_mb(process: int) -> float:
    """Mapped files do not count, since the system can drop their pages."""
    return _status(process, "RssAnon") / MB


def confine(limit_mb: int) -> None:
    """Limit this process, once Go has reserved its gigabyte, and offer it first if the machine runs out."""
    threads = 2 * len(os.sched_getaffinity(0)) + _SPARE_THREADS  # Go may start more than a CPU quota allows to run
    slack_mb = _SLACK_MB + _STACK_MB * threads
    _set_limit(_status("self", "VmSize") - _status("self", "RssAnon") + (limit_mb + slack_mb) * MB)
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    with contextlib.suppress(OSError):
        Path("/proc/self/oom_score_adj").write_text("1000")


def release() -> None:
    """Make room for writing a result or an error. The service goes on watching."""
    _set_limit(2**63 - 1)


def _set_limit(size: int) -> None:
    _, most = resource.getrlimit(resource.RLIMIT_AS)
    resource.setrlimit(resource.RLIMIT_AS, (size if most == resource.RLIM_INFINITY else min(size, most), most))


def ran_out(error: BaseException | None) -> bool:
    """Readers turn a lack of memory into their own errors, so look at the causes too."""
    if error is None:
        return False
    direct = isinstance(error, MemoryError) or (isinstance(error, OSError) and error.errno == errno.ENOMEM)
    in_words = isinstance(error, ImportError | RuntimeError) and died_of_it(str(error))
    return direct or in_words or ran_out(error.__context__)


def died_of_it(log: str) -> bool:
    """Go and HiGHS cannot report a lack of memory: they write a line and end the process."""
    return _LAST_WORDS.search(log) is not None


def failure(limit_mb: int, detail: str = "") -> dict[str, str]:
    message = f"the job ran out of memory, of which it may use {limit_mb} MB"
    return {"code": "memory", "message": f"{message}: {detail}" if detail else message}
