"""The memory that building a large instance takes, at once and piece by piece."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import scipy.sparse
from numpy.typing import NDArray

import scfsolver as scf
from harness import Row, publish

LAYERS, WIDTH, PIECE, SETS = 40, 1000, 1_000_000, 1000
VERTICES, EDGES = (LAYERS + 1) * WIDTH, LAYERS * PIECE


def _layers() -> Iterator[tuple[NDArray[np.int64], NDArray[np.int64], NDArray[np.float64], NDArray[np.int64]]]:
    """Yield the tail, head, cost and set of the edges from one layer to the next."""
    random = np.random.default_rng(1)
    for layer in range(LAYERS):
        tail, head = np.divmod(np.arange(PIECE), WIDTH)
        yield tail + layer * WIDTH, head + (layer + 1) * WIDTH, random.random(PIECE), random.integers(SETS, size=PIECE)


def at_once() -> scf.Instance:
    tail, head, cost, sets = map(np.concatenate, zip(*_layers(), strict=True))
    instance = scf.Instance(np.zeros(VERTICES), tail, head, cost, copy=False)
    instance.add_edge_sets(scipy.sparse.coo_array((np.ones(EDGES), (sets, np.arange(EDGES)))), upper=1)
    return instance


def in_pieces() -> scf.Instance:
    builder = scf.Builder()
    builder.add_vertices(VERTICES)
    builder.add_sets(SETS, upper=1)
    for tail, head, cost, sets in _layers():
        builder.add_entries(sets, builder.add_edges(tail, head, cost))
    return builder.build()


def _measure(build: Callable[[], scf.Instance]) -> Row:
    started = time.monotonic()
    build()
    seconds, peak = time.monotonic() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024
    return build.__name__.replace("_", " "), f"{seconds:.1f}", f"{peak / 1e9:.2f}"


def run() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        note = f"{EDGES:,} edges, each in one of {SETS:,} sets, in pieces of {PIECE:,}."
        publish("building", ["Built", "Seconds", "Peak GB"], fresh.map(_measure, [at_once, in_pieces]), note)
