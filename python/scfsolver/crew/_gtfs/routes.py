"""Choosing routes by mode, agency and name."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver.crew._gtfs.cells import whole
from scfsolver.crew._gtfs.feed import Feed, place
from scfsolver.crew._gtfs.modes import MODES
from scfsolver.crew._gtfs.names import distinguished, look_up, tidy

_MODE_OF = {kind: mode for mode, kinds in MODES.items() for kind in kinds}


@dataclass(frozen=True)
class Route:
    """`name` is also the skill that its tasks need. With a `fault`, the mode is unknown."""

    name: str
    mode: str
    agency: str
    agency_id: str
    chosen: bool
    route_type: int = 0
    fault: str = ""


def choose_routes(
    path: Path,
    feeds: Sequence[Feed],
    modes: Iterable[str | int],
    agencies: Iterable[str] | None,
    names: Iterable[str] | None,
) -> tuple[Feed, dict[str, Route]]:
    """Return the one feed that has such routes, and all its routes by id."""
    known = {str(kind): (kind,) for kind in range(2000)} | MODES
    lack = f"the modes are {', '.join(MODES)}, or a route_type"
    kinds = set[int]().union(*look_up([modes] if isinstance(modes, str) else map(str, modes), known, "mode", lack))
    if several := len(feeds) > 1:
        fitting = [feed for feed in feeds if any(route.chosen for route in _read(feed, kinds, None, None).values())]
        if len(fitting) != 1:
            listed = ", ".join(_within(path, feed) for feed in fitting or feeds)
            cause = "with the chosen modes" if fitting else "and none has the chosen modes"
            raise InputError(f"{path}: it holds several feeds {cause}: {listed}; give one of them")
        feeds = fitting
    feed = feeds[0]
    if several or feed.path != path:
        feed.remarks.name("Feeds found within the one given, and read", _within(path, feed))
    return feed, _told_apart(_read(feed, kinds, agencies, names))


def _within(path: Path, feed: Feed) -> str:
    return str(feed.home).removeprefix(str(path)).lstrip("/\\")


def _read(feed: Feed, kinds: set[int], agencies: Iterable[str] | None, names: Iterable[str] | None) -> dict[str, Route]:
    optional = ["route_short_name", "route_long_name", "agency_id"]
    rows = feed.records("routes.txt", ["route_id", "route_type"], optional)
    listed = (feed.rows_if_any if agencies is None else feed.rows)("agency.txt", ["agency_name"], ["agency_id"])
    titles = {key: title for _, (title, key), _ in listed}
    only = next(iter(titles)) if len(titles) == 1 else ""  # routes need not name a feed's only agency
    keys = {route: row.values[3] or only for route, row in rows.items()}
    chosen = set(rows)
    if names is not None:
        chosen &= _matching(names, {route: (route, *row.values[1:3]) for route, row in rows.items()}, "route")
    if agencies is not None:
        chosen &= _matching(agencies, {route: (key, titles.get(key, "")) for route, key in keys.items()}, "agency")
    routes = {}
    for route, (line, (text, short, long, _), fault) in rows.items():
        name, agency = tidy(short) or tidy(long) or tidy(route), tidy(titles.get(keys[route]) or keys[route])
        if fault or (kind := whole(text)) is None:
            cause = fault or place("routes.txt", line, f"route_type {text!r} is not a whole number")
            routes[route] = Route(name, "unknown", agency, keys[route], route in chosen, fault=cause)
        else:
            mode = _MODE_OF.get(kind, f"route_type {kind}")
            routes[route] = Route(name, mode, agency, keys[route], route in chosen and kind in kinds, kind)
    return routes


def _told_apart(routes: Mapping[str, Route]) -> dict[str, Route]:
    """Add the agency or the mode to a name that chosen routes of several have, as it is not one skill."""
    namesakes = defaultdict(set)
    for route in routes.values():
        if route.chosen and not route.fault:
            namesakes[route.name].add((route.agency, route.mode))

    def skill(route: Route) -> str:
        return distinguished(route.name, (route.agency, route.mode), namesakes[route.name]).replace("|", "/")

    return {key: replace(route, name=skill(route)) for key, route in routes.items()}


def _matching(names: Iterable[str], aliases: Mapping[str, Iterable[str]], kind: str) -> set[str]:
    routes = defaultdict(set)
    for route, texts in aliases.items():
        for text in filter(None, map(tidy, texts)):
            routes[text].add(route)
    return set[str]().union(*look_up(names, routes, kind, "the feed has none of this name or id"))
