"""The race: every solver in turn on each instance."""

import argparse
import itertools
from collections.abc import Sequence

from harness import PAGE, Row, publish, show
from race import plot, store, verdicts, wording
from race.cases import CREWS, PROOF, Case, chosen, every_case
from race.job import OURS, PEERS, SOLVERS, TITLES, Job
from race.launch import OVERRUN_SECONDS, stop_if_we_are_wrong
from race.run import Run
from race.verdicts import Heat

SUITE, RACE_PAGE = "race", PAGE.with_name("race.md")
# docs/race.md gives the rule by which these are chosen.
DEFAULT = (
    *("rail516", "rail582", "scpnre1", "scpnrg1", "sppaa01", "sppnw02", "csp400-159", "csp500-204"),
    *("m4n500s0", "m4n1000s0", "planar300", "planar500", "n_1200_c_10000000000_g_10_f_0.2_eps_0.01_s_200"),
    *("knapPI_1_10000_1000_1", "Falkenauer_u1000_00", "Hard28_BPP13", *CREWS),
)
_TIMES = ["Built", "Within 1%", "Within 0.1%", "Proven 1%", "Proven 0.1%", "Proven"]
HEADER = ["Instance", "Solver", "Value", "Bound", *_TIMES, "Lead", "GB", "Remark"]
_PAUSE_SECONDS = OVERRUN_SECONDS + 40  # more than this between two runs is not back to back


def jobs_for(case: Case, time_limit: float | None = None) -> list[Job]:
    solvers = [solver for solver in SOLVERS if (case.family, solver) != ("mcf", "cp-sat")]
    return [Job(case, solver, time_limit or case.seconds, case.gap) for solver in solvers]


def run(options: argparse.Namespace) -> None:
    everything = [case for case in every_case() if case.family != "dimacs"]  # no set constraint, and no goal
    field = everything if options.full else chosen(everything, [], DEFAULT)
    cases, runs = chosen(everything if options.name else field, options.family, options.name), []
    for case in cases:
        for job in jobs_for(case, options.time_limit):
            if job.solver in options.solver:
                runs.append(store.obtain(SUITE, job, again=options.again))
                proof = runs[-1].seconds_to_gap(case.gap)
                print(wording.line(runs[-1], "open" if proof is None else "closed"), flush=True)
    heats = _complete_heats(field, None)
    if options.time_limit or len(heats) < len(field):
        show(verdicts.HEADER, itertools.chain(*map(verdicts.rows, _complete_heats(cases, options.time_limit))))
    else:
        write_page(heats)
    stop_if_we_are_wrong(runs)


def _complete_heats(cases: Sequence[Case], time_limit: float | None) -> list[Heat]:
    kept = ([store.recall(SUITE, job) for job in jobs_for(case, time_limit)] for case in cases)
    return [{run.job.solver: run for run in runs if run} for runs in kept if all(runs)]


def write_page(heats: Sequence[Heat]) -> None:
    rows = (_row(run, heat) for heat in heats for run in heat.values())
    publish("runs", HEADER, rows, sitting(heats), page=RACE_PAGE)
    show(verdicts.HEADER, itertools.chain(*map(verdicts.rows, heats)))
    plot.draw(heats, RACE_PAGE.with_suffix(".png"))


def _row(run: Run, heat: Heat) -> Row:
    case = run.job.case
    near = (run.seconds_to_share(share) for share in (0.01, 0.001))
    proven = (run.seconds_to_gap(gap) for gap in (0.01, 0.001, PROOF))
    _, _, lead, _ = verdicts.sooner(heat, verdicts.speed_of(case))
    return (
        f"{case.name} ({wording.number(case.best)})" if run.job.solver == OURS else "",
        TITLES[run.job.solver],
        *map(wording.number, (run.objective, run.bound)),
        *map(wording.seconds, (run.build_seconds, *near, *proven)),
        lead if run.job.solver == OURS else "",
        f"{run.gigabytes:.2f}",
        run.remark,
    )


def sitting(heats: Sequence[Heat]) -> str:
    """Say which versions ran, and whether back to back."""
    pauses = []
    for heat in heats:
        runs = sorted(heat.values(), key=lambda run: run.started)
        pauses.append(max(after.started - run.started - run.seconds for run, after in itertools.pairwise(runs)))
    apart = sum(pause > _PAUSE_SECONDS for pause in pauses)
    order = "The runs on each instance were back to back."
    if apart:
        longest = f"{max(pauses) / 60:.0f} min"
        order = f"On {apart} of the {len(heats)} instances the runs were not back to back, but up to {longest} apart."
    versions = ", ".join(f"{store.PACKAGES[peer]} {store.version(peer)}" for peer in PEERS)
    return f"The peers are {versions}. {order}"
