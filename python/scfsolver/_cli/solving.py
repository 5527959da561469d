"""What the commands that solve have in common."""

import argparse
import functools
import signal
import time
from collections.abc import Callable
from dataclasses import fields
from typing import Any

from scfsolver import _signals
from scfsolver._cli import places
from scfsolver._cli.outputs import Outputs
from scfsolver._errors import SolverError
from scfsolver._files import as_path
from scfsolver._options import METHODS, MOST_RESERVED, Options
from scfsolver._outcome import Outcome, last_result
from scfsolver.connectors._serving import LPS

SOLVED, NO_SOLUTION, BAD_INPUT, INTERRUPTED = 0, 1, 2, 130

PLAN_FORMS = "a JSON result, a shifts.csv or shifts.xlsx, a run_events.txt, or an --out folder"

AddParser = Callable[..., argparse.ArgumentParser]


def add_options(parser: argparse.ArgumentParser, *, time_limit: float | None, gap: float) -> None:
    add = parser.add_argument
    add("--time-limit", type=float, default=time_limit, metavar="S", help="seconds in all (default: %(default)s)")
    add(
        "--gap",
        type=_fraction,
        default=gap,
        metavar="G",
        help="stop at this proven gap, such as 0.01 or 1%% (default: %(default)s)",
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


def _fraction(text: str) -> float:
    try:
        return float(text.removesuffix("%")) / (100 if text.endswith("%") else 1)
    except ValueError:
        raise argparse.ArgumentTypeError(f"{text!r} is neither a fraction, such as 0.01, nor like 1%") from None


@_signals.handling(signal.default_int_handler, lambda present: present == signal.SIG_DFL)  # all act like Ctrl-C
def run(
    arguments: argparse.Namespace,
    others: places.Places,
    read: Callable[[], Any],
    solve: Callable[..., Outcome],
    store: Callable[[Any, dict[str, Any]], str] | None = None,
) -> int:
    """Read a problem and solve it under one time limit, and hand the result over, however the solve ends.

    `others` are the files that --json and --checkpoint must not name. `store` gets the problem and the result's JSON.
    """
    started = time.monotonic()
    options = {field.name: getattr(arguments, field.name) for field in fields(Options) if field.name in arguments}
    Options(**options).for_native()
    if arguments.checkpoint is not None:
        checkpoint = as_path(arguments.checkpoint, "--checkpoint")
        places.require_apart("--checkpoint", [checkpoint], others)
        others = {**others, checkpoint: "the checkpoint"}
    json_path = places.json_path(arguments.json, others)
    problem = read()
    outputs = Outputs(
        arguments.json is not None, json_path, None if store is None else functools.partial(store, problem)
    )
    if arguments.time_limit is not None:
        spent = time.monotonic() - started + min(arguments.startup, MOST_RESERVED * arguments.time_limit)
        options["time_limit"] = max(arguments.time_limit - spent, 0)

    def hand_over(outcome: Outcome) -> None:
        outputs.hand_over(outcome, lambda: outcome.to_dict() | {"seconds": time.monotonic() - started})

    earlier = last_result()
    try:
        outcome = solve(problem, **options, progress=False if arguments.quiet else None)
    except (KeyboardInterrupt, MemoryError, SolverError) as error:
        if (best := last_result()) is not earlier and (
            isinstance(error, KeyboardInterrupt) or best.objective is not None
        ):
            hand_over(best)
        raise
    hand_over(outcome)
    return NO_SOLUTION if outcome.objective is None else SOLVED
