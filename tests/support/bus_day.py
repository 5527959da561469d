"""A bus company's feed, and its Monday as a crew folder with every tie to the feed spelt out."""

import csv
import json

from support.feeds import CALENDAR, MONDAY, STOP_TIMES

FEED = {
    "agency": "agency_id,agency_name\ncity,City\nland,Land\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon\n"
    "a1,Aach,47,8\na2,Aach,47.0001,8\n007,Bühl,47.05,8\nc,Celle,47.1,8\nm,Mitte,47.02,8\n",
    "routes": "route_id,agency_id,route_short_name,route_type\nr,land,1,3\n",
    "calendar": CALENDAR + "week,1,1,1,1,1,0,0,20260302,20260313\nsun,0,0,0,0,0,0,1,20260301,20260315\n",
    "trips": "trip_id,route_id,service_id,block_id\n101,r,week,B1\n102,r,week,B1\n103,r,week,B1\nloop,r,week,B2\n",
    "stop_times": STOP_TIMES + "101,06:00:20,06:00:20,a1,1\n101,06:10:00,06:10:00,m,2\n"
    "101,06:30:00,06:31:00,007,3\n101,07:00:10,07:00:10,c,4\n"
    "102,07:10:00,07:10:00,c,1\n102,07:40:00,07:40:00,007,2\n102,08:10:15,08:10:15,a2,3\n"
    "103,09:20:00,09:20:00,c,1\n103,10:20:00,10:20:00,a1,2\n"
    "loop,01:00:00,01:00:00,a1,1\nloop,01:20:00,01:20:00,007,2\nloop,01:40:00,01:40:00,a1,3\n",
    "frequencies": "trip_id,start_time,end_time,headway_secs\nloop,12:00:00,12:20:00,600\n",
}
STATIONS = {
    "Aach": {"stop_id": "a1", "stop_ids": ["a1", "a2"]},
    "Bühl": {"stop_id": "007"},
    "Celle": {"stop_id": "c"},
    "Mitte": {"stop_id": "m"},
    "Yard": {"stop_id": "yard", "lat": 46.99, "lon": 8, "new": True},
}
# By task: vehicle, trip or kind, and the stop and time of each end. A * marks the middle of a trip.
TASKS = {
    "out": "B1 pull-out yard 05:50:00 a1 06:00:00",
    "101a": "B1 101 a1 06:00:20 007* 06:30:00",
    "101b": "B1 101 007* 06:31:00 c 07:00:10",
    "102a": "B1 102 c 07:10:00 007* 07:40:00",
    "102b": "B1 102 007* 07:40:00 a2 08:10:15",
    "empty": "B1 deadhead a2 08:50:00 c 09:15:00",
    "103": "B1 103 c 09:20:00 a1 10:20:00",
    "in": "B1 pull-in a1 10:20:00 yard 10:30:00",
    "loop1a": "L1 loop a1 12:00:00 007* 12:20:00",
    "loop2a": "L2 loop a1 12:10:00 007* 12:30:00",
    "loop1b": "L1 loop 007* 12:20:00 a1 12:40:00",
    "loop2b": "L2 loop 007* 12:30:00 a1 12:50:00",
}
RULES = """\
sign_on = 10
sign_off = 0
max_spread = 600
max_stretch = 300
min_break = 30
min_transfer = 0
max_wait = 200
break_stations = "all"
rides = "any"
"""
GROUPS = "group,depot,shift_cost,minute_cost\nTown,Aach,100,1\nYard crew,Yard,100,1\n"


def write_feed(folder, tables):
    folder.mkdir(exist_ok=True)
    for name, text in tables.items():
        (folder / f"{name}.txt").write_text(text, encoding="utf-8")
    return folder


def write_table(path, rows):
    with path.open("w", encoding="utf-8", newline="") as file:
        writer = csv.DictWriter(file, list({column: None for row in rows for column in row}))
        writer.writeheader()
        writer.writerows(rows)


def write_folder(folder, tasks=TASKS, day_offsets=None):
    named = {stop: name for name, one in STATIONS.items() for stop in one.get("stop_ids", [one["stop_id"]])}
    rows, ties = [], {}
    for name, line in tasks.items():
        vehicle, trip, *ends = line.split()
        kind, offset = trip if trip in ("pull-out", "deadhead", "pull-in") else "trip", (day_offsets or {}).get(name, 0)
        tie = {"kind": kind, "trip_id": trip if kind == "trip" else None, "block_id": vehicle, "agency_id": "land"}
        tie |= {"service_id": "sun" if offset else "week", "frequency": trip == "loop", "day_offset": offset}
        row = {"task": name, "vehicle": vehicle, "x_trip": tie["trip_id"], "x_kind": kind}
        for side, time, flag, (stop, text) in (
            ("from", "departure", "starts_mid_trip", ends[:2]),
            ("to", "arrival", "ends_mid_trip", ends[2:]),
        ):
            hours, minutes, seconds = map(int, text.split(":"))
            tie |= {f"{side}_stop": stop.strip("*"), time: 3600 * hours + 60 * minutes + seconds, flag: "*" in stop}
            row |= {side: named[stop.strip("*")], time: f"{hours + 24 * offset}:{minutes:02}"}
        rows.append(row)
        ties[name] = tie
    folder.mkdir(exist_ok=True)
    write_table(folder / "tasks.csv", rows)
    (folder / "groups.csv").write_text(GROUPS)
    (folder / "travel.csv").write_text("from,to,minutes\nAach,Yard,15\nYard,Aach,15\n")
    (folder / "rules.toml").write_text(RULES)
    document = {"format_version": 1, "date": MONDAY, "stations": STATIONS, "tasks": ties}
    (folder / "feed.json").write_text(json.dumps(document))
    return folder
