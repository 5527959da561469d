"""Public instances of other problems, against their known optima."""

import math
import sys
from collections.abc import Iterator
from pathlib import Path

from harness import DATA, Row, Run, publish, reference, solve

PAPER = [
    "knapsack/n_400_c_1000000_g_2_f_0.1_eps_0.1_s_100.txt.gz",
    "knapsack/n_600_c_1000000_g_2_f_0.1_eps_0.1_s_100.txt.gz",
    "knapsack/n_800_c_100000000_g_6_f_0.3_eps_0.01_s_100.txt.gz",
    "knapsack/n_1200_c_10000000000_g_10_f_0.2_eps_0.01_s_200.txt.gz",
    "cover/rail516.txt.gz",
]
FAMILIES = ["dimacs", "csp", "mcf"]


def attempt(case: dict[str, str], time_limit: float) -> tuple[Run, float]:
    """Return the run and its relative distance from the optimum. A bound beyond the optimum is fatal."""
    reading = ["--format", case["format"], *(["--crews", case["crews"]] if case["crews"] else [])]
    run = solve(DATA / case["path"], "--time-limit", time_limit, reading=reading)
    if case["best_known"] == "infeasible":
        return run, 0 if run.result["status"] == "infeasible" else math.inf
    optimum, sense = float(case["best_known"]), -1 if case["format"] == "knapsack" else 1
    objective, bound = run.result["objective"], run.result["bound"]
    if run.result["status"] == "infeasible" or (bound is not None and sense * (bound - optimum) > 1e-8 * abs(optimum)):
        sys.exit(f"{case['path']}: the bound {bound} excludes the optimum {optimum}")
    return run, math.inf if objective is None else abs(objective - optimum) / abs(optimum)


def name_of(case: dict[str, str]) -> str:
    return Path(case["path"]).name.removesuffix(".gz").removesuffix(".txt")


def paper() -> None:
    def rows() -> Iterator[Row]:
        cases = {case["path"]: case for case in reference(DATA / "reference.csv")}
        for path in PAPER:
            run, error = attempt(cases[path], 10)
            value, optimum = f"{run.result['objective']:,.0f}", f"{int(cases[path]['best_known']):,}"
            yield name_of(cases[path]), optimum, value, f"{error:.5%}", run.result["status"], f"{run.seconds:.1f}"

    publish("paper", ["Instance", "Optimum", "Found", "Short by", "Status", "Seconds"], rows())


def families() -> None:
    def rows() -> Iterator[Row]:
        for family in FAMILIES:
            cases = [case for case in reference(DATA / "reference.csv") if case["format"] == family]
            runs = [(case, *attempt(case, 120)) for case in cases]
            tolerance = 1e-6 if family == "mcf" else 0
            missed = [f"{name_of(case)} ({error:.1e})" for case, _, error in runs if error > tolerance]
            proven = sum(run.result["status"] in ("optimal", "infeasible") for _, run, _ in runs)
            case, slowest, _ = max(runs, key=lambda entry: entry[1].seconds)
            yield family, len(runs), proven, ", ".join(missed) or "none", f"{name_of(case)}: {slowest.seconds:.1f} s"

    publish("families", ["Family", "Cases", "Proven", "Missed", "Slowest"], rows())
