"""A small graph with its flow."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from scfsolver._arrays import Indices
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._result import Result
from scfsolver.plot._axes import axes_or_new
from scfsolver.plot._layout import Point, layered

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_VERTICES, _MOST_EDGES = 100, 300
_USED, _IDLE = "#1f6fb2", "#c4c4c4"
_FILLS = {1: "#bfe5bf", 0: "white", -1: "#f7cfae"}  # by the sign of the balance
_BEND = 0.25  # between parallel edges, as a share of their length


def graph(
    result: Result, *, ax: "Axes | None" = None, positions: Mapping[Any, Sequence[float]] | None = None
) -> "Axes":
    """Draw the instance with the flow on its edges. Sources are green and sinks orange.

    Of a graph beyond 100 vertices or 300 edges, only the edges with flow are drawn. `positions` maps vertex labels to
    (x, y), as networkx's layouts do.
    """
    if not isinstance(result, Result):
        raise InputError(f"the Result of an Instance is needed, and this is a {type(result).__name__}")
    instance = result._instance
    used = result._arrays["flow_edge"]
    flows = dict(zip(used.tolist(), result._arrays["flow_value"].tolist(), strict=True))
    vertices, edges = _visible(instance, used)
    ends = list(zip(instance.tail[edges].tolist(), instance.head[edges].tolist(), strict=True))
    balances = {vertex: float(instance.balance[vertex]) for vertex in vertices.tolist()}
    points = layered(balances, ends) if positions is None else _given(positions, instance, vertices)
    ax = axes_or_new(ax, (8, 4.5))
    boxes = {
        vertex: ax.text(
            *point,
            str(instance.vertex_labels[vertex]),
            ha="center",
            va="center",
            size=10 if len(points) <= 30 else 7,
            parse_math=False,
            bbox={"boxstyle": "round,pad=0.35", "facecolor": _FILLS[np.sign(balances[vertex])], "edgecolor": "0.3"},
        )
        for vertex, point in points.items()
    }
    most = max(flows.values(), default=1.0)
    for edge, (tail, head), bend in zip(edges.tolist(), ends, _bends(ends, points), strict=True):
        _draw_edge(ax, boxes[tail], boxes[head], bend, flows.get(edge, 0.0), most)
    if points:
        corners = np.array(list(points.values()))
        room = np.where(np.ptp(corners, axis=0) > 0, np.ptp(corners, axis=0), 1.0) * (0.1, 0.2)
        low, high = corners.min(axis=0) - room, corners.max(axis=0) + room
        ax.set(xlim=(low[0], high[0]), ylim=(low[1], high[1]))
    ax.set_axis_off()
    return ax


def _visible(instance: Instance, used: Indices) -> tuple[Indices, Indices]:
    if instance.num_vertices <= _MOST_VERTICES and instance.num_edges <= _MOST_EDGES:
        return np.arange(instance.num_vertices), np.arange(instance.num_edges)
    vertices = np.union1d(instance.tail[used], instance.head[used])
    if not len(used) or len(vertices) > _MOST_VERTICES or len(used) > _MOST_EDGES:
        raise InputError(
            f"the graph is too large to draw: the limit is {_MOST_VERTICES} vertices and {_MOST_EDGES} edges, and "
            f"its flow has {len(vertices):,} and {len(used):,}"
        )
    return vertices, used


def _given(positions: Mapping[Any, Sequence[float]], instance: Instance, vertices: Indices) -> dict[int, Point]:
    points = {}
    for vertex in vertices.tolist():
        label = instance.vertex_labels[vertex]
        try:
            x, y = map(float, positions[label])
        except (LookupError, TypeError, ValueError):
            raise InputError(f"positions needs an (x, y) for the vertex {label!r}") from None
        points[vertex] = x, y
    return points


def _bends(ends: Sequence[tuple[int, int]], points: Mapping[int, Point]) -> list[float]:
    """Fan out the edges between two vertices, around any vertex in their way. A loop gets its rank at its vertex."""
    places = np.array([complex(*point) for point in points.values()])
    counts, ranks, bends = Counter(map(frozenset, ends)), Counter[frozenset[int]](), []
    for tail, head in ends:
        pair, start, end = frozenset((tail, head)), complex(*points[tail]), complex(*points[head])
        rank, step = ranks[pair], min(_BEND, 1 / counts[pair])
        ranks[pair] += 1
        if start == end:
            bends.append(float(rank))
            continue
        along = (places - start) / (end - start)
        blocked = ((along.real > 0.01) & (along.real < 0.99) & (np.abs(along.imag) < 0.02)).any()
        side = 1 if (rank + tail + head) % 2 else -1
        bend = side * (_BEND + step * (rank // 2)) if blocked else step * (rank - (counts[pair] - 1) / 2)
        bends.append(bend if tail < head else -bend)
    return bends


def _draw_edge(ax: "Axes", tail: Any, head: Any, bend: float, flow: float, most: float) -> None:
    """Join two vertices' boxes. Curves are laid out on the screen, so that they follow the figure's size."""
    from matplotlib.path import Path
    from matplotlib.transforms import Affine2D

    start, end = tail.get_position(), head.get_position()

    def curve() -> list[complex]:
        a, b = (complex(*ax.transData.transform(point)) for point in (start, end))
        if start != end:
            return [a, (a + b) / 2 - 1j * bend * (b - a), b]
        point, size = ax.figure.dpi / 72, 1 + 0.6 * bend
        return [a + point * offset for offset in (4 + 9j, size * (26 + 42j), size * (-26 + 42j), -4 + 9j)]

    def loop(*_: object, **__: object) -> Path:
        return Path([(point.real, point.imag) for point in curve()], [Path.MOVETO, *[Path.CURVE4] * 3])

    def label_place(_: object) -> Affine2D:
        # A loop's top, or else two fifths of the way, since edges tend to cross halfway.
        point = np.average(curve(), weights=(1, 3, 3, 1) if start == end else (9, 12, 4))
        return Affine2D().translate(point.real, point.imag)

    style = {
        "arrowstyle": "-|>",
        "color": _USED if flow else _IDLE,
        "linewidth": 1 + 2 * flow / most,
        "patchA": tail.get_bbox_patch(),
        "patchB": head.get_bbox_patch(),
        "connectionstyle": loop if start == end else f"arc3,rad={bend}",
    }
    ax.annotate("", end, start, arrowprops=style, zorder=4 if flow else 3.5)
    if flow:
        box = {"boxstyle": "round,pad=0.15", "facecolor": "white", "edgecolor": "none"}
        ax.annotate(
            f"{flow:.4g}", (0, 0), xycoords=label_place, ha="center", va="center", color=_USED, bbox=box, zorder=5
        )
