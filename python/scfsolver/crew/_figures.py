"""Figures as a planner reads them."""

from collections.abc import Sequence

_MOST_NAMES = 6


def duration(minutes: float) -> str:
    hours, rest = divmod(abs(round(minutes)), 60)
    return f"{'-' * (round(minutes) < 0)}{hours:,}:{rest:02}"


def amount(value: float) -> str:
    return f"{round(value, 2) + 0:,.2f}".removesuffix(".00")


def counted(count: float, noun: str) -> str:
    return f"{amount(count)} {noun}{'s' * (count != 1)}"


def some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + f" and {more:,} more" * (more > 0)
