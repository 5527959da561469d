"""The verdict of a check."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Report:
    """False when there is a violation. `objective` and `root_bound` are recomputed, or None.

    `caveats` say what the result claims and the check could not judge.
    """

    violations: list[str]
    objective: float | None = None
    root_bound: float | None = None
    caveats: tuple[str, ...] = ()

    @property
    def ok(self) -> bool:
        return not self.violations

    def __bool__(self) -> bool:
        return self.ok

    def __str__(self) -> str:
        if self.violations:
            return "\n".join(self.violations)
        found = {"objective": self.objective, "root bound": self.root_bound}
        figures = (f"{name} {value:.12g}" for name, value in found.items() if value is not None)
        return "; but ".join([", ".join(["valid", *figures]), *self.caveats])
