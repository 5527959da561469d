"""scfsolver alone on every instance, each run until its goal is met."""

import argparse
import statistics
from collections.abc import Iterator, Sequence

from harness import GOAL, Row, publish, show, verdict
from race import store, wording
from race.cases import Case, chosen, every_case
from race.goals import GOALS, NO_GOAL, goal_of
from race.job import OURS, Job
from race.launch import stop_if_we_are_wrong
from race.run import Run

SUITE = "alone"
HEADER = ["Class", "Cases", "Stops at", "Median seconds", "Slowest", "Cut off by the limit", GOAL]
# These run to the end, to be compared with the paper's values.
PAPER = (
    "n_400_c_1000000_g_2_f_0.1_eps_0.1_s_100",
    "n_600_c_1000000_g_2_f_0.1_eps_0.1_s_100",
    "n_800_c_100000000_g_6_f_0.3_eps_0.01_s_100",
    "n_1200_c_10000000000_g_10_f_0.2_eps_0.01_s_200",
    "rail516",
)


def job_for(case: Case, time_limit: float | None = None) -> Job:
    goal = goal_of(case)
    target = None if goal.proven or case.name in PAPER else goal.target(case)
    return Job(case, OURS, time_limit or case.seconds, case.gap, target)


def classes(runs: Sequence[Run]) -> Iterator[Row]:
    for goal in GOALS:
        timed = [(goal.seconds(run), run) for run in runs if goal_of(run.job.case) == goal]
        if not timed:
            continue
        reached = sorted((seconds, run.job.case.name) for seconds, run in timed if seconds is not None)
        missed = [f"{run.job.case.name} ({_miss(run)})" for seconds, run in timed if seconds is None]
        yield (
            goal.title,
            len(timed),
            goal.text or "the best known",
            wording.seconds(statistics.median(seconds for seconds, _ in reached) if reached else None),
            f"{reached[-1][1]}: {wording.seconds(reached[-1][0])} s" if reached else "-",
            ", ".join(missed) or "none",
            "none; against the best known" if goal.text == NO_GOAL else verdict(goal.text, not missed),
        )


def _miss(run: Run) -> str:
    unproven = run.objective is not None and goal_of(run.job.case).proven
    return run.remark or wording.shortfall(run) + (f", bound {wording.number(run.bound)}" if unproven else "")


def _paper_row(run: Run) -> Row:
    case, proven = run.job.case, "yes" if run.closed else "no"
    found = wording.number(case.best), wording.number(run.objective), f"{abs(run.shortfall) / case.best:.5%}"
    return case.name, *found, proven, wording.seconds(run.seconds)


def run(options: argparse.Namespace) -> None:
    cases, runs = every_case(), []
    for case in chosen(cases, options.family, options.name):
        runs.append(store.obtain(SUITE, job_for(case, options.time_limit), again=options.again))
        seconds = goal_of(case).seconds(runs[-1])
        outcome = "MISSED" if seconds is None else f"met at {wording.seconds(seconds)} s"
        print(wording.line(runs[-1], outcome), flush=True)
    kept = {case.name: run for case in cases if (run := store.recall(SUITE, job_for(case)))}
    if options.time_limit or len(kept) < len(cases):
        show(HEADER, classes(runs))
    else:
        publish(SUITE, HEADER, classes(list(kept.values())))
        header = ["Instance", "Optimum", "Found", "Short by", "Proven to 1e-6", "Seconds"]
        publish("paper", header, (_paper_row(kept[name]) for name in PAPER))
    stop_if_we_are_wrong(runs)
