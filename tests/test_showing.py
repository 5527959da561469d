"""Histories, summaries and plots say what the result says, and all of it pickles."""

import io
import pickle
import subprocess
import sys

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import scfsolver as scf
from support.railways import random_problem

MARKUP = r"<b>$\no$ & co"


@pytest.fixture(autouse=True)
def no_figures_left():
    yield
    plt.close("all")


@pytest.fixture(scope="module")
def result():
    graph = nx.MultiDiGraph()
    for tail, head, cost, capacity in [
        (MARKUP, "b", 1, 2),
        (MARKUP, "b", 3, 9),
        ("b", "b", -1, 4),
        ("b", MARKUP, 1, 1),
    ]:
        graph.add_edge(tail, head, cost=cost, capacity=capacity)
    return scf.solve(scf.from_networkx(graph, balance={MARKUP: 3, "b": -3}), method="columns")


@pytest.fixture(scope="module")
def impossible():
    instance = scf.Instance([1, -1], [0], [1], [1])
    instance.add_edge_set([0], upper=0, name=MARKUP)
    return scf.solve(instance)


def drawn(ax):
    ax.figure.savefig(io.BytesIO(), format="png")
    return ax


def test_the_history_is_a_tuple_and_a_table(result):
    history = result.history
    assert isinstance(history, tuple)
    assert history == tuple(history)
    assert history[-1].objective == 1
    assert history[1:]["bound"].tolist() == [event.bound for event in history][1:]
    frame = history.to_frame()
    assert list(frame) == ["seconds", "stage", "bound", "objective", "gap"]
    assert frame.objective.isna().tolist() == [event.objective is None for event in history]
    pd.testing.assert_frame_equal(pd.DataFrame(history)[list(frame)[:4]], frame.drop(columns="gap"))
    assert list(history[:0].to_frame()) == list(frame)
    with pytest.raises(KeyError, match="no column 'time', only seconds"):
        history["time"]


def test_a_long_history_shows_its_ends(result):
    html = type(result.history)(scf.Event(0.0, f"stage {n}", n, None) for n in range(100))._repr_html_()
    assert [text in html for text in ("stage 0", "80 more", "stage 50", "stage 99")] == [True, True, False, True]


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
def test_a_users_text_stays_text_in_html(result, impossible):
    problem = random_problem(0, "any")
    tasks = [
        {
            "task": MARKUP + name,
            "from": "A",
            "departure": "08:00",
            "to": to,
            "arrival": "09:00",
            "vehicle": "",
            "skill": "",
        }
        for name, to in (("1", "A"), ("2", "B"))
    ]
    groups = [{"group": MARKUP, "depot": "A", "skills": "", "shift_cost": 1, "minute_cost": 1}]
    plan = scf.crew.solve(scf.crew.Problem(tasks, groups, {**problem.rules, "break_stations": "all"}))
    assert (len(plan.shifts), len(plan.uncovered)) == (1, 1)
    for outcome in (result, impossible, plan):
        html = outcome._repr_html_()
        assert outcome.status in html
        assert r"&lt;b&gt;$\no$ &amp; co" in html
        assert "<b>" not in html


def test_convergence_ends_at_the_result_and_keeps_every_run_in_view(result):
    other = scf.solve(scf.models.knapsack([60, 100, 120], [10, 20, 30], 50))
    ax = scf.plot.convergence(result, label=MARKUP)
    assert drawn(scf.plot.convergence(other, ax=ax)) is ax
    ends = {line.get_label(): line.get_ydata()[-1] for line in ax.lines}
    assert ends == {f"{MARKUP}: objective": 1, f"{MARKUP}: bound": 1, "objective": 220, "bound": 220}
    assert ax.get_ylim()[0] < 1 < 220 < ax.get_ylim()[1]


def test_times_has_a_bar_per_module(result):
    ax = drawn(scf.plot.times(result))
    bars = {label.get_text(): bar.get_width() for label, bar in zip(ax.get_yticklabels(), ax.patches, strict=True)}
    assert bars == result.stats.seconds


def test_the_graph_shows_labels_edges_and_flows(result):
    ax = drawn(scf.plot.graph(result, positions={MARKUP: (0, 5), "b": (2, 1)}))
    assert sorted(text.get_text() for text in ax.texts) == sorted([MARKUP, "b", "2", "1", "4", *[""] * 4])
    assert ax.texts[1].get_position() == (2, 1)
    with pytest.raises(scf.InputError, match="for the vertex 'b'"):
        scf.plot.graph(result, positions={MARKUP: (0, 5)})


def test_of_a_large_graph_only_the_flow_is_drawn():
    def fan(capacity):
        ends = np.zeros(400, int)
        return scf.solve(scf.Instance([400, -400], ends, ends + 1, np.arange(400), capacity=capacity))

    assert [text.get_text() for text in drawn(scf.plot.graph(fan(400))).texts] == ["0", "1", "", "400"]
    with pytest.raises(scf.InputError, match="too large to draw"):
        scf.plot.graph(fan(1))


@pytest.mark.parametrize("plot", [scf.plot.convergence, scf.plot.times, scf.plot.graph])
def test_plots_need_a_result_but_no_solution(plot, impossible):
    assert drawn(plot(impossible)).get_children()
    with pytest.raises(scf.InputError, match="this is a History"):
        plot(impossible.history)


def test_extras_load_late_and_a_missing_one_is_named():
    script = """
import sys, scfsolver as scf
result = scf.solve(scf.Instance([1, -1], [0], [1], [1]))
assert not {"matplotlib", "pandas", "networkx", "IPython", "scipy"} & set(sys.modules)
sys.modules["matplotlib"] = None
scf.plot.times(result)
"""
    error = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True).stderr
    assert "plotting needs matplotlib, which is missing: run `pip install matplotlib`" in error


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
def test_results_problems_and_plans_pickle(result):
    problem = random_problem(3, "any")
    plan = scf.crew.solve(problem)
    for outcome in (result, plan):
        twin = pickle.loads(pickle.dumps(outcome))
        assert twin.to_dict() == outcome.to_dict()
        assert twin.history.to_frame().equals(outcome.history.to_frame())
    assert scf.check(*pickle.loads(pickle.dumps((problem, plan))))
    assert pickle.loads(pickle.dumps(scf.Interrupted(result))).result.objective == result.objective
