"""Instances from data frames and graphs speak the user's labels."""

import pickle

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import scfsolver as scf

BALANCE = {"Bern": 2, "Chur": -2}


@pytest.fixture
def lines():
    columns = {"tail": ["Bern", "Zug", "Bern"], "head": ["Zug", "Chur", "Chur"], "cost": [1, 1, 5], "hours": [3, 1, 1]}
    return pd.DataFrame(columns, index=[2, 0, 1])  # labels that could pass for positions


@pytest.mark.parametrize(
    "restrict",
    [
        lambda inst, lines: inst.add_edge_set([2], upper=1),
        lambda inst, lines: inst.add_edge_set(lines.index[:1], upper=1),
        lambda inst, lines: inst.add_edge_set([True, False, False], upper=1),
        lambda inst, lines: inst.add_edge_set(lines.sort_index().hours > 2, upper=1),
        lambda inst, lines: inst.add_edge_set({0, 2}, weights=lines.hours.sort_index(), upper=4),
        lambda inst, lines: inst.add_vertex_set(["Zug"], weights={"Zug": 2}, upper=3),
    ],
)
def test_sets_and_answers_use_a_frames_labels(lines, restrict):
    instance = scf.from_pandas(lines, balance=pd.Series(BALANCE))
    restrict(instance, lines)
    result = pickle.loads(pickle.dumps(scf.solve(instance)))
    assert result.objective == 7
    assert result.flow_by_label() == {2: 1, 0: 1, 1: 1}
    routes = {path.vertex_labels: path.edge_labels for path in result.paths}
    assert routes == {("Bern", "Zug", "Chur"): (2, 0), ("Bern", "Chur"): (1,)}


def test_columns_are_named_found_or_replaced_by_a_value(lines):
    lines = lines.rename(columns={"tail": "from"}).assign(capacity=[1, 2, 3]).set_index(["from", "head"], drop=False)
    instance = scf.from_pandas(lines, balance=BALANCE, tail="from", cost=2, weight="hours", domain="real")
    assert instance.edge_labels == (("Bern", "Zug"), ("Zug", "Chur"), ("Bern", "Chur"))
    assert [instance.vertex_labels[vertex] for vertex in instance.head] == list(lines["head"])
    arrays = instance.cost, instance.weight, instance.capacity, instance.domain
    assert [array.tolist() for array in arrays] == [[2] * 3, [3, 1, 1], [1, 2, 3], ["real"] * 3]


def test_a_variant_keeps_the_labels_and_aligns_by_them(lines):
    variant = scf.from_pandas(lines, balance=BALANCE).replace(cost=pd.Series({0: 9, 1: 4, 2: 9}))
    assert scf.solve(variant).flow_by_label() == {1: 2}


def test_without_labels_they_are_the_numbers():
    instance = scf.Instance([1, -1], [0, 0], [1, 1], [2, 1])
    result = scf.solve(instance)
    assert (list(instance.edge_labels), result.flow_by_label()) == ([0, 1], {1: 1})
    assert (result.paths[0].vertex_labels, result.paths[0].edge_labels) == ((0, 1), (1,))


@pytest.mark.parametrize("seed", range(5))
def test_a_networkx_flow_problem_has_networkxs_optimum(seed):
    random = np.random.default_rng(seed)
    graph = nx.MultiDiGraph()
    nodes = ["depot", 7, (0, 1), 3, frozenset("ab"), 0]
    nx.add_cycle(graph, nodes, weight=50)
    for u, v, weight, capacity in random.integers(0, 6, (30, 4)).tolist():
        graph.add_edge(nodes[u], nodes[v], weight=weight, capacity=capacity)
    nx.set_node_attributes(graph, {"depot": -9, 3: 4, 0: 5}, "demand")
    instance = scf.from_networkx(graph, cost="weight")
    result = scf.solve(instance)
    assert result.objective == nx.min_cost_flow_cost(graph)
    assert result.objective == sum(graph.edges[edge]["weight"] * flow for edge, flow in result.flow_by_label().items())
    assert all(nx.is_path(graph, path.vertex_labels) for path in result.paths)
    assert (instance.weight == 1).all()


def test_a_set_takes_a_graphs_edge_view():
    graph = nx.DiGraph([(5, 1, {"cost": 1}), (1, 0, {"domain": "binary"}), (5, 0, {"cost": 4})])
    instance = scf.from_networkx(graph, balance={5: 3, 0: -3})
    assert scf.solve(instance).objective == 9
    instance.add_edge_set(graph.in_edges(1), upper=0)
    assert scf.solve(instance).flow_by_label() == {(5, 0): 3}


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda f: scf.from_pandas(f.to_dict(), balance={}), "must be a pandas data frame"),
        (lambda f: scf.from_pandas(pd.concat([f, f]), balance={}), "several rows have the label 2"),
        (lambda f: scf.from_pandas(f, balance={}, cost="price"), "cost: there is no column 'price'"),
        (lambda f: scf.from_pandas(f, balance={}, cost=f.hours), "cost must be a name or one value"),
        (lambda f: scf.from_pandas(f.assign(head=["Zug", None, "Zug"]), balance={}), "edge 0: the column 'head'"),
        (lambda f: scf.from_pandas(f.assign(lower=[-1, 0, 0]), balance={}), "edge 2: lower is -1"),
        (lambda f: scf.from_pandas(f, balance=[2, 0, -2]), "balance must map vertex labels"),
        (lambda f: scf.from_pandas(f, balance={"Zug": np.inf}), "vertex 'Zug': balance is inf"),
        (lambda f: scf.from_pandas(f, balance={}).add_vertex_set(["Chor"]), "'Chor'; did you mean 'Chur'"),
        (lambda f: scf.from_pandas(f, balance={}).add_vertex_set([0]), "label 0; the labels are like 'Bern'"),
        (lambda f: scf.from_pandas(f, balance={}).add_vertex_set("Zug"), "must be a list of labels"),
        (lambda f: scf.from_pandas(f, balance={}).add_edge_set([2, 2]), "edge 2 is repeated"),
        (lambda f: scf.from_pandas(f, balance={}).add_edge_set([2], weights={0: 1}), "no value for edge 2"),
        (lambda f: scf.from_networkx(f), "must be a networkx graph"),
        (lambda f: scf.from_networkx(nx.path_graph(2)), "undirected"),
        (lambda f: scf.from_networkx(nx.DiGraph([(0, 1, {"weight": 1})])), r"cost= one of \['weight'\]"),
        (lambda f: scf.from_networkx(nx.DiGraph([(0, 1, {"cost": np.nan})])), r"edge \(0, 1\): cost is nan"),
        (lambda f: scf.from_networkx(nx.DiGraph([(0, 1)]), cost=1, balance={2: 0}), "has no node 2"),
        (lambda f: scf.from_networkx(nx.DiGraph([(0, 1)]), cost=1, balance="demand"), "opposite sign"),
    ],
)
def test_bad_input_is_named_by_label(lines, make, message):
    with pytest.raises(scf.InputError, match=message):
        make(lines)


def test_a_misspelt_source_is_refused_and_another_warns(lines):
    with pytest.raises(scf.InputError, match="no edge touches the vertex 'Berne'; did you mean 'Bern'"):
        scf.from_pandas(lines, balance={"Berne": 1, "Chur": -1})
    with pytest.warns(scf.InputWarning, match="no edge touches the vertex 'Sion'"):
        instance = scf.from_pandas(lines, balance={"Sion": 1, "Chur": -1})
    kept = pickle.loads(pickle.dumps(instance.replace(cost=1))).warnings
    assert kept == ("balance: no edge touches the vertex 'Sion'",)
    result = scf.solve(instance)
    assert result.status == "infeasible"
    assert "vertex 3 is 'Sion'" in str(result)
    assert result.warnings == kept


def test_the_cycle_of_an_unbounded_instance_is_named_by_label():
    result = scf.solve(scf.from_networkx(nx.DiGraph(["ab", "ba"]), cost=-1))
    assert all(entry in str(result) for entry in ("edge 1 is ('b', 'a')", "vertex 0 is 'a'"))
