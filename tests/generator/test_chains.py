"""Models in which any later item may follow, whose states the solver stores."""

import itertools

import numpy as np
import pytest

import scfsolver as scf

COUNT = 30


def machines(seed):
    """Two kinds, on which a job costs its weight times its end, and a price of its own."""
    random = np.random.default_rng(seed)
    length, weight = random.integers(1, 7, (2, COUNT))
    generator = scf.Generator(COUNT, families=2)
    clock = generator.add_resource("clock", limit=int(length.sum() // 3), use=length)
    tail, head = np.triu_indices(COUNT, 1)
    for family, price in enumerate(random.integers(0, 30, (2, COUNT))):
        generator.add_starts(cost=weight * length + price, family=family)
        generator.add_transitions(tail, head, cost=(clock + length[head]) * weight[head] + price[head], family=family)
    generator.add_ends()
    return generator


def with_a_rule(instance):
    instance.add_edge_set((instance.item_at[instance.tail] == 3) & (instance.item_at[instance.head] == 9), lower=1)
    return instance


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("prepare", [lambda instance: instance, with_a_rule])
def test_the_result_is_that_of_the_stored_graph(seed, prepare):
    chained = prepare(machines(seed).build(max_paths=2, max_edges=0))
    result, stored = scf.solve(chained), scf.solve(prepare(machines(seed).build(max_paths=2, graph="stored")))
    assert (chained.graph, result.stats.graph) == ("implicit", "stored")
    assert (result.status, result.objective) == ("optimal", stored.objective)
    assert sum(path.flow * path.cost for path in result.paths) == result.objective
    assert scf.check(chained, result)
    assert scf.solve(chained, initial=result.solution).history[0].objective == result.objective


def test_an_implicit_graph_that_was_asked_for_stays_so():
    assert scf.solve(machines(0).build(max_paths=2, graph="implicit"), relax=True).stats.graph == "implicit"


def test_a_start_that_breaks_a_rule_is_left_out():
    instance = machines(0).build(max_paths=2, max_edges=0)
    edges = {(tail, head): edge for edge, (tail, head) in enumerate(zip(instance.tail, instance.head, strict=True))}
    vertices = [0, *range(4, 4 + COUNT), 2]
    with pytest.warns(scf.InputWarning, match="breaks a rule"):
        scf.solve(instance, relax=True, initial=[[edges[pair] for pair in itertools.pairwise(vertices)]])


def test_a_long_chain_has_a_good_solution_before_its_first_round():
    count, random = 150, np.random.default_rng(0)
    length, weight = random.integers(1, 21, (2, count))
    order = np.argsort(length / weight)
    length, weight = length[order], weight[order]
    generator = scf.Generator(count)
    clock = generator.add_resource("clock", limit=int(length.sum() // 4 + 20), use=length)
    tail, head = np.triu_indices(count, 1)
    generator.add_starts(cost=weight * length)
    generator.add_transitions(tail, head, cost=(clock + length[head]) * weight[head])
    generator.add_ends()
    result = scf.solve(generator.build(max_paths=4), gap=0.9)
    first = next(event for event in result.history if event.objective is not None)
    # The bound of Eastman, Even and Isaacs for four machines.
    least = (weight * np.cumsum(length)).sum() / 4 + 3 / 8 * (weight * length).sum()
    assert (result.stats.graph, first.rounds) == ("stored", 0)
    assert least <= first.objective <= 1.01 * least
