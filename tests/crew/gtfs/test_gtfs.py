"""From GTFS feeds to crew folders."""

import csv
import datetime
import re
import zipfile
from pathlib import Path

import pytest

import scfsolver as scf
from scfsolver._cli import main
from support.feeds import FEED, FREQUENCIES, MONDAY, STOP_TIMES, edited, pack, runs, trips_of


def rows(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir() if file.name != "assumptions.txt"}


def railway(lines=3, length=10):
    """Lines from one hub, 9 km and 16 minutes between stops, with a train each way every two hours."""
    stops, routes, trips, times = ["hub,Hub,47,8"], [], [], []
    for line, (north, east) in enumerate([(0.08, 0), (-0.08, 0), (0, 0.12)][:lines]):
        way = ["hub", *(f"s{line}.{k}" for k in range(1, length + 1))]
        stops += [f"{stop},Halt {stop},{47 + north * k},{8 + east * k}" for k, stop in enumerate(way) if k]
        routes.append(f"L{line},2")
        for hour in range(5, 22, 2):
            for direction in (1, -1):
                trips.append(f"{(trip := f't{line}.{hour}.{direction}')},L{line},week")
                for k, stop in enumerate(way[::direction]):
                    time = "{}:{:02}:00".format(*divmod(60 * hour + 16 * k, 60))
                    times.append(f"{trip},{time},{time},{stop},{k}")
    return {
        "stops": "\n".join(["stop_id,stop_name,stop_lat,stop_lon", *stops]),
        "routes": "\n".join(["route_id,route_type", *routes]),
        "trips": "\n".join(["trip_id,route_id,service_id", *trips]),
        "stop_times": STOP_TIMES + "\n".join(times),
    }


def test_a_day_of_rail_trips_between_merged_stations(convert):
    problem = convert(depots=["aach"], relief=["b2"])
    assert runs(problem) == [
        ("Aach", 360, "Bühl", 380),
        ("Bühl", 381, "Celle", 420),
        ("Celle", 430, "Bühl", 470),
        ("Bühl", 470, "Aach", 490),
    ]
    first = problem.tasks[0]
    assert (first.name, first.skills, dict(first.extra)) == (
        "101 Aach - Bühl",
        ("R1",),
        {"x_trip": "out", "x_kind": "trip"},
    )
    assert {task.vehicle for task in problem.tasks} == {"rotation 1"}
    assert [(group.depot, group.skills) for group in problem.groups] == [("Aach", ("R1",))]
    assert problem.travel == ()  # the train takes its driver home


def test_a_taxi_is_proposed_where_no_train_leads_home(convert):
    # 44.5 km make 57.8 by road: 5 minutes' wait, 20 in town and 38.3 beyond.
    ways = {scf.crew.Travel("Celle", "Aach", 64, 148), scf.crew.Travel("Aach", "Celle", 64, 148)}
    assert set(convert(date="2026-03-07", depots=["Aach"]).travel) == ways
    assert set(convert(edited("trips", "back,r,week", "back,r,fair"), depots=["Aach"]).travel) == ways


def test_stations_close_together_are_a_free_walk_apart(convert):
    problem = convert(edited("stops", "47.4", "47.005"))
    assert {(way.minutes, way.cost) for way in problem.travel} == {(10, 0)}


def test_an_added_service_past_midnight_with_a_blank_time(convert):
    problem = convert(date=datetime.date(2026, 3, 7), relief=["Bühl"])
    assert runs(problem) == [("Aach", 1410, "Bühl", 1430), ("Bühl", 1430, "Celle", 1490)]


def test_a_clock_that_wraps_at_midnight_is_read_on_and_reported(convert, out):
    assert runs(convert(edited("stop_times", "24:50", "00:50"), "2026-03-07")) == [("Aach", 1410, "Celle", 1490)]
    assert "read as past 24:00: 1." in (out / "assumptions.txt").read_text()


@pytest.mark.parametrize("date", ["2026-03-04", "2026-03-08", "2031-01-06"])
def test_a_date_without_service_lists_those_with_it(convert, out, date):
    listed = "2026-03-02 to 2026-03-03, 2026-03-05 to 2026-03-07, 2026-03-09 to 2026-03-13$"
    with pytest.raises(scf.InputError, match=f"no service on {date}.*{listed}"):
        convert(date=date)
    assert not out.exists()


@pytest.mark.parametrize(
    ("tables", "remark"),
    [
        (edited("stop_times", "out,06:20", "Out,06:20"), "not in trips.txt: 1.\n    'Out' (stop_times.txt, line 3)"),
        (edited("trips", "out,r,week", "out,r,Week"), "is in no calendar: 1.\n    out ('Week')"),
        (edited("trips", "coach,x", "empty,r"), "empty (it has fewer than two stops"),
        ({}, "not chosen (bus): 1."),
    ],
)
def test_nothing_is_left_out_silently(convert, out, tables, remark):
    convert(tables)
    assert remark in (out / "assumptions.txt").read_text()


def test_either_calendar_is_enough(convert):
    assert len(convert({"calendar": None}, "2026-03-07").tasks) == 1
    assert len(convert({"calendar_dates": None}, "2026-03-04").tasks) == 2


@pytest.mark.parametrize(
    ("tables", "options", "trips"),
    [
        (edited("routes", "R1,2", "R1,109"), {}, {"out", "back"}),
        ({}, {"modes": ["bus"]}, {"coach"}),
        ({}, {"modes": ["rail", 714]}, {"out", "back", "coach"}),
        ({}, {"modes": ["rail", "bus"], "agencies": "south coaches"}, {"coach"}),
        ({}, {"modes": ["rail", "bus"], "routes": ["R1"]}, {"out", "back"}),
    ],
)
def test_choosing_trips(convert, tables, options, trips):
    assert trips_of(convert(tables, **options)) == trips


def test_frequencies_repeat_a_trip_until_before_their_end(convert):
    periods = FREQUENCIES + "out,10:00:00,11:00:00,1800\nout,11:00:00,11:10:00,3600\n"
    problem = convert({"frequencies": periods} | edited("trips", "101,", "101,block"))
    repeated = [task for task in problem.tasks if task.extra["x_trip"] == "out"]
    assert [(task.departure, task.arrival) for task in repeated] == [(600, 660), (630, 690), (660, 720)]
    assert len({task.vehicle for task in repeated}) == 3


def test_vehicles_come_from_blocks_or_need_time_to_turn(convert):
    assert [task.vehicle for task in convert(edited("trips", "101,", "101,B7")).tasks] == ["B7", "rotation 1"]
    assert len({task.vehicle for task in convert(edited("stop_times", "7:10:00", "7:04:00")).tasks}) == 2


def test_distant_namesakes_stay_apart(convert):
    assert convert(edited("stops", "Celle", "Aach")).tasks[0].name == "101 Aach (a) - Aach (c)"


def test_without_coordinates_travel_takes_as_long_as_the_trains(convert):
    problem = convert({"stops": re.sub(r"47\.\d+,8\.0", ",", FEED["stops"])}, "2026-03-07", depots=["Aach"])
    assert {way.minutes for way in problem.travel} == {5 + 80}


def test_names_survive_new_ids_new_times_and_new_trains(convert):
    before = {task.name for task in convert(relief=["Bühl"]).tasks}
    update = {
        "trips": FEED["trips"].replace("out,", "v2,") + "early,r,week,99,\n",
        "stop_times": FEED["stop_times"].replace("out,", "v2,").replace("06:00", "06:15")
        + "early,05:00:00,05:00:00,a1,1\nearly,05:50:00,05:50:00,c,2\n",
    }
    assert {task.name for task in convert(update, relief=["Bühl"]).tasks} == before | {"99 Aach - Celle"}


def test_trains_with_one_number_and_time_get_distinct_names(convert):
    twin = {
        "trips": FEED["trips"] + "twin,r,week,101,\n",
        "stop_times": FEED["stop_times"] + "twin,06:00:00,06:00:00,a1,1\ntwin,07:00:00,07:00:00,c,2\n",
    }
    assert [task.name for task in convert(twin).tasks[:2]] == ["101 06:00 Aach - Celle", "101 06:00 Aach - Celle (2)"]


def test_no_name_is_a_formula_and_all_files_agree(convert, out):
    tables = edited("stops", "Aach", '"\t=1+1;@A1"') | edited("routes", "R1", "+R|1") | edited("trips", "101,", "-1,@b")
    problem = convert(tables, depots=["=1+1;@A1"])
    assert (problem.groups[0].depot, problem.groups[0].skills) == ("_=1+1;_@A1", ("_+R/1",))
    assert (problem.tasks[0].origin, problem.tasks[0].skills) == ("_=1+1;_@A1", ("_+R/1",))
    cells = [cell for file in out.glob("*.csv") for row in rows(file) for cell in row.values()]
    assert not [cell for cell in cells if re.search(r"(^|;)\s*[=+\-@]", cell)]


@pytest.mark.parametrize(
    "save",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.encode("utf-16"),
        lambda text: text.replace(",", ";").replace(".", ",").encode("cp1252"),
        lambda text: ("Timetable\n\n" + text.replace(",", " , ") + ",,\n").encode(),
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text).encode(),
    ],
)
def test_a_folder_saved_in_another_way_gives_the_same_files(convert, tmp_path, out, save):
    convert()
    (feed := tmp_path / "feed").mkdir()
    for name, text in FEED.items():
        (feed / f"{name}.txt").write_bytes(save(text))
    scf.crew.convert_gtfs(feed, MONDAY, tmp_path / "other")
    assert contents(tmp_path / "other") == contents(out)


@pytest.mark.parametrize(
    ("tables", "options", "message"),
    [
        ({"stops": None}, {}, "lacks stops.txt"),
        ({"trips": None}, {}, "not a GTFS feed"),
        ({"calendar": None, "calendar_dates": None}, {}, "neither calendar.txt"),
        (edited("trips", "service_id", "servce_id"), {}, "trips.txt, line 1: .* service_id; is it 'servce_id'"),
        (edited("calendar", "20260313", "13/03/2026"), {}, "calendar.txt, line 2: '13/03/2026' is not a date"),
        ({"frequencies": FREQUENCIES + "out,06:00:00,999:00:00,1"}, {}, "limit of 100,000 trips"),
        ({"stops": FEED["stops"] + "\n" * 3_000_000}, {}, "stops.txt: .* zip bomb"),
        ({"stops": FEED["stops"] + "x" * 70_000}, {}, "line 8: the line is longer"),
        (
            {"stop_times": FEED["stop_times"].replace(":", "h")},
            {},
            "every chosen trip .* line 2: '06h00h00' is not a time",
        ),
        ({}, {"date": "2.3.2026"}, "YYYY-MM-DD"),
        ({}, {"depots": ["Cele"]}, "unknown depot 'Cele'.*did you mean 'Celle'"),
        ({}, {"depots": []}, "at least one depot"),
        ({}, {"modes": ["tram"]}, "modes are bus, rail"),
        ({}, {"modes": ["rial"]}, "unknown mode 'rial'.*did you mean 'rail'"),
    ],
)
def test_faults_name_place_and_cause(convert, out, tables, options, message):
    with pytest.raises(scf.InputError, match=message):
        convert(tables, **options)
    assert not out.exists()


def test_zips_that_cannot_be_read_safely_are_refused(tmp_path, out):
    feed = tmp_path / "feed.zip"
    whole = pack(feed, FEED, method=zipfile.ZIP_STORED).read_bytes()
    bzip = pack(feed, FEED, method=zipfile.ZIP_BZIP2).read_bytes()
    for raw, message in [(whole[:900], "neither"), (whole.replace(b"Celle", b"Zelle"), "damaged"), (bzip, "unusual")]:
        feed.write_bytes(raw)
        with pytest.raises(scf.InputError, match=message):
            scf.crew.convert_gtfs(feed, MONDAY, out)


def test_edits_are_replaced_only_by_force_and_other_files_never(tmp_path, out, capsys):
    command = ["gtfs", str(pack(tmp_path / "feed.zip", FEED, "export/")), "--date", MONDAY, "--out", str(out)]
    assert main(command) == 0
    said = capsys.readouterr().out
    assert said.startswith((out / "assumptions.txt").read_text(encoding="utf-8"))
    assert "2 rail trips at 3 stations" in said
    written = contents(out)
    (out / "rules.toml").write_text("mine")
    (out / "notes.txt").write_text("mine")
    assert main(command) == 2
    assert "--force" in capsys.readouterr().err
    assert (out / "rules.toml").read_text() == "mine"
    assert main([*command, "--force"]) == 0
    assert contents(out) == written | {"notes.txt": b"mine"}


@pytest.mark.parametrize("exists", [False, True])
def test_a_full_disk_changes_nothing(convert, tmp_path, out, monkeypatch, exists):
    def files():
        return {path: path.is_file() and path.read_bytes() for path in tmp_path.rglob("*") if path.suffix != ".zip"}

    def write(path, text, **options):
        if path.name.endswith("rules.toml"):
            raise OSError("No space left on device")
        path.write_bytes(text.encode())

    if exists:
        convert(relief=["Bühl"])
    before = files()
    monkeypatch.setattr(Path, "write_text", write)
    with pytest.raises(OSError, match="No space"):
        convert()
    assert files() == before


def test_giving_the_proposed_stations_repeats_the_proposal(convert, out):
    problem = convert(railway())
    proposed = contents(out)
    assert len(problem.groups) == 3  # of 31 stations
    assert max(task.arrival - task.departure for task in problem.tasks) <= 120
    said = " ".join((out / "assumptions.txt").read_text().split())
    relief = re.search(r"Relief points: .*?\): (.*?)\. -", said)[1].split("; ")
    convert(railway(), depots=[group.depot for group in problem.groups], relief=relief)
    assert contents(out) == proposed


def test_tasks_out_of_reach_are_announced(convert, out):
    convert(railway(), depots=["Halt s0.10"], relief=[])
    assert "Tasks that may stay uncovered" in (out / "assumptions.txt").read_text()


@pytest.mark.parametrize("options", [{}, {"depots": ["Hub", "Halt s0.7"]}])
def test_the_folder_solves_as_it_is(convert, options):
    problem = convert(railway(), **options)
    plan = scf.crew.solve(problem, gap=0.05, threads=1)
    assert plan.complete
    assert scf.check(problem, plan)


def test_a_published_feed_is_planned_within_one_percent(data, out):
    scf.crew.convert_gtfs(data / "gtfs" / "caltrain.zip", "2017-07-17", out)
    problem = scf.crew.read(out)
    assert len(trips_of(problem)) == 92
    assert dict(problem.rules) == dict(scf.crew.read(data / "crew" / "lirr").rules)
    plan = scf.crew.solve(problem, gap=0.01, threads=1)
    assert plan.complete
    assert plan.gap <= 0.01
    assert scf.check(problem, plan)
