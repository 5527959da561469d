"""Plots of a result. Each draws on `ax`, or on a new figure, and returns the axes. They need matplotlib."""

from scfsolver.plot._graph import graph
from scfsolver.plot._roster import roster
from scfsolver.plot._routes import routes
from scfsolver.plot._run import convergence, times

__all__ = ["convergence", "graph", "roster", "routes", "times"]
