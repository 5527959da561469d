"""How a solve went."""

from typing import TYPE_CHECKING

import numpy as np

from scfsolver._arrays import Floats
from scfsolver._errors import InputError
from scfsolver._outcome import Outcome
from scfsolver.plot._axes import axes_or_new

if TYPE_CHECKING:
    from matplotlib.axes import Axes

# The first bounds and solutions are far out, and would flatten the rest. These say what is in view.
_NEAR_SHARE = 0.03
_NEAR_GAPS = 3


def _require_outcome(result: object) -> None:
    if not isinstance(result, Outcome):
        raise InputError(f"a Result or a crew Plan is needed, and this is a {type(result).__name__}")


def convergence(result: Outcome, *, ax: "Axes | None" = None, label: str | None = None) -> "Axes":
    """Plot the objective and the bound over time. To compare runs, draw each on the same axes with a `label`.

    The view is zoomed to where the two meet; `ax.autoscale()` shows all.
    """
    _require_outcome(result)
    ax = axes_or_new(ax, (7, 4))
    history, prefix = result.history, "" if label is None else f"{label}: "
    seconds = np.append(history["seconds"], max(result.seconds, *history["seconds"], 0))
    objectives = np.append(history["objective"], np.nan if result.objective is None else result.objective)
    bounds = np.append(history["bound"], result.bound)
    bounds[np.isinf(bounds)] = np.nan
    earlier = ax.get_ylim() if ax.has_data() else ()
    found = np.isfinite(objectives) & (np.diff(objectives, prepend=np.nan) != 0)
    (line,) = ax.step(seconds, objectives, ".-", where="post", markevery=found.tolist(), label=f"{prefix}objective")
    ax.step(seconds, bounds, "--", where="post", color=line.get_color(), label=f"{prefix}bound")
    if view := _view(objectives, bounds):
        ax.set_ylim(min(view + earlier), max(view + earlier))
    ax.set(xlabel="seconds", ylabel="objective")
    ax.set_xlim(0, 1.02 * max(seconds[-1], ax.dataLim.x1))
    ax.ticklabel_format(axis="y", useOffset=False, scilimits=(-5, 12))
    ax.grid(alpha=0.3)
    for text in ax.legend().get_texts():
        text.set_parse_math(False)
    return ax


def _view(objectives: Floats, bounds: Floats) -> tuple[float, ...]:
    ends = np.array([series[-1] for series in (objectives, bounds) if np.isfinite(series[-1])])
    if not len(ends):
        return ()
    values = np.concatenate([objectives, bounds])
    near = values[np.abs(values - ends[0]) <= max(_NEAR_SHARE * abs(ends[0]), _NEAR_GAPS * np.ptp(ends))]
    if np.ptp(near) <= 1e-6 * abs(ends[0]):  # it ended in one leap
        near = values[np.isfinite(values)]
    margin = 0.08 * np.ptp(near) if np.ptp(near) > 1e-12 * abs(ends[0]) else _NEAR_SHARE * max(abs(ends[0]), 1)
    return float(near.min() - margin), float(near.max() + margin)


def times(result: Outcome, *, ax: "Axes | None" = None) -> "Axes":
    """Plot the seconds that each module took."""
    _require_outcome(result)
    ax = axes_or_new(ax, (7, 3))
    seconds = result.stats.seconds
    total = sum(seconds.values()) or 1.0
    bars = ax.barh(list(seconds), list(seconds.values()))
    ax.bar_label(bars, [f"{value:.3g} s ({value / total:.0%})" for value in seconds.values()], padding=4)
    ax.yaxis.set_inverted(True)
    ax.margins(x=0.3)
    ax.set_xlabel("seconds")
    ax.spines[["top", "right"]].set_visible(False)
    return ax
