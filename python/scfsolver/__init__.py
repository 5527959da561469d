"""Set Constrained Flow: min-cost flow with bounds on weighted edge sets, solved with proofs."""

from scfsolver import connectors, crew, models, plot
from scfsolver._builder import Builder
from scfsolver._check import check
from scfsolver._classify import Classification, classify
from scfsolver._columns import Column, Columns
from scfsolver._convert import from_networkx, from_pandas
from scfsolver._cut import Cut
from scfsolver._errors import InputError, InputWarning, Interrupted, SolverError
from scfsolver._formats import read
from scfsolver._generator import Expression, GeneratedInstance, Generator, Steps, connections
from scfsolver._instance import Instance
from scfsolver._modules import Idle, LiveEvent, Pricing
from scfsolver._node import Node
from scfsolver._outcome import Event, Stats, Status, StopReason, last_result
from scfsolver._report import Report
from scfsolver._result import Path, Result
from scfsolver._solve import solve
from scfsolver._step import Step
from scfsolver._version import __version__

__all__ = [
    "Builder",
    "Classification",
    "Column",
    "Columns",
    "Cut",
    "Event",
    "Expression",
    "GeneratedInstance",
    "Generator",
    "Idle",
    "InputError",
    "InputWarning",
    "Instance",
    "Interrupted",
    "LiveEvent",
    "Node",
    "Path",
    "Pricing",
    "Report",
    "Result",
    "SolverError",
    "Stats",
    "Status",
    "Step",
    "Steps",
    "StopReason",
    "__version__",
    "check",
    "classify",
    "connections",
    "connectors",
    "crew",
    "from_networkx",
    "from_pandas",
    "last_result",
    "models",
    "plot",
    "read",
    "solve",
]
