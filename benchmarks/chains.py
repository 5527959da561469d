"""Long, thin graphs, whose time must grow no faster than their length."""

import time
from collections.abc import Iterator

import numpy as np

import scfsolver as scf
from harness import GOAL, Row, publish, verdict

LENGTHS = (8_000, 80_000)
SHAPES = ("one sink", "a sink at every vertex", "two edges a link", "both ways", "a ring of gains")


def chain(shape: str, length: int) -> scf.Instance:
    tail, head, balance = np.arange(length), np.arange(length) + 1, np.zeros(length + 1)
    balance[[0, -1]] = 2, -2
    match shape:
        case "a sink at every vertex":
            return scf.Instance([length] + [-1] * length, tail, head, 1)
        case "two edges a link":
            return scf.Instance(balance, np.tile(tail, 2), np.tile(head, 2), np.repeat([1, 2], length), capacity=1)
        case "both ways":
            return scf.Instance(balance, np.append(tail, head), np.append(head, tail), 1)
        case "a ring of gains":
            return scf.Instance(np.zeros(length), tail, head % length, -1, capacity=3)
    return scf.Instance(balance, tail, head, 1)


def seconds(instance: scf.Instance) -> float:
    started = time.process_time()
    result = scf.solve(instance, threads=1, progress=False)
    if result.status != "optimal" or not scf.check(instance, result):
        raise SystemExit(f"a chain ended {result.status}")
    return time.process_time() - started


def run() -> None:
    def rows() -> Iterator[Row]:
        for shape in SHAPES:
            short, long = (min(seconds(chain(shape, length)) for _ in range(3)) for length in LENGTHS)
            yield shape, f"{short:.3f}", f"{long:.2f}", f"{long / short:.1f}", verdict("at most 15", long <= 15 * short)

    publish("chains", ["Chain", *(f"{length:,} links, CPU seconds" for length in LENGTHS), "Ratio", GOAL], rows())
