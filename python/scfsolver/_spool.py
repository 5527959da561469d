"""Arrays that grow in temporary files, and are then read where they lie."""

import contextlib
import mmap
import os
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from scfsolver._errors import InputError

Folder = str | os.PathLike[str] | None
Columns = Mapping[str, NDArray[Any]]

CHUNK = 1 << 20  # values that are in memory at a time


class Spool:
    """A table with a file per column. The files have no names, so they go with the last array that maps them."""

    def __init__(self, types: Mapping[str, DTypeLike], folder: Folder) -> None:
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError(f"folder must be a path, not {folder!r}")
        self._types = {name: np.dtype(kind) for name, kind in types.items()}
        self._length = 0
        with contextlib.ExitStack() as files:
            try:
                self._files = {name: files.enter_context(tempfile.TemporaryFile(dir=folder)) for name in types}
            except OSError as error:
                raise InputError(
                    f"folder: cannot write in {folder or tempfile.gettempdir()}: {error.strerror}"
                ) from None
            weakref.finalize(self, files.pop_all().close)

    def __len__(self) -> int:
        return self._length

    def append(self, columns: Columns) -> range:
        """Add rows, and return their numbers. If that fails halfway, none of them count."""
        for name, file in self._files.items():
            values, offset = columns[name], self._length * self._types[name].itemsize
            for first in range(0, len(values), CHUNK):  # one value may stand for very many
                data = np.ascontiguousarray(values[first : first + CHUNK], self._types[name]).view(np.uint8).data
                while data:
                    written = os.pwrite(file.fileno(), data, offset)
                    data, offset = data[written:], offset + written
        self._length += len(values)
        return range(self._length - len(values), self._length)

    def reserve(self, count: int) -> None:
        """Add rows of zeros. Their space is claimed now, since a full disk under a mapping ends the process."""
        if count:
            for name, file in self._files.items():
                size = self._types[name].itemsize
                os.posix_fallocate(file.fileno(), self._length * size, count * size)
        self._length += count

    def column(self, name: str, *, writable: bool = False) -> NDArray[Any]:
        """Map the rows so far. Dropping the array gives its pages back to the system."""
        kind = self._types[name]
        if not self._length:
            return np.frombuffer(b"", kind)
        access = mmap.ACCESS_WRITE if writable else mmap.ACCESS_READ
        return np.frombuffer(mmap.mmap(self._files[name].fileno(), self._length * kind.itemsize, access=access), kind)

    def columns(self) -> Columns:
        return {name: self.column(name) for name in self._types}

    def chunks(self, name: str) -> Iterator[NDArray[Any]]:
        for start in range(0, self._length, CHUNK):
            yield self.column(name)[start : start + CHUNK]
