"""Names that are so near to each other that one is a slip."""

import re
from collections.abc import Hashable, Iterable

_SHORTEST_TYPO = 4  # shorter words that differ in a letter are different words


def near_miss(word: object, known: Iterable[Hashable]) -> str | None:
    """Return a known name that differs only in case, separators, a unit in brackets, or one later letter."""
    if not isinstance(word, str):
        return None
    own = _folded(word)
    return next((name for name in known if isinstance(name, str) and _one_slip(own, _folded(name))), None)


def _folded(name: str) -> str:
    return re.sub(r"[(\[].*[)\]]|[\W_]", "", name.casefold())


def _one_slip(one: str, other: str) -> bool:
    if one == other:
        return bool(one)
    if min(len(one), len(other)) < _SHORTEST_TYPO or one[0] != other[0] or re.search(r"\d", one + other):
        return False
    first = next((k for k, (a, b) in enumerate(zip(one, other, strict=False)) if a != b), min(len(one), len(other)))
    a, b = one[first:], other[first:]
    return a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b
