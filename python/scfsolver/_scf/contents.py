"""What the binary and the readable form of the scf format share."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from scfsolver._errors import InputError

VERSION = 1


class Contents(NamedTuple):
    """An instance as a file holds it. `model` has the kind and the fields of its reading, if it has one."""

    arrays: dict[str, Any]
    maximize: Any
    set_names: Sequence[Any]
    model: Any


def require_version(version: Any) -> None:
    if isinstance(version, bool) or version != VERSION:
        raise InputError(f"the scf version is {version!r}, and this scfsolver reads {VERSION}")
