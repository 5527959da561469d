"""The geometry of the report's two step charts."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass

from scfsolver._documents import number
from scfsolver.crew._figures import amount
from scfsolver.crew._stored import StoredPlan, StoredShift
from scfsolver.crew._times import clock

WIDTH, HEIGHT = 460, 170

Points = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Chart:
    """SVG paths by name, and the ticks of both axes as position and label."""

    paths: dict[str, str]
    across: list[tuple[float, str]]
    up: list[tuple[float, str]]
    width: int = WIDTH
    height: int = HEIGHT


def _ticks(low: float, high: float, step: float) -> list[float]:
    return [step * index for index in range(math.floor(low / step), math.ceil(high / step) + 1)]


def _round_step(span: float) -> float:
    power = 10.0 ** math.floor(math.log10(span / 5))
    return next(power * factor for factor in (1, 2, 5, 10) if power * factor * 5.001 >= span)


def _chart(lines: Mapping[str, Points], xs: list[float], ys: list[float], label: Callable[[float], str]) -> Chart:
    def across(x: float) -> float:
        return round(WIDTH * (x - xs[0]) / (xs[-1] - xs[0]), 1)

    def up(y: float) -> float:  # what lies far outside is clipped by the page
        return round(HEIGHT * min(max((ys[-1] - y) / (ys[-1] - ys[0]), -1), 2), 1)

    paths = {
        name: f"M{across(points[0][0])} {up(points[0][1])}" + "".join(f"H{across(x)}V{up(y)}" for x, y in points[1:])
        for name, points in lines.items()
        if points
    }
    return Chart(paths, [(across(x), label(x)) for x in xs], [(up(y), amount(y)) for y in ys])


def _overlap(spans: Iterable[tuple[int, int, float]]) -> Points:
    changes: dict[int, float] = defaultdict(float)
    for start, end, flow in spans:
        changes[start] += flow
        changes[end] -= flow
    times = sorted(changes)
    counts = zip(times, itertools.accumulate(changes[time] for time in times), strict=True)
    return [(times[0], 0), *counts] if times else []


def staffing(shifts: Collection[StoredShift]) -> Chart | None:
    """Chart how many drivers are on duty, and how many of them drive, through the day."""
    if not shifts:
        return None
    on_duty = _overlap((shift.activities[0].start, shift.activities[-1].end, shift.flow) for shift in shifts)
    driving = _overlap((p.start, p.end, shift.flow) for shift in shifts for p in shift.activities if p.kind == "drive")
    first, last, peak = on_duty[0][0], on_duty[-1][0] + 1, max(1, *(count for _, count in on_duty))
    hours = _ticks(first, last, 60 * math.ceil((last - first) / 540))
    return _chart({"duty": on_duty, "driving": driving}, hours, _ticks(0, peak, max(_round_step(peak), 1)), clock)


def convergence(plan: StoredPlan) -> Chart | None:
    """Chart the best cost and the bound over time, around where they end."""
    events, place = plan.history, f"{plan.place}, history"
    verdict = {**(plan.document or {}), **(vars(plan.replan) if plan.replan else {})}
    lines: dict[str, list[tuple[float, float]]] = {"bound": [], "objective": []}
    for event, (name, points) in itertools.product([*events, verdict], lines.items()):
        seconds, value = number(event, "seconds", place), number(event, name, place)
        if seconds is not None and value is not None:
            points.append((seconds, value))
    ends = [points[-1][1] for points in lines.values() if points]
    if not events or not ends:
        return None
    values = [value for points in lines.values() for _, value in points]
    margin = max(max(ends) - min(ends), abs(max(ends)) / 20, 0.1)
    low = max(min(values), min(ends) - margin) - margin / 20
    high = min(max(values), max(ends) + 3 * margin) + margin / 20
    last = max(0.01, *(seconds for points in lines.values() for seconds, _ in points))
    xs, ys = _ticks(0, last, _round_step(last)), _ticks(low, high, _round_step(high - low))
    return _chart(lines, xs, ys, lambda seconds: f"{seconds:g} s")
