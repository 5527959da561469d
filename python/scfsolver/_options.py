"""The options of a solve, and running a solve with them."""

import dataclasses
import datetime
import math
import sys
import time
import warnings
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import numpy as np

from scfsolver import _native
from scfsolver._arrays import choice, flag, real
from scfsolver._cluster.carrier import Cluster, carrying
from scfsolver._errors import InputError, InputWarning
from scfsolver._files import AnyPath, as_path
from scfsolver._log import Log
from scfsolver._modules import Modules
from scfsolver._outcome import Outcome, deliver, outcome_fields
from scfsolver._progress import Progress
from scfsolver.connectors import Connector
from scfsolver.connectors._serving import lp_for_native, serving

METHODS = ("auto", "columns", "compact")
_MOST_THREADS, _MOST_KEPT = 1024, 10_000
MOST_RESERVED = 0.1  # the share of a time limit that may be set aside for work before or after a solve
_WHOLE_GAP = "a gap of 1 is 100%, which almost any solution reaches: for 1% give 0.01"

_Kind = TypeVar("_Kind", bound=Outcome)


def _amount(value: object, name: str) -> float:
    if not 0 <= (amount := real(value)) <= sys.float_info.max:
        raise InputError(f"{name} must be a number from 0 up, not {value!r}")
    return float(amount)


def duration(value: object, name: str) -> float | None:
    """Return None for a time without end."""
    if isinstance(value, np.timedelta64):
        value = value.astype("timedelta64[us]").item()
    if isinstance(value, datetime.timedelta):
        value = value.total_seconds()
    return None if real(value) == math.inf else _amount(value, name)


def _gap(value: object) -> float:
    if 1 < (gap := _amount(value, "gap")) <= 100:
        raise InputError(f"gap is a fraction: for {gap:g}% give {gap / 100:g}")
    return gap


def _whole(value: object, name: str, least: int, most: int) -> int:
    if not least <= (number := real(value)) <= most or number != int(number):
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(number)


def _checkpoint_path(value: object) -> str:
    if value is None:
        return ""
    path = str(as_path(value, "checkpoint").absolute())  # a callback may change the working directory
    if path.encode(errors="replace").decode() != path:
        raise InputError(f"checkpoint must be the path of a file, in Unicode, not {value!r}")
    return path


@dataclass(frozen=True, kw_only=True)
class Options:
    time_limit: float | None = None
    gap: float = 1e-6
    abs_gap: float = 1e-9
    threads: int | None = None
    seed: int = 0
    relax: bool = False
    lp: str | Connector = "auto"
    method: str = "auto"
    keep: int = 1
    progress: bool | None = None
    cluster: "Cluster | None" = None
    master_path: str = ""
    checkpoint: AnyPath | None = None
    checkpoint_interval: float = 60.0
    closing_seconds: float = 0.0  # for converting the result, within the time limit
    modules: Modules = dataclasses.field(default_factory=Modules)
    started: float = dataclasses.field(default_factory=time.monotonic)

    def for_native(self) -> dict[str, Any]:
        """Check the options, and give Go what is left of the time limit."""
        time_left = None
        if self.time_limit is not None and (limit := duration(self.time_limit, "time_limit")) is not None:
            reserved = min(self.closing_seconds, MOST_RESERVED * limit)
            time_left = max(limit - reserved - (time.monotonic() - self.started), 0)
        interval = duration(self.checkpoint_interval, "checkpoint_interval")
        return {
            "time_limit": time_left,
            "gap": _gap(self.gap),
            "abs_gap": _amount(self.abs_gap, "abs_gap"),
            "threads": 0 if self.threads is None else _whole(self.threads, "threads", 1, _MOST_THREADS),
            "seed": _whole(self.seed, "seed", 0, 2**64 - 1),
            "relax": flag(self.relax, "relax"),
            **lp_for_native(self.lp),
            "method": choice(self.method, "method", METHODS),
            "keep": _whole(self.keep, "keep", 1, _MOST_KEPT),
            "master_path": self.master_path,
            "checkpoint": _checkpoint_path(self.checkpoint),
            "checkpoint_interval": sys.float_info.max if interval is None else interval,
            "cluster": self.cluster is not None,
            "modules": self.modules.for_native(),
        }

    def run(
        self,
        operation: str,
        request: Mapping[str, Any],
        arrays: _native.Arrays,
        convert: Callable[[_native.Reply, dict[str, Any]], tuple[_Kind, Sequence[Warning]]],
        doubts: Sequence[str],
    ) -> _Kind:
        """Solve, and leave the outcome to `last_result` before anything is raised or warned of.

        `convert` gets Go's reply and the fields of an Outcome, and returns that with any warnings of its own.
        `doubts` are those of the input, which have been warned of already.
        """
        progress, log = Progress(self.progress), Log()
        checked, arrays = self.for_native(), {**arrays, **self.modules.arrays()}
        told: list[str] = []
        lasting = list(doubts)

        def tell(warning: str) -> None:
            if warning not in told:
                told.append(warning)
                progress.clear()
                warnings.warn(warning, InputWarning, stacklevel=1)

        def on_news(message: Mapping[str, Any]) -> None:
            if "event" in message:
                progress(message["event"])
            if "warning" in message:  # Go's result has the final word on it
                tell(message["warning"])

        def on_notice(warning: str) -> None:
            lasting.append(warning)
            tell(warning)

        with carrying(self.cluster, checked["time_limit"], on_notice) as errands, serving(self.lp) as masters:
            handlers = {**masters, **errands, **self.modules.handlers(relaxed=checked["relax"]), "log": log.write}
            with progress, _native._Interrupt().installed() as interrupt:
                request = {**request, "options": self.for_native() | {"log": log.is_wanted}}
                reply = _native.run(operation, request, arrays, on_news, handlers, abandoned=lambda: interrupt.pressed)
                seconds = time.monotonic() - self.started
                outcome, own = convert(reply, outcome_fields(reply.result, relaxed=checked["relax"], seconds=seconds))
                news = [*map(InputWarning, [*[_WHOLE_GAP] * (checked["gap"] == 1), *outcome.warnings]), *own]
                every = dict.fromkeys([*lasting, *map(str, news), *_ending(reply.failure)])
                outcome = deliver(dataclasses.replace(outcome, warnings=tuple(every)), interrupted=False)
            progress.end(outcome)
            log.end(outcome)
            if reply.failure is not None:
                raise reply.failure
        for warning in news:
            if str(warning) not in told:
                warnings.warn(warning, stacklevel=3)
        return deliver(outcome, interrupted=reply.interrupted or interrupt.pressed)


def _ending(failure: BaseException | None) -> list[str]:
    if failure is None:
        return []
    cause = str(failure).partition("\n")[0]  # a trace may follow
    return [f"the solve was cut short by {type(failure).__name__}{cause and f': {cause}'}"]
