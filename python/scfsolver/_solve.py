"""Solving an instance."""

import contextlib
import copy
import dataclasses
import os
import time
import warnings
from pathlib import Path
from typing import Any

import numpy as np

from scfsolver._cluster.carrier import Cluster
from scfsolver._columns import Wording
from scfsolver._cut import as_sets
from scfsolver._errors import InputError, InputWarning, Interrupted
from scfsolver._files import AnyPath, as_path, is_checkpoint, is_stream, replacing, require_writable, same_file
from scfsolver._instance import Instance, require_instance
from scfsolver._modules import Fixing, Modules, Policy, Pricer, Watcher
from scfsolver._native import Reply
from scfsolver._node import Separator
from scfsolver._options import Options
from scfsolver._result import Result
from scfsolver._start import in_edges, warm_arrays
from scfsolver.connectors import Connector


def solve(
    instance: Instance,
    *,
    time_limit: float | None = None,
    gap: float = 1e-6,
    abs_gap: float = 1e-9,
    threads: int | None = None,
    seed: int = 0,
    relax: bool = False,
    lp: str | Connector = "auto",
    method: str = "auto",
    fixing: Fixing | None = None,
    pricer: Pricer | None = None,
    pool: Policy | None = None,
    cuts: Separator | None = None,
    lazy: Separator | None = None,
    keep: int = 1,
    callback: Watcher | None = None,
    initial: Any = None,
    progress: bool | None = None,
    cluster: "Cluster | None" = None,
    write_master: str | os.PathLike[str] | None = None,
    checkpoint: str | os.PathLike[str] | None = None,
    checkpoint_interval: float = Options.checkpoint_interval,
) -> Result:
    """Return the best solution found, checked against the instance, and a proven bound.

    Args:
        time_limit: In seconds, for building, solving and checking together.
        gap, abs_gap: Stop once objective and bound are this close, as a fraction or as a difference.
        threads: None is every core that the process may use. The result does not depend on it.
        seed: For the random choices of the search.
        relax: Solve the linear relaxation only.
        lp: The master: "auto", "first-order", "highs", "scip", "gurobi", "cplex", or a connector of your own.
            Naming one implies method="columns".
        method: "auto", "columns" (column generation alone) or "compact" (the whole model in HiGHS).
        fixing: A function that is given each Step of a dive, the name of a built-in strategy, or a list of those.
        pricer: A function from a Pricing to a pair: paths, and whether it was exact.
        pool: A function from the Idle columns to a mask of those that stay. These three imply method="columns".
        cuts: A function that is given the Node of a relaxation, and may tighten it with `node.add_cut`.
        lazy: One that is given the Node of each solution, and rejects it by adding a cut that it violates.
        keep: The most distinct solutions that the result's `solutions` lists.
        callback: A function that is given each event of progress, and may call its `stop()`.
        initial: An earlier result, its solution, or paths. A result brings its columns and duals. An infeasible
            start is only a hint.
        progress: Whether to show progress. By default it shows on a terminal and in a notebook.
        cluster: A Dask client, or its scheduler's address, whose workers do the pricing. It implies method="columns".
        write_master: A path for the root's final master problem, as MPS. It implies method="columns".
        checkpoint: A file that the run saves its state to, and resumes from if it exists.
        checkpoint_interval: The seconds between saves. A better solution is saved sooner.

    Raises:
        InputError: The instance or an option is not valid.
        Interrupted: Ctrl-C was pressed. Its `result` is the best so far.
    """
    started = time.monotonic()
    require_instance(instance)
    paths, misread = in_edges(initial, instance)
    options = Options(
        started=started,
        time_limit=time_limit,
        gap=gap,
        abs_gap=abs_gap,
        threads=threads,
        seed=seed,
        relax=relax,
        lp=lp,
        method=method,
        keep=keep,
        progress=progress,
        checkpoint=checkpoint,
        checkpoint_interval=checkpoint_interval,
        cluster=cluster,
        modules=Modules(
            fixing=fixing,
            pricer=pricer,
            pool=pool,
            cuts=cuts,
            lazy=lazy,
            callback=callback,
            initial=paths,
            wording=Wording(instance),
        ),
    )
    for doubt in misread:
        warnings.warn(doubt, InputWarning, stacklevel=2)
    request, arrays = instance._for_native()
    arrays |= warm_arrays(initial)
    if checkpoint is not None:
        arrays |= {f"former_{name}": array for name, array in instance._formerly().items()}
    snapshot = copy.copy(instance)
    master = None if write_master is None else _master_path(write_master, instance, checkpoint)
    with contextlib.nullcontext() if master is None else replacing(master) as draft:

        def convert(reply: Reply, fields: dict[str, Any]) -> tuple[Result, list[Warning]]:
            result, doubts = _reviewed(Result(**fields, _instance=snapshot, _arrays=reply.arrays))
            if draft is not None and not draft.exists():
                doubts.append(InputWarning(f"{write_master} is not written: the solve ended before it had a master"))
            return result, doubts

        options = dataclasses.replace(options, master_path="" if draft is None else str(draft))
        try:
            return options.run("solve", request, arrays, convert, [*instance.warnings, *misread])
        except Interrupted as interrupt:  # the master is written all the same
            stopped = interrupt
    raise stopped


def _reviewed(result: Result) -> tuple[Result, list[Warning]]:
    """A generator's number of paths follows from the sets, and was settled before there were any cuts."""
    instance = result._instance
    model = instance._with(as_sets(result._arrays)) if result.cuts else instance
    if model is instance or np.array_equal(model.balance, instance.balance):
        return model._review(result), []
    allowed = instance.balance[model.balance > instance.balance].min()
    doubt = (
        f"the bound holds for up to {allowed:,.0f} paths of a family, and the cuts may call for more: give max_paths"
    )
    return instance._review(result), [InputWarning(doubt)]


def _master_path(given: object, instance: Instance, checkpoint: AnyPath | None) -> Path:
    path = as_path(given, "write_master")
    if instance._read_from is not None and same_file(path, instance._read_from) and not is_stream(path):
        raise InputError(f"write_master would replace {path}, which the instance was read from; choose another name")
    is_ours = checkpoint is not None and same_file(path, as_path(checkpoint, "checkpoint"))
    if is_ours or (path.is_file() and is_checkpoint(path)):
        raise InputError(f"write_master would replace {path}, which is a checkpoint; choose another name")
    require_writable(path)
    return path
