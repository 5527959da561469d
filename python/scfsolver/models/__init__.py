"""Classic problems as Set Constrained Flow. Each function returns an Instance; see docs/models.md.

The `solution` of its result is the answer in the problem's own terms.
"""

from scfsolver.models._bin_packing import bin_packing, cutting_stock
from scfsolver.models._bus_driver_scheduling import bus_driver_scheduling
from scfsolver.models._crew_scheduling import crew_scheduling
from scfsolver.models._decision_graph import decision_graph
from scfsolver.models._knapsack import knapsack
from scfsolver.models._min_cost_flow import min_cost_flow
from scfsolver.models._multicommodity_flow import multicommodity_flow
from scfsolver.models._rostering import rostering
from scfsolver.models._set_cover import set_cover, set_partition
from scfsolver.models._vehicle_routing import vehicle_routing
from scfsolver.models._vehicle_scheduling import vehicle_scheduling

__all__ = [
    "bin_packing",
    "bus_driver_scheduling",
    "crew_scheduling",
    "cutting_stock",
    "decision_graph",
    "knapsack",
    "min_cost_flow",
    "multicommodity_flow",
    "rostering",
    "set_cover",
    "set_partition",
    "vehicle_routing",
    "vehicle_scheduling",
]
