"""Arrays as users bring them: labelled, masked, nullable, in single precision, or off by rounding."""

import decimal

import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import scipy.sparse

import scfsolver as scf
from scfsolver import models
from support.railways import RULES, group, task

INF = np.inf


def objective(instance):
    return scf.solve(instance, threads=1).objective


def built(tail, head, cost, capacity):
    builder = scf.Builder()
    builder.add_vertices(2, balance=[3, -3])
    builder.add_edges(tail, head, cost, capacity=capacity)
    return builder.build()


def generated(use, lower, cost):
    generator = scf.Generator(3)
    generator.add_resource("load", limit=5, use=use)
    generator.add_starts(cost=cost)
    generator.add_transitions([0, 0, 1], [1, 2, 2])
    generator.add_ends()
    return generator.build(lower=lower)


def stepped(tail, head, cost, use, factor):
    generator = scf.Generator(3)
    load = generator.add_resource("load", limit=5)
    generator.add_starts(cost=50, use={load: 1})
    generator.add_transitions(tail, head, cost=cost + factor * load, use={load: use})
    generator.add_ends()
    return generator.build()


def connected(start, end, origin, destination):
    generator = scf.Generator(3)
    generator.add_starts(cost=1)
    generator.add_transitions(*scf.connections(start, end, origin, destination))
    generator.add_ends()
    return generator.build()


def routed(origins, destinations, demands):
    return models.multicommodity_flow(
        [0, 1], [1, 2], [1, 10], INF, origins=origins, destinations=destinations, demands=demands
    )


def driven(tour, start, end, origin):
    return models.bus_driver_scheduling(tour, start, end, origin, 0 * np.ones(3), distances=[[5, 9], [9, 5]])


def with_sets(lower, upper, penalty):
    instance = models.decision_graph([1, 2, 4])
    instance.add_edge_sets(np.eye(3, 4), lower=lower, upper=upper, penalty=penalty)
    return instance


EDGES = [0, 0, 0], [1, 1, 1], [1, 4, 9], [1, 3, 2]
# Each takes several arguments that have a value for each of three things.
MAKERS = {
    "instance": (lambda t, h, c, u: scf.Instance([3, -3], t, h, c, capacity=u), EDGES),
    "min_cost_flow": (lambda t, h, c, u: models.min_cost_flow([3, -3], t, h, c, capacity=u), EDGES),
    "builder": (built, EDGES),
    "arcs": (lambda *arcs: models.multicommodity_flow(*arcs, origins=[0], destinations=[1], demands=[3]), EDGES),
    "commodities": (routed, ([0, 0, 1], [1, 2, 2], [1, 2, 4])),
    "knapsack": (lambda profits, weights: models.knapsack(profits, weights, 4), ([9, 5, 1], [4, 1, 2])),
    "tasks": (
        lambda start, finish: models.crew_scheduling(start, finish, [0, 1], [1, 2], [3, 8], crews=2, max_span=5),
        ([0, 4, 7], [2, 6, 8]),
    ),
    "legs": (driven, ([1, 1, 2], [0, 70, 200], [60, 130, 260], [0, 0, 1])),
    "sets": (with_sets, ([1, 0, 1], [1, 0, 2], [9, 9, 3])),
    "items": (generated, ([4, 3, 1], [1, 1, 0], [7, 2, 30])),
    "steps": (stepped, ([0, 0, 1], [1, 2, 2], [1, 9, 3], [4, 1, 2], [1, 2, 3])),
    "connections": (connected, ([0, 5, 9], [4, 8, 12], [0, 1, 2], [1, 2, 0])),
}
FORMS = {
    "nullable": lambda values, k: pd.Series(values).convert_dtypes(),
    "objects": lambda values, k: np.array(values, object),
    "float32": lambda values, k: np.float32(values) * np.float32(0.1) * np.float32(10),
    "rounded": lambda values, k: np.array(values) * (1 - 2e-16),
    "polars": lambda values, k: pl.Series(values),
    "unmasked": lambda values, k: np.ma.masked_less(values, 0),
    "named": lambda values, k: pd.Series(values, ["x", "y", "z"]).iloc[[2, 0, 1] if k % 2 else [0, 1, 2]],
    "numbered": lambda values, k: pd.Series(values).iloc[[2, 0, 1] if k % 2 else [0, 1, 2]],
}
EVERY_MAKER = pytest.mark.parametrize(("make", "arguments"), MAKERS.values(), ids=MAKERS)


@EVERY_MAKER
def test_every_form_gives_the_plain_result(make, arguments):
    plain = objective(make(*map(np.array, arguments)))
    assert plain is not None
    for name, form in FORMS.items():
        if (make, name) in ((stepped, "polars"), (stepped, "unmasked")):
            continue  # their own operators do not yield to an expression
        given = [form(values, k) for k, values in enumerate(arguments)]
        assert objective(make(*given)) == pytest.approx(plain), name


@EVERY_MAKER
def test_a_gap_or_a_strange_label_is_refused(make, arguments):
    for k, values in enumerate(arguments[:4]):
        faults = {
            r"\[1\] is masked": np.ma.masked_array(values, [0, 1, 0]),
            r"\[1\] is (nan|<NA>)": pd.Series([values[0], None, values[2]], ["x", "y", "z"], "Int64"),
            "label": pd.Series(values, ["x", "y", "other"]),
        }
        for message, fault in faults.items():
            given = [fault if place == k else pd.Series(own, ["x", "y", "z"]) for place, own in enumerate(arguments)]
            if (make, k) != (stepped, 2):  # which is added to an expression
                with pytest.raises(scf.InputError, match=message):
                    make(*given)


def test_a_sorted_frame_keeps_its_order_or_is_refused():
    frame = pd.DataFrame({"tail": 0, "head": 1, "cost": [9, 1, 4], "room": [2, 1, 3]}).sort_values("cost")
    instance = scf.Instance([3, -3], frame["tail"], frame["head"], frame.cost, capacity=frame.room.to_numpy())
    assert scf.solve(instance).flow().tolist() == [1, 2, 0]
    assert instance.replace(cost=frame.room.sort_index()).cost.tolist() == [1, 3, 2]
    instance.add_edge_set(frame.sort_index().cost < 5, weights=frame.room, upper=4)
    assert [part.tolist() for part in instance.set_entries(0)] == [[0, 1], [1, 3]]
    for doubtful in (lambda: models.knapsack(frame.cost, [1, 2, 3], 3), lambda: generated(frame.room, 1, 1)):
        with pytest.raises(scf.InputError, match=r"sort_index\(\).*to_numpy\(\)"):
            doubtful()


def test_numbers_are_the_labels_of_an_instance_from_arrays():
    instance = scf.Instance(pd.Series({1: -1, 0: 1}), [0, 0, 0], [1, 1, 1], 0)
    assert instance.balance.tolist() == [1, -1]
    assert instance.replace(cost=pd.Series({2: 7, 0: 5, 1: 6})).cost.tolist() == [5, 6, 7]
    table = pd.DataFrame({"edge": [2, 0], "weight": [8, 9]})
    instance.add_edge_set(table.edge, weights=table.weight, name="first")
    instance.add_edge_set([2, 0], weights=pd.Series(np.arange(100)[::-1] + 1, np.arange(100)[::-1]), name="second")
    assert [instance.set_entries(index)[1].tolist() for index in (0, 1)] == [[8, 9], [3, 1]]
    assert instance.replace(set_upper={"second": 2, "first": 1}).set_upper.tolist() == [1, 2]


def test_a_matrix_is_matched_by_its_labels():
    table = pd.DataFrame([[1, 0, 1], [0, 1, 1]], ["u", "v"], ["a", "b", "both"])
    costs = pd.Series({"both": 5, "a": 1, "b": 2})
    for matrix in (table, table.convert_dtypes(), table.astype("boolean"), pl.DataFrame(table.to_dict("list"))):
        assert objective(models.set_cover(matrix, costs)) == 3
    assert objective(models.set_cover(table, costs).replace(set_lower=pd.Series({"v": 0, "u": 1}))) == 1
    places = ["north", "south", "trip"]
    moves = pd.DataFrame([[INF, INF, 1], [INF, INF, 20], [2, 30, INF]], places, places)
    assert objective(models.vehicle_scheduling(moves[places[::-1]], pd.Series({"south": 0, "north": 1}))) == 3
    travel = pd.DataFrame([[9, 0], [0, 1]], ["A", "B"], ["B", "A"])
    assert scf.connections([0, 5], [3, 6], ["A", "A"], ["B", "B"], travel=travel)[0].tolist() == [0]


def test_items_and_families_are_matched_by_name():
    generator = scf.Generator(["a", "b"], families=["van", "truck"])
    prices = pd.Series({"b": 20, "a": 1})
    generator.add_starts([0], cost=prices, family="van")
    generator.add_starts(cost=3 * prices, family="truck")
    generator.add_ends()
    assert objective(generator.build(lower={"b": 0, "a": 1}, max_paths=pd.Series({"truck": 1, "van": 0}))) == 3


def test_a_polars_frame_is_a_table_of_edges():
    frame = pl.DataFrame({"tail": ["a", "a"], "head": ["b", "b"], "cost": [1, 3], "capacity": [1, 5]})
    assert scf.solve(scf.from_pandas(frame, balance={"a": 2, "b": -2})).flow_by_label() == {0: 1, 1: 1}
    with pytest.raises(scf.InputError, match="edge 1: the column 'cost' has no value"):
        scf.from_pandas(frame.with_columns(cost=pl.Series([1, None])), balance={})


@pytest.mark.skipif(scipy.sparse.coo_array([1, 0]).ndim != 1, reason="this scipy has no flat sparse arrays")
def test_a_flat_sparse_array_is_a_sequence_and_no_matrix():
    assert objective(models.knapsack(scipy.sparse.coo_array([0, 4, 3]), [1, 1, 1], 1)) == 4
    with pytest.raises(scf.InputError, match="needs rows and columns"):
        models.set_cover(scipy.sparse.coo_array([1, 1]), 1)


@pytest.mark.parametrize("kind", [np.float64, np.float32])
def test_rounding_decides_no_comparison(kind):
    minutes = np.arange(0, 1400, 70)
    start, end = kind(minutes / 60), kind((minutes + 50) / 60)
    assert len(scf.connections(start, end, min_gap=1 / 3, max_gap=1 / 3)[0]) == len(minutes) - 1
    assert len(scf.connections(start, end, min_gap=0.334, max_gap=1)[0]) == 0
    duty = {"start": kind([7.1, 0.1 * 3 * 30]), "finish": kind([9, 16.1]), "tail": [0], "head": [1], "cost": [4]}
    assert objective(models.crew_scheduling(**duty, crews=1, max_span=9)) == 4
    assert objective(models.crew_scheduling(**duty, crews=1, max_span=8.999)) is None
    assert objective(models.knapsack([1, 1], kind([100.3, 200.3]), 300.6)) == 2
    assert objective(scf.Instance([58, -58], [0, 0], [1, 1], [0, 1], capacity=kind([0.58, 1]) * 100)) == 0
    assert objective(models.bin_packing(kind([0.07, 0.29, 0.22]) * 100, (kind([0.58]) * 100)[0])) == 1


def test_balances_may_be_off_by_their_own_precision():
    sevenths = np.float32([100 / 7] * 7 + [-100])
    edges = np.arange(7), np.full(7, 7), 1
    assert objective(models.min_cost_flow(sevenths, *edges)) == pytest.approx(100)
    frame = pd.DataFrame(dict(zip(("tail", "head", "cost"), edges, strict=True)))
    assert objective(scf.from_pandas(frame, balance=pd.Series(sevenths), domain="real")) == pytest.approx(100)
    builder = scf.Builder()
    builder.add_vertices(8, balance=sevenths)
    builder.add_edges(*edges, domain="real")
    assert objective(builder.build()) == pytest.approx(100)
    assert objective(scf.Instance([1.1 * 100, 0.1 + 0.2 - 0.3, -110], [0], [2], 1)) == 110
    with pytest.raises(scf.InputError, match="sum to"):
        scf.Instance(np.float32([1 / 3, -0.3333]), [0], [1], 1)


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_rounding_decides_no_rule(graph):
    generator = scf.Generator(1)
    load = generator.add_resource("load", limit=0.58 * 100, use=0.07 * 100, latest=0.29 * 100)
    generator.add_starts(use={load: 0.29 * 100})
    generator.add_ends(cost=5, require=(load * 0.1 * 3 == 10.8) & (load >= 0.36 * 100) & ~(load * 0.1 * 3 < 10.8))
    generator.add_ends(cost=1, require=load * 0.1 <= 3.599)
    assert objective(generator.build(graph=graph)) == 5


@pytest.mark.parametrize("arguments", [{"balance": [0.5, -0.5]}, {"balance": [0, 0], "lower": 0.2, "capacity": 0.8}])
def test_fractions_on_integer_edges_point_to_the_domain(arguments):
    result = scf.solve(scf.Instance(**arguments, tail=[0, 1], head=[1, 0], cost=1))
    assert result.status == "infeasible"
    assert 'domain="real"' in result.explanation


def test_a_min_cost_flow_stays_whole_only_while_its_numbers_are():
    instance = models.min_cost_flow([1, -1], [0, 0], [1, 1], [2, 10])
    assert objective(instance.replace(capacity=[0.5, 1])) == 6
    assert objective(instance.replace(balance=[1.5, -1.5])) == 3


def two_edges(first, second, **nodes):
    graph = nx.DiGraph([(0, 1, first), (1, 2, second)])
    graph.add_nodes_from((int(node[1]), data) for node, data in nodes.items())
    return scf.from_networkx(graph)


def one_row(**columns):
    return scf.from_pandas(pd.DataFrame({"tail": ["a"], "head": ["b"], "cost": [1]} | columns), balance={})


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: two_edges({"cost": 1}, {"costs": 1}), r"edge \(1, 2\) has the attribute 'costs', and no 'cost'"),
        (lambda: two_edges({"cost": 1}, {"weight": 1}), "has the attribute 'weight', and no 'cost'"),
        (lambda: two_edges({"cost": 1, "capacity": 1}, {"cost": 1, "capactiy": 1}), "'capactiy'"),
        (lambda: two_edges({"cost": 1, "Capacity": 1}, {}), "pass capacity='Capacity' to use it"),
        (lambda: two_edges({"cost": 1}, {}, n0={"Demand": -1}, n2={"Demand": 1}), "node 0 has the attribute 'Demand'"),
        (lambda: two_edges({"cost": 1}, {}, n0={"supply": 1}, n2={"supply": -1}), "'supply'"),
        (lambda: one_row(cap=[1]), "'cap' is nearly 'capacity'"),
        (lambda: one_row(lower_bound=[1]), "'lower_bound' is nearly 'lower'"),
        (lambda: one_row(**{"capacity (t)": [1]}), "nearly 'capacity'"),
        (lambda: one_row(head=["a "]), "differ only in type or spaces"),
    ],
)
def test_a_near_miss_is_refused(make, message):
    with pytest.raises(scf.InputError, match=message):
        make()


def test_other_words_are_no_near_miss():
    assert one_row(height=[1], power=[2], capital=[3]).lower.tolist() == [0]
    assert two_edges({"cost": 1, "weight": 2}, {"weight": 2}).cost.tolist() == [1, 0]


@pytest.mark.parametrize(
    "make",
    [
        lambda count: scf.Generator(count),
        lambda count: scf.Generator(range(count)),
        lambda count: scf.Generator(5, families=count),
        lambda count: scf.Builder().add_vertices(count),
        lambda count: scf.Builder().add_sets(count),
        lambda count: scf.Instance(range(count), [], [], []),
        lambda count: models.set_cover(scipy.sparse.coo_array((count, 2)), 1),
        lambda count: models.set_cover(scipy.sparse.coo_array((2, count)), 1),
    ],
)
def test_a_vast_size_is_refused(make):
    with pytest.raises(scf.InputError, match="limit"):
        make(2**31 + 7)


def test_a_crew_problem_takes_polars_frames():
    tasks, groups = [task("a", "A", 300, "B", 330), task("b", "B", 340, "A", 370)], [group()]
    plain = scf.crew.Problem(tasks, groups, RULES)
    assert scf.crew.Problem(pl.DataFrame(tasks), pl.DataFrame(groups), RULES).tasks == plain.tasks


def test_other_types_work_as_meant_or_are_refused():
    generator = scf.Generator(np.array(2), families=3)
    generator.add_starts(0, cost=decimal.Decimal("1.5"), family=2)
    generator.add_transitions(0, 1)
    generator.add_ends({1})
    assert scf.solve(generator.build()).solution == {"paths": [[0, 1]], "families": [2]}
    for misuse, message in [
        (lambda: scf.Instance([0], [], [], [], maximize="no"), "True or False"),
        (lambda: generator.add_ends(costs=1), "did you mean 'cost'"),
        (lambda: scf.Generator(3).add_starts([1, 0, 1]), r"astype\(bool\)"),
        (lambda: scf.Builder().add_sets(2, names="ab"), "names must be a list"),
        (lambda: scf.connections([0], [1], ["1"], [1]), "never match"),
        (lambda: scf.crew.read(None), "folder must be the path"),
        (lambda: scf.crew.convert_gtfs("feed", "2026-03-02", "out", force="no"), "True or False"),
        (lambda: scf.plot.times(scf.solve(generator.build()), ax=[]), "matplotlib's axes"),
    ]:
        with pytest.raises(scf.InputError, match=message):
            misuse()
