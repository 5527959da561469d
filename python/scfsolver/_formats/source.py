"""The bytes of a file, unpacked and within limits."""

import codecs
import gzip
import io
import mmap
import os
import stat
import zlib
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver._formats import binary

MAX_BYTES = 1 << 30  # of what is held in memory; a mapped file has no limit
# Benchmark files expand about 5 to 20 times, and a bomb a thousand times.
MAX_EXPANSION = 200
FREE_EXPANSION = 32 << 20  # so many bytes may come from a file of any size

_BLOCK = 1 << 20
_GZIP = b"\x1f\x8b"
_ARCHIVES = {b"PK\x03\x04": "zip", b"BZh": "bzip2", b"\xfd7zXZ": "xz", b"\x28\xb5\x2f\xfd": "zstd"}

Content = bytes | mmap.mmap


def load(path: Path) -> Content:
    """Map a binary scf file, and read any other."""
    with path.open("rb") as file:
        status = os.fstat(file.fileno())
        if stat.S_ISREG(status.st_mode) and binary.recognises(file.peek()):
            return mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ)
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


def as_text(content: Content) -> bytes:
    """Return UTF-8 with plain line ends, whatever editor saved it."""
    text = bytes(content)
    for magic, name in _ARCHIVES.items():
        if text.startswith(magic):
            raise InputError(f"it is packed with {name}, and only gzip is read: unpack it first")
    if text.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        text = text.decode("utf-16", errors="replace").encode()
    text = text.removeprefix(codecs.BOM_UTF8).removesuffix(b"\x1a").replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    if not text or text.isspace():
        raise InputError("the file is empty")
    return text
