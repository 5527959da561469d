"""The entries of an agreement's five tables, and the measures that they name."""

import functools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from typing import Any

from scfsolver._arrays import is_mapping, real
from scfsolver._errors import InputError, suggestion
from scfsolver.crew import _values as values
from scfsolver.crew._cells import MAX_MINUTES
from scfsolver.crew._table import plain

# Each table's required keys, and the others. A key comes after the measure that gives it its unit.
TABLES = {
    "pause": (("name", "min"), ("max", "at", "work", "paid")),
    "limit": (("of",), ("per", "min", "max", "when", "name")),
    "clock": (("of", "max", "reset"), ("name",)),
    "pay": (("of", "rate"), ("over", "between", "when", "name")),
    "share": (("when",), ("min", "max", "per", "name")),
}
PLACES = ("all", "depots", "own_depot")
TIMES = ("spread", "work", "driving")
_OF_RESTS = ("count", "minutes", "before", "after")
_MOST_RATE = 10_000
MOST_ENTRIES = 100

Entry = dict[str, Any]
Range = tuple[float, float]
_Reader = Callable[[str, Any], Any]


def needs_rest(measure: str) -> bool:
    """Tell whether a shift has the measure only if it has a break or pause of its kind."""
    return measure.startswith(("before.", "after."))


def is_count(measure: str) -> bool:
    return measure == "pieces" or measure.startswith("count.")


def _is_infinite(value: Any, sign: int) -> bool:
    return value is None or real(value) == sign * math.inf or (isinstance(value, str) and value == f"{sign * math.inf}")


def _measure(key: str, value: Any, pauses: Collection[str]) -> str:
    kinds = ("break", "any", *pauses)
    known = [*TIMES, "start", "end", "pieces", *(f"{what}.{kind}" for what in _OF_RESTS for kind in kinds)]
    what, dot, kind = plain(str(value)).strip().partition(".")
    if (measure := what.casefold() + dot + kind) in known:
        return measure
    if what.casefold() in _OF_RESTS:
        hint = suggestion(kind, kinds) or f"; the kinds are {', '.join(kinds)}"
        raise InputError(f"{key} {value!r} names no kind of pause{hint}")
    listed = ", ".join([*known[:6], *(f"{what}.KIND" for what in _OF_RESTS)])
    raise InputError(f"{key} {value!r} is no measure{suggestion(measure, known) or '; the measures are ' + listed}")


def _unit_of(measure: str) -> _Reader:
    return values.count if is_count(measure) else values.moment if measure in ("start", "end") else values.duration


def _require_order(key: str, low: float, high: float, measure: str) -> None:
    if low > high:
        hint = '; times count on past midnight, as in "26:00"' * (measure in ("start", "end"))
        raise InputError(f"{key} are in the wrong order: {low:g} is above {high:g}{hint}")


def _flattened(when: Mapping[Any, Any]) -> Iterator[tuple[str, Any]]:
    """TOML reads count.split without quotes as a table within a table."""
    for name, ends in when.items():
        yield from ((f"{name}.{kind}", own) for kind, own in ends.items()) if is_mapping(ends) else [(name, ends)]


def _when(key: str, value: Any, pauses: Collection[str]) -> dict[str, Range]:
    if not is_mapping(value):
        raise InputError(f"{key} must be ranges of measures, such as {{ spread = [541, inf] }}, not {value!r}")
    ranges = {}
    for name, ends in _flattened(value):
        if (measure := _measure(f"{key}:", name, pauses)) in ranges:
            raise InputError(f"{key} has {measure} twice")
        if not isinstance(ends, list | tuple) or len(ends) != 2:
            raise InputError(f"{key}: {measure} must be a range with both ends, such as [1, inf], not {ends!r}")
        low, high = ranges[measure] = (
            -math.inf if _is_infinite(ends[0], -1) else _unit_of(measure)(f"{key}: {measure}", ends[0]),
            math.inf if _is_infinite(ends[1], 1) else _unit_of(measure)(f"{key}: {measure}", ends[1]),
        )
        _require_order(f"{key}: the ends of {measure}", low, high, measure)
    return ranges


def _reset(key: str, value: Any) -> tuple[tuple[int, ...], ...]:
    """A lone length needs no brackets. Several without them could mean either or both."""
    ways = value if isinstance(value, list | tuple) else [value]
    ways = [ways] if len(ways) == 1 and not isinstance(ways[0], list | tuple) else ways
    if not all(isinstance(way, list | tuple) and 0 < len(way) <= MOST_ENTRIES for way in ways):
        raise InputError(f"{key} must be lists of minutes, as in [[45], [15, 30]] for 45, or 15 and 30, not {value!r}")
    return tuple(tuple(values.duration(key, length) for length in way) for way in ways)


def _pause_name(key: str, value: Any) -> str:
    if "." in (name := values.name(key, value)) or name in ("break", "any"):
        raise InputError(f'{key} cannot have a dot, or be "break" or "any", since measures use those')
    return name


def reader(table: str, key: str, entry: Entry, pauses: Collection[str]) -> _Reader:
    """Return how to read a key, given the earlier keys of its entry."""
    measure = functools.partial(_measure, pauses=pauses)
    unit = _unit_of(entry.get("of", ""))
    if table == "share" or "per" in entry:
        unit = functools.partial(values.factor, most=1 if table == "share" else MAX_MINUTES)
    readers: dict[str, _Reader] = {
        "name": _pause_name if table == "pause" else values.name,
        "of": functools.partial(values.word, words=("driving", "work")) if table == "clock" else measure,
        "per": functools.partial(values.word, words=("depot", "group")) if table == "share" else measure,
        "min": unit,
        "max": lambda key, value: math.inf if table != "clock" and _is_infinite(value, 1) else unit(key, value),
        "over": unit,
        "rate": functools.partial(values.factor, most=_MOST_RATE),
        "when": functools.partial(_when, pauses=pauses),
        "at": functools.partial(values.stations, words=PLACES),
        "work": values.truth,
        "paid": values.truth,
        "reset": _reset,
        "between": values.window,
    }
    return readers[key]


def require_coherent(table: str, entry: Entry) -> None:
    """Hold the keys of an entry against each other."""
    if table in ("limit", "share") and not entry.keys() & {"min", "max"}:
        raise InputError("it needs min or max")
    _require_order("min and max", entry.get("min", 0), entry.get("max", math.inf), entry.get("of", ""))
    if needs_rest(entry.get("per", "")):
        raise InputError(f"per cannot be {entry['per']}, which a shift may lack")
    if "between" in entry and entry["of"] not in TIMES:
        raise InputError(f"between goes with {', '.join(TIMES)}, and not with {entry['of']}")
