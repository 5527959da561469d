"""A user's pricer, pool policy, watcher and start."""

import numpy as np
import pytest

import scfsolver as scf
from support.covers import random_cover
from support.oracle import compact_optimum
from support.railways import all_shifts, brute_force, can_drive, cost, random_problem
from support.random_instances import random_instance

COVER = random_cover(1)
ignoring_uncovered = pytest.mark.filterwarnings("ignore::scfsolver.crew.UncoveredWarning")


def all_walks(instance):
    """Every simple path from a source to a sink, and every cycle."""
    walks = [[edge] for edge in range(instance.num_edges)]
    for walk in walks:  # grows as it is read
        start, end = instance.tail[walk[0]], instance.head[walk[-1]]
        if start == end or instance.balance[start] > 0 > instance.balance[end]:
            yield walk, [] if start == end else [start, end]
        if start != end:
            onward = (instance.tail == end) & ~np.isin(instance.head, instance.head[walk])
            walks += [[*walk, edge] for edge in np.flatnonzero(onward)]


def test_an_exact_pricer_agrees_with_the_built_in_one():
    """Its claims would draw a warning if the prices that it is shown were off."""
    calls = []
    for seed in range(60):
        instance = random_instance(seed, 5, 5)
        walks = list(all_walks(instance))

        def pricer(pricing, walks=walks):
            costs = [pricing.edge_cost[walk].sum() + pricing.end_cost[ends].sum() for walk, ends in walks]
            calls.append([walk for (walk, _), value in zip(walks, costs, strict=True) if value < pricing.threshold])
            return calls[-1], True

        result, default = scf.solve(instance, pricer=pricer), scf.solve(instance)
        assert (result.status, result.objective) == (default.status, pytest.approx(default.objective, abs=1e-5))
    assert sum(map(bool, calls)) > 50


@ignoring_uncovered
@pytest.mark.parametrize("rides", ["qualified", "any", "none"])
def test_an_exact_crew_pricer_agrees_with_the_built_in_one(rides):
    problem = random_problem(3, rides)
    shifts, numbers = all_shifts(problem), {leg: k for k, leg in enumerate(problem.tasks)}

    def pricer(pricing):
        def reduced(shift):
            crew, legs = shift
            driven = [numbers[leg] for leg in legs if can_drive(crew, leg)]
            own = pricing.cost_weight * cost(problem, crew, legs) + pricing.end_cost[problem.groups.index(crew)]
            return np.inf if set(driven) & set(pricing.closed) else own - pricing.duals[driven].sum()

        crew, legs = min(shifts, key=reduced)
        return [(crew.name, [numbers[leg] for leg in legs])], True

    assert scf.crew.solve(problem, pricer=pricer, gap=1e-9).objective == pytest.approx(brute_force(problem)[2])


def test_a_wrong_claim_of_exactness_warns_and_a_heuristic_does_not():
    optimum = pytest.approx(compact_optimum(COVER)[1])
    with pytest.warns(scf.InputWarning, match="claimed to be exact"):
        assert scf.solve(COVER, pricer=lambda _: ([], True)).bound == optimum
    assert scf.solve(COVER, pricer=lambda _: ([], False)).bound == optimum


@pytest.mark.parametrize(
    ("answer", "message"),
    [([[0]], "must return a pair"), (([[0], [0, 1]], False), "the pricer's path 1: edge 0 ends"), ((3, True), "int")],
)
def test_a_pricers_answer_is_validated(answer, message):
    with pytest.raises(scf.InputError, match=message):
        scf.solve(COVER, pricer=lambda _: answer)


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_the_pool_follows_its_policy(lp):
    for most in (0, 2):
        seen = []

        def policy(idle, seen=seen, most=most):
            seen.append(idle)
            return idle.rounds <= most

        assert scf.solve(COVER, pool=policy, lp=lp, fixing="branch-and-price").status == "optimal"
        assert max(idle.rounds.max() for idle in seen) == most + 1
        assert all(len(idle.paths) == len(idle.reduced_cost) <= idle.pool_size for idle in seen)
    with pytest.raises(scf.InputError, match="pool must return True or False"):
        scf.solve(COVER, pool=lambda idle: None)


def test_a_callback_sees_every_event_in_the_users_sense():
    events = []
    result = scf.solve(scf.models.knapsack([9, 7, 5], [5, 4, 3], 7), callback=events.append)
    assert (events[0].stage, events[-1].objective, events[-1].bound, result.stop_reason) == (
        "build",
        12,
        12,
        "finished",
    )
    assert {(e.bound, e.objective) for e in result.history} <= {(e.bound, e.objective) for e in events}


def test_a_callback_stops_the_run(railway):
    result = scf.solve(COVER, callback=lambda event: event.objective is None or event.stop())
    assert (result.status, result.stop_reason, scf.check(COVER, result).ok) == ("feasible", "callback", True)
    early = scf.crew.solve(railway, callback=scf.LiveEvent.stop)
    assert (early.status, early.stop_reason) == ("unknown", "callback")


def first_objective(result):
    return next(event.objective for event in result.history if event.objective is not None)


def test_an_earlier_result_is_the_first_solution():
    started = 0
    for seed in range(60):
        instance = random_instance(seed)
        if (earlier := scf.solve(instance)).paths:
            result, started = scf.solve(instance, initial=earlier), started + 1
            assert result.history[0].objective == pytest.approx(earlier.objective), seed
    assert started > 30


def test_a_start_that_does_not_fit_is_a_hint():
    optimum = scf.solve(COVER).objective
    assert scf.solve(COVER, initial=[[0], [1]]).objective == optimum
    with pytest.warns(scf.InputWarning, match="1 of the 2 paths are left out, such as path 1: edge 0 ends"):
        assert scf.solve(COVER, initial=[[0], [0, 1]]).objective == optimum
    for start, message in [([[999]], "initial: path 0: there is no edge 999"), (7, "initial must"), ([0], "sequence")]:
        with pytest.raises(scf.InputError, match=message):
            scf.solve(COVER, initial=start)


@ignoring_uncovered
@pytest.mark.parametrize("graph", [{"graph": "stored"}, {"graph": "implicit"}, {"merge": False}], ids=str)
def test_an_earlier_plan_is_the_first_solution(railway, graph):
    for problem in [random_problem(3, "any"), *[railway] * ("graph" in graph)]:
        earlier = scf.crew.solve(problem, fixing="dive", gap=0.05)
        for start in (earlier, earlier.shifts, earlier.to_dict()):
            plan = scf.crew.solve(problem, initial=start, **graph, callback=lambda e: e.objective and e.stop())
            assert plan.shifts == earlier.shifts


@ignoring_uncovered
def test_shifts_that_no_longer_fit_are_left_out():
    problem = random_problem(3, "any")
    earlier = scf.crew.solve(problem)
    shift = earlier.shifts[0]
    for odd, message in [(["gone"], "there is no task 'gone'"), (shift.tasks[::-1], "the rules allow group")]:
        with pytest.warns(scf.InputWarning, match=message):
            plan = scf.crew.solve(problem, initial=[*earlier.shifts, (shift.group, odd)])
        assert first_objective(plan) == earlier.objective
