"""Arrays that grow in temporary files, and are then read where they lie."""

import mmap
import os
import tempfile
import weakref
from collections.abc import Iterator, Mapping
from typing import IO, Any

import numpy as np
from numpy.typing import DTypeLike, NDArray

from scfsolver._errors import InputError
from scfsolver._unrounded import in_place_of, unrounded

Folder = str | os.PathLike[str] | None
Columns = Mapping[str, NDArray[Any]]

CHUNK = 1 << 20  # values that are in memory at a time
_GIVEN = "{} as given"


class Spool:
    """A table with a file per column. The files have no names, so they go with the last array that maps them.

    A column whose numbers were corrected for rounding gets a second one, with those as they were given.
    """

    def __init__(self, types: Mapping[str, DTypeLike], folder: Folder) -> None:
        if not isinstance(folder, str | os.PathLike | None):
            raise InputError(f"folder must be a path, not {folder!r}")
        self.types = {name: np.dtype(kind) for name, kind in types.items()}
        self._folder, self._length = folder, 0
        self._files = {name: self._new_file() for name in types}

    def _new_file(self) -> IO[bytes]:
        try:
            file = tempfile.TemporaryFile(dir=self._folder)  # noqa: SIM115
        except OSError as error:
            place = self._folder or tempfile.gettempdir()
            raise InputError(f"folder: cannot write in {place}: {error.strerror}") from None
        weakref.finalize(self, file.close)
        return file

    def __len__(self) -> int:
        return self._length

    def append(self, columns: Columns) -> range:
        """Add rows, and return their numbers. If that fails halfway, none of them count."""
        for name, values in columns.items():
            kind, twin = self.types[name], _GIVEN.format(name)
            if twin not in self.types and unrounded(values) is not values:
                _write(file := self._new_file(), self.column(name), kind, 0)
                self._files[twin], self.types[twin] = file, kind
            _write(self._files[name], values, kind, self._length)
            if twin in self.types:
                _write(self._files[twin], unrounded(values), kind, self._length)
        self._length += len(values)
        return range(self._length - len(values), self._length)

    def reserve(self, count: int) -> None:
        """Add rows of zeros. Their space is claimed now, since a full disk under a mapping ends the process."""
        if count:
            for name, file in self._files.items():
                size = self.types[name].itemsize
                os.posix_fallocate(file.fileno(), self._length * size, count * size)
        self._length += count

    def column(self, name: str, *, writable: bool = False) -> NDArray[Any]:
        """Map the rows so far. Dropping the array gives its pages back to the system."""
        kind = self.types[name]
        if not self._length:
            return np.frombuffer(b"", kind)
        access = mmap.ACCESS_WRITE if writable else mmap.ACCESS_READ
        array = np.frombuffer(mmap.mmap(self._files[name].fileno(), self._length * kind.itemsize, access=access), kind)
        twin = _GIVEN.format(name)
        return in_place_of(self.column(twin), array, copy=False) if twin in self.types else array

    def chunks(self, name: str) -> Iterator[NDArray[Any]]:
        for start in range(0, self._length, CHUNK):
            yield self.column(name)[start : start + CHUNK]


def _write(file: IO[bytes], values: NDArray[Any], kind: np.dtype[Any], row: int) -> None:
    offset = row * kind.itemsize
    for first in range(0, len(values), CHUNK):  # one value may stand for very many
        data = np.ascontiguousarray(values[first : first + CHUNK], kind).view(np.uint8).data
        while data:
            written = os.pwrite(file.fileno(), data, offset)
            data, offset = data[written:], offset + written
