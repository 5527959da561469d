"""Collecting the faults of a planner's files, so that one run lists them all."""

import contextlib
import warnings
from collections.abc import Iterable, Iterator
from typing import TypeVar

from scfsolver._errors import InputError, InputWarning

MOST_LISTED = 20
_MAX_LENGTH = 600
_Item = TypeVar("_Item")


def _shortened(message: str) -> str:
    """A message may quote a huge value."""
    half = _MAX_LENGTH // 2
    return message if len(message) <= _MAX_LENGTH else f"{message[:half]} ... {message[-half:]}"


class Faults:
    """Messages that each name a place and a cause. Faults stop the reading, and doubts do not."""

    def __init__(self) -> None:
        self._messages: list[str] = []
        self.doubts: list[str] = []

    def __len__(self) -> int:
        return len(self._messages)

    def add(self, message: str) -> None:
        self._messages.append(_shortened(message))

    def doubt(self, message: str) -> None:
        """Warn now, and keep the words for the plan and its report."""
        self.doubts.append(_shortened(message))
        warnings.warn(self.doubts[-1], InputWarning, stacklevel=2)

    @contextlib.contextmanager
    def noting(self) -> Iterator[None]:
        """Note an InputError, and go on after the block."""
        try:
            yield
        except InputError as error:
            for message in getattr(error, "_faults", [str(error)]):
                self.add(message)

    def until_many(self, items: Iterable[_Item]) -> Iterator[_Item]:
        """Go through rows or keys, and give up once they have added more faults than anyone reads."""
        before = len(self)
        for item in items:
            if len(self) - before >= MOST_LISTED:
                self._messages[-1] += " (the rest was not checked)"
                return
            yield item

    def raise_any(self) -> None:
        if messages := list(dict.fromkeys(self._messages)):
            error = InputError("\n".join([f"{len(messages)} faults:", *messages] if messages[1:] else messages))
            vars(error)["_faults"] = messages
            raise error from None
