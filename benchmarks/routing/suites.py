"""The suites `routing` and `routing-race`. Each run is judged, and kept under build/routing/."""

import argparse
import dataclasses
import json
import math
import multiprocessing
import sys
from collections.abc import Iterable, Iterator
from importlib import metadata
from pathlib import Path

from harness import DATA, PAGE, ROOT, Row, publish, reference, show
from race.cases import Case, matches
from race.checkers import WrongAnswer, value_of
from routing.solvers import SOLVERS, Run

SECONDS, RACE_SECONDS, OVERRUN = 120, 60, 30
OURS, *PEERS = SOLVERS
KEPT = ROOT / "build" / "routing"


def add_options(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("routing and routing-race", "They also take --name, --time-limit and --again.")
    group.add_argument("--router", nargs="+", default=list(SOLVERS), choices=SOLVERS, help="race only these solvers")


def _cases(patterns: list[str]) -> Iterator[Case]:
    for row in reference(DATA / "harder.csv"):
        if row["format"] in ("solomon", "vrplib"):
            values = float(row["best_known"]), float(row["lower_bound"])
            case = Case(row["format"], DATA / row["path"], *values, vehicles=int(row["vehicles"] or 0) or None)
            if matches(case, *(patterns or ["*"])):
                yield case


def fault_of(case: Case, run: Run) -> str:
    """Hold a run against the file, by the separate checker, and against what is known of the optimum."""
    if run.remark == "infeasible" or (run.bound is not None and run.bound > case.best + 1e-4):
        return "its bound excludes the best known solution"
    if run.value is None:
        return ""
    try:
        value = value_of(case, {"paths": run.paths})
    except WrongAnswer as error:
        return str(error)
    if not math.isclose(value, run.value, abs_tol=1e-4):
        return f"its routes cost {value}, not {run.value}"
    if run.is_proven and value > case.best + 1e-4:
        return "it calls a worse solution optimal"
    return "it beats the known bound" if case.floor is not None and value < case.floor - 1e-4 else ""


def _run(solver: str, case: Case, limit: float, *, again: bool) -> Run:
    file = KEPT / f"{solver}-{metadata.version(solver)}-{case.name}-{limit:g}.json"
    if again or not file.exists():
        with multiprocessing.get_context("spawn").Pool(1) as pool:
            try:
                run = pool.apply_async(SOLVERS[solver], (case, limit)).get(limit + OVERRUN)
            except multiprocessing.TimeoutError:
                run = Run(limit + OVERRUN, remark="it did not return")
        KEPT.mkdir(parents=True, exist_ok=True)
        file.write_text(json.dumps(dataclasses.asdict(run)))
    run = Run(**json.loads(file.read_text()))
    if (fault := fault_of(case, run)) and solver == OURS:
        sys.exit(f"{case.name}: {fault}; see {file}")
    return Run(run.seconds, remark=f"refused: {fault}") if fault else run


def _number(value: float | None) -> str:
    return "-" if value is None else f"{value:,.2f}".rstrip("0").removesuffix(".")


def _seconds(seconds: float | None) -> str:
    return "-" if seconds is None else f"{seconds:.1f}"


def _figures(case: Case, run: Run) -> Row:
    excess = "-" if run.value is None else f"{max(run.value / case.best - 1, 0):.2%}"
    proven = "yes" if run.is_proven else "no"
    return _number(run.value), excess, _number(run.bound), _seconds(run.found), _seconds(run.seconds), proven


_FIGURES = ("Value", "Above optimum", "Bound", "Found (s)", "Seconds", "Proven")


def _report(name: str, header: Row, rows: Iterable[Row], *, is_whole: bool, note: str = "", page: Path = PAGE) -> None:
    if is_whole:
        publish(name, header, rows, note, page=page)
    else:
        show(header, rows)


def alone(options: argparse.Namespace) -> None:
    def rows() -> Iterator[Row]:
        for case in _cases(options.name):
            run = _run(OURS, case, options.time_limit or SECONDS, again=True)
            yield case.name, _number(case.best), *_figures(case, run)

    is_whole = not options.name and options.time_limit is None
    _report("routing", ["Instance", "Optimum", *_FIGURES], rows(), is_whole=is_whole)


def race(options: argparse.Namespace) -> None:
    def rows() -> Iterator[Row]:
        for case in _cases(options.name):
            for index, solver in enumerate(options.router):
                run = _run(solver, case, options.time_limit or RACE_SECONDS, again=options.again)
                title = "" if index else f"{case.name} ({_number(case.best)})"
                yield title, solver, *_figures(case, run), run.remark

    peers = ", ".join(f"{peer} {metadata.version(peer)}" for peer in PEERS if peer in options.router)
    is_whole = not options.name and options.time_limit is None and set(options.router) == set(SOLVERS)
    header, page = ["Instance", "Solver", *_FIGURES, "Remark"], ROOT / "docs" / "race.md"
    _report("routing-race", header, rows(), is_whole=is_whole, note=f"The peers are {peers}.", page=page)
