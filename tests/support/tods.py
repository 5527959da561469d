"""Holding TODS files against their feed and the standard's rules, with nothing from scfsolver."""

import csv
import datetime
import itertools
import re
from collections import defaultdict

REQUIRED = {"service_id", "run_id", "event_sequence", "event_type"}
REQUIRED |= {"start_location", "start_time", "end_location", "end_time"}
OPTIONAL = {"piece_id", "block_id", "job_type", "trip_id", "start_mid_trip", "end_mid_trip"}
KEYS = {
    "stops": ["stop_id"],
    "routes": ["route_id"],
    "trips": ["trip_id"],
    "stop_times": ["trip_id", "stop_sequence"],
    "calendar": ["service_id"],
    "calendar_dates": ["service_id", "date"],
}


def rows(path):
    if not path.exists():
        return []
    with path.open(encoding="utf-8", newline="") as file:
        found = list(csv.DictReader(file, strict=True))
    assert not any(None in row or None in row.values() or re.search("[\t\r\n]", "".join(row.values())) for row in found)
    return found


def seconds(text):
    hours, minutes, rest = map(int, re.fullmatch(r"(\d+):([0-5]\d):([0-5]\d)", text).groups())
    return 3600 * hours + 60 * minutes + rest


class Dataset:
    """A feed's folder with the supplements applied. They may only add to it."""

    def __init__(self, feed, out):
        self.tables = {}
        for name, key in KEYS.items():
            both = rows(feed / f"{name}.txt") + rows(out / f"{name}_supplement.txt")
            self.tables[name] = {tuple(row[column] for column in key): row for row in both}
            assert len(self.tables[name]) == len(both), f"{name} has a key twice"
        self.agencies = {row.get("agency_id") for row in rows(feed / "agency.txt")}
        self.trips = {trip: row for (trip,), row in self.tables["trips"].items()}
        self.calls, self.starts, self.runs = defaultdict(list), defaultdict(list), defaultdict(list)
        for row in sorted(self.tables["stop_times"].values(), key=lambda row: int(row["stop_sequence"])):
            self.calls[row["trip_id"]].append(row)
        for row in rows(feed / "frequencies.txt"):
            period = seconds(row["start_time"]), seconds(row["end_time"]), int(row["headway_secs"])
            self.starts[row["trip_id"]] += range(*period)
        self.events = rows(out / "run_events.txt")
        for event in self.events:
            self.runs[event["service_id"], event["run_id"]].append(event)

    def dates(self, service):
        days = set()
        if row := self.tables["calendar"].get((service,)):
            first, last = (datetime.date.fromisoformat(row[f"{end}_date"]).toordinal() for end in ("start", "end"))
            every = map(datetime.date.fromordinal, range(first, last + 1))
            weekdays = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
            days = {f"{day:%Y%m%d}" for day in every if row[weekdays[day.weekday()]] == "1"}
        for (own, date), row in self.tables["calendar_dates"].items():
            if own == service:
                (days.add if row["exception_type"] == "1" else days.discard)(date)
        return days

    def require_valid(self, slack=0):
        """An event's times may lie `slack` seconds from its trip's."""
        assert self.events
        for trip_id, trip in self.trips.items():
            route = self.tables["routes"][trip["route_id"],]
            assert route["route_type"].isdigit()
            assert route.get("route_short_name") or route["route_long_name"]
            assert len(self.agencies) == 1 or route["agency_id"] in self.agencies
            assert self.dates(trip["service_id"])
            times = [seconds(call[f"{end}_time"]) for call in self.calls[trip_id] for end in ("arrival", "departure")]
            assert len(times) >= 4
            assert times == sorted(times)
            for call in self.calls[trip_id]:
                assert self.tables["stops"][call["stop_id"],].get("location_type", "") in ("", "0")
        for (service, run), events in self.runs.items():
            assert run
            assert self.dates(service)
            self._require_valid_run(events, slack)

    def _require_valid_run(self, events, slack):
        for event in events:
            assert REQUIRED <= set(event) <= REQUIRED | OPTIONAL
            assert all(event[column] for column in REQUIRED)
            assert {(event["start_location"],), (event["end_location"],)} <= self.tables["stops"].keys()
            assert seconds(event["start_time"]) <= seconds(event["end_time"])
            if trip := event["trip_id"] and self.trips[event["trip_id"]]:
                assert self.dates(event["service_id"]) <= self.dates(trip["service_id"])
                assert "" in (event["block_id"], trip["block_id"]) or event["block_id"] == trip["block_id"]
                assert self.stretch(event, slack)
            else:
                assert event["start_mid_trip"] == event["end_mid_trip"] == ""
        for one, following in itertools.pairwise(events):
            assert 0 <= int(one["event_sequence"]) < int(following["event_sequence"])
            assert seconds(one["end_time"]) <= seconds(following["start_time"])

    def stretch(self, event, slack):
        """Return the hops from stop to stop that an event works, each with the start of its trip."""
        calls = self.calls[trip := event["trip_id"]]
        first, last = seconds(calls[0]["departure_time"]), len(calls) - 1
        for start in self.starts.get(trip, [first]):
            found = [
                [
                    index
                    for index, call in enumerate(calls)
                    if call["stop_id"] == event[f"{side}_location"]
                    and event[f"{side}_mid_trip"] == ("2" if index == outer else "1")
                    and abs(seconds(call[column]) + start - first - seconds(event[f"{side}_time"])) <= slack
                ]
                for side, column, outer in (("start", "departure_time", 0), ("end", "arrival_time", last))
            ]
            if all(found):
                return [(trip, start, hop) for hop in range(found[0][0], found[1][-1])]
        return []

    def driven(self, slack=0):
        events = (event for event in self.events if event["trip_id"] and event["event_type"] != "Ride")
        return sorted(hop for event in events for hop in self.stretch(event, slack))

    def hops(self, *dates):
        """Return those of every trip that runs on any of these dates."""
        return sorted(
            (trip, start, hop)
            for trip, row in self.trips.items()
            if self.dates(row["service_id"]) & set(dates)
            for start in self.starts.get(trip, [seconds(self.calls[trip][0]["departure_time"])])
            for hop in range(len(self.calls[trip]) - 1)
        )
