"""The generator as users call it."""

import itertools
import json
import pickle

import numpy as np
import pytest

import scfsolver as scf
from scfsolver._check import check_document

GRAPHS = pytest.mark.parametrize("graph", ["stored", "implicit"])


@GRAPHS
def test_two_resources_rule_out_the_cheaper_paths(graph):
    generator = scf.Generator(["a", "b", "c"])
    x, y = generator.add_resource("x", limit=20), generator.add_resource("y", limit=30)
    generator.add_starts([0], use={x: 7, y: 13}, cost=3)
    generator.add_transitions([0, 0], [1, 2], use={x: 8, y: [10, 3]}, cost=[4, 7])
    generator.add_ends(use={"x": [15, 6, 3], "y": [12, 3, 8]}, cost=[1, 7, 8])
    result = scf.solve(generator.build(lower=0, min_paths=1, max_paths=1, graph=graph))
    assert (result.status, result.objective, result.solution["paths"]) == ("optimal", 18, [[0, 2]])


def chain(count=4, limit=5, **options):
    """Items of length 2 that may follow each other in order, at 10 a path."""
    generator = scf.Generator(count, **options)
    load = generator.add_resource("load", limit=limit, use=2)
    generator.add_starts(cost=10)
    generator.add_transitions(*np.triu_indices(count, 1))
    return generator, load


@GRAPHS
def test_a_path_waits_for_a_window_and_may_not_miss_it(graph):
    generator = scf.Generator(3)
    time = generator.add_resource("time", limit=100, use=5, earliest=[10, 0, 30], latest=[np.inf, 17, 30])
    generator.add_starts(cost=100)
    steps = generator.add_transitions([0, 0, 1], [1, 1, 2], use={time: [3, 2, 1]}, cost=[0, 4, 0])
    generator.add_ends(cost=time)
    inst = generator.build(graph=graph)
    result = scf.solve(inst)
    assert (result.objective, result.solution["paths"]) == (139, [[0, 1, 2]])
    assert steps[1] in inst.step_at[result.flow() > 0]


@GRAPHS
def test_a_reset_comes_before_the_use_and_the_end_sees_final_values(graph):
    generator = scf.Generator(3)
    stretch = generator.add_resource("stretch", limit=5, use=2)
    generator.add_starts([0])
    generator.add_transitions([0, 1], [1, 2], reset={stretch: [False, True]}, use={stretch: 1})
    generator.add_ends([2], use={stretch: 1}, cost=stretch / 8, require=stretch == 4)
    assert scf.solve(generator.build(graph=graph)).objective == 0.5


@GRAPHS
@pytest.mark.parametrize("on_items", [False, True])
def test_a_step_may_not_take_a_resource_below_zero(graph, on_items):
    """Item 2 takes 5 units. The way through item 0 is cheaper and has gathered less, which is not enough."""
    generator, gains = scf.Generator(4), np.array([1, 5, 0, -5])
    stock = generator.add_resource("stock", limit=9, use=gains if on_items else None)
    generator.add_starts([0, 1], cost=[1, 7], use=None if on_items else {stock: gains[:2]})
    generator.add_transitions([0, 1, 2], [2, 2, 3], use=None if on_items else {stock: gains[[2, 2, 3]]})
    generator.add_ends([3])
    assert scf.solve(generator.build(lower=[0, 0, 1, 1], graph=graph)).objective == 7


@GRAPHS
@pytest.mark.parametrize(("on_the_way", "at_the_item"), [(-3, 4), (8, -4)])
def test_an_item_does_not_make_up_for_a_range_left_on_the_way(graph, on_the_way, at_the_item):
    generator = scf.Generator(2)
    charge = generator.add_resource("charge", limit=9, use=[2, at_the_item])
    generator.add_starts([0])
    generator.add_transitions([0, 0], [1, 1], use={charge: [on_the_way, 2]}, cost=[1, 6])
    generator.add_ends([1])
    assert scf.solve(generator.build(graph=graph)).objective == 6


@GRAPHS
def test_a_floor_is_written_as_an_update(graph):
    generator = scf.Generator(1)
    debt = generator.add_resource("debt", limit=9, use=2)
    generator.add_starts()
    generator.add_ends(update={debt: np.maximum(debt - 5, 0)}, cost=3 + debt)
    assert scf.solve(generator.build(graph=graph)).objective == 3


def test_check_refuses_a_path_that_falls_below_zero():
    def spending(amount):
        generator, load = chain(1)
        generator.add_ends(use={load: -amount})
        return generator.build(graph="implicit")

    assert "takes load to -1" in scf.check(spending(3), scf.solve(spending(2))).violations[0]


@GRAPHS
def test_families_have_their_own_steps_and_counts(graph):
    generator, load = chain(6, families=["small", "large"])
    generator.add_ends(family="small", require=load <= 2)
    generator.add_ends(family="large", cost=1)
    for bounds, objective, families in [
        ({}, 33, [1, 1, 1]),
        ({"max_paths": [np.inf, 2]}, 42, [0, 0, 1, 1]),
        ({"max_paths": [6, 0]}, 60, [0] * 6),
        ({"min_paths": [3, 0]}, 51, [0, 0, 0, 0, 1]),
    ]:
        result = scf.solve(generator.build(graph=graph, **bounds))
        assert (result.status, result.objective, result.solution["families"]) == ("optimal", objective, families)
    assert scf.solve(generator.build(graph=graph, max_paths=[1, 2])).status == "infeasible"


@GRAPHS
def test_the_instance_takes_sets_variants_and_pickling(graph):
    generator, _ = chain()
    generator.add_ends()
    inst = generator.build(graph=graph)
    assert (inst.graph, inst.set_names[1]) == (graph, "item 1")
    inst.add_edge_set((inst.item_at[inst.tail] == 0) & (inst.item_at[inst.head] >= 0), upper=0)
    result = pickle.loads(pickle.dumps(scf.solve(pickle.loads(pickle.dumps(inst)))))
    assert (result.objective, result.solution["paths"][0]) == (30, [0])
    assert scf.solve(inst.replace(cost=2 * inst.cost)).objective == 60
    document = json.loads(json.dumps(result.to_dict()))
    assert check_document(inst, document, "result")
    assert not check_document(inst, document | {"paths": [[0, 1], [2, 3]], "families": [0, 0]}, "result")


def test_an_item_in_no_legal_path_is_named():
    generator = scf.Generator(["light", "heavy"])
    generator.add_resource("load", limit=5, use=[1, 6])
    generator.add_starts()
    generator.add_ends()
    for graph in ("stored", "implicit"):
        result = scf.solve(generator.build(graph=graph))
        assert result.status == "infeasible"
        assert "heavy" in result.explanation


def test_check_replays_the_rules():
    generous, strict = (chain(limit=limit)[0] for limit in (8, 5))
    for generator in (generous, strict):
        generator.add_ends()
    result = scf.solve(generous.build(graph="implicit"))
    assert "takes load to 6" in scf.check(strict.build(graph="implicit"), result).violations[0]


def test_only_a_stored_graph_can_be_written_or_solved_whole(tmp_path):
    generator, _ = chain()
    generator.add_ends()
    generator.build(graph="stored").write(tmp_path / "chain.scf")
    assert len(scf.solve(scf.read(tmp_path / "chain.scf"), method="compact").solution["paths"]) == 2
    implicit = generator.build(graph="implicit")
    with pytest.raises(scf.InputError, match="implicit"):
        implicit.write(tmp_path / "chain.scf")
    with pytest.raises(scf.InputError, match="needs a stored graph"):
        scf.solve(implicit, method="compact")


def test_explosion_names_the_resource_and_auto_goes_on_without_states():
    generator = scf.Generator(16)
    generator.add_resource("count", limit=12, use=1)
    generator.add_resource("grams", limit=10**6, use=np.random.default_rng(0).integers(1, 10**5, 16))
    generator.add_starts(cost=1)
    generator.add_transitions(*np.triu_indices(16, 1))
    generator.add_ends()
    with pytest.raises(MemoryError, match=r"grams takes \d+ values at one item: coarsen it"):
        generator.build(graph="stored", max_edges=5000)
    inst = generator.build(max_edges=5000)
    assert (inst.graph, scf.solve(inst).objective) == ("implicit", 2)


def plain(count=12):
    generator = scf.Generator(count)
    generator.add_starts(cost=1)
    generator.add_transitions(*np.triu_indices(count, 1))
    generator.add_ends()
    return generator


def test_a_function_explodes_and_fails_with_its_own_words():
    def remember(state, step):
        return {"seen": state["seen"] | 1 << np.maximum(step.head, 0), "flag": 1}, True

    with pytest.raises(MemoryError, match="seen takes"):
        plain().build(extend=remember, state={"flag": 0, "seen": 0}, max_edges=500)
    with pytest.raises(ZeroDivisionError):
        plain().build(extend=lambda *_: 1 / 0, state={"x": 0})
    for answer, cause in [
        (None, "must return"),
        (({"y": 1}, True), "returned 'y'"),
        (({"x": 0.5}, True), "must be whole"),
        (({}, [True]), "allowed has 1 values"),
        (({}, 1), "booleans"),
        (({}, True, np.nan), "cost"),
    ]:
        with pytest.raises(scf.InputError, match=cause):
            plain().build(extend=lambda *_, answer=answer: answer, state={"x": 0})


@pytest.mark.parametrize(
    ("misuse", "message"),
    [
        (lambda g, r: g.add_ends(use={"lod": 1}), "add_ends, call 1: use: 'lod' .* did you mean 'load'"),
        (lambda g, r: g.add_ends(cost=r + np.ones(3)), "3 values, and there are 4 steps"),
        (lambda g, r: g.add_ends(cost=chain()[1]), "another generator"),
        (lambda g, r: g.add_ends(use={r: 1}, update={r: 0}), "cannot have a use"),
        (lambda g, r: g.add_ends(cost=max(r, 3)), "np.maximum"),
        (lambda g, r: g.add_ends(cost=np.sqrt(r)), "sqrt cannot be applied"),
        (lambda g, r: g.add_ends(require=(r & 2) == 0), "not bitwise"),
        (lambda g, r: g.add_ends(family="x"), "unknown family"),
        (lambda g, r: g.add_ends([4]), "no such item"),
        (lambda g, r: g.add_resource("late", limit=1), "before the starts"),
        (lambda g, r: g.build(), "before add_ends"),
        (lambda g, r: (g.add_ends(use={r: 0.5}), g.build()), "add_ends, call 1: load must stay a whole number"),
        (lambda g, r: (g.add_ends(cost=1 // r), g.build(graph="implicit")), "divisor can be zero"),
        (lambda g, r: (g.add_ends(), g.add_transitions([2], [1], reset=[r]), g.build()), "circle.* item 1, item 2$"),
        (lambda g, r: (g.add_ends(), g.build(min_paths=2, max_paths=1)), "above max_paths"),
        (lambda g, r: (g.add_ends(), g.build(extend=print, state={"x": 0})), "takes the place of resources"),
    ],
)
def test_misuse_is_named(misuse, message):
    with pytest.raises(scf.InputError, match=message):
        misuse(*chain())


def test_too_many_bits_are_refused():
    generator = scf.Generator(1)
    for name in "abcdefg":
        generator.add_resource(name, limit=2**30, use=1)
    generator.add_starts()
    generator.add_ends()
    with pytest.raises(scf.InputError, match="coarser units"):
        generator.build()


@pytest.mark.parametrize("seed", range(6))
def test_connections_are_the_pairs_that_fit(seed):
    draw = np.random.default_rng(seed)
    start, (origin, destination) = draw.integers(0, 60, 25), draw.integers(0, 3, (2, 25))
    end, least = start + draw.integers(0, 9, 25), draw.integers(0, 3, 25)
    times = np.where(np.eye(3), 0, draw.choice([4, 9, np.inf], (3, 3)) if seed % 2 else np.inf)
    places = (origin, destination) if seed % 2 else (np.array(list("ABC"))[origin], np.array(list("ABC"))[destination])
    found = scf.connections(start, end, *places, min_gap=least, max_gap=20, travel=times if seed % 2 else None)
    assert list(zip(*found, strict=True)) == [
        (a, b)
        for a, b in itertools.permutations(range(25), 2)
        if least[a] + times[destination[a], origin[b]] <= start[b] - end[a] <= 20
    ]


@GRAPHS
def test_division_is_exact(graph):
    generator = scf.Generator(1)
    minutes = generator.add_resource("minutes", limit=600, use=525)
    generator.add_starts()
    generator.add_ends(require=minutes / 75 <= 7, cost=minutes / 50)
    assert scf.solve(generator.build(graph=graph)).objective == 10.5


@GRAPHS
def test_the_default_number_of_paths_does_not_decide_silently(graph):
    generator, _ = chain()
    generator.add_ends()
    covering = generator.build(upper=np.inf, graph=graph)
    covering.add_edge_set(covering.item_at[covering.head] == 0, lower=9)
    assert scf.solve(covering).objective == 90
    assert scf.solve(generator.build(graph=graph).replace(set_lower=7, set_upper=7)).objective == 140
    generator.add_ends([0], cost=-11)
    assert scf.solve(generator.build(lower=0, upper=5, penalty=100, graph=graph)).objective == -5
    endless = scf.solve(generator.build(upper=np.inf, graph=graph))
    assert (endless.status, endless.objective, endless.paths, endless.solution) == ("unbounded", None, [], None)
    assert "item 0" in endless.explanation
    assert scf.last_result() is endless
