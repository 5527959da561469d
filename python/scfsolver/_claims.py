"""Holding what a result says of itself against its solution."""

import math
from collections.abc import Mapping
from typing import Any

from scfsolver._documents import number
from scfsolver._outcome import Status, StopReason, relative_gap

# How far a recomputed value may be from a claimed one, as a fraction and as a difference.
_AGREEMENT = 1e-9
_BOUND_AGREEMENT = 1e-6
# What "optimal" means: a gap, or a difference.
_OPTIMAL_GAP, _OPTIMAL_DIFFERENCE = 1e-6, 1e-9

NO_SOLUTION = "there is no solution to check"


def agree(stated: float, actual: float) -> bool:
    return math.isclose(stated, actual, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT)


def exceeds(bound: float, limit: float, sense: int = 1) -> bool:
    return sense * (bound - limit) > _BOUND_AGREEMENT * max(min(abs(bound), abs(limit)), 1)


def false_claims(document: Mapping[str, Any], place: str, actual: float, sense: int = 1) -> list[str]:
    """Return what is wrong with the verdict in a result's JSON, given its feasible solution's actual objective."""
    objective, bound, root_bound, gap = (
        number(document, k, place) for k in ("objective", "bound", "root_bound", "gap")
    )
    violations = []
    if objective is None or not agree(objective, actual):
        if objective is not None:
            violations.append(f"the objective is given as {objective:.15g}, and is really {actual:.15g}")
        objective = actual
    for name, value in (("bound", bound), ("root bound", root_bound)):
        if value is not None and exceeds(value, actual, sense):
            violations.append(f"the {name} {value:.15g} excludes the solution, whose objective is {actual:.15g}")
    proven = None if bound is None else relative_gap(objective, bound)
    left = "no bound is given" if bound is None else f"the bound {bound:.15g} leaves a gap of {proven:.9g}"
    if gap is not None and (proven is None or not agree(gap, proven)):
        violations.append(f"the gap is given as {gap:.9g}, and {left}")
    status, stop_reason = document.get("status"), document.get("stop_reason")
    if status not in (None, Status.OPTIMAL, Status.FEASIBLE):
        violations.append(f"the status is given as {str(status)!r}, and there is a feasible solution")
    elif status == Status.OPTIMAL and (bound is None or not _closes(objective, bound)):
        violations.append(f"the status is given as 'optimal', and {left}")
    if stop_reason not in (None, *StopReason):
        violations.append(f"the stop_reason is given as {stop_reason!r}, which no solve has")
    return violations


def _closes(objective: float, bound: float) -> bool:
    allowed = max(_OPTIMAL_GAP * abs(objective), _OPTIMAL_DIFFERENCE)
    return abs(objective - bound) <= allowed * (1 + _BOUND_AGREEMENT)
