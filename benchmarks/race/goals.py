"""What scfsolver is to reach on each class of instances, whatever the peers do."""

from dataclasses import dataclass

from race.cases import CREW_GAP, PROOF, Case, matches
from race.run import Run


@dataclass(frozen=True)
class Goal:
    """A value within `share` or `units` of the best known and, if `proven`, the case's gap closed."""

    family: str
    title: str
    patterns: tuple[str, ...]
    text: str
    share: float = 0
    units: float = 0
    proven: bool = False

    def target(self, case: Case) -> float:
        return case.worse_by(share=self.share, units=self.units)

    def seconds(self, run: Run) -> float | None:
        """Return when a run met the goal, if it did."""
        case = run.job.case
        if run.killed:
            return None
        if run.objective is None:  # only a proof of infeasibility will do
            return run.seconds_to_gap(case.gap)
        reached = run.seconds_to_value(self.target(case))
        if reached is None or not self.proven:
            return reached
        closed = run.seconds_to_gap(case.gap)
        return None if closed is None else max(reached, closed)


NO_GOAL = ""
_ALL = ("*",)
GOALS = (
    Goal("rail", "rail", _ALL, "proven", proven=True),
    Goal("scp", "scp 4 to 6, A to E", ("scp[4-6a-e][0-9]*",), "the best known"),
    Goal("scp", "scp NRE, NRF", ("scpnr[ef]*",), "the best known"),
    Goal("scp", "scp NRG, NRH", ("scpnr[gh]*",), "within 1 unit", units=1),
    Goal("scp", "scp CYC, CLR", _ALL, NO_GOAL),
    Goal("spp", "spp", _ALL, "proven", proven=True),
    Goal("csp", "csp", _ALL, "proven", proven=True),
    Goal("mdvsp", "mdvsp, 50 to 150 trips", ("n*",), "within 0.01%", share=1e-4),
    Goal("mdvsp", "mdvsp, 500 trips", ("m?n500s*",), "within 0.01%", share=1e-4),
    Goal("mdvsp", "mdvsp, 1,000 trips", _ALL, "within 0.05%", share=5e-4),
    Goal("mcf", "mcf", _ALL, "proven to 1e-6", share=PROOF, proven=True),
    Goal("knapsack", "knapsack", _ALL, "within 0.001%", share=1e-5),
    Goal("binpack", "binpack, Hard28", ("Hard28*",), "within 1 bin", units=1),
    Goal("binpack", "binpack, Falkenauer and Scholl", _ALL, "the optimum"),
    Goal("crew", "crew", _ALL, "a proven 1%", share=CREW_GAP / (1 - CREW_GAP), proven=True),
    Goal("dimacs", "dimacs", _ALL, "proven", proven=True),
)


def goal_of(case: Case) -> Goal:
    return next(goal for goal in GOALS if goal.family == case.family and matches(case, *goal.patterns))
