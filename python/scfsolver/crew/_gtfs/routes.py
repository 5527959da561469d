"""Choosing routes by mode, agency and name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from scfsolver.crew._gtfs.feed import Feed
from scfsolver.crew._gtfs.names import look_up, tidy

# The reference's route types, then the extended ones.
MODES = {
    "rail": (2, *range(100, 200), *range(300, 400)),
    "metro": (1, 12, *range(400, 700)),
    "tram": (0, 5, *range(900, 1000)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable": (6, 7, *range(1300, 1500)),
}
_MODE_OF = {kind: mode for mode, kinds in MODES.items() for kind in kinds}


@dataclass(frozen=True)
class Route:
    """`name` is also the skill that its tasks need."""

    name: str
    mode: str
    chosen: bool


def read_routes(
    feed: Feed, modes: Iterable[str | int], agencies: Iterable[str] | None, names: Iterable[str] | None
) -> dict[str, Route]:
    optional = ["route_short_name", "route_long_name", "agency_id"]
    rows = feed.records("routes.txt", ["route_id", "route_type"], optional)
    known = {str(kind): (kind,) for kind in range(2000)} | MODES
    lack = f"the modes are {', '.join(MODES)}, or a route_type"
    kinds = set[int]().union(*look_up([modes] if isinstance(modes, str) else map(str, modes), known, "mode", lack))
    chosen = set(rows)
    if names is not None:
        chosen &= _matching(names, {route: (route, *cells[1:3]) for route, (_, cells) in rows.items()}, "route")
    if agencies is not None:
        titles = {key: title for _, (title, key) in feed.rows("agency.txt", ["agency_name"], ["agency_id"])}
        only = next(iter(titles)) if len(titles) == 1 else ""  # routes need not name a feed's only agency
        keys = {route: cells[3] or only for route, (_, cells) in rows.items()}
        chosen &= _matching(agencies, {route: (key, titles.get(key, "")) for route, key in keys.items()}, "agency")
    routes = {}
    for route, (line, (kind, short, long, _)) in rows.items():
        if not kind.isdecimal() or len(kind) > 9:
            raise feed.fault("routes.txt", line, f"route_type {kind!r} is not a whole number")
        name = (tidy(short) or tidy(long) or tidy(route)).replace("|", "/")
        mode = _MODE_OF.get(int(kind), f"route_type {kind}")
        routes[route] = Route(name, mode, route in chosen and int(kind) in kinds)
    return routes


def _matching(names: Iterable[str], aliases: Mapping[str, Iterable[str]], kind: str) -> set[str]:
    routes = defaultdict(set)
    for route, texts in aliases.items():
        for text in filter(None, map(tidy, texts)):
            routes[text].add(route)
    return set[str]().union(*look_up(names, routes, kind, "the feed has none of this name or id"))
