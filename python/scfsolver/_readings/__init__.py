"""The way back from a flow to the answer of the problem that was reduced to it."""

from scfsolver._readings.bins import Bins
from scfsolver._readings.edges import ArcFlows, Selection
from scfsolver._readings.patterns import Patterns, Pieces
from scfsolver._readings.reading import Reading
from scfsolver._readings.routes import Routes
from scfsolver._readings.tours import DepotTours, Sequences, Tours

__all__ = [
    "READINGS",
    "ArcFlows",
    "Bins",
    "DepotTours",
    "Patterns",
    "Pieces",
    "Reading",
    "Routes",
    "Selection",
    "Sequences",
    "Tours",
]

_STORED: tuple[type[Reading], ...] = (Selection, ArcFlows, Tours, DepotTours, Routes, Bins, Patterns, Pieces, Sequences)
READINGS = {reading.kind: reading for reading in _STORED}
