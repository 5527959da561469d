"""What the binary and the readable form of the scf format share."""

import json
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from scfsolver._errors import InputError, suggestion

VERSION = 1


class Contents(NamedTuple):
    """An instance as a file holds it. `model` has the kind and the fields of its reading, if it has one."""

    arrays: dict[str, Any]
    maximize: Any
    set_names: Sequence[Any]
    model: Any


def require_version(version: Any) -> None:
    if isinstance(version, bool) or version != VERSION:
        raise InputError(f"the scf version is {version!r}, and this scfsolver reads {VERSION}")


def parse_json(text: bytes) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    entries: dict[str, Any] = {}
    for key, value in pairs:
        if key in entries:
            raise ValueError(f"an object has {key!r} twice")
        entries[key] = value
    return entries


def require_known(entry: Any, known: Iterable[str], place: str) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"{place} must be an object")
    for key in entry:
        if key not in known:
            raise InputError(f"{place}: {key!r} is unknown{suggestion(key, known)}")
