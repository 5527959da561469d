"""What the connectors for SCIP, Gurobi and CPLEX have in common."""

import itertools
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from queue import SimpleQueue
from typing import Any

from scfsolver._errors import SolverError

TOLERANCE = 1e-9  # as for HiGHS, and the finest that Gurobi and CPLEX take
_WAKE_SECONDS = 0.05


def vectors(matrix: Any) -> Iterator[tuple[list[int], list[float]]]:
    """Yield the positions and the values of each row of a CSR matrix, or each column of a CSC matrix."""
    positions, values = matrix.indices.tolist(), matrix.data.tolist()
    for start, end in itertools.pairwise(matrix.indptr.tolist()):
        yield positions[start:end], values[start:end]


def run_stoppably(thread: ThreadPoolExecutor, run: Callable[[], object], stop: Callable[[], object]) -> None:
    """Run a solver on another thread, so that this one sees Ctrl-C and can stop it."""
    # Ctrl-C can come while the work is being handed over. The solver then must not start, as nothing could stop it.
    permission: SimpleQueue[bool] = SimpleQueue()
    running = None
    try:
        running = thread.submit(lambda: permission.get() and run())
        permission.put(True)
        while not wait([running], _WAKE_SECONDS).done:
            pass
    finally:
        permission.put(False)
        while running and not running.done():  # a request that comes before the solver has begun is lost
            stop()
            wait([running], _WAKE_SECONDS)
    running.result()


def beyond_licence(solver: str, rows: int, columns: int) -> SolverError:
    return SolverError(
        f"the master has grown to {rows:,} rows and {columns:,} columns, which is more than this {solver} licence "
        'allows: use a full licence, or lp="highs" or "scip", which have no limit'
    )
