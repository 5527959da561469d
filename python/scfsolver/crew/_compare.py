"""What differs between two plans."""

import dataclasses
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from scfsolver import _html
from scfsolver._claims import agree
from scfsolver._errors import InputError
from scfsolver._outcome import RESULT_FORMAT
from scfsolver.crew._check import check_rules
from scfsolver.crew._figures import amount, counted, duration
from scfsolver.crew._judge import figured, left_out
from scfsolver.crew._load import AnyPlan, load
from scfsolver.crew._problem import Problem
from scfsolver.crew._sheet import COST, PAID
from scfsolver.crew._stored import StoredPlan, StoredShift, Totals, alphabetical, grouped, totals

_SIDES = ("before", "after")
_MOST_CHANGES, _MOST_NAMES = 40, 6  # in the text; to_dict has them all
_HEADER = ("depot", *(part for name in ("shifts", "paid", "cost") for part in (f"{name} before", "after", "change")))


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)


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
            return f"{kind:<8} {self.before or self.after} ({old or new}): {_some(self.gained + self.lost) or 'rides'}"
        name = self.before if self.before == self.after else f"{self.before}, now {self.after}"
        parts = [f"moves to group {new}"] * (old != new)
        parts += [f"{verb} {_some(tasks)}" for verb, tasks in (("gains", self.gained), ("loses", self.lost)) if tasks]
        return f"changed  {name} ({old}): {'; '.join(parts) or 'other rides'}"


@dataclass(frozen=True, kw_only=True, repr=False)
class Comparison:
    """Two plans side by side. `notes` say why their figures may not be comparable."""

    notes: tuple[str, ...]
    total: tuple[Totals, Totals]
    depots: dict[str, tuple[Totals, Totals]]
    unchanged: int
    changes: tuple[Change, ...]

    def to_dict(self) -> dict[str, Any]:
        """Return what the command line writes as JSON."""

        def sides(pair: tuple[Totals, Totals]) -> dict[str, Any]:
            return dict(zip(_SIDES, map(dataclasses.asdict, pair), strict=True))

        return {
            "format_version": RESULT_FORMAT,
            "notes": list(self.notes),
            "total": sides(self.total),
            "depots": {depot: sides(pair) for depot, pair in self.depots.items()},
            "unchanged": self.unchanged,
            "changes": [
                {key: list(value) if isinstance(value, tuple) else value for key, value in vars(change).items()}
                for change in self.changes
            ],
        }

    def _rows(self) -> Iterator[list[str]]:
        for depot, pair in [*self.depots.items(), ("total", self.total)]:
            row = [depot or "(unknown)"]
            for name, written in (("shifts", amount), ("paid", duration), ("cost", amount)):
                old, new = (getattr(side, name) for side in pair)
                row += ["?" if value is None else written(value) for value in (old, new)]
                row.append("?" if None in (old, new) else "+" * (round(new - old, 2) > 0) + written(new - old))
            yield row

    def _changes_in_words(self) -> list[str]:
        kinds = Counter((change.before is None, change.after is None) for change in self.changes)
        counts = f"{kinds[False, False]:,} changed, {kinds[False, True]:,} removed, {kinds[True, False]:,} added"
        more = len(self.changes) - _MOST_CHANGES
        lines = [f"shifts: {self.unchanged:,} unchanged, {counts}", *map(str, self.changes[:_MOST_CHANGES])]
        return lines + [f"and {more:,} more, which the JSON lists"] * (more > 0)

    def __str__(self) -> str:
        rows = [_HEADER, *self._rows()]
        first, *widths = (max(map(len, column)) for column in zip(*rows, strict=True))
        table = ["  ".join([row[0].ljust(first), *map(str.rjust, row[1:], widths)]) for row in rows]
        return "\n\n".join("\n".join(lines) for lines in (self.notes, table, self._changes_in_words()) if lines)

    def __repr__(self) -> str:
        return f"<crew.Comparison: {self.unchanged:,} shifts unchanged, {len(self.changes):,} changes>"

    def _repr_html_(self) -> str:
        summary, *lines = self._changes_in_words()
        notes = _html.facts(("note", note) for note in self.notes)
        return notes + _html.table(_HEADER, self._rows()) + _html.table([summary], ([line] for line in lines))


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
    """Pair the shifts that share the most driven tasks, since every run numbers its shifts afresh."""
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


def _side(side: str, given: AnyPlan, problem: Problem | None) -> tuple[StoredPlan, list[str]]:
    """Return a plan with the best figures that can be had, and what to say of them."""
    plan, notes = load(given, problem), []
    if not plan.found:
        raise InputError(f"{plan.place}: there is no plan here to compare")
    objective, missing = plan.figure("objective"), len(plan.uncovered)
    if problem is not None:
        verdict, stated = check_rules(problem, plan, None), totals(plan.shifts)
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
    return plan, notes + [f"WARNING: {doubt}" for doubt in (*plan.doubts, *(problem.warnings if problem else ()))]


def compare(before: AnyPlan, after: AnyPlan, *, problem: Problem | tuple[Problem, Problem] | None = None) -> Comparison:
    """Compare cost, shifts and paid time by depot, and tell which shifts changed.

    A plan is a Plan, its JSON, or the path of that, of a shifts.csv or shifts.xlsx, or of an output folder.
    `problem`, or a pair with one for each plan, checks both plans and recomputes their figures.
    """
    problems = problem if isinstance(problem, tuple | list) else (problem, problem)
    if len(problems) != 2 or not all(isinstance(each, Problem | None) for each in problems):
        raise InputError("problem must be a crew Problem, or a pair with one for each plan")
    (old, notes), (new, more) = map(_side, _SIDES, (before, after), problems)
    notes = sorted(dict.fromkeys(notes + more), key=lambda note: not note.startswith("INCOMPLETE"))
    for side, tasks in zip(_SIDES, (old.driven - new.driven, new.driven - old.driven), strict=True):
        if tasks:
            notes.append(f"OTHER TASKS: only {side} drives {_some(sorted(tasks))}")
    was, now = grouped(old.shifts, "depot"), grouped(new.shifts, "depot")
    depots = sorted(was | now, key=alphabetical)
    gone = _without(old.shifts, new.shifts)
    return Comparison(
        notes=tuple(notes),
        total=(totals(old.shifts), totals(new.shifts)),
        depots={depot: (totals(was.get(depot, ())), totals(now.get(depot, ()))) for depot in depots},
        unchanged=len(old.shifts) - len(gone),
        changes=_changes(gone, _without(new.shifts, old.shifts)),
    )
