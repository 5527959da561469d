"""Days on which the clocks change."""

import datetime
import zoneinfo

from scfsolver.crew._gtfs.feed import Feed
from scfsolver.crew._times import clock


def remark_on_clocks(feed: Feed, date: datetime.date, first: int, last: int) -> None:
    """Say where times between these minutes are not those of a clock on the wall.

    A feed counts from noon less 12 hours. The folder keeps that count, in which every duration is true.
    """
    rows = feed.rows_if_any("agency.txt", ["agency_name"], ["agency_timezone"])
    names = sorted({row.values[1] for row in rows} - {""})
    for name in names:
        if len(names) > 1:
            feed.remarks.name("Time zones of the agencies, which should be one; times were not converted", name)
        try:
            zone = zoneinfo.ZoneInfo(name)
            noon = datetime.datetime.combine(date, datetime.time(12), zone)
            origin = noon.timestamp() - 12 * 3600
            moments = [datetime.datetime.fromtimestamp(origin + 60 * minute, zone) for minute in range(first, last + 1)]
        except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError, OverflowError):
            feed.remarks.name("Time zones that are unknown, so that a change of the clocks would go unnoticed", name)
            continue
        if odd := [minute for minute, moment in enumerate(moments, first) if moment.utcoffset() != noon.utcoffset()]:
            feed.remarks.name(
                "Clock changes. Times count from noon less 12 hours, as in the feed, so that durations are true",
                f"in {name}, the times from {clock(odd[0])} to {clock(odd[-1])} are not those of the clock",
                f"{clock(odd[0])} is {moments[odd[0] - first]:%H:%M on %A}",
            )
