"""The memory that building a large instance takes, at once and piece by piece, and the time of many small calls."""

import multiprocessing
import resource
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ProcessPoolExecutor

import numpy as np
import pandas as pd
import scipy.sparse
from numpy.typing import NDArray

import scfsolver as scf
from harness import Row, publish

LAYERS, WIDTH, PIECE, SETS = 40, 1000, 1_000_000, 1000
VERTICES, EDGES = (LAYERS + 1) * WIDTH, LAYERS * PIECE
CALLS, MOST_RATIO = 1000, 15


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


# Each of these prepares something that grows with the number of calls, and returns the k-th call.
Loop = Callable[[int], Callable[[int], object]]


def _chain(calls: int) -> scf.Instance:
    return scf.Instance(np.zeros(10 * calls + 1), np.arange(10 * calls), np.arange(10 * calls) + 1, 1)


def _edge_sets(calls: int) -> Callable[[int], object]:
    instance = _chain(calls)
    return lambda k: instance.add_edge_set([k, k + 1], upper=1)


def _edge_sets_by_label(calls: int) -> Callable[[int], object]:
    numbers = np.arange(10 * calls)
    frame = pd.DataFrame({"tail": numbers, "head": numbers + 1, "cost": 1, "hours": 2}, [f"e{k}" for k in numbers])
    instance = scf.from_pandas(frame, balance={})
    return lambda k: instance.add_edge_set([f"e{k}", f"e{k + 1}"], weights=frame.hours, upper=1)


def _vertex_sets(calls: int) -> Callable[[int], object]:
    instance = _chain(calls)
    return lambda k: instance.add_vertex_set([k + 1], upper=1)


def _rows(calls: int) -> Callable[[int], object]:
    instance = _chain(calls)
    shape = (1, instance.num_edges)
    return lambda k: instance.add_edge_sets(scipy.sparse.csr_array(([1.0], [k], [0, 1]), shape), upper=1)


def _builder(call: Callable[[scf.Builder, int], object]) -> Loop:
    def prepare(calls: int) -> Callable[[int], object]:
        builder = scf.Builder()
        builder.add_vertices(calls + 1)
        builder.add_edges(np.arange(calls), np.arange(calls) + 1, 1)
        builder.add_sets(calls)
        return lambda k: call(builder, k)

    return prepare


def _generator(call: Callable[[scf.Generator, int], object]) -> Loop:
    def prepare(calls: int) -> Callable[[int], object]:
        generator = scf.Generator(calls + 1)
        generator.add_resource("load", limit=9, use=1)
        return lambda k: call(generator, k)

    return prepare


def _resources(calls: int) -> Callable[[int], object]:
    generator = scf.Generator(5)
    return lambda k: generator.add_resource(f"r{k}", limit=1, use=1)


def _generated_sets(calls: int) -> Callable[[int], object]:
    generator = scf.Generator(10 * calls)
    generator.add_starts()
    generator.add_ends()
    instance = generator.build(upper=np.inf)
    return lambda k: instance.add_vertex_set([k + 2], lower=2)


LOOPS: dict[str, Loop] = {
    "`Instance.add_edge_set`": _edge_sets,
    "`Instance.add_edge_set`, weights from a series": _edge_sets_by_label,
    "`Instance.add_vertex_set`": _vertex_sets,
    "`Instance.add_edge_sets`": _rows,
    "`GeneratedInstance.add_vertex_set`": _generated_sets,
    "`Builder.add_vertices`": _builder(lambda builder, _: builder.add_vertices(1)),
    "`Builder.add_edges`": _builder(lambda builder, k: builder.add_edges(k, k + 1, 1)),
    "`Builder.add_sets`": _builder(lambda builder, _: builder.add_sets(1, upper=1)),
    "`Builder.add_entries`": _builder(lambda builder, k: builder.add_entries(k, k)),
    "`Generator.add_resource`": _resources,
    "`Generator.add_starts`": _generator(lambda generator, k: generator.add_starts([k], cost=1)),
    "`Generator.add_transitions`": _generator(
        lambda generator, k: generator.add_transitions(k, k + 1, use={"load": 1})
    ),
    "`Generator.add_ends`": _generator(lambda generator, k: generator.add_ends([k], cost=1)),
}


def _seconds(loop: Loop, calls: int) -> float:
    call, started = loop(calls), time.process_time()
    for k in range(calls):
        call(k)
    return time.process_time() - started


def run() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), max_tasks_per_child=1) as fresh:
        note = f"{EDGES:,} edges, each in one of {SETS:,} sets, in pieces of {PIECE:,}."
        publish("building", ["Built", "Seconds", "Peak GB"], fresh.map(_measure, [at_once, in_pieces]), note)
    publish_adding()


def publish_adding() -> None:
    rows = []
    for name, loop in LOOPS.items():
        few, many = (min(_seconds(loop, calls) for _ in range(3)) for calls in (CALLS, 10 * CALLS))
        rows.append((name, f"{few:.2f}", f"{many:.2f}", f"{many / few:.1f}"))
    note = f"CPU seconds for {CALLS:,} and {10 * CALLS:,} calls, the least of 3 runs."
    publish("adding", ["Call", "Few", "Ten times as many", "Ratio"], rows, note)
    if slow := [name for name, *_, ratio in rows if float(ratio) > MOST_RATIO]:
        raise SystemExit(f"ten times the calls take more than {MOST_RATIO} times as long: {', '.join(slow)}")
