"""Where a plot goes."""

from typing import TYPE_CHECKING

from scfsolver._extras import require

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def axes_or_new(ax: "Axes | None", size: tuple[float, float]) -> "Axes":
    if ax is not None:
        return ax
    new: Axes = require("matplotlib.pyplot", extra="plot", feature="plotting").subplots(
        figsize=size, layout="constrained"
    )[1]
    return new
