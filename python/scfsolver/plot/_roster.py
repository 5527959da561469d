"""A roster as a grid."""

from typing import TYPE_CHECKING

import numpy as np

from scfsolver._errors import InputError
from scfsolver._readings.rosters import Rosters
from scfsolver._result import Result
from scfsolver.plot._axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

_MOST_NAMED_CELLS, _MOST_NAMED_DAYS = 2000, 56


def roster(result: Result, *, ax: "Axes | None" = None) -> "Axes":
    """Draw a row for each employee and a column for each day. A last row counts the employees that the day lacks."""
    if not isinstance(result, Result) or not isinstance(reading := result._instance._interpret, Rosters):
        raise InputError("the Result of models.rostering, or of an nrp file, is needed")
    if result.objective is None or result.relaxed:
        raise InputError("the result has no roster: it is relaxed, or has no solution")
    from matplotlib import colormaps
    from matplotlib.patches import Patch

    items, off = np.array(result.solution["paths"]), len(reading.shifts)
    shifts, (staff, days) = items % (off + 1), items.shape
    demand = result._instance.set_lower[: days * (off + 1)]
    lacking = np.maximum(demand - np.bincount(items.ravel(), minlength=len(demand)), 0).reshape(days, -1).sum(axis=1)
    ax = axes_or_new(ax, (min(2.5 + 0.3 * days, 18), min(1.2 + 0.25 * staff, 18)))
    palette = colormaps["Set3"](np.arange(off)) if off <= 12 else colormaps["rainbow"](np.linspace(0.15, 1, off))
    ax.imshow(np.vstack([palette, [1, 1, 1, 1]])[shifts], aspect="auto", interpolation="nearest")
    if days <= _MOST_NAMED_DAYS and items.size <= _MOST_NAMED_CELLS:
        for row, day in np.argwhere(shifts != off):
            ax.text(
                day, row, str(reading.shifts[shifts[row, day]])[:2], ha="center", va="center", size=7, parse_math=False
            )
    for day in np.flatnonzero(lacking).tolist():
        ax.text(day, staff, f"{lacking[day]:g}", ha="center", va="center", size=8, color="firebrick", weight="bold")
    for monday in range(-reading.first_weekday % 7, days, 7):
        ax.axvline(monday - 0.5, color="0.3", linewidth=0.7)
    ax.set_xticks(range(0, days, 1 if days <= 31 else 7))
    ax.set_yticks(range(staff + 1), [*map(str, reading.employees), "lacking"], size=8, parse_math=False)
    ax.set(xlabel="day", ylim=(staff + 0.5, -0.5))
    names, patches = list(map(str, reading.shifts)), [Patch(color=color) for color in palette]
    for text in ax.legend(patches, names, loc="upper left", bbox_to_anchor=(1, 1), frameon=False).get_texts():
        text.set_parse_math(False)
    return ax
