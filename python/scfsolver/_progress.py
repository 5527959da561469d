"""Shows a running solve on standard error."""

import math
import sys
import time
from collections.abc import Mapping
from types import TracebackType
from typing import Any, Self

from scfsolver._outcome import Event

_REDRAW_SECONDS = 0.1
_LOG_SECONDS = 2.0


def _is_terminal() -> bool:
    return sys.stderr is not None and sys.stderr.isatty()


def _in_notebook() -> bool:
    return "ipykernel" in type(sys.stderr).__module__


def _in_worker() -> bool:
    multiprocessing = sys.modules.get("multiprocessing")
    return multiprocessing is not None and multiprocessing.parent_process() is not None


def _describe(event: Event) -> str:
    bound = f"{event.bound:,.9g}" if math.isfinite(event.bound) else "-"
    objective = "-" if event.objective is None else f"{event.objective:,.9g}"
    gap = f"{event.gap:.2%}" if event.gap is not None and event.gap < 100 else "-"
    return f"{event.seconds:6.1f} s  bound {bound}  objective {objective}  gap {gap}  [{event.stage}]"


class Progress:
    """One line that is redrawn on a terminal or in a notebook, and a line now and then in a log."""

    def __init__(self, wanted: bool | None) -> None:
        self._redraws = _is_terminal() or _in_notebook()
        self._shown = (self._redraws and not _in_worker()) if wanted is None else wanted
        self._started = time.monotonic()
        self._due = 0.0
        self._width = 0

    def __call__(self, native: Mapping[str, Any]) -> None:
        seconds = time.monotonic() - self._started
        if not self._shown or seconds < self._due:
            return
        line = _describe(Event._from_native({**native, "seconds": seconds}))
        self._due = seconds + (_REDRAW_SECONDS if self._redraws else _LOG_SECONDS)
        if self._redraws:
            self._width = max(self._width, len(line))
            self._write(f"\r{line:{self._width}}")
        else:
            self._write(line + "\n")

    def _write(self, text: str) -> None:
        try:
            print(text, end="", file=sys.stderr, flush=True)
        except OSError:  # a closed terminal must not cost the solve
            self._shown = False

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        if self._width:
            self._write(f"\r{'':{self._width}}\r")
