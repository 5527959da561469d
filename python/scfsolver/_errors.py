"""The package's exceptions and warnings."""

import difflib
from collections.abc import Iterable
from typing import Any


class InputError(ValueError):
    """An instance, a file or an option is not valid. The message names the place and the cause."""


class InputWarning(UserWarning):
    """The input is valid, but may not be what was meant."""


class SolverError(RuntimeError):
    """The solver could not run, or met a fault of its own."""


class Interrupted(KeyboardInterrupt):
    """Ctrl-C stopped a solve. `result` is the best that it had found."""

    def __init__(self, result: Any) -> None:
        super().__init__(result)
        self.result = result

    def __str__(self) -> str:
        return "the solve was interrupted; scfsolver.last_result() has the best result so far"


def nearest(word: str, known: Iterable[str]) -> str | None:
    """Return the nearest known word, if any is near."""
    by_folded = {name.casefold(): name for name in known}
    found = difflib.get_close_matches(word.casefold(), by_folded, n=1)
    return by_folded[found[0]] if found else None


def suggestion(word: str, known: Iterable[str]) -> str:
    """Return the end of a message that offers the nearest known word, if any is near."""
    return "" if (near := nearest(word, known)) is None else f"; did you mean {near!r}?"


def lookalike(missing: str, present: Iterable[str]) -> str:
    """Return the end of a message that offers what may be the missing thing under another name."""
    return "" if (near := nearest(missing, present)) is None else f"; is it {near!r}?"
