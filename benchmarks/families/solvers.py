"""One run of HiGHS or of scfsolver on an instance, on one thread, timed by the processor's clock."""

import math
import time
from dataclasses import dataclass
from typing import Any

import highspy
import numpy as np
from scipy import sparse

import scfsolver as scf

GAP = 1e-6  # scfsolver's default, which HiGHS is given too
ABSOLUTE_GAP = 1e-9
# Two values this close, as a fraction, are the same: each solver may stop a gap away from the optimum.
AGREEMENT = 2 * GAP


@dataclass(frozen=True)
class Run:
    """Values are those of a minimisation: infinite without a solution, as is the bound of an infeasible instance."""

    value: float
    bound: float
    proven: bool
    seconds: float
    solutions: list[tuple[float, float]]  # seconds and value

    def seconds_to(self, value: float) -> float:
        """Return when the run first had a solution as good as this."""
        return min((seconds for seconds, own in self.solutions if not exceeds(own, value)), default=math.inf)

    @property
    def seconds_to_proof(self) -> float:
        return self.seconds if self.proven else math.inf

    def over(self, scale: float) -> "Run":
        """Return the run with its values divided by a scale."""
        solutions = [(seconds, value / scale) for seconds, value in self.solutions]
        return Run(self.value / scale, self.bound / scale, self.proven, self.seconds, solutions)


def exceeds(value: float, other: float) -> bool:
    return value > other and not math.isclose(value, other, rel_tol=AGREEMENT, abs_tol=ABSOLUTE_GAP)


def sign(instance: scf.Instance) -> int:
    return -1 if instance.maximize else 1


def set_matrix(instance: scf.Instance) -> Any:
    """Return the weights, as sets by edges."""
    edges, weights = zip(*map(instance.set_entries, range(instance.num_sets)), strict=True)
    entries = np.concatenate(weights), np.concatenate(edges), np.cumsum([0, *map(len, edges)])
    return sparse.csr_array(entries, (instance.num_sets, instance.num_edges))


def _pass_compact_model(highs: Any, instance: scf.Instance) -> None:
    """A column for each edge and two for each soft set; a row for each vertex and for each set."""
    vertices, soft = sparse.eye_array(instance.num_vertices, format="csc"), np.isfinite(instance.set_penalty)
    slack = sparse.eye_array(instance.num_sets, format="csc")[:, soft]
    conservation = vertices[:, instance.tail] - vertices[:, instance.head]
    matrix = sparse.block_array([[conservation, None, None], [set_matrix(instance), slack, -slack]], format="csr")
    penalty = np.tile(instance.set_penalty[soft], 2)
    capacity = np.where(instance.domain == "binary", np.minimum(instance.capacity, 1), instance.capacity)
    none = np.zeros(len(penalty))
    columns = np.append(sign(instance) * instance.cost, penalty), np.append(instance.lower, none)
    rows = np.append(instance.balance, instance.set_lower), np.append(instance.balance, instance.set_upper)
    whole = np.append(instance.domain != "real", none).astype(np.int32)
    layout = *matrix.shape[::-1], matrix.nnz, int(highspy.MatrixFormat.kRowwise), int(highspy.ObjSense.kMinimize), 0.0
    entries = matrix.indptr, matrix.indices, matrix.data
    highs.passModel(*layout, *columns, np.append(capacity, none + math.inf), *rows, *entries, whole)


def run_highs(instance: scf.Instance, limit: float) -> Run:
    highspy.Highs.resetGlobalScheduler(True)  # the first run of a process fixes the number of threads
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    options = {"output_flag": False, "threads": 1, "mip_rel_gap": GAP, "mip_abs_gap": ABSOLUTE_GAP}
    for name, setting in options.items():
        highs.setOptionValue(name, setting)
    _pass_compact_model(highs, instance)
    solutions, started = [], time.process_time()

    def elapsed() -> float:
        return time.process_time() - started

    highs.cbMipImprovingSolution += lambda event: solutions.append((elapsed(), event.data_out.objective_function_value))
    highs.cbMipInterrupt += lambda event: event.interrupt(elapsed() > limit)
    highs.run()
    seconds, status, info = elapsed(), highs.getModelStatus(), highs.getInfo()
    if status == highspy.HighsModelStatus.kInfeasible:
        return Run(math.inf, math.inf, True, seconds, [])
    if info.primal_solution_status != highspy.SolutionStatus.kSolutionStatusFeasible:
        return Run(math.inf, info.mip_dual_bound, False, seconds, [])
    value, proven = info.objective_function_value, status == highspy.HighsModelStatus.kOptimal
    return Run(value, info.mip_dual_bound, proven, seconds, [*solutions, (seconds, value)])


def run_scfsolver(instance: scf.Instance, limit: float) -> Run:
    solutions, started = [], time.process_time()

    def note(event: scf.LiveEvent) -> None:
        if event.objective is not None:
            solutions.append((time.process_time() - started, sign(instance) * event.objective))

    result = scf.solve(instance, time_limit=limit, threads=1, callback=note, progress=False)
    seconds = time.process_time() - started
    if result.status == "infeasible":
        return Run(math.inf, math.inf, True, seconds, [])
    bound = sign(instance) * result.bound
    if result.objective is None:
        return Run(math.inf, bound, False, seconds, [])
    value = sign(instance) * result.objective
    return Run(value, bound, result.status == "optimal", seconds, [*solutions, (seconds, value)])
