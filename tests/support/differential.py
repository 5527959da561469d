"""Solve varied instances by every method, and judge each result by SCIP's optimum."""

import argparse
import collections
import concurrent.futures
import contextlib
import math
import multiprocessing
import os
import sys
from unittest import mock

import scfsolver as scf
from support.locales import decimal_comma
from support.oracle import compact_optimum, objective_if_feasible, scip_optimum
from support.varied_instances import varied_instance

METHODS = ("auto", "columns", "compact")
FAULTS = ("wrong", "unproven")
_ORACLE_SECONDS = 10


def judge(instance, result, status, optimum, unit):
    """Return "agreed", "unfinished" (cut short, and valid), "unproven" (gave up, and valid) or "wrong".

    `unit` is the size of a cost that the oracle saw as 1.
    """
    sense = -1 if instance.maximize else 1
    best = sense * optimum if status == "optimal" else math.inf if status == "infeasible" else -math.inf
    slack = 1e-6 * unit + 2e-9 + (2e-6 * abs(best) if status == "optimal" else 0)
    if result.objective is not None:
        objective = objective_if_feasible(instance, result.flow())
        if objective is None or not math.isclose(objective, result.objective, rel_tol=1e-9, abs_tol=slack):
            return "wrong"
        if sense * objective < best - slack or not scf.check(instance, result).ok:
            return "wrong"
    if sense * result.bound > best + slack:
        return "wrong"
    if result.status in ("feasible", "unknown"):
        # Whole costs in the millions may stop within the default gap, and are then not called optimal.
        return {"time_limit": "unfinished", "gap": "agreed"}.get(result.stop_reason, "unproven")
    close = status != "optimal" or result.objective is None or sense * result.objective <= best + slack
    return "agreed" if result.status == status and close else "wrong"


def compare(seed, seconds):
    """Return a verdict for each method, and what ran. Every third seed is solved under a decimal comma."""
    instance, plain, factor = varied_instance(seed)
    with decimal_comma() if seed % 3 == 0 else contextlib.nullcontext():
        results = [scf.solve(instance, method=method, time_limit=seconds, threads=1) for method in METHODS]

    def verdicts_by(status, optimum):
        if status is None:
            return ["no oracle"] * len(results)
        return [judge(instance, result, status, factor * (optimum or 0), factor) for result in results]

    verdicts = verdicts_by(*scip_optimum(plain, _ORACLE_SECONDS))
    ran = {name for result in results for name in (result.stats.method, result.stats.lp, *result.stats.strategies)}
    if "wrong" in verdicts or "no oracle" in verdicts:  # SCIP errs too
        second = verdicts_by(*compact_optimum(plain))
        if "wrong" not in second:
            verdicts, ran = second if "no oracle" not in second else verdicts, ran | {"second opinion"}
    return verdicts, ran - {None}


def compare_all(seeds, seconds):
    """Yield each seed with its comparison. Odd ones meet the code that only large instances switch on."""
    spawn = multiprocessing.get_context("spawn")
    for low in (True, False):
        own = [seed for seed in seeds if seed % 2 == low]
        with (
            mock.patch.dict(os.environ, SCFSOLVER_TEST_LOW_THRESHOLDS="1" if low else ""),
            concurrent.futures.ProcessPoolExecutor(1, spawn) as process,
        ):
            yield from zip(own, process.map(compare, own, [seconds] * len(own)), strict=True)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("count", type=int, help="the number of instances")
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--seconds", type=float, default=2, help="the time limit of each solve")
    arguments = parser.parse_args()
    counts, ran = {method: collections.Counter() for method in METHODS}, collections.Counter()
    for seed, (verdicts, names) in compare_all(
        range(arguments.first, arguments.first + arguments.count), arguments.seconds
    ):
        ran.update(names)
        for method, verdict in zip(METHODS, verdicts, strict=True):
            counts[method][verdict] += 1
            if verdict != "agreed":
                print(f"seed {seed}, {method}: {verdict}", flush=True)
    for title, counter in {**counts, "instances by what ran": ran}.items():
        print(f"{title}:", ", ".join(f"{name} {count}" for name, count in counter.most_common()))
    sys.exit(any(counter[fault] for counter in counts.values() for fault in FAULTS))


if __name__ == "__main__":
    main()
