"""frequencies.txt: trips that repeat."""

from collections import defaultdict
from collections.abc import Container, Mapping, Sized

from scfsolver.crew._gtfs.cells import seconds, whole
from scfsolver.crew._gtfs.feed import Feed, Row, place
from scfsolver.crew._gtfs.remarks import LEFT_OUT, UNKNOWN_TRIP, FaultError
from scfsolver.crew._gtfs.stop_times import DAY
from scfsolver.crew._gtfs.trips import require_size

_TABLE = "frequencies.txt"


def _period(row: Row) -> range:
    """Return the departures. A period does not include its end."""
    line, (_, first, last, every), fault = row
    start, end, headway = seconds(first), seconds(last), whole(every)
    if fault:
        raise FaultError(fault)
    if start is None or end is None:
        cause = f"{first if start is None else last!r} is not a time such as 05:07:00 or 25:30:00"
    elif not headway:
        cause = f"headway_secs {every!r} is not a positive whole number"
    elif period := range(start, end + DAY * (start - end > DAY // 2), headway):
        return period
    else:
        cause = f"end_time {last} is not after start_time {first}"
    raise FaultError(place(_TABLE, line, cause))


def read_frequencies(feed: Feed, stop_times: Mapping[str, Sized], known: Container[str]) -> dict[str, list[int]]:
    """Return the departures of the trips that repeat. One whose every period is faulty has none."""
    periods: dict[str, list[tuple[range, int]]] = defaultdict(list)
    faults = []
    trips, calls = len(stop_times), sum(map(len, stop_times.values()))
    for row in feed.rows(_TABLE, ["trip_id", "start_time", "end_time", "headway_secs"]) if feed.has(_TABLE) else ():
        if (trip := row.values[0]) not in known:
            feed.remarks.name(UNKNOWN_TRIP, place(_TABLE, row.line, repr(trip)))
        elif trip in stop_times:
            try:
                period = _period(row)
            except FaultError as error:
                faults.append((trip, error))
                continue
            require_size(feed, trips := trips + len(period), calls := calls + len(period) * len(stop_times[trip]))
            periods[trip].append((period, row.line))
    starts: dict[str, list[int]] = {}
    for trip, fault in faults:
        if trip in periods:
            feed.remarks.name("Periods of a frequency that were left out", trip, fault)
        elif trip not in starts:
            feed.remarks.name(LEFT_OUT, trip, fault)
            starts[trip] = []
    for trip, own in periods.items():
        end = end_line = 0
        for period, line in sorted(own, key=lambda entry: entry[0].start):
            if period.start < end:
                description = "Frequencies whose periods overlap, and which got the runs of both"
                feed.remarks.name(description, trip, f"{_TABLE}, lines {end_line} and {line}")
            end, end_line = max((end, end_line), (period.stop, line))
        starts[trip] = sorted({start for period, _ in own for start in period})
        feed.remarks.count(
            "Trips that come from frequencies.txt, taken to run exactly on the headway", len(starts[trip])
        )
    return starts
