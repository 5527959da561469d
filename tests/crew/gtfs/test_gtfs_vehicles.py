"""Vehicles that can really run: bays, blocks, links, empty runs and garages."""

import itertools
import math
import random
from collections import defaultdict

import numpy as np
import pytest

import scfsolver as scf
from scfsolver._cli import main
from scfsolver.crew._feed_ids import FeedStation, FeedTask, read_feed_ids
from scfsolver.crew._gtfs import fleet
from support.feeds import FEED, FREQUENCIES, LINKS, MONDAY, edited, pack, runs, timetable

BUS = {"modes": ["bus"]}


def days(problem):
    """Return each vehicle's trips and empty runs, having checked that it never jumps in place or time."""
    by_vehicle = defaultdict(list)
    for task in sorted(problem.tasks, key=lambda task: task.departure):
        by_vehicle[task.vehicle].append(task)
    for tasks in by_vehicle.values():
        for before, after in itertools.pairwise(tasks):
            assert before.destination == after.origin
            assert before.departure < before.arrival <= after.departure
    return {
        name: [task.extra.get("x_trip") or task.extra["x_kind"] for task in own] for name, own in by_vehicle.items()
    }


def shifts(problem):
    plan = scf.crew.solve(problem, threads=1)
    assert plan.complete
    return len(plan.shifts)


@pytest.mark.parametrize(
    ("bay", "block", "leaves"),
    [
        ("d,Post Office,47.4005,8.0", "", "07:04"),
        ("d,Celle - Bay 12,47.403,8.0", "", "07:04"),
        ("d,Post Office,47.403,8.0", "B", "07:00"),
    ],
)
def test_bays_of_a_terminal_are_one_place(convert, bay, block, leaves):
    tables = timetable(f"out x {block}: a1 06:00, c 07:00", f"back x {block}: d {leaves}, a1 08:00", stops=[bay])
    problem = convert(tables, **BUS)
    assert list(days(problem).values()) == [["out", "back"]]
    assert (problem.tasks[1].origin, problem.travel, shifts(problem)) == ("Celle", (), 1)
    assert convert(tables, depots=[bay.split(",")[1]], **BUS).groups[0].depot == "Celle"


def test_stops_along_a_street_and_neighbouring_railway_stations_stay_apart(convert):
    street = [f"s{k},Number {k},{47.4 + 0.001 * k},8.0" for k in range(1, 5)]
    trips = [f"t{k} x: a1 0{k}:00, s{k} 0{k}:50" for k in range(1, 5)]
    problem = convert(timetable(*trips, stops=street), **BUS)
    assert {task.destination for task in problem.tasks} - {"Aach"} == {"Number 1", "Number 3"}
    problem = convert(timetable(*(trip.replace(" x", " r") for trip in trips), stops=street))
    assert len({task.destination for task in problem.tasks} - {"Aach"}) == 4


@pytest.mark.parametrize(("leaves", "arrival"), [("08:00", 419), ("06:50", 410)])
def test_a_block_that_changes_place_gets_an_empty_run(convert, said, leaves, arrival):
    # 11.1 km make 14.5 by road: 24 minutes in town and 4.5 beyond.
    problem = convert(timetable("one x B: a1 06:00, b1 06:30", f"two x B: a1 {leaves}, b1 08:30"), **BUS)
    assert days(problem) == {"B": ["one", "deadhead", "two"]}
    assert runs(problem)[1] == ("Bühl", 390, "Aach", arrival)
    assert (problem.tasks[1].name, problem.tasks[1].skills, shifts(problem)) == ("Empty 06:30 Bühl - Aach", ("X",), 1)
    assert ("less than estimated: 1. one to two" in said()) == (leaves == "06:50")


@pytest.mark.parametrize(
    ("second", "cause"),
    [
        ("two r B: c 06:20, b1 06:50", "they overlap"),
        ("two r B: c 06:32, b1 06:50", "there is no time"),
        ("two x B: b1 06:40, c 06:58", "they are of different modes"),
    ],
)
def test_a_block_that_one_vehicle_cannot_run_is_divided(convert, said, second, cause):
    problem = convert(timetable("one r B: a1 06:00, b1 06:30", second, "three r B: b1 09:00, a1 09:30"), modes=[2, 714])
    assert days(problem) == {"B": ["one", "three"], "B (2)": ["two"]}
    assert f"one and two of block B ({cause}" in said()


def test_a_trip_of_no_duration_does_not_overlap_the_next(convert, said):
    trips = "z r B: a1 06:00, b1 06:00", "y r B: b1 06:00, c 06:30"
    problem = convert(timetable(*trips))
    assert days(problem) == {"B": ["z", "y"]}
    assert runs(problem) == [("Aach", 360, "Bühl", 361), ("Bühl", 361, "Celle", 390)]
    assert "given a minute: 1. z" in said()


@pytest.mark.parametrize(("kind", "blocks"), [(4, ("", "")), (5, ("", "")), (4, ("B", "C"))])
def test_linked_trips_have_one_vehicle_whatever_their_blocks(convert, kind, blocks):
    tables = timetable(f"out r {blocks[0]}: a1 06:00, c 07:00", f"back r {blocks[1]}: c 07:01, a1 08:00")
    problem = convert(tables | {"transfers": f"{LINKS}out,back,{kind}\n"})
    assert (list(days(problem).values()), shifts(problem)) == ([["out", "back"]], 1)
    assert len(days(convert(tables | {"transfers": f"{LINKS}out,back,1\n"}))) == 2


def test_links_that_one_vehicle_cannot_keep_are_named(convert, said):
    tables = timetable("both r: a1 06:00, b1 06:30", "front r: b1 06:32, c 07:00", "rear r: b1 06:34, a1 07:00")
    problem = convert(tables | {"transfers": f"{LINKS}both,rear,4\nboth,front,4\nfront,both,4\n"})
    assert list(days(problem).values()) == [["both", "front"], ["rear"]]
    assert "both and rear (trains couple or divide here) front and both (they overlap)" in said()


def test_the_runs_of_linked_frequencies_are_paired(convert):
    tables = timetable("out r: a1 06:00, c 07:00", "back r: c 07:01, a1 08:00") | {"transfers": f"{LINKS}out,back,4\n"}
    periods = FREQUENCIES + "out,06:00:00,06:30:00,900\nback,07:01:00,07:30:00,900\n"
    assert list(days(convert(tables | {"frequencies": periods})).values()) == [["out", "back"]] * 2


@pytest.mark.parametrize(
    ("route", "marks"), [("q,s,R1,2", ("North Rail", "South Coaches")), ("q,n,R1,3", ("rail", "bus"))]
)
def test_agencies_and_modes_share_no_vehicle_skill_or_driver(convert, route, marks):
    tables = timetable("out r: a1 06:00, c 07:00", "back q: c 07:30, a1 08:30") | {"routes": FEED["routes"] + route}
    problem = convert(tables, modes=["rail", "bus"])
    assert (len(days(problem)), shifts(problem)) == (2, 2)
    assert [task.skills for task in problem.tasks] == [(f"R1 ({mark})",) for mark in marks]
    assert {group.name: group.skills for group in problem.groups} == {f"Aach ({m})": (f"R1 ({m})",) for m in marks}


def test_agencies_within_one_block_are_one_operator(convert, said):
    tables = timetable("out r B: a1 06:00, c 07:00", "back q B: c 07:30, a1 08:30")
    problem = convert(tables | {"routes": FEED["routes"] + "q,s,R2,2"})
    assert (len(days(problem)), len(problem.groups), shifts(problem)) == (1, 1, 1)
    assert "taken as one operator: 1. B" in said()


def test_agencies_that_use_one_block_id_by_chance_keep_their_own_vehicles(convert):
    trips = "out r B: a1 06:00, c 07:00", "other q B: a1 06:10, c 07:10", "back q B: c 07:30, a1 08:30"
    problem = convert(timetable(*trips) | {"routes": FEED["routes"] + "q,s,R2,2"})
    assert days(problem) == {"B": ["out"], "B (2)": ["other", "back"]}


def test_rules_relief_points_and_names_suit_the_mode(convert, out):
    def through(route):
        tables = timetable(f"out {route}: a1 06:00, b1 06:30, c 07:00")
        tables["trips"] = f"trip_id,route_id,service_id,trip_short_name\nout,{route},week,LOCAL\n"
        return convert(tables, depots=["Bühl"], modes=["rail", "bus"])

    train, bus = through("r"), through("x")
    assert (len(train.tasks), train.rules["min_transfer"]) == (2, 8)
    assert ([task.name for task in bus.tasks], bus.rules["min_transfer"]) == (["X 06:00 Aach - Celle"], 5)
    mixed = convert(modes=["rail", "bus"])
    assert mixed.rules["min_transfer"] == 8
    assert [own["min_transfer"] for own in mixed.rules["group"].values()] == [5]


def test_trips_in_one_direction_share_vehicles_by_running_empty(convert, said, monkeypatch):
    tables = timetable("in x: b1 06:00, a1 06:28") | {"frequencies": FREQUENCIES + "in,06:00:00,10:00:00,1200\n"}
    problem = convert(tables, **BUS)  # a round takes 28 + 29 + 3 minutes
    assert list(days(problem).values()) == [["in", "deadhead"] * 3 + ["in"]] * 3
    assert "without a block: 3, which is at its lower bound of 3" in said()
    monkeypatch.setattr(fleet, "MAX_LINKS", 1)  # without all links, only the peak is a bound
    convert(tables, **BUS)
    assert "12, which is 10 above its lower bound of 2" in said()


@pytest.mark.parametrize("seed", range(4))
def test_the_fleet_is_that_of_the_vehicle_scheduling_model(convert, seed):
    draw, stops = random.Random(seed), [f"s{k},Stop {k},{47 + 0.02 * k},8.0" for k in range(5)]
    trips = [(*draw.sample(range(5), 2), start := draw.randrange(300, 500), start + 20 + k) for k in range(24)]
    texts = [f"t{k} x: s{a} {t // 60}:{t % 60:02}, s{b} {u // 60}:{u % 60:02}" for k, (a, b, t, u) in enumerate(trips)]
    problem = convert(timetable(*texts, stops=stops), **BUS)

    costs = np.full((25, 25), np.inf)
    costs[0, 1:], costs[1:, 0] = 10_000, 0
    for (i, (_, end, _, free)), (j, (start, _, leaves, _)) in itertools.permutations(enumerate(trips, 1), 2):
        km = 1.3 * 6371 * math.radians(0.02 * abs(end - start))
        if free + (minutes := math.ceil(60 * min(km, 10) / 25 + max(km - 10, 0))) + 3 <= leaves:
            costs[i, j] = minutes
    empty = sum(task.arrival - task.departure for task in problem.tasks if task.extra["x_kind"] == "deadhead")
    best = scf.solve(scf.models.vehicle_scheduling(costs, [24]), gap=0, threads=1).objective
    assert 10_000 * len(days(problem)) + empty == best


def test_a_train_runs_empty_only_on_known_tracks(convert):
    trips = "one r: a1 06:00, b1 06:20", "two r: a1 07:00, b1 07:20", "far r: c 12:00, d 12:30"
    problem = convert(timetable(*trips, stops=["d,Dorf,47.5,8.0"]))
    assert list(days(problem).values()) == [["one", "deadhead", "two"], ["far"]]
    assert runs(problem)[1] == ("Bühl", 380, "Aach", 400)


def test_vehicles_pull_out_of_the_nearest_garage_and_return_to_it(tmp_path, out, said):
    tables = timetable("one x B: a1 06:00, b1 06:30", "two x C: c 06:00, d 06:10", stops=["d,Dorf,47.41,8.0"])
    command = ["gtfs", str(pack(tmp_path / "feed.zip", FEED | tables)), "--date", MONDAY, "--out", str(out)]
    assert main([*command, "--modes", "bus", "--garages", "=Yard=46.99,8", "celle", "Idle=48,-1.5"]) == 0
    problem = scf.crew.read(out)
    assert days(problem) == {"B": ["pull-out", "one", "pull-in"], "C": ["two", "pull-in"]}
    assert [run for run in runs(problem) if "_=Yard" in run] == [
        ("_=Yard", 356, "Aach", 360),
        ("Bühl", 390, "_=Yard", 420),
    ]
    assert ({group.depot for group in problem.groups}, shifts(problem)) == ({"_=Yard", "Celle"}, 2)
    assert "No vehicle uses: Idle." in said()


def test_a_pull_out_before_midnight_is_named(convert, said):
    problem = convert(timetable("owl x: a1 00:02, b1 00:30"), garages=["Yard=46.99,8"], **BUS)
    assert days(problem) == {"rotation 1": ["owl", "pull-in"]}
    assert "by their trip: 1. owl" in said()


@pytest.mark.parametrize(
    ("garage", "message"),
    [
        ("Yard=47", "not of the form NAME=LAT,LON"),
        ("Yard=147,8", "not of the form NAME=LAT,LON"),
        ("Yard=nan,8", "not of the form NAME=LAT,LON"),
        ("=47,8", "not of the form NAME=LAT,LON"),
        ("Cele", "unknown garage 'Cele'.*NAME=LAT,LON.*did you mean 'Celle'"),
        ("Celle=47,8", "name of another place"),
        ("Yard=8,47", "hours away; is its position LAT,LON"),
    ],
)
def test_a_wrong_garage_is_refused(convert, out, garage, message):
    with pytest.raises(scf.InputError, match=message):
        convert(garages=[garage])
    assert not out.exists()


def test_the_folder_keeps_the_ids_and_seconds_of_the_feed(convert, out):
    tables = edited("stop_times", "06:21:00", "06:21:10") | edited("trips", "103,", "103,rotation 1")
    tables["stops"] = FEED["stops"] + "garage-1,Taken,47,9,\n"
    problem = convert(tables, relief=["Bühl"], garages=["Yard=46.99,8"])
    ids = read_feed_ids(out / "feed.json")
    assert (str(ids.date), list(ids.tasks)) == (MONDAY, [task.name for task in problem.tasks])
    assert ids.stations["Aach"] == FeedStation(stop_id="a1", lat=47, lon=8, stop_ids=("a1", "a2"))
    assert ids.stations["Yard"] == FeedStation(stop_id="garage-2", lat=46.99, lon=8, new=True)
    common = {"service_id": "week", "block_id": "rotation 2", "route_type": 2, "agency_id": "n"}
    assert ids.tasks["101 Bühl - Celle"] == FeedTask(
        trip_id="out", from_stop="b1", to_stop="c", departure=22870, arrival=25200, starts_mid_trip=True, **common
    )
    assert ids.tasks["Pull-in 08:10 Aach - Yard"] == FeedTask(
        kind="pull-in", from_stop="a2", to_stop="garage-2", departure=29400, arrival=29640, **common
    )


def test_a_published_bus_feed_can_be_operated(data, out):
    scf.crew.convert_gtfs(data / "gtfs" / "seattle.zip", "2017-12-05", out, **BUS)
    problem = scf.crew.read(out)
    assert len(days(problem)) == 161
    plan = scf.crew.solve(problem, gap=0.01, threads=1)
    assert plan.complete
    assert plan.gap <= 0.01
