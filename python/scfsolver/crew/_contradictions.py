"""Rules that exclude each other, or can never apply. All that is said here holds for every possible shift."""

import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from scfsolver.crew._entries import Entry, Range, is_count, needs_rest
from scfsolver.crew._faults import Faults
from scfsolver.crew._records import Group, Task
from scfsolver.crew._rules import Keys, Place
from scfsolver.crew._times import clock

_KEYS = {"max_spread": "spread", "max_work": "work", "max_driving": "driving"}
_PERCENTAGE = 5  # a rate from here up, for each minute, was hardly meant as a factor
_Remarks = Iterator[tuple[Keys, str]]


class _Bound(NamedTuple):
    """The least or the most that a measure can be, and the rules that make it so."""

    value: float
    causes: tuple[Keys, ...] = ()


def _wholes(measure: str) -> Sequence[str]:
    """Name the measures that this one never exceeds, whatever the rules."""
    what, _, kind = measure.partition(".")
    if what in ("count", "minutes") and kind != "any":
        return [f"{what}.any", *_wholes(f"{what}.any")]
    if what in ("work", "minutes", "before", "after"):
        return ["spread"]
    return {"driving": ["work", "spread"], "start": ["end"]}.get(what, [])


def _shown(measure: str, value: float) -> str:
    return clock(value) if measure in ("start", "end") else f"{value:g}"


class _Agreement:
    """What one group's rules allow a shift. `day` is from the first departure to the last arrival."""

    def __init__(
        self, rules: Mapping[str, Any], group: Group, places: Mapping[str, Collection[str]], day: Range, place: Place
    ) -> None:
        self._own = rules.get("group", {}).get(group.name, {})
        self._rules, self._group, self._day, self._place = {**rules, **self._own}, group, day, place
        self._rests = dict(self._possible_rests({**places, "own_depot": [group.depot]}))
        self.lows, self._highs = defaultdict[str, list[_Bound]](list), defaultdict[str, list[_Bound]](list)
        for key, measure in _KEYS.items():
            self._highs[measure].append(_Bound(self._rules.get(key, math.inf), (self._keys(key),)))
        for measure in ("before.any", "after.any"):
            self._highs[measure].append(_Bound(self._rules["max_stretch"], (self._keys("max_stretch"),)))
        self.lows["spread"].append(_Bound(self._rules.get("min_spread", 0), (self._keys("min_spread"),)))
        for keys, limit in self._entries("limit"):
            if not limit.get("when") and "per" not in limit:
                self._highs[limit["of"]].append(_Bound(limit.get("max", math.inf), (keys,)))
                self.lows[limit["of"]].append(_Bound(limit.get("min", 0), (keys,)))

    def _keys(self, key: str) -> Keys:
        return ("group", self._group.name, key) if key in self._own else (key,)

    def _entries(self, table: str) -> list[tuple[Keys, Entry]]:
        return [((*self._keys(table), number), entry) for number, entry in enumerate(self._rules.get(table, ()))]

    def named(self, *causes: Keys) -> str:
        def title(keys: Keys) -> str:
            line = self._place(keys).rpartition(", ")[2]
            name = keys[-1] if isinstance(keys[-1], str) else f"{keys[-2]} {keys[-1] + 1}"
            return f"{name} ({line})" if line.startswith(("line ", "row ")) else name

        return " and ".join(map(title, dict.fromkeys(causes)))

    def _possible_rests(
        self, places: Mapping[str, Collection[str]]
    ) -> Iterator[tuple[Keys, tuple[str, Range, _Bound]]]:
        """Yield each kind of rest with its name, its lengths, and the longest that no earlier kind takes from it."""
        plain = {"name": "break", "min": self._rules["min_break"], "at": self._rules["break_stations"]}
        earlier: list[tuple[Keys, Range, set[str]]] = []
        for keys, kind in [*self._entries("pause"), (self._keys("min_break"), plain)]:
            low, high = lengths = kind["min"], min(kind.get("max", math.inf), self._rules["max_wait"])
            at = set(places.get(kind.get("at", "all"), kind.get("at", ())))
            rivals = [(own, ends, stations) for own, ends, stations in earlier if stations & at]
            taken = {tuple(ends for _, ends, stations in rivals if station in stations) for station in at}
            free = [
                length
                for ranges, length in itertools.product(taken, [high, *(ends[0] - 1 for _, ends, _ in rivals)])
                if low <= length <= high and not any(first <= length <= last for first, last in ranges)
            ]
            causes = [keys] if high < self._rules["max_wait"] or not at else [self._keys("max_wait")]
            if at and low <= high and high not in free:
                causes = [own for own, _, _ in rivals]
            yield keys, (kind["name"], lengths, _Bound(max(free, default=-1), tuple(causes)))
            earlier.append((keys, lengths, at))

    def _longest(self, kind: str) -> _Bound:
        """The longest rest of a kind, which is negative if there can be none."""
        own = (longest for name, _, longest in self._rests.values() if kind in (name, "any"))
        return max(own, key=lambda bound: bound.value, default=_Bound(-1, (self._keys("pause"),)))

    def most(self, measure: str) -> _Bound:
        what, _, kind = measure.partition(".")
        bounds = [bound for whole in (measure, *_wholes(measure)) for bound in self._highs.get(whole, ())]
        if kind and self._longest(kind).value < 0:
            bounds.append(_Bound(0, self._longest(kind).causes))
        elif what == "minutes" or measure == "work":
            if (count := self.most(f"count.{kind or 'any'}")).value < math.inf:
                stretch = _Bound(self._rules["max_stretch"], (self._keys("max_stretch"),))
                each = self._longest(kind) if kind else stretch
                if kind or not any(pause.get("work") for _, pause in self._entries("pause")):
                    bounds.append(_Bound((count.value + (not kind)) * each.value, count.causes + each.causes))
        elif measure == "end":
            start, spread = (min(self._highs.get(m) or [_Bound(math.inf)], key=_value) for m in ("start", "spread"))
            bounds.append(_Bound(start.value + spread.value, start.causes + spread.causes))
        return min(bounds, key=_value, default=_Bound(math.inf))

    def least(self, measure: str) -> _Bound:
        parts = (part for part in self.lows if part == measure or (measure in _wholes(part) and not needs_rest(part)))
        bounds = [bound for part in parts for bound in self.lows[part] if bound.value]
        return max(bounds, key=_value, default=_Bound(-math.inf if measure == "start" else 0))

    def _allows(self, measure: str, bound: _Bound, side: str = "at most") -> str:
        return f"{measure} is {side} {_shown(measure, bound.value)} by {self.named(*bound.causes)}"

    def _excluded(self, measure: str, low: float, high: float) -> str | None:
        """Say why no shift has a measure in this range."""
        count = f"count.{measure.partition('.')[2]}"
        if needs_rest(measure) and self.most(count).value == 0:
            return self._allows(count, self.most(count))
        if low > self.most(measure).value:
            return self._allows(measure, self.most(measure))
        if high < self.least(measure).value:
            return self._allows(measure, self.least(measure), "at least")
        return None

    def never(self, when: Mapping[str, Range]) -> str | None:
        """Say why no shift matches."""
        for measure, (low, high) in when.items():
            if cause := self._excluded(measure, low, high):
                return cause
            if whole := next((whole for whole in _wholes(measure) if low > when.get(whole, (0, math.inf))[1]), None):
                return f"{measure} cannot exceed {whole}"
            (first, last), reach = self._day, self._rules["max_spread"]
            earliest, latest = {"start": (first - reach, last), "end": (first, last + reach)}.get(measure, (low, high))
            if high < earliest or low > latest:
                return f"the tasks run from {clock(first)} to {clock(last)}"
        return None

    def always(self, when: Mapping[str, Range]) -> tuple[Keys, ...] | None:
        """Return the rules by which every shift matches."""
        causes: tuple[Keys, ...] = ()
        for measure, (low, high) in when.items():
            least, most = self.least(measure), self.most(measure)
            if needs_rest(measure) or least.value < low or most.value > high:
                return None
            causes += least.causes * (low > 0) + most.causes * (high < math.inf)
        return causes

    def clashes(self) -> _Remarks:
        """Yield the rules that leave no shift."""
        for measure in (measure for measure in self.lows if not needs_rest(measure)):
            for low in self.lows[measure]:
                if low.value > (most := self.most(measure)).value:
                    needs = f"{self.named(*low.causes)} needs {measure} of at least {_shown(measure, low.value)}"
                    yield low.causes[0], f"{needs}, and {self._allows(measure, most)}"
        depot = {**self._rules, **self._rules.get("station", {}).get(self._group.depot, {})}
        signing = depot["sign_on"] + depot["sign_off"]
        for keys, limit in self._entries("limit"):
            is_plain = limit["of"] in ("spread", "work") and not limit.keys() & {"when", "per"}
            if is_plain and limit.get("max", signing) < signing:
                allows = f"{self.named(keys)} allows {limit['max']} minutes of {limit['of']}"
                yield keys, f"{allows}, and sign_on and sign_off take {signing}"

    def doubts(self) -> _Remarks:
        """Yield what is odd about each entry, or nothing in words."""
        for keys, pause in self._entries("pause"):
            _, (low, high), longest = self._rests[keys]
            cause = (
                f"its waits all belong to {self.named(*longest.causes)}" if pause.get("at", "all") else "at is empty"
            )
            if low > high:
                cause = f"it takes {low} minutes, and {self.named(*longest.causes)} allows {high}"
            yield keys, f"can never apply: {cause}" * (longest.value < 0)
        for table, doubt in (("limit", self._of_limit), ("clock", self._of_clock), ("pay", self._of_pay)):
            for keys, entry in self._entries(table):
                exempt = {entry["of"]: (-math.inf, math.inf)} if needs_rest(entry["of"]) else {}
                obstacle = self.never(exempt | entry.get("when", {}))
                yield keys, f"can never apply: {obstacle}" if obstacle else doubt(entry)

    def _never_binds(self, entry: Entry) -> str:
        if "min" not in entry and entry["max"] > (most := self.most(entry["of"])).value:
            return f"can never bind: {self._allows(entry['of'], most)}"
        return ""

    def _of_limit(self, limit: Entry) -> str:
        measure, low, high = limit["of"], limit.get("min", 0), limit.get("max", math.inf)
        if "per" in limit:
            if limit["per"] in _wholes(measure) and (above := next((x for x in (low, high) if 1 < x < math.inf), 0)):
                return f"has a factor of {above:g}, and {measure} cannot exceed {limit['per']}; is {above:g}% meant?"
            return ""
        if cause := self._excluded(measure, low, high):
            return f"forbids every shift that it applies to: {cause}"
        return self._never_binds(limit)

    def _of_clock(self, entry: Entry) -> str:
        longest = self._longest("any")
        possible = ((ends[0], keys) for keys, (_, ends, own) in self._rests.items() if own.value >= 0)
        shortest = min(possible, key=_value, default=None)
        for length in itertools.chain(*entry["reset"]):
            if length > longest.value:
                return f"can never be reset by {length} minutes: {self.named(*longest.causes)} allows no such rest"
            if shortest and 1 < length < shortest[0]:
                cause = f"a wait is a break or pause only from {shortest[0]} minutes, by {self.named(shortest[1])}"
                return f"counts rests of {length} minutes, and {cause}"
        return self._never_binds(entry)

    def _of_pay(self, pay: Entry) -> str:
        if pay.get("over", 0) >= (most := self.most(pay["of"])).value:
            return f"can never apply: {self._allows(pay['of'], most)}"
        if pay["rate"] >= _PERCENTAGE and not is_count(pay["of"]):
            return f"pays {pay['rate']:g} minutes for each minute; for {pay['rate']:g}% write {pay['rate'] / 100:g}"
        return ""


def _value(bound: tuple[float, Any]) -> float:
    return bound[0]


def _implies(when: Mapping[str, Range], other: Mapping[str, Range]) -> bool:
    return all(of in when and low <= when[of][0] and when[of][1] <= high for of, (low, high) in other.items())


def _excludes(when: Mapping[str, Range], other: Mapping[str, Range]) -> bool:
    return any(of in when and (when[of][1] < low or high < when[of][0]) for of, (low, high) in other.items())


def _clashing_shares(shares: Sequence[Entry], agreements: Sequence[_Agreement]) -> _Remarks:
    """What holds for each depot or group holds for all shifts too, so `per` makes no difference."""
    named = agreements[0].named
    for number, share in enumerate(shares):
        keys, least, most = ("share", number), share.get("min", 0), share.get("max", 1)
        needs = f"{named(keys)} needs {100 * least:g}% of the shifts"
        if least > 0 and all(causes := [own.never(share["when"]) for own in agreements]):
            yield keys, f"{needs} to match, and {causes[0]}"
        if most < 1 and None not in (grounds := [own.always(share["when"]) for own in agreements]):
            why = f" by {named(*grounds[0])}" if grounds[0] else ""
            yield keys, f"{named(keys)} allows {100 * most:g}% of the shifts, and all match{why}"
        for place, other in enumerate(shares):
            if least > other.get("max", 1) and _implies(share["when"], other["when"]):
                yield keys, f"{needs}, and {named(('share', place))} allows {100 * other['max']:g}% of that kind"
            if place < number and least + other.get("min", 0) > 1 + 1e-9 and _excludes(share["when"], other["when"]):
                yield keys, f"{needs}, and {named(('share', place))} needs {100 * other['min']:g}% of another kind"


def note_contradictions(
    rules: Mapping[str, Any],
    place: Place,
    tasks: Sequence[Task],
    groups: Sequence[Group],
    stations: Collection[str],
    faults: Faults,
) -> None:
    """It is a fault if no plan can exist, and a doubt if a group can have no shift or a rule has no effect."""
    places = {"all": stations, "depots": {group.depot for group in groups}}
    day = min(task.departure for task in tasks), max(task.arrival for task in tasks)
    agreements = [_Agreement(rules, group, places, day, place) for group in groups]
    clashes = [list(agreement.clashes()) for agreement in agreements]
    for group, own in zip(groups, clashes, strict=True):
        for keys, clash in own:
            if all(clashes):
                faults.add(f"{place(keys)}: no shift is possible: {clash}")
            elif group.min_shifts:
                faults.add(f"{place(keys)}: group {group.name!r} has min_shifts, and can have no shift: {clash}")
            else:
                faults.doubt(f"{place(keys)}: group {group.name!r} can have no shift: {clash}")
    if not (agreements := [agreement for agreement, own in zip(agreements, clashes, strict=True) if not own]):
        return
    for keys, clash in _clashing_shares(rules.get("share", ()), agreements):
        faults.add(f"{place(keys)}: no plan is possible: {clash}")
    doubts = defaultdict(list)
    for agreement in agreements:
        for keys, doubt in agreement.doubts():
            doubts[keys].append(doubt)
        for number, share in enumerate(rules.get("share", ())):
            cause = None if share.get("min") else agreement.never(share["when"])
            doubts["share", number].append(f"can never apply: {cause}" if cause else "")
    for keys, said in doubts.items():
        if all(said):  # a general rule may be meant for only some groups
            faults.doubt(f"{place(keys)}: {keys[-2]} {int(keys[-1]) + 1} {said[0]}")
