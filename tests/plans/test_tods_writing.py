"""What --out writes in TODS keeps the standard's rules, and is read back as the same plan."""

import json

import pytest

import scfsolver as scf
from support import bus_day
from support.bus_day import FEED, TASKS, write_feed, write_folder, write_table
from support.plan_folders import rows_of
from support.tods import Dataset, rows

MORNING = ["out", "101a", "101b", "102a", "102b", "empty", "103", "in"]
SHIFTS = [
    {"id": "early", "group": "Yard crew", "tasks": MORNING},
    {"id": "one", "group": "Town", "tasks": ["loop1a", "loop2b"]},
    {"id": "two", "group": "Town", "tasks": ["loop1a", "loop1b"], "rides": ["loop1a"]},
    {"id": "three", "group": "Yard crew", "tasks": ["loop2a", "loop2b"], "rides": ["loop2b"]},
]


@pytest.fixture
def feed(tmp_path):
    return write_feed(tmp_path / "feed", FEED)


@pytest.fixture
def day(tmp_path):
    return write_folder(tmp_path / "day")


def written(day, shifts=()):
    """Write a plan that has these shifts, and require that it comes back from its runs."""
    problem, out = scf.crew.read(day), day.parent / "out"
    plan = scf.crew.solve(problem, threads=1, initial=[shift | {"locked": True} for shift in shifts] or None)
    scf.crew.write(problem, plan, out)
    verdict = scf.check(problem, out / "run_events.txt")
    assert (verdict.violations, verdict.objective) == (scf.check(problem, plan).violations, plan.objective)
    assert scf.crew.compare(plan, out / "run_events.txt", problem=problem).unchanged == len(plan.shifts)
    return out


def told(dataset, run):
    columns = ("event_type", "trip_id", "start_location", "start_time", "end_location", "end_time", "piece_id")
    return [" ".join(" ".join(e[column] for column in columns).split()) for e in dataset.events if e["run_id"] == run]


def edit_tasks(day, *added, **changes):
    kept = (row for row in rows_of(day / "tasks.csv") if changes.get(f"_{row['task']}", {}) is not None)
    write_table(day / "tasks.csv", [*(row | changes.get(f"_{row['task']}", {}) for row in kept), *added])


def test_runs_have_the_feeds_ids_bays_and_seconds(feed, day):
    dataset = Dataset(feed, written(day, SHIFTS))
    dataset.require_valid()
    assert dataset.driven() == dataset.hops("20260302")
    assert told(dataset, "early") == [
        "Sign-on yard 05:40:00 yard 05:50:00",
        "Pull-out scf-20260302-out yard 05:50:00 a1 06:00:00 early-1",
        "Drive 101 a1 06:00:20 c 07:00:10 early-1",
        "Drive 102 c 07:10:00 a2 08:10:15 early-1",
        "Break a2 08:10:15 a2 08:50:00",
        "Deadhead scf-20260302-empty a2 08:50:00 c 09:15:00 early-2",
        "Drive 103 c 09:20:00 a1 10:20:00 early-2",
        "Pull-in scf-20260302-in a1 10:20:00 yard 10:30:00 early-2",
        "Sign-off yard 10:30:00 yard 10:30:00",
    ]
    assert told(dataset, "three") == [
        "Sign-on yard 11:45:00 yard 11:55:00",
        "Travel yard 11:55:00 a1 12:10:00",
        "Drive loop a1 12:10:00 007 12:30:00 three-1",
        "Ride loop 007 12:30:00 a1 12:50:00",
        "Travel a1 12:50:00 yard 13:05:00",
        "Sign-off yard 13:05:00 yard 13:05:00",
    ]
    assert told(dataset, "one")[1:3] == [
        "Drive loop a1 12:00:00 007 12:20:00 one-1",
        "Drive loop 007 12:30:00 a1 12:50:00 one-2",
    ]
    yard = dataset.tables["stops"]["yard",]
    assert (yard["stop_name"], yard["stop_lat"], yard["TODS_location_type"]) == ("Yard", "46.99", "garage")
    assert {trip["block_id"] for trip in dataset.trips.values() if "TODS_trip_type" in trip} == {"B1"}


def test_a_pause_has_its_name(feed, day):
    (day / "rules.toml").write_text(bus_day.RULES + '[[pause]]\nname = "meal"\nmin = 35\n')
    assert "Pause (meal) a2 08:10:15 a2 08:50:00" in told(Dataset(feed, written(day, SHIFTS)), "early")


def test_trips_that_overlap_by_seconds_do_not_in_a_run(feed, day):
    write_feed(feed, {"stop_times": FEED["stop_times"].replace("07:10:00", "07:00:05")})
    write_folder(day, TASKS | {"102a": TASKS["102a"].replace("07:10:00", "07:00:05")})
    dataset = Dataset(feed, written(day, SHIFTS))
    dataset.require_valid(slack=5)
    assert "Drive 102 c 07:00:10 a2 08:10:15 early-1" in told(dataset, "early")


def test_what_starts_before_midnight_or_is_a_trip_of_the_day_before_is_on_that_day(feed, day):
    calls = "owl,24:05:00,24:05:00,a1,1\nowl,24:35:00,24:35:00,c,2\nfirst,00:40:00,00:40:00,c,1\n"
    calls += "first,01:10:00,01:10:00,a1,2\n"
    trips = FEED["trips"] + "owl,r,sun,\nfirst,r,week,\n"
    write_feed(feed, {"trips": trips, "stop_times": FEED["stop_times"] + calls})
    night = {"owl": "N owl a1 24:05:00 c 24:35:00", "first": "N first c 00:40:00 a1 01:10:00"}
    for offsets, tasks in (({"owl": -1}, night), ({}, night | {"owl": "N deadhead a1 00:05:00 c 00:35:00"})):
        write_folder(day, tasks, offsets)
        with pytest.warns(scf.InputWarning, match="1 shift on more than one service day.*: late"):
            dataset = Dataset(feed, written(day, [{"id": "late", "group": "Town", "tasks": ["owl", "first"]}]))
        dataset.require_valid()
        days = sorted((*dataset.dates(event["service_id"]), event["start_time"]) for event in dataset.events)
        second = ("20260301", "24:05:00") if offsets else ("20260302", "00:05:00")
        assert days == [("20260301", "23:55:00"), second, ("20260302", "00:40:00"), ("20260302", "01:10:00")]
        (day.parent / "out").rename(day.parent / f"out{len(offsets)}")


def test_tasks_that_were_renamed_cut_or_joined_stay_on_their_trip(feed, day):
    rest = {"task": "101m", "vehicle": "B1", "from": "Mitte", "departure": "6:10", "to": "Bühl", "arrival": "6:30"}
    edit_tasks(
        day,
        rest | {"x_trip": "101"},
        _101a={"to": "Mitte", "arrival": "6:10"},
        _102a={"to": "Aach", "arrival": "8:10"},
        _102b=None,
        _103={"task": "The last one"},
        _loop2b={"task": "Second loop home"},
    )
    for file in ("tasks.csv", "groups.csv", "travel.csv"):
        (day / file).write_text((day / file).read_text().replace("Aach", "Aach Hbf").replace("Yard", "Garage"))
    (day / "travel.csv").write_text((day / "travel.csv").read_text() + "Mitte,Garage,9\nAach Hbf,Mitte,9\n")
    with pytest.warns(scf.InputWarning, match="2 tasks cut where the import had no relief point.*: 101a, 101m"):
        dataset = Dataset(feed, written(day, [{"id": "brief", "group": "Garage crew", "tasks": ["out", "101a"]}]))
    dataset.require_valid()
    assert dataset.driven() == dataset.hops("20260302")
    assert "Drive 101 a1 06:00:20 m 06:10:00 brief-1" in told(dataset, "brief")
    assert dataset.tables["stops"]["yard",]["stop_name"] == "Garage"


def test_a_garage_may_give_way_to_a_station(feed, day):
    edit_tasks(day, _out={"from": "Celle"}, _in={"to": "Celle"})
    (day / "groups.csv").write_text(bus_day.GROUPS.replace(",Yard,", ",Celle,"))
    (day / "travel.csv").unlink()
    dataset = Dataset(feed, written(day))
    dataset.require_valid()
    assert [call["stop_id"] for call in dataset.calls["scf-20260302-out"]] == ["c", "a1"]


def test_tasks_that_the_feed_does_not_have_so_are_written_and_named(feed, day):
    fair = {"task": "to the fair", "vehicle": "B1", "from": "Aach", "departure": "14:00", "to": "Fair"}
    again = {"task": "extra", "from": "Celle", "departure": "15:20", "to": "Aach", "arrival": "16:20", "x_trip": "103"}
    on = {"task": "on", "from": "Fair", "departure": "14:40", "to": "Celle", "arrival": "15:00", "x_kind": "deadhead"}
    edit_tasks(
        day,
        *(fair | {"arrival": "14:30"}, on, again),
        _101b={"arrival": "7:02"},
        _102a={"x_trip": "other"},
        _103={"vehicle": "spare"},
        _empty={"departure": "8:45"},
        **dict.fromkeys(("_loop2a", "_loop2b")),
    )
    with pytest.warns(scf.InputWarning) as caught:
        dataset = Dataset(feed, written(day, SHIFTS[:1]))
    assert sorted(str(warning.message).removeprefix("run_events.txt has ") for warning in caught) == [
        "1 station that the feed lacks, written without coordinates: Fair",
        "1 task at other times than in the feed, written at the folder's: 101b",
        "1 task with another x_trip than in feed.json, whose ids are written: 102a",
        "3 tasks on no trip of the feed, each written as a trip of its own: to the fair, on, extra",
    ]
    dataset.require_valid(slack=110)
    assert {hop[:2] for hop in set(dataset.hops("20260302")) - set(dataset.driven(110))} == {("loop", 12 * 3600 + 600)}
    assert "Drive 101 a1 06:00:20 c 07:02:00 early-1" in told(dataset, "early")
    assert dataset.calls["scf-20260302-empty"][0]["departure_time"] == "08:45:00"
    assert [event["block_id"] for event in dataset.events if event["trip_id"] == "103"] == [""]
    added = [dataset.trips[f"scf-20260302-{name}"] for name in ("to the fair", "on")]
    assert [(trip["TODS_trip_type"], trip["block_id"]) for trip in added] == [("added", "B1"), ("deadhead", "")]


def test_names_stay_text_and_ids_stay_the_feeds(feed, day):
    stop, trip, group, shift = '=1+1,"c"', "-10<b>3e\u0301", '@crew;=2 "x"', "=SUM(A1)\n<i>"
    quoted = stop.replace('"', '""')
    tables = {
        name: text.replace(",c,", f',"{quoted}",').replace("\nc,", f'\n"{quoted}",') for name, text in FEED.items()
    }
    write_feed(feed, {name: text.replace("\n103,", f"\n{trip},") for name, text in tables.items()})
    ties = (day / "feed.json").read_text().replace('"c"', json.dumps(stop)).replace('"Yard"', '"+<Yard>"')
    ties = ties.replace('"trip_id": "103"', f'"trip_id": {json.dumps(trip)}').replace('"empty"', '"=empty;=1"')
    (day / "feed.json").write_text(ties)
    edit_tasks(day, _103={"x_trip": f"_{trip}"}, _empty={"task": "=empty;=1"})
    for file in ("tasks.csv", "travel.csv"):
        (day / file).write_text((day / file).read_text().replace("Yard", "+<Yard>"))
    write_table(day / "groups.csv", [{"group": group, "depot": "+<Yard>", "shift_cost": 1, "minute_cost": 1}])
    out = written(day, [{"id": shift, "group": group, "tasks": [t.replace("empty", "=empty;=1") for t in MORNING]}])
    dataset = Dataset(feed, out)
    dataset.require_valid()
    assert dataset.driven() == dataset.hops("20260302")
    assert dataset.tables["stops"]["yard",]["stop_name"] == "'+<Yard>"
    assert {event["job_type"] for event in dataset.events} == {"""Driver (@crew;'=2 "x")"""}
    assert "'=SUM(A1)%0A<i>" in {event["run_id"] for event in dataset.events}
    cells = {cell for path in out.glob("*.txt") for row in rows(path) for cell in row.values()}
    assert {cell for cell in cells if cell.startswith(tuple("=+-@")) or ";=" in cell} == {stop, trip}


def test_no_file_of_an_earlier_plan_stays_beside_a_new_one(run, day, tmp_path):
    out = tmp_path / "out"

    def texts(*options):
        status, _, errors = run("crew", day, "--out", out, "--threads", 1, *options)
        assert status == 0
        return {path.name for path in out.glob("*.txt")}, errors

    assert len(texts()[0]) == 6
    write_folder(day, {name: line for name, line in TASKS.items() if "loop" in name})
    (day / "groups.csv").write_text(bus_day.GROUPS.partition("Yard crew")[0])
    (day / "travel.csv").unlink()
    (out / "trips_supplement.txt").write_text("mine")
    always = {"trips_supplement.kept-1.txt"}
    assert texts()[0] == {"run_events.txt", "calendar_dates_supplement.txt"} | always
    always |= {"run_events.kept-1.txt", "calendar_dates_supplement.kept-1.txt"}
    assert texts("--relax")[0] == always
    (day / "feed.json").write_text("[]")
    names, errors = texts()
    assert names == always
    assert "feed.json must be an object; without this file, run_events.txt is neither written nor read" in errors
    assert "which is the input" in run("crew", day, "--json", day / "feed.json")[2]
