"""Railways under fuller agreements, and their optimum from the rules' wording alone."""

import collections
import itertools
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import scfsolver as scf
from support.railways import RULES, can_drive, group, task

WAYS = [("A", "B", 20, 9), ("B", "A", 25, 0), ("C", "A", 0, 30), ("A", "C", 15, 4), ("B", "C", 10, 2)]


def random_problem(seed, rules=None, first=None, second=None, columns=None, travel=False):
    """`first` and `second` are more columns of the two groups. `columns` has the values that a task column may take."""
    draw, tasks = random.Random(seed), []
    for vehicle in range(3):
        home, now, skill = "AB"[vehicle % 2], 240 + draw.randrange(90), draw.choice(["", "", "x"])
        for _ in range(2):
            away = draw.choice([station for station in "ABC" if station != home])
            for origin, destination in [(home, away), (away, home)]:
                arrival = now + draw.randrange(15, 50)
                row = task(f"T{len(tasks)}", origin, now, destination, arrival, f"V{vehicle}" * (vehicle > 0), skill)
                tasks.append(row | {name: draw.choice(values) for name, values in (columns or {}).items()})
                now = arrival + draw.choice([0, 3, 6, 10, 25, 30, 45])
    blank = dict.fromkeys({**(first or {}), **(second or {})})
    groups = [group("G1", "A", "x", 200, 1, **blank | (first or {})), group("G2", "B", "x" * (seed % 2), 150, 2)]
    groups[1] |= blank | (second or {})
    stations = {row["from"] for row in tasks}
    ways = [dict(zip(("from", "to", "minutes", "cost"), way, strict=True)) for way in WAYS if {*way[:2]} <= stations]
    general = RULES | {"break_stations": draw.choice(["depots", "all"]), "rides": draw.choice(["qualified", "any"])}
    return scf.crew.Problem(tasks, groups, general | (rules or {}), travel=ways if travel else None)


class Judge:
    """Prices one group's shifts."""

    def __init__(self, problem, crew):
        self.crew, self.rules = crew, {**problem.rules, **problem.rules.get("group", {}).get(crew.name, {})}
        self.ways = {(way.origin, way.destination): (way.minutes, way.cost) for way in problem.travel}
        self.depots = {other.depot for other in problem.groups}

    def at(self, station, key):
        return self.rules.get("station", {}).get(station, {}).get(key, self.rules[key])

    def way(self, origin, destination):
        return (0, 0) if origin == destination else self.ways.get((origin, destination))

    def link(self, a, b):
        """Return the wait between two tasks and what getting from one to the other costs, or None."""
        if (way := self.way(a.destination, b.origin)) is None:
            return None
        wait = b.departure - a.arrival - way[0]
        stays = a.vehicle and a.vehicle == b.vehicle and a.destination == b.origin
        if not (0 if stays else self.at(b.origin, "min_transfer")) <= wait <= self.rules["max_wait"]:
            return None
        return wait, way[1] + (0 if stays else self.rules.get("change_cost", 0))

    def may(self, leg, rides):
        if not rides:
            return can_drive(self.crew, leg)
        return leg.rideable and {"any": True, "none": False}.get(self.rules["rides"], can_drive(self.crew, leg))

    def price(self, legs, rides):
        """Return a shift's cost and its working time, or None if it is not legal."""
        rules, depot = self.rules, self.crew.depot
        out, home = self.way(depot, legs[0].origin), self.way(legs[-1].destination, depot)
        links = list(itertools.starmap(self.link, itertools.pairwise(legs)))
        if None in (out, home, *links) or not all(map(self.may, legs, rides)):
            return None
        start = legs[0].departure - out[0] - self.at(depot, "sign_on")
        end = legs[-1].arrival + home[0] + self.at(depot, "sign_off")
        times = [start]
        for leg, (wait, _) in zip(legs[1:], links, strict=True):
            if wait >= rules["min_break"] and (rules["break_stations"] == "all" or leg.origin in self.depots):
                times += [leg.departure - wait, leg.departure]
        stretches = np.diff([*times, end])[::2]
        spread, work = end - start, int(stretches.sum())
        minutes = collections.Counter()
        for leg, ridden in zip(legs, rides, strict=True):
            minutes[ridden] += leg.arrival - leg.departure
        if not (
            rules.get("min_spread", 0)
            <= spread
            <= rules["max_night_spread" if self.at_night(start, end) else "max_spread"]
            and spread <= rules["max_spread"]
            and stretches.max() <= rules["max_stretch"]
            and work <= rules.get("max_work", work)
            and minutes[False] <= rules.get("max_driving", spread)
            and all(work <= own["work_over"] or spread - work >= own["total"] for own in rules.get("break_totals", ()))
        ):
            return None
        paid = max(spread - min(spread - work, rules.get("max_unpaid", 0)), rules.get("min_paid", 0))
        extras = out[1] + home[1] + sum(cost for _, cost in links) + rules.get("ride_cost", 0) * minutes[True]
        return self.crew.shift_cost + self.crew.minute_cost * paid + extras, work

    def at_night(self, start, end):
        if "night" not in self.rules:
            return False
        dusk, dawn = (
            time if isinstance(time, int) else 60 * int(time[:-3]) + int(time[-2:]) for time in self.rules["night"]
        )
        return any((minute - dusk) % 1440 < (dawn - dusk) % 1440 for minute in range(start, end))


def all_shifts(problem):
    """Return every legal shift as its group, tasks, which of them it rides, cost and working time."""
    shifts = []
    for crew in problem.groups:
        judge, chains = Judge(problem, crew), [(leg,) for leg in problem.tasks]
        for legs in chains:  # grows as it is read
            chains += [(*legs, leg) for leg in problem.tasks if judge.link(legs[-1], leg)]
            if judge.way(crew.depot, legs[0].origin) and judge.way(legs[-1].destination, crew.depot):
                for rides in itertools.product([False, True], repeat=len(legs)):
                    if priced := judge.price(legs, rides):
                        shifts.append((crew, legs, rides, *priced))
    return shifts


def brute_force(problem, locked=()):
    """Return the tasks that no shift can drive, and the optimum or None. `locked` has groups, tasks and rides."""
    shifts, tasks, penalty = all_shifts(problem), problem.tasks, problem.rules.get("uncovered_cost")
    drives = np.array([[(leg, False) in zip(*shift[1:3], strict=True) for shift in shifts] for leg in tasks])
    wanted = np.array([leg.drivers for leg in tasks])
    impossible = (wanted > 0) & ~drives.any(axis=1)
    rows = [LinearConstraint(np.hstack([drives, np.eye(len(tasks))]), wanted, wanted)]
    for crew in problem.groups:
        own = np.array([shift[0] == crew for shift in shifts] + [False] * len(tasks))
        rows.append(LinearConstraint(own, crew.min_shifts or 0, np.inf if crew.max_shifts is None else crew.max_shifts))
        if crew.max_average_work is not None:
            rows.append(
                LinearConstraint(own * [s[4] - crew.max_average_work for s in shifts + shifts[:1] * len(tasks)], ub=0)
            )
    keys = [(crew.name, tuple(leg.name for leg in legs), rides) for crew, legs, rides, *_ in shifts]
    least = [sum(key == (s.group, s.tasks, tuple(name in s.rides for name in s.tasks)) for s in locked) for key in keys]
    bounds = Bounds(
        least + [0] * len(tasks), [np.inf] * len(shifts) + list(wanted * (impossible | (penalty is not None)))
    )
    costs = [shift[3] for shift in shifts] + [penalty or 0] * len(tasks)
    optimum = milp(costs, constraints=rows, bounds=bounds, integrality=1, options={"mip_rel_gap": 0}).fun
    return {leg.name for leg, is_out in zip(tasks, impossible, strict=True) if is_out}, optimum
