"""Writing files so that a crash never leaves half of one, and finding out beforehand whether that can work."""

import contextlib
import os
import secrets
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from scfsolver._errors import InputError

AnyPath = str | os.PathLike[str]
_CHECKPOINT_MARK = b"SCFCHKPT"


def as_path(value: object, name: str) -> Path:
    text = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(text, str) or not text or "\0" in text:
        raise InputError(f"{name} must be the path of a file or a folder, not {value!r}")
    return Path(os.path.expanduser(text))  # noqa: PTH111 - that of Path raises on a name such as ~draft


def behind_links(path: AnyPath) -> Path:
    """Return the place that a path stands for, which need not exist. A loop of links is no error yet."""
    return Path(os.path.realpath(path))


def same_file(one: AnyPath, other: AnyPath) -> bool:
    try:
        return Path(one).samefile(other)
    except OSError:
        return behind_links(one) == behind_links(other)


def is_stream(path: Path) -> bool:
    return path.exists() and not path.is_file() and not path.is_dir()


def is_checkpoint(path: Path) -> bool:
    with contextlib.suppress(OSError), path.open("rb") as file:
        return file.read(len(_CHECKPOINT_MARK)) == _CHECKPOINT_MARK
    return False


def require_room(folder: Path, place: Path) -> None:
    """Try a folder out, since permissions tell nothing of a full disk or a quota."""
    try:
        with tempfile.TemporaryFile(dir=folder, buffering=0) as probe:
            probe.write(b"\0")
    except OSError as error:
        raise InputError(f"{place}: nothing can be written here: {error.strerror}") from None


def require_writable(path: AnyPath) -> None:
    """Refuse a path before the work whose result it is to hold."""
    _require_place(Path(path))
    if not is_stream(Path(path)):
        require_room(behind_links(path).parent, Path(path))


def _require_place(path: Path) -> None:
    if path.is_dir():
        raise InputError(f"{path}: this is a folder, and a file name is needed")
    if not path.parent.is_dir():
        raise InputError(f"{path}: the folder {path.parent} does not exist")
    if not os.access(path if is_stream(path) else behind_links(path).parent, os.W_OK):
        raise InputError(f"{path}: there is no permission to write here")


def sync(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    descriptor = os.open(path, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextlib.contextmanager
def replacing(path: AnyPath) -> Iterator[Path]:
    """Give a path to write to, with the same ending, which replaces `path` once it is complete, if it is written."""
    _require_place(Path(path))
    if is_stream(Path(path)):  # a pipe or a device cannot be replaced
        yield Path(path)
        return
    target = behind_links(path)
    draft = target.with_name(f".{secrets.token_hex(6)}.{target.name[-50:]}")
    try:
        yield draft
        if not draft.exists():
            return
        sync(draft)
        if target.exists():
            shutil.copymode(target, draft)
        draft.replace(target)
    finally:
        draft.unlink(missing_ok=True)
