"""Kinds of vehicle, with the rules and habits that are proposed for each. Other proposals are made to fit them."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace

SHIFT_COST, MINUTE_COST = 1000, 1

# The reference's route types, then the extended ones.
MODES = {
    "rail": (2, *range(100, 200), *range(300, 400)),
    "metro": (1, 12, *range(400, 700)),
    "tram": (0, 5, *range(900, 1000)),
    "bus": (3, 11, *range(200, 300), *range(700, 900)),
    "ferry": (4, *range(1000, 1100), *range(1200, 1300)),
    "cable": (6, 7, *range(1300, 1500)),
}


@dataclass(frozen=True)
class Rules:
    """Keys of rules.toml."""

    sign_on: int
    sign_off: int
    max_spread: int
    max_stretch: int
    min_break: int
    min_transfer: int
    max_wait: int


@dataclass(frozen=True)
class Practice:
    """How a mode is run. Times are minutes."""

    rules: Rules
    turn: int  # between two trips of a vehicle, where we choose them
    depot_spacing: int  # by taxi; in a town one depot serves many termini
    has_bays: bool  # termini next to each other are one terminal, where two railway stations would stay two
    on_roads: bool = False  # it runs empty anywhere, and its drivers change at the ends of trips


_RAIL = Practice(Rules(10, 10, 600, 300, 30, 8, 120), turn=5, depot_spacing=0, has_bays=False)
_TOWN = Practice(Rules(10, 5, 540, 270, 30, 5, 90), turn=3, depot_spacing=20, has_bays=True)
_PRACTICES = {"metro": _TOWN, "tram": _TOWN, "cable": _TOWN, "bus": replace(_TOWN, on_roads=True)}

_MEANINGS = {
    "sign_on": "at the depot, before the first departure",
    "sign_off": "at the depot, after the last arrival",
    "max_spread": "from a shift's start to its end",
    "max_stretch": "without a break",
    "min_break": "a shorter gap is not a break",
    "min_transfer": "to change vehicles",
    "max_wait": "between two tasks",
}


def practice_of(mode: str) -> Practice:
    return _PRACTICES.get(mode, _RAIL)


def rules_file(common: Rules, by_group: Mapping[str, Rules]) -> str:
    lines = [
        "# Starting values, in minutes. Replace them with those of your labour agreement.",
        *(f"{f'{key} = {value}':<23} # {_MEANINGS[key]}" for key, value in asdict(common).items()),
        'break_stations = "all"  # or "depots", or a list of stations',
        'rides = "qualified"     # as a passenger on the group\'s own routes; or "any", or "none"',
    ]
    for group, rules in by_group.items():
        if own := [f"{key} = {value}" for key, value in asdict(rules).items() if value != getattr(common, key)]:
            lines += ["", f"[group.{json.dumps(group, ensure_ascii=False)}]", *own]
    return "\n".join([*lines, ""])
