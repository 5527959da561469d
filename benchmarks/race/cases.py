"""The instances, and the choice among them."""

import fnmatch
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from harness import DATA, reference

FAMILIES = ("rail", "scp", "spp", "csp", "mdvsp", "mcf", "knapsack", "binpack", "crew", "dimacs")
CREWS = ("metro-north", "depot-556", "depot-784")
PROOF, CREW_GAP = 1e-6, 0.01


@dataclass(frozen=True)
class Case:
    """`best` is the best known value: infinite if there is no solution, NaN if unknown. `floor` is a known bound."""

    family: str
    path: Path
    best: float
    floor: float | None = None
    crews: int | None = None
    vehicles: int | None = None

    @property
    def name(self) -> str:
        stem = self.path.name
        for suffix in (".gz", ".txt", ".inp", ".min", ".vrp"):
            stem = stem.removesuffix(suffix)
        return stem if self.crews is None else f"{stem}-{self.crews}"

    @property
    def sense(self) -> int:
        """The factor that makes less better."""
        return -1 if self.family == "knapsack" else 1

    @property
    def gap(self) -> float:
        """Where every solver may stop."""
        return CREW_GAP if self.family == "crew" else PROOF

    @property
    def seconds(self) -> float:
        return 10 if self.family == "knapsack" else 60

    def worse_by(self, *, share: float = 0, units: float = 0) -> float:
        """Return the value that is so much worse than the best known."""
        return self.best + self.sense * (share * abs(self.best) + units)


def every_case() -> list[Case]:
    cases = [_listed(row) for row in reference(DATA / "reference.csv") if row["format"] in FAMILIES]
    for row in reference(DATA / "crew" / "reference.csv"):
        if row["instance"] in CREWS:
            folder = DATA / "crew" / row["instance"]
            cases.append(Case("crew", folder, float(row["best_known"]), float(row["lower_bound"])))
    return sorted(cases, key=lambda case: FAMILIES.index(case.family))


def _listed(row: dict[str, str]) -> Case:
    best = math.inf if row["best_known"] == "infeasible" else float(row["best_known"])
    floor = best if row["proven_optimal"] == "yes" else float(row["lower_bound"]) if row["lower_bound"] else None
    return Case(row["format"], DATA / row["path"], best, floor, int(row["crews"]) if row["crews"] else None)


def matches(case: Case, *patterns: str) -> bool:
    return any(fnmatch.fnmatchcase(case.name, pattern) for pattern in patterns)


def chosen(cases: Iterable[Case], families: Sequence[str], patterns: Sequence[str]) -> list[Case]:
    return [case for case in cases if case.family in (families or FAMILIES) and matches(case, *(patterns or ["*"]))]
