"""From a feed, through the commands, to runs that keep the standard's rules and are read back as the same plan."""

import json

import pytest

from support.bus_day import FEED, write_feed
from support.feeds import MONDAY
from support.tods import Dataset

# Beside those with blocks and the frequency, two trips need a vehicle built, and one is in two places with its block.
MORE = {
    "trips": "=9,r,week,\n10,r,week,\nclash,r,week,B1\nsunday,r,sun,B1\n",
    "stop_times": "=9,14:00:29,14:00:29,a2,1\n=9,14:30:31,14:30:31,c,2\n10,15:30:00,15:30:00,007,1\n"
    "10,15:59:59,15:59:59,a1,2\nclash,06:15:00,06:15:00,c,1\nclash,06:45:00,06:45:00,a2,2\n"
    "sunday,06:00:00,06:00:00,a1,1\nsunday,07:00:00,07:00:00,c,2\n",
}
NIGHT = {"trips": "owl,r,week,\n", "stop_times": "owl,00:04:00,00:04:00,a1,1\nowl,00:44:00,00:44:00,c,2\n"}


@pytest.mark.parametrize(
    ("night", "options", "kinds"),
    [
        (False, ["--garages", "<Yard>=46.98,8.0", "--relief", "Bühl"], {"pull-out", "deadhead", "pull-in"}),
        (False, ["--garages", "Mitte"], {"pull-out", "deadhead", "pull-in"}),
        (True, ["--depots", "Celle"], {"deadhead"}),
    ],
)
def test_every_trip_is_driven_once_and_the_plan_comes_back(run, tmp_path, night, options, kinds):
    tables = {name: text + MORE.get(name, "") + NIGHT.get(name, "") * night for name, text in FEED.items()}
    feed, day, out = write_feed(tmp_path / "feed", tables), tmp_path / "day", tmp_path / "out"
    assert run("gtfs", feed, "--date", MONDAY, "--modes", "bus", "--out", day, *options)[0] == 0
    status, _, errors = run("crew", day, "--out", out, "--threads", 1)
    assert (status, "more than one service day" in errors, errors.count("\n")) == (0, night, night)

    dataset = Dataset(feed, out)
    dataset.require_valid()
    assert dataset.driven() == dataset.hops("20260302")
    assert {trip["TODS_trip_type"] for trip in dataset.trips.values() if "TODS_trip_type" in trip} == kinds
    added = [stop["stop_name"] for stop in dataset.tables["stops"].values() if "TODS_location_type" in stop]
    assert added == ["<Yard>"] * ("--relief" in options)
    shifts = json.loads((out / "plan.json").read_text())["shifts"]
    assert {name for _, name in dataset.runs} == {shift["id"] for shift in shifts}

    assert run("check", day, out / "run_events.txt") == run("check", day, out / "plan.json")
    assert (
        run("crew", day, "--initial", out / "run_events.txt", "--replan-cost", 1e4, "--out", tmp_path / "again")[0] == 0
    )
    assert (tmp_path / "again/run_events.txt").read_bytes() == (out / "run_events.txt").read_bytes()
