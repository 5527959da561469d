"""The user's cuts and lazy constraints."""

import itertools
import json
import pickle

import numpy as np
import pytest
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

import scfsolver as scf


def salesman(cities, seed=0):
    """Return an assignment of successors, a function that forbids its subtours, and the distances."""
    points = np.random.default_rng(seed).integers(0, 1000, (cities, 2))
    distance = np.linalg.norm(points[:, None] - points, axis=2).round()
    tail, head = np.nonzero(~np.eye(cities, dtype=bool))
    instance = scf.Instance(np.repeat([1, -1], cities), tail, cities + head, distance[tail, head])

    def no_subtours(node):
        used = node.edge_flow > 1e-6
        count, part = connected_components(coo_array((node.edge_flow[used], (tail[used], head[used])), (cities,) * 2))
        for k in range(count if count > 1 else 0):
            node.add_cut(edges=(part[tail] == k) & (part[head] != k), lower=1)

    return instance, no_subtours, distance


def tours(distance):
    orders = ((0, *order) for order in itertools.permutations(range(1, len(distance))))
    return sorted(distance[order, np.roll(order, -1)].sum() for order in orders)


def three_ways(**arguments):
    return scf.Instance([1, -1], [0, 0, 0], [1, 1, 1], [1, 2, 3], **arguments)


@pytest.mark.parametrize("options", [{}, {"method": "columns"}, {"method": "compact"}, {"fixing": lambda step: None}])
@pytest.mark.parametrize("also_cuts", [False, True])
def test_subtours_are_eliminated(options, also_cuts):
    instance, no_subtours, distance = salesman(7)
    result = scf.solve(instance, lazy=no_subtours, cuts=no_subtours if also_cuts else None, **options)
    assert (result.status, result.objective) == ("optimal", tours(distance)[0])
    assert scf.solve(instance).objective < result.objective == result.bound
    assert all(cut.lower <= cut.weights @ result.flow()[cut.edges] <= cut.upper for cut in result.cuts)
    assert result.stats.cuts >= len(result.cuts) > 0
    assert all(event.bound <= result.objective <= (event.objective or np.inf) for event in result.history)


def test_a_larger_tour_is_the_same_on_any_threads():
    instance, no_subtours, _ = salesman(22)
    one, other = (scf.solve(instance, lazy=no_subtours, threads=threads) for threads in (1, 3))
    assert one.status == "optimal"
    assert (one.flow() == other.flow()).all()
    assert [cut.edges.tolist() for cut in one.cuts] == [cut.edges.tolist() for cut in other.cuts]


def test_a_relaxation_is_tightened_until_no_cut_is_violated():
    instance, no_subtours, _ = salesman(12)
    result = scf.solve(instance, cuts=no_subtours, relax=True)
    assert result.status == "optimal"
    assert result.objective > scf.solve(instance, relax=True).objective
    for cut in result.cuts:
        instance.add_edge_set(cut.edges, lower=cut.lower)
    assert result.objective == pytest.approx(scf.solve(instance, relax=True).objective)
    assert len(result.duals) == 0
    assert max(cut.dual for cut in result.cuts) > 0


def test_the_result_and_the_check_say_what_rests_on_cuts():
    instance, no_subtours, _ = salesman(7)
    result = pickle.loads(pickle.dumps(scf.solve(instance, cuts=no_subtours, lazy=no_subtours)))
    document = json.loads(json.dumps(result.to_dict(), allow_nan=False))
    assert "on which the bound" in str(result)
    assert len(document["cuts"]) == len(result.cuts)
    for report in (scf.check(instance, result), scf.check(instance, document)):
        assert report.ok
        assert report.root_bound is None
        assert "cannot vouch" in str(report)
    assert not scf.check(instance, document | {"objective": 1})
    plain = scf.solve(instance, cuts=lambda node: None, initial=result)
    assert plain.bound < result.bound
    assert "cuts" not in plain.to_dict()
    assert scf.check(instance, plain).caveats == ()
    assert scf.check(instance, plain).root_bound == plain.root_bound


def sequences(seed, graph):
    """Return a generated instance, its steps as pairs of items or -1, and each solution's steps and cost."""
    random, items = np.random.default_rng(seed), 5
    choose = itertools.permutations if graph == "circles" else itertools.combinations
    generator, size = scf.Generator(items), random.integers(1, 4, items)
    generator.add_resource("load", limit=6, use=size)
    pairs = [*((-1, i) for i in range(items)), *choose(range(items), 2)]
    pairs += [(i, -1) for i in range(items)]
    cost = random.integers(1, 20, len(pairs))
    generator.add_starts(cost=cost[:items])
    generator.add_transitions(*np.transpose(pairs[items:-items]), cost=cost[items:-items])
    generator.add_ends(cost=cost[-items:])
    solutions = set()
    for owner in itertools.product(range(items), repeat=items):
        if np.bincount(owner, size).max() <= 6:
            parts = [np.flatnonzero(np.equal(owner, k)).tolist() for k in set(owner)]
            for paths in itertools.product(*(choose(part, len(part)) for part in parts)):
                taken = (pair for path in paths for pair in itertools.pairwise([-1, *path, -1]))
                solutions.add(frozenset(map(pairs.index, taken)))
    instance = generator.build(elementary=True) if graph == "circles" else generator.build(graph=graph)
    return instance, pairs, {steps: cost[list(steps)].sum() for steps in solutions}


@pytest.mark.parametrize("graph", ["stored", "implicit", "circles"])
@pytest.mark.parametrize("seed", range(4))
def test_cuts_on_steps_give_the_best_solutions_of_brute_force(seed, graph):
    instance, pairs, solutions = sequences(seed, graph)
    best = sorted(solutions, key=solutions.get)
    rules = [sorted(steps)[-3:] for steps in best[:3]]

    def never_all(node):
        assert node.item_flow == pytest.approx(1)
        assert node.set_flow == pytest.approx(1)
        assert node.depth == 0
        assert node.value == pytest.approx(sum(path.flow * path.cost for path in node.paths))
        assert all(node.step_flow[pairs.index(pair)] == pytest.approx(flow) for pair, flow in node.arc_flow.items())
        for steps in rules:
            if node.step_flow[steps].sum() > 2 + 1e-6:
                node.add_cut(steps=steps, upper=2)

    result = scf.solve(instance, lazy=never_all, cuts=never_all if seed % 2 else None, keep=4)
    legal = [solutions[steps] for steps in best if not any(steps >= set(rule) for rule in rules)]
    assert result.status == "optimal"
    assert [each.objective for each in result.solutions] == legal[:4]
    assert all(scf.check(instance, each.to_dict()) for each in result.solutions)
    without = scf.solve(instance, initial=result)
    assert without.objective == without.bound == solutions[best[0]]
    assert without.stats.warm or graph != "circles"


@pytest.mark.parametrize("kind", ["items", "sets"])
def test_cuts_on_items_and_sets_have_weights(kind):
    generator = scf.Generator(3)
    generator.add_starts(cost=[-5, -4, -3])
    generator.add_ends()
    result = scf.solve(
        generator.build(lower=0), cuts=lambda node: node.add_cut(**{kind: [1, 0]}, weights=[1, 3], upper=2)
    )
    assert result.solution["paths"] == [[1], [2]]


def test_a_cut_that_may_need_more_paths_than_were_supplied_is_not_passed_over():
    generator = scf.Generator(2)
    generator.add_starts(cost=[0, 9])
    generator.add_ends()

    def many(node):
        node.add_cut(items=[0, 1], weights=[1, 5000], lower=5000)

    with pytest.warns(scf.InputWarning, match=r"up to 1,020 paths .* give max_paths"):
        scf.solve(generator.build(lower=0, upper=np.inf), cuts=many)
    assert scf.solve(generator.build(lower=0, upper=np.inf, max_paths=5000), cuts=many).objective == 0
    with pytest.raises(scf.InputError, match=r"add_cut: .* paths that are not used"):
        scf.solve(generator.build(), cuts=lambda node: node.add_cut(edges=0, upper=1))


@pytest.mark.parametrize("name", ["cuts", "lazy"])
@pytest.mark.parametrize(
    ("cut", "cause"),
    [
        ({"edges": [3], "upper": 0}, "no such edge"),
        ({"edges": [0, 0], "upper": 0}, "repeated"),
        ({"edges": [0]}, "give lower or upper"),
        ({"upper": 0}, "give one of"),
        ({"edges": [0], "sets": [], "upper": 0}, "give one of"),
        ({"steps": [0], "upper": 0}, "needs an instance"),
        ({"edges": [0], "lower": 2, "upper": 1}, "above"),
        ({"edges": [0], "upper": np.nan}, "upper"),
        ({"edges": [0, 1], "weights": [1, 2, 3], "upper": 0}, "weights"),
        ({"edges": [0, 2], "upper": 0}, "excludes the best solution so far, of objective 3"),
        ({"edges": [], "lower": 1}, "excludes the best"),
        (None, "division"),
    ],
)
def test_a_wrong_cut_is_an_error_that_keeps_the_best(name, cut, cause):
    def wrong(node):
        if node.value < 3:
            node.add_cut(**cut) if cut else 1 / 0

    with pytest.raises(scf.InputError if cut else ZeroDivisionError, match=cause):
        scf.solve(three_ways(), initial=[[2]], **{name: wrong})
    kept = scf.last_result()
    assert (kept.status, kept.objective, kept.cuts) == ("feasible", 3, ())
    assert kept.bound <= 1


@pytest.mark.parametrize("name", ["cuts", "lazy"])
def test_cuts_that_leave_no_solution_are_named(name):
    result = scf.solve(three_ways(), **{name: lambda node: node.add_cut(edges=node.edge_flow > 0, upper=0)})
    assert result.status == "infeasible"
    assert all(f"(cut {k})" in result.explanation for k in range(3))


@pytest.mark.parametrize("name", ["cuts", "lazy"])
def test_cuts_that_are_repeated_or_not_violated_end(name):
    same = scf.solve(three_ways(), **{name: lambda node: node.add_cut(edges=0, upper=0)})
    assert (same.status, same.objective, len(same.cuts)) == ("optimal", 2, 1)
    bounds = itertools.count(1)
    idle = scf.solve(three_ways(maximize=True), **{name: lambda node: node.add_cut(edges=2, upper=next(bounds))})
    assert (idle.status, idle.objective) == ("optimal", 3)


def test_endless_cuts_leave_a_result():
    loop = scf.Instance([0], [0], [0], [1])

    def halfway(node):
        node.add_cut(edges=0, weights=1e6, lower=1e6 * (node.value + (1 - node.value) / 10))

    tightened = scf.solve(loop, cuts=halfway)
    assert (tightened.status, tightened.objective) == ("optimal", 1)
    assert len(tightened.cuts) < 100
    with pytest.warns(scf.InputWarning, match="lazy has rejected all"):
        never = scf.solve(loop, lazy=lambda node: node.add_cut(edges=0, lower=node.value + 1), callback=stop_at_five)
    assert (never.status, never.stop_reason, never.bound) == ("unknown", "callback", 5)


def stop_at_five(event):
    if event.bound >= 5:
        event.stop()


def test_a_start_that_lazy_rejects_is_only_a_hint():
    result = scf.solve(three_ways(), initial=[[0]], lazy=lambda node: node.add_cut(edges=0, upper=0))
    assert {event.objective for event in result.history} <= {None, 2, 3}
    assert result.objective == 2


def test_what_cannot_go_with_cuts_is_refused(tmp_path):
    nodes = []
    assert scf.solve(three_ways(), lazy=nodes.append).objective == nodes[-1].paths[0].cost == 1
    with pytest.raises(scf.InputError, match="has returned"):
        nodes[-1].add_cut(edges=0, upper=0)
    with pytest.raises(scf.InputError, match="checkpoint cannot be used with cuts"):
        scf.solve(three_ways(), cuts=nodes.append, checkpoint=tmp_path / "state")
    with pytest.raises(scf.InputError, match="lazy must be a function"):
        scf.solve(three_ways(), lazy=True)
    endless = scf.Instance([0], [0], [0], [-1])
    with pytest.raises(scf.InputError, match="give those edges a capacity"):
        scf.solve(endless, lazy=lambda node: node.value < -5 and node.add_cut(edges=0, upper=5))
    assert scf.solve(endless, cuts=nodes.append).status == "unbounded"
    assert scf.solve(three_ways(), lazy=nodes.append, time_limit=0).stop_reason == "time_limit"
    assert not list(tmp_path.iterdir())
