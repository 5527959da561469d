"""What an LP solver needs to serve as the master; see docs/connectors.md."""

from scfsolver.connectors._protocol import Connector, Model, Solution

__all__ = ["Connector", "Model", "Solution"]
