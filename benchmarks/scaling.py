"""Memory and time to the root bound, as a railway grows at the same density."""

import csv
import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from matplotlib.figure import Figure

from harness import PAGE, STORED, Row, publish, solve

DEPOTS = [6, 12, 30, 60]
# Each depot has a line to the depots this far round the ring, and a branch of its own.
REACHES = [1, 2, 0]
FIRST_TRAIN, LAST_TRAIN, HEADWAY, TURNAROUND = 5 * 60, 23 * 60, 30, 6
RULES = """\
sign_on = 10
sign_off = 10
max_spread = 600
max_stretch = 300
min_break = 30
min_transfer = 8
max_wait = 90
break_stations = "depots"
rides = "qualified"
"""


@dataclass(frozen=True)
class Point:
    tasks: int
    seconds: float
    gigabytes: float


def clock(minutes: int) -> str:
    return f"{minutes // 60:02}:{minutes % 60:02}"


def trains(line: str, stops: list[str], chance: random.Random) -> Iterator[Row]:
    """Yield the tasks of vehicles that shuttle along a line all day."""
    minutes = [chance.randint(25, 55) for _ in stops[1:]]
    out = list(zip(stops[:-1], stops[1:], minutes, strict=True))
    back = [(end, start, length) for start, end, length in reversed(out)]
    vehicles = -(-2 * (sum(minutes) + TURNAROUND) // HEADWAY)
    for trip, time in enumerate(range(FIRST_TRAIN + chance.randrange(HEADWAY), LAST_TRAIN, HEADWAY)):
        for legs in (out, back):
            for start, end, length in legs:
                yield f"{line}-{trip % vehicles}", start, clock(time), end, clock(time + length), line
                time += length
            time += TURNAROUND


def write_ring(folder: Path, depots: int) -> None:
    """Write a connected railway in which every depot has the same traffic and two groups of drivers."""
    chance = random.Random(0)
    tasks: list[Row] = []
    served: dict[str, set[int]] = {}
    for depot in range(depots):
        for reach in REACHES:
            line, other = f"L{depot}.{reach}", (depot + reach) % depots
            served[line] = {depot, other}
            tasks += trains(line, [f"D{depot}", f"S{line}", *([f"D{other}"] if reach else [])], chance)
    groups: list[Row] = []
    for depot in range(depots):
        for reach in (0, 1):
            skills = "|".join(line for line, ends in served.items() if ends & {depot, (depot + reach) % depots})
            groups.append((f"G{depot}.{reach}", f"D{depot}", skills, 1000 + 30 * reach, 1))
    numbered = [(f"T{number}", *task) for number, task in enumerate(tasks)]
    for name, header, rows in (
        ("tasks.csv", ["task", "vehicle", "from", "departure", "to", "arrival", "skill"], numbered),
        ("groups.csv", ["group", "depot", "skills", "shift_cost", "minute_cost"], groups),
    ):
        with (folder / name).open("w", newline="") as file:
            csv.writer(file).writerows([header, *rows])
    (folder / "rules.toml").write_text(RULES)


def plot(points: list[Point]) -> None:
    figure = Figure(figsize=(8, 3.2), layout="constrained")
    tasks = [point.tasks for point in points]
    series = {
        "Seconds to the root bound": [point.seconds for point in points],
        "Peak memory, GB": [point.gigabytes for point in points],
    }
    for axes, (title, values) in zip(figure.subplots(1, 2), series.items(), strict=True):
        in_proportion = values[0] * tasks[-1] / tasks[0]
        axes.plot([0, tasks[-1]], [0, in_proportion], "--", color="grey", label="in proportion to the smallest")
        axes.plot(tasks, values, "o-", label="measured")
        axes.set(title=title, xlabel="Tasks", xlim=0, ylim=0)
        axes.legend(frameon=False)
    figure.savefig(PAGE.with_name("scaling.png"), dpi=100)


def run() -> None:
    points: list[Point] = []

    def rows() -> Iterator[Row]:
        for depots in DEPOTS:
            with tempfile.TemporaryDirectory() as folder:
                write_ring(Path(folder), depots)
                solved = solve(Path(folder), *STORED, "--relax", "--gap", 0.005)
            stats = solved.result["stats"]
            point = Point(stats["rows"], stats["seconds"]["build"] + stats["root_seconds"], solved.gigabytes)
            points.append(point)
            yield (
                f"{point.tasks:,} ({point.tasks / points[0].tasks:.1f})",
                f"{stats['edges']:,}",
                stats["root_rounds"],
                f"{point.seconds:.1f} ({point.seconds / points[0].seconds:.1f})",
                f"{point.gigabytes:.2f} ({point.gigabytes / points[0].gigabytes:.1f})",
            )

    publish("scaling", ["Tasks", "Edges", "Rounds", "Seconds", "GB"], rows())
    plot(points)
