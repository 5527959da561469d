"""The agreements of `random_tables` on rougher days, with locks, earlier plans and other ways to solve.

`python -m support.rough_tables 0 300` tries that range of seeds.
"""

import collections
import dataclasses
import math
import random
import sys
import warnings

import pytest

import scfsolver as scf
from support.agreements import brute_force
from support.random_tables import random_agreement


def _minute(time):
    return 60 * int(time[:-3]) + int(time[-2:])


def _moved(value, by, key=None):
    """Move every time of day in some rules."""
    if isinstance(value, dict):
        is_time = value.get("of") in ("start", "end") and "per" not in value and "reset" not in value
        return {
            name: _moved(own, by, "end" if is_time and name in ("min", "max") else name) for name, own in value.items()
        }
    if isinstance(value, list):
        return [_moved(own, by, key) for own in value]
    if key in ("between", "night"):
        return "{:02}:{:02}".format(*divmod((_minute(value) + by) % 1440, 60))
    return max(value + by, 0) if key in ("start", "end") and 0 < value < math.inf else value


def rough_agreement(seed):
    (tables, rules), draw = random_agreement(seed), random.Random(f"rough {seed}")
    tasks, grain = tables["tasks"], draw.choice([1, 5, 15])
    by = draw.choice([-min(_minute(row["departure"]) for row in tasks), 0, 1050, 2500])
    rules, instant = _moved(rules, by), draw.choice([*tasks, *[None] * len(tasks)])
    for row in tasks:
        times = [(_minute(row[key]) + by) // grain * grain for key in ("departure", "arrival")]
        row["departure"], row["arrival"] = (f"{time // 60}:{time % 60:02}" for time in times)
        row["arrival"] = row["departure" if row is instant else "arrival"]
        row["vehicle"] *= draw.random() < 0.9
        row["drivers"], row["rideable"] = draw.choice([0, 2, *[1] * 8]), draw.choice(["no", *["yes"] * 9])
        row["skill"] = "x" * (draw.random() < 0.1)
    for crew, skills in zip(tables["groups"], ("x", ""), strict=True):
        crew["min_shifts"], crew["max_shifts"] = draw.choice([1, 2, *[None] * 8]), draw.choice([2, 4, *[None] * 8])
        crew["max_average_work"], crew["skills"] = draw.choice([140, 190.5, *[None] * 6]), skills
    rules["min_transfer"] = draw.choice([0, 6, 15])
    if draw.random() < 0.3:
        rules["station"] = {"A": {"sign_on": 25, "sign_off": 0}, "C": {"min_transfer": draw.choice([0, 28])}}
    if draw.random() < 0.3:
        own = {"pause": [{"name": "meal", "min": 10, "max": 30, "work": draw.random() < 0.5}], "max_spread": 240}
        rules["group"] = rules.get("group", {}) | {"G1": own | {"rides": draw.choice(["any", "none"])}}
    if draw.random() < 0.5:
        rules["uncovered_cost"] = draw.choice([300, 2000])
    return tables, rules, draw


def _agrees(plan, optimum, figures=None):
    figures = figures or plan
    if optimum is None:
        return plan.status == "infeasible"
    return (figures.status, figures.objective) == ("optimal", pytest.approx(optimum, abs=1e-4))


def judge(seed):
    """Assert that the solver finds what the listing does, and return what kind of case it was."""
    tables, rules, draw = rough_agreement(seed)
    kind = ["relaxed", "stored", "locked", "replanned"][seed % 4]
    options = {"gap": 0, "threads": 1, "time_limit": 20}
    if kind == "stored":  # only rules that count
        rules = {key: own for key, own in rules.items() if key not in ("min_paid", "max_unpaid", "break_totals")}
        rules.get("group", {}).pop("G2", None)
        rules["limit"] = [
            own
            for own in rules["limit"]
            if own.keys() == {"of", "max"} and "before" not in own["of"] and "after" not in own["of"]
        ]
        rules["clock"] = [own | {"reset": [lengths[:1] for lengths in own["reset"]]} for own in rules["clock"]]
        rules["pay"] = [own for own in rules["pay"] if "between" in own and not own.keys() & {"over", "when"}]
        rules["share"] = [own for own in rules["share"] if own["when"].keys() <= {"start", "end"}]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", scf.InputWarning)
        try:
            problem = scf.crew.Problem(**tables, rules=rules)
        except scf.InputError:
            return "refused"
        relax = kind == "relaxed"
        plan = scf.crew.solve(problem, relax=relax, graph="stored" if kind == "stored" else "auto", **options)
        impossible, optimum = brute_force(problem, rules=rules, relax=relax)
        assert _agrees(plan, optimum), (seed, plan.status, plan.objective, optimum)
        if optimum is None:
            return "infeasible"
        assert all(event.bound <= optimum + 1e-4 for event in plan.history), seed
        assert {entry.task for entry in plan.uncovered if entry.reason != "too_costly"} == impossible, seed
        if kind in ("relaxed", "stored") or not plan.shifts:
            return kind

        old, cost = draw.sample(plan.shifts, len(plan.shifts)), draw.choice([40, 700]) if kind == "replanned" else None
        locked = [dataclasses.replace(old.pop(), locked=True) for _ in range(cost is None or draw.random() < 0.5)]
        tables["groups"][0]["shift_cost"], tables["groups"][1]["minute_cost"] = 900, 0.5
        problem = scf.crew.Problem(**tables, rules=rules)
        plan = scf.crew.solve(problem, initial=old + locked, replan_cost=cost, **options)
    optimum = brute_force(problem, locked, rules, old, cost or 0)[1]
    assert _agrees(plan, optimum, plan.replan), (seed, plan.status, plan.objective, plan.replan, optimum)
    return kind


if __name__ == "__main__":
    print(collections.Counter(map(judge, range(*map(int, sys.argv[1:])))))
