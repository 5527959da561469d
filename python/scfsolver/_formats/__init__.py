"""Reading and writing instances; see docs/formats.md."""

import os
from pathlib import Path
from typing import Any

import numpy as np

from scfsolver import _native
from scfsolver._arrays import whole
from scfsolver._errors import InputError
from scfsolver._files import replacing
from scfsolver._formats import binary, bus_drivers, dimacs, readable, source
from scfsolver._formats.classic import PARSERS, Build
from scfsolver._formats.numbers import Mismatch, Numbers
from scfsolver._instance import Instance

FORMATS = ("scf", *PARSERS, "dimacs", "bdsp")


def read(path: str | os.PathLike[str], format: str | None = None, *, crews: int | None = None) -> Instance:
    """Read an instance from a file, which may be compressed with gzip.

    Args:
        format: "scf", "rail", "scp", "spp", "knapsack", "csp", "mdvsp", "mcf", "binpack", "dimacs" or "bdsp".
            It may be left out if the content fits only one of them.
        crews: The number of crews, which a "csp" file needs.

    Raises:
        InputError: The file cannot be read, is not valid, is beyond a limit, or fits several formats.
    """
    path = _as_path(path)
    if format is not None and format not in FORMATS:
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    options = {} if crews is None else {"crews": whole(crews, "crews")}
    try:
        format, build = _parse(source.load(path), format or ("csp" if options else None))
        if format == "csp" and not options:
            raise InputError("a csp file needs the number of crews: give --crews K, or crews=K")
        if format != "csp" and options:
            raise InputError(f"crews is only for the csp format, and this is {format}")
        instance = build(**options)
    except InputError as error:
        raise InputError(f"{path}{', ' if isinstance(error, Mismatch) else ': '}{error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None
    instance._read_as = {"format": format, **options}
    instance._read_from = os.path.realpath(path)
    return instance


def _parse(content: source.Content, format: str | None) -> tuple[str, Build]:
    if binary.recognises(content):
        if format not in (None, "scf"):
            raise InputError(f"this is an scf file, not {format}")
        return "scf", lambda: binary.read(content)
    text = source.as_text(content)
    if format == "bdsp" or (format is None and bus_drivers.recognises(text)):
        return "bdsp", lambda: bus_drivers.read(text)
    if format == "scf" or (format is None and readable.recognises(text)):
        return "scf", lambda: readable.read(text)
    if format == "dimacs" or (format is None and dimacs.recognises(text)):
        return "dimacs", dimacs.parse(text)
    numbers = Numbers(text)
    if format is None:
        return _only_fit(numbers)
    try:
        return format, PARSERS[format](numbers.rewound())
    except Mismatch as mismatch:
        others = " or ".join(_fits(numbers)[0])
        raise Mismatch(f"{mismatch} (read as {format}{others and f'; its layout fits {others}'})") from None


def _fits(numbers: Numbers) -> tuple[dict[str, Build], dict[str, Mismatch]]:
    fits, mismatches = {}, {}
    for name, parse in PARSERS.items():
        try:
            fits[name] = parse(numbers.rewound())
        except Mismatch as mismatch:
            mismatches[name] = mismatch.with_traceback(None)
    return fits, mismatches


def _only_fit(numbers: Numbers) -> tuple[str, Build]:
    fits, mismatches = _fits(numbers)
    if len(fits) > 1:
        raise InputError(f"it can be read as {' or '.join(fits)}: say which with --format, or format=")
    if not fits:
        causes = "".join(f"\n  as {name}, {mismatch}" for name, mismatch in mismatches.items())
        raise InputError(f"it fits no known format:{causes}")
    return fits.popitem()


def write(instance: Instance, path: str | os.PathLike[str]) -> None:
    writers = {".scf": binary.write, ".json": readable.write, ".mps": _write_mps}
    path = _as_path(path)
    if (writer := writers.get(path.suffix.lower())) is None:
        raise InputError(f"{path}: the name must end in one of {', '.join(writers)}")
    with replacing(path) as draft:
        writer(instance, draft)


def _write_mps(instance: Instance, path: Path) -> None:
    request, arrays = instance._for_native()
    # A path is bytes, which JSON cannot always hold.
    _native.ask("write_mps", request, arrays | {"path": np.frombuffer(os.fsencode(path), np.uint8)})


def _as_path(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or "\0" in str(path):
        raise InputError(f"a file's path is needed, not {path!r}")
    return Path(path)
