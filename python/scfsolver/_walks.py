"""The paths of a solution under rules, which its flow does not determine, as JSON and as Go's arrays."""

import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from scfsolver._documents import field, number, whole_numbers
from scfsolver._native import Arrays

WALKS = ("path_start", "path_edge", "path_flow")


def walks_to_json(arrays: Arrays) -> list[dict[str, Any]]:
    ranges = itertools.pairwise(arrays["path_start"].tolist())
    return [
        {"edges": arrays["path_edge"][start:end].tolist(), "flow": flow}
        for (start, end), flow in zip(ranges, arrays["path_flow"].tolist(), strict=True)
    ]


def walks_from_json(document: Mapping[str, Any], place: str) -> Arrays:
    edges, flows = [np.empty(0, np.int64)], []
    for index, walk in enumerate(field(document, "walks", list, place)):
        own = f"{place}: walks[{index}]"
        edges.append(whole_numbers(field(walk, "edges", list, own), f"{own}.edges"))
        flows.append(number(walk, "flow", own) or 0.0)
    starts = np.cumsum(list(map(len, edges)), dtype=np.int64)
    return dict(zip(WALKS, (starts, np.concatenate(edges), np.array(flows, np.float64)), strict=True))
