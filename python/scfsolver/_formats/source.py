"""The bytes of a file, unpacked and within limits."""

import gzip
import io
import os
import stat
import zlib
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver._scf import binary
from scfsolver._text import encoding_of

MAX_BYTES = 1 << 30  # a binary scf file has no limit, since it is used as it is
# Benchmark files expand about 5 to 20 times, and a bomb a thousand times.
MAX_EXPANSION = 200
FREE_EXPANSION = 32 << 20  # so many bytes may come from a file of any size

_BLOCK = 1 << 20
_GZIP = b"\x1f\x8b"
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}


def load(path: Path) -> bytes:
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and binary.recognises(file.peek()):
            # Mapped, the instance would change with the file, and a shorter file would kill the process.
            with io.FileIO(file.fileno(), closefd=False) as unbuffered:  # which reads without a second copy
                unbuffered.seek(0)
                return unbuffered.readall()
        _require_size(status.st_size)
        content = io.BytesIO()
        while block := file.read(_BLOCK):
            content.write(block)
            _require_size(content.tell())
    data = content.getvalue()
    return _unpack(data) if data.startswith(_GZIP) else data


def _require_size(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(f"it holds more than the limit of {MAX_BYTES >> 20} MB")


def _unpack(data: bytes) -> bytes:
    packed, content = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=packed) as file:
            while block := file.read(_BLOCK):
                content.write(block)
                _require_size(content.tell())
                if content.tell() > max(FREE_EXPANSION, MAX_EXPANSION * packed.tell()):
                    raise InputError(
                        f"by byte {packed.tell():,} it expands more than the limit of {MAX_EXPANSION} times; "
                        "if it is genuine, unpack it first"
                    )
    except (EOFError, OSError, zlib.error) as error:
        raise InputError(f"the gzip data is cut short or corrupt, by byte {packed.tell():,}: {error}") from None
    return content.getvalue()


def as_text(text: bytes) -> bytes:
    """Return UTF-8 with plain line ends, whatever editor saved it."""
    for magic, name in _ARCHIVES.items():
        if text.startswith(magic):
            raise InputError(f"it is packed with {name}, and only gzip is read: unpack it first")
    text = text.removesuffix(b"\x1a")
    if (encoding := encoding_of(text)) != "utf-8":
        try:
            text = text.decode(encoding, "surrogateescape").encode(errors="surrogateescape")  # a comment may be odd
        except UnicodeError as error:
            raise InputError(f"the text is cut short or corrupt: {error}") from None
    text = text.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text
