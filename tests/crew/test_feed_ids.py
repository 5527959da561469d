"""feed.json is read as it was written, and a damaged one is refused with its place."""

import datetime
import re

import pytest

from scfsolver import InputError
from scfsolver.crew._feed_ids import FeedIds, FeedStation, FeedTask, read_feed_ids

IDS = FeedIds(
    date=datetime.date(2026, 3, 2),
    stations={
        'Zürich "HB"': FeedStation(stop_id="007", lat=47.4, lon=8.5, stop_ids=("007", "=8")),
        "Yard": FeedStation(stop_id="yard", new=True),
    },
    tasks={
        "out": FeedTask(kind="pull-out", from_stop="yard", to_stop="007", departure=-60, arrival=0),
        "one": FeedTask(trip_id="t", from_stop="007", to_stop="=8", departure=30, arrival=615, ends_mid_trip=True),
    },
)


def test_what_is_written_is_read(tmp_path):
    (tmp_path / "feed.json").write_text(IDS.to_text())
    assert read_feed_ids(tmp_path / "feed.json") == IDS


@pytest.mark.parametrize(
    ("old", "new", "words"),
    [
        ('"format_version": 1', '"format_version": 2', "format_version is 2, and this scfsolver reads 1"),
        ("2026-03-02", "2026-02-30", "the date '2026-02-30'"),
        ('"stop_id": "007"', '"stop_id": 7', "'stop_id' must be an id, as text, not 7"),
        ("47.4", "147.4", "'lat' must be null or from -90 to 90"),
        ('"departure": 30, ', "", "task 'one': 'departure' is missing"),
        ("615", "15", "task 'one': it arrives before it departs"),
        ('"trip_id": "t", ', "", "task 'one': a trip needs a 'trip_id'"),
        ("ends_mid_trip", "end_mid_trip", "did you mean 'ends_mid_trip'"),
        ('"pull-out"', '"pull"', "'kind' must be one of trip, deadhead"),
        ('"tasks": {', '"tasks": ', "this is not valid JSON"),
    ],
)
def test_a_fault_is_named(tmp_path, old, new, words):
    (tmp_path / "feed.json").write_text(IDS.to_text().replace(old, new))
    with pytest.raises(InputError, match=rf"feed\.json.*{re.escape(words)}"):
        read_feed_ids(tmp_path / "feed.json")
