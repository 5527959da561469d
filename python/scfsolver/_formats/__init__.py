"""Reading instances; see docs/formats.md."""

import os

from scfsolver._arrays import whole
from scfsolver._errors import InputError
from scfsolver._files import as_path
from scfsolver._formats import bus_drivers, dimacs, knapsacks, packings, rosters, solomon, source, vrplib
from scfsolver._formats.classic import PARSERS
from scfsolver._formats.numbers import Mismatch, Numbers, OtherLayout
from scfsolver._formats.parsed import Parsed
from scfsolver._formats.stored import assemble
from scfsolver._instance import Instance
from scfsolver._scf import binary, readable

FORMATS = ("scf", *PARSERS, "dimacs", "bdsp", "solomon", "vrplib", "nrp")
OPTIONS = {"crews": ("csp",), "vehicles": ("solomon", "vrplib")}  # of `read`, with the formats that take them
_SPELT_OUT = {"cutstock": "cutstock (cutting stock, which is bin packing with demands)"}


def read(
    path: str | os.PathLike[str], format: str | None = None, *, crews: int | None = None, vehicles: int | None = None
) -> Instance:
    """Read an instance from a file, which may be compressed with gzip.

    Args:
        format: "scf", "rail", "scp", "spp", "csplib", "knapsack", "csp", "mdvsp", "mcf", "binpack", "cutstock",
            "dimacs", "bdsp", "solomon", "vrplib" or "nrp". It may be left out if the content fits only one of them.
        crews: The number of crews, which a "csp" file needs.
        vehicles: The exact number of routes, for a "solomon" or "vrplib" file.

    Raises:
        InputError: The file cannot be read, is not valid, is beyond a limit, or fits several formats.
    """
    path = as_path(path, "path")
    if format is not None and (not isinstance(format, str) or format not in FORMATS):
        raise InputError(f"format must be one of {', '.join(FORMATS)}, not {format!r}")
    given = {"crews": crews, "vehicles": vehicles}
    options = {name: whole(value, name) for name, value in given.items() if value is not None}
    try:
        format, parsed = _parse(source.load(path), format or ("csp" if "crews" in options else None))
        if format == "csp" and "crews" not in options:
            raise InputError("a csp file needs the number of crews: give --crews K, or crews=K")
        for name in options:
            if format not in OPTIONS[name]:
                raise InputError(f"{name} is only for the {' or '.join(OPTIONS[name])} format, and this is {format}")
        instance = parsed.build(**options)
    except InputError as error:
        raise InputError(f"{path}{', ' if isinstance(error, Mismatch) else ': '}{error}") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror or error}") from None
    except MemoryError:
        raise InputError(f"{path}: there is not enough memory to read it") from None
    instance._read_as = {"format": format, **options}
    instance._read_from = os.path.realpath(path)
    own = {"vertices": instance.num_vertices, "edges": instance.num_edges, "sets": instance.num_sets}
    instance._counts_read = (parsed.counts or own) | options
    return instance


def _parse(content: bytes, format: str | None) -> tuple[str, Parsed]:
    if binary.recognises(content):
        if format not in (None, "scf"):
            raise InputError(f"this is an scf file, not {format}")
        return "scf", Parsed(lambda: assemble(binary.read(content)), {})
    text = source.as_text(content)
    if format == "bdsp" or (format is None and bus_drivers.START.match(text)):
        return "bdsp", bus_drivers.parse(text)
    if format == "scf" or (format is None and readable.START.match(text)):
        return "scf", Parsed(lambda: assemble(readable.read(text)), {})
    if format == "nrp" or (format is None and rosters.START.match(text)):
        return "nrp", rosters.parse(text)
    if format == "solomon" or (format is None and solomon.START.match(text)):
        return "solomon", solomon.parse(text)
    if format == "vrplib" or (format is None and vrplib.START.match(text)):
        return "vrplib", vrplib.parse(text)
    if format in (None, "knapsack") and knapsacks.is_pisingers(text):
        return "knapsack", knapsacks.parse_pisingers(text)
    if format in (None, "binpack") and packings.is_orlibs(text):
        return "binpack", packings.parse_orlibs(text)
    if format == "dimacs" or (format is None and dimacs.START.match(text)):
        return "dimacs", dimacs.parse(text)
    numbers = Numbers(text)
    if format is None:
        return _only_fit(numbers)
    try:
        return format, PARSERS[format](numbers.rewound())
    except Mismatch as mismatch:
        others = " or ".join(_fits(numbers)[0])
        raise Mismatch(f"{mismatch} (read as {format}{others and f'; its layout fits {others}'})") from None


def _fits(numbers: Numbers) -> tuple[dict[str, Parsed], dict[str, Mismatch]]:
    fits, mismatches = {}, {}
    for name, parse in PARSERS.items():
        try:
            parsed = parse(numbers.rewound())
        except Mismatch as mismatch:
            mismatches[name] = mismatch.with_traceback(None)
            continue
        if parsed.likely:
            fits[name] = parsed
        else:
            mismatches[name] = Mismatch("the numbers fit, but not the lines")
    return fits, mismatches


def _only_fit(numbers: Numbers) -> tuple[str, Parsed]:
    fits, mismatches = _fits(numbers)
    for mismatch in mismatches.values():
        if isinstance(mismatch, OtherLayout):
            others = " or ".join(fits)
            raise Mismatch(f"{mismatch}{others and f'; if it is {others}, say so with --format, or format='}")
    if len(readings := [*fits, *(parsed.rival for parsed in fits.values() if parsed.rival)]) > 1:
        named = " or ".join(_SPELT_OUT.get(name, name) for name in readings)
        raise InputError(f"it can be read as {named}: say which with --format, or format=")
    if not fits:
        causes = "".join(f"\n  as {name}, {mismatch}" for name, mismatch in mismatches.items())
        raise InputError(f"it fits no known format:{causes}")
    return fits.popitem()
