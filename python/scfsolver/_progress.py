"""Shows a running solve, on standard error or in a notebook's cell."""

import contextlib
import math
import multiprocessing
import sys
import time
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

from scfsolver._arrays import truth
from scfsolver._outcome import COUNTS, Event, Outcome

_REDRAW_SECONDS = 0.1
_CELL_SECONDS = 0.25
_LOG_SECONDS = 2.0
_UNWRITABLE = (AttributeError, OSError, ValueError)  # of a stream that is None, broken or closed


def _is_terminal() -> bool:
    with contextlib.suppress(*_UNWRITABLE):
        return sys.stderr.isatty()
    return False


def describe(event: Event, *, with_counts: bool) -> str:
    bound = f"{event.bound:,.9g}" if math.isfinite(event.bound) else "-"
    objective = "-" if event.objective is None else f"{event.objective:,.9g}"
    gap = f"{event.gap:.2%}" if event.gap is not None and event.gap < 100 else "-"
    counts = "".join(f"{name} {getattr(event, name):,}  " for name in COUNTS) if with_counts else ""
    return f"{event.seconds:6.1f} s  {counts}bound {bound}  objective {objective}  gap {gap}  [{event.stage}]"


def _write(text: str) -> None:
    sys.stderr.write(text)
    sys.stderr.flush()


def _gap_chart(gaps: Sequence[tuple[float, float]], now: float) -> str:
    """Draw the gap over time, on a logarithmic scale from 100% down to 0.01%."""
    width, height, decades = 160, 32, 4
    steps = "".join(
        f"{'H' if place else 'M'}{width * seconds / now:.1f} {'V' if place else ''}"
        f"{height * -math.log10(min(max(gap, 10**-decades), 1)) / decades:.1f} "
        for place, (seconds, gap) in enumerate(gaps)
    )
    curve = f'<path d="{steps}H{width}" fill="none" stroke="#1f77b4" stroke-width="2"/>' if gaps else ""
    return (
        f'<svg width="{width}" height="{height}" style="vertical-align: middle; background: #8882">'
        f"<title>The gap over time, from 100% down to 0.01%</title>{curve}</svg>"
    )


class Progress:
    """Shows a solve's events at intervals. A cell's output and a terminal's line are redrawn, and a log grows."""

    def __init__(self, wanted: object) -> None:
        self._in_cell, self._on_terminal = "ipykernel" in type(sys.stderr).__module__, _is_terminal()
        watched = (self._in_cell or self._on_terminal) and multiprocessing.parent_process() is None
        self._shown = watched if wanted is None else truth(wanted, "progress")
        self._is_piped = not (self._in_cell or self._on_terminal)
        self._interval = _CELL_SECONDS if self._in_cell else _REDRAW_SECONDS if self._on_terminal else _LOG_SECONDS
        # An output cannot be taken out of a cell again, so a brief solve makes none.
        self._due = _CELL_SECONDS if self._in_cell else 0.0
        self._width = 0
        self._output: Any = None
        self._gaps: list[tuple[float, float]] = []

    def __call__(self, native: Mapping[str, Any]) -> None:
        seconds = time.monotonic() - self._started
        if not self._shown or seconds < self._due:
            return
        self._due = seconds + (min(self._interval, seconds / 2) if self._is_piped else self._interval)
        try:
            self._show(Event._from_native({**native, "seconds": seconds}))
        except _UNWRITABLE:  # a closed terminal must not cost the solve
            self._shown = False

    def end(self, outcome: Outcome) -> None:
        """Give a log its last line."""
        if self._shown and self._is_piped:
            with contextlib.suppress(*_UNWRITABLE):
                self._show(outcome._last_event())

    def _show(self, event: Event) -> None:
        line = describe(event, with_counts=self._is_piped and event.rounds > 0)
        if self._in_cell:
            if event.gap is not None and (not self._gaps or event.gap < 0.99 * self._gaps[-1][1]):
                self._gaps.append((event.seconds, event.gap))
            chart = _gap_chart(self._gaps, event.seconds)
            content = {"text/plain": line, "text/html": f'<pre style="margin: 0">{chart}{escape(line)}</pre>'}
            if self._output:
                self._output.update(content, raw=True)
            else:
                self._output = sys.modules["IPython.display"].display(content, raw=True, display_id=True)
        elif self._on_terminal:
            self._width = max(self._width, len(line))
            _write(f"\r{line:{self._width}}")
        else:
            _write(line + "\n")

    def clear(self) -> None:
        with contextlib.suppress(*_UNWRITABLE):
            if self._output:
                self._output.update({"text/plain": "", "text/html": ""}, raw=True)
            if self._width:
                _write(f"\r{'':{self._width}}\r")

    def __enter__(self) -> None:
        self._started = time.monotonic()

    def __exit__(self, *_: object) -> None:
        self.clear()
