"""Stored results and instances, which are JSON that anyone may have edited."""

import json
import reprlib
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scfsolver._arrays import MAX_MAGNITUDE, Floats, Indices, refuse, selection
from scfsolver._errors import InputError, suggestion
from scfsolver._outcome import RESULT_FORMAT

_MAX_BYTES = 1 << 30
_KINDS: dict[type, str] = {str: "text", list: "a list", dict: "an object"}


def read_result(path: Path) -> dict[str, Any]:
    try:
        if path.stat().st_size > _MAX_BYTES:
            raise InputError(f"the file is larger than the limit of {_MAX_BYTES >> 20} MB")
        if not isinstance(document := parse_json(path.read_bytes()), dict):
            raise InputError("a result is a JSON object")
    except (OSError, InputError) as error:
        raise InputError(f"{path}: {getattr(error, 'strerror', error)}") from None
    require_known_version(document, str(path))
    return document


def parse_json(text: bytes) -> Any:
    try:
        return json.loads(text, object_pairs_hook=_without_repeats)
    except (ValueError, RecursionError) as error:
        raise InputError(f"this is not valid JSON: {error}") from None


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(entries := dict(pairs)) < len(pairs):
        raise ValueError(f"an object has {Counter(key for key, _ in pairs).most_common(1)[0][0]!r} twice")
    return entries


def require_known(entry: Any, known: Iterable[str], place: str) -> None:
    if not isinstance(entry, dict):
        raise InputError(f"{place} must be an object")
    for key in entry:
        if key not in known:
            raise InputError(f"{place}: {key!r} is unknown{suggestion(key, known)}")


def require_known_version(document: Mapping[str, Any], place: str) -> None:
    if (version := document.get("format_version", RESULT_FORMAT)) != RESULT_FORMAT:
        raise InputError(f"{place}: format_version is {version!r}, and this scfsolver reads {RESULT_FORMAT}")


def field(document: Any, key: str, kind: type, place: str) -> Any:
    if not isinstance(document, Mapping) or not isinstance(document.get(key), kind):
        raise InputError(f"{place}: {key!r} is missing, or is not {_KINDS[kind]}")
    return document[key]


def strings(document: Any, key: str, place: str) -> list[str]:
    values: list[str] = field(document, key, list, place)
    if not all(isinstance(value, str) for value in values):
        raise InputError(f"{place}: {key!r} must list names, as text")
    return values


def number(document: Mapping[str, Any], key: str, place: str) -> float | None:
    """Return a finite number, or None if it is null or missing."""
    value = document.get(key)
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, int | float) or not abs(value) < 1e300:
        raise InputError(f"{place}: {key!r} must be a number, not {value!r}")
    return float(value)


def required_number(document: Any, key: str, place: str, default: float | None = None) -> float:
    value = number(document, key, place) if isinstance(document, Mapping) else None
    if (value := default if value is None else value) is None:
        raise InputError(f"{place}: {key!r} is missing")
    return value


def flag(document: Mapping[str, Any], key: str, place: str) -> bool:
    """Return False if it is null or missing."""
    if (value := document.get(key)) not in (None, False, True):
        raise InputError(f"{place}: {key!r} must be true or false, not {reprlib.repr(value)}")
    return bool(value)


def whole_numbers(values: Any, place: str) -> Indices:
    numbers = real_numbers(values, place)
    refuse((numbers % 1 != 0) | (np.abs(numbers) > MAX_MAGNITUDE), numbers, place, "it must be a whole number")
    return numbers.astype(np.int64)


def real_numbers(values: Any, place: str) -> Floats:
    if not isinstance(values, list):
        raise InputError(f"{place} is missing, or is not a list")
    for index, value in enumerate(values):
        if type(value) not in (int, float) or not abs(value) < 1e300:
            raise InputError(f"{place}[{index}] must be a finite number, not {reprlib.repr(value)}")
    return np.array(values, dtype=np.float64)


def plain(values: Floats) -> list[float]:
    """Return numbers as they read best in JSON: whole ones without a point."""
    return [int(value) if value.is_integer() and abs(value) < 2**53 else value for value in values.tolist()]


def sparse(values: Floats) -> dict[str, Any]:
    nonzero = np.flatnonzero(values)
    return {"indices": nonzero.tolist(), "values": plain(values[nonzero])}


def dense(document: Any, key: str, length: int, place: str) -> Floats:
    """Read what `sparse` wrote."""
    entry, place = field(document, key, dict, place), f"{place}: {key}"
    where = selection(whole_numbers(entry.get("indices"), f"{place}.indices"), f"{place}.indices", length, "index")
    values = real_numbers(entry.get("values"), f"{place}.values")
    if len(values) != len(where):
        raise InputError(f"{place} has {len(where)} indices and {len(values)} values")
    array = np.zeros(length)
    array[where] = values
    return array
