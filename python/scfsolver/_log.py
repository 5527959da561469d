"""The log of a solve, through the logger "scfsolver"."""

import logging
import math

from scfsolver._native import Call
from scfsolver._outcome import Event, Outcome
from scfsolver._progress import describe

_LOGGER = logging.getLogger("scfsolver")
# At INFO, a line waits for a better solution, or for the rounds, cuts and nodes to grow by a factor, or for some time.
_GROWTH, _SECONDS = 1.1, 2.0


class Log:
    """Writes the events of one solve: some at INFO, and all the others that have news at DEBUG."""

    def __init__(self) -> None:
        self.is_wanted = _LOGGER.isEnabledFor(logging.INFO)
        self._shown = Event(-math.inf, "", -math.inf, None)
        self._news: tuple[float | None, ...] = ()

    def write(self, call: Call) -> None:
        event, shown = Event._from_native(call.body), self._shown
        news = (event.bound, event.objective, event.rounds, event.columns, event.cuts, event.nodes)
        is_due = event.seconds >= shown.seconds + _SECONDS or _progress(event) > _GROWTH * _progress(shown)
        if is_due or event.objective != shown.objective:
            level = logging.INFO
        elif news != self._news:
            level = logging.DEBUG
        else:
            return
        self._shown, self._news = event if level == logging.INFO else shown, news
        _LOGGER.log(level, "%s", describe(event, with_counts=True), extra={"event": event})

    def end(self, outcome: Outcome) -> None:
        if self.is_wanted:
            event = outcome._last_event()
            _LOGGER.info("%s", describe(event, with_counts=True), extra={"event": event})


def _progress(event: Event) -> int:
    return event.rounds + event.cuts + event.nodes
