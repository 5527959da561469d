"""A small crew folder, and a planner's edits to its plan."""

import csv
import random
from pathlib import Path

READ_AS = "read as crew folder: 6 tasks, 2 groups, 0 ways to travel\n"
STORED = Path(__file__).parents[1] / "crew/stored"
FILES = {"plan.json", "shifts.csv", "shifts.xlsx", "report.html", "cards.html", ".shifts.sha256"}
TASKS = """\
task,from,departure,to,arrival,x_train
a1,A,06:00,B,06:40,IC 1
a2,B,06:50,A,07:30,IC 2
a3,A,07:40,B,08:10,
a4,B,08:20,A,08:50,
b1,B,14:00,A,14:30,
b2,A,14:40,B,15:10,
"""


def rows_of(path):
    with path.open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def edit(out, **changes):
    """Change the rows of some tasks, and save them shuffled, with semicolons."""
    rows = [row | changes.get(row["task"], {}) for row in rows_of(out / "shifts.csv")]
    random.Random(1).shuffle(rows)
    with (out / "shifts.csv").open("w", encoding="utf-8-sig", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]), delimiter=";")
        writer.writeheader()
        writer.writerows(rows)


def split(out, locked=""):
    edit(out, a3={"shift": "Late", "locked": locked}, a4={"shift": "Late"})


def contents(folder):
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in folder.rglob("*") if path.is_file()}
