"""`initial` takes a solution in the problem's own terms."""

import numpy as np
import pytest

import scfsolver as scf
from support.rounds import rounds


def started(instance, initial, **options):
    """Return the objective that a solve has before its root."""
    seen = []

    def watch(event):
        seen.extend([event.objective] * (event.stage == "build"))
        if event.stage != "build":
            event.stop()

    scf.solve(instance, initial=initial, callback=watch, **options)
    return seen[-1]


RANDOM = np.random.default_rng(0)
MODELS = {
    "stored": lambda: rounds("stored"),
    "implicit": lambda: rounds("implicit"),
    "bins": lambda: scf.models.bin_packing([4, 4, 3, 7, 5, 2, 2, 6, 3], 10),
    "rolls": lambda: scf.models.cutting_stock([4, 3, 4, 7], [5, 6, 2, 3], 11),
    "knapsack": lambda: scf.models.knapsack([5, 4, 7, 3], [3, 2, 5, 4], 8),
    "flow": lambda: scf.models.min_cost_flow([3, 0, -3], [0, 0, 1], [1, 2, 2], [1, 5, 1], capacity=2),
    "routing": lambda: scf.models.vehicle_routing(
        coordinates=np.random.default_rng(0).integers(0, 50, (8, 2)), demands=[0, *[3] * 7], capacity=9
    ),
}


@pytest.mark.parametrize("relax", [False, True])
@pytest.mark.parametrize("name", MODELS)
def test_a_solution_is_the_first(name, relax):
    instance = MODELS[name]()
    result = scf.solve(instance, relax=relax)
    assert started(instance, result.solution, relax=relax) == pytest.approx(result.objective)


@pytest.mark.parametrize("name", ["stored", "implicit", "bins", "routing"])
def test_lists_of_items_and_of_edges_are_told_apart(name):
    instance = MODELS[name]()
    result = scf.solve(instance)
    edges = [path.edges.tolist() for path in result.paths for _ in range(round(path.flow))]
    for paths in (result.solution["paths"], list(map(np.array, result.solution["paths"])), edges):
        assert started(instance, paths) == pytest.approx(result.objective)


def test_a_result_serves_another_graph_of_the_same_items():
    result = scf.solve(rounds("stored"))
    assert started(rounds("implicit"), result) == pytest.approx(result.objective)


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_illegal_paths_are_named(graph):
    paths = [[0], [0, 1, 2, 3, 4, 5, 6, 7], [99], [3, 1]]
    for initial in (paths, {"paths": paths, "families": [0, 0, 0, 0]}):
        with pytest.warns(scf.InputWarning, match="3 of the paths are not legal and are left out, such as path 1"):
            result = scf.solve(rounds(graph), initial=initial)
        assert "not legal" in result.warnings[0]
    with pytest.raises(scf.InputError, match="initial: families must have 4 values"):
        scf.solve(rounds(graph), initial={"paths": paths, "families": [0]})


def test_lists_that_could_be_either_are_edges_with_a_warning():
    generator = scf.Generator(3)
    generator.add_starts([0], cost=5)
    generator.add_ends([0])
    generator.add_starts([1], cost=7)
    generator.add_transitions([1], [2])
    generator.add_ends([2])
    instance = generator.build(lower=0)  # the edges 1 and 2 are the path of item 0
    with pytest.warns(scf.InputWarning, match="could be lists of items"):
        assert started(instance, [[1, 2]]) == 5
    assert started(instance, {"paths": [[1, 2]]}) == 7
    assert started(instance, [[0]]) == 5


def test_an_item_may_repeat():
    generator = scf.Generator(2)
    generator.add_resource("length", limit=10, use=[3, 4])
    generator.add_starts(cost=1)
    generator.add_transitions([0, 0, 1], [0, 1, 0])
    generator.add_ends()
    instance = generator.build(lower=[5, 1], upper=np.inf, elementary=False, graph="implicit")
    assert started(instance, [[0, 1, 0], [0, 0], [0]]) == 3
