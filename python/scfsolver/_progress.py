"""Shows a running solve, on standard error or in a notebook's cell."""

import contextlib
import math
import sys
import time
from collections.abc import Mapping, Sequence
from html import escape
from types import TracebackType
from typing import Any, Self

from scfsolver._outcome import Event

_REDRAW_SECONDS = 0.1
_CELL_SECONDS = 0.25
_LOG_SECONDS = 2.0
_UNWRITABLE = (AttributeError, OSError, ValueError)  # of a stream that is None, broken or closed


def _is_terminal() -> bool:
    with contextlib.suppress(*_UNWRITABLE):
        return sys.stderr.isatty()
    return False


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


def _write(text: str) -> None:
    sys.stderr.write(text)
    sys.stderr.flush()


class _Log:
    """A line now and then."""

    interval = _LOG_SECONDS

    def show(self, event: Event) -> None:
        _write(_describe(event) + "\n")

    def clear(self) -> None:
        """Leave the lines where they are."""


class _Terminal:
    """One line that is redrawn."""

    interval = _REDRAW_SECONDS

    def __init__(self) -> None:
        self._width = 0

    def show(self, event: Event) -> None:
        line = _describe(event)
        self._width = max(self._width, len(line))
        _write(f"\r{line:{self._width}}")

    def clear(self) -> None:
        if self._width:
            _write(f"\r{'':{self._width}}\r")


class _Cell:
    """One output of a notebook's cell that is redrawn, with the course of the gap."""

    interval = _CELL_SECONDS

    def __init__(self) -> None:
        self._handle: Any = None
        self._gaps: list[tuple[float, float]] = []

    def show(self, event: Event) -> None:
        if event.gap is not None and (not self._gaps or event.gap < 0.99 * self._gaps[-1][1]):
            self._gaps.append((event.seconds, event.gap))
        line = _describe(event)
        chart = _gap_chart(self._gaps, event.seconds)
        self._display({"text/plain": line, "text/html": f'<pre style="margin: 0">{chart}{escape(line)}</pre>'})

    def clear(self) -> None:
        if self._handle:
            self._display({"text/plain": "", "text/html": ""})

    def _display(self, content: Mapping[str, str]) -> None:
        if self._handle:
            self._handle.update(content, raw=True)
        else:
            self._handle = sys.modules["IPython.display"].display(content, raw=True, display_id=True)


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
    """Passes a solve's events, at intervals, to the display that suits where it runs."""

    def __init__(self, wanted: bool | None) -> None:
        self._display = _Cell() if _in_notebook() else _Terminal() if _is_terminal() else _Log()
        watched = not isinstance(self._display, _Log) and not _in_worker()
        self._shown = watched if wanted is None else wanted
        self._started = time.monotonic()
        # An output cannot be taken out of a cell again, so a brief solve makes none.
        self._due = _CELL_SECONDS if _in_notebook() else 0.0

    def __call__(self, native: Mapping[str, Any]) -> None:
        seconds = time.monotonic() - self._started
        if not self._shown or seconds < self._due:
            return
        self._due = seconds + self._display.interval
        try:
            self._display.show(Event._from_native({**native, "seconds": seconds}))
        except _UNWRITABLE:  # a closed terminal must not cost the solve
            self._shown = False

    def clear(self) -> None:
        with contextlib.suppress(*_UNWRITABLE):
            self._display.clear()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: type | None, error: BaseException | None, trace: TracebackType | None) -> None:
        self.clear()
