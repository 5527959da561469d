"""A file or a sheet that seems meant as the table of travel, which is optional and so would not be missed."""

import contextlib
import re
from collections.abc import Callable, Iterable
from pathlib import Path

from scfsolver._errors import InputError
from scfsolver.crew._doubts import nearest_slip
from scfsolver.crew._faults import Faults

SET_ASIDE = re.compile(r"(?<![a-z])(old|bak|backup|orig|off|disabled|unused|draft|example|template)(?![a-z])|~$")
_TABLE_ENDINGS = ("", "csv", "tsv", "xls", "xlsx", "ods", "toml")


def resembles_travel(name: str) -> bool:
    return name.strip().casefold().startswith("travel") or bool(nearest_slip(name.partition(".")[0], ["travel"]))


def judge_lookalikes(
    place: Path, right_name: str, present: Iterable[str], has_columns: Callable[[str], bool], faults: Faults
) -> None:
    """Refuse a name that mistypes the right one, or begins like it and holds its columns. Warn of the rest."""
    for name in sorted(filter(resembles_travel, present)):
        stem, _, ending = name.strip().casefold().partition(".")
        meant = (stem == "travel" or bool(nearest_slip(stem, ["travel"]))) and ending in _TABLE_ENDINGS
        with contextlib.suppress(InputError):
            meant = meant or has_columns(name)
        if meant and not SET_ASIDE.search(name.casefold()):
            remedy = "To plan without it, add _old to its name"
            raise InputError(f"{place}: {name!r} would not be read; did you mean {right_name!r}? {remedy}")
        faults.doubt(f"{place}: {name!r} is ignored; did you mean {right_name!r}?")
