"""A text of numbers between white space, which can name the line of each."""

import bisect
import io
import itertools
import re
from typing import Any, NoReturn, Self

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import MAX_MAGNITUDE, Floats, Indices
from scfsolver._errors import InputError

# A header may name rows or nodes that no entry mentions, but only so many more than the file has numbers.
MAX_UNMENTIONED = 1_000_000

_BLOCK = 1 << 20  # bytes converted at once, which bounds the scratch memory
_DIGITS_AND_SPACE = b"0123456789 \t\n\r\f\v"
_SPACE, _WORD = re.compile(rb"\s"), re.compile(rb"\S+")
_NUMBER = re.compile(rb"[-+]?+(?:\d++\.?+\d*+|\.\d++)(?:[eE][-+]?+\d++)?+")


class Mismatch(InputError):
    """A text is not what a format expects. The message begins with the line."""


class OtherLayout(Mismatch):
    """A text has the numbers of a format, in an order that is not read."""


def refuse_at(text: bytes, offset: int, cause: str, kind: type[Mismatch] = Mismatch) -> NoReturn:
    line = text.count(b"\n", 0, offset) + 1
    raise kind(f"line {line}: {cause}")


def quoted(text: bytes) -> str:
    return repr(text[:40].decode(errors="replace") + ("..." if len(text) > 40 else ""))


def require_one_instance(text: bytes, header: re.Pattern[bytes]) -> None:
    starts = [found.end() - len(found[0].lstrip()) for found in header.finditer(text)]
    if len(starts) > 1:
        cause = f"the second of {len(starts):,} instances begins here; save the one to solve as a file of its own"
        refuse_at(text, starts[1], cause)


class Numbers:
    """The numbers of a text, and a cursor. Methods take and return positions, so that a refusal has a line."""

    def __init__(self, text: bytes) -> None:
        self._text, self._offsets, blocks = text, [0], [np.empty(0)]
        while (begin := self._offsets[-1]) < len(text):
            space = _SPACE.search(text, begin + _BLOCK)
            self._offsets.append(space.start() if space else len(text))
            blocks.append(self._convert(begin, self._offsets[-1]))
        self._firsts = list(itertools.accumulate(map(len, blocks)))
        self.values: Floats = np.concatenate(blocks)
        self.cursor = 0

    def _convert(self, begin: int, end: int) -> Floats:
        block = self._text[begin:end]
        if block.isspace():
            return np.empty(0)
        others = block.translate(None, _DIGITS_AND_SPACE)
        try:
            if not others:  # several times faster; what overflows becomes the largest integer
                values = np.fromstring(block, np.int64, sep=" ").astype(np.float64)
            else:
                values = np.array(block.split(), np.float64)
            if not others.translate(None, b"+-.eE") and (np.abs(values) <= MAX_MAGNITUDE).all():
                return values
        except ValueError:
            pass
        words = _WORD.finditer(self._text, begin, end)
        bad = next(word for word in words if not _NUMBER.fullmatch(word[0]) or abs(float(word[0])) > MAX_MAGNITUDE)
        if _NUMBER.fullmatch(bad[0]):
            refuse_at(self._text, bad.start(), f"{quoted(bad[0])} is beyond the limit of ±{MAX_MAGNITUDE:g}")
        hint = "; put spaces between numbers, and a point before decimals" if re.search(rb"\d[,;]", bad[0]) else ""
        refuse_at(self._text, bad.start(), f"{quoted(bad[0])} is not a number{hint}")

    def rewound(self) -> Self:
        self.cursor = 0
        return self

    @property
    def left(self) -> int:
        return len(self.values) - self.cursor

    def line_lengths(self, lines: int) -> list[int]:
        """Return how many numbers are on each of the first lines that have any."""
        found = itertools.islice(re.finditer(rb"\S[^\n]{0,1000}", self._text), lines)
        return [len(line[0].split()) for line in found]

    def line_starts(self) -> Indices:
        """Return the position of each line's first number, and then the number of all."""
        lengths = np.fromiter((len(line.split()) for line in io.BytesIO(self._text)), np.int64)
        return np.append(0, np.cumsum(lengths[lengths > 0]))

    def ends_in_pairs(self, first: int) -> bool:
        """Tell whether the numbers from this position on stand two to a line."""
        starts = self.line_starts()
        return len(self.values) > first and np.array_equal(starts[starts >= first], range(first, starts[-1] + 1, 2))

    def refuse(self, position: int, cause: str, kind: type[Mismatch] = Mismatch) -> NoReturn:
        position = min(position, len(self.values) - 1)
        block = bisect.bisect_right(self._firsts, position) - 1
        words = _WORD.finditer(self._text, self._offsets[block])
        word = next(itertools.islice(words, position - self._firsts[block], None))
        refuse_at(self._text, word.start(), cause, kind)

    def require(self, good: NDArray[np.bool_], positions: Indices, cause: str) -> None:
        """Refuse the first position that is not good. Its value replaces {} in the cause."""
        if not good.all():
            position = int(positions[good.argmin()])
            self.refuse(position, cause.format(f"{self.values[position]:.15g}"))

    def take(self, count: int, width: int, kind: str) -> Any:
        """Pass `count` records of `width` numbers, and return the positions of each field."""
        if count * width > self.left:
            self.refuse(len(self.values), f"the file ends after {self.left // width:,} of {count:,} {kind}")
        first, self.cursor = self.cursor, self.cursor + count * width
        return np.arange(first, self.cursor).reshape(count, width).T

    def number(self, name: str) -> float:
        if not self.left:
            self.refuse(self.cursor, f"the file ends before {name}")
        self.cursor += 1
        return float(self.values[self.cursor - 1])

    def count(self, name: str) -> int:
        value = self.number(name)
        if value < 0 or not value.is_integer():
            self.refuse(self.cursor - 1, f"{name} is {value:.15g}, and must be a whole number from 0 up")
        return int(value)

    def declared(self, name: str) -> int:
        """Read a count that costs memory though no numbers need follow for it."""
        count, limit = self.count(name), len(self.values) + MAX_UNMENTIONED
        if count > limit:
            self.refuse(self.cursor - 1, f"{name} is {count:,}, and the limit for a file of this size is {limit:,}")
        return count

    def at_least(self, positions: Indices, least: int, name: str, *, whole: bool = False) -> Floats:
        values = self.values[positions]
        good = (values >= least) & (values % 1 == 0) if whole else values >= least
        self.require(good, positions, f"{name} is {{}}, and must be a {'whole ' * whole}number from {least} up")
        return values

    def indices(self, positions: Indices, count: int, kind: str, *, first: int = 1) -> Indices:
        """Convert numbers that count from `first`."""
        values, last = self.values[positions], first + count - 1
        good = (values >= first) & (values <= last) & (values == np.floor(values))
        self.require(good, positions, f"there is no {kind} {{}}: they count from {first} to {last}")
        return values.astype(np.int64) - first

    def require_distinct(self, keys: Indices, positions: Indices, cause: str) -> None:
        if (np.diff(keys) <= 0).any() and (np.diff(np.sort(keys)) == 0).any():
            first = np.zeros(len(keys), np.bool_)
            first[np.unique(keys, return_index=True)[1]] = True
            self.require(first, positions, cause)

    def finish(self, last: str) -> None:
        if self.left:
            self.refuse(self.cursor, f"the file should end after {last}, and has {self.left:,} more numbers")
