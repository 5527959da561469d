"""Seeded tiny agreements that mix the five tables, each solved and held against a listing of every shift.

`python -m support.random_tables 300` tries that many.
"""

import collections
import math
import random
import sys
import warnings

import pytest

import scfsolver as scf
from support.agreements import WAYS, brute_force
from support.railways import group, task

_RANGES = {"spread": (90, 300), "work": (60, 260), "driving": (30, 170), "start": (230, 420), "end": (380, 620)}
_RANGES |= {"pieces": (1, 4), "count": (0, 2), "minutes": (5, 70), "before": (30, 140), "after": (30, 140)}


class _Author:
    def __init__(self, draw):
        self.draw, self.kinds = draw, ["break", "any"]

    def maybe(self, chance, **keys):
        return keys if self.draw.random() < chance else {}

    def some(self, make, *counts):
        return [make() for _ in range(self.draw.choice(counts))]

    def measure(self, *but):
        what = self.draw.choice([name for name in _RANGES if name not in but])
        has_kind = what in ("count", "minutes", "before", "after")
        return f"{what}.{self.draw.choice(self.kinds)}" if has_kind else what

    def values(self, measure):
        return sorted(self.draw.randint(*_RANGES[measure.partition(".")[0]]) for _ in range(2))

    def when(self):
        ranges = {name: self.values(name) for name in self.some(self.measure, 1, 1, 2)}
        return {name: self.draw.choice([[a, math.inf], [0, b], [a, b]]) for name, (a, b) in ranges.items()}

    def pause(self):
        self.kinds.append(name := self.draw.choice(["meal", "split"]))
        least, at = self.draw.choice([0, 5, 10, 20, 35]), self.draw.choice(["all", "depots", "own_depot", ["A", "C"]])
        pause = {"name": name, "min": least, "at": at} | self.maybe(0.4, max=least + self.draw.choice([5, 20]))
        return pause | self.maybe(0.4, work=True) | self.maybe(0.4, paid=True)

    def limit(self):
        limit = {"of": self.measure()} | self.maybe(0.6, when=self.when())
        low, high = self.values(limit["of"])
        if self.draw.random() < 0.25:
            limit["per"] = self.measure("before", "after")
            unit = max(sum(_RANGES[limit["per"].partition(".")[0]]) / 2, 1)
            low, high = round(low / unit / 2, 3), round(1.5 * high / unit, 3)
        return limit | self.draw.choice([{"min": low}, {"max": high}, {"max": high}, {"min": low // 2, "max": high}])

    def clock(self):
        lists = self.some(lambda: self.some(lambda: self.draw.choice([5, 10, 25, 30, 45]), 1, 2, 2, 3), 0, 1, 2, 2)
        return {
            "of": self.draw.choice(["driving", "work"]),
            "max": self.draw.randint(90, 200),
            "reset": lists or [[30]],
        }

    def pay(self):
        pay = {"of": self.measure(), "rate": self.draw.choice([0.1, 0.25, 0.5, 1, 15])}
        if self.draw.random() < 0.4:
            pay["of"] = self.draw.choice(["spread", "work", "driving"])
            pay["between"] = self.draw.choice([["22:00", "06:00"], ["05:10", "07:25"], ["07:00", "24:00"]])
        return pay | self.maybe(0.5, over=self.values(pay["of"])[0] // 2) | self.maybe(0.4, when=self.when())

    def share(self):
        bounds = self.draw.choice([{"max": 0.3}, {"max": 0.5}, {"min": 0.25}, {"min": 0.2, "max": 0.6}, {"max": 0}])
        return {"when": self.when()} | bounds | self.maybe(0.4, per=self.draw.choice(["depot", "group"]))

    def rules(self):
        draw = self.draw
        rules = {"sign_on": 10, "sign_off": 5, "max_spread": draw.choice([300, 360]), "min_transfer": 6}
        rules |= {"max_stretch": draw.choice([150, 300]), "min_break": draw.choice([15, 25]), "max_wait": 60}
        rules |= {"break_stations": draw.choice(["depots", "all"])}
        rules |= {"rides": draw.choice(["any", "any", "qualified", "none"]), "pause": self.some(self.pause, 0, 1, 1, 2)}
        rules |= {"limit": self.some(self.limit, 0, 1, 1, 2, 3), "clock": self.some(self.clock, 0, 1, 1, 2)}
        rules |= {"pay": self.some(self.pay, 0, 1, 2, 3), "share": self.some(self.share, 0, 1, 1, 2)}
        for key, value in _KEYS.items():
            rules |= self.maybe(0.2, **{key: value})
        own = {"limit": self.some(self.limit, 0, 1)} | self.maybe(0.5, pay=self.some(self.pay, 0, 1))
        return (
            rules | self.maybe(0.3, group={"G2": own}) | self.maybe(0.1, night=["23:00", "05:00"], max_night_spread=200)
        )


_KEYS = {"min_paid": 180, "max_unpaid": 30, "max_work": 240, "max_driving": 150, "change_cost": 7, "ride_cost": 0.5}
_KEYS |= {"break_totals": [{"work_over": 170, "total": 25}], "uncovered_cost": 900}


def random_agreement(seed):
    """Return the tables of a problem, and its rules."""
    draw, tasks = random.Random(seed), []
    for vehicle in range(3):
        home, now = "AB"[vehicle % 2], 240 + draw.randrange(100)
        for _ in range(2 if vehicle < 2 else 1):
            away = "C" if vehicle == 2 else draw.choice([station for station in "ABC" if station != home])
            for origin, destination in [(home, away), (away, home)]:
                arrival = now + draw.randrange(15, 50)
                tasks.append(task(f"T{len(tasks)}", origin, now, destination, arrival, f"V{vehicle}", ""))
                now = arrival + draw.choice([0, 3, 6, 10, 25, 30, 45])
    groups = [group("G1", "A", "", 200, 1), group("G2", draw.choice("ABB"), "", 150, 2)]
    ways = [dict(zip(("from", "to", "minutes", "cost"), way, strict=True)) for way in WAYS]
    return {"tasks": tasks, "groups": groups, "travel": ways if seed % 2 else None}, _Author(draw).rules()


def judge(seed, **options):
    """Assert that the solver finds what the listing does, and return what kind of case it was."""
    tables, rules = random_agreement(seed)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scf.InputWarning)
        try:
            problem = scf.crew.Problem(**tables, rules=rules)
        except scf.InputError:  # a contradiction: then nothing at all can be driven
            bare = scf.crew.Problem(**tables, rules={key: value for key, value in rules.items() if key not in _TABLES})
            impossible, optimum = brute_force(bare, rules=rules)
            assert optimum is None or len(impossible) == len(bare.tasks)
            return "refused"
        plan = scf.crew.solve(problem, gap=0, threads=1, time_limit=20, **options)
    impossible, optimum = brute_force(problem, rules=rules)
    if optimum is None:
        assert plan.status == "infeasible"
        return "infeasible"
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum, abs=1e-6))
    assert all(event.bound <= optimum + 1e-6 for event in plan.history)
    assert {entry.task for entry in plan.uncovered if entry.reason != "too_costly"} == impossible
    return "incomplete" if impossible else "complete"


_TABLES = ("pause", "limit", "clock", "pay", "share", "group", "uncovered_cost")

if __name__ == "__main__":
    print(collections.Counter(map(judge, range(int(sys.argv[1])))))
