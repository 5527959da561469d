"""The distances of TSPLIB 95: how they follow from coordinates, and how a matrix lists them."""

from collections.abc import Callable
from typing import Any

import numpy as np

from scfsolver._arrays import Floats
from scfsolver.models._vehicle_routing import straight_lines

_PI, _EARTH_RADIUS = 3.141592, 6378.388  # as TSPLIB has them


def _straight(points: Floats) -> Floats:
    """A whole or half distance between decimal coordinates must not fall on the wrong side for a rounding error."""
    return np.round(straight_lines(points), 9)


def _on_the_globe(points: Floats) -> Floats:
    """Points are latitude and longitude, as degrees.minutes."""
    degrees = np.trunc(points)
    latitude, longitude = (_PI * (degrees + (points - degrees) * 5 / 3) / 180).T
    around = np.cos(longitude[:, None] - longitude)
    apart, together = np.cos(latitude[:, None] - latitude), np.cos(latitude[:, None] + latitude)
    cosine = ((1 + around) * apart - (1 - around) * together) / 2
    return np.asarray(np.floor(_EARTH_RADIUS * np.arccos(np.clip(cosine, -1, 1)) + 1))


METRICS: dict[str, Callable[[Floats], Floats]] = {
    "EUC_2D": lambda points: np.floor(_straight(points) + 0.5),
    "CEIL_2D": lambda points: np.ceil(_straight(points)),
    "FLOOR_2D": lambda points: np.floor(_straight(points)),
    "ATT": lambda points: np.ceil(_straight(points / np.sqrt(10))),
    "GEO": _on_the_globe,
}

# The rows and columns of the entries, in order. One triangle by columns is the other by rows.
LAYOUTS: dict[str, Callable[[int], Any]] = {
    "FULL_MATRIX": lambda nodes: np.divmod(np.arange(nodes**2), nodes),
    **dict.fromkeys(("LOWER_ROW", "UPPER_COL"), lambda nodes: np.tril_indices(nodes, -1)),
    **dict.fromkeys(("UPPER_ROW", "LOWER_COL"), lambda nodes: np.triu_indices(nodes, 1)),
    **dict.fromkeys(("LOWER_DIAG_ROW", "UPPER_DIAG_COL"), np.tril_indices),
    **dict.fromkeys(("UPPER_DIAG_ROW", "LOWER_DIAG_COL"), np.triu_indices),
}
