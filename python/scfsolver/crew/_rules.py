"""The labour agreement."""

import numbers
import re
import tomllib
from collections.abc import Callable, Collection, Mapping
from pathlib import Path
from typing import Any

from scfsolver._errors import InputError, suggestion
from scfsolver.crew._records import MAX_MINUTES
from scfsolver.crew._table import read_text

_DURATIONS = ("sign_on", "sign_off", "max_spread", "max_stretch", "min_break", "min_transfer", "max_wait")
_KEYS = (*_DURATIONS, "break_stations", "rides")
_RIDES = ("qualified", "any", "none")

Place = Callable[[str], str]


def read_rules(path: Path) -> tuple[dict[str, Any], Place]:
    """Return the rules as written, and a function that tells where a key stands."""
    text = "\n".join(re.split(r"\r\n?|\n", read_text(path)))
    try:
        rules = tomllib.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: this is not valid TOML: {error}") from None

    def place(key: str) -> str:
        match = re.search(rf"""^[ \t\["']*{re.escape(key)}\b""", text, re.MULTILINE)
        return f"{path}, line {text.count(chr(10), 0, match.start()) + 1}" if match else str(path)

    return rules, place


def parse_rules(rules: Mapping[str, Any], place: Place, stations: Collection[str]) -> dict[str, Any]:
    for key in rules:
        if key not in _KEYS:
            hint = suggestion(str(key), set(_KEYS) - set(rules)) or f"; the rules are {', '.join(_KEYS)}"
            raise InputError(f"{place(key)}: unknown rule {key!r}{hint}")
    if missing := [key for key in _KEYS if key not in rules]:
        raise InputError(f"{place(missing[0])}: the rules lack {', '.join(missing)}")
    parsed: dict[str, Any] = {key: _duration(rules[key], key, place) for key in _DURATIONS}
    if not isinstance(rules["rides"], str) or rules["rides"] not in _RIDES:
        raise InputError(f"{place('rides')}: rides must be one of {', '.join(_RIDES)}, not {rules['rides']!r}")
    where = _break_stations(rules["break_stations"], place("break_stations"), stations)
    return parsed | {"break_stations": where, "rides": rules["rides"]}


def _duration(value: Any, key: str, place: Place) -> int:
    number: Any = value if isinstance(value, numbers.Real) and not isinstance(value, bool) else -1
    if not 0 <= number <= MAX_MINUTES or number != int(number):
        raise InputError(f"{place(key)}: {key} must be whole minutes from 0 to {MAX_MINUTES}, not {value!r}")
    return int(number)


def _break_stations(value: Any, place: str, stations: Collection[str]) -> str | tuple[str, ...]:
    if isinstance(value, str) and value in ("depots", "all"):
        return value
    if not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f'{place}: break_stations must be "depots", "all" or a list of stations, not {value!r}')
    names = tuple(sorted(str(name).strip() for name in value))
    for name in names:
        if stations and name not in stations:
            raise InputError(f"{place}: unknown break station {name!r}{suggestion(name, stations)}")
    return names
