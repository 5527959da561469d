"""The answer of a vehicle routing problem."""

from dataclasses import dataclass

from scfsolver._arrays import Floats
from scfsolver._readings.tours import Tours


@dataclass(frozen=True, eq=False)
class VehicleRoutes(Tours):
    """`item_at` has the customers' own numbers. No file holds this reading, as none holds its instance."""

    coordinates: Floats | None  # by item, the depot first; for plots
