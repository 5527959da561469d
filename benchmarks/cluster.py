"""A country on two Dask workers against two threads, with a worker killed, and where more workers stop paying."""

import math
import operator
import os
import signal
import statistics
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from crews import plan
from harness import GOAL, PAGE, THREADS, Row, Run, publish, verdict

BYTES_PER_SECOND = 1e9
MOST_RATIO, BOUND_TOLERANCE, LARGEST_SHARE = 1.5, 0.0005, 0.6


def peak_gigabytes(pid: int) -> float:
    return int(Path(f"/proc/{pid}/status").read_text().split("VmHWM:")[1].split()[0]) * 1024 / 1e9


def seconds_per_task(client: Any) -> float:
    """Return what one more task adds to a round trip."""

    def trip(tasks: int) -> float:
        time.sleep(0.02)
        started = time.perf_counter()
        client.gather(client.map(operator.neg, range(tasks), pure=False))
        return time.perf_counter() - started

    return max(statistics.median(trip(34) - trip(2) for _ in range(15)), 0) / 32


def estimate(run: Run, per_task: float, page: Path) -> None:
    stats = run.result["stats"]
    traffic, build = stats["cluster"], stats["seconds"]["build"]
    trips, workers = traffic["round_trips"], traffic["workers"]
    size = (traffic["bytes_sent"] + traffic["bytes_received"]) / trips / workers
    each = per_task + size / BYTES_PER_SECOND
    latency = max((traffic["seconds"] - traffic["work_seconds"]) / trips - workers * each, 0)
    work, rest = workers * (traffic["work_seconds"] + build), run.seconds - traffic["seconds"] - build
    best = max(round(math.sqrt(work / (trips * each))), 1)
    note = (
        f"{trips} round trips of {size / 1e3:,.0f} kB a worker; `latency` {1e3 * latency:.0f} ms, `each` "
        f"{1e3 * each:.1f} ms, `work` {work:.0f} s and `rest` {rest:.0f} s. More than **{best} workers** do not pay. "
        "That number grows with the square root of the graph's size."
    )
    counts = sorted({1, 2, 4, 8, 16, 32, 64, best})
    seconds = [f"{rest + work / count + trips * (latency + count * each):.0f}" for count in counts]
    publish("cluster-estimate", ["Workers", *counts], [["Seconds", *seconds]], note, page=page)


def row(name: str, run: Run, alone: Run, workers: str, *, timed: bool = False) -> Row:
    result, ratio = run.result, run.seconds / alone.seconds
    shares = [edges / result["stats"]["edges"] for edges in (result["stats"]["cluster"] or {}).get("edges", [])]
    same = abs(result["bound"] / alone.result["bound"] - 1) <= BOUND_TOLERANCE and result["stop_reason"] == "gap"
    goal = f"same bound, halves, ratio {MOST_RATIO}" if timed else "same bound"
    met = same and (not timed or (ratio <= MOST_RATIO and max(shares) <= LARGEST_SHARE))
    return (
        name,
        f"{result['bound']:,.0f}",
        f"{result['objective']:,.0f}",
        f"{run.seconds:.1f}",
        f"{ratio:.2f}",
        " + ".join(f"{share:.0%}" for share in shares) or "-",
        f"{run.gigabytes:.2f}",
        workers,
        verdict(goal, met) if shares else "-",
    )


def run(name: str = "country-12982", gap: float = 0.015, page: Path = PAGE) -> None:
    import distributed

    options = ("--gap", gap, "--time-limit", 150)
    settings: dict[str, Any] = {"threads_per_worker": 1, "host": "127.0.0.1", "dashboard_address": None}
    alone = plan(name, *options)
    with distributed.Client(n_workers=THREADS, **settings) as client:  # type: ignore[no-untyped-call]
        pids = list(client.run(os.getpid).values())
        spread = plan(name, *options, "--cluster", client.scheduler.address)
        memory, per_task = " + ".join(f"{peak_gigabytes(pid):.2f}" for pid in pids), seconds_per_task(client)
        killer = threading.Timer(spread.seconds / 2, os.kill, (pids[0], signal.SIGKILL))
        killer.start()
        try:
            killed = plan(name, *options, "--cluster", client.scheduler.address)
        finally:
            killer.cancel()
        if pids[0] in client.run(os.getpid).values():
            raise SystemExit("the run ended before its worker was killed")

    def rows() -> Iterator[Row]:
        yield row("two threads", alone, alone, "-")
        yield row("two workers", spread, alone, memory, timed=True)
        yield row("one killed", killed, alone, "-")

    header = ["Run", "Bound", "Plan", "Seconds", "Ratio", "Edges by worker", "Coordinator, GB", "Workers, GB", GOAL]
    publish("cluster", header, rows(), f"`{name}`, {alone.result['stats']['edges']:,} edges.", page=page)
    estimate(spread, per_task, page)
