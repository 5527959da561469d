"""The arrays of an instance's vertices and edges, converted and checked."""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import Floats, as_array, floats, indices, one_each, refuse
from scfsolver._errors import InputError

DOMAINS = ("binary", "integer", "real")  # in the order of Go's codes
EDGE_TYPES = {
    **dict.fromkeys(("tail", "head"), "int64"),
    **dict.fromkeys(("cost", "weight", "lower", "capacity"), "float64"),
    "domain": "uint8",
}


def checked_edges(
    num_vertices: int,
    tail: ArrayLike,
    head: ArrayLike,
    cost: ArrayLike,
    weight: ArrayLike,
    lower: ArrayLike,
    capacity: ArrayLike,
    domain: ArrayLike,
    *,
    copy: bool,
) -> dict[str, NDArray[Any]]:
    """Convert the arguments of `Instance` that describe edges, to the arrays of EDGE_TYPES."""
    edges: dict[str, NDArray[Any]] = {
        name: indices(ends, name, num_vertices, "vertex", copy=copy) for name, ends in (("tail", tail), ("head", head))
    }
    if (count := len(edges["tail"])) != len(edges["head"]):
        raise InputError(f"tail has {count} values and head has {len(edges['head'])}")
    for name, values in (("cost", cost), ("weight", weight), ("lower", lower)):
        edges[name] = floats(values, name, count, copy=copy)
    refuse(edges["lower"] < 0, edges["lower"], "lower", "flow cannot be negative")
    edges["domain"] = checked_domain(_domain_codes(domain, count), edges["lower"])
    edges["capacity"] = checked_capacities(capacity, edges["lower"], copy=copy)
    return edges


def checked_domain(codes: NDArray[np.uint8], lower: Floats) -> NDArray[np.uint8]:
    refuse(codes >= len(DOMAINS), codes, "domain", "there is no such code")
    refuse((lower > 1) & (codes == 0), lower, "lower", "the edge is binary")
    return one_each(codes, "domain", len(lower), copy=False)


def checked_capacities(capacity: ArrayLike, lower: Floats, *, copy: bool) -> Floats:
    array = floats(capacity, "capacity", len(lower), infinity=math.inf, copy=copy)
    refuse(array < lower, array, "capacity", "that is below the edge's lower bound")
    return array


def checked_balances(balance: ArrayLike, count: int | None, *, copy: bool) -> Floats:
    array = floats(balance, "balance", count, copy=copy)
    total = float(array.sum())
    if abs(total) > min(1e-12 * float(np.abs(array).sum()), 0.5):
        raise InputError(f"the balances sum to {total:.15g}, not to 0")
    return array


def _domain_codes(domain: ArrayLike, count: int) -> NDArray[np.uint8]:
    names = as_array(domain, "domain").astype(str)
    codes = np.full(names.shape, len(DOMAINS), dtype=np.uint8)
    for code, name in enumerate(DOMAINS):
        codes[names == name] = code
    refuse(codes.ravel() == len(DOMAINS), names.ravel(), "domain", f"it must be one of {', '.join(DOMAINS)}")
    return one_each(codes, "domain", count, copy=False)
