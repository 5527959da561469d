"""feed.json, which ties the stations and tasks of a folder to the ids and seconds of the feed that it was made from."""

import dataclasses
import datetime
import json
import reprlib
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, TypeVar, get_args

from scfsolver._documents import field, parse_json, require_known
from scfsolver._errors import InputError
from scfsolver.crew._table import read_bytes

FEED_IDS = "feed.json"
_FORMAT = 1
_MOST_SECONDS = 1 << 30

Kind = Literal["trip", "deadhead", "pull-out", "pull-in"]


@dataclass(frozen=True, kw_only=True)
class FeedStation:
    """`stop_id` is a stop of the feed at which vehicles call, or for a `new` place an id that the feed does not use.

    `stop_ids` are all the feed's stops that count as this station, such as its bays.
    """

    stop_id: str
    lat: float | None = None
    lon: float | None = None
    new: bool = False
    stop_ids: tuple[str, ...] = ()


@dataclass(frozen=True, kw_only=True)
class FeedTask:
    """A part of a trip, or an empty run, which has no `trip_id`. Ids are spelt exactly as in the feed.

    `block_id` is the trip's own if it has one, and otherwise one that the feed does not use.
    `departure` and `arrival` are seconds of the trip's service day, which lies `day_offset` days after the folder's.
    A run of a `frequency` has its own times. An empty run takes `route_type` and `agency_id` from its vehicle's trips.
    """

    kind: Kind = "trip"
    trip_id: str | None = None
    service_id: str = ""
    block_id: str = ""
    from_stop: str
    to_stop: str
    departure: int
    arrival: int
    starts_mid_trip: bool = False
    ends_mid_trip: bool = False
    frequency: bool = False
    day_offset: int = 0
    route_type: int = 3
    agency_id: str = ""


@dataclass(frozen=True, kw_only=True)
class FeedIds:
    """`date` is the service day. Stations and tasks go by their names in the folder."""

    date: datetime.date
    stations: Mapping[str, FeedStation]
    tasks: Mapping[str, FeedTask]

    def to_text(self) -> str:
        """Return the file, with a line for each station and task, which omits what has its default."""

        def lines(records: Mapping[str, FeedStation | FeedTask]) -> str:
            return ",\n".join(f"  {json.dumps(name)}: {json.dumps(_stated(one))}" for name, one in records.items())

        return (
            f'{{"format_version": {_FORMAT}, "date": "{self.date.isoformat()}",\n'
            f' "stations": {{\n{lines(self.stations)}\n }},\n "tasks": {{\n{lines(self.tasks)}\n }}\n}}\n'
        )


_Record = TypeVar("_Record", FeedStation, FeedTask)
_Test = tuple[str, Callable[[Any], bool]]


def _stated(record: FeedStation | FeedTask) -> dict[str, Any]:
    values = ((part, getattr(record, part.name)) for part in dataclasses.fields(record))
    return {part.name: value for part, value in values if value != part.default}


def _degrees(most: int) -> _Test:
    return f"null or from -{most} to {most}", lambda v: v is None or (type(v) in (int, float) and abs(v) <= most)


_ID: _Test = "an id, as text", lambda v: isinstance(v, str) and bool(v.strip())
_TESTS: dict[str, _Test] = {
    **dict.fromkeys(("stop_id", "from_stop", "to_stop"), _ID),
    **dict.fromkeys(("service_id", "block_id", "agency_id"), ("text", lambda v: isinstance(v, str))),
    **dict.fromkeys(
        ("new", "starts_mid_trip", "ends_mid_trip", "frequency"), ("true or false", lambda v: isinstance(v, bool))
    ),
    **dict.fromkeys(
        ("departure", "arrival", "day_offset", "route_type"),
        ("a whole number of at most 9 digits", lambda v: type(v) is int and abs(v) < _MOST_SECONDS),
    ),
    "lat": _degrees(90),
    "lon": _degrees(180),
    "stop_ids": ("a list of ids, as text", lambda v: isinstance(v, list) and all(map(_ID[1], v))),
    "trip_id": ("null or an id, as text", lambda v: v is None or _ID[1](v)),
    "kind": (f"one of {', '.join(get_args(Kind))}", lambda v: v in get_args(Kind)),
}


def _record(kind: type[_Record], entry: Any, place: str) -> _Record:
    parts = dataclasses.fields(kind)
    require_known(entry, [part.name for part in parts], place)
    for part in parts:
        if part.default is dataclasses.MISSING and part.name not in entry:
            raise InputError(f"{place}: {part.name!r} is missing")
    for key, value in entry.items():
        wanted, fits = _TESTS[key]
        if not fits(value):
            raise InputError(f"{place}: {key!r} must be {wanted}, not {reprlib.repr(value)}")
    values: dict[str, Any] = {key: tuple(value) if isinstance(value, list) else value for key, value in entry.items()}
    return kind(**values)


def _task(entry: Any, place: str) -> FeedTask:
    task = _record(FeedTask, entry, place)
    if (task.kind == "trip") != (task.trip_id is not None):
        raise InputError(f"{place}: a trip needs a 'trip_id', and an empty run has none")
    if task.arrival < task.departure:
        raise InputError(f"{place}: it arrives before it departs")
    return task


def _feed_ids(document: Any, place: str) -> FeedIds:
    if isinstance(document, dict) and (version := document.get("format_version")) != _FORMAT:
        raise InputError(f"{place}: format_version is {reprlib.repr(version)}, and this scfsolver reads {_FORMAT}")
    require_known(document, ("format_version", "date", "stations", "tasks"), place)
    text = field(document, "date", str, place)
    try:
        date = datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"{place}: the date {reprlib.repr(text)} is not of the form YYYY-MM-DD") from None
    stations, tasks = (field(document, key, dict, place).items() for key in ("stations", "tasks"))
    return FeedIds(
        date=date,
        stations={name: _record(FeedStation, entry, f"{place}, station {name!r}") for name, entry in stations},
        tasks={name: _task(entry, f"{place}, task {name!r}") for name, entry in tasks},
    )


def read_feed_ids(path: Path) -> FeedIds:
    raw = read_bytes(path)
    try:
        document = parse_json(raw)
    except InputError as error:
        raise InputError(f"{path}: {error}") from None
    return _feed_ids(document, str(path))
