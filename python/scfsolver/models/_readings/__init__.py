"""The way back from a flow to the answer of the problem that was reduced to it."""

from scfsolver.models._readings.bins import Bins
from scfsolver.models._readings.edges import ArcFlows, Selection
from scfsolver.models._readings.reading import Reading
from scfsolver.models._readings.routes import Routes
from scfsolver.models._readings.sequences import Sequences
from scfsolver.models._readings.tours import DepotTours, Tours

__all__ = ["READINGS", "ArcFlows", "Bins", "DepotTours", "Reading", "Routes", "Selection", "Sequences", "Tours"]

# These names, and those of the classes' fields, are in stored files.
READINGS: dict[str, type[Reading]] = {
    "selection": Selection,
    "arc_flows": ArcFlows,
    "tours": Tours,
    "depot_tours": DepotTours,
    "routes": Routes,
    "bins": Bins,
    "sequences": Sequences,
}
