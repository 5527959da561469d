"""Feeds as they are published: a fault costs its trip or row at most, and is named."""

import zipfile

import pytest

import scfsolver as scf
from support.feeds import (
    CALENDAR,
    FEED,
    FREQUENCIES,
    LINKS,
    MONDAY,
    STOP_TIMES,
    edited,
    pack,
    runs,
    timetable,
    trips_of,
)

BOTH = [("Aach", 360, "Celle", 420), ("Celle", 430, "Aach", 490)]


def added(table, rows):
    return {table: FEED[table] + rows}


def with_columns(names, *rows):
    """Return stop times with more columns. The other trips' rows leave them out, as publishers do."""
    others = [row for row in FEED["stop_times"].splitlines()[1:] if not row.startswith("out")]
    return {"stop_times": "\n".join([f"{STOP_TIMES.strip()},{names}", *rows, *others])}


def own_service(row):
    return edited("trips", "out,r,week", "out,r,own") | added("calendar", row)


@pytest.mark.parametrize(
    ("tables", "cause"),
    [
        (edited("stop_times", "06:20:00", "05:59:00"), "stop_times.txt, line 3: it goes back in time"),
        (edited("stop_times", "06:21:00", "06:19:00"), "stop_times.txt, line 3: it goes back in time"),
        (edited("stop_times", "06:21:00", "6h21"), "stop_times.txt, line 3: '6h21' is not a time"),
        (edited("stop_times", "out,06:00:00", "out,-00:00:30"), "stop_times.txt, line 2: '-00:00:30' is not a time"),
        (edited("stop_times", "06:00:00", ""), "stop_times.txt, line 2: it needs a time at its first"),
        (edited("stop_times", "c,10", "d,10"), "stop_times.txt, line 4: stop_id 'd' is not in stops.txt"),
        (edited("stop_times", "c,10", "c,2"), "stop_times.txt, line 4: stop_sequence 2 is already at line 3"),
        (edited("stop_times", "c,10", "c,ten"), "stop_times.txt, line 4: stop_sequence 'ten'"),
        (edited("stop_times", "c,10", "c"), "stop_times.txt, line 4: stop_sequence is blank"),
        (edited("stop_times", "c,10", "c,10,0"), "stop_times.txt, line 4: the row has 6 fields"),
        (edited("trips", "out,r", "out,q"), "trips.txt, line 2: route_id 'q' is not in routes.txt"),
        (edited("trips", "out,r", "out,q") | added("routes", "q,n,Q,train\n"), "routes.txt, line 4: route_type"),
        (own_service("own,1,1,1,1,1,0,0,20260302,soon\n"), "calendar.txt, line 3: 'soon' is not a date"),
        (own_service("own,x,1,1,1,1,0,0,20260302,20260313\n"), "calendar.txt, line 3: monday 'x'"),
        (own_service("") | added("calendar_dates", "own,20260302,3\n"), "calendar_dates.txt, line 4: exception_type"),
        (
            {"frequencies": FREQUENCIES + "out,06:00:00,07:00:00,0\nout,7:00:00,8:00:00,0"},
            "frequencies.txt, line 2: headway_secs '0'",
        ),
        ({"frequencies": FREQUENCIES + "out,06:00:00,06:00:00,600"}, "frequencies.txt, line 2: end_time 06:00:00"),
        ({"frequencies": FREQUENCIES + "out,06:00:00,07:00:00,1.000"}, "frequencies.txt, line 2: headway_secs"),
        ({"frequencies": FREQUENCIES + "out,06:00:00,,600"}, "frequencies.txt, line 2: end_time is blank"),
    ],
)
def test_a_faulty_trip_is_left_out_counted_and_named(convert, said, tables, cause):
    assert trips_of(convert(tables)) == {"back"}
    assert f"Trips left out, as they are faulty: 1. out ({cause}" in said()


@pytest.mark.parametrize(
    "tables",
    [
        edited("stop_times", "24:50:00", "never"),
        edited("stop_times", "coach,09:00:00,09:00:00,a1,1", "coach,,,nowhere,first,,,too many"),
        edited("trips", "late,r", "late,q"),
        added("trips", "out,r,fair,7,\n"),
        added("stops", "far,Far,1000,east,\n"),
        added("routes", "q,n,Q,train\n"),
        added("calendar", "other,?,?,?,?,?,?,?,then,later\n"),
        added("calendar_dates", "week,20260305,7\nweek,20260304,1\nother,someday,1\n"),
        {"calendar": CALENDAR + "week,1,x,1,1,1,0,0,20260302,20260313\n"},
        {"frequencies": FREQUENCIES + "late,x,y,0\ncoach,09:00:00,08:00:00,60\n"},
    ],
)
def test_a_fault_on_another_day_or_route_does_not_matter(convert, said, tables):
    assert runs(convert(tables)) == BOTH
    assert "line" not in said()


@pytest.mark.parametrize(
    ("tables", "remark"),
    [
        (edited("stop_times", "b1,2", "gone,2"), "skipped: 1. out (stop_times.txt, line 3: stop_id 'gone'"),
        (edited("stops", "47.4", "474"), "coordinates were not used: 1. c (stops.txt, line 7: stop_lat '474'"),
        (added("stops", "c,Zell,40,8,\n"), "repeat an id: 1. stops.txt, line 8: stop_id 'c' is already at line 7"),
        (added("trips", "out,r,week,7,\n"), "repeat an id: 1. trips.txt, line 6: trip_id 'out'"),
        (edited("trips", "101", '"101'), "quotes were mended: 1. trips.txt, line 2"),
        (added("calendar_dates", "week,Easter,2\n"), "calendar_dates.txt, line 4: 'Easter' is not a date"),
        ({"frequencies": FREQUENCIES + "Out,6:00:00,7:00:00,60"}, "trips.txt: 1. frequencies.txt, line 2: 'Out'"),
        ({"transfers": LINKS + "out,Back,4\n"}, "not in trips.txt: 1. transfers.txt, line 2: 'Back'"),
        ({"transfers": LINKS + "out,back,stay\n"}, "cannot be read: 1. transfers.txt, line 2: 'stay'"),
        ({"transfers": "nothing of use\n"}, "could not be read: 1. transfers.txt, line 1"),
    ],
)
def test_what_can_be_mended_is_kept_and_named(convert, said, tables, remark):
    assert runs(convert(tables)) == BOTH
    assert remark in said()


def test_whole_numbers_may_be_written_as_decimals(convert):
    tables = edited("routes", "R1,2", "R1,2.0") | edited("stop_times", "c,10", "c,10.0")
    tables |= {"calendar": CALENDAR + "week,1.0,1,1,1,1,0,0,20260302.0,20260313\n"}
    problem = convert(tables | edited("trips", "101", "101.0"))
    assert (runs(problem), problem.tasks[0].name) == (BOTH, "101 Aach - Celle")


@pytest.mark.parametrize(
    ("written", "name"),
    [
        ('"Celle "Old Town", east"', 'Celle "Old Town", east'),
        ('"Celle "Old Town""', 'Celle "Old Town"'),
        ('"Celle ""Old Town"", east"', 'Celle "Old Town", east'),
        ('"Celle \\"Old Town\\""', 'Celle "Old Town"'),
        ('Celle "Old Town"', 'Celle "Old Town"'),
        ('"Celle 12" gauge"', 'Celle 12" gauge'),
        ('""Celle""', "Celle"),
        ('"Celle,\nOld Town"', "Celle, Old Town"),
    ],
)
def test_quotes_within_a_name(convert, written, name):
    problem = convert(edited("stops", "Celle", written), "2026-03-07")
    assert problem.tasks[0].destination == name
    assert {way.minutes for way in problem.travel} == {64}  # from the coordinates after the name


def test_a_line_break_in_the_first_column(convert):
    stops = 'stop_name,stop_id\nAach,a1\nAach,a2\nBühl,b1\nBühl,b2\n"Celle\nEast",c\n'
    assert convert({"stops": stops}).tasks[0].destination == "Celle East"


def test_stray_quotes_swallow_no_rows(convert):
    assert runs(convert({"trips": FEED["trips"].replace("101", '"101').replace("102", '102"')})) == BOTH


def test_a_stray_byte_spoils_no_other_name(convert, said):
    stops = FEED["stops"].encode().replace(b"Celle", b"Cell\xe9")
    assert runs(convert({"stops": stops}, relief=["Bühl"]))[1] == ("Bühl", 381, "Cellé", 420)
    assert "stops.txt (first at line 7)" in said()


def test_of_zips_within_a_zip_the_one_with_the_mode_is_read(tmp_path, out):
    def wrap(**feeds):
        with zipfile.ZipFile(tmp_path / "all.zip", "w") as archive:
            for name, tables in feeds.items():
                archive.write(pack(tmp_path / "inner.zip", tables), f"{name}.zip")
        return tmp_path / "all.zip"

    coaches = FEED | edited("routes", "R1,2", "R1,3")
    assert "trains.zip" in scf.crew.convert_gtfs(wrap(coaches=coaches, trains=FEED), MONDAY, out)
    assert runs(scf.crew.read(out)) == BOTH
    with pytest.raises(scf.InputError, match=r"several feeds with the chosen modes: east\.zip, west\.zip"):
        scf.crew.convert_gtfs(wrap(east=FEED, west=FEED), MONDAY, out, force=True)


def test_service_on_demand_is_left_out_but_not_a_trip_that_passes_a_zone(convert, said):
    columns, zone = "location_id,start_pickup_drop_off_window", "out,,,,{},zone,06:00:00"
    assert trips_of(convert(with_columns(columns, zone.format(1), zone.format(2)))) == {"back"}
    assert "on demand and have no fixed times: 1. out" in said()
    assert runs(convert(with_columns(columns, "out,6:00:00,,a1,1", zone.format(2), "out,7:00:00,,c,3"))) == BOTH


def test_overlapping_periods_are_named_and_an_empty_one_makes_no_run(convert, said):
    periods = "out,10:00:00,11:00:00,1800\nout,10:30:00,11:01:00,1800\nout,12:00:00,12:00:00,60\n"
    problem = convert({"frequencies": FREQUENCIES + periods + "out,23:50:00,00:20:00,1200\n"})
    assert [task.departure for task in problem.tasks if task.extra["x_trip"] == "out"] == [600, 630, 660, 1430, 1450]
    assert "overlap, and which got the runs of both: 1. out (frequencies.txt, lines 2 and 3)" in said()
    assert "left out: 1. out (frequencies.txt, line 4" in said()


@pytest.mark.parametrize(
    ("cells", "kept", "remark"),
    [("101,", False, "twin (of out)"), (",", False, "twin (of out)"), ("201,", True, "twin (beside out)")],
)
def test_a_trip_that_is_listed_twice(convert, said, cells, kept, remark):
    calls = [row.replace("out", "twin") for row in FEED["stop_times"].splitlines(True) if row.startswith("out")]
    problem = convert(added("trips", f"twin,r,week,{cells}\n") | added("stop_times", "".join(calls)))
    assert ("twin" in trips_of(problem)) == kept
    assert remark in said()


def test_drivers_change_only_where_the_train_halts(convert, said):
    calls = "out,03:00:00,,a1,1,0,1", "out,04:30:00,,b1,2,1,{}", "out,06:00:00,,c,3,1,0"

    def tables(drop_off):
        return with_columns("pickup_type,drop_off_type", *(call.format(drop_off) for call in calls))

    assert runs(convert(tables(0)))[0] == ("Aach", 180, "Bühl", 270)
    assert runs(convert(tables(1)))[0] == ("Aach", 180, "Celle", 360)
    assert "Relief points: 0" in said()
    assert [task.destination for task in convert(tables(1), relief=["Bühl"]).tasks] == ["Celle", "Bühl", "Aach"]


@pytest.mark.parametrize(("distance", "minute"), [("40", 408), ("", 375), ("60", 375)])
def test_blank_times_follow_the_shape_where_its_distances_rise(convert, distance, minute):
    calls = "out,06:00:00,,a1,1,0", f"out,,,b1,2,{distance}", "out,07:00:00,,c,3,50"
    assert convert(with_columns("shape_dist_traveled", *calls), relief=["Bühl"]).tasks[0].arrival == minute


@pytest.mark.parametrize(
    ("date", "remark"),
    [
        ("2026-03-29", "from 01:30 to 02:59 are not those of the clock (01:30 is 00:30 on Sunday)"),
        ("2026-03-28", "from 26:00 to 26:30 are not those of the clock (26:00 is 03:00 on Sunday)"),
        ("2026-10-25", "from 01:30 to 01:59 are not those of the clock (01:30 is 02:30 on Sunday)"),
        ("2026-03-27", None),
    ],
)
def test_when_clocks_change_durations_stay_true_and_the_difference_is_said(convert, said, date, remark):
    tables = timetable("early r: a1 01:30, c 03:30", "late r: c 25:30, a1 26:30")
    tables["agency"] = "agency_id,agency_name,agency_timezone\nn,North Rail,Europe/Berlin\n"
    tables["calendar"] = CALENDAR + "week,1,1,1,1,1,1,1,20260101,20261231\n"
    assert runs(convert(tables, date)) == [("Aach", 90, "Celle", 210), ("Celle", 1530, "Aach", 1590)]
    assert remark in said() if remark else "Clock" not in said()
