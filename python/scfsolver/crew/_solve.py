"""Planning a crew problem."""

import dataclasses
import functools
import os
import warnings
from typing import Any

from scfsolver._arrays import choice, truth
from scfsolver._cluster.carrier import Cluster
from scfsolver._errors import InputError, InputWarning
from scfsolver._generator.generator import GRAPHS
from scfsolver._modules import Fixing, Modules, Policy, Pricer, Watcher
from scfsolver._native import Arrays, Reply
from scfsolver._options import Options
from scfsolver.connectors import Connector
from scfsolver.crew._check import replay
from scfsolver.crew._load import load
from scfsolver.crew._names import as_written
from scfsolver.crew._plan import Plan, Shift, UncoveredWarning, plan_fields
from scfsolver.crew._problem import Problem, require_problem
from scfsolver.crew._stored import StoredShift
from scfsolver.crew._values import cost
from scfsolver.crew._warm import Warm
from scfsolver.crew._wording import Shifts

DEFAULT_GAP = 0.005
DEFAULT_TIME_LIMIT = 600.0
_SECONDS_PER_TASK = 8e-5  # to turn a plan into objects and JSON


def solve(
    problem: Problem,
    *,
    time_limit: float | None = DEFAULT_TIME_LIMIT,
    gap: float = DEFAULT_GAP,
    abs_gap: float = 1e-9,
    threads: int | None = None,
    seed: int = 0,
    relax: bool = False,
    lp: str | Connector = "auto",
    method: str = "auto",
    fixing: Fixing | None = None,
    pricer: Pricer | None = None,
    pool: Policy | None = None,
    callback: Watcher | None = None,
    initial: Any = None,
    replan_cost: float | None = None,
    progress: bool | None = None,
    cluster: "Cluster | None" = None,
    merge: bool = True,
    graph: str = "auto",
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = Options.checkpoint_interval,
) -> Plan:
    """Return the best plan found, checked against the rules, and a proven bound.

    The options are those of `scfsolver.solve`, with a planner's defaults for `time_limit` and `gap`.
    `graph` is "stored" for a vertex per state, or "implicit" for label setting; "auto" takes the faster that fits.
    `initial` is an earlier Plan, its shifts or a path to it. Locked shifts stay, and surviving ones keep their names.
    A Plan also brings the columns and duals of its relaxation.
    `replan_cost` is charged for each of its shifts that is still legal and is not kept. A Step's sets are the tasks.
    On a `cluster`, each worker generates, holds and prices its own part of a stored graph.
    `merge=False` stores the plain state graph, which is many times larger, for measurements.
    Tasks that no legal shift can drive are left out, with an UncoveredWarning.
    """
    options = Options(
        time_limit=time_limit,
        gap=gap,
        abs_gap=abs_gap,
        threads=threads,
        seed=seed,
        relax=relax,
        lp=lp,
        method=method,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
        cluster=cluster,
    )
    require_problem(problem)
    merge, graph = truth(merge, "merge"), choice(graph, "graph", GRAPHS)
    if replan_cost is not None and initial is None:
        raise InputError("replan_cost needs the plan whose shifts it is to keep: give that as initial (--initial)")
    charge, doubts = 0.0 if replan_cost is None else cost("replan_cost", replan_cost), list(problem.warnings)
    if isinstance(initial, str | os.PathLike):
        stored = load(initial, problem)
        initial = stored.to_json()
        doubts += stored.doubts
    wording = Shifts(problem)
    start, locked, previous, dropped = wording.split(initial)
    if dropped:
        warnings.warn(dropped, InputWarning, stacklevel=2)
        doubts.append(dropped)
    arrays: Arrays = {}
    if isinstance(initial, Plan) and initial._warm is not None:
        arrays = initial._warm.renumbered(problem)
        start = None if initial.relaxed and initial.stats.method == "columns" else start  # its columns hold its shifts
    modules = Modules(fixing=fixing, pricer=pricer, pool=pool, callback=callback, initial=start, wording=wording)
    options = dataclasses.replace(options, modules=modules, closing_seconds=_SECONDS_PER_TASK * len(problem.tasks))
    request: dict[str, Any] = {"problem": problem._for_native(), "merge": merge, "graph": graph}
    request |= {"locked": [shift.for_native() for shift in locked], "previous": previous, "replan_cost": charge}
    if checkpoint is not None and problem._respellings:
        request["former"] = as_written(request["problem"], problem._respellings)
    return options.run("solve_crew", request, arrays, functools.partial(_plan, problem, locked), doubts)


def _plan(
    problem: Problem, locked: list[StoredShift], reply: Reply, fields: dict[str, Any]
) -> tuple[Plan, list[Warning]]:
    plan = Plan(
        **fields,
        **plan_fields(reply.result),
        shifts=tuple(map(Shift._from_native, reply.result["shifts"])),
        pending_locks=replay(problem, locked, "initial")[0] if locked and fields["objective"] is None else (),
        uncovered_cost=problem.rules.get("uncovered_cost"),
        _warm=Warm.of(problem, reply.arrays) if reply.arrays else None,
        _source=problem._source(),
    )
    if not (uncovered := plan.uncovered):
        return plan, []
    state = "cannot be driven" if plan.uncovered_cost is None else "lack a driver"
    example = f"{uncovered[0].task}: {uncovered[0].message}"
    return plan, [UncoveredWarning(f"{len(uncovered)} of the tasks {state}, such as {example}")]
