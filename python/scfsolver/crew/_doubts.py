"""Input that is valid, and probably not what the planner meant."""

import collections
import difflib
import itertools
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Sequence

from scfsolver._errors import suggestion
from scfsolver.crew._faults import MOST_LISTED, Faults
from scfsolver.crew._names import first_rows
from scfsolver.crew._records import Task
from scfsolver.crew._table import Row
from scfsolver.crew._times import DAY, clock

_MOST_SEARCHED = 100  # each search goes through all names
_NIGHT_GAP = 120
_RESPELT_NUMBER = re.compile(r"\d{1,15}(\.0+)?|\d\.\d+[eE]\+\d\d", re.ASCII)


def _letters(name: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", name.casefold())))


def nearest_slip(name: str, known: Iterable[str]) -> str | None:
    """Return the name that this one mistypes. Numbered and lettered names, such as R1 and R11, differ on purpose."""
    word, numbers = _letters(name), re.findall(r"\d+|\b\w$", name.casefold())
    others = {_letters(other): other for other in sorted(known) if other != name}
    if word and word in others:
        return others[word]
    for near in difflib.get_close_matches(word, others, cutoff=0.75) if 3 < len(word) < 100 else ():
        mine, theirs = collections.Counter(word), collections.Counter(near)
        changed = max((mine - theirs).total(), (theirs - mine).total())
        if changed <= 1 + len(word) // 12 and re.findall(r"\d+|\b\w$", others[near].casefold()) == numbers:
            return others[near]
    return None


def _stations(tasks: Sequence[Row], travel: Sequence[Row]) -> Iterator[str]:
    first = first_rows(tasks, "from", "to")
    uses = collections.Counter(row.cells[column] for row in tasks for column in ("from", "to"))
    left, reached = (first_rows([*tasks, *travel], column) for column in ("from", "to"))
    dead_ends = [name for name in first if name not in left or name not in reached][:_MOST_SEARCHED]
    usual: dict[str, str] = {}
    for name in sorted(first, key=lambda name: -uses[name]):
        if (twin := usual.setdefault(_letters(name) or name, name)) != name:
            yield f"{first[name].place}: {name!r} is read as a station of its own; did you mean {twin!r}?"
        elif name in dead_ends and (near := nearest_slip(name, (s for s in first if uses[s] >= uses[name]))):
            way = "leaves" if name in reached else "reaches"
            yield f"{first[name].place}: no task {way} the station {name!r}; did you mean {near!r}?"


def _vehicles(tasks: Sequence[Row]) -> Iterator[str]:
    usual: dict[object, str] = {}
    for name, row in first_rows(tasks, "vehicle").items():
        # A spreadsheet may turn 0101 into 101, 101.0 or 1.01E+02. But 7.1 and 7.10 differ on purpose.
        bare = "".join(unicodedata.normalize("NFKC", name).casefold().split())
        key = float(bare) if _RESPELT_NUMBER.fullmatch(bare) else bare
        if (twin := usual.setdefault(key, name)) != name:
            yield f"{row.place}: {name!r} and {twin!r} are read as two vehicles"


def _travel(travel: Sequence[Row], stations: Collection[str], depots: Collection[str]) -> Iterator[str]:
    strangers = [(name, row) for name, row in first_rows(travel, "from", "to").items() if name not in stations]
    for name, row in strangers[:_MOST_SEARCHED]:
        if name not in depots:
            yield f"{row.place}: unknown station {name!r}, so this travel is never used{suggestion(name, stations)}"


def _skills(tasks: Sequence[Row], groups: Sequence[Row], faults: Faults) -> Iterator[str]:
    """Several skills in one name are a fault: x/y may mean either or both."""
    needed, held = first_rows(tasks, "skill"), first_rows(groups, "skills")
    for own, other, words in ((needed, held, "no group has"), (held, needed, "no task needs")):
        for skill in faults.until_many([skill for skill in own if skill not in other][:_MOST_SEARCHED]):
            said = f"{own[skill].place}: {words} the skill {skill!r}; did you mean"
            listed = re.split(r"\s*[,;]\s*", skill)
            parts = listed if len(listed) > 1 else re.split(r"\s*[/+&]\s*|\s+", skill)
            if len(parts) > 1 and all(part in other for part in parts):
                faults.add(f"{said} {'|'.join(parts)!r}?")
            elif len(listed) > 1 and any(part in other for part in listed):
                yield f"{said} {'|'.join(listed)!r}?"
            elif near := nearest_slip(skill, other):
                yield f"{said} {near!r}?"


def note_slips(tasks: Sequence[Row], groups: Sequence[Row], travel: Sequence[Row], faults: Faults) -> None:
    """Name the stations, vehicles and skills that look mistyped."""
    if tasks and groups:
        unused = _travel(travel, first_rows(tasks, "from", "to"), first_rows(groups, "depot"))
        for doubts in (_stations(tasks, travel), _vehicles(tasks), _skills(tasks, groups, faults), unused):
            found = list(doubts)
            if len(found) > MOST_LISTED:
                found[MOST_LISTED - 1] += f" ({len(found) - MOST_LISTED:,} more like it are not listed)"
            for doubt in found[:MOST_LISTED]:
                faults.doubt(doubt)


def _runs_past_midnight(before: Task, task: Task) -> bool:
    return before.destination == task.origin and 0 <= task.departure + DAY - before.arrival <= _NIGHT_GAP


def note_wrapped_midnight(tasks: Sequence[Task], rows: Sequence[Row], faults: Faults) -> None:
    """Notice a vehicle that is listed as running on from 23:50 to 00:10.

    That is a fault if its rows are otherwise in running order. In a shuffled table it may be chance.
    """
    runs = collections.defaultdict[str, list[tuple[Task, Row]]](list)
    for task, row in zip(tasks, rows, strict=True):
        if task.vehicle:
            runs[task.vehicle].append((task, row))
    steps = [(before, task, row) for run in runs.values() for (before, _), (task, row) in itertools.pairwise(run)]
    back = [(before, task, row) for before, task, row in steps if task.departure < before.departure]
    wraps = [(before, task, row) for before, task, row in back if _runs_past_midnight(before, task)]
    shuffled = {task.vehicle for before, task, _ in back if task.departure + DAY / 2 > before.departure}
    for before, task, row in wraps[:MOST_LISTED]:
        said = f"{row.place}: task {task.name} at {clock(task.departure)}"
        advice = f"if it follows task {before.name}, write {clock(task.departure + DAY)}"
        if task.vehicle not in shuffled:
            faults.add(f"{said} is listed after its vehicle's evening; {advice}, and if it is early, list it first")
        elif all(other.arrival < DAY for other in tasks):
            faults.doubt(f"{said} is read as early on the service day; {advice}")
