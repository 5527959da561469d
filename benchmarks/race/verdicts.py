"""The race's goals, judged from its runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from harness import Row
from race import wording
from race.cases import CREW_GAP, PROOF, Case
from race.goals import NO_GOAL, goal_of
from race.job import OURS, PEERS, TITLES
from race.run import Run

HEADER = ["Instance", "Goal", "scfsolver", "Best peer", "Ratio", "Verdict"]
LEAST_PEER_SECONDS = 5
MET, MISSED = "met", "**missed**"

Heat = Mapping[str, Run]  # the runs on one instance, by solver


@dataclass(frozen=True)
class Speed:
    """To prove `gap` so many times sooner than the best of `peers`."""

    text: str
    gap: float
    times: float
    peers: tuple[str, ...] = PEERS


SPEEDS = {
    "rail": Speed("proven 5 times sooner", PROOF, 5),
    "csp": Speed("proven sooner", PROOF, 1),
    "mdvsp": Speed("a proven 0.1% 10 times sooner", 1e-3, 10),
    "mcf": Speed("1e-6 10 times sooner than HiGHS", PROOF, 10, ("highs",)),
    "crew": Speed("a proven 1% 50 times sooner", CREW_GAP, 50),
}
_ANY_SPEED = Speed("none; time to the proof", PROOF, 0)


def speed_of(case: Case) -> Speed:
    return SPEEDS.get(case.family, _ANY_SPEED)


def rows(heat: Heat) -> Iterator[Row]:
    ours = heat[OURS]
    case, goal = ours.job.case, goal_of(ours.job.case)
    if goal.text != NO_GOAL:
        seconds = goal.seconds(ours)
        reached = wording.shortfall(ours) if seconds is None else f"{wording.seconds(seconds)} s"
        yield case.name, goal.text, ours.remark or reached, "", "", MISSED if seconds is None else MET
    if case.family == "scp":
        yield case.name, "at most a unit behind", *_behind(heat)
    yield case.name, speed_of(case).text, *sooner(heat, speed_of(case))


def _behind(heat: Heat) -> Row:
    ours, best = heat[OURS], min((heat[peer] for peer in PEERS), key=lambda run: run.shortfall)
    met = ours.objective is not None and ours.shortfall <= best.shortfall + 1 + PROOF
    theirs = "none has a solution" if best.objective is None else _credited(wording.number(best.objective), best)
    return wording.number(ours.objective), theirs, "", MET if met else MISSED


def sooner(heat: Heat, speed: Speed) -> tuple[str, str, str, str]:
    """Return our time, the best peer's, their ratio, and the verdict."""
    ours, limit = heat[OURS].seconds_to_gap(speed.gap), heat[OURS].job.seconds
    peers = [heat[peer] for peer in speed.peers if peer in heat]
    times = {run.job.solver: seconds for run in peers if (seconds := run.seconds_to_gap(speed.gap)) is not None}
    fastest = min(times, key=times.__getitem__, default=None)
    theirs = f"none in {limit:g} s" if fastest is None else _credited(_time(times[fastest]), heat[fastest])
    if ours is None:
        return f"not in {limit:g} s", theirs, "", MISSED if speed.times else ""
    ratio = (limit if fastest is None else times[fastest]) / ours
    if fastest is None:
        crashed = any(run.killed.startswith("crashed") for run in peers)
        outcome = "open: a peer crashed" if crashed else MET if ratio >= speed.times else "open: no peer gets there"
    elif times[fastest] <= LEAST_PEER_SECONDS:
        outcome = f"not counted: the peer needs under {LEAST_PEER_SECONDS} s"
    else:
        outcome = MET if ratio >= speed.times else MISSED
    shown = ("over " if fastest is None else "") + (f"{ratio:.2g}" if ratio < 1 else f"{ratio:.1f}")
    return _time(ours), theirs, shown, outcome if speed.times else ""


def _time(seconds: float) -> str:
    return f"{wording.seconds(seconds)} s"


def _credited(figure: str, run: Run) -> str:
    return f"{figure}, {TITLES[run.job.solver]}"
