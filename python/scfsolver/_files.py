"""Writing files so that a crash never leaves half of one."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path

from scfsolver._errors import InputError


def require_writable(path: str | os.PathLike[str]) -> None:
    """Refuse a path before the work whose result it is to hold."""
    target = Path(path)
    if target.is_dir():
        raise InputError(f"{target}: this is a folder, and a file name is needed")
    if not target.parent.is_dir():
        raise InputError(f"{target}: the folder {target.parent} does not exist")
    if not os.access(target if _is_stream(target) else target.resolve().parent, os.W_OK):
        raise InputError(f"{target}: there is no permission to write here")


def _is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file()


@contextlib.contextmanager
def replacing(path: str | os.PathLike[str]) -> Iterator[Path]:
    """Give a path to write to, with the same ending, which replaces `path` once it is complete, if it is written."""
    require_writable(path)
    if _is_stream(Path(path)):  # a pipe or a device cannot be replaced
        yield Path(path)
        return
    target = Path(path).resolve()
    draft = target.with_name(f".{secrets.token_hex(6)}.{target.name[-100:]}")
    try:
        yield draft
        if not draft.exists():
            return
        with draft.open("rb") as written:
            os.fsync(written.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
