"""The DIMACS format for min-cost flow, in which a line's first letter says what it holds."""

import re
from functools import partial
from typing import NoReturn

import numpy as np

from scfsolver import models
from scfsolver._formats.numbers import Numbers, quoted, refuse_at
from scfsolver._formats.parsed import Parsed

START = re.compile(rb"\s*+(?:c|p\s)")
_FIELD = rb"(?:[ \t]++[-+.\deE]++)"
_COMMENT = re.compile(rb"^[ \t]*+c.*+", re.MULTILINE)
_PROBLEM = re.compile(rb"\s*+(p[ \t]++min%b{2}[ \t]*+$)?" % _FIELD, re.MULTILINE)
_RECORDS = re.compile(rb"(?:\s*+(?:a%b{5}|n%b{2})[ \t]*+$)*+\s*+" % (_FIELD, _FIELD), re.MULTILINE)
_ARC_FIELDS, _NODE_FIELDS = 5, 2
_UNLIMITED = -1


def parse(text: bytes) -> Parsed:
    text = _COMMENT.sub(b"", text)
    is_arc = np.frombuffer(_kinds(text), np.uint8) == ord("a")
    numbers = Numbers(text.translate(None, b"pmina"))
    nodes, arcs = numbers.declared("the number of nodes"), numbers.count("the number of arcs")
    if arcs != is_arc.sum():
        numbers.refuse(1, f"{arcs:,} arcs are announced, and the file has {is_arc.sum():,}")
    widths = np.where(is_arc, _ARC_FIELDS, _NODE_FIELDS)
    records = numbers.cursor + np.cumsum(widths) - widths

    supplies = records[~is_arc]
    node, balance = numbers.indices(supplies, nodes, "node"), np.zeros(nodes)
    numbers.require_distinct(node, supplies, "node {} has a supply already")
    balance[node] = numbers.values[supplies + 1]

    tails, heads, lowers, capacities, costs = (records[is_arc] + field for field in range(_ARC_FIELDS))
    lower, capacity = numbers.at_least(lowers, 0, "a lower bound"), numbers.values[capacities]
    capacity[capacity == _UNLIMITED] = np.inf
    numbers.require(capacity >= lower, capacities, "the capacity {} is below the arc's lower bound; -1 means none")
    tail, head = numbers.indices(tails, nodes, "node"), numbers.indices(heads, nodes, "node")
    build = partial(models.min_cost_flow, balance, tail, head, numbers.values[costs], lower=lower, capacity=capacity)
    return Parsed(build, {"nodes": nodes, "arcs": arcs, "supplies": len(supplies)})


def _kinds(text: bytes) -> bytes:
    """Check the shape of every line, and return the first letters of those after the problem line."""
    problem = next(_PROBLEM.finditer(text))  # both patterns match an empty text
    records = next(_RECORDS.finditer(text, problem.end()))
    if problem[1] is None:
        _refuse_line(text, problem.end(), "'p min NODES ARCS'")
    if records.end() < len(text):
        _refuse_line(text, records.end(), "'n NODE SUPPLY' or 'a TAIL HEAD LOWER UPPER COST'")
    return text[problem.end() :].translate(None, bytes(set(range(256)) - set(b"an")))


def _refuse_line(text: bytes, offset: int, expected: str) -> NoReturn:
    line = text[offset : offset + 100].partition(b"\n")[0]
    refuse_at(text, offset, f"expected {expected}, and found {quoted(line)}")
