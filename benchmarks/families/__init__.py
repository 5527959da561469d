"""Families of ordinary mid-size models, each made from a seed, on which scfsolver must never be far behind HiGHS."""

from collections.abc import Callable
from pathlib import Path

import scfsolver as scf
from families import assignment, flows, schedules, selection
from harness import DATA

_GENERATORS: list[Callable[[int], scf.Instance]] = [
    assignment.budgeted_assignment,
    assignment.generalised_assignment,
    assignment.three_index_assignment,
    assignment.uncapacitated_location,
    assignment.capacitated_location,
    assignment.single_source_location,
    assignment.p_median,
    assignment.general_matching,
    assignment.matching_with_conflicts,
    assignment.kidney_exchange,
    flows.lot_sizing,
    flows.multi_item_lot_sizing,
    flows.fixed_charge_transport,
    flows.network_design,
    flows.fixed_charge_flow,
    flows.budgeted_flow,
    flows.constrained_path,
    flows.integer_multicommodity,
    flows.mixed_circulation,
    flows.cycle_packing,
    selection.cover,
    selection.unicost_cover,
    selection.multi_cover,
    selection.wide_cost_cover,
    selection.soft_cover,
    selection.partition,
    selection.hidden_partition,
    selection.impossible_partition,
    selection.packing,
    selection.independent_set,
    selection.auction,
    selection.multidimensional_knapsack,
    selection.large_multidimensional_knapsack,
    selection.multiple_knapsack,
    selection.bin_packing,
    schedules.roster,
    schedules.shift_staffing,
    schedules.multi_depot,
    schedules.vehicles_with_budgets,
    schedules.fleet_assignment,
    schedules.weighted_tardiness,
]
_FILES = [
    DATA.parent / "cases" / "flows" / f"{name}.json.gz" for name in ("wide-costs", "planted-partition", "infeasible")
]


def _stored(path: Path) -> Callable[[int], scf.Instance]:
    return lambda _seed: scf.read(path)


FAMILIES: dict[str, Callable[[int], scf.Instance]] = {
    **{generator.__name__.replace("_", "-"): generator for generator in _GENERATORS},
    **{path.name.removesuffix(".json.gz"): _stored(path) for path in _FILES if path.exists()},
}
