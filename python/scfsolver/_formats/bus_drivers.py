"""Kletzander and Musliu's bus driver instances, which are JSON."""

import re
from functools import partial

from scfsolver._documents import field, parse_json, required_number
from scfsolver._errors import InputError
from scfsolver._formats.parsed import Parsed
from scfsolver.models._bus_driver_scheduling import bus_driver_scheduling

_MAX_BYTES = 64 << 20
START = re.compile(rb'\s*\{\s*"(legs|distances|extra)"')


def parse(text: bytes) -> Parsed:
    if len(text) > _MAX_BYTES:
        raise InputError(f"a bdsp file may have at most {_MAX_BYTES >> 20} MB")
    document = parse_json(text)
    legs, distances = field(document, "legs", list, "the file"), field(document, "distances", dict, "the file")
    extra, places = field(document, "extra", dict, "the file"), [str(place) for place in range(len(distances))]
    per_leg = (
        [required_number(leg, key, f"legs[{index}]") for index, leg in enumerate(legs)]
        for key in ("tour", "start", "end", "startPos", "endPos")
    )
    build = partial(
        bus_driver_scheduling,
        *per_leg,
        distances=[[required_number(distances.get(a), b, f"distances[{a!r}]") for b in places] for a in places],
        start_work=[required_number(extra.get(place), "startWork", f"extra[{place!r}]") for place in places],
        end_work=[required_number(extra.get(place), "endWork", f"extra[{place!r}]") for place in places],
    )
    return Parsed(build, {"legs": len(legs), "places": len(places)})
