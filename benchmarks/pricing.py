"""Pricing at country size: against the speed of memory, and on two threads against one."""

import re
from collections.abc import Iterator

from crews import go_benchmark_on, plan
from harness import GOAL, STORED, THREADS, Row, publish, verdict

PLAIN = "trenord"
MOST_READS = 3
THREADED = ["country-12982", "trenord"]
LEAST_SPEEDUP = 1.7
REPEATS = 4


def full_pass() -> None:
    output = go_benchmark_on(PLAIN, "PlainGraph", "2x", {"GOMAXPROCS": str(THREADS)}, count=3)
    found = re.findall(r"PlainGraph/(\w+).*?(\d+) ns/op\s+(\d+) edges", output)
    read, priced = (min(int(time) for case, time, _ in found if case == name) / 1e9 for name in ("read", "price"))
    figures = f"{int(found[0][2]):,}", f"{read:.2f}", f"{priced:.2f}", f"{priced / read:.1f}"
    row = f"{PLAIN} --no-merge", *figures, verdict(f"at most {MOST_READS}", priced <= MOST_READS * read)
    publish("pass", ["Instance", "Edges", "Reading, seconds", "Pricing, seconds", "Ratio", GOAL], [row])


def threads() -> None:
    def rows() -> Iterator[Row]:
        for name in THREADED:
            runs = [plan(name, *STORED, "--relax", "--gap", 0.02, "--threads", count) for count in (1, 2) * REPEATS]
            seconds = [run.result["stats"]["seconds"]["pricing"] for run in runs]
            one, two = min(seconds[0::2]), min(seconds[1::2])
            goal = verdict(f"at least {LEAST_SPEEDUP}", one >= LEAST_SPEEDUP * two)
            yield name, runs[0].result["stats"]["root_rounds"], f"{one:.1f}", f"{two:.1f}", f"{one / two:.2f}", goal

    publish("threads", ["Instance", "Rounds", "One thread, seconds", "Two threads, seconds", "Ratio", GOAL], rows())
