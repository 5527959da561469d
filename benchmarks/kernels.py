"""Each vector kernel against its plain Go twin."""

import re
from collections.abc import Iterator

from harness import Row, go_benchmarks, publish


def rows() -> Iterator[Row]:
    output = go_benchmarks("./core/internal/kernel", ".", "300ms")
    best: dict[tuple[str, str], float] = {}
    for case, kernels, time in re.findall(r"Benchmark(\w+/\w+)/(\w+).*?([\d.]+) ns/entry", output):
        best[case, kernels] = min(float(time), best.get((case, kernels), float("inf")))
    for (case, kernels), time in best.items():
        if kernels != "plain":
            plain = best[case, "plain"]
            yield case, kernels, f"{plain:.2f}", f"{time:.2f}", f"{plain / time:.1f}"


def run() -> None:
    publish("kernels", ["Kernel", "Version", "Plain, ns an entry", "Vector, ns an entry", "Ratio"], rows())
