"""What a step shows, and what its actions do."""

import traceback

import numpy as np
import pytest

import scfsolver as scf
from support.covers import fractional, random_cover
from support.oracle import compact_optimum
from support.random_instances import random_instance

COVER = random_cover(1)
LPS = pytest.mark.parametrize("lp", ["highs", "first-order"])


def steps_of(instance, *actions, **options):
    """Take one action a step, leave the rest to the dive, and return the steps."""
    steps = []

    def rule(step):
        steps.append(step)
        if step.number < len(actions):
            actions[step.number](step)

    scf.solve(instance, fixing=[rule], **options)
    return steps


def set_flows(instance, flow):
    return [weights @ flow[edges] for edges, weights in map(instance.set_entries, range(instance.num_sets))]


def test_the_first_step_shows_the_root_in_the_users_numbering():
    shown = 0
    for seed in range(100):
        instance = random_instance(seed, 8, 8)
        for step in steps_of(instance)[:1]:  # read only after the solve has ended
            shown += 1
            flow, relaxed = step.edge_flow, scf.solve(instance, relax=True, method="columns")
            net = np.bincount(instance.tail, flow, instance.num_vertices)
            assert net - np.bincount(instance.head, flow, len(net)) == pytest.approx(instance.balance, abs=1e-6)
            assert step.set_flow == pytest.approx(set_flows(instance, flow), abs=1e-6)
            assert step.estimate == pytest.approx(relaxed.objective, abs=1e-5)
            assert (np.diff(step.paths.flow) <= 0).all()
            for path in step.paths:
                assert path.cost == pytest.approx(instance.cost[path.edges].sum())
                assert (flow[path.edges] >= path.flow - 1e-9).all()
                assert path.is_cycle == (instance.tail[path.edges[0]] == instance.head[path.edges[-1]])
                weights = set_flows(instance, np.bincount(path.edges, minlength=instance.num_edges))
                assert set(path.sets) <= set(np.flatnonzero(weights))
    assert shown > 15


@pytest.mark.parametrize("sense", [1, -1])
def test_duals_and_incumbent_are_in_the_users_sense(sense):
    instance = scf.Instance([3, -3], [0] * 4, [1] * 4, sense * np.array([-9, -7, -5, 0]), maximize=sense < 0)
    instance.add_edge_set([0, 1, 2], weights=[5, 4, 3], upper=7)
    step = steps_of(instance, initial=[([2], 1), ([3], 2)])[0]
    assert (step.estimate, step.bound, *step.duals) == pytest.approx([-12.6 * sense, -12 * sense, -1.8 * sense])
    assert step.objective == step.incumbent_flow @ instance.cost == step.incumbent.flow @ step.incumbent.cost


def test_doing_nothing_and_using_the_dive_both_repeat_the_dive(railway):
    default = scf.crew.solve(railway, fixing="dive", gap=0.01)
    for rule in (lambda step: step.freeze(sets=[]), lambda step: step.use("dive")):
        plan = scf.crew.solve(railway, fixing=[rule], gap=0.01)
        assert (plan.shifts, plan.bound, plan.stats.strategies) == (default.shifts, default.bound, ("callback",))


@LPS
def test_paths_are_frozen_and_released(lp):
    first, second, third, *_ = steps_of(COVER, lambda s: s.freeze(paths=2), lambda s: s.release(paths=0), lp=lp)
    assert [(path.edges.tolist(), path.flow) for path in second.frozen] == [(first.paths[2].edges.tolist(), 1)]
    assert (len(first.frozen), len(third.frozen)) == (0, 0)
    assert third.estimate == pytest.approx(first.estimate, rel=0.01)


@pytest.mark.parametrize("kind", ["edge", "set", "bypass"])
@pytest.mark.parametrize("direction", ["up", "down", "frozen"])
def test_edges_and_sets_are_rounded_frozen_and_released(kind, direction):
    cover, shown = random_cover(3, 40, 150, cheapest=12), "set_flow" if kind == "set" else "edge_flow"
    root = steps_of(cover)[0]
    number = fractional(getattr(root, shown))[-1 if kind == "bypass" else 0]  # presolve removes the last edge
    chosen = {"sets" if kind == "set" else "edges": number}

    def act(step):
        assert (step.freeze(**chosen) if direction == "frozen" else step.round(**chosen, direction=direction)) == 1

    _, after, released, *_ = steps_of(cover, act, lambda step: step.release(**chosen))
    before, value = getattr(root, shown)[number], round(getattr(after, shown)[number], 6)
    assert {"up": value >= np.ceil(before), "down": value <= before // 1, "frozen": value == round(before)}[direction]
    assert released.estimate == pytest.approx(root.estimate, rel=1e-4)


def test_a_path_that_is_rounded_down_stays_out():
    first, second, *_ = steps_of(COVER, lambda s: s.round(paths=s.paths[-1], direction="down"))
    assert second.edge_flow[first.paths[-1].edges] == 0


def test_a_set_without_bounds_can_be_branched_on():
    instance = random_cover(1)
    count = instance.add_edge_set(range(instance.num_edges - 1))
    first, second, *_ = steps_of(instance, lambda s: s.branch(set=count, first="up"))
    assert (second.depth, second.set_flow[count]) == (1, pytest.approx(np.ceil(first.set_flow[count])))


def test_proposals_are_checked():
    best, reports = scf.solve(COVER), []

    def propose(step):
        reports.extend(map(step.propose, [best.paths[1:], step.paths, best]))

    result = scf.solve(COVER, fixing=[propose])
    assert [report.ok for report in reports[:3]] == [False, False, True]
    assert "not whole" in str(reports[1])
    assert result.objective == reports[2].objective == best.objective


@pytest.mark.parametrize(
    ("act", "message"),
    [
        (lambda s: s.freeze(), "paths, edges or sets must be given"),
        (lambda s: s.freeze(edges=[99]), "no such edge"),
        (lambda s: s.freeze(paths=len(s.paths)), "no such path"),
        (lambda s: s.freeze(sets=[True]), "20 are needed"),
        (lambda s: s.freeze(edges=0, value=0.5), "edge 0 cannot be 0.5"),
        (lambda s: s.freeze(paths=0, value=-1), "negative"),
        (lambda s: s.freeze(paths=[[0, 1]]), "edge 0 ends at vertex 1"),
        (lambda s: s.round(edges=0, direction="sideways"), "direction must be"),
        (lambda s: s.release(paths=0), "no such path"),
        (lambda s: s.branch(edge=0, set=0), "one edge or one set"),
        (lambda s: s.propose([[999]]), "there is no edge 999"),
        (lambda s: s.propose([([0], float("nan"))]), "the flow of paths"),
        (lambda s: s.use("magic"), 'no strategy "magic"'),
        (lambda s: s.use("knapsack"), "needs a decision graph"),
    ],
)
def test_bad_arguments_raise_in_the_callback(act, message):
    def rule(step):
        with pytest.raises(scf.InputError, match=message):
            act(step)

    assert len(steps_of(COVER, rule)) > 0


def test_a_step_cannot_act_after_its_callback():
    with pytest.raises(scf.InputError, match="has returned"):
        steps_of(COVER)[0].freeze(paths=0)


@pytest.mark.parametrize("option", ["fixing", "pricer", "pool", "callback"])
def test_an_exception_reaches_the_caller_with_its_traceback(option):
    def faulty(_):
        raise LookupError("mine")

    with pytest.raises(LookupError, match="mine") as caught:
        scf.solve(COVER, **{option: faulty})
    assert traceback.extract_tb(caught.value.__traceback__)[-1].name == "faulty"


def test_a_callback_may_solve_too():
    inner = []
    steps_of(COVER, lambda _: inner.append(scf.solve(COVER, fixing=lambda step: None)))
    assert inner[0].objective == pytest.approx(compact_optimum(COVER)[1])


def test_named_strategies_run_in_their_order():
    for fixing in (["dive"], ["branch-and-price"], ["compact"], ["dive", "dive", "branch-and-price"]):
        result = scf.solve(COVER, fixing=fixing if len(fixing) > 1 else fixing[0])
        assert (result.stats.method, list(result.stats.strategies)) == ("columns", list(dict.fromkeys(fixing)))
        assert scf.check(COVER, result)
        assert result.status == "optimal" or fixing == ["dive"]
    mixed = scf.solve(COVER, fixing=["dive", lambda step: step.use("branch-and-price")])
    assert (mixed.status, mixed.stats.strategies) == ("optimal", ("dive", "callback"))


def test_heuristics_alone_end_without_a_time_limit():
    result = scf.solve(random_cover(1, 8, 20), fixing="anneal")
    assert result.objective is not None
    assert (result.stop_reason, "anneal" in result.stats.strategies) == ("finished", True)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fixing": "magic"}, 'fixing: there is no strategy "magic"'),
        ({"fixing": []}, "fixing must be"),
        ({"fixing": ["dive", 3]}, r"fixing\[1\]"),
        ({"fixing": "knapsack"}, "needs a decision graph"),
        ({"fixing": "dive", "method": "compact"}, "cannot use fixing"),
        ({"pricer": "mine"}, "pricer must be a function"),
    ],
)
def test_bad_options(options, message):
    with pytest.raises(scf.InputError, match=message):
        scf.solve(COVER, **options)


def test_a_crew_step_shows_tasks_as_sets_on_any_number_of_threads(railway):
    problem, plans = railway, []

    def rule(step):
        steps.append(step)
        step.freeze(paths=step.paths[:3])

    for threads in (1, 2):
        steps = []
        plans.append(scf.crew.solve(problem, fixing=[rule], gap=0.01, threads=threads))
    assert plans[0].shifts == plans[1].shifts
    assert scf.check(problem, plans[0])
    first, second = steps[:2]
    assert len(first.duals) == len(problem.tasks)
    assert first.set_flow.min() > 0.9
    assert {problem.tasks[task].name for task in first.paths[0].sets} <= set(first.paths[0].tasks)
    assert (second.frozen[0].group, second.frozen[0].tasks) == (first.paths[0].group, first.paths[0].tasks)
