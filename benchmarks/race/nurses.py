"""Nurse rostering files and their rules, with none of scfsolver's code."""

import collections
import itertools
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

Schedule = Sequence[str | None]


@dataclass(frozen=True)
class Nurse:
    most_shifts: dict[str, int]
    most_minutes: int
    least_minutes: int
    most_run: int
    least_run: int
    least_rest: int
    most_weekends: int


@dataclass(frozen=True)
class Ward:
    """Requests are (nurse, day, shift, weight), and cover is (day, shift, demand, weight under, weight over)."""

    days: int
    minutes: dict[str, int]
    cannot_follow: dict[str, list[str]]
    nurses: dict[str, Nurse]
    days_off: set[tuple[str, int]]
    on_requests: list[tuple[str, int, str, int]]
    off_requests: list[tuple[str, int, str, int]]
    cover: list[tuple[int, str, int, int, int]]


def read(text: str) -> Ward:
    rows: dict[str, list[list[str]]] = collections.defaultdict(list)
    for line in map(str.strip, text.splitlines()):
        if line.startswith("SECTION_"):
            section = rows[line.removeprefix("SECTION_")]
        elif line and not line.startswith("#"):
            section.append(line.split(","))

    def counts(field: str) -> dict[str, int]:
        return {part.split("=")[0]: int(part.split("=")[1]) for part in field.split("|") if part}

    on, off = ([(a, int(b), c, int(d)) for a, b, c, d in rows[f"SHIFT_{kind}_REQUESTS"]] for kind in ("ON", "OFF"))
    return Ward(
        int(rows["HORIZON"][0][0]),
        {shift: int(minutes) for shift, minutes, _ in rows["SHIFTS"]},
        {shift: [name for name in others.split("|") if name] for shift, _, others in rows["SHIFTS"]},
        {name: Nurse(counts(most), *map(int, limits)) for name, most, *limits in rows["STAFF"]},
        {(name, int(day)) for name, *days in rows["DAYS_OFF"] for day in days},
        on,
        off,
        [(int(a), b, int(c), int(d), int(e)) for a, b, c, d, e in rows["COVER"]],
    )


def broken_rules(ward: Ward, name: str, schedule: Schedule) -> Iterator[str]:
    own, worked = ward.nurses[name], {day: shift for day, shift in enumerate(schedule) if shift is not None}
    if len(schedule) != ward.days or not set(worked.values()) <= set(ward.minutes):
        yield "has not one known shift or day off for each day"
        return
    if any((name, day) in ward.days_off for day in worked):
        yield "works on a day off"
    if any(worked.get(day + 1) in ward.cannot_follow[shift] for day, shift in worked.items()):
        yield "has a shift that cannot follow the one before"
    if any(list(schedule).count(shift) > most for shift, most in own.most_shifts.items()):
        yield "has a shift too often"
    if not own.least_minutes <= sum(ward.minutes[shift] for shift in worked.values()) <= own.most_minutes:
        yield "works too little or too much"
    if len({day // 7 for day in worked if day % 7 >= 5}) > own.most_weekends:
        yield "works on too many weekends"
    runs = [(works, len(list(days))) for works, days in itertools.groupby(range(ward.days), worked.__contains__)]
    if any(works and length > own.most_run for works, length in runs):
        yield "works too many days in a row"
    if any(length < (own.least_run if works else own.least_rest) for works, length in runs[1:-1]):
        yield "has too short a run of shifts or of days off"


def cost(ward: Ward, roster: Mapping[str, Schedule]) -> int:
    total = sum(weight for name, day, shift, weight in ward.on_requests if roster[name][day] != shift)
    total += sum(weight for name, day, shift, weight in ward.off_requests if roster[name][day] == shift)
    for day, shift, demand, under, over in ward.cover:
        surplus = sum(schedule[day] == shift for schedule in roster.values()) - demand
        total += max(over * surplus, -under * surplus)
    return total
