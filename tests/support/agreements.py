"""Railways under fuller agreements, and their optimum from the rules' wording alone."""

import itertools
import random

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp

import scfsolver as scf
from support.days import Day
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

    def __init__(self, problem, crew, rules=None):
        rules = rules or problem.rules
        self.crew, self.rules = crew, {**rules, **rules.get("group", {}).get(crew.name, {})}
        self.ways = {(way.origin, way.destination): (way.minutes, way.cost) for way in problem.travel}
        self.depots = {other.depot for other in problem.groups}

    def at(self, station, key):
        return self.rules.get("station", {}).get(station, {}).get(key, self.rules[key])

    def way(self, origin, destination):
        return (0, 0) if origin == destination else self.ways.get((origin, destination))

    def link(self, a, b):
        """Return the wait between two tasks, what getting there costs, and whether on one vehicle; or None."""
        if (way := self.way(a.destination, b.origin)) is None:
            return None
        wait = b.departure - a.arrival - way[0]
        stays = a.vehicle and a.vehicle == b.vehicle and a.destination == b.origin
        if not (0 if stays else self.at(b.origin, "min_transfer")) <= wait <= self.rules["max_wait"]:
            return None
        return wait, way[1] + (0 if stays else self.rules.get("change_cost", 0)), stays

    def may(self, leg, rides):
        if not rides:
            return leg.drivers > 0 and can_drive(self.crew, leg)
        return leg.rideable and {"any": True, "none": False}.get(self.rules["rides"], can_drive(self.crew, leg))

    def kind_of(self, wait, station):
        """Return the pause that a wait is, or the break, or None."""
        plain = {"name": "break", "min": self.rules["min_break"], "at": self.rules["break_stations"]}
        for kind in [*self.rules.get("pause", ()), plain]:
            at = kind.get("at", "all")
            places = {"all": {station}, "depots": self.depots, "own_depot": {self.crew.depot}}
            if kind["min"] <= wait <= kind.get("max", wait) and station in (places[at] if isinstance(at, str) else at):
                return kind
        return None

    def price(self, legs, rides):
        """Return a shift's cost and its Day, or None if it is not legal."""
        rules, depot = self.rules, self.crew.depot
        out, home = self.way(depot, legs[0].origin), self.way(legs[-1].destination, depot)
        links = list(itertools.starmap(self.link, itertools.pairwise(legs)))
        if None in (out, home, *links) or not all(map(self.may, legs, rides)):
            return None
        start = legs[0].departure - out[0] - self.at(depot, "sign_on")
        day = Day(start, legs[-1].arrival + home[0] + self.at(depot, "sign_off"))
        for k, (leg, ridden) in enumerate(zip(legs, rides, strict=True)):
            wait, _, stays = links[k - 1] if k else (0, 0, False)
            if kind := k and self.kind_of(wait, leg.origin):
                day.rest(kind, leg.departure - wait, leg.departure)
            if not ridden:
                day.drive(leg.departure, leg.arrival, goes_on=stays and not kind and not rides[k - 1])
        if not day.keeps(rules):
            return None
        ridden = sum(leg.arrival - leg.departure for leg in itertools.compress(legs, rides))
        extras = out[1] + home[1] + sum(link[1] for link in links) + rules.get("ride_cost", 0) * ridden
        return self.crew.shift_cost + self.crew.minute_cost * day.paid(rules) + extras, day


def all_shifts(problem, rules=None):
    """Return every legal shift as its group, tasks, which of them it rides, cost and Day."""
    shifts = []
    for crew in problem.groups:
        judge, chains = Judge(problem, crew, rules), [(leg,) for leg in problem.tasks]
        for legs in chains:  # grows as it is read
            chains += [(*legs, leg) for leg in problem.tasks if leg not in legs and judge.link(legs[-1], leg)]
            if judge.way(crew.depot, legs[0].origin) and judge.way(legs[-1].destination, crew.depot):
                for rides in itertools.product([False, True], repeat=len(legs)):
                    if priced := judge.price(legs, rides):
                        shifts.append((crew, legs, rides, *priced))
    return shifts


def _share_rows(shares, shifts, spare):
    for share in shares:
        scopes = [{"depot": crew.depot, "group": crew.name}.get(share.get("per")) for crew, *_ in shifts]
        matches = np.array([shift[4].matches(share) for shift in shifts], float)
        for scope in set(scopes):
            among = np.array([own == scope for own in scopes])
            yield LinearConstraint(np.pad(among * (matches - share.get("min", 0)), (0, spare)), lb=0)
            yield LinearConstraint(np.pad(among * (matches - share.get("max", 1)), (0, spare)), ub=0)


def brute_force(problem, locked=(), rules=None, previous=(), replan_cost=0, relax=False):
    """Return the tasks that no shift can drive, and the optimum or None.

    `locked` and `previous` have groups, tasks and rides. `rules` are the problem's, as they were given to it.
    """
    shifts, tasks, penalty = all_shifts(problem, rules), problem.tasks, problem.rules.get("uncovered_cost")
    keys = [(crew.name, tuple(leg.name for leg in legs), rides) for crew, legs, rides, *_ in shifts]
    least, before = (
        [sum(key == (s.group, s.tasks, tuple(name in s.rides for name in s.tasks)) for s in some) for key in keys]
        for some in (locked, previous)
    )
    # A shift that is kept is a variable of its own, which earns the charge back.
    kept = [k for k, count in enumerate(before) if count]
    shifts += [(*shifts[k][:3], shifts[k][3] - replan_cost, shifts[k][4]) for k in kept]
    drives = np.array([[(leg, False) in zip(*shift[1:3], strict=True) for shift in shifts] for leg in tasks])
    wanted = np.array([leg.drivers for leg in tasks])
    impossible = (wanted > 0) & ~drives.any(axis=1)
    rows = [LinearConstraint(np.hstack([drives, np.eye(len(tasks))]), wanted, wanted)]
    for crew in problem.groups:
        own = np.array([shift[0] == crew for shift in shifts] + [False] * len(tasks))
        rows.append(LinearConstraint(own, crew.min_shifts or 0, np.inf if crew.max_shifts is None else crew.max_shifts))
        if crew.max_average_work is not None:
            above = [shift[4].measure("work") - crew.max_average_work for shift in shifts]
            rows.append(LinearConstraint(own * np.pad(above, (0, len(tasks))), ub=0))
    rows += _share_rows((rules or problem.rules).get("share", ()), shifts, len(tasks))
    most = [np.inf] * len(keys) + [before[k] for k in kept] + list(wanted * (impossible | (penalty is not None)))
    bounds = Bounds(least + [0] * (len(kept) + len(tasks)), most)
    costs = [shift[3] for shift in shifts] + [penalty or 0] * len(tasks)
    optimum = milp(costs, constraints=rows, bounds=bounds, integrality=int(not relax), options={"mip_rel_gap": 0}).fun
    if optimum is not None:
        optimum += replan_cost * sum(before)
    return {leg.name for leg, is_out in zip(tasks, impossible, strict=True) if is_out}, optimum
