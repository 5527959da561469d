"""Branches on groups, dead ends, and a step in terms of items."""

import collections
import functools
import itertools

import numpy as np
import pytest

import scfsolver as scf
from support.covers import fractional, random_cover
from support.oracle import compact_optimum
from support.random_instances import random_instance

ITEMS = 8


def tours(seed, **options):
    """Return a partition into short paths of two families, and its optimum by enumeration."""
    random = np.random.default_rng(seed)
    cost, size = random.integers(0, 8, (2, ITEMS, ITEMS)), random.integers(2, 5, ITEMS)
    fixed, (tail, head) = (20, 23), np.triu_indices(ITEMS, 1)
    generator = scf.Generator(ITEMS, families=["van", "lorry"])
    generator.add_resource("load", limit=8, use=size)
    for number, family in enumerate(["van", "lorry"]):
        generator.add_starts(cost=fixed[number], family=family)
        generator.add_transitions(tail, head, cost=cost[number, tail, head], family=family)
    generator.add_ends()

    @functools.cache
    def best(left):
        rests = (rest for count in range(4) for rest in itertools.combinations(left[1:], count))
        paths = [(left[0], *rest) for rest in rests if size[[left[0], *rest]].sum() <= 8] if left else []
        own = [min(fixed[f] + cost[f, path[:-1], path[1:]].sum() for f in range(2)) for path in paths]
        others = [best(tuple(item for item in left if item not in path)) for path in paths]
        return min(map(sum, zip(own, others, strict=True)), default=0)

    return generator.build(**options), best(tuple(range(ITEMS)))


def partition(seed, rows=9, options=24):
    """Return a set partition, and its optimum by enumeration."""
    random = np.random.default_rng(seed)
    members = [{row} for row in range(rows)]
    members += [set(random.choice(rows, random.integers(2, 4), replace=False)) for _ in range(options)]
    cost = np.append(np.full(rows, 30), random.integers(10, 20, options))
    instance = scf.models.decision_graph(cost)
    for row in range(rows):
        instance.add_edge_set([k for k, own in enumerate(members) if row in own], lower=1, upper=1)

    def best(left):
        fitting = [k for k, own in enumerate(members) if left and min(left) in own and own <= left]
        return min((cost[k] + best(left - members[k]) for k in fitting), default=0)

    return instance, best(set(range(rows)))


def first_step(instance, act=lambda step: None, number=0, **options):
    steps = []

    def rule(step):
        steps.append(step)
        if step.number == 0:
            act(step)

    scf.solve(instance, fixing=[rule], **options)
    return steps[number]


def candidates(kind, step, random):
    if kind in ("arc", "pair"):
        return [{kind: key} for key in getattr(step, f"{kind}_flow")]
    if kind == "family":
        return [{"family": "van"}, {"family": 1}]
    if kind == "items":
        return [{"items": random.permutation(ITEMS)[:2], "family": random.integers(2)} for _ in range(3)]
    flow = step.step_flow if kind == "steps" else step.edge_flow
    return [{kind: random.permutation(len(flow))[:9], "weights": random.integers(-1, 3, 9)} for _ in range(3)]


@pytest.mark.parametrize("graph", ["stored", "implicit"])
@pytest.mark.parametrize("kind", ["arc", "pair", "family", "items", "steps", "edges"])
def test_branching_on_groups_is_a_complete_search(kind, graph):
    done, random = collections.Counter(), np.random.default_rng(0)

    def rule(step):
        if step.depth < 3 and any(step.branch(**group) for group in candidates(kind, step, random)):
            done[kind] += 1
        else:
            assert step.branch(steps=fractional(step.step_flow)[0]) or step.branch(edges=fractional(step.edge_flow)[0])

    for seed in range(7):
        instance, optimum = tours(seed, graph=graph)
        result = scf.solve(instance, fixing=[rule], lp="highs")
        assert (result.status, result.objective) == ("optimal", optimum), seed
    assert done[kind] > 1


def test_pairs_alone_solve_a_partition():
    depths = []

    def ryan_foster(step):
        depths.append(step.depth)
        assert step.branch(pair=min(step.pair_flow, key=lambda pair: abs(step.pair_flow[pair] - 0.5)))

    for seed in range(20):
        instance, optimum = partition(seed)
        result = scf.solve(instance, fixing=[ryan_foster], lp="highs")
        assert (result.status, result.objective) == ("optimal", optimum), seed
    assert max(depths) > 0


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_groups_of_any_instances_edges_lose_no_solution(lp):
    def rule(step):
        whole = np.flatnonzero(instance.domain != "real")
        for _ in range(3 - step.depth):
            edges = random.permutation(whole)[:4]
            if step.branch(edges=edges, weights=random.integers(-2, 4, len(edges))):
                return branched.append(seed)
        return step.use("branch-and-price")

    random, branched = np.random.default_rng(0), []
    for seed in range(40):
        instance = random_instance(seed, 8, 8) if seed % 18 else random_cover(seed, 12, 30)
        status, optimum = compact_optimum(instance)
        if status == "optimal":
            result = scf.solve(instance, fixing=[rule] if lp == "highs" else rule, lp=lp)
            assert (result.status, result.objective) == (status, pytest.approx(optimum, abs=1e-5)), seed
    assert len(set(branched)) > 5


@pytest.mark.parametrize(("first", "rounded"), [("up", np.ceil), ("down", np.floor)])
def test_a_branch_moves_its_group_to_the_side_that_is_named(first, rounded):
    cover = random_cover(3, 40, 150, cheapest=12)
    edges = [cover.num_edges - 1, 0]  # the first is the bypass, which the solver keeps as a row
    root, below = (first_step(cover, lambda s: s.branch(edges=edges, first=first), number) for number in (0, 1))
    assert below.edge_flow[edges].sum() == pytest.approx(rounded(root.edge_flow[edges].sum()))


def test_a_step_and_a_result_show_items_families_and_steps():
    instance, _ = tours(1)
    step, result = first_step(instance), scf.solve(instance)
    assert sorted((p.family, p.items.tolist()) for p in result.paths if len(p.items)) == sorted(
        zip(result.solution["families"], result.solution["paths"], strict=True)
    )
    steps, families, arcs = np.zeros(2 * (ITEMS + 28) + ITEMS), np.zeros(2), collections.Counter()
    for path in step.paths:
        assert path.steps[0] == path.family * (ITEMS + 28) + path.items[0]
        steps[path.steps] += path.flow
        families[path.family] += path.flow
        arcs.update(dict.fromkeys(itertools.pairwise(path.items.tolist()), path.flow))
    assert step.item_flow == pytest.approx(np.ones(ITEMS))
    assert (step.step_flow, step.family_flow) == (pytest.approx(steps), pytest.approx(families))
    assert step.arc_flow == step.pair_flow == pytest.approx(dict(arcs))
    plain = first_step(random_cover(1))
    assert (plain.item_flow, plain.arc_flow, plain.paths[0].items, plain.paths[0].family) == (None,) * 4


def test_a_pair_of_items_is_their_arcs_in_both_directions():
    generator = scf.Generator(3, families=2)
    generator.add_resource("count", limit=2, use=1)
    generator.add_starts(cost=1)
    generator.add_transitions([0, 1], [1, 2], family=0)
    generator.add_transitions([2], [0], family=1)
    generator.add_ends()
    instance = generator.build()
    root = first_step(instance)
    assert (root.arc_flow[2, 0], root.pair_flow[0, 2]) == pytest.approx((0.5, 0.5))
    result = scf.solve(instance, fixing=[lambda s: s.branch(arc=(0, 2)) or s.branch(pair=(0, 2), first="up")])
    assert sorted(result.solution["paths"]) == [[1], [2, 0]]


def test_the_duals_add_up_to_the_estimate():
    def rule(step):
        every = [*step.frozen, *step.paths]
        ends = sum(
            path.flow * step.vertex_duals[[instance.tail[path.edges[0]], instance.head[path.edges[-1]]]].sum()
            for path in every
            if not path.is_cycle
        )
        total = step.duals @ step.set_flow + step.edge_duals @ step.edge_flow + ends
        assert total + step.frozen.flow @ step.frozen.reduced_cost == pytest.approx(step.edge_flow @ instance.cost)
        assert step.paths.reduced_cost == pytest.approx(0, abs=1e-6)
        assert step.reduced_cost(every) == pytest.approx([path.reduced_cost for path in every])
        seen.update(edges=step.edge_duals.any(), vertices=step.vertex_duals.any(), frozen=len(step.frozen))
        whole = random.permutation(np.flatnonzero(instance.domain != "real"))
        if step.depth < 3:
            step.branch(edges=whole[: len(whole) // 2])

    random, seen = np.random.default_rng(0), collections.Counter()
    instances = [random_instance(seed, 8, 8) for seed in range(40)] + [random_cover(1)]
    for instance in [*instances, *(tours(seed, graph="stored", max_paths=2)[0] for seed in range(3))]:
        scf.solve(instance, fixing=[rule], lp="highs")
    assert min(seen[kind] for kind in ("edges", "vertices", "frozen")) > 0


@pytest.mark.parametrize("limit", [{"max_paths": [1, 8]}, {"min_paths": [0, 3]}])
def test_a_familys_dual_completes_the_price_of_its_paths(limit):
    step = first_step(tours(1, **limit)[0])
    assert step.family_duals.any()
    for path in step.paths:
        own = step.duals[path.items].sum() + step.family_duals[path.family] + step.edge_duals[path.edges].sum()
        assert own == pytest.approx(path.cost)


def test_idle_columns_show_their_items_and_reduced_costs():
    def policy(idle):
        shown.append((idle.paths[0].items.tolist(), idle.paths[0].sets.tolist()))
        assert idle.paths.reduced_cost == pytest.approx(idle.reduced_cost)
        return True

    shown = []
    scf.solve(tours(1)[0], pool=policy)
    assert shown
    assert all(items == sets for items, sets in shown)


class DepthFirst:
    """Takes an option, and after a dead end leaves it out."""

    def __init__(self, ends):
        self.trail, self.ends = [], ends

    def __call__(self, step):
        step.show_dead_ends()
        assert (len(step.paths) == 0) == (step.dead_end is not None)
        if step.dead_end is None:
            self.trail.append((fractional(step.edge_flow)[0], 1))
            step.freeze(edges=self.trail[-1][0], value=1)
            return
        self.ends[step.dead_end] += 1
        assert (step.estimate == np.inf) == (step.dead_end == "infeasible")
        while self.trail:
            edge, value = self.trail.pop()
            if value == 1:
                self.trail.append((edge, 0))
                step.freeze(edges=edge, value=0)
                return
            step.release(edges=edge)
        self.trail = [None]  # all is tried, and the releases lead back to the root


def test_a_rule_that_backtracks_from_dead_ends_finds_the_optimum():
    def rule(step):
        if search.trail != [None]:
            search(step)

    ends, missed = collections.Counter(), 0
    for seed in range(12):
        instance, _ = partition(seed, 12, 30)
        instance = instance.replace(capacity=np.append(np.arange(12) % 2, instance.capacity[12:]))
        status, optimum = compact_optimum(instance)
        search = DepthFirst(ends)
        result = scf.solve(instance, fixing=[rule], lp="highs")
        assert result.objective == pytest.approx(optimum), seed
        assert status != "optimal" or result.bound <= optimum + 1e-6
        missed += scf.solve(instance, fixing="dive", lp="highs").objective != result.objective
    assert min(ends["infeasible"], ends["cut off"], missed) > 0


@pytest.mark.parametrize("lp", ["highs", "first-order"])
def test_frozen_paths_are_released_at_a_dead_end_but_only_on_request(lp):
    def rule(step):
        ends.append(step.dead_end)
        if asks:
            step.show_dead_ends()
        if step.dead_end and ends.count(step.dead_end) < 3:
            assert step.edge_flow[:-1].sum() == len(step.frozen)
            assert step.release(paths=step.frozen) == len(step.frozen)

    cover = random_cover(3, 40, 150, cheapest=12)
    for asks in (False, True):
        ends = []
        assert scf.check(cover, scf.solve(cover, fixing=[rule], lp=lp))
        assert ends.count("cut off") == 3 * asks


def half_real():
    instance = scf.Instance([2, -2], [0] * 3, [1] * 3, [-1, -9, 0], domain=["real", "integer", "real"])
    instance.add_edge_set([0, 1], weights=[1, 2], upper=1)
    return instance


def lined():
    generator = scf.Generator(41)
    generator.add_resource("count", limit=2, use=1)
    generator.add_starts(cost=1)
    generator.add_connections(np.arange(41) * 10, np.arange(41) * 10 + 5)
    generator.add_ends()
    return generator.build(graph="implicit")


@pytest.mark.parametrize(
    ("build", "group", "message"),
    [
        (lined, {"arc": (0, 1)}, "waiting lines have none"),
        (lined, {"items": [41]}, "no such item"),
        (lined, {"items": 0, "steps": 0}, "one of edges, steps"),
        (lined, {"items": 0, "family": "bus"}, "unknown family 'bus'"),
        (lined, {"items": 0, "weights": 0.5}, "must be whole"),
        (lined, {"steps": [0, 1], "weights": [1, 2, 3]}, "weights"),
        (lined, {"family": 0, "weights": 2}, "weights go with"),
        (lined, {"edge": 0, "family": 0}, "do not go with edge"),
        (lambda: tours(1)[0], {"pair": (2, 2)}, "two different items"),
        (lambda: random_cover(1), {"pair": 3}, "two different sets"),
        (lambda: random_cover(1), {"steps": 0}, "steps needs an instance with items"),
        (lambda: random_cover(1), {"edges": 0, "family": 0}, "family needs an instance from a generator"),
        (half_real, {"edges": [1, 0]}, "edge 0 need not be whole"),
    ],
)
def test_bad_groups_are_refused(build, group, message):
    with pytest.raises(scf.InputError, match=message):
        first_step(build(), lambda step: step.branch(**group))


def test_a_crew_step_has_items_and_branches_on_edges(railway):
    def act(step):
        with pytest.raises(scf.InputError, match="crew problem needs edge"):
            step.branch(pair=(0, 1))
        assert step.branch(edges=fractional(step.edge_flow)[:1])

    steps = []
    plan = scf.crew.solve(railway, fixing=[lambda s: steps.append(s) or (s.number == 0 and act(s))], gap=0.01)
    shift = steps[0].paths[0]
    assert len(steps[0].family_duals) == len(railway.groups)
    assert tuple(railway.tasks[item].name for item in shift.items) == shift.tasks
    assert (railway.groups[shift.family].name, steps[1].depth, bool(scf.check(railway, plan))) == (shift.group, 1, True)
