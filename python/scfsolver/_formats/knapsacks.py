"""The layouts of a knapsack."""

import re
from functools import partial
from typing import Any

import numpy as np

from scfsolver import models
from scfsolver._arrays import Indices
from scfsolver._formats.numbers import Numbers, OtherLayout, require_one_instance
from scfsolver._formats.parsed import Parsed

# A name, and then lines for the number of items, the budget, the optimum and the seconds that it took.
_PISINGER = re.compile(
    rb'^.*+\s*+^[ \t"]*+n[ \t]++(\S.*+\s*+)^[ \t"]*+c[ \t]++(\S.*+)((?:\s*+^[ \t"]*+(?:z|time)\b.*+)*+)', re.MULTILINE
)
_RULE = re.compile(rb"^\W*?---.*+", re.MULTILINE)
_SEPARATORS = bytes.maketrans(b',;"', b"   ")


def parse(numbers: Numbers) -> Parsed:
    items = numbers.count("the number of items")
    if _has_item_ids(numbers, items):
        ids, profits, weights = numbers.take(items, 3, "items")
        _require_ids(numbers, ids)
        budget = numbers.number("the budget")
        numbers.finish(f"{items:,} items and the budget")
        return _parsed(numbers, profits, weights, budget)
    budget = numbers.number("the budget")
    profits, weights = numbers.take(items, 2, "items")
    if numbers.left == items:
        (marks,) = numbers.take(items, 1, "marks")
        numbers.require(np.isin(numbers.values[marks], (0, 1)), marks, "the solution holds {}, not 0 or 1")
    numbers.finish(f"{items:,} items and the budget")
    _require_pairs(numbers, items)
    return _parsed(numbers, profits, weights, budget)


def _parsed(numbers: Numbers, profits: Indices, weights: Indices, budget: float) -> Parsed:
    build = partial(models.knapsack, numbers.values[profits], numbers.at_least(weights, 0, "a weight"), budget)
    return Parsed(build, {"items": len(profits)})


def _has_item_ids(numbers: Numbers, items: int) -> bool:
    """Tell the two layouts apart. With a solution at its end, the one without ids has as many numbers."""
    if (lengths := numbers.line_lengths(2)) in ([1, 3], [2, 2]):
        return lengths == [1, 3]
    if not items or numbers.left != 3 * items + 1 or not _count_up(numbers.values[1:-1:3]).all():
        return False
    if np.isin(numbers.values[-items:], (0, 1)).all():
        numbers.refuse(0, "both layouts of a knapsack fit: put each item on a line of its own")
    return True


def _count_up(ids: Any) -> Any:
    return ids == np.arange(len(ids)) + (ids[:1] == 1)


def _require_ids(numbers: Numbers, ids: Indices) -> None:
    numbers.require(_count_up(numbers.values[ids]), ids, "the item's id is {}, and ids must count up from 0 or 1")


def _require_pairs(numbers: Numbers, items: int) -> None:
    """Refuse the other common layouts with as many numbers, which only the lines give away."""
    remedy = "the layout that is read has the count and the budget, and then a line for each profit and weight"
    starts = numbers.line_starts()
    for first in (2, 1):  # the budget comes before the items or after them
        one, other = (starts[(starts >= at) & (starts <= at + items)] - at for at in (first, first + items))
        in_halves = np.array_equal(one, other) and 0 in one and items in one
        if in_halves and np.diff(one).max(initial=0) > 2:
            numbers.refuse(
                first, f"it seems a knapsack with a row of profits and a row of weights: {remedy}", OtherLayout
            )
    if items > 1 and np.array_equal(starts, [0, *range(1, 2 * items + 2, 2), 2 * items + 2]):
        numbers.refuse(2 * items + 1, f"it seems a knapsack with the budget last, and no ids: {remedy}", OtherLayout)


def is_pisingers(text: bytes) -> bool:
    return _PISINGER.match(text[:1000].lstrip()) is not None


def parse_pisingers(text: bytes) -> Parsed:
    """Read the CSV layout in which Pisinger publishes. Lines keep their places, for messages."""
    require_one_instance(text, _PISINGER)
    text = _PISINGER.sub(_counts_only, text)
    if b";" in text or b"\t" in text:  # then a comma separates nothing
        text = re.sub(rb"(?<=\d),(?=\d)", b".", text)
    numbers = Numbers(_RULE.sub(b"", text).translate(_SEPARATORS))
    items, budget = numbers.count("the number of items"), numbers.number("the budget")
    ids, profits, weights, _ = numbers.take(items, 4, "items")
    _require_ids(numbers, ids)
    numbers.finish(f"{items:,} items")
    return _parsed(numbers, profits, weights, budget)


def _counts_only(header: re.Match[bytes]) -> bytes:
    before = header.string.count(b"\n", header.start(), header.start(1))
    return b"\n" * before + header[1] + header[2] + b"\n" * header[3].count(b"\n")
