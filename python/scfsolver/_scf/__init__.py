"""The files that an instance is saved as; see docs/formats.md. This package knows arrays, and no Instance."""

import os
from pathlib import Path

import numpy as np

from scfsolver import _native
from scfsolver._errors import InputError
from scfsolver._files import replacing
from scfsolver._scf import binary, readable
from scfsolver._scf.contents import Contents


def write(contents: Contents, path: Path) -> None:
    writers = {".scf": binary.write, ".json": readable.write, ".mps": _write_mps}
    if (writer := writers.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    with replacing(path) as draft:
        writer(contents, draft)


def _write_mps(contents: Contents, path: Path) -> None:
    request = {"maximize": contents.maximize, "set_names": [name or "" for name in contents.set_names]}
    # A path is bytes, which JSON cannot always hold.
    _native.ask("write_mps", request, contents.arrays | {"path": np.frombuffer(os.fsencode(path), np.uint8)})
