"""Where a plot goes."""

from typing import TYPE_CHECKING

from scfsolver._errors import InputError
from scfsolver._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is not None:
        if not hasattr(ax, "set_axis_off"):
            raise InputError(f"ax must be one of matplotlib's axes, not a {type(ax).__name__}")
        return ax
    new: Axes = require("matplotlib.pyplot", extra="plot", feature="plotting").subplots(
        figsize=size, layout="constrained"
    )[1]
    return new
