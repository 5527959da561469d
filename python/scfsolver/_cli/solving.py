"""What the commands that solve have in common."""

import argparse
import contextlib
import json
import signal
import sys
import threading
import time
from collections.abc import Callable, Iterator
from types import FrameType
from typing import Any

from scfsolver._errors import Interrupted
from scfsolver._files import replacing, require_writable
from scfsolver._options import METHODS, MOST_RESERVED, Options
from scfsolver._outcome import Outcome
from scfsolver.connectors._serving import LPS

SOLVED, NO_SOLUTION, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

PLAN_FORMS = "a JSON result, a shifts.csv or shifts.xlsx, or an --out folder"

AddParser = Callable[..., argparse.ArgumentParser]


def add_options(parser: argparse.ArgumentParser, *, time_limit: float | None, gap: float) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, default=time_limit, metavar="S", help="seconds in all (default: %(default)s)")
    add(
        "--gap", type=float, default=gap, metavar="G", help="stop at this proven gap, a fraction (default: %(default)s)"
    )
    add("--threads", type=int, metavar="N", help="the result does not depend on it (default: every core)")
    add("--seed", type=int, default=0, metavar="N", help="for the search's random choices")
    add("--relax", action="store_true", help="solve the linear relaxation only")
    add("--lp", choices=LPS, default="auto", help="the master solver")
    add("--method", choices=METHODS, default="auto", help="column generation, or the whole model in HiGHS")
    add("--checkpoint", metavar="PATH", help="save the run's state here, and resume from it if it exists")
    add(
        "--checkpoint-interval",
        type=float,
        default=Options.checkpoint_interval,
        metavar="S",
        help="seconds between saves (default: %(default)s)",
    )
    add("--cluster", metavar="ADDRESS", help="price on the workers of this Dask scheduler")
    add("--json", metavar="PATH", help="write the result here; - prints it in place of the summary")
    add("--quiet", action="store_true", help="show no progress")


@contextlib.contextmanager
def _terminating_like_ctrl_c() -> Iterator[None]:
    """Schedulers such as SLURM send SIGTERM some time before they kill."""

    def interrupt(_: int, frame: FrameType | None) -> None:
        handler = signal.getsignal(signal.SIGINT)  # a shell's background jobs have none
        (handler if callable(handler) else signal.default_int_handler)(signal.SIGINT, frame)

    if threading.current_thread() is not threading.main_thread() or signal.getsignal(signal.SIGTERM) != signal.SIG_DFL:
        yield
        return
    signal.signal(signal.SIGTERM, interrupt)
    try:
        yield
    finally:
        signal.signal(signal.SIGTERM, signal.SIG_DFL)


@_terminating_like_ctrl_c()
def run(
    arguments: argparse.Namespace,
    read: Callable[[], Any],
    solve: Callable[..., Outcome],
    store: Callable[[Any, dict[str, Any]], None] | None = None,
) -> int:
    """Read a problem and solve it under one time limit, and report the result, also after Ctrl-C.

    `store` gets the problem and the result's JSON, to write more files.
    """
    started = time.monotonic()
    options = {
        name: getattr(arguments, name) for name in ("time_limit", "gap", "threads", "seed", "relax", "lp", "method")
    }
    options |= {"checkpoint": arguments.checkpoint, "checkpoint_interval": arguments.checkpoint_interval}
    options["cluster"] = arguments.cluster
    Options(**options).for_native()
    if arguments.json not in (None, "-"):
        require_writable(arguments.json)
    problem = read()
    if arguments.time_limit is not None:
        spent = time.monotonic() - started + min(arguments.startup, MOST_RESERVED * arguments.time_limit)
        options["time_limit"] = max(arguments.time_limit - spent, 0)
    try:
        outcome = solve(problem, **options, progress=False if arguments.quiet else None)
        status = NO_SOLUTION if outcome.objective is None else SOLVED
    except Interrupted as interrupt:
        outcome, status = interrupt.result, INTERRUPTED
    if store is None and arguments.json is None:
        print(outcome)
        return status
    document = outcome.to_dict() | {"seconds": time.monotonic() - started}
    try:
        report(outcome, document, arguments.json)
    finally:
        if store is not None:
            store(problem, document)
    return status


def report(summary: object, document: dict[str, Any], destination: str | None) -> None:
    """Print a summary, and write the JSON to where --json says."""
    if destination is not None:
        text = json.dumps(document, allow_nan=False) + "\n"
        if destination == "-":
            sys.stdout.write(text)
            return
        try:
            with replacing(destination) as draft:
                draft.write_text(text, encoding="utf-8")
        except (OSError, ValueError):
            sys.stdout.write(text)  # the result of a long run must not be lost with its file
            raise
    print(summary)
