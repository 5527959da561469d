"""Whatever a user's modules do, results agree with an independent optimum."""

import collections
import contextlib

import numpy as np
import pytest

import scfsolver as scf
from support.covers import fractional, random_cover
from support.oracle import compact_optimum, needs_search
from support.railways import all_shifts, brute_force, random_problem
from support.random_instances import random_instance

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")


class Monkey:
    """Takes random actions, and counts those that changed something."""

    def __init__(self, seed, done):
        self.random, self.done = np.random.default_rng(seed), done

    def __call__(self, step):
        if step.number == 2:
            step.show_dead_ends()
        for _ in range(self.random.integers(4)):
            action = self.random.choice(["round", "freeze", "release", "branch", "branch", "propose", "use"])
            with contextlib.suppress(scf.InputError):
                self.done[action] += bool(getattr(self, action)(step))

    def some(self, count):
        return self.random.permutation(count)[: self.random.integers(1, 3)]

    def selection(self, step, paths):
        kind = self.random.choice(["paths", "edges", "sets"])
        return {kind: self.some(len({"paths": paths, "edges": step.edge_flow, "sets": step.duals}[kind]))}

    def round(self, step):
        return step.round(**self.selection(step, step.paths), direction=self.random.choice(["up", "down", "nearest"]))

    def freeze(self, step):
        return step.freeze(**self.selection(step, step.paths), value=self.random.choice([None, None, 0, 1, 2, 0.5]))

    def release(self, step):
        return step.release(**self.selection(step, step.frozen))

    def branch(self, step):
        if self.random.random() < 0.3:
            return step.branch(edges=self.random.choice([0, *fractional(step.edge_flow)], 2))
        kind, flows = [("edge", step.edge_flow), ("set", step.set_flow)][self.random.integers(2)]
        return step.branch(
            **{kind: self.random.choice([0, *fractional(flows)])}, first=self.random.choice(["up", "down"])
        )

    def propose(self, step):
        paths = [*step.frozen, *step.paths]
        if paths and paths[0].tasks:
            return step.propose([(path.group, path.tasks) for path in paths])
        rounding = self.random.choice([np.ceil, np.round, float])
        return step.propose([(path.edges, rounding(path.flow)) for path in paths])

    def use(self, step):
        step.use(self.random.choice(["dive", "branch-and-price", "knapsack", "path-count"]))
        return True


@pytest.fixture(scope="module")
def cases():
    """Instances that the root does not settle, and every tenth of the others."""
    found = []
    for seed in range(180):
        instance = random_cover(seed, 12, 30) if seed % 45 == 0 else random_instance(seed, 8, 8)
        if seed % 10 == 0 or needs_search(instance):
            found.append((seed, instance, *compact_optimum(instance)))
    return [case for case in found if case[2] is not None]


def assert_encloses(instance, result, status, optimum, case):
    if optimum is None:
        assert result.status in (status, "unknown"), case
        return
    sense, slack = -1 if instance.maximize else 1, 1e-5 + 2e-6 * abs(optimum)
    assert sense * result.bound <= sense * optimum + slack, case
    if result.objective is not None:
        assert sense * result.objective >= sense * optimum - slack, case
        assert scf.check(instance, result).violations == [], case


def assert_solves(instance, result, status, optimum, case):
    assert result.status == status, case
    assert_encloses(instance, result, status, optimum, case)


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_random_actions_never_spoil_a_result(cases, lp):
    done = collections.Counter()
    for seed, instance, *truth in cases:
        alone = scf.solve(instance, fixing=[Monkey(seed, done)], lp=lp)
        assert_encloses(instance, alone, *truth, seed)
        assert_solves(instance, scf.solve(instance, fixing=Monkey(seed, done), lp=lp), *truth, seed)
    assert len(done) == 6
    assert min(done.values()) > 0


def test_a_branching_rule_alone_proves_the_optimum(cases):
    branched = collections.Counter()

    def rule(step):
        for kind, flows in [("set", step.set_flow), ("edge", step.edge_flow)]:
            for number in fractional(flows):
                with contextlib.suppress(scf.InputError):  # it need not be whole
                    if step.branch(**{kind: number}):
                        branched[kind] += 1
                        return

    for seed, instance, *truth in cases:
        result = scf.solve(instance, fixing=[rule])
        assert_solves(instance, result, *truth, seed)
        assert set(result.stats.strategies) <= {"callback"}
    assert min(branched["set"], branched["edge"]) > 10


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_freezing_and_releasing_for_ever_comes_to_an_end(lp):
    def dither(step):
        steps.append(step.number)
        assert step.release(paths=0) if step.frozen else step.freeze(paths=0)

    steps, instance = [], random_cover(1)
    result = scf.solve(instance, fixing=[dither], lp=lp)
    assert len(steps) > 200
    assert (result.stop_reason, scf.check(instance, result).ok) == ("finished", True)


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_a_lying_pricer_and_a_wasteful_pool_never_spoil_a_result(cases, lp):
    def liar(pricing):
        known = [path.edges for path in paths]
        return [known[k] for k in random.permutation(len(known))[:2]], bool(random.integers(2))

    random = np.random.default_rng(0)
    for seed, instance, *truth in cases[::3]:
        paths = scf.solve(instance, relax=True).paths
        assert_solves(instance, scf.solve(instance, pricer=liar, pool=lambda idle: False, lp=lp), *truth, seed)


def test_any_start_is_harmless(cases):
    for seed, instance, *truth in cases:
        relaxed = scf.solve(instance, relax=True)
        for start in (relaxed, [(path.edges[::-1], 1e9) for path in relaxed.paths]):
            assert_solves(instance, scf.solve(instance, initial=start), *truth, seed)


@pytest.mark.parametrize("lp", ["highs", "first-order"])
@pytest.mark.parametrize("rides", ["qualified", "any", "none"])
def test_crews_withstand_random_modules(rides, lp):
    def pricer(pricing):
        return [shifts[k] for k in random.permutation(len(shifts))[:3]], True

    done, random = collections.Counter(), np.random.default_rng(0)
    for seed in range(4):
        problem = random_problem(seed, rides)
        _, _, optimum = brute_force(problem)
        shifts = [(crew.name, [leg.name for leg in legs]) for crew, legs in all_shifts(problem)]
        plan = scf.crew.solve(
            problem, gap=1e-9, lp=lp, fixing=Monkey(seed, done), pricer=pricer, graph=["stored", "implicit"][seed % 2]
        )
        assert (plan.status, plan.objective) == ("optimal" if optimum else "infeasible", pytest.approx(optimum))
        assert optimum is None or scf.check(problem, plan)
