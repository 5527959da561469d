"""Curtois and Qu's nurse rostering instances: sections of lines with commas."""

import re
from collections.abc import Container
from functools import partial
from typing import Any, NamedTuple, NoReturn

import numpy as np

from scfsolver._errors import InputError
from scfsolver._formats.numbers import Mismatch, quoted
from scfsolver._formats.parsed import Parsed
from scfsolver.models._rostering import rostering

START = re.compile(rb"(?:[\s,]*+#.*+)*+[\s,]*+SECTION_")
_MAX_BYTES = 16 << 20
_RULES = ("max_minutes", "min_minutes", "max_run", "min_run", "min_rest", "max_weekends")
_REQUEST = "employee, day, shift, weight"
# The fields of each section's lines. The last of DAYS_OFF may repeat.
_SECTIONS = {
    "HORIZON": "days",
    "SHIFTS": "shift, minutes, shifts that cannot follow",
    "STAFF": "employee, most shifts, most and least minutes, most and least run, least rest, most weekends",
    "DAYS_OFF": "employee, days",
    "SHIFT_ON_REQUESTS": _REQUEST,
    "SHIFT_OFF_REQUESTS": _REQUEST,
    "COVER": "day, shift, demand, weight of under-cover, weight of over-cover",
}
_WIDTHS = dict(zip(_SECTIONS, (1, 3, 8, None, 4, 4, 5), strict=True))


class _Line(NamedTuple):
    number: int
    fields: list[str]

    def refuse(self, cause: str) -> NoReturn:
        raise Mismatch(f"line {self.number}: {cause}")

    def whole(self, text: str, kind: str) -> int:
        if not re.fullmatch(r"\+?[0-9]{1,9}(\.0*)?|-0", text):  # the public files have -0
            self.refuse(f"{kind} must be a whole number from 0 to 999999999, and is {_shown(text)}")
        return int(float(text))

    def day(self, text: str, days: int) -> int:
        if (day := self.whole(text, "a day")) >= days:
            self.refuse(f"there is no day {day} (there are {days}, counted from 0)")
        return day

    def known(self, name: str, names: Container[str], kind: str) -> str:
        if name not in names:
            self.refuse(f"there is no {kind} {_shown(name)}")
        return name

    def new(self, name: str, names: Container[str], kind: str) -> str:
        if not name or name in names:
            self.refuse(f"{kind} {_shown(name)} is given twice" if name else f"the {kind} needs a name")
        return name


def parse(text: bytes) -> Parsed:
    sections = _sections(text)
    horizon, *others = sections["HORIZON"]
    if others:
        others[0].refuse("the horizon is given twice")
    days = horizon.whole(horizon.fields[0], "the number of days")
    shifts: dict[str, int] = {}
    for line in sections["SHIFTS"]:
        shifts[line.new(line.fields[0], shifts, "shift")] = line.whole(line.fields[1], "a shift's length")
    forbidden = [
        (line.fields[0], line.known(name, shifts, "shift"))
        for line in sections["SHIFTS"]
        for name in _parts(line.fields[2])
    ]
    staff: dict[str, dict[str, Any]] = {}
    for line in sections["STAFF"]:
        staff[line.new(line.fields[0], staff, "employee")] = _rules(line, shifts)
    for line in sections["DAYS_OFF"]:
        own = staff[line.known(line.fields[0], staff, "employee")]
        own["days_off"] += [line.day(field, days) for field in line.fields[1:] if field]

    def request(line: _Line) -> tuple[str, int, str, int]:
        who, day, shift, weight = line.fields
        known = line.known(who, staff, "employee"), line.day(day, days), line.known(shift, shifts, "shift")
        return *known, line.whole(weight, "a weight")

    on, off = (list(map(request, sections[f"SHIFT_{kind}_REQUESTS"])) for kind in ("ON", "OFF"))
    demand, under, over = _cover(sections["COVER"], days, shifts)
    more = {"on_requests": on, "off_requests": off, "under_penalty": under, "over_penalty": over}
    build = partial(rostering, demand, shifts, staff, forbidden=forbidden, **more)  # type: ignore[arg-type]
    return Parsed(build, {"employees": len(staff), "days": days, "shifts": len(shifts)})


def _sections(text: bytes) -> dict[str, list[_Line]]:
    if len(text) > _MAX_BYTES:
        raise InputError(f"an nrp file may have at most {_MAX_BYTES >> 20} MB")
    sections: dict[str, list[_Line]] = {}
    name = None
    for number, content in enumerate(text.split(b"\n"), 1):
        if content.lstrip().startswith(b"#") or not content.strip(b", \t"):
            continue
        try:
            line = _Line(number, [field.strip() for field in content.decode().split(",")])
        except UnicodeError:
            raise Mismatch(f"line {number}: it is not UTF-8") from None
        if line.fields[0].startswith("SECTION_") and not any(line.fields[1:]):
            name = line.new(
                line.known(line.fields[0].removeprefix("SECTION_"), _SECTIONS, "section"), sections, "section"
            )
            sections[name] = []
        elif name is None:
            line.refuse(f"expected SECTION_HORIZON, and found {quoted(content[:100])}")
        else:
            width = _WIDTHS[name] or len(line.fields)
            line.fields.extend([""] * (name == "SHIFTS"))  # a line may leave its empty list out
            if len(line.fields) < width or any(line.fields[width:]):
                line.refuse(f"expected {_SECTIONS[name]}, with commas between, and found {quoted(content[:100])}")
            sections[name].append(_Line(number, line.fields[:width]))
    for name in ("HORIZON", "SHIFTS", "STAFF", "COVER"):
        if not sections.get(name):
            raise InputError(f"SECTION_{name} is missing, or empty")
    return {name: sections.get(name, []) for name in _SECTIONS}


def _rules(line: _Line, shifts: Container[str]) -> dict[str, Any]:
    counts: dict[str, int] = {}
    for part in _parts(line.fields[1]):
        name, _, count = map(str.strip, part.partition("="))
        counts[line.new(line.known(name, shifts, "shift"), counts, "shift")] = line.whole(count, f"the limit on {name}")
    rules = {rule: line.whole(field, "a limit") for rule, field in zip(_RULES, line.fields[2:], strict=True)}
    if rules["min_minutes"] > rules["max_minutes"]:
        line.refuse(f"the least minutes, {rules['min_minutes']}, are above the most, which come first")
    return {**rules, "max_shifts": counts, "days_off": []}


def _cover(lines: list[_Line], days: int, shifts: dict[str, int]) -> Any:
    """Return the demand and its two weights, each by day and shift."""
    cover: dict[tuple[int, str], list[int]] = {}
    for line in lines:
        day, shift = line.day(line.fields[0], days), line.known(line.fields[1], shifts, "shift")
        if (day, shift) in cover:
            line.refuse(f"the cover of shift {_shown(shift)} on day {day} is given twice")
        cover[day, shift] = [line.whole(field, "a demand or its weight") for field in line.fields[2:]]
    try:
        return (
            np.array([[cover[day, shift] for shift in shifts] for day in range(days)])
            .reshape(days, len(shifts), 3)
            .transpose(2, 0, 1)
        )
    except KeyError as error:
        day, shift = error.args[0]
        raise InputError(f"SECTION_COVER has no line for shift {_shown(shift)} on day {day}") from None


def _parts(field: str) -> list[str]:
    return [part.strip() for part in field.split("|") if part.strip()]


def _shown(text: str) -> str:
    return quoted(text.encode())
