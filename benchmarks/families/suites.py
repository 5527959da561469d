"""The suites `families`, against HiGHS, and `invariance`, against the same instance in other units or another order."""

import math
import sys
from collections.abc import Iterator

import numpy as np

import scfsolver as scf
from families import FAMILIES
from families.solvers import Run, exceeds, run_highs, run_scfsolver, set_matrix, sign
from harness import Row, publish, verdict

SEED = 1
HIGHS_LIMIT = 10.0
LIMIT = 2 * HIGHS_LIMIT + 1
SCALES = (1e5, 1e-5)
MOST_CHANGE = 3
NOTICEABLE_SECONDS = 0.3  # a shorter time counts as this


def require_agreement(name: str, one: Run, other: Run) -> None:
    """Stop unless each run's bound leaves room for the other's solution. So two proven values are the same."""
    if exceeds(one.bound, other.value) or exceeds(other.bound, one.value):
        sys.exit(f"{name}: value {one.value} with bound {one.bound} contradicts {other.value} with {other.bound}")


def variant(instance: scf.Instance, *, scale: float = 1.0, shuffle: bool = False) -> scf.Instance:
    """Return the same problem with costs and penalties scaled, or with its edges in another order."""
    order = np.random.default_rng(SEED).permutation(instance.num_edges) if shuffle else np.arange(instance.num_edges)
    edges = {name: getattr(instance, name)[order] for name in ("tail", "head", "lower", "capacity", "domain")}
    changed = scf.Instance(instance.balance, cost=scale * instance.cost[order], maximize=instance.maximize, **edges)
    matrix, penalty = set_matrix(instance)[:, order], scale * instance.set_penalty
    changed.add_edge_sets(matrix, lower=instance.set_lower, upper=instance.set_upper, penalty=penalty)
    return changed


def _shown(seconds: float) -> str:
    return f"{seconds:.2f}" if math.isfinite(seconds) else "-"


def _conclude(goal: str, missed: list[str]) -> None:
    print(verdict(goal, not missed), *missed)


def against_highs() -> None:
    behind, proof_behind = [], []

    def rows() -> Iterator[Row]:
        for name, generate in FAMILIES.items():
            instance = generate(SEED)
            highs, own = run_highs(instance, HIGHS_LIMIT), run_scfsolver(instance, LIMIT)
            require_agreement(name, highs, own)
            allowed = 2 * highs.seconds + 1
            if min(own.seconds_to(highs.value), own.seconds_to_proof) > allowed:
                behind.append(name)
            if highs.proven and own.seconds_to_proof > allowed:
                proof_behind.append(name)
            value = f"{sign(instance) * highs.value:,.9g}" if math.isfinite(highs.value) else "none"
            times = highs.seconds_to(highs.value), own.seconds_to(highs.value), highs.seconds_to_proof
            sizes = f"{instance.num_edges:,}", f"{instance.num_sets:,}"
            yield name, *sizes, value, *map(_shown, [*times, own.seconds_to_proof])

    times = [f"{solver}: {event} (s)" for event in ("value", "proof") for solver in ("HiGHS", "scfsolver")]
    publish("families", ["Family", "Edges", "Sets", "HiGHS's value", *times], rows())
    _conclude("HiGHS's value or a proof within twice its time and 1 s", behind)
    _conclude("a proof within that time wherever HiGHS has one", proof_behind)


def invariance() -> None:
    changed = []

    def rows() -> Iterator[Row]:
        for name, generate in FAMILIES.items():
            instance = generate(SEED)
            runs = [run_scfsolver(instance, HIGHS_LIMIT)]
            runs += [run_scfsolver(variant(instance, scale=scale), HIGHS_LIMIT).over(scale) for scale in SCALES]
            runs.append(run_scfsolver(variant(instance, shuffle=True), HIGHS_LIMIT))
            for run in runs[1:]:
                require_agreement(name, runs[0], run)
            # Where nothing is proven, the time is that to the worst of the final values.
            proven, value = any(run.proven for run in runs), max(run.value for run in runs)
            times = [run.seconds_to_proof if proven else run.seconds_to(value) for run in runs]
            given, *others = np.clip(times, NOTICEABLE_SECONDS, HIGHS_LIMIT)
            change = max(max(other / given, given / other) for other in others)
            if change > MOST_CHANGE:
                changed.append(name)
            yield name, "proof" if proven else "value", *map(_shown, times), f"{change:.1f}"

    scaled = [f"Costs times {scale:.0e} (s)" for scale in SCALES]
    publish("invariance", ["Family", "Time to", "As given (s)", *scaled, "Shuffled (s)", "Largest factor"], rows())
    _conclude(f"no time changes by more than {MOST_CHANGE} times", changed)
