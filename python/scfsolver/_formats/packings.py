"""The layouts of bin packing and cutting stock."""

import re
from functools import partial

import numpy as np

from scfsolver import models
from scfsolver._arrays import MAX_MAGNITUDE, Floats, Indices
from scfsolver._formats.numbers import MAX_UNMENTIONED, Numbers, require_one_instance
from scfsolver._formats.parsed import Parsed
from scfsolver._instance import Instance
from scfsolver._readings import Pieces
from scfsolver.models._bin_packing import arc_flow
from scfsolver.models._units import MAX_DECIMALS

# A name, and then a line with the capacity, the number of items and the best known number of bins.
_ORLIB = re.compile(rb"^[ \t]*+[A-Za-z]\S*+(?=[ \t]*+\n\s*+[\d.]++(?:[ \t]++[\d.]++){2}[ \t]*+$)", re.MULTILINE)
_INSTANCES = re.compile(rb"\s*+(?:\d++[ \t]*+\n)?+(?:[ \t]*+\n)*+")


def parse_bins(numbers: Numbers) -> Parsed:
    items = numbers.count("the number of items")
    numbers.number("the capacity")
    parsed = _weights(numbers, items, capacity_at=1)
    if numbers.ends_in_pairs(2):
        return parsed._replace(rival=f"a knapsack or cutstock file that is cut off after {items // 2:,} lines of pairs")
    return parsed


def _weights(numbers: Numbers, items: int, capacity_at: int) -> Parsed:
    (weights,) = numbers.take(items, 1, "weights")
    numbers.finish(f"{items:,} weights")
    return Parsed(partial(models.bin_packing, *_in_whole_units(numbers, weights, capacity_at)), {"items": items})


def _in_whole_units(numbers: Numbers, weights: Indices, capacity_at: int) -> tuple[Floats, int]:
    """Multiply the weights and the capacity by the least power of ten that makes them whole."""
    numbers.at_least(np.array([capacity_at]), 0, "the capacity")
    numbers.require(numbers.values[weights] > 0, weights, "a weight is {}, and must be more than 0")
    positions = np.append(weights, capacity_at)
    values = numbers.values[positions]
    for decimals in range(MAX_DECIMALS + 1):
        scaled = np.rint(values * 10**decimals)
        if (exact := (scaled / 10**decimals == values) & (scaled <= MAX_MAGNITUDE)).all():
            break
    numbers.require(exact, positions, f"{{}} has too many digits: the limit is 15, and {MAX_DECIMALS} decimals")
    return scaled[:-1], int(scaled[-1])


def parse_stock(numbers: Numbers) -> Parsed:
    sizes, length = numbers.count("the number of sizes"), numbers.number("the length of a roll")
    weights, demands = numbers.take(sizes, 2, "sizes")
    numbers.finish(f"{sizes:,} sizes")
    numbers.require(numbers.values[weights] <= length, weights, "a piece of {} is longer than the roll")
    counts = numbers.at_least(demands, 1, "a demand", whole=True)
    limit = len(numbers.values) + MAX_UNMENTIONED
    numbers.require(np.cumsum(counts) <= limit, demands, f"the demand {{}} passes the limit of {limit:,} pieces")
    # The numbers are those of a knapsack. But its header is one line, and its items do not all fit.
    likely = (numbers.line_lengths(2) == [1, 1] or counts.sum() <= length) and numbers.ends_in_pairs(2)
    pieces, roll = _in_whole_units(numbers, weights, 1)
    build = partial(_build_stock, pieces.astype(np.int64), counts.astype(np.int64), roll)
    return Parsed(build, {"sizes": sizes, "pieces": int(counts.sum())}, likely=bool(likely))


def _build_stock(lengths: Indices, demands: Indices, roll: int) -> Instance:
    """The graph is that of packing the pieces one by one, to which stored results refer."""
    sizes, kind = np.unique(lengths, return_inverse=True)
    counts = np.bincount(kind, demands, len(sizes)).astype(np.int64)
    instance, edge_kind = arc_flow(sizes, counts, roll, [f"weight {size}" for size in sizes])
    instance._interpret = Pieces(roll, sizes, kind, edge_kind, demands)
    return instance


def _after_count(text: bytes) -> int:
    return text.rfind(b"\n", 0, next(_INSTANCES.finditer(text)).end()) + 1


def is_orlibs(text: bytes) -> bool:
    return _ORLIB.match(text, _after_count(text)) is not None


def parse_orlibs(text: bytes) -> Parsed:
    """Read OR-Library's layout. The number of instances is not needed, so that one can be cut out."""
    require_one_instance(text, _ORLIB)
    start = _after_count(text)
    numbers = Numbers(b"\n" * text.count(b"\n", 0, start) + _ORLIB.sub(b"", text[start:]))
    numbers.number("the capacity")
    items = numbers.count("the number of items")
    numbers.number("the best known number of bins")
    return _weights(numbers, items, capacity_at=0)
