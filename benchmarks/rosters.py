"""The suite `rosters`: nurse rostering, against CP-SAT. Each run is judged, and kept under build/rosters/."""

import argparse
import dataclasses
import itertools
import json
import math
import resource
import subprocess
import sys
import time
from collections.abc import Iterator
from importlib import metadata
from pathlib import Path
from typing import Any

import scfsolver as scf
from harness import DATA, ROOT, THREADS, Row, publish, reference, show
from race import nurses, problems
from race.cases import Case, matches
from race.checkers import WrongAnswer, value_of
from race.job import OURS, TITLES
from race.store import PACKAGES

SECONDS = 60
KEPT = ROOT / "build" / "rosters"
HEADER = ["Instance", "Staff, days, shifts", "Best known", "Solver", "Value", "Above best", "Bound"]
HEADER += ["Within 1% (s)", "Seconds", "GB"]


@dataclasses.dataclass(frozen=True)
class Run:
    """`history` has the seconds and the value of each solution. Seconds include reading and building."""

    seconds: float
    gigabytes: float
    bound: float
    history: list[tuple[float, float]]
    roster: dict[str, list[str | None]] | None


def _ended(started: float, *outcome: Any) -> Run:
    return Run(time.monotonic() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024 / 1e9, *outcome)


def _scfsolver(case: Case, limit: float) -> Run:
    started = time.monotonic()
    instance = scf.read(case.path, "nrp")
    read = time.monotonic() - started
    result = scf.solve(instance, time_limit=max(limit - read, 0), threads=THREADS, progress=False)
    history = [(read + event.seconds, event.objective) for event in result.history if event.objective is not None]
    return _ended(started, result.bound, history, result.solution and result.solution["roster"])


def _add_nurse(model: Any, ward: nurses.Ward, name: str) -> list[dict[str, Any]]:
    """Return a variable for each day and shift that the nurse can work."""
    own, days = ward.nurses[name], range(ward.days)
    shifts = [shift for shift in ward.minutes if own.most_shifts.get(shift) != 0]
    takes = [{shift: model.new_bool_var("") for shift in shifts if (name, day) not in ward.days_off} for day in days]
    works = [model.new_bool_var("") for _ in days]
    for day in days:
        model.add_exactly_one([*takes[day].values(), ~works[day]])
        if day + own.most_run < ward.days:
            model.add_bool_or([~later for later in works[day : day + own.most_run + 1]])
        # A run that begins after day 0 goes on for its least length, or until the horizon ends.
        for least, is_in in ((own.least_run, works), (own.least_rest, [~other for other in works])):
            for later in is_in[day + 1 : day + least] if day else ():
                model.add_bool_or([is_in[day - 1], ~is_in[day], later])
    for barred in {frozenset(others) for others in ward.cannot_follow.values() if others}:
        for today, tomorrow in itertools.pairwise(takes):  # cliques are tighter than pairs
            before = [x for shift, x in today.items() if barred <= set(ward.cannot_follow[shift])]
            model.add_at_most_one(before + [x for shift, x in tomorrow.items() if shift in barred])
    for shift, most in own.most_shifts.items():
        model.add(sum(today.get(shift, 0) for today in takes) <= most)
    minutes = sum(ward.minutes[shift] * x for today in takes for shift, x in today.items())
    model.add_linear_constraint(minutes, own.least_minutes, own.most_minutes)
    weekends = {saturday: model.new_bool_var("") for saturday in range(5, ward.days, 7)}
    for saturday, is_worked in weekends.items():
        model.add_max_equality(is_worked, works[saturday : saturday + 2])
    model.add(sum(weekends.values()) <= own.most_weekends)
    return takes


def _cp_sat(case: Case, limit: float) -> Run:
    from ortools.sat.python import cp_model

    started, ward, model = time.monotonic(), problems.ward(case), cp_model.CpModel()
    takes = {name: _add_nurse(model, ward, name) for name in ward.nurses}
    costs = [weight * (1 - takes[name][day].get(shift, 0)) for name, day, shift, weight in ward.on_requests]
    costs += [weight * takes[name][day].get(shift, 0) for name, day, shift, weight in ward.off_requests]
    for day, shift, demand, under, over in ward.cover:
        short, spare = model.new_int_var(0, demand, ""), model.new_int_var(0, len(takes), "")
        model.add(sum(own[day].get(shift, 0) for own in takes.values()) + short - spare == demand)
        costs.append(under * short + over * spare)
    model.minimize(sum(costs))
    history: list[tuple[float, float]] = []

    class Watcher(cp_model.CpSolverSolutionCallback):  # type: ignore[misc]
        def on_solution_callback(self) -> None:
            history.append((time.monotonic() - started, self.objective_value))

    solver = cp_model.CpSolver()
    solver.parameters.num_workers = THREADS
    solver.parameters.subsolvers.append("max_lp")  # as in the race
    solver.parameters.linearization_level = 2
    solver.parameters.max_time_in_seconds = max(limit - (time.monotonic() - started), 0)
    solver.solve(model, Watcher())

    def chosen(today: dict[str, Any]) -> str | None:
        return next((shift for shift, x in today.items() if solver.value(x)), None)

    roster = {name: list(map(chosen, own)) for name, own in takes.items()} if history else None
    return _ended(started, solver.best_objective_bound, history, roster)


SOLVERS = {OURS: _scfsolver, "cp-sat": _cp_sat}


def _run(solver: str, case: Case, limit: float, *, again: bool) -> Run:
    file = KEPT / f"{solver}-{metadata.version(PACKAGES.get(solver, solver))}-{case.name}-{limit:g}.json"
    if again or not file.exists():
        KEPT.mkdir(parents=True, exist_ok=True)
        # It needs a process that has not imported the other suites, as ortools and highspy clash.
        subprocess.run([sys.executable, __file__, solver, case.path, str(limit), file], check=True)
    return Run(**json.loads(file.read_text()))


def _figures(solver: str, case: Case, run: Run) -> Row:
    try:
        value = math.inf if run.roster is None else value_of(case, {"roster": run.roster})
    except WrongAnswer as error:
        sys.exit(f"{case.name}, {solver}: {error}")
    claimed = min((own for _, own in run.history), default=math.inf)
    # CP-SAT may count both a shortage and a surplus of one shift.
    if run.bound > min(case.best, value) + 1e-6 or value > claimed or (solver == OURS and value != claimed):
        sys.exit(f"{case.name}, {solver}: the roster costs {value}, the value is {claimed}, and the bound {run.bound}")
    near = next((f"{seconds:.1f}" for seconds, own in run.history if own <= 1.01 * case.best), "-")
    found = ("-", "-") if run.roster is None else (f"{value:,.0f}", f"{value / case.best - 1:.2%}")
    bound = "proven" if run.bound > value - 1e-6 else f"{run.bound:,.0f}"
    return TITLES[solver], *found, bound, near, f"{run.seconds:.1f}", f"{run.gigabytes:.2f}"


def run(options: argparse.Namespace) -> None:
    solvers = [solver for solver in SOLVERS if solver in options.solver]

    def rows() -> Iterator[Row]:
        for row in reference(DATA / "harder.csv"):
            case = Case(row["format"], DATA / row["path"], float(row["best_known"]))
            if case.family == "nrp" and matches(case, *(options.name or ["*"])):
                ward = problems.ward(case)
                title = [case.name, f"{len(ward.nurses)}, {ward.days}, {len(ward.minutes)}", f"{case.best:,.0f}"]
                for solver in solvers:
                    own = _run(solver, case, options.time_limit or SECONDS, again=options.again)
                    yield *title, *_figures(solver, case, own)
                    title = [""] * len(title)

    if options.name or options.time_limit is not None or len(solvers) < len(SOLVERS):
        show(HEADER, rows())
    else:
        publish("rosters", HEADER, rows(), f"CP-SAT is that of ortools {metadata.version('ortools')}.")


if __name__ == "__main__":
    name, path, seconds, output = sys.argv[1:]
    ended = SOLVERS[name](Case("nrp", Path(path), math.nan), float(seconds))
    Path(output).write_text(json.dumps(dataclasses.asdict(ended)))
