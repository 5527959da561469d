"""Routes on a map."""

from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import NONE, Floats, as_array, floats
from scfsolver._errors import InputError
from scfsolver._generator import GeneratedInstance
from scfsolver._readings.vehicle_routes import VehicleRoutes
from scfsolver._result import Result
from scfsolver.plot._axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NUMBERED = 60


def routes(
    result: Result, coordinates: ArrayLike | None = None, *, depot: ArrayLike | None = None, ax: "Axes | None" = None
) -> "Axes":
    """Draw each path of a generated instance through its items. In a relaxation, its width shows its flow.

    `coordinates` has a row (x, y) for each item, and `depot` is the point where paths start and end, or has one for
    each family. A routing model or file brings its own, if it has any.
    """
    if not isinstance(result, Result) or not isinstance(instance := result._instance, GeneratedInstance):
        raise InputError("the Result of a routing model, or of another generated instance, is needed")
    reading = instance._interpret if isinstance(instance._interpret, VehicleRoutes) else None
    if coordinates is None and (reading is None or (coordinates := reading.coordinates) is None):
        raise InputError("the instance has no coordinates: give a row (x, y) for each item")
    points = _points(coordinates, "coordinates", instance._num_items, "item")
    homes = None
    if depot is not None or reading is not None:
        given, families = as_array(points[0] if depot is None else depot, "depot"), int(instance.family_at.max()) + 1
        homes = _points(np.tile(given, (families, 1)) if given.ndim == 1 else given, "depot", families, "family")
    ax = axes_or_new(ax, (6, 6))
    for path in result.paths:
        items = instance.item_at[path.vertices]
        if len(stops := points[items[items != NONE]]):
            width = 0.3 + 1.5 * min(path.flow, 1)
            (line,) = ax.plot(*stops.T, linewidth=width)
            if homes is not None:  # the ways to and from the depot are faint, since they would hide the rest
                home, style = homes[path.vertices[0]], {"color": line.get_color(), "linewidth": width, "alpha": 0.4}
                ax.plot(*np.transpose([stops[-1], home, stops[0]]), "--", **style)  # type: ignore[arg-type]
    numbers = dict(zip(instance.item_at.tolist(), (reading or instance).item_at.tolist(), strict=True))
    shown = range(0 if reading is None else 1, len(points))
    ax.scatter(points[shown, 0], points[shown, 1], s=12, color="0.2", zorder=3)
    for item in shown if len(shown) <= _MOST_NUMBERED else ():
        ax.annotate(str(numbers[item]), points[item], xytext=(3, 3), textcoords="offset points", size=8)
    if homes is not None:
        ax.scatter(homes[:, 0], homes[:, 1], s=60, marker="s", color="black", zorder=4)
    ax.set_aspect("equal", adjustable="datalim")
    return ax


def _points(values: ArrayLike, name: str, count: int, kind: str) -> Floats:
    given = as_array(values, name)
    if given.shape != (count, 2):
        raise InputError(
            f"{name} must have a row (x, y) for each {kind}, {count:,} in all, and has the shape {given.shape}"
        )
    return floats(given.ravel(), f"{name}.flat").reshape(count, 2)
