"""A small GTFS feed."""

import zipfile

MONDAY = "2026-03-02"
CALENDAR = "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date\n"
STOP_TIMES = "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
FREQUENCIES = "trip_id,start_time,end_time,headway_secs\n"
LINKS = "from_trip_id,to_trip_id,transfer_type\n"
FEED = {
    "agency": "agency_id,agency_name\nn,North Rail\ns,South Coaches\n",
    "stops": "stop_id,stop_name,stop_lat,stop_lon,parent_station\n"
    "a,Aach,47.0,8.0,\na1,Platform 1,47.0,8.0,a\na2,Platform 2,47.0,8.0,a\n"
    "b1,Bühl,47.1,8.0,\nb2,Bühl,47.1001,8.0,\nc,Celle,47.4,8.0,\n",
    "routes": "route_id,agency_id,route_short_name,route_type\nr,n,R1,2\nx,s,X,714\n",
    "calendar": CALENDAR + "week,1,1,1,1,1,0,0,20260302,20260313\n",
    "calendar_dates": "service_id,date,exception_type\nweek,20260304,2\nfair,20260307,1\n",
    "trips": "trip_id,route_id,service_id,trip_short_name,block_id\n"
    "out,r,week,101,\nback,r,week,102,\nlate,r,fair,103,\ncoach,x,week,,\n",
    "stop_times": STOP_TIMES + "out,06:00:00,06:00:00,a1,1\nout,06:20:00,06:21:00,b1,2\nout,07:00:00,07:00:00,c,10\n"
    "back,08:10:00,08:10:00,a2,3\nback,7:10:00,7:10:00,c,1\nback,07:50:00,07:50:00,b2,2\n"
    "late,23:30:00,23:30:00,a1,1\nlate,,,b1,2\nlate,24:50:00,24:50:00,c,3\n"
    "coach,09:00:00,09:00:00,a1,1\ncoach,10:00:00,10:00:00,c,2\n",
}


def pack(path, tables, folder="", method=zipfile.ZIP_DEFLATED):
    with zipfile.ZipFile(path, "w", method) as archive:
        for name, text in tables.items():
            if text is not None:
                archive.writestr(f"{folder}{name}.txt", text)
    return path


def edited(table, old, new):
    assert old in FEED[table]
    return {table: FEED[table].replace(old, new)}


def timetable(*trips, stops=None):
    """Return the tables for trips such as "id route block: a 06:00, c 07:00". The block may be left out."""
    listed, times = [], []
    for trip in trips:
        head, calls = trip.split(": ")
        key, route, *block = head.split()
        listed.append(f"{key},{route},week,{''.join(block)}\n")
        for sequence, (stop, time) in enumerate(map(str.split, calls.split(", "))):
            times.append(f"{key},{time},{time},{stop},{sequence}\n")
    return {
        "trips": "trip_id,route_id,service_id,block_id\n" + "".join(listed),
        "stop_times": STOP_TIMES + "".join(times),
        "stops": FEED["stops"] + "".join(f"{stop},\n" for stop in stops or ()),
    }


def runs(problem):
    return [(task.origin, task.departure, task.destination, task.arrival) for task in problem.tasks]


def trips_of(problem):
    return {task.extra["x_trip"] for task in problem.tasks if task.extra["x_kind"] == "trip"}
