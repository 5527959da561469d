"""How many paths a source supplies where the user has set no limit. A flow needs a balance all the same.

Take an optimum with the fewest paths. A path that could be dropped without harm is not among them, so each is held
by a set: one whose sum would then be short of a bound. A set with the bound B, whose weights are at least w, holds
at most B / w + 1 paths. That gives a supply which cannot change the optimum, unless some path pays for itself
whatever the sets charge, or has weights in a set with both signs.
"""

import dataclasses
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from scfsolver import _native
from scfsolver._arrays import MAX_MAGNITUDE, Floats
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._options import Options
from scfsolver._outcome import History, Status
from scfsolver._unrounded import unrounded

if TYPE_CHECKING:
    from scfsolver._generator.instance import GeneratedInstance
    from scfsolver._result import Path, Result

# Room to spare, so that a small change of the sets leaves the balances, and earlier flows, as they are.
_SPARE_PATHS, _PATHS_PER_VISIT = 1000, 10
# Where no supply is proven: the least, its factor over what the bounds ask for, and the most that ratios add.
_OPEN_PATHS, _OPEN_FACTOR, _MOST_OPEN_PATHS = 1e6, 100, 1e12


@dataclass(frozen=True)
class Supply:
    """`paths` are enough for each family if `is_proven`. If `is_endless`, more paths are always better."""

    paths: float
    is_proven: bool
    is_endless: bool = False


def _most_visits(instance: "GeneratedInstance") -> float:
    """Each path visits an item, so hard upper bounds on all items limit the paths."""
    items = instance.upper_sets
    most = np.where(np.isinf(instance.set_penalty[items]), instance.set_upper[items], np.inf)
    return float(np.ceil(most.sum()))  # a relaxation may visit an item half a time


def usual(instance: "GeneratedInstance") -> float:
    """Return the supply before `needed` has raised it."""
    asked = float(np.maximum(np.ceil(instance.set_lower), 1).sum())
    return max(min(_most_visits(instance), _SPARE_PATHS + _PATHS_PER_VISIT * asked, MAX_MAGNITUDE), 1)


def former(instance: "GeneratedInstance") -> float:
    """Return the supply of the release that wrote checkpoint format 1. Its stored results hold it too."""
    sets, items = instance._sets, slice(instance._num_items)
    lower, upper = (unrounded(bounds).astype(np.float64) for bounds in (sets.lower, sets.upper))
    most = np.where(np.isinf(sets.penalty[items]), np.floor(upper[items]), np.inf).sum()
    return float(max(min(most, 1000 + 10 * np.maximum(np.ceil(lower), 1).sum()), 1))


def needed(instance: "GeneratedInstance") -> Supply:
    most = _most_visits(instance)
    if most <= instance._balance[instance._unlimited[0]]:
        return Supply(most, is_proven=True)
    paths, is_proven, is_endless = _held_by_sets(instance)
    if most <= MAX_MAGNITUDE and not (is_proven and paths <= most):
        return Supply(most, is_proven=True)
    return Supply(min(paths, MAX_MAGNITUDE), is_proven and paths <= MAX_MAGNITUDE, is_endless)


def _held_by_sets(instance: "GeneratedInstance") -> tuple[float, bool, bool]:
    sets = instance._sets
    owner = np.repeat(np.arange(len(sets)), np.diff(sets.start))
    binds = (sets.penalty > 0) & (np.isfinite(sets.lower) | np.isfinite(sets.upper))
    counted = (sets.weight != 0) & binds[owner]
    owner, edge, weight = owner[counted], sets.edge[counted], sets.weight[counted]
    rises, falls = (np.bincount(owner[side], minlength=len(sets)) > 0 for side in (weight > 0, weight < 0))
    lightest, heaviest = np.full(len(sets), np.inf), np.zeros(len(sets))
    np.minimum.at(lightest, owner, np.abs(weight))
    np.maximum.at(heaviest, owner, np.abs(weight))
    # More paths lead a set's sum away from the bound behind it, and towards the one ahead.
    behind, ahead = np.where(rises, sets.lower, -sets.upper), np.where(rises, sets.upper, -sets.lower)
    mixed, gainful = rises & falls, _may_gain_by_rules(instance)

    def held(bounds: Floats) -> float:
        return float(np.ceil(np.maximum(bounds, 0) / lightest).sum())

    forced = float(np.ceil(instance._lower).sum())  # an edge's lower bound holds paths too
    if not (mixed.any() or gainful.any() or _has_gainful_path(instance, instance._cost)):
        return held(behind) + forced, True, False
    capped = np.isfinite(ahead) & ~mixed
    bounds = np.abs(np.nan_to_num([behind, ahead], posinf=0, neginf=0)).max(axis=0)
    capacity = instance._capacity
    paths = held(bounds) + forced + int(capped.sum()) + float(np.ceil(capacity[np.isfinite(capacity)]).sum())
    cost = np.where(np.isfinite(capacity), np.inf, instance._cost)
    np.add.at(cost, edge, np.where(capped[owner], sets.penalty[owner], 0) * np.abs(weight))
    gainful[edge[mixed[owner]]] = True
    if not _has_gainful_path(instance, cost, gainful):
        return paths, True, False
    with np.errstate(over="ignore"):
        ratios = float(np.prod(heaviest[mixed] / lightest[mixed]))
    paths = max(_OPEN_PATHS, _OPEN_FACTOR * paths, min(_OPEN_FACTOR * (paths + 1) * ratios, _MOST_OPEN_PATHS))
    return math.ceil(min(paths, MAX_MAGNITUDE)), False, instance._rules is None and not mixed.any()


def _may_gain_by_rules(instance: "GeneratedInstance") -> NDArray[np.bool_]:
    if instance._rules is None:
        return np.zeros(instance.num_edges, bool)
    return np.isin(instance._rules.arrays["edge_step"], instance._rules.gainful)


def _has_gainful_path(instance: "GeneratedInstance", cost: Floats, suspect: Any = False) -> bool:
    """Tell whether a path of an unlimited family, legal or not, costs less than nothing or takes a suspect edge."""
    usable = np.isfinite(cost) & np.isin(instance.family_at[instance.tail], instance._unlimited)
    if not (usable & ((cost < 0) | suspect)).any():
        return False
    balance, cost = np.zeros(instance.num_vertices), np.minimum(cost[usable], MAX_MAGNITUDE)
    balance[instance.tail[instance._spare_edges]], balance[instance.head[instance._spare_edges]] = 1, -1
    for own in (-1.0 * (usable & suspect)[usable], cost):
        if (own < 0).any():
            one_path = Instance(balance, instance.tail[usable], instance.head[usable], own, domain="real")
            request, arrays = one_path._for_native()
            request["options"] = Options(relax=True, gap=0, threads=1).for_native()
            if not 1e-12 * own.min() <= _native.complete("solve", request, arrays).result["objective"] < math.inf:
                return True
    return False


def review(instance: "GeneratedInstance", result: "Result") -> "Result":
    """Keep a supply that is not proven from deciding a result in silence."""
    supply = float(instance._balance[instance._unlimited[0]])
    if result.status == Status.INFEASIBLE:
        tried = f"up to {supply:,.0f} paths of a family were allowed, and max_paths can allow more"
        return dataclasses.replace(result, explanation=f"{result.explanation}; {tried}")
    if result.objective is None:
        return result
    if path := next((path for path in result.paths if _is_ray(instance, path)), None):
        items = ", ".join(str(instance.set_names[item]) for item in instance.item_at[path.vertices] if item >= 0)
        cause = f"the path through {items} gains each time it is taken, and nothing limits that: give max_paths"
        arrays = {name: result._arrays[name][:0] for name in ("flow_edge", "flow_value")}
        verdict: dict[str, Any] = {"objective": None, "bound": -math.inf, "root_bound": -math.inf, "history": History()}
        return dataclasses.replace(result, status=Status.UNBOUNDED, explanation=cause, _arrays=arrays, **verdict)
    if (result.flow()[instance._spare_edges] < supply / 2).any():
        raise InputError(
            f"the solution takes over {supply / 2:,.0f} paths of a family, and more may be better without end:"
            " give max_paths"
        )
    return result


def _is_ray(instance: "GeneratedInstance", path: "Path") -> bool:
    """Tell whether any number of further copies of a path can be added, each with a gain."""
    if (
        path.cost >= 0
        or path.vertices[0] not in instance._unlimited
        or np.isfinite(instance.capacity[path.edges]).any()
    ):
        return False
    sets = instance._sets
    entries = np.flatnonzero(np.isin(sets.edge, path.edges))
    weights = sets.weight[entries] * np.bincount(path.edges)[sets.edge[entries]]  # a path may repeat an edge
    sums = np.bincount(np.searchsorted(sets.start, entries, side="right") - 1, weights, len(sets))
    charged = ((sums > 0) & np.isfinite(sets.upper)) | ((sums < 0) & np.isfinite(sets.lower))
    return bool(sets.penalty[charged] @ np.abs(sums[charged]) < -path.cost * (1 - 1e-9))
