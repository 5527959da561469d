"""Hand-sized railways, and their shifts enumerated from the rules alone."""

import itertools
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import scfsolver as scf

RULES = {
    "sign_on": 10,
    "sign_off": 5,
    "max_spread": 300,
    "max_stretch": 150,
    "min_break": 25,
    "min_transfer": 6,
    "max_wait": 70,
    "break_stations": "depots",
    "rides": "qualified",
}


def task(name, origin, departure, destination, arrival, vehicle="", skill=""):
    times = {"departure": f"{departure // 60}:{departure % 60:02}", "arrival": f"{arrival // 60}:{arrival % 60:02}"}
    return {"task": name, "vehicle": vehicle, "from": origin, "to": destination, "skill": skill, **times}


def group(name="G", depot="A", skills="", shift_cost=100, minute_cost=1, **more):
    return {
        "group": name,
        "depot": depot,
        "skills": skills,
        "shift_cost": shift_cost,
        "minute_cost": minute_cost,
        **more,
    }


def random_problem(seed, rides):
    draw, tasks = random.Random(seed), []
    for vehicle in range(4):
        home, now, skill = "AB"[vehicle % 2], draw.randrange(90), draw.choice(["", "x", "y", "x|y"])
        for _ in range(3):
            away = draw.choice([station for station in "ABC" if station != home])
            for origin, destination in [(home, away), (away, home)]:
                arrival = now + draw.randrange(15, 50)
                tasks.append(
                    task(f"T{len(tasks)}", origin, now, destination, arrival, f"V{vehicle}" * (vehicle > 0), skill)
                )
                now = arrival + draw.choice([0, 3, 6, 10, 25, 30])
    groups = [
        group("G1", "A", "x|y", 200, 1, max_shifts=draw.choice([None, None, 3])),
        group("G2", "B", draw.choice(["x", "x|y"]), 180, 1.5),
        group("G3", "A", "y", 150, 1),
    ]
    stations = draw.choice(["depots", "all", ["A"]])
    rules = {"rides": rides, "break_stations": stations, "min_transfer": draw.choice([0, 6, 6, 28])}
    return scf.crew.Problem(tasks, groups, RULES | rules)


def can_drive(crew, leg):
    return set(leg.skills) <= set(crew.skills)


def _connects(rules, a, b):
    needed = 0 if a.vehicle and a.vehicle == b.vehicle else rules["min_transfer"]
    return a.destination == b.origin and needed <= b.departure - a.arrival <= rules["max_wait"]


def is_legal(problem, crew, legs):
    rules, where = problem.rules, problem.rules["break_stations"]
    depots = {other.depot for other in problem.groups}
    times = [legs[0].departure - rules["sign_on"]]
    for a, b in itertools.pairwise(legs):
        allowed = where == "all" or a.destination in (depots if where == "depots" else where)
        if allowed and b.departure - a.arrival >= rules["min_break"]:
            times += [a.arrival, b.departure]
    times.append(legs[-1].arrival + rules["sign_off"])
    return (
        legs[0].origin == crew.depot == legs[-1].destination
        and all(_connects(rules, a, b) for a, b in itertools.pairwise(legs))
        and times[-1] - times[0] <= rules["max_spread"]
        and all(end - start <= rules["max_stretch"] for start, end in zip(times[::2], times[1::2], strict=True))
        and (rules["rides"] == "any" or all(can_drive(crew, leg) for leg in legs))
    )


def cost(problem, crew, legs):
    spread = problem.rules["sign_on"] + legs[-1].arrival - legs[0].departure + problem.rules["sign_off"]
    return crew.shift_cost + crew.minute_cost * spread


def all_shifts(problem):
    chains = [[leg] for leg in problem.tasks]
    for chain in chains:  # grows as it is read
        chains += [[*chain, leg] for leg in problem.tasks if _connects(problem.rules, chain[-1], leg)]
    return [(crew, chain) for chain in chains for crew in problem.groups if is_legal(problem, crew, chain)]


def brute_force(problem):
    """Return the tasks that no shift can drive, and the relaxed and the integer optimum of the rest, or None."""
    shifts = all_shifts(problem)
    drives = np.array([[leg in legs and can_drive(crew, leg) for crew, legs in shifts] for leg in problem.tasks])
    possible = drives.any(axis=1)
    rows = [
        LinearConstraint(drives[possible], 1, 1 if problem.rules["rides"] == "none" else np.inf),
        LinearConstraint(
            [[crew == other for other, _ in shifts] for crew in problem.groups],
            ub=[np.inf if crew.max_shifts is None else crew.max_shifts for crew in problem.groups],
        ),
    ]
    costs = [cost(problem, crew, legs) for crew, legs in shifts]
    optima = [
        milp(costs, constraints=rows, bounds=Bounds(0), integrality=whole, options={"mip_rel_gap": 0}).fun
        for whole in (0, 1)
    ]
    return {leg.name for leg, able in zip(problem.tasks, possible, strict=True) if not able}, *optima
