"""How figures and runs are written."""

import math

from race.job import TITLES
from race.run import Run


def number(value: float | None) -> str:
    if value is None:
        return "-"
    if math.isinf(value):
        return "infeasible"
    return f"{value:,.2f}".removesuffix(".00")


def seconds(value: float | None) -> str:
    return "-" if value is None else f"{value:.2f}" if value < 1 else f"{value:.1f}"


def shortfall(run: Run) -> str:
    """Say how far the objective is from the best known."""
    if run.objective is None:
        return "no solution"
    share = run.shortfall / abs(run.job.case.best)
    return f"{run.shortfall:+.0f}" if abs(run.job.case.best) < 1000 else f"{100 * share + 0:+.2g}%"


def line(run: Run, outcome: str) -> str:
    """Describe a run on one line, for following a suite."""
    case = run.job.case
    return (
        f"{case.name:<20} {TITLES[run.job.solver]:<9} best {number(case.best):>13}  value {number(run.objective):>13}"
        f" {f'({shortfall(run)})':<13} bound {number(run.bound):>13}  {seconds(run.seconds):>5} s"
        f"  {run.gigabytes:.2f} GB  {outcome}  {run.remark}"
    ).rstrip()
