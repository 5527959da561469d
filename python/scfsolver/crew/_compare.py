"""What differs between two plans."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from scfsolver import _html
from scfsolver._claims import agree
from scfsolver._errors import InputError
from scfsolver._outcome import RESULT_FORMAT
from scfsolver.crew._check import check_rules, retimed
from scfsolver.crew._costs import Effect, pay_by_item
from scfsolver.crew._entries import TABLES
from scfsolver.crew._figures import amount, counted, duration, some
from scfsolver.crew._judge import figured, left_out
from scfsolver.crew._load import AnyPlan, load
from scfsolver.crew._problem import Problem
from scfsolver.crew._rules import statements
from scfsolver.crew._rules_sheet import as_cell
from scfsolver.crew._sheet import COST, PAID
from scfsolver.crew._stored import StoredPlan, StoredShift, Totals, alphabetical, grouped, totals

_SIDES = ("before", "after")
_MOST_LINES = 40  # of a list in the text; to_dict has them all
_SUMS: dict[str, Callable[[float], str]] = {"shifts": amount, "paid": duration, "cost": amount}
_HEADER = ("depot", *(part for name in _SUMS for part in (f"{name} before", "after", "change")))
_OF_EFFECTS = ("limit", "binds", "price")
_DIFFERENT = "rule that differs"

_Item = TypeVar("_Item")
_Pair = tuple[_Item | None, _Item | None]


def _figures(old: float | None, new: float | None, written: Callable[[float], str]) -> list[str]:
    change = "?" if old is None or new is None else "+" * (round(new - old, 2) > 0) + written(new - old)
    return [*("?" if value is None else written(value) for value in (old, new)), change]


def _aligned(rows: Sequence[Sequence[str]], align: Callable[[str, int], str]) -> list[str]:
    first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
    return ["  ".join([row[0].ljust(first), *map(align, row[1:], widths)]).rstrip() for row in rows]


def _first(lines: Sequence[str]) -> list[str]:
    more = len(lines) - _MOST_LINES
    return [*lines[:_MOST_LINES], *[f"and {more:,} more, which the JSON lists"] * (more > 0)]


def _paired(old: Iterable[tuple[str, _Item]], new: Iterable[tuple[str, _Item]]) -> Iterator[tuple[str, _Pair[_Item]]]:
    """Pair the items that have one title, in their order."""
    found = defaultdict[str, tuple[list[_Item], list[_Item]]](lambda: ([], []))
    for side, items in enumerate((old, new)):
        for title, item in items:
            found[title][side].append(item)
    return ((title, pair) for title, sides in found.items() for pair in itertools.zip_longest(*sides))


@dataclass(frozen=True)
class Change:
    """A shift by its id in each plan, or None where it is absent, with the driven tasks that it gains and loses."""

    before: str | None
    after: str | None
    groups: tuple[str | None, str | None]
    gained: tuple[str, ...]
    lost: tuple[str, ...]

    def __str__(self) -> str:
        old, new = self.groups
        if self.before is None or self.after is None:
            kind = "added" if self.before is None else "removed"
            return f"{kind:<8} {self.before or self.after} ({old or new}): {some(self.gained + self.lost) or 'rides'}"
        name = self.before if self.before == self.after else f"{self.before}, now {self.after}"
        parts = [f"moves to group {new}"] * (old != new)
        parts += [f"{verb} {some(tasks)}" for verb, tasks in (("gains", self.gained), ("loses", self.lost)) if tasks]
        return f"changed  {name} ({old}): {'; '.join(parts) or 'other rides'}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Two plans side by side. `notes` say why their figures may not be comparable."""

    notes: tuple[str, ...]
    total: tuple[Totals, Totals]
    depots: dict[str, tuple[Totals, Totals]]
    unchanged: int
    changes: tuple[Change, ...]
    pay: dict[str, _Pair[float]]
    rules: tuple[tuple[str, _Pair[str]], ...]
    effects: tuple[_Pair[Effect], ...]
    affected: tuple[tuple[str, ...], tuple[str, ...]]

    def to_dict(self) -> dict[str, Any]:
        """Return what the command line writes as JSON."""

        def sides(pair: Iterable[Any]) -> dict[str, Any]:
            plain = (dict(vars(side)) if dataclasses.is_dataclass(side) else side for side in pair)
            return dict(zip(_SIDES, plain, strict=True))

        return {
            "format_version": RESULT_FORMAT,
            "notes": list(self.notes),
            "total": sides(self.total),
            "depots": {depot: sides(pair) for depot, pair in self.depots.items()},
            "pay": {item: sides(pair) for item, pair in self.pay.items()},
            "rules": [{"rule": rule, **sides(pair)} for rule, pair in self.rules],
            "effects": list(map(sides, self.effects)),
            "affected": sides(map(list, self.affected)),
            "unchanged": self.unchanged,
            "changes": [
                {key: list(value) if isinstance(value, tuple) else value for key, value in vars(change).items()}
                for change in self.changes
            ],
        }

    def _tables(self) -> Iterator[list[Sequence[str]]]:
        """Yield each table that has something to tell, with its header."""
        depots: list[Sequence[str]] = [_HEADER]
        for depot, (old, new) in [*self.depots.items(), ("total", self.total)]:
            parts = (_figures(getattr(old, name), getattr(new, name), written) for name, written in _SUMS.items())
            depots.append([depot or "(unknown)", *itertools.chain(*parts)])
        yield depots
        if self.pay.keys() - {"shift", "time"}:
            yield [["pay", *_SIDES, "change"], *([item, *_figures(*pair, amount)] for item, pair in self.pay.items())]
        if self.rules:
            yield [[_DIFFERENT, *_SIDES], *([rule, *(text or "none" for text in pair)] for rule, pair in self.rules)]
        binding: list[Sequence[str]] = []
        for pair in self.effects:
            if pressing := [effect for effect in pair if effect and effect._presses]:
                words = [effect._in_words() if effect else {} for effect in pair]
                binding.append([pressing[0]._title, *(side.get(name, "") for name in _OF_EFFECTS for side in words)])
        if binding:
            yield [
                ["rule that binds", *(part for name in _OF_EFFECTS for part in (f"{name} before", "after"))],
                *binding,
            ]

    def _lists(self) -> Iterator[list[str]]:
        """Yield each list of shifts, with its heading."""
        for side, lines in zip(_SIDES, self.affected, strict=True):
            if lines:
                yield [f"shifts of {side} that the timetable or the rules affect:", *_first(lines)]
        kinds = Counter((change.before is None, change.after is None) for change in self.changes)
        counts = f"{kinds[False, False]:,} changed, {kinds[False, True]:,} removed, {kinds[True, False]:,} added"
        yield [f"shifts: {self.unchanged:,} unchanged, {counts}", *_first(list(map(str, self.changes)))]

    def __str__(self) -> str:
        tables = (_aligned(rows, str.ljust if rows[0][0] == _DIFFERENT else str.rjust) for rows in self._tables())
        return "\n\n".join("\n".join(lines) for lines in (self.notes, *tables, *self._lists()) if lines)

    def __repr__(self) -> str:
        return f"<crew.Comparison: {self.unchanged:,} shifts unchanged, {len(self.changes):,} changes>"

    def _repr_html_(self) -> str:
        tables: list[Sequence[Sequence[str]]] = [
            *self._tables(),
            *([[line] for line in lines] for lines in self._lists()),
        ]
        notes = _html.facts(("note", note) for note in self.notes)
        return notes + "".join(_html.table(header, rows) for header, *rows in tables)


def _rules_in_words(problem: Problem) -> Iterator[tuple[str, str]]:
    for owner, key, value in statements(problem.rules):
        whose = "".join(f" for {name}" for name in owner.values())
        if value and (key in TABLES or key == "break_totals"):
            for entry in value:
                named = "name" if "name" in entry else "of"
                words = (f"{own} {_plainly(as_cell(own, part))}" for own, part in entry.items() if own != named)
                yield f"{key} {entry.get(named, '')}".rstrip() + whose, ", ".join(words)
        else:
            yield key + whose, _plainly(as_cell(key, value))


def _plainly(cell: str | float) -> str:
    return cell if isinstance(cell, str) else f"{cell:.12g}"


def _different_rules(before: Problem | None, after: Problem | None) -> tuple[tuple[str, _Pair[str]], ...]:
    if before is None or after is None:
        return ()
    old, new = Counter(_rules_in_words(before)), Counter(_rules_in_words(after))
    return tuple(_paired((old - new).elements(), (new - old).elements()))


def _pay(*plans: StoredPlan) -> dict[str, _Pair[float]]:
    sums = [pay_by_item(plan.shifts) for plan in plans]

    def cost(side: int, item: str) -> float | None:
        if any(not shift.pay and shift.cost != 0 for shift in plans[side].shifts):
            return None
        return sums[side][item].cost if item in sums[side] else 0.0

    return {item: (cost(0, item), cost(1, item)) for item in sums[0] | sums[1]}


def _change(old: StoredShift | None, new: StoredShift | None) -> Change:
    def only(one: StoredShift | None, other: StoredShift | None) -> tuple[str, ...]:
        tasks = (one.driven if one else frozenset()) - (other.driven if other else frozenset())
        return tuple(task for task in one.tasks if task in tasks) if one else ()

    groups = (old.group if old else None, new.group if new else None)
    return Change(old.id if old else None, new.id if new else None, groups, only(new, old), only(old, new))


def _without(shifts: Sequence[StoredShift], others: Sequence[StoredShift]) -> list[StoredShift]:
    unmatched, rest = Counter(shift.content for shift in others), []
    for shift in shifts:
        unmatched[shift.content] -= 1
        if unmatched[shift.content] < 0:
            rest.append(shift)
    return rest


def _changes(old: Sequence[StoredShift], new: Sequence[StoredShift]) -> tuple[Change, ...]:
    """Pair the shifts that share the most driven tasks, since a changed shift gets a new name."""
    drivers: dict[str, list[int]] = {}
    for j, shift in enumerate(new):
        for task in shift.driven:
            drivers.setdefault(task, []).append(j)
    shared = Counter((i, j) for i, shift in enumerate(old) for task in shift.driven for j in drivers.get(task, ()))
    partners: dict[int, StoredShift] = {}
    free = dict(enumerate(new))
    for i, j in sorted(shared, key=lambda pair: (-shared[pair], old[pair[0]].id != new[pair[1]].id, pair)):
        if i not in partners and j in free:
            partners[i] = free.pop(j)
    return (
        *(_change(shift, partners.get(i)) for i, shift in enumerate(old)),
        *(_change(None, s) for s in free.values()),
    )


def _stale(stated: Totals, actual: Totals) -> str:
    pairs = {"a cost": (stated.cost, actual.cost, amount), "paid hours": (stated.paid, actual.paid, duration)}
    return " and ".join(
        f"{name} of {written(old)}"
        for name, (old, new, written) in pairs.items()
        if old is not None and new is not None and not agree(old, new)
    )


def _side(side: str, given: AnyPlan, problem: Problem | None) -> tuple[StoredPlan, list[str], tuple[str, ...]]:
    """Return a plan with the best figures that can be had, what to say of them, and the shifts that are affected."""
    plan, notes, affected = load(given, problem), [], []
    if not plan.found:
        raise InputError(f"{plan.place}: there is no plan here to compare")
    objective, missing = plan.figure("objective"), len(plan.uncovered)
    if problem is not None:
        verdict, stated = check_rules(problem, plan, None), totals(plan.shifts)
        affected = [*retimed(problem, plan), *(fault for fault in verdict.violations if fault.startswith("shift "))]
        plan, objective, missing = figured(problem, plan), verdict.objective, left_out(problem, plan)
        if not verdict:
            notes.append(f"ILLEGAL: {side} has {counted(len(verdict.violations), 'fault')}: {verdict.violations[0]}")
            objective = objective if problem.rules.get("uncovered_cost") is not None else None
        if plan.document is not None and (stale := _stale(stated, totals(plan.shifts))):
            notes.append(f"RECOMPUTED: {side} states {stale}, and the table has what these rules give")
    elif plan.document is None:
        notes.append(
            f"NOT RECOMPUTED: the figures of {side} are as written in the columns depot, {PAID} and {COST} of "
            f"{plan.place}, which edits make stale, and it may be incomplete; give the problem (--folder) to know"
        )
    if missing:
        notes.append(f"INCOMPLETE: {side} leaves {counted(missing, 'task')} uncovered; its figures are for the rest")
    if plan.relaxed:
        notes.append(f"RELAXED: {side} has fractions of shifts")
    cost = totals(plan.shifts).cost
    if missing and objective is not None and cost is not None and objective - cost > 0.005:
        notes.append(f"UNCOVERED COST: {side} is also charged {amount(objective - cost)}, which the table leaves out")
    notes += [f"WARNING: {doubt}" for doubt in (*plan.doubts, *(problem.warnings if problem else ()))]
    return plan, notes, tuple(affected)


def compare(before: AnyPlan, after: AnyPlan, *, problem: Problem | tuple[Problem, Problem] | None = None) -> Comparison:
    """Compare cost, shifts and paid time by depot, pay by item, the rules and what they cost, and the shifts.

    A plan is a Plan, its JSON, or the path of that, of a sheet, of a run_events.txt, or of an output folder.
    `problem`, or a pair with one for each plan, checks both plans and recomputes their figures.
    """
    problems = problem if isinstance(problem, tuple | list) else (problem, problem)
    if len(problems) != 2 or not all(isinstance(each, Problem | None) for each in problems):
        raise InputError("problem must be a crew Problem, or a pair with one for each plan")
    (old, notes, hit), (new, more, also) = map(_side, _SIDES, (before, after), problems)
    notes = sorted(dict.fromkeys(notes + more), key=lambda note: not note.startswith("INCOMPLETE"))
    for side, tasks in zip(_SIDES, (old.driven - new.driven, new.driven - old.driven), strict=True):
        if tasks:
            notes.append(f"OTHER TASKS: only {side} drives {some(sorted(tasks))}")
    was, now = grouped(old.shifts, "depot"), grouped(new.shifts, "depot")
    depots = sorted(was | now, key=alphabetical)
    gone = _without(old.shifts, new.shifts)
    titled = ([(f"{effect._title} {effect.bound}", effect) for effect in plan.rules] for plan in (old, new))
    return Comparison(
        notes=tuple(notes),
        total=(totals(old.shifts), totals(new.shifts)),
        depots={depot: (totals(was.get(depot, ())), totals(now.get(depot, ()))) for depot in depots},
        unchanged=len(old.shifts) - len(gone),
        changes=_changes(gone, _without(new.shifts, old.shifts)),
        pay=_pay(old, new),
        rules=_different_rules(*problems),
        effects=tuple(pair for _, pair in _paired(*titled)),
        affected=(hit, also),
    )
