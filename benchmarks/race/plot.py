"""The race as a picture."""

from collections.abc import Callable, Sequence
from pathlib import Path

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from race.cases import PROOF
from race.job import OURS, SOLVERS, TITLES
from race.run import Run
from race.verdicts import Heat, speed_of

_STYLES = {OURS: ("o", "#0072b2"), "highs": ("s", "#e69f00"), "scip": ("^", "#009e73"), "cp-sat": ("D", "#cc79a7")}
_SOONEST, _NEVER = 0.01, 150  # places on the axis of seconds
_LABEL_LENGTH = 22


def draw(heats: Sequence[Heat], file: Path) -> None:
    figure = Figure(figsize=(11, 1.4 + 0.36 * len(heats)), layout="constrained")
    near, proven = figure.subplots(1, 2, sharey=True)
    _panel(near, heats, "To a solution within 1% of the best known", lambda run: run.seconds_to_share(0.01))
    _panel(proven, heats, "To a proven optimum, or the gap in brackets", _seconds_to_proof)
    near.set_yticks(range(len(heats)), [_label(heat[OURS]) for heat in heats])
    near.set_ylim(len(heats) - 0.5, -0.5)
    figure.legend(*near.get_legend_handles_labels(), loc="outside upper center", ncols=len(SOLVERS), frameon=False)
    figure.savefig(file, dpi=100)


def _seconds_to_proof(run: Run) -> float | None:
    return run.seconds_to_gap(speed_of(run.job.case).gap)


def _label(run: Run) -> str:
    name, gap = run.job.case.name, speed_of(run.job.case).gap
    short = name if len(name) <= _LABEL_LENGTH else name[: _LABEL_LENGTH - 1] + "…"
    return short if gap == PROOF else f"{short} ({100 * gap:g}%)"


def _panel(axes: Axes, heats: Sequence[Heat], title: str, seconds: Callable[[Run], float | None]) -> None:
    for row in range(0, len(heats), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="0.95", linewidth=0)
    for place, solver in enumerate(SOLVERS):
        rows = [row for row, heat in enumerate(heats) if solver in heat]
        times = [max(seconds(heats[row][solver]) or _NEVER * 1.25 ** (place - 1.5), _SOONEST) for row in rows]
        marker, colour = _STYLES[solver]
        heights = [row + 0.16 * (place - 1.5) for row in rows]
        axes.scatter(times, heights, s=28, color=colour, marker=marker, label=TITLES[solver])
    axes.axvline(85, color="grey", linewidth=0.8)
    axes.set(title=title, xscale="log", xlim=(0.8 * _SOONEST, 1.8 * _NEVER), xlabel="Seconds")
    axes.set_xticks([0.01, 0.1, 1, 10, 60, _NEVER], ["0.01", "0.1", "1", "10", "60", "never"])
    axes.minorticks_off()
