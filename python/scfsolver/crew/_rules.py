"""The labour agreement: its keys, and the values that they take."""

import datetime
import functools
import numbers
import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass
from typing import Any

from scfsolver._arrays import is_mapping
from scfsolver._errors import InputError, suggestion
from scfsolver.crew._cells import MAX_MINUTES, MAX_NUMBER, hours_and_minutes
from scfsolver.crew._faults import Faults
from scfsolver.crew._names import Known
from scfsolver.crew._table import plain
from scfsolver.crew._times import DAY, clock, time_of_day

_DURATIONS = ("sign_on", "sign_off", "max_spread", "max_stretch", "min_break", "min_transfer", "max_wait")
_REQUIRED = (*_DURATIONS, "break_stations", "rides")
_EXTRA_DURATIONS = ("max_driving", "max_work", "min_spread", "max_unpaid", "min_paid", "max_night_spread")
_EXTRAS = (*_EXTRA_DURATIONS, "break_totals", "night", "change_cost", "ride_cost")
KEYS = (*_REQUIRED, *_EXTRAS, "uncovered_cost")
_OWN_KEYS = {"group": (*_REQUIRED, *_EXTRAS), "station": ("min_transfer", "sign_on", "sign_off")}
_RIDES = ("qualified", "any", "none")
REPORTED = object()  # stands for a value whose fault is already listed

Keys = tuple[str, ...]  # such as ("max_wait",) or ("group", "North", "max_wait")
Place = Callable[[Keys], str]


def _real(value: Any) -> Any:
    """Return a number, which may be in quotes, or else -1."""
    if isinstance(value, str):
        return float(value) if re.fullmatch(r" *\d+(\.\d+)? *", value) else -1
    return value if isinstance(value, numbers.Real) and not isinstance(value, bool) else -1


def _duration(key: str, value: Any) -> int:
    minutes = hours_and_minutes(str(value)) if isinstance(value, str | datetime.time) else None
    number = _real(value) if minutes is None else minutes
    if not 0 <= number <= MAX_MINUTES or number != int(number):
        raise InputError(f"{key} must be whole minutes from 0 to {MAX_MINUTES}, not {value!r}")
    return int(number)


def _cost(key: str, value: Any) -> float:
    if not 0 <= (number := _real(value)) <= MAX_NUMBER:
        raise InputError(f"{key} must be a number from 0 to {MAX_NUMBER:.0f}, not {value!r}")
    return float(number)


def _rides(key: str, value: Any) -> str:
    if not isinstance(value, str) or (word := value.strip().casefold()) not in _RIDES:
        raise InputError(f"{key} must be one of {', '.join(_RIDES)}, not {value!r}{suggestion(str(value), _RIDES)}")
    return word


def _night(key: str, value: Any) -> tuple[str, str]:
    try:
        start, end = (time_of_day(str(time).strip()) % DAY for time in value)
    except (TypeError, ValueError):
        raise InputError(f'{key} must be two times, such as ["23:00", "06:00"], not {value!r}') from None
    if start == end:
        raise InputError(f"{key} must end at another time of day than it starts")
    return clock(start), clock(end)


def _break_totals(key: str, value: Any) -> tuple[dict[str, int], ...]:
    parts = ("work_over", "total")
    if not isinstance(value, list | tuple) or not all(map(is_mapping, value)):
        raise InputError(f"{key} must be a list such as [{{work_over = 360, total = 30}}], not {value!r}")
    for step in value:
        if set(step) != set(parts):
            hint = "".join(suggestion(str(name), parts) for name in step if name not in parts)
            raise InputError(f"each of {key} needs work_over and total, and one has {', '.join(map(str, step))}{hint}")
    return tuple({part: _duration(f"{part} of {key}", step[part]) for part in parts} for step in value)


def _break_stations(key: str, value: Any) -> str | tuple[str, ...]:
    if isinstance(value, str) and (word := value.strip().casefold()) in ("depots", "all"):
        return word
    if not isinstance(value, list | tuple | set | frozenset):
        raise InputError(f'{key} must be "depots", "all" or a list of stations, not {value!r}')
    return tuple(sorted(plain(str(name)).strip() for name in value))


_READERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys((*_DURATIONS, *_EXTRA_DURATIONS), _duration),
    **dict.fromkeys(("change_cost", "ride_cost", "uncovered_cost"), _cost),
    **{"rides": _rides, "night": _night, "break_totals": _break_totals, "break_stations": _break_stations},
}


@dataclass(frozen=True)
class _Parser:
    place: Place
    names: Mapping[str, Collection[str]]  # of the groups and the stations; empty where a table could not be read
    faults: Faults

    @functools.cached_property
    def known(self) -> dict[str, Known]:
        return {kind: Known(names) for kind, names in self.names.items()}

    def fault(self, keys: Keys, cause: str) -> None:
        self.faults.add(f"{self.place(keys)}: {cause}")

    def require_known(self, kind: str, name: str, keys: Keys, title: str) -> None:
        if self.names[kind] and name not in self.names[kind]:
            self.fault(keys, f"unknown {title} {name!r}{suggestion(name, self.names[kind])}")

    def values(self, table: Mapping[str, Any], scope: Keys) -> dict[str, Any]:
        allowed = _OWN_KEYS[scope[0]] if scope else (*KEYS, *_OWN_KEYS)
        parsed = {}
        for key, value in self.faults.until_many(table.items()):
            keys = (*scope, str(key))
            if key in KEYS and key not in allowed:
                self.fault(keys, f"a {scope[0]} cannot have its own {key}; general rules go above the first table")
            elif key not in allowed:
                hint = suggestion(str(key), set(allowed) - set(table)) or suggestion(str(key), allowed)
                self.fault(keys, f"unknown rule {key!r}{hint or '; the rules are ' + ', '.join(allowed)}")
            elif key in _OWN_KEYS:
                parsed[key] = self.tables(key, value)
            elif value is not REPORTED:
                try:
                    parsed[key] = _READERS[key](key, value)
                except InputError as error:
                    self.fault(keys, str(error))
        if isinstance(listed := parsed.get("break_stations"), tuple):
            parsed["break_stations"] = listed = tuple(sorted(map(self.known["station"].meant, listed)))
            for name in self.faults.until_many(listed):
                self.require_known("station", name, (*scope, "break_stations"), "break station")
        return parsed

    def tables(self, kind: str, tables: Any) -> dict[str, dict[str, Any]]:
        if not is_mapping(tables) or not all(map(is_mapping, tables.values())):
            self.fault((kind,), f'the rules of a {kind} go in a table such as [{kind}."NAME"]')
            return {}
        parsed: dict[str, dict[str, Any]] = {}
        for written, table in self.faults.until_many(tables.items()):
            name, scope = self.known[kind].meant(plain(str(written)).strip()), (kind, str(written))
            self.require_known(kind, name, scope, kind)
            if name in parsed:
                self.fault(scope, f"the {kind} {name!r} has two tables")
            parsed[name] = self.values(table, scope)
        return parsed

    def require_whole_night(self, table: Mapping[str, Any], general: Collection[str], scope: Keys) -> None:
        for key, other in (("night", "max_night_spread"), ("max_night_spread", "night")):
            if key in table and other not in table and other not in general:
                self.fault((*scope, key), f"{key} needs {other} too")


def parse_rules(
    rules: Mapping[str, Any], place: Place, stations: Collection[str], groups: Collection[str], faults: Faults
) -> dict[str, Any]:
    parser = _Parser(place, {"station": stations, "group": groups}, faults)
    parsed = parser.values(rules, ())
    misspelt = "".join(suggestion(str(key), set(KEYS) - set(rules)) for key in list(rules)[:100] if key not in KEYS)
    if missing := [key for key in _REQUIRED if key not in rules and repr(key) not in misspelt]:
        parser.fault((), f"the rules lack {', '.join(missing)}")
    parser.require_whole_night(rules, (), ())
    for name, table in parsed.get("group", {}).items():
        parser.require_whole_night(table, rules, ("group", name))
    return parsed


def rules_for_native(rules: Mapping[str, Any], stations: Collection[str], depots: Collection[str]) -> dict[str, Any]:
    """Split one group's rules, or the general ones, as the core takes them."""
    where = rules["break_stations"]
    base = {key: rules[key] for key in _REQUIRED}
    base["break_stations"] = sorted({"all": stations, "depots": depots}.get(where, where))
    extras = {key: rules[key] for key in _EXTRAS if key in rules}
    if "night" in extras:
        extras["night"] = list(map(time_of_day, extras["night"]))
    return {"rules": base, "extras": extras}
