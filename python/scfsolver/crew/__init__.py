"""Railway crew scheduling: cover a day's driving tasks with legal shifts at least cost."""

from scfsolver.crew._compare import Comparison, compare
from scfsolver.crew._costs import Effect, PayItem, Replan
from scfsolver.crew._gtfs import convert_gtfs
from scfsolver.crew._plan import Activity, Plan, Shift, Uncovered, UncoveredWarning
from scfsolver.crew._problem import Problem, read
from scfsolver.crew._records import Group, Task, Travel
from scfsolver.crew._solve import solve
from scfsolver.crew._write import cards, report, write

__all__ = [
    "Activity",
    "Comparison",
    "Effect",
    "Group",
    "PayItem",
    "Plan",
    "Problem",
    "Replan",
    "Shift",
    "Task",
    "Travel",
    "Uncovered",
    "UncoveredWarning",
    "cards",
    "compare",
    "convert_gtfs",
    "read",
    "report",
    "solve",
    "write",
]
