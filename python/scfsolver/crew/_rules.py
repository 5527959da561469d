"""The labour agreement: its keys and tables, for all groups and for some."""

import contextlib
import functools
import math
from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from scfsolver._arrays import is_mapping
from scfsolver._errors import InputError, nearest, suggestion
from scfsolver.crew import _entries
from scfsolver.crew import _values as values
from scfsolver.crew._entries import MOST_ENTRIES, TABLES, Entry
from scfsolver.crew._faults import Faults
from scfsolver.crew._names import Known
from scfsolver.crew._table import plain
from scfsolver.crew._times import time_of_day

_DURATIONS = ("sign_on", "sign_off", "max_spread", "max_stretch", "min_break", "min_transfer", "max_wait")
_REQUIRED = (*_DURATIONS, "break_stations", "rides")
_EXTRA_DURATIONS = ("max_driving", "max_work", "min_spread", "max_unpaid", "min_paid", "max_night_spread")
_EXTRAS = (*_EXTRA_DURATIONS, "break_totals", "night", "change_cost", "ride_cost")
KEYS = (*_REQUIRED, *_EXTRAS, "uncovered_cost")
_OWN_TABLES = ("pause", "limit", "clock", "pay")
OWN_KEYS = {"group": (*_REQUIRED, *_EXTRAS, *_OWN_TABLES), "station": ("min_transfer", "sign_on", "sign_off")}
_MOST_SHARE_CONDITIONS = 6  # each doubles the ways to end a shift
_ABOVE = "general rules go above the first table"
REPORTED = object()  # stands for a value whose fault is already listed

Keys = tuple[str | int, ...]  # such as ("max_wait",) or ("group", "North", "limit", 0, "max")
Place = Callable[[Keys], str]


def place_among(places: Mapping[Keys, str], otherwise: str, keys: Keys) -> str:
    """Return where a key stands, or else the table that lacks it."""
    return next((places[keys[:end]] for end in range(len(keys), 0, -1) if keys[:end] in places), otherwise)


def _night(key: str, value: Any) -> tuple[str, str]:
    start, end = values.window(key, value)
    if start == end:
        raise InputError(f"{key} must end at another time of day than it starts")
    return start, end


def _break_totals(key: str, value: Any) -> tuple[dict[str, int], ...]:
    parts = ("work_over", "total")
    if not isinstance(value, list | tuple) or not all(map(is_mapping, value)):
        raise InputError(f"{key} must be a list such as [{{work_over = 360, total = 30}}], not {value!r}")
    for step in value:
        if set(step) != set(parts):
            hint = "".join(suggestion(str(name), parts) for name in step if name not in parts)
            raise InputError(f"each of {key} needs work_over and total, and one has {', '.join(map(str, step))}{hint}")
    return tuple({part: values.duration(f"{part} of {key}", step[part]) for part in parts} for step in value)


_READERS: dict[str, Callable[[str, Any], Any]] = {
    **dict.fromkeys((*_DURATIONS, *_EXTRA_DURATIONS), values.duration),
    **dict.fromkeys(("change_cost", "ride_cost", "uncovered_cost"), values.cost),
    "rides": functools.partial(values.word, words=("qualified", "any", "none")),
    "break_stations": functools.partial(values.stations, words=("depots", "all")),
    "night": _night,
    "break_totals": _break_totals,
}


def _listed(entries: Any) -> Any:
    """[limit] in place of [[limit]] is a list of one."""
    return [entries] if is_mapping(entries) else entries


def _pause_names(rules: Any) -> Iterator[str]:
    """Take names from faulty pauses and mistyped tables too, so that one fault does not cause others."""
    for key, value in rules.items() if is_mapping(rules) else ():
        if key == "group" and is_mapping(value):
            yield from (name for own in value.values() if own is not rules for name in _pause_names(own))
        elif isinstance(_listed(value), list | tuple) and nearest(str(key), TABLES) == "pause":
            yield from (plain(str(e["name"])).strip() for e in _listed(value) if is_mapping(e) and "name" in e)


@dataclass(frozen=True)
class _Parser:
    place: Place
    names: Mapping[str, Collection[str]]  # of the groups and the stations; empty where a table could not be read
    pauses: Collection[str]
    faults: Faults

    @functools.cached_property
    def known(self) -> dict[str, Known]:
        return {kind: Known(names) for kind, names in self.names.items()}

    def fault(self, keys: Keys, cause: str) -> None:
        self.faults.add(f"{self.place(keys)}: {cause}")

    @contextlib.contextmanager
    def at(self, keys: Keys, lead: str = "") -> Iterator[None]:
        try:
            yield
        except InputError as error:
            self.fault(keys, f"{lead}{error}")

    def meant(self, kind: str, written: str, keys: Keys, title: str) -> str:
        name = self.known[kind].meant(written)
        if self.names[kind] and name not in self.names[kind]:
            self.fault(keys, f"unknown {title} {name!r}{suggestion(name, self.names[kind])}")
        return name

    def resolve_stations(self, parsed: dict[str, Any], key: str, scope: Keys, title: str) -> None:
        if isinstance(parsed.get(key), tuple):
            names = self.faults.until_many(parsed[key])
            parsed[key] = tuple(sorted(self.meant("station", name, (*scope, key), title) for name in names))

    def values(self, table: Mapping[str, Any], scope: Keys) -> dict[str, Any]:
        allowed = OWN_KEYS[str(scope[0])] if scope else (*KEYS, *TABLES, *OWN_KEYS)
        parsed: dict[str, Any] = {}
        for key, value in self.faults.until_many(table.items()):
            keys = (*scope, str(key))
            if key in (*KEYS, *TABLES) and key not in allowed:
                remedy = 'a general one with per = "group" holds for each' if key == "share" else _ABOVE
                self.fault(keys, f"a {scope[0]} cannot have its own {key}; {remedy}")
            elif key not in allowed:
                hint = suggestion(str(key), set(allowed) - (set(table) - set(TABLES))) or suggestion(str(key), allowed)
                self.fault(keys, f"unknown rule {key!r}{hint or '; the rules are ' + ', '.join(allowed)}")
            elif key in OWN_KEYS:
                parsed[key] = self.own_rules(key, value)
            elif value is not REPORTED:
                with self.at(keys):
                    parsed[key] = self.entries(key, value, keys) if key in TABLES else _READERS[key](key, value)
        self.resolve_stations(parsed, "break_stations", scope, "break station")
        return parsed

    def entries(self, table: str, given: Any, keys: Keys) -> tuple[Entry, ...]:
        if not isinstance(listed := _listed(given), list | tuple) or not all(map(is_mapping, listed)):
            raise InputError(f"{table} must be a list of tables, each under the heading [[{table}]], not {given!r}")
        if len(listed) > MOST_ENTRIES:
            raise InputError(f"{table} has {len(listed):,} entries, and at most {MOST_ENTRIES} are allowed")
        return tuple(
            self.entry(table, entry, keys if entry is given else (*keys, number), f"{table} {number + 1}: ")
            for number, entry in self.faults.until_many(enumerate(listed))
        )

    def entry(self, table: str, given: Mapping[str, Any], keys: Keys, lead: str) -> Entry:
        (required, optional), before = TABLES[table], len(self.faults)
        allowed, stated = (*required, *optional), {key for key, value in given.items() if value is not None}
        absent = [key for key in allowed if key not in stated]
        for key in self.faults.until_many(key for key in given if key not in allowed):
            meant = nearest(str(key), absent)
            hint = f"did you mean {meant!r}?" if meant else f"its keys are {', '.join(allowed)}"
            self.fault((*keys, str(key)), f"{lead}unknown key {key!r}; {_ABOVE if key in KEYS else hint}")
        if (missing := [key for key in required if key in absent]) and len(self.faults) == before:
            self.fault(keys, f"{lead}it lacks {', '.join(missing)}")
        entry: Entry = {}
        for key in (key for key in allowed if key in stated):
            if key in ("min", "max", "over") and len(self.faults) > before:
                continue  # its unit may be unknown
            with self.at((*keys, key), lead):
                entry[key] = _entries.reader(table, key, entry, self.pauses)(key, given[key])
        self.resolve_stations(entry, "at", keys, "station")
        if len(self.faults) == before:
            with self.at(keys, lead):
                _entries.require_coherent(table, entry)
        return entry

    def own_rules(self, kind: str, tables: Any) -> dict[str, dict[str, Any]]:
        if not is_mapping(tables) or not all(map(is_mapping, tables.values())):
            self.fault((kind,), f'the rules of a {kind} go in a table such as [{kind}."NAME"]')
            return {}
        parsed: dict[str, dict[str, Any]] = {}
        for written, table in self.faults.until_many(tables.items()):
            scope = (kind, str(written))
            if (name := self.meant(kind, plain(str(written)).strip(), scope, kind)) in parsed:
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
    parser = _Parser(place, {"station": stations, "group": groups}, dict.fromkeys(_pause_names(rules)), faults)
    parsed = parser.values(rules, ())
    strangers = [str(key) for key in list(rules)[:100] if key not in KEYS]
    misspelt = {nearest(key, set(KEYS) - set(rules)) for key in strangers}
    if missing := [key for key in _REQUIRED if key not in rules and key not in misspelt]:
        parser.fault((), f"the rules lack {', '.join(missing)}")
    parser.require_whole_night(rules, (), ())
    for name, table in parsed.get("group", {}).items():
        parser.require_whole_night(table, rules, ("group", name))
    conditions = set()
    for number, share in enumerate(parsed.get("share", ())):
        conditions.add(frozenset(share.get("when", {}).items()))
        if len(conditions) > _MOST_SHARE_CONDITIONS:
            cause = f"the shares may have at most {_MOST_SHARE_CONDITIONS} different conditions"
            parser.fault(("share", number), f"share {number + 1}: {cause}")
    return parsed


def statements(rules: Mapping[str, Any]) -> Iterator[tuple[dict[str, str], str, Any]]:
    """Yield each key or table with its value, after its owner: {"group": name}, {"station": name} or none."""
    yield from (({}, key, value) for key, value in rules.items() if key not in OWN_KEYS)
    for kind in OWN_KEYS:
        for name, own in rules.get(kind, {}).items():
            yield from (({kind: name}, key, value) for key, value in own.items())


def _entry_for_native(entry: Entry, depots: Collection[str]) -> Entry:
    native = {key: value for key, value in entry.items() if key != "at" and value != math.inf}
    if (at := entry.get("at", "all")) != "all":
        native |= {"own_depot": True} if at == "own_depot" else {"at": sorted(depots if at == "depots" else at)}
    if "between" in entry:
        native["between"] = list(map(time_of_day, entry["between"]))
    if "when" in entry:
        native["when"] = {of: [None if math.isinf(end) else end for end in ends] for of, ends in entry["when"].items()}
    return native


def tables_for_native(rules: Mapping[str, Any], tables: Collection[str], depots: Collection[str]) -> dict[str, Any]:
    """Empty tables are left out, so that an agreement without them keeps its checkpoints."""
    return {table: [_entry_for_native(entry, depots) for entry in rules[table]] for table in tables if rules.get(table)}


def rules_for_native(rules: Mapping[str, Any], stations: Collection[str], depots: Collection[str]) -> dict[str, Any]:
    """Split one group's rules, or the general ones, as the core takes them."""
    where = rules["break_stations"]
    base = {key: rules[key] for key in _REQUIRED}
    base["break_stations"] = sorted({"all": stations, "depots": depots}.get(where, where))
    extras = {key: rules[key] for key in _EXTRAS if key in rules}
    if "night" in extras:
        extras["night"] = list(map(time_of_day, extras["night"]))
    return {"rules": base, "extras": extras | tables_for_native(rules, _OWN_TABLES, depots)}
