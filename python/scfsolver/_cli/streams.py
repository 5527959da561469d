"""Standard output and standard error, which may be closed, full, or a pipe that nobody reads any more."""

import contextlib
import errno
import os
import sys
from typing import TextIO


def _write(stream: TextIO | None, text: str) -> None:
    if stream is None or stream.closed:
        raise OSError(errno.EBADF, os.strerror(errno.EBADF))
    try:
        stream.write(text)
        stream.flush()
    except OSError:
        # What stays in the buffer would fail again as Python ends, and change the exit status.
        with contextlib.suppress(OSError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
            os.dup2(nowhere.fileno(), stream.fileno())
        raise


def show(text: object) -> None:
    """Print a line of the command's answer, or raise an OSError."""
    try:
        _write(sys.stdout, f"{text}\n")
    except OSError as error:
        raise OSError(error.errno, error.strerror, "standard output") from None


def tell(kind: str, message: object) -> None:
    """Print a warning or an error, if that is possible."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, f"scfsolver: {kind}: {message}\n")


def settle() -> None:
    """Drop the progress that could not be shown."""
    with contextlib.suppress(OSError):
        _write(sys.stderr, "")


def is_standard_output(path: str) -> bool:
    """Tell a dash, and any name of the file that the shell opened, which must not be replaced."""
    with contextlib.suppress(OSError):
        return path == "-" or os.path.samestat(os.stat(path), os.fstat(1))  # noqa: PTH116
    return False
