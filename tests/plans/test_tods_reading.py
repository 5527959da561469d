"""An agency's own run_events.txt serves as a plan."""

import warnings

import pytest

import scfsolver as scf
from scfsolver.crew._load import load
from support import bus_day
from support.bus_day import write_feed, write_folder
from support.feeds import CALENDAR, pack

HEADER = (
    "service_id,run_id,event_sequence,job_type,event_type,trip_id,start_location,start_time,end_location,end_time\n"
)
EARLY = """\
week,41,1,Operator,Report,,yard,05:35:00,yard,05:45:00
week,41,2,Operator,Pull-Out,po-9,yard,05:45:00,a2,05:55:00
week,41,3,Operator,Operator,101,a1,05:58:00,c,07:00:00
week,41,4,Operator,Operator,102,c,07:10:00,a2,08:10:00
week,41,5,Operator,Lunch,,a2,08:10:00,a2,08:45:00
week,41,6,Operator,Operator,103,c,09:20:00,a1,10:20:00
week,41,7,Operator,Pull-Back,,a1,10:25:00,yard,10:40:00
"""
LOOPS = """\
week,42,1,Operator,Operator,loop,a1,12:00:00,a1,12:40:00
week,43,1,Operator,Operator,loop,a1,12:10:00,a1,12:50:00
"""
MORNING = ("out", "101a", "101b", "102a", "102b", "empty", "103", "in")
PLAN = {"41": MORNING, "42": ("loop1a", "loop1b"), "43": ("loop2a", "loop2b")}


@pytest.fixture
def day(tmp_path):
    return write_folder(tmp_path / "day")


def runs(day, text, header=HEADER, **beside):
    return write_feed(day.parent / "agency", {"run_events": header + text, **beside}) / "run_events.txt"


def read(day, text, header=HEADER, **beside):
    """Return the shifts by name, their tasks, and the doubts."""
    with warnings.catch_warnings(action="ignore"):
        plan = load(runs(day, text, header, **beside), scf.crew.read(day))
    shifts = {shift.id: shift for shift in plan.shifts}
    return shifts, {name: shift.tasks for name, shift in shifts.items()}, "\n".join(plan.doubts)


def test_own_event_types_and_empty_runs_are_understood(day):
    shifts, tasks, doubts = read(day, EARLY + LOOPS)
    assert (tasks, doubts) == (PLAN, "")
    assert [shift.group for shift in shifts.values()] == ["Yard crew", "Town", "Town"]
    assert read(day, "".join(reversed((EARLY + LOOPS).splitlines(keepends=True))))[1] == PLAN


def test_every_command_takes_runs(run, day, tmp_path):
    path = runs(day, EARLY + LOOPS)
    assert scf.check(scf.crew.read(day), path).objective == 390 + 150 + 150
    (tmp_path / "duties.csv").write_text(path.read_text())
    for given in (path, path.parent, tmp_path / "duties.csv"):
        assert run("check", day, given)[::2] == (0, "")
    assert run("crew", day, "--initial", path, "--replan-cost", 1000, "--out", tmp_path / "out")[0] == 0
    assert {line.split(",")[1] for line in (tmp_path / "out/run_events.txt").read_text().splitlines()[1:]} == set(PLAN)
    assert "3 unchanged, 0 changed" in run("compare", path, tmp_path / "out", "--folder", day)[1]
    assert "give it (--folder)" in run("compare", path, tmp_path / "out")[2]
    (tmp_path / "out/run_events.txt").write_text(HEADER + EARLY)
    assert "run_events.txt was edited, and plan.json is used" in run("check", day, tmp_path / "out")[2]
    assert "this is a zip; unpack it" in run("check", day, pack(tmp_path / "tods.zip", {"run_events": HEADER}))[2]
    (day / "feed.json").unlink()
    assert "this problem has no feed.json" in run("check", day, path)[2]


def test_a_relief_within_a_trip_divides_its_tasks(day):
    text = "week,1,1,,Work,101,a1,06:00:00,{0},{1}\nweek,2,1,,Work,101,{0},{1},c,07:00:00\n"
    assert read(day, text.format("007", "06:31:00"))[1:] == ({"1": ("101a",), "2": ("101b",)}, "")
    assert read(day, text.format("7", "06:50:00"))[1:] == ({"1": ("101a",), "2": ("101b",)}, "")
    _, tasks, doubts = read(day, text.format("m", "06:10:00"))
    assert tasks == {"2": ("101a", "101b")}
    assert "1 task within which a run starts or ends" in doubts
    assert "1 run without a task of this folder, left out: 1" in doubts


def test_an_event_without_a_trip_may_drive_a_block(day):
    header = HEADER.replace("trip_id", "trip_id,block_id")
    text = "week,1,1,,Operate,,B1,yard,05:50:00,007,07:40:00\nweek,2,1,,Operate,,B1,007,07:40:00,yard,10:30:00\n"
    text += "week,3,1,,Standby,,B1,a1,05:00:00,a1,11:00:00\n"
    assert read(day, text, header)[1] == {"1": MORNING[:4], "2": MORNING[4:]}
    text = "week,1,1,,Work,,B1,a1,06:00:00,a1,11:00:00\nweek,1,2,,Drive,103,B1,c,09:20:00,a1,10:20:00\n"
    assert read(day, text, header)[1] == {"1": ("103",)}


def test_flags_settle_the_ends_of_a_trip(day):
    header = HEADER.replace("\n", ",start_mid_trip,end_mid_trip\n")
    assert read(day, "week,1,1,,Work,101,x,06:25:00,y,06:35:00,2,2\n", header)[1] == {"1": ("101a", "101b")}
    assert read(day, "week,1,1,,Work,loop,007,12:30:00,a1,12:50:00,1,0\n", header)[1] == {"1": ("loop2b",)}
    with pytest.raises(scf.InputError, match="line 2: end_mid_trip 'yes' is none of 0, 1 and 2"):
        read(day, "week,1,1,,Work,101,a1,06:00:00,c,07:00:00,2,yes\n", header)


@pytest.mark.parametrize(
    ("kind", "rides", "doubt"),
    [
        *((kind, True, "") for kind in ("Ride", "travel_as_passenger", "Passenger", "Deadhead", "On the cushions")),
        *((kind, False, "") for kind in ("Operate 1st Car", "Passenger service", "DRIVING")),
        ("Fahrt", False, "run_events.txt: 1 event type on trips, taken for driving: Fahrt"),
    ],
)
def test_an_event_on_a_trip_is_driving_unless_it_says_otherwise(day, kind, rides, doubt):
    shifts, _, doubts = read(day, f"week,1,1,,{kind},103,c,09:20:00,a1,10:20:00\n")
    assert (shifts["1"].rides, doubts) == (("103",) * rides, doubt)


def test_other_staff_are_left_out_unless_they_are_the_ones_planned(day):
    conductor = "week,90,1,Conductor,Work,103,c,09:20:00,a1,10:20:00\n"
    assert read(day, EARLY + LOOPS + conductor)[1:] == (
        PLAN,
        "run_events.txt: 1 job other than driving, left out: Conductor Work",
    )
    assert read(day, conductor)[1] == {"90": ("103",)}


def test_trips_that_the_folder_lacks_are_named(run, day):
    others = "week,43,2,,Work,900,a1,13:00:00,a1,13:30:00\nweek,50,1,,Work,901,x,13:00:00,y,13:30:00\n"
    others += "week,42,2,,Work,own,a1,13:00:00,x,13:10:00\n"
    tasks = (day / "tasks.csv").read_text().splitlines(keepends=True)
    (day / "tasks.csv").write_text("".join(line for line in tasks if not line.startswith("102b")))
    path = runs(
        day, EARLY + LOOPS + others, trips_supplement="route_id,service_id,trip_id,direction_id\nr,week,own,0\n"
    )
    status, output, errors = run("check", day, path)
    assert status != 0
    assert "shift 41 has 1 task that the timetable lacks: 102b" in output
    assert "shift 43 has 1 task that the timetable lacks: trip 900" in output
    assert "shift 42" not in output
    assert "1 run without a task of this folder, left out: 50" in errors
    assert "1 run with an empty run that the folder lacks, which is ignored: 42" in errors
    assert "2 of the 3 shifts are left out" in run("crew", day, "--initial", path, "--threads", 1)[2]


def test_only_the_services_of_the_day_count(day):
    summer, winter = ((EARLY + LOOPS).replace("week,4", f"{name},{name[0]}") for name in ("summer", "winter"))
    sunday = "sun,41,1,,Work,s1,a1,09:00:00,c,10:00:00\n"
    assert read(day, sunday + EARLY + LOOPS)[1:] == (PLAN, "")
    with pytest.raises(scf.InputError, match="'summer' and 'winter' both drive 101a, and nothing says that one of"):
        read(day, summer + winter)
    assert "1 service not known to run on 2026-03-02, taken as they work its trips: summer" in read(day, summer)[2]
    _, tasks, doubts = read(day, summer + EARLY + LOOPS)
    assert (tasks, doubts.rpartition(", ")[2]) == (PLAN, "left out as others drive their trips: summer")
    calendar = CALENDAR + "summer,1,1,1,1,1,0,0,20260601,20260831\nwinter,1,1,1,1,1,0,0,20260101,20260531\n"
    shifts, _, doubts = read(day, summer + winter, calendar_supplement=calendar)
    assert (list(shifts), doubts) == (["w1", "w2", "w3"], "")
    dates = "service_id,date,exception_type\nwinter,20260302,2\nsummer,20260302,1\n"
    assert list(read(day, summer + winter, calendar_dates_supplement=dates)[0]) == ["s1", "s2", "s3"]


def test_runs_of_one_id_in_two_services_are_two_shifts(day):
    text = EARLY + LOOPS.replace("week,42", "north,41")
    dates = "service_id,date,exception_type\nnorth,20260302,1\n"
    assert list(read(day, text, calendar_dates_supplement=dates)[0]) == ["41 (week)", "41 (north)", "43"]


def test_the_runs_of_one_day_serve_for_another(day, tmp_path):
    problem = scf.crew.read(day)
    plan = scf.crew.solve(problem, threads=1)
    scf.crew.write(problem, plan, tmp_path / "monday")
    (day / "feed.json").write_text((day / "feed.json").read_text().replace("2026-03-02", "2026-03-03"))
    with pytest.warns(scf.InputWarning, match="not known to run on 2026-03-03, taken as they work its trips"):
        assert scf.check(scf.crew.read(day), tmp_path / "monday/run_events.txt").objective == plan.objective


def test_a_run_gets_the_cheapest_group_whose_rules_and_numbers_allow_it(day):
    groups = "group,depot,shift_cost,minute_cost,max_shifts\nFull,Aach,100,1,\nPart,Aach,50,1,1\n"
    (day / "groups.csv").write_text(groups + "Short,Yard,1,1,\nLong,Yard,200,1,\n")
    (day / "rules.toml").write_text(bus_day.RULES + "[group.Short]\nmax_spread = 60\n")
    assert [shift.group for shift in read(day, EARLY + LOOPS)[0].values()] == ["Long", "Part", "Full"]
    assert read(day, LOOPS.replace("1,Operator", "1,Long"))[0]["42"].group == "Long"


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ("12:40:00", "noon", "line 2: end_time 'noon' is not a time"),
        ("12:40:00", "00:40:00", "line 2: the end_time 00:40:00 is before the start_time 12:00:00; past midnight"),
        ("week,43", "week,", "line 3: run_id is blank"),
        (",end_time", "", "line 1: the header lacks the column end_time"),
        ("trip_id", "tripid", "unknown column 'tripid'; did you mean 'trip_id'"),
        ("loop", "", "no event has a trip_id"),
        (LOOPS, "", "it has no events"),
        ("loop", "x", "no run works a trip of this folder, which was made for 2026-03-02.*such as trip x"),
    ],
)
def test_a_fault_is_named(day, old, new, words):
    with pytest.raises(scf.InputError, match=words):
        read(day, (HEADER + LOOPS).replace(old, new), "")
