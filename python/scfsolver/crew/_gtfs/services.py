"""Which services run on which dates."""

import datetime
import functools
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable

from scfsolver._errors import InputError
from scfsolver.crew._gtfs.cells import whole
from scfsolver.crew._gtfs.feed import Feed, place

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LISTED_RANGES = 12
# Feeds write "for ever" as the year 9999, so dates are listed only this near to the one that has no service.
_LISTED_DAYS = 3660


@functools.lru_cache(maxsize=4096)
def _ordinal(text: str) -> int | None:
    try:
        return datetime.date.fromisoformat(text.removesuffix(".0")).toordinal()
    except ValueError:
        return None


def _no_date(table: str, line: int, text: str) -> str:
    return place(table, line, f"{text!r} is not a date such as 20260131")


class Calendar:
    """calendar.txt with the exceptions of calendar_dates.txt. Either may be absent. Days are ordinals.

    By service, `faults` has why it is unknown whether it runs on `day`, and `skipped` the exceptions without a date.
    """

    def __init__(self, feed: Feed, day: int) -> None:
        self._weekly: dict[str, tuple[int, int, list[int | None]]] = {}
        self._exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
        self.faults: dict[str, str] = {}
        self.skipped: dict[str, list[str]] = defaultdict(list)
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise InputError(f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt")
        if feed.has("calendar_dates.txt"):
            self._read_exceptions(feed, day)
        if feed.has("calendar.txt"):
            self._read_weeks(feed, day)

    def _read_exceptions(self, feed: Feed, day: int) -> None:
        table = "calendar_dates.txt"
        for line, (service, text, kind), _ in feed.rows(table, ("service_id", "date", "exception_type")):
            cause, added = "", whole(kind) == 1
            if (date := _ordinal(text)) is None:
                self.skipped[service].append(_no_date(table, line, text))
            elif whole(kind) not in (1, 2):
                cause = f"exception_type {kind!r} is neither 1 nor 2"
            elif self._exceptions[service].setdefault(date, added) != added:
                cause = f"service {service!r} is both added and removed on {text}"
            if cause and date == day:
                self.faults[service] = place(table, line, cause)

    def _read_weeks(self, feed: Feed, day: int) -> None:
        table, weekday = "calendar.txt", (day - 1) % 7
        columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
        for service, (line, (first, last, *texts), _) in feed.records(table, columns).items():
            start, end, flags = _ordinal(first), _ordinal(last), list(map(whole, texts))
            self._weekly[service] = (start, end, flags) if start and end else (1, 0, flags)
            if (
                day in self._exceptions.get(service, ())
                or flags[weekday] == 0
                or not (start or day) <= day <= (end or day)
            ):
                continue
            if not start or not end:
                self.faults[service] = _no_date(table, line, last if start else first)
            elif flags[weekday] != 1:
                self.faults[service] = place(table, line, f"{_WEEKDAYS[weekday]} {texts[weekday]!r} is neither 0 nor 1")

    def knows(self, service: str) -> bool:
        return service in self._weekly or service in self._exceptions

    def runs(self, service: str, day: int) -> bool:
        if (exception := self._exceptions.get(service, {}).get(day)) is not None:
            return exception
        start, end, flags = self._weekly.get(service, (1, 0, []))
        return start <= day <= end and flags[(day - 1) % 7] == 1

    def describe(self, services: Collection[str], near: int) -> str:
        """List the dates on which any of the services runs, nearest to a day where they are many."""
        days: set[int] = set()
        for service in services:
            candidates: Iterable[int] = self._exceptions.get(service, ())
            if service in self._weekly:
                start, end, _ = self._weekly[service]
                middle = min(max(near, start), end)
                period = range(max(start, middle - _LISTED_DAYS), min(end, middle + _LISTED_DAYS) + 1)
                candidates = itertools.chain(candidates, period)
            days.update([day for day in candidates if day not in days and self.runs(service, day)])
        if not days:
            return "no date has any"
        firsts = sorted(day for day in days if day - 1 not in days)
        lasts = sorted(day for day in days if day + 1 not in days)
        ranges = sorted(zip(firsts, lasts, strict=True), key=lambda span: max(span[0] - near, near - span[1]))
        text = ", ".join(_span(*span) for span in sorted(ranges[:_LISTED_RANGES]))
        more = f", and others from {_span(firsts[0], lasts[-1])}" if len(ranges) > _LISTED_RANGES else ""
        return f"these dates have some: {text}{more}"


def _span(first: int, last: int) -> str:
    return " to ".join(str(datetime.date.fromordinal(day)) for day in sorted({first, last}))
