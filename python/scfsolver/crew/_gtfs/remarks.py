"""What was left out or mended, kept for the account."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from scfsolver.crew._gtfs.names import tidy

LEFT_OUT = "Trips left out, as they are faulty"
UNKNOWN_TRIP = "Rows left out, as their trip is not in trips.txt"


class FaultError(Exception):
    """A fault that costs one trip or one row, and not the feed. Its text is the place and the cause."""


class Remarks:
    """Cases by their description. Those that a planner may want to look up are named, and the others only counted."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def count(self, description: str, cases: int = 1) -> None:
        self._counts[description] += cases

    def name(self, description: str, case: str, detail: object = "") -> None:
        self._names[description][tidy(f"{case} ({detail})" if detail else case)] = None

    def first(self, description: str) -> str | None:
        return next(iter(self._names.get(description, ())), None)

    def __iter__(self) -> Iterator[tuple[str, int, list[str]]]:
        """Give each description with its count and its names."""
        yield from ((description, count, []) for description, count in self._counts.items() if count)
        yield from ((description, len(names), list(names)) for description, names in self._names.items())
