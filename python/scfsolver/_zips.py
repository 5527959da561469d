"""Opening a zip that anyone may have made, within limits.

zipfile reads no more of a member than the directory declares, so checking the directory is enough.
"""

import contextlib
import io
import math
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from scfsolver._errors import InputError

DAMAGE = (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError, OverflowError)

_BYTES_PER_MEMBER = 2048  # of the directory
_SMALL_BYTES = 1 << 20  # a member of this size may pack as it likes


class TooLargeError(InputError):
    """Packed input is beyond a limit."""


class _Source(io.BufferedReader):
    """zipfile reads a directory whole, and makes an object of each entry, before their number can be asked."""

    max_members = math.inf

    def read(self, size: int | None = -1, /) -> bytes:
        if size is not None and size > self.max_members * _BYTES_PER_MEMBER:
            raise TooLargeError(f"the zip's list of members is too long; the limit is {self.max_members} members")
        return super().read(size)

    def seek(self, offset: int, whence: int = io.SEEK_SET, /) -> int:
        try:
            return super().seek(offset, whence)
        except (OSError, ValueError) as error:
            if whence != io.SEEK_SET:  # zipfile probes from the end, and expects this
                raise
            raise zipfile.BadZipFile("it points outside the file") from error


@contextlib.contextmanager
def open_zip(
    content: Path | bytes, *, max_members: int = 10_000, max_bytes: float = math.inf, max_packing: float = math.inf
) -> Iterator[zipfile.ZipFile]:
    """`max_bytes` limits all members unpacked, and `max_packing` how many times each may grow.

    A refusal is an InputError that does not name the zip. Damage raises one of DAMAGE, also when a member is read.
    """
    with _Source(io.BytesIO(content) if isinstance(content, bytes) else io.FileIO(content)) as source:
        size, source.max_members = source.seek(0, io.SEEK_END), max_members
        with zipfile.ZipFile(source) as archive:
            source.max_members = math.inf
            if len(members := archive.infolist()) > max_members:
                raise TooLargeError(f"the zip has more than the limit of {max_members} members")
            if sum(member.file_size for member in members) > max_bytes:
                raise TooLargeError(f"it unpacks to more than the limit of {max_bytes / (1 << 20):.0f} MB")
            for member in members:
                _require_safe(member, max_packing * max(min(member.compress_size, size), 1))
            yield archive


def _require_safe(member: zipfile.ZipInfo, max_bytes: float) -> None:
    # zipfile unpacks other methods without a bound on each step.
    if member.flag_bits & 1 or member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(
            f"{member.filename}: it has a password, or is unusual in that it is not packed by deflate; pack it anew"
        )
    if member.file_size > max(_SMALL_BYTES, max_bytes):
        raise TooLargeError(f"{member.filename}: it would unpack to very many times its size, as a zip bomb does")
