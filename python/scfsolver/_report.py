"""The verdict of a check."""

import math
from dataclasses import dataclass

# How far a recomputed value may be from a claimed one, as a fraction and as a difference.
_AGREEMENT = 1e-9
BOUND_AGREEMENT = 1e-6


@dataclass(frozen=True)
class Report:
    """False when there is a violation. `objective` and `root_bound` are recomputed, or None."""

    violations: list[str]
    objective: float | None = None
    root_bound: float | None = None

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.violations:
            return "\n".join(self.violations)
        found = {"objective": self.objective, "root bound": self.root_bound}
        return ", ".join(["valid", *(f"{name} {value:.12g}" for name, value in found.items() if value is not None)])


def compare_claims(objective: float | None, bound: float | None, actual: float | None, sense: int = 1) -> list[str]:
    """Return what is wrong with a claimed objective and bound, given the solution's actual objective."""
    if objective is None or actual is None:
        return ["there is no solution to check"]
    violations = []
    if not math.isclose(objective, actual, rel_tol=_AGREEMENT, abs_tol=_AGREEMENT):
        violations.append(f"the objective is given as {objective:.15g}, and is really {actual:.15g}")
    if bound is not None and sense * (bound - actual) > BOUND_AGREEMENT * max(abs(actual), 1):
        violations.append(f"the bound {bound:.15g} excludes the solution, whose objective is {actual:.15g}")
    return violations
