"""A user's cut, as a result shows it."""

import itertools
from dataclasses import dataclass
from typing import Any

from scfsolver._arrays import Floats, Indices
from scfsolver._native import Arrays
from scfsolver._outcome import finite
from scfsolver._sets import Sets, make_sets

PARTS = ("start", "edge", "weight", "lower", "upper")  # the arrays in which cuts go to Go and back


@dataclass(frozen=True, eq=False)
class Cut:
    """It asks that `lower <= weights @ flow[edges] <= upper`. Its `dual` is like a set's, or None without duals."""

    edges: Indices
    weights: Floats
    lower: float
    upper: float
    dual: float | None

    def _to_dict(self) -> dict[str, Any]:
        bounds = {"lower": finite(self.lower), "upper": finite(self.upper)}
        return {"edges": self.edges.tolist(), "weights": self.weights.tolist(), **bounds, "dual": self.dual}


def as_sets(arrays: Arrays) -> Sets:
    """Return the cuts of a result that has any."""
    start, edge, weight, lower, upper = (arrays[f"cut_{name}"] for name in PARTS)
    return make_sets(start, edge, weight, lower=lower, upper=upper, names=None)


def cuts_in(arrays: Arrays, *, maximize: bool) -> tuple[Cut, ...]:
    if "cut_start" not in arrays:
        return ()
    duals = ((-1 if maximize else 1) * arrays["cut_dual"] + 0.0).tolist() or itertools.repeat(None)
    spans = itertools.starmap(slice, itertools.pairwise(arrays["cut_start"].tolist()))
    facts = zip(spans, arrays["cut_lower"].tolist(), arrays["cut_upper"].tolist(), duals, strict=False)
    return tuple(Cut(arrays["cut_edge"][span], arrays["cut_weight"][span], *rest) for span, *rest in facts)
