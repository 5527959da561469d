"""The arrays of an instance's vertices and edges, converted and checked."""

import math
from collections.abc import Callable
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import Floats, Indices, as_array, floats, frozen, indices, one_each, refuse
from scfsolver._errors import InputError
from scfsolver._rounding import amounts, flows, not_below, precision
from scfsolver._unrounded import in_place_of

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
    edges["cost"] = floats(cost, "cost", count, copy=copy)
    edges["weight"] = amounts(weight, "weight", count, copy=copy)
    edges["lower"] = checked_lower(lower, count, copy=copy)
    edges["domain"] = checked_domain(_domain_codes(domain, count), edges["lower"])
    edges["capacity"] = checked_capacities(capacity, edges["lower"], copy=copy)
    return edges


def checked_lower(lower: ArrayLike, count: int, *, copy: bool) -> Floats:
    array = flows(lower, "lower", count, copy=copy)
    refuse(array < 0, array, "lower", "flow cannot be negative")
    return array


def checked_domain(codes: NDArray[np.uint8], lower: Floats) -> NDArray[np.uint8]:
    refuse(codes >= len(DOMAINS), codes, "domain", "there is no such code")
    refuse((lower > 1) & (codes == 0), lower, "lower", "the edge is binary")
    return one_each(codes, "domain", len(lower), copy=False)


def checked_capacities(capacity: ArrayLike, lower: Floats, *, copy: bool) -> Floats:
    array = not_below(flows(capacity, "capacity", len(lower), infinity=math.inf, copy=copy), lower)
    refuse(array < lower, array, "capacity", "that is below the edge's lower bound")
    return array


def checked_balances(balance: ArrayLike, count: int | None, *, copy: bool) -> Floats:
    given = as_array(balance, "balance")
    return balanced(flows(given, "balance", count, copy=copy), lambda: precision(given))


def balanced(array: Floats, error: Callable[[], float]) -> Floats:
    """Return balances that sum to 0. `error` gives their relative error, up to which the larger side gives way."""
    total, magnitude = float(array.sum()), float(np.abs(array).sum())
    if abs(total) <= min(1e-12 * magnitude, 0.5):
        return array
    decimal = array != np.floor(array)
    if abs(total) > error() * float(np.abs(array[decimal]).sum()):
        raise InputError(f"the balances sum to {total:.15g}, not to 0")
    larger = decimal & (array * total > 0)
    shares = np.abs(array) * (larger if larger.any() else decimal)
    return in_place_of(array, frozen(array - total * shares / shares.sum()))


def _domain_codes(domain: ArrayLike, count: int) -> NDArray[np.uint8]:
    given = as_array(domain, "domain")
    if given.dtype.kind == "V":
        raise InputError(f"domain must be one of {', '.join(DOMAINS)}, and its type is {given.dtype}")
    names = given.astype(str)
    codes = np.full(names.shape, len(DOMAINS), dtype=np.uint8)
    for code, name in enumerate(DOMAINS):
        codes[names == name] = code
    refuse(codes.ravel() == len(DOMAINS), names.ravel(), "domain", f"it must be one of {', '.join(DOMAINS)}")
    return one_each(codes, "domain", count, copy=False)


def components(tail: Indices, head: Indices, count: int, connection: Literal["weak", "strong"]) -> Indices:
    """Return the number of each vertex's connected component."""
    from scipy.sparse import csgraph, csr_array

    matrix = csr_array((np.ones(len(tail), np.bool_), (tail, head)), shape=(count, count))
    return np.asarray(csgraph.connected_components(matrix, connection=connection)[1], np.int64)
