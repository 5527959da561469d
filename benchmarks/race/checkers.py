"""Checking answers in each problem's own terms. An answer has the form of scfsolver's `solution`, or of a plan."""

import itertools
import json
import subprocess
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

import scfsolver as scf
from harness import check_crew_apart
from race import nurses, problems
from race.cases import Case

Answer = Mapping[str, Any]
_FLOW_TOLERANCE = 1e-6  # of a capacity or a supply, and at least of 1


class WrongAnswer(Exception):
    """An answer breaks a rule of its problem."""


def value_of(case: Case, answer: Answer) -> float:
    """Return the objective of an answer, or raise WrongAnswer."""
    return float(_CHECKERS[case.family](case, answer))


def _require(holds: Any, fault: str) -> None:
    if not np.all(holds):
        raise WrongAnswer(fault)


def _selected(answer: Answer, count: int) -> problems.Indices:
    selected = answer["selected"]
    _require(len(set(selected) & set(range(count))) == len(selected), "an item is unknown, or selected twice")
    return np.bincount(np.array(selected, np.int64), minlength=count)


def _partition(answer: Answer, count: int) -> list[list[int]]:
    paths: list[list[int]] = answer["paths"]
    _require(sorted(itertools.chain(*paths)) == list(range(count)), "an item is not served exactly once")
    return paths


def _cover(case: Case, answer: Answer) -> Any:
    problem = problems.cover(case)
    taken = _selected(answer, len(problem.costs))
    covered = problem.matrix @ taken
    _require(covered == 1 if problem.exactly else covered >= 1, "a row is covered too seldom or too often")
    return problem.costs @ taken


def _knapsack(case: Case, answer: Answer) -> Any:
    problem = problems.knapsack(case)
    taken = _selected(answer, len(problem.profits))
    _require(problem.weights @ taken <= problem.budget, "the budget is exceeded")
    return problem.profits @ taken


def _duties(case: Case, answer: Answer) -> Any:
    problem = problems.duties(case)
    paths = _partition(answer, len(problem.start))
    _require(len(paths) == case.crews and all(paths), "the number of crews is wrong")
    spans = [problem.finish[path[-1]] - problem.start[path[0]] for path in paths]
    _require(max(spans) <= problem.max_span, "a crew works too long")
    arcs = zip(problem.cost.tolist(), problem.tail.tolist(), problem.head.tolist(), strict=True)
    cheapest = {(tail, head): cost for cost, tail, head in sorted(arcs, reverse=True)}
    steps = [step for path in paths for step in itertools.pairwise(path)]
    _require(set(steps) <= set(cheapest), "a crew takes an arc that does not exist")
    return sum(cheapest[step] for step in steps)


def _fleet(case: Case, answer: Answer) -> Any:
    problem = problems.fleet(case)
    depots = len(problem.vehicles)
    paths, homes = _partition(answer, len(problem.costs) - depots), answer["depots"]
    _require(len(homes) == len(paths) and set(homes) <= set(range(depots)), "a vehicle has no depot")
    _require(np.bincount(homes, minlength=depots) <= problem.vehicles, "a depot sends too many vehicles")
    tours = ([home, *(depots + trip for trip in path), home] for home, path in zip(homes, paths, strict=True))
    costs = np.array([problem.costs[step] for tour in tours for step in itertools.pairwise(tour)])
    _require(costs != problems.NO_ARC, "a vehicle takes an arc that does not exist")
    return costs.sum()


def _traffic(case: Case, answer: Answer) -> Any:
    """Only the sum of an origin's paths matters, so a peer may give each arc as a path of its own."""
    problem = problems.traffic(case)
    row_of = {origin: row for row, origin in enumerate(problem.origins.tolist())}
    flow = np.zeros((len(row_of), len(problem.tail)))
    for arcs, origin, amount in zip(answer["paths"], answer["origins"], answer["amounts"], strict=True):
        _require(origin in row_of and amount >= 0, "a path has no origin, or a negative amount")
        np.add.at(flow[row_of[origin]], arcs, amount)
    for sent, supply in zip(flow, problem.supply, strict=True):
        balance = np.bincount(problem.tail, sent, len(supply)) - np.bincount(problem.head, sent, len(supply))
        _require(abs(balance - supply) <= _FLOW_TOLERANCE * np.maximum(abs(supply), 1), "a demand is not met")
    load = flow.sum(axis=0)
    _require(load - problem.capacity <= _FLOW_TOLERANCE * np.maximum(problem.capacity, 1), "a capacity is exceeded")
    return problem.cost @ load


def _packing(case: Case, answer: Answer) -> Any:
    problem = problems.packing(case)
    bins = _partition(answer, len(problem.weights))
    _require([problem.weights[items].sum() <= problem.capacity for items in bins], "a bin is too full")
    return len(bins)


def _transshipment(case: Case, answer: Answer) -> Any:
    problem, flow = problems.transshipment(case), np.array(answer["flows"])
    _require((flow % 1 == 0) & (problem.lower <= flow) & (flow <= problem.upper), "an arc's flow is not allowed")
    nodes = len(problem.supply)
    balance = np.bincount(problem.tail, flow, nodes) - np.bincount(problem.head, flow, nodes)
    _require(balance == problem.supply, "a supply is not met")
    return problem.cost @ flow.astype(np.int64)


def _routing(case: Case, answer: Answer) -> Any:
    problem, routes = problems.routing(case), answer["paths"]
    customers = list(range(1, len(problem.demand)))
    _require(sorted(itertools.chain(*routes)) == customers, "a customer is not served exactly once")
    _require(all(routes) and len(routes) <= problem.fleet, "a route is empty, or there are too many")
    _require(case.vehicles in (None, len(routes)), "the number of routes is wrong")
    total = 0
    for route in routes:
        _require(problem.demand[route].sum() <= problem.capacity, "a vehicle is overloaded")
        moves = list(itertools.pairwise([0, *route, 0]))
        total += sum(problem.distance[move] for move in moves)
        if problem.windows is not None:
            ready, due, service = problem.windows.T
            begun = ready[0]
            for here, there in moves:
                begun = max(begun + service[here] + problem.distance[here, there], ready[there])
                _require(begun <= due[there], "a vehicle is late")
    return total / problem.scale


def _roster(case: Case, answer: Answer) -> Any:
    ward, roster = problems.ward(case), answer["roster"]
    _require(set(roster) == set(ward.nurses), "a nurse is unknown, or has no schedule")
    for name, schedule in roster.items():
        for rule in nurses.broken_rules(ward, name, schedule):
            raise WrongAnswer(f"{name} {rule}")
    return nurses.cost(ward, roster)


def _crew(case: Case, answer: Answer) -> Any:
    """Replay the rules with `scfsolver.check`, and with the data's own checker where there is one."""
    with tempfile.TemporaryDirectory() as scratch:
        plan, file = {"shifts": answer["shifts"], "uncovered": []}, Path(scratch, "plan.json")
        file.write_text(json.dumps(plan))
        report = scf.check(scf.crew.read(case.path), file)
        _require(bool(report), "; ".join(report.violations[:1]))
        file.write_text(json.dumps(plan | {"objective": report.objective}))
        try:
            check_crew_apart(case.path, file, uncovered=0)
        except subprocess.CalledProcessError:
            raise WrongAnswer("the data's checker refuses the plan") from None
    return report.objective


_CHECKERS: dict[str, Callable[[Case, Answer], Any]] = {
    "rail": _cover,
    "scp": _cover,
    "spp": _cover,
    "knapsack": _knapsack,
    "csp": _duties,
    "mdvsp": _fleet,
    "mcf": _traffic,
    "binpack": _packing,
    "dimacs": _transshipment,
    "solomon": _routing,
    "vrplib": _routing,
    "nrp": _roster,
    "crew": _crew,
}
