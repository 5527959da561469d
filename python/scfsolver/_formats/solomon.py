"""Solomon's format for vehicle routing with time windows, which Gehring and Homberger use too."""

import re
from functools import partial
from typing import Any

import numpy as np

from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._formats.numbers import Numbers, quoted, refuse_at, require_one_instance
from scfsolver._formats.parsed import Parsed
from scfsolver._instance import Instance
from scfsolver._readings.vehicle_routes import VehicleRoutes
from scfsolver.models._building import require_at_most
from scfsolver.models._vehicle_routing import MAX_CUSTOMERS, straight_lines, vehicle_routing

# Any lines of text may name the instance, and so may one line of anything.
START = re.compile(rb"\s*+(?:\S[^\n]*+\s++)??(?:[A-Za-z#][^\n]*+\s++){0,9}?(?=VEHICLES?\s++NUMBER\s)", re.IGNORECASE)
_FLEET = re.compile(rb"^[ \t]*+VEHICLES?\s++NUMBER\s", re.IGNORECASE | re.MULTILINE)
_HEADINGS = "CUST NO. XCOORD. YCOORD. DEMAND READY TIME DUE DATE SERVICE TIME"
_HEADER = {
    "'VEHICLE'": rb"VEHICLES?",
    "'NUMBER CAPACITY'": rb"NUMBER\s++CAPACITY",
    "the number of vehicles and their capacity": rb"([-+.\d]\S*+\s++[-+.\d]\S*+)",
    "'CUSTOMER'": rb"CUSTOMERS?",
    repr(_HEADINGS): rb"\.?\s*+".join(_HEADINGS.replace(".", "").encode().split()),
}
_COLUMNS = 7


def parse(text: bytes) -> Parsed:
    require_one_instance(text, _FLEET)
    numbers = Numbers(_without_headings(text))
    fleet, capacity = numbers.count("the number of vehicles"), numbers.number("the capacity")
    numbers.at_least(np.array([1]), 0, "the capacity")
    if not numbers.left:
        refuse_at(text, len(text.rstrip()), "the file ends before the depot's line")
    starts = numbers.line_starts()
    starts = starts[starts >= numbers.cursor]
    if len(odd := np.flatnonzero(np.diff(starts) != _COLUMNS)):
        numbers.refuse(
            starts[odd[0]], f"a customer has {_COLUMNS} numbers, and this line has {np.diff(starts)[odd[0]]}"
        )
    ids, x, y, demands, ready, due, service = numbers.take(len(starts) - 1, _COLUMNS, "customers")
    require_at_most(len(ids) - 1, "customers", MAX_CUSTOMERS)
    own = numbers.at_least(ids, 0, "a customer's number", whole=True).astype(np.int64)
    numbers.require_distinct(own, ids, "there is a customer {} already")
    numbers.require(own >= own[0], ids, "the depot must come first, with the lowest number, and {} is lower")
    values = numbers.values
    numbers.require(values[demands[:1]] == 0, demands, "the first line is the depot's, and its demand is {}, not 0")
    numbers.require(values[due] >= values[ready], due, "the due date {} is before the ready time")
    problem = {
        "demands": numbers.at_least(demands, 0, "a demand"),
        "capacity": capacity,
        "service": numbers.at_least(service, 0, "a service time"),
        "earliest": values[ready],
        "latest": values[due],
        "max_vehicles": fleet,
    }
    build = partial(_build, own, np.column_stack([values[x], values[y]]), **problem)
    return Parsed(build, {"customers": len(ids) - 1})


def _without_headings(text: bytes) -> bytes:
    """Check the header, and leave only its numbers and its lines."""
    at = named.end() if (named := START.match(text)) else text.find(b"\n", len(text) - len(text.lstrip())) + 1
    kept = [b"\n" * text.count(b"\n", 0, at)]
    for expected, pattern in _HEADER.items():
        if not (found := re.compile(rb"\s*+" + pattern + rb"(?!\S)", re.IGNORECASE).match(text, at)):
            rest = text[at:].lstrip()
            instead = quoted(rest.partition(b"\n")[0]) if rest else "the end of the file"
            refuse_at(text, len(text) - len(rest) if rest else at, f"expected {expected}, and found {instead}")
        kept.append(found[0] if found.groups() else b"\n" * found[0].count(b"\n"))
        at = found.end()
    return b" ".join([*kept, text[at:]])


def _build(own: Indices, points: Floats, **problem: Any) -> Instance:
    tenths = np.floor(np.round(10 * straight_lines(points), 9))  # a whole number must not drop for a rounding error
    instance = vehicle_routing(distances=tenths / 10, coordinates=points, **problem)
    instance._interpret = VehicleRoutes(np.append(own, NONE)[instance.item_at], points)
    return instance
