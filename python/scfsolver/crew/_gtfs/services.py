"""Which services run on which dates."""

import datetime
import functools
import itertools
from collections import defaultdict
from collections.abc import Collection, Iterable

from scfsolver._errors import InputError
from scfsolver.crew._gtfs.feed import Feed

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_LISTED_RANGES = 12
# Feeds write "for ever" as the year 9999, so dates are listed only this near to the one that has no service.
_LISTED_DAYS = 3660


@functools.lru_cache(maxsize=4096)
def _ordinal(text: str) -> int:
    return datetime.date.fromisoformat(text).toordinal()


class Calendar:
    """calendar.txt with the exceptions of calendar_dates.txt. Either may be absent. Days are ordinals."""

    def __init__(self, feed: Feed) -> None:
        self._feed = feed
        self._weekly: dict[str, tuple[int, int, list[str]]] = {}
        self._exceptions: dict[str, dict[int, bool]] = defaultdict(dict)
        if not feed.has("calendar.txt") and not feed.has("calendar_dates.txt"):
            raise InputError(f"{feed.path}: the feed has neither calendar.txt nor calendar_dates.txt")
        if feed.has(table := "calendar.txt"):
            columns = ("service_id", "start_date", "end_date", *_WEEKDAYS)
            for service, (line, (start, end, *flags)) in feed.records(table, columns).items():
                for weekday, flag in zip(_WEEKDAYS, flags, strict=True):
                    if flag not in ("0", "1"):
                        raise feed.fault(table, line, f"{weekday} {flag!r} is neither 0 nor 1")
                self._weekly[service] = self._day(table, line, start), self._day(table, line, end), flags
        if feed.has(table := "calendar_dates.txt"):
            for line, (service, date, kind) in feed.rows(table, ("service_id", "date", "exception_type")):
                if kind not in ("1", "2"):
                    raise feed.fault(table, line, f"exception_type {kind!r} is neither 1 nor 2")
                added = kind == "1"
                if self._exceptions[service].setdefault(self._day(table, line, date), added) != added:
                    raise feed.fault(table, line, f"service {service!r} is both added and removed on {date}")

    def _day(self, table: str, line: int, text: str) -> int:
        try:
            return _ordinal(text)
        except ValueError:
            raise self._feed.fault(table, line, f"{text!r} is not a date such as 20260131") from None

    def knows(self, service: str) -> bool:
        return service in self._weekly or service in self._exceptions

    def runs(self, service: str, day: int) -> bool:
        if (exception := self._exceptions.get(service, {}).get(day)) is not None:
            return exception
        start, end, flags = self._weekly.get(service, (1, 0, []))
        return start <= day <= end and flags[(day - 1) % 7] == "1"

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
