"""Generated instances have the paths, and the optimum, that listing every sequence of items gives."""

import itertools
import math

import numpy as np
import pytest
from scipy.optimize import Bounds, LinearConstraint, milp

import scfsolver as scf

ITEMS = 8
LIMITS = (14, 6, 3)


def random_formula(draw, count, depth):
    """Return a function of the resources and of a step, or of a slice of steps, that means the same for both."""
    kind = draw.integers(3) if depth == 0 else draw.integers(1, 15)
    if kind == 0:
        number = int(draw.integers(-1, 5))
        return lambda values, k: number
    if kind == 1:
        resource = draw.integers(len(LIMITS))
        return lambda values, k: values[resource]
    if kind == 2:
        data = draw.integers(-1, 4, count)
        return lambda values, k: data[k]
    a, b, c = (random_formula(draw, count, depth - 1) for _ in range(3))
    combine = [
        lambda x, y, z: x + y,
        lambda x, y, z: x + y,
        lambda x, y, z: x - y,
        lambda x, y, z: x * np.clip(y, -1, 2),
        lambda x, y, z: x // (1 + abs(y)),
        lambda x, y, z: np.minimum(x, y),
        lambda x, y, z: np.maximum(x, y),
        lambda x, y, z: np.where(x > 2, y, z),
        lambda x, y, z: np.where(x, y, z),
        lambda x, y, z: 2 * ((x <= y) | (z == 1)),
        lambda x, y, z: 1 * (np.logical_not(x >= y) & (z != 0)),
        lambda x, y, z: -x,
    ][kind - 3]
    return lambda values, k: combine(a(values, k), b(values, k), c(values, k))


class Model:
    """Random rules. Each kind of step has pairs of items, updates, a condition and a cost."""

    def __init__(self, seed):
        draw = self.draw = np.random.default_rng(seed)
        pairs = np.array([pair for pair in itertools.combinations(range(ITEMS), 2) if draw.random() < 0.7])
        every, nowhere = np.arange(ITEMS), np.full(ITEMS, -1)
        ends = [(nowhere, every), pairs.T, pairs[::3].T, (every, nowhere)]
        self.kinds = [self._kind(tail, head, plain=tail[0] < 0) for tail, head in ends]
        self.lower, self.upper = 1, (1, 1, math.inf)[seed % 3]
        self.penalty = 40 if seed % 2 else None
        self.legal = sorted(self.paths())

    def _kind(self, tail, head, plain):
        def formula(chance, otherwise):
            return otherwise if plain or self.draw.random() > chance else random_formula(self.draw, len(tail), 2)

        uses = self.draw.integers(0, 4, (len(LIMITS), len(tail))) // np.array([[1], [2], [3]])
        update = [formula(0.3, lambda values, k, r=r: values[r] + uses[r][k]) for r in range(len(LIMITS))]
        base, extra = self.draw.integers(0, 9, len(tail)) + 12 * plain, formula(0.7, lambda values, k: 0)
        allowed = formula(0.4, lambda values, k: 0)
        return tail, head, update, lambda v, k: allowed(v, k) <= 3, lambda v, k: base[k] + np.clip(extra(v, k), 0, 30)

    def take(self, kind, k, values):
        """Return the values after a step and its cost, or None."""
        _, head, update, allowed, cost = self.kinds[kind]
        after = tuple(int(new(values, k)) for new in update)
        seen = after if head[k] < 0 else values
        in_range = all(0 <= value <= limit for value, limit in zip(after, LIMITS, strict=True))
        return (after, cost(seen, k)) if in_range and allowed(seen, k) else None

    def paths(self, items=(), values=(0, 0, 0), cost=0):
        for kind, (tail, head, *_) in enumerate(self.kinds):
            for k in np.flatnonzero(tail == (items[-1] if items else -1)):
                if taken := self.take(kind, k, values):
                    if head[k] < 0:
                        yield items, cost + taken[1]
                    else:
                        yield from self.paths((*items, head[k]), taken[0], cost + taken[1])

    def declared(self, graph):
        generator, every = scf.Generator(ITEMS), slice(None)
        values = [generator.add_resource(f"r{r}", limit=limit) for r, limit in enumerate(LIMITS)]
        for tail, head, update, allowed, cost in self.kinds:
            rules = {"update": {value: new(values, every) for value, new in zip(values, update, strict=True)}}
            self._add(generator, tail, head, **rules, require=allowed(values, every), cost=cost(values, every))
        return generator.build(lower=self.lower, upper=self.upper, penalty=self.penalty, graph=graph)

    def by_function(self):
        generator = scf.Generator(ITEMS)
        steps = [(kind, k) for kind, own in enumerate(self.kinds) for k, _ in enumerate(self._add(generator, *own[:2]))]

        def extend(state, step):
            taken = [self.take(*steps[at], values) for at, *values in zip(step.index, *state.values(), strict=True)]
            after, cost = zip(*(own or ((0, 0, 0), 0) for own in taken), strict=True)
            return dict(zip(state, np.transpose(after), strict=True)), [own is not None for own in taken], cost

        sets = {"lower": self.lower, "upper": self.upper, "penalty": self.penalty}
        return generator.build(**sets, extend=extend, state={"a": 0, "b": 0, "c": 0})

    @staticmethod
    def _add(generator, tail, head, **rules):
        if tail[0] < 0 or head[0] < 0:
            return (generator.add_starts if tail[0] < 0 else generator.add_ends)(**rules)
        return generator.add_transitions(tail, head, **rules)

    def optimum(self, whole):
        paths = self.legal
        visits = np.array([[item in items for items, _ in paths] for item in range(ITEMS)]).reshape(ITEMS, -1)
        matrix = np.hstack([visits, np.eye(ITEMS), -np.eye(ITEMS)])
        costs = [cost for _, cost in paths] + [self.penalty or 0] * 2 * ITEMS
        most = [np.inf] * len(paths) + [np.inf if self.penalty else 0] * 2 * ITEMS
        rows = LinearConstraint(matrix, self.lower, self.upper)
        return milp(costs, constraints=rows, bounds=Bounds(0, most), integrality=whole, options={"mip_rel_gap": 0}).fun


def stored_paths(inst, vertex=0, items=(), cost=0):
    if vertex == 1 and items:
        yield items, cost
    for edge in np.flatnonzero(inst.tail == vertex):
        head = inst.head[edge]
        yield from stored_paths(
            inst, head, (*items, inst.item_at[head])[: -1 if head == 1 else None], cost + inst.cost[edge]
        )


@pytest.mark.parametrize("seed", range(20))
def test_stored_graphs_have_exactly_the_legal_paths(seed):
    model = Model(seed)
    assert sorted(stored_paths(model.declared("stored"))) == model.legal
    assert sorted(stored_paths(model.by_function())) == model.legal


@pytest.mark.parametrize("seed", range(120))
def test_label_setting_finds_the_optimum(seed):
    model = Model(seed)
    inst = model.declared("implicit")
    for relax in (True, False):
        result, optimum = scf.solve(inst, relax=relax, threads=1), model.optimum(whole=not relax)
        if optimum is None:
            assert result.status == "infeasible"
            continue
        assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))
        assert result.bound <= optimum + 1e-6
        assert scf.check(inst, result)
        legal = set(model.legal)
        assert all((tuple(inst.item_at[p.vertices[1:-1]]), p.cost) in legal for p in result.paths if len(p.edges) > 1)
