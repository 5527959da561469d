"""Running commands, measuring them, and writing tables into docs/benchmarks.md."""

import csv
import itertools
import json
import os
import re
import resource
import signal
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
DATA = Path(os.environ.get("SCFSOLVER_DATA", ROOT.parent / "shared" / "data"))
PAGE = ROOT / "docs" / "benchmarks.md"
COMMAND = [sys.executable, "-m", "scfsolver"]
THREADS = 2
# Without this, the solver may choose label setting.
STORED = ("--graph", "stored")

Row = Sequence[object]


class Aside(str):
    """The heading of a column that is printed for whoever runs a suite, and left out of the page."""


GOAL = Aside("Goal")


@dataclass(frozen=True)
class Ended:
    """A whole command, from the start of the interpreter to its end."""

    errors: str
    seconds: float
    gigabytes: float


@dataclass(frozen=True)
class Run:
    """A whole command that wrote a result."""

    result: dict[str, Any]
    seconds: float
    gigabytes: float

    @property
    def gap(self) -> str:
        return "-" if self.result["gap"] is None else f"{self.result['gap']:.2%}"


def reference(table: Path) -> list[dict[str, str]]:
    with table.open(encoding="utf-8-sig") as file:
        return list(csv.DictReader(file))


def execute(
    arguments: Sequence[object], *, interrupt_after: float | None = None, address_space: int | None = None
) -> Ended:
    """Run a command that solves, on THREADS threads unless the arguments say otherwise."""

    def prepare() -> None:
        signal.signal(signal.SIGINT, signal.SIG_DFL)  # a shell's background jobs ignore it
        if address_space is not None:
            resource.setrlimit(resource.RLIMIT_AS, (address_space, address_space))

    command = [*COMMAND, *map(str, [arguments[0], "--quiet", "--threads", THREADS, *arguments[1:]])]
    with tempfile.TemporaryFile("w+") as errors:
        started = time.monotonic()
        process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=errors, preexec_fn=prepare)
        if interrupt_after is not None:
            time.sleep(interrupt_after)
            os.kill(process.pid, signal.SIGINT)
        _, status, usage = os.wait4(process.pid, 0)
        seconds, process.returncode = time.monotonic() - started, os.waitstatus_to_exitcode(status)
        errors.seek(0)
        return Ended(errors.read(), seconds, usage.ru_maxrss * 1024 / 1e9)


def solve(
    instance: Path,
    *options: object,
    reading: Sequence[str] = (),
    uncovered: int = 0,
    check_apart: bool = True,
    interrupt_after: float | None = None,
) -> Run:
    """Solve a crew folder or a file, and have the solution checked."""
    with tempfile.TemporaryDirectory() as scratch:
        output = Path(scratch, "result.json")
        arguments = ["crew" if instance.is_dir() else "solve", instance, *reading, *options, "--json", output]
        ended = execute(arguments, interrupt_after=interrupt_after)
        if not output.exists():
            sys.exit(f"{instance}: {ended.errors}")
        result = json.loads(output.read_text())
        if result["objective"] is not None:
            subprocess.run([*COMMAND, "check", instance, output, *reading], check=True, stdout=subprocess.DEVNULL)
            if instance.is_dir() and not result["relaxed"] and check_apart:
                check_crew_apart(instance, output, uncovered)
    return Run(result, ended.seconds, ended.gigabytes)


def check_crew_apart(folder: Path, plan: Path, uncovered: int) -> None:
    """The data may come with a checker that shares nothing with this project."""
    if (checker := DATA.parent / "tools" / "check_crew.py").exists():
        subprocess.run([sys.executable, checker, folder, plan, str(uncovered)], check=True, stdout=subprocess.DEVNULL)


def go_benchmarks(
    package: str, pattern: str, length: str, environment: Mapping[str, str] | None = None, *, count: int = 3
) -> str:
    """Run a package's Go benchmarks, and return what they print."""
    command = ["go", "test", "-run", "^$", "-bench", pattern, "-benchtime", length, "-count", str(count), package]
    return subprocess.run(command, cwd=ROOT, env=environment, check=True, stdout=subprocess.PIPE, text=True).stdout


def verdict(goal: str, met: bool) -> str:
    return f"{goal}: {'met' if met else 'missed'}"


def _line(row: Iterable[object]) -> str:
    return "| " + " | ".join(map(str, row)) + " |"


def show(header: Row, rows: Iterable[Row]) -> list[Row]:
    """Print each row as it arrives, and return them all, with the header."""
    table = []
    for row in itertools.chain([header, ["---"] * len(header)], rows):
        table.append(row)
        print(_line(row), flush=True)
    return table


def publish(name: str, header: Row, rows: Iterable[Row], note: str = "", *, page: Path = PAGE) -> None:
    """Show a table, and then replace the one between the page's markers."""
    kept = [not isinstance(heading, Aside) for heading in header]
    lines = [_line(itertools.compress(row, kept)) for row in show(header, rows)]
    table = "\n".join([note, "", *lines] if note else lines)
    marked = re.compile(rf"(?<=<!-- {name} -->\n).*?(?=<!-- /{name} -->)", re.DOTALL)
    page.write_text(marked.sub(lambda _: table + "\n", page.read_text()))
