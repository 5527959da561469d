"""Names from a feed, made fit for the crew files, and names from the user, matched against them."""

import re
import unicodedata
from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import TypeVar

from scfsolver._errors import InputError, suggestion
from scfsolver.crew._formulas import protected

_Value = TypeVar("_Value")
_CONTROL = re.compile(r"[\x00-\x1f\x7f-\x9f]")


def tidy(name: str) -> str:
    """Drop control characters and odd spaces, and mark what a spreadsheet would take for a formula.

    The mark is part of the name from here on, so the name is the same in every file and after every saving.
    """
    return protected(" ".join(_CONTROL.sub(" ", unicodedata.normalize("NFC", name)).split()), mark="_")


def look_up(names: Iterable[str], known: Mapping[str, _Value], kind: str, lack: str) -> list[_Value]:
    """Return what each name stands for, whatever its letter case. One string is one name."""
    folded = {name.casefold(): value for name, value in known.items()}
    values = []
    for given in [names] if isinstance(names, str) else names:
        name = tidy(str(given))
        if name.casefold() not in folded:
            containing = [other for other in known if name and name.casefold() in other.casefold()]
            hint = f"; did you mean {min(containing, key=len)!r}?" if containing else suggestion(name, known)
            raise InputError(f"unknown {kind} {name!r}: {lack}{hint}")
        values.append(known.get(name, folded[name.casefold()]))
    return values


def distinguished(name: str, own: Sequence[str], namesakes: Collection[Sequence[str]]) -> str:
    """Add to a name those of its traits, such as agency and mode, in which some namesake differs."""
    marks = [mark for k, mark in enumerate(own) if mark and any(mark != other[k] for other in namesakes)]
    return f"{name} ({', '.join(marks)})" if marks else name
