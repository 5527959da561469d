"""Staff rostering, as a program over the generator: an item is a shift or a day off, and a family an employee."""

import math
from collections.abc import Hashable, Iterable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._generator.generator import Generator
from scfsolver._generator.instance import GeneratedInstance
from scfsolver._readings.rosters import Rosters
from scfsolver.models._staff import Request, Ward, checked_ward

_SATURDAY, _SUNDAY = 5, 6


class _Counter(NamedTuple):
    resource: Any
    # By employee:
    limits: Any
    binds: Any


def rostering(
    demand: ArrayLike,
    shifts: Mapping[Hashable, int],
    staff: Mapping[Hashable, Mapping[str, Any]],
    *,
    forbidden: Iterable[tuple[Hashable, Hashable]] = (),
    on_requests: Iterable[Request] = (),
    off_requests: Iterable[Request] = (),
    under_penalty: ArrayLike = 100,
    over_penalty: ArrayLike = 1,
    first_weekday: int = 0,
) -> GeneratedInstance:
    """Give each employee a shift or a day off on each day; see docs/rosters.md. The solution has the `roster`.

    Args:
        demand: How many employees are wanted, with a row for each day and a column for each shift.
        shifts: The minutes of each shift, by its name.
        staff: The rules of each employee, by name: `min_minutes`, `max_minutes`, `min_run`, `max_run`, `min_rest`,
            `max_weekends`, `max_shifts` by shift, and `days_off`. Each may be left out.
        forbidden: Pairs of a shift and one that may not follow it on the next day.
        on_requests, off_requests: Wishes to work a shift, or not to, as (employee, day, shift, cost of refusing).
        under_penalty, over_penalty: The cost of each employee too few, or too many: a number, or a table as `demand`.
        first_weekday: That of day 0, from 0 for Monday to 6.
    """
    tables = {"demand": demand, "under_penalty": under_penalty, "over_penalty": over_penalty}
    ward = checked_ward(tables, shifts, staff, forbidden, on_requests, off_requests, first_weekday)
    generator = _generator(ward)

    def by_item(table: Any, off: float) -> Any:
        return np.column_stack([table, np.full(ward.days, off)]).ravel()

    instance = generator.build(
        lower=by_item(ward.demand, 0),
        upper=by_item(ward.demand, math.inf),
        under_penalty=by_item(ward.under_penalty, 0),
        over_penalty=by_item(ward.over_penalty, 0),
        min_paths=1,
        max_paths=1,
        graph="implicit",
    )
    instance._interpret = Rosters(
        instance.item_at, instance.family_at, tuple(ward.staff), ward.shifts, ward.first_weekday
    )
    return instance


def _generator(ward: Ward) -> Generator:
    days, off, staff = ward.days, len(ward.shifts), ward.staff
    day, shift = np.divmod(np.arange(days * (off + 1)), off + 1)
    works, weekday = shift != off, (day + ward.first_weekday) % 7
    names = [f"{own} on day {number}" for number in range(days) for own in (*ward.shifts, "off")]
    generator = Generator(names, families=list(staff))

    def counter(name: str, least: ArrayLike, most: ArrayLike, reach: ArrayLike) -> _Counter:
        """Where the most is out of reach, counting stops at the least. Each further value would multiply the states."""
        binds = np.broadcast_to(np.less(most, reach), len(staff))
        limits = np.where(binds, most, np.minimum(least, reach))
        return _Counter(generator.add_resource(name, limit=limits), limits, binds)

    def each(rule: str) -> Any:
        return np.array([getattr(own, rule) for own in staff.values()])

    unit = math.gcd(*ward.minutes) or 1
    length, least_time = np.append(ward.minutes, 0) // unit, -(-each("min_minutes") // unit)
    most_time = np.floor(each("max_minutes") / unit)
    time = counter("working time", least_time, most_time, days * length.max())
    run = counter("days in a row", each("min_run"), each("max_run"), days)
    rest = counter("days off in a row", each("min_rest"), math.inf, days)
    all_weekends = np.unique((day + ward.first_weekday)[weekday >= _SATURDAY] // 7)
    weekends = counter("weekends", 0, each("max_weekends"), len(all_weekends))
    fitting = np.minimum(
        days, np.where(length[:off] > 0, np.floor(most_time[:, None] / np.maximum(length[:off], 1)), days)
    )
    most_shifts = each("max_shifts")
    limited = np.flatnonzero(((most_shifts > 0) & (most_shifts < fitting)).any(axis=0))
    counts = {s: counter(f"shifts {ward.shifts[s]}", 0, most_shifts[:, s], fitting[:, s]) for s in limited}

    first, second = np.nonzero(ward.may_follow)
    tails = (np.arange(days - 1)[:, None] * (off + 1) + first).ravel()
    heads = tails + np.tile(off + 1 + second - first, days - 1)
    for number, (name, own) in enumerate(staff.items()):
        is_open = ~works | (np.append(own.max_shifts > 0, False)[shift] & ~np.isin(day, own.days_off))
        is_step = is_open[tails] & is_open[heads]
        starts, tail, head = np.flatnonzero(is_open & (day == 0)), tails[is_step], heads[is_step]
        arrivals = []
        for item, worked in ((starts, np.False_), (head, works[tail])):
            opens_weekend = works[item] & ((weekday[item] == _SATURDAY) | ((weekday[item] == _SUNDAY) & ~worked))
            values = [
                (time, time.resource + length[shift[item]]),
                (run, np.where(works[item], run.resource + 1, 0)),
                (rest, np.where(works[item], 0, rest.resource + 1)),
                (weekends, weekends.resource + opens_weekend),
                *((count, count.resource + (shift[item] == s)) for s, count in counts.items()),
            ]
            update = {c.resource: new if c.binds[number] else np.minimum(new, c.limits[number]) for c, new in values}
            arrivals.append({"family": name, "cost": own.refusals.ravel()[item], "update": update})
        # A run that began on day 0 may have begun earlier.
        least_run = np.minimum(own.min_run, day[head]) * (works[tail] & ~works[head])
        least_rest = np.minimum(own.min_rest, day[head]) * (~works[tail] & works[head])
        is_long_enough = (run.resource >= least_run) & (rest.resource >= least_rest)
        generator.add_starts(starts, **arrivals[0])
        generator.add_transitions(tail, head, require=is_long_enough, **arrivals[1])
        generator.add_ends(is_open & (day == days - 1), family=name, require=time.resource >= least_time[number])
    return generator
