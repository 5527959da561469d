"""Tiny routing models have the optimum that listing every route gives. SCFSOLVER_FUZZ sets the number of seeds."""

import math
import os

import numpy as np
import pytest
from scipy.optimize import LinearConstraint, milp

import scfsolver as scf

SEEDS = int(os.environ.get("SCFSOLVER_FUZZ", "5"))
TRAITS = ("windows", "families", "fleet", "covering", "soft", "asymmetric", "sparse", "resets", "load cost", "repeats")
DEPOT = -1  # the last row and column of a matrix


class Model:
    """Random routing with some of the traits. Each family has its own depot, capacity and fixed cost."""

    def __init__(self, seed, traits):
        draw, self.traits = np.random.default_rng(seed), traits
        self.items = items = 4 if "repeats" in traits else int(draw.integers(5, 9))
        self.families = families = 2 if "families" in traits else 1
        points = draw.integers(0, 30, (families, items + 1, 2))
        points[:, :items] = points[0, :items]
        self.distance = np.linalg.norm(points[:, :, None] - points[:, None], axis=3).round().astype(int)
        if "asymmetric" in traits:
            self.distance += draw.integers(0, 15, (items + 1, items + 1))
        self.unit = (1, 0.1, math.pi)[seed % 3]
        self.demand, self.capacity = draw.integers(2, 7, items), draw.integers(9, 16, families)
        self.fixed, self.service = draw.integers(0, 20, families), draw.integers(0, 6, items)
        self.earliest = draw.integers(0, 70, items)
        self.latest, self.horizon = self.earliest + draw.integers(25, 70, items), 140
        self.chargers, self.range = draw.random(items) < 0.4, 60
        self.possible = draw.random((items, items)) < (0.6 if "sparse" in traits else 1)
        if "repeats" not in traits:
            np.fill_diagonal(self.possible, False)
        self.lower = draw.integers(1, 4, items) if "repeats" in traits else np.ones(items)
        if "covering" in traits:
            self.lower = self.lower * draw.integers(0, 3, items)
        self.upper = np.full(items, np.inf) if "covering" in traits else self.lower
        self.penalty = self.unit * draw.integers(5, 50, items) if "soft" in traits else None
        self.fewest, self.most = np.zeros(families), np.full(families, np.inf)
        if "fleet" in traits:
            self.most = np.ceil(self.demand @ self.lower / self.capacity.sum()) + draw.integers(0, 3, families)
            self.fewest = self.most * draw.integers(0, 2, families)

    def instance(self, **options):
        generator = scf.Generator(self.items, families=self.families)
        load = generator.add_resource("load", limit=self.capacity, use=self.demand)
        timed, charged = "windows" in self.traits, "resets" in self.traits
        if timed:
            window = {"earliest": self.earliest, "latest": self.latest}
            generator.add_resource("time", limit=self.horizon, use=self.service, **window)
        if charged:
            generator.add_resource("battery", limit=self.range)

        def moving(family, tail, head, fixed=0):
            distance = self.distance[family, tail, head]
            rules = {"use": dict.fromkeys(["time"] * timed + ["battery"] * charged, distance), "family": family}
            if charged:
                rules["reset"] = {"battery": np.append(self.chargers, False)[tail]}
            by_load = self.unit * (distance // 8) * load if "load cost" in self.traits else 0
            return rules | {"cost": self.unit * (fixed + distance) + by_load}

        every, (tail, head) = np.arange(self.items), np.nonzero(self.possible)
        for family in range(self.families):
            generator.add_starts(**moving(family, DEPOT, every, self.fixed[family]))
            generator.add_transitions(tail, head, **moving(family, tail, head))
            generator.add_ends(**moving(family, every, DEPOT))
        sets = {"lower": self.lower, "upper": self.upper, "penalty": self.penalty}
        paths = {"min_paths": self.fewest, "max_paths": self.most}
        return generator.build(elementary="repeats" not in self.traits, **sets, **paths, **options)

    def routes(self, family, route=(), load=0, time=0, battery=0, cost=0):
        """Yield each legal route that begins so, with its cost."""
        here = route[-1] if route else DEPOT
        for there in [*range(self.items), DEPOT] if route else range(self.items):
            distance = self.distance[family, here, there]
            arrival, spent = time + distance, distance + (0 if route and self.chargers[here] else battery)
            total = cost + distance + (distance // 8 * load if "load cost" in self.traits else 0)
            due = self.horizon if there == DEPOT else self.latest[there]
            if ("resets" in self.traits and spent > self.range) or ("windows" in self.traits and arrival > due):
                continue
            if there == DEPOT:
                yield route, self.unit * (total + self.fixed[family])
            elif (not route or self.possible[here, there]) and ("repeats" in self.traits or there not in route):
                heavier, done = load + self.demand[there], max(arrival, self.earliest[there]) + self.service[there]
                if heavier <= self.capacity[family]:
                    yield from self.routes(family, (*route, there), heavier, done, spent, total)

    def listing(self):
        return {(family, route): cost for family in range(self.families) for route, cost in self.routes(family)}

    def optimum(self, listing):
        """Choose among the routes, and how far to miss each item's bounds, by another solver."""
        cheapest = {}
        for (family, route), cost in sorted(listing.items(), key=lambda entry: entry[1]):
            cheapest.setdefault((*np.bincount(route, minlength=self.items), *np.eye(self.families)[family]), cost)
        columns, costs = list(cheapest), list(cheapest.values())
        if self.penalty is not None:
            misses = np.eye(self.items, self.items + self.families)
            columns, costs = [*columns, *misses, *-misses], [*costs, *self.penalty, *self.penalty]
        rows = LinearConstraint(np.transpose(columns), [*self.lower, *self.fewest], [*self.upper, *self.most])
        return milp(costs, constraints=rows, integrality=1, options={"mip_rel_gap": 0, "presolve": False}).fun

    def value(self, listing, solution):
        total = sum(listing[family, tuple(route)] for route, family in zip(*solution.values(), strict=True))
        visits = np.bincount([item for route in solution["paths"] for item in route], minlength=self.items)
        missed = np.maximum(np.maximum(self.lower - visits, visits - self.upper), 0)
        routes = np.bincount(solution["families"], minlength=self.families)
        assert ((self.fewest <= routes) & (routes <= self.most)).all()
        assert self.penalty is not None or not missed.any()
        return total + (0 if self.penalty is None else self.penalty @ missed)


def compare(model, **options):
    instance, listing = model.instance(**options), model.listing()
    result, optimum = scf.solve(instance, gap=0, threads=1, time_limit=60), model.optimum(listing)
    if optimum is None:
        assert result.status == "infeasible"
        return
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
    assert max(result.bound, result.root_bound) <= optimum + 1e-6
    assert model.value(listing, result.solution) == pytest.approx(optimum)
    assert scf.check(instance, result.to_dict())


@pytest.mark.parametrize("seed", range(SEEDS))
@pytest.mark.parametrize("trait", ["capacity alone", *TRAITS])
def test_one_trait(trait, seed):
    compare(Model(seed, {trait}))


@pytest.mark.parametrize("seed", range(8 * SEEDS))
def test_traits_together(seed):
    chosen = np.random.default_rng([seed, 1]).random(len(TRAITS)) < 0.35
    compare(Model(seed, set(np.compress(chosen, TRAITS))), graph="implicit")
