"""The shifts and tasks as the report's script reads them; see model.js. Each text is stored once, and then numbered."""

from collections.abc import Mapping, Sequence
from typing import Any

from scfsolver.crew._page.measures import Measure, Values
from scfsolver.crew._page.reliefs import Line, Note, Reliefs, empty_run
from scfsolver.crew._records import Task
from scfsolver.crew._stored import StoredPlan, StoredShift, alphabetical


def _tasks_of(plan: StoredPlan) -> dict[str, Task]:
    """Return what a plan tells of its tasks, for a report without the problem."""
    return {
        p.task: Task(
            name=p.task,
            vehicle="",
            origin=p.origin,
            departure=p.start,
            destination=p.destination,
            arrival=p.end,
            skills=(),
        )
        for shift in plan.shifts
        for p in shift.activities
        if p.task
    }


def _trimmed(values: list[Any]) -> list[Any]:
    while values and not values[-1]:
        values.pop()
    return values


def contents(
    plan: StoredPlan, tasks: Mapping[str, Task], measures: Sequence[Measure], values: Sequence[Values]
) -> dict[str, Any]:
    texts, tasks = {"": 0}, tasks or _tasks_of(plan)
    reliefs = Reliefs(plan, tasks)
    extras = list(dict.fromkeys(column for task in tasks.values() for column in task.extra))
    if all(task.extra.get("x_kind", "") in ("", "trip") or empty_run(task) for task in tasks.values()):
        extras = [column for column in extras if column != "x_kind"]  # the activity says it

    def text(value: str | None) -> int:
        return texts.setdefault(value or "", len(texts))

    def note(said: Note | None) -> list[int]:
        return list(map(text, (said.lead, said.rest, *said.shifts))) if said else []

    def part(line: Line) -> list[Any]:
        p, notes = line.part, _trimmed([note(line.before), note(line.after), note(line.beside)])
        return [p.start, p.end, *map(text, (p.kind, line.label, p.task or p.pause, p.origin, p.destination)), *notes]

    def shift(own: StoredShift, figures: Values) -> dict[str, Any]:
        return {
            "names": list(map(text, (own.id, own.depot, own.group))),
            "locked": own.locked,
            "flow": own.flow,
            "figures": [figures[measure.key] for measure in measures],
            "parts": list(map(part, reliefs.lines(own))),
            "pay": [[text(item.item), item.minutes, item.cost] for item in own.pay],
        }

    def task(own: Task) -> list[int]:
        names = own.name, own.origin, own.destination, own.vehicle, empty_run(own), "|".join(own.skills)
        more = [text(own.extra.get(column)) for column in extras]
        return [own.departure, own.arrival, own.drivers, *_trimmed([*map(text, names), *more])]

    def place(pair: tuple[StoredShift, Values]) -> tuple[object, ...]:
        own = pair[0]
        return alphabetical(own.depot or ""), own.depot, alphabetical(own.group), own.group, own.activities[0].start

    return {
        "measures": [measure._asdict() for measure in measures],
        "columns": [column.removeprefix("x_") for column in extras],
        "shifts": [shift(*pair) for pair in sorted(zip(plan.shifts, values, strict=True), key=place)],
        "tasks": [task(own) for own in sorted(tasks.values(), key=lambda own: (own.departure, own.arrival))],
        "uncovered": [text(entry.task) for entry in plan.uncovered],
        "texts": list(texts),
    }
