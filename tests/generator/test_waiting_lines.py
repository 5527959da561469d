"""Waiting lines allow the same paths, at the same cost, as a transition for each connection."""

import json

import numpy as np
import pytest

import scfsolver as scf
from scfsolver._check import check_document

GAPS = ({"min_gap": 2, "max_gap": 59}, {"min_gap": 60, "max_gap": 170})


def duties(seed, count, *, lines):
    """Items at two places, with a window on the spread, breaks that reset the stretch, and paid waiting."""
    draw = np.random.default_rng(seed)
    start, (origin, destination) = draw.integers(-90, 150, count), draw.integers(0, 2, (2, count))
    end, fee = start + draw.integers(40, 70, count), draw.integers(0, 9, count)
    timetable, travel = (start, end, origin, destination), [[0, 9], [12, 0]] if seed % 2 else None
    generator = scf.Generator(count, families=2)
    spread = generator.add_resource("spread", limit=230, use=end - start, latest=draw.integers(120, 230, count))
    stretch = generator.add_resource("stretch", limit=130, use=end - start)
    generator.add_starts(cost=100)
    for gaps, rates, reset, family in zip(GAPS, ({stretch: 2}, {}), ([], [stretch]), (None, 1), strict=True):
        rates |= {spread: 1}
        shared = {"reset": reset, "family": family}
        if lines:
            generator.add_connections(
                *timetable, **gaps, travel=travel, cost=fee, gap_cost=0.5, gap_use=rates, **shared
            )
        else:
            tail, head = scf.connections(*timetable, **gaps, travel=travel)
            gap = start[head] - end[tail]
            use = {resource: rate * gap for resource, rate in rates.items()}
            generator.add_transitions(tail, head, cost=fee[tail] + gap / 2, use=use, **shared)
    generator.add_ends(cost=np.maximum(spread, 100))
    return generator


def priced_paths(instance):
    """List the family, the items and the cost of every path of a stored graph."""
    leaving = [[] for _ in range(instance.num_vertices)]
    for tail, head, cost in zip(instance.tail.tolist(), instance.head.tolist(), instance.cost.tolist(), strict=True):
        leaving[tail].append((head, cost))
    item_at = instance.item_at.tolist()

    def onward(vertex, items, cost):
        if not leaving[vertex]:
            yield items, cost
        for head, more in leaving[vertex]:
            yield from onward(head, (*items, item_at[head]) if item_at[head] >= 0 else items, cost + more)

    return sorted((family, *path) for family in range(2) for path in onward(family, (), 0))


@pytest.mark.parametrize("seed", range(6))
def test_lines_have_the_paths_of_the_pairs(seed):
    lines, pairs = (duties(seed, 70, lines=lines) for lines in (True, False))
    assert priced_paths(lines.build(graph="stored")) == priced_paths(pairs.build(graph="stored"))
    assert (lines.build(graph="implicit").item_at < 0).sum() > 4  # there are places to wait


def test_edges_grow_with_the_items_and_not_with_the_pairs():
    lines, pairs = (duties(0, 600, lines=lines).build(graph="implicit").num_edges for lines in (True, False))
    assert lines < 20 * 600 < pairs / 3


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_lines_are_solved_and_checked(graph):
    """Eight items end before eight others start, and only a light one may go with a heavy one."""
    start, generator = np.arange(16) + 50 * (np.arange(16) >= 8), scf.Generator(16)
    generator.add_resource("load", limit=3, use=1 + np.arange(16) % 2)
    generator.add_starts(cost=1000)
    generator.add_connections(start, start + 20, gap_cost=1)
    generator.add_ends()
    instance = generator.build(graph=graph)
    result = scf.solve(instance)
    assert result.objective == 8 * (1000 + 38)
    assert all(first < 8 <= second and (first + second) % 2 for first, second in result.solution["paths"])
    document = json.loads(json.dumps(result.to_dict()))
    assert check_document(instance, document, "result")
    (a, b), (c, d), *others = document["paths"]
    assert not check_document(instance, document | {"paths": [[a, d], [c, b], *others]}, "result")
    assert not check_document(instance, document | {"paths": [[a, b], [a, b], *others]}, "result")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"start": [0.5, 2]}, "start.* must be whole"),
        ({"start": [0, 2, 4]}, "start has 3 values"),
        ({"end": [1, 2**31]}, "use larger units"),
        ({"min_gap": -5}, "must not be negative"),
        ({"gap_use": {"time": -1}}, "gap_use must be a whole number from 0 up"),
        ({"gap_use": [1]}, "gap_use must be a dict"),
        ({"reset": "tim"}, "did you mean 'time'"),
        ({"end": [0, 2]}, "circle.* item 0"),
    ],
)
def test_misuse_is_named(options, message):
    generator = scf.Generator(2)
    generator.add_resource("time", limit=9)
    generator.add_starts()
    generator.add_ends()
    with pytest.raises(scf.InputError, match=message):  # noqa: PT012
        generator.add_connections(**{"start": [0, 2], "end": [1, 3]} | options)
        generator.build()
