"""The options of a solve, and running a solve with them."""

import dataclasses
import math
import numbers
import os
import time
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from scfsolver import _native
from scfsolver._arrays import choice
from scfsolver._cluster.carrier import Cluster, carrying
from scfsolver._errors import InputError, InputWarning
from scfsolver._modules import Modules
from scfsolver._outcome import outcome_fields
from scfsolver._progress import Progress
from scfsolver.connectors import Connector
from scfsolver.connectors._serving import lp_for_native, serving

METHODS = ("auto", "columns", "compact")
_MOST_THREADS = 1024
MOST_RESERVED = 0.1  # the share of a time limit that may be set aside for work before or after a solve


def _amount(value: object, name: str) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not 0 <= float(value) < math.inf:
        raise InputError(f"{name} must be a number from 0 up, not {value!r}")
    return float(value)


def _whole(value: object, name: str, least: int, most: int) -> int:
    if isinstance(value, bool) or not isinstance(value, numbers.Integral) or not least <= int(value) <= most:
        raise InputError(f"{name} must be a whole number from {least} to {most}, not {value!r}")
    return int(value)


def _checkpoint_path(value: object) -> str:
    if value is None:
        return ""
    path = os.fspath(value) if isinstance(value, str | os.PathLike) else None
    if not isinstance(path, str) or not path or path.encode(errors="replace").decode() != path:
        raise InputError(f"checkpoint must be the path of a file, not {value!r}")
    return str(Path(path).absolute())  # a callback may change the working directory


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
    progress: bool | None = None
    cluster: "Cluster | None" = None
    master_path: str = ""
    checkpoint: str | os.PathLike[str] | None = None
    checkpoint_interval: float = 60.0
    closing_seconds: float = 0.0  # for converting the result, within the time limit
    modules: Modules = dataclasses.field(default_factory=Modules)
    started: float = dataclasses.field(default_factory=time.monotonic)

    def for_native(self) -> dict[str, Any]:
        """Check the options, and give Go what is left of the time limit."""
        time_left = None
        if self.time_limit is not None and self.time_limit != math.inf:
            limit = _amount(self.time_limit, "time_limit")
            reserved = min(self.closing_seconds, MOST_RESERVED * limit)
            time_left = max(limit - reserved - (time.monotonic() - self.started), 0)
        return {
            "time_limit": time_left,
            "gap": _amount(self.gap, "gap"),
            "abs_gap": _amount(self.abs_gap, "abs_gap"),
            "threads": 0 if self.threads is None else _whole(self.threads, "threads", 1, _MOST_THREADS),
            "seed": _whole(self.seed, "seed", 0, 2**64 - 1),
            "relax": bool(self.relax),
            **lp_for_native(self.lp),
            "method": choice(self.method, "method", METHODS),
            "master_path": self.master_path,
            "checkpoint": _checkpoint_path(self.checkpoint),
            "checkpoint_interval": _amount(self.checkpoint_interval, "checkpoint_interval"),
            "cluster": self.cluster is not None,
            "modules": self.modules.for_native(),
        }

    def run(
        self,
        operation: str,
        request: Mapping[str, Any],
        arrays: _native.Arrays | None = None,
        handlers: Mapping[str, _native.Handler] | None = None,
    ) -> tuple[_native.Reply, dict[str, Any]]:
        """Solve, and return Go's reply with the fields of an Outcome."""
        arrays = {**(arrays or {}), **self.modules.arrays()}
        with (
            carrying(self.cluster, self.for_native()["time_limit"]) as errands,
            Progress(self.progress) as progress,
            serving(self.lp) as masters,
        ):
            handlers = {**(handlers or {}), **masters, **errands, **self.modules.handlers()}
            reply = _native.run(operation, {**request, "options": self.for_native()}, arrays, progress, handlers)
        for warning in reply.result.get("warnings", ()):
            warnings.warn(warning, InputWarning, stacklevel=3)
        return reply, outcome_fields(reply.result, relaxed=bool(self.relax), seconds=time.monotonic() - self.started)
