"""Stopping in time, and refusing what will not fit, at country size."""

import re
import sys
from collections.abc import Iterator

from crews import CREW, plan
from harness import GOAL, STORED, Row, execute, publish, verdict

# Instance, seconds, and whether Ctrl-C rather than the time limit ends the run.
STOPS = [
    ("country-20041", 8, False),
    ("country-20041", 8, True),
    ("country-20041", 35, True),
    ("country-20041", 45, True),
    ("country-12982", 20, False),
    ("country-12982", 35, False),
]
# Instance, options, and gigabytes of address space.
REFUSALS = [("country-20041", ["--graph", "stored"], 4), ("country-20041", ["--no-merge"], 16)]


def stopping() -> None:
    def rows() -> Iterator[Row]:
        for name, seconds, interrupted in STOPS:
            limit = () if interrupted else ("--time-limit", seconds)
            run = plan(name, *STORED, *limit, interrupt_after=seconds if interrupted else None)
            stats, overrun, allowed = run.result["stats"], run.seconds - seconds, max(1, 0.02 * seconds)
            stage = "fixing" if stats["strategies"] else "root" if stats["root_seconds"] else "generation"
            goal = verdict(f"at most {allowed:.0f} s", overrun <= allowed)
            yield name, run.result["stop_reason"], seconds, stage, run.gap, f"{overrun:.2f}", goal

    publish("stopping", ["Instance", "Stop", "After seconds", "During", "Gap", "Overrun, seconds", GOAL], rows())


def refusals() -> None:
    def rows() -> Iterator[Row]:
        for name, options, gigabytes in REFUSALS:
            ended = execute(["crew", CREW / name, *STORED, *options], address_space=gigabytes * 10**9)
            if not (need := re.search(r"needs about ([\d.]+) GB", ended.errors)):
                sys.exit(f"{name} was not refused with its need: {ended.errors}")
            yield " ".join([name, *options]), gigabytes, need[1], f"{ended.seconds:.1f}", f"{ended.gigabytes:.1f}"

    publish("refusals", ["Instance", "Limit, GB", "Stated need, GB", "Refused after seconds", "GB used"], rows())


def run() -> None:
    stopping()
    refusals()
