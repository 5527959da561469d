"""Places the vertices of a small graph in columns, so that flow runs from left to right."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

Point = tuple[float, float]


def layered(balances: Mapping[int, float], edges: Sequence[tuple[int, int]]) -> dict[int, Point]:
    successors = defaultdict(list)
    for tail, head in edges:
        successors[tail].append(head)
    order = _depth_first_order(sorted(balances, key=lambda vertex: -balances[vertex]), successors)
    rank = {vertex: place for place, vertex in enumerate(order)}
    column, predecessors = dict.fromkeys(order, 0), defaultdict(list)
    for tail in order:
        for head in successors[tail]:
            if rank[head] > rank[tail]:  # the other edges close cycles
                column[head] = max(column[head], column[tail] + 1)
                predecessors[head].append(tail)
    points: dict[int, Point] = {}
    for x in range(max(column.values(), default=-1) + 1):
        # Level with its predecessors, a vertex has few edges that cross.
        members = sorted(
            (sum(points[tail][1] for tail in predecessors[vertex]) / max(len(predecessors[vertex]), 1), -vertex)
            for vertex in order
            if column[vertex] == x
        )
        points |= {-negated: (x, row - (len(members) - 1) / 2) for row, (_, negated) in enumerate(members)}
    return points


def _depth_first_order(roots: Sequence[int], successors: Mapping[int, Sequence[int]]) -> list[int]:
    """Return an order in which only edges on cycles point backwards."""
    seen, finished = set(), []

    def visit(vertex: int) -> None:
        if vertex not in seen:
            seen.add(vertex)
            for head in successors[vertex]:
                visit(head)
            finished.append(vertex)

    for root in roots:
        visit(root)
    return finished[::-1]
