"""Times of day as people type them and spreadsheets save them."""

import contextlib
import datetime
import re
from collections.abc import Collection, Iterable

from scfsolver.crew._cells import narrow, required
from scfsolver.crew._table import Row

DAY = 24 * 60
_MOST_DAYS = 3  # that dates or fractions of a day may span: more suggests another meaning
# How spreadsheets mark the halves of the day, without points and spaces. The Asian marks come before the time.
_MORNING, _AFTERNOON = (
    re.compile("|".join(r"\.?\s?".join(mark) + r"\.?" for mark in marks), re.IGNORECASE)
    for marks in (
        ("am", "vorm", "fm", "ap", "dop", "de", "πμ", "öö", "午前", "上午", "오전"),
        ("pm", "nachm", "em", "ip", "odp", "du", "μμ", "ös", "午後", "下午", "오후"),
    )
)
_HALF = f"{_MORNING.pattern}|{_AFTERNOON.pattern}"
_CLOCK = re.compile(
    r"(?:(?P<date>\d{1,4}[-/.]\d\d?[-/.]\d{1,4})(?:,?\s+|T)|(?P<days>\d) days?,? )?"
    rf"(?:(?P<half_before>{_HALF})\s*)?"
    r"(?P<hours>\d{1,4})(?::| ?h ?|\.(?=\d\d\.00(?!\S)))(?P<minutes>[0-5]\d)"
    r"(?:(?::|\.(?=00(?!\S)))(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    rf"(?:\s*(?:(?P<half>{_HALF})|Uhr|h))?",
    re.IGNORECASE,
)
_DECIMAL = re.compile(r"\d{1,9}(?:[.,](\d{1,30}))?(?:E-\d\d?)?", re.ASCII | re.IGNORECASE)
_Date = tuple[int, int, int]


def _date(text: str, day_first: bool) -> _Date:
    first, second, last = map(int, parts := re.split(r"\D", text))
    if len(parts[0]) == 4:
        return first, second, last
    year = last if len(parts[2]) == 4 else 2000 + last
    return (year, second, first) if day_first else (year, first, second)


def _day_numbers(dates: Collection[str], *, beside_plain_times: bool) -> dict[str, int]:
    """Count each date's days from the service day, or return nothing if the dates do not tell."""
    for day_first in (True, False):  # under the wrong order, consecutive days lie a month apart
        parsed = {text: _date(text, day_first) for text in dates}
        # Spreadsheets show a bare time on their day zero, on which they disagree.
        last_of_1899 = int(beside_plain_times or (1899, 12, 30) in parsed.values())
        early = {(1899, 12, 30): 0, (1899, 12, 31): last_of_1899, (1900, 1, 0): 0, (1900, 1, 1): 1, (1900, 1, 2): 2}
        if all(date in early for date in parsed.values()):
            return {text: early[date] for text, date in parsed.items()}
        with contextlib.suppress(ValueError):
            days = {text: datetime.date(*date).toordinal() for text, date in parsed.items()}
            first = min(days.values())
            if not beside_plain_times and max(days.values()) - first < _MOST_DAYS:
                return {text: day - first for text, day in days.items()}
    return {}


class Times:
    """Reads the times of one table. They are judged together: 0.25 is 06:00 only among other fractions of a day."""

    def __init__(self, texts: Iterable[str]) -> None:
        distinct = set(map(narrow, texts))
        dates = {match["date"] for text in distinct if (match := _CLOCK.fullmatch(text))}
        self._days = _day_numbers(dates - {None}, beside_plain_times=None in dates)
        decimals = [match for text in distinct if (match := _DECIMAL.fullmatch(text))]
        self._fractions = any(len(match[1] or "") > 3 for match in decimals) and all(
            float(match[0].replace(",", ".")) < _MOST_DAYS for match in decimals
        )

    def minutes(self, row: Row, column: str) -> int:
        minutes, slack = self._read(row, column)
        if abs(minutes - round(minutes)) > slack:
            raise row.fault(f"{column} {narrow(row.cells[column])!r} is not a whole minute")
        return round(minutes)

    def seconds(self, row: Row, column: str) -> int:
        return round(60 * self._read(row, column)[0])

    def _read(self, row: Row, column: str) -> tuple[float, float]:
        """Return the minutes, and what rounding the digits may have lost of them."""
        text = narrow(required(row, column))
        if match := _CLOCK.fullmatch(text):
            return self._clock(match, row, column), 0.0
        if self._fractions and (match := _DECIMAL.fullmatch(text)):
            return float(text.replace(",", ".")) * DAY, max(DAY * 0.51 * 10 ** -max(len(match[1] or ""), 4), 0.001)
        raise row.fault(f"{column} {text!r} is not a time such as 05:07 or 25:30")

    def _clock(self, match: re.Match[str], row: Row, column: str) -> float:
        hours, days = int(match["hours"]), int(match["days"] or 0)
        if half := match["half"] or match["half_before"]:
            if not 1 <= hours <= 12:
                raise row.fault(f"{column} {match[0]!r} is not a time such as 5:07 PM or 17:07")
            hours = hours % 12 + (12 if _AFTERNOON.fullmatch(half) else 0)
        if match["date"]:
            if match["date"] not in self._days:
                cause = f"then all times need one, within {_MOST_DAYS} days; or write times such as 05:07 or 25:30"
                raise row.fault(f"{column} {match[0]!r} has a date: {cause}")
            days = self._days[match["date"]]
        return days * DAY + hours * 60 + int(match["minutes"]) + float((match["seconds"] or "0").replace(",", ".")) / 60


def time_of_day(text: str) -> int:
    """Read one time on its own. Raises an InputError."""
    return Times([text]).minutes(Row("", {"time": text}), "time")


def clock(minute: float) -> str:
    """Write a time of the service day, which may be negative or past 24:00."""
    hours, minutes = divmod(abs(round(minute)), 60)
    return f"{'-' * (minute < 0)}{hours:02}:{minutes:02}"
