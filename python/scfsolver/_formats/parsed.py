"""What a parser makes of a text."""

from collections.abc import Callable
from typing import NamedTuple

from scfsolver._instance import Instance

Build = Callable[..., Instance]


class Parsed(NamedTuple):
    """Checking a layout is cheap enough to try them all on a file of unknown format. Building is not."""

    build: Build
    counts: dict[str, int]  # of what the file holds, for summaries
    # These two matter only where no format is given.
    likely: bool = True  # false if the numbers fit, but the lines speak against it
    rival: str = ""  # a format that it may be as well, with why that is not among those that fit
