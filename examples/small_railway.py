"""Write a made-up railway as a crew folder: python examples/small_railway.py FOLDER."""

import csv
import itertools
import random
import sys
from collections.abc import Iterator
from pathlib import Path

# Each line: its stops with the minutes to the next, and the minutes between its trains.
LINES = {
    "Coast": ([("Central", 24), ("Harbour", 31), ("Seaview", 0)], 30),
    "Valley": ([("Central", 19), ("Millbrook", 37), ("Highfield", 0)], 30),
    "Airport": ([("Central", 27), ("Airport", 0)], 20),
    "Cross": ([("Harbour", 42), ("Millbrook", 0)], 60),
}
GROUPS = [
    ("Central A", "Central", "Coast|Airport", 1000, 1),
    ("Central B", "Central", "Valley|Airport", 1000, 1),
    ("Harbour", "Harbour", "Coast|Cross", 1020, 1),
    ("Millbrook", "Millbrook", "Valley|Cross|Coast", 1040, 1),
]
RULES = """\
sign_on = 10
sign_off = 10
max_spread = 540
max_stretch = 270
min_break = 30
min_transfer = 6
max_wait = 90
break_stations = "depots"
rides = "qualified"
"""
FIRST_TRAIN, LAST_TRAIN, TURNAROUND = 5 * 60, 22 * 60, 7


def clock(minute: int) -> str:
    return f"{minute // 60:02}:{minute % 60:02}"


def legs(line: str, start: int) -> Iterator[tuple[str, str, str, str, str, str]]:
    """Run trains out and back from `start` on, each on the first vehicle that is free."""
    stops, interval = LINES[line]
    out = [(here, there, minutes) for (here, minutes), (there, _) in itertools.pairwise(stops)]
    back = [(there, here, minutes) for here, there, minutes in reversed(out)]
    free_at: list[int] = []
    for departure in range(start, LAST_TRAIN, interval):
        vehicle = next((number for number, free in enumerate(free_at) if free <= departure), len(free_at))
        now = departure
        for direction in (out, back):
            for here, there, minutes in direction:
                yield f"{line} {vehicle + 1}", here, clock(now), there, clock(now + minutes), line
                now += minutes + 2
            now += TURNAROUND
        free_at[vehicle : vehicle + 1] = [now]


def write(folder: Path, seed: int = 1) -> None:
    """Write the three files. The seed shifts the lines against each other."""
    folder.mkdir(parents=True, exist_ok=True)
    offsets = random.Random(seed)
    tasks = [leg for line in LINES for leg in legs(line, FIRST_TRAIN + offsets.randrange(20))]
    with (folder / "tasks.csv").open("w", newline="", encoding="utf-8") as file:
        rows = [(f"T{number}", *leg) for number, leg in enumerate(tasks, 1)]
        csv.writer(file).writerows([("task", "vehicle", "from", "departure", "to", "arrival", "skill"), *rows])
    with (folder / "groups.csv").open("w", newline="", encoding="utf-8") as file:
        csv.writer(file).writerows([("group", "depot", "skills", "shift_cost", "minute_cost"), *GROUPS])
    (folder / "rules.toml").write_text(RULES, encoding="utf-8")


if __name__ == "__main__":
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    write(Path(sys.argv[1]))
