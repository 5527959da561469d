"""One contract for HiGHS, SCIP, Gurobi and CPLEX: the real libraries, within the free licences' limits."""

import collections
import json
import math
import os
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import scipy.sparse
from scipy.optimize import LinearConstraint, milp

import scfsolver as scf
from highspy_connector import Highspy, HighspyModel
from scfsolver._cli import main
from scfsolver.connectors import Solution
from scfsolver.connectors._cplex import CplexModel
from scfsolver.connectors._serving import _connector_for
from scfsolver.connectors._shared import run_stoppably
from support.oracle import compact_optimum, needs_search
from support.railways import random_problem
from support.random_instances import random_instance

# The built-in HiGHS has no model in Python. There the example connector brings the same library to the contract.
CONNECTORS = ["scip", "gurobi", "cplex", pytest.param(Highspy(), id="highspy")]
every_lp = pytest.mark.parametrize("lp", ["highs", *CONNECTORS])
INF = math.inf


class Twin:
    """Edits a model and plain arrays alike, and holds the model's answers against those."""

    def __init__(self, model):
        self.model, self.matrix = model, np.zeros((0, 0))
        self.columns, self.rows = np.zeros((3, 0)), np.zeros((2, 0))  # cost, lower, upper; and lower, upper

    def add_rows(self, matrix, *bounds):
        self.model.add_rows(scipy.sparse.csr_array(matrix), *bounds)
        self.matrix, self.rows = np.vstack([self.matrix, matrix]), np.hstack([self.rows, bounds])

    def add_columns(self, matrix, *data):
        self.model.add_columns(scipy.sparse.csc_array(matrix), *data)
        self.matrix, self.columns = np.hstack([self.matrix, matrix]), np.hstack([self.columns, data])

    def delete_columns(self, columns):
        self.model.delete_columns(np.int32(columns))
        self.matrix, self.columns = np.delete(self.matrix, columns, 1), np.delete(self.columns, columns, 1)

    def change(self, kind, positions, *data):
        getattr(self.model, f"change_{kind}")(np.int32(positions), *np.array(data, float))
        getattr(self, kind)[:, positions] = data

    def solve(self):
        iterations = 0
        while (solution := self.model.solve(INF)).status == "stopped":
            iterations += solution.iterations
        cost, *bounds = self.columns
        best = milp(cost, constraints=LinearConstraint(self.matrix, *self.rows), bounds=bounds)
        assert solution.status == ("optimal" if best.success else "no_optimum")
        if best.success:
            self.values, duals = np.array(solution.values), np.array(solution.duals)
            activity = self.matrix @ self.values
            assert cost @ self.values == pytest.approx(best.fun)
            assert activity == pytest.approx(np.clip(activity, *self.rows))
            assert worth(duals, *self.rows) + worth(cost - duals @ self.matrix, *bounds) == pytest.approx(best.fun)
        return iterations + solution.iterations


def worth(duals, lower, upper):
    return duals[duals > 1e-7] @ lower[duals > 1e-7] + duals[duals < -1e-7] @ upper[duals < -1e-7]


@pytest.fixture(params=CONNECTORS)
def twin(request):
    """A feasible LP with every kind of row."""
    random, rows, columns = np.random.default_rng(1), 150, 600
    twin = Twin(_connector_for(request.param).open())
    matrix = random.integers(1, 4, (rows, columns)) * (random.random((rows, columns)) < 0.05) * 1.0
    margins = np.array([(0, INF), (0, 0), (-1, 1), (-INF, 0), (-INF, INF)] * (rows // 5)).T
    twin.add_rows(np.zeros((rows, 0)), *(margins + matrix @ random.random(columns) / 4))
    twin.add_columns(matrix, 1 + random.random(columns), np.zeros(columns), random.choice([1, INF], columns))
    yield twin
    twin.model.close()


def test_every_edit_is_followed_from_the_last_basis(twin):
    cold = twin.solve()
    assert cold > 100

    def idle():
        return np.flatnonzero(twin.values == 0)

    def used():
        return np.argsort(twin.values)[-1:]

    edits = {
        "nothing": lambda: None,
        "new columns": lambda: twin.add_columns(twin.matrix[:, idle()[:3]], *np.array([[0.9] * 3, [0] * 3, [1] * 3])),
        "idle columns leave": lambda: twin.delete_columns(idle()[np.r_[0:3, 10:90:4]]),
        "a bound": lambda: twin.change("columns", used(), [1], [0], [0.99 * twin.values.max()]),
        "a cost": lambda: twin.change("columns", idle()[:1], [0.5], [0], [INF]),
        "a new row": lambda: twin.add_rows(np.eye(len(twin.values))[used()], *np.outer([-INF, 0.9], twin.values.max())),
        "a row gains a side": lambda: twin.change("rows", [0], twin.rows[0, :1] + 0.1, twin.rows[0, :1] + 50),
        "a range moves": lambda: twin.change("rows", [2], *(twin.rows[:, 2:3] + 0.1)),
        "a range closes": lambda: twin.change("rows", [7], *[twin.matrix[[7]] @ twin.values] * 2),
        "a range opens": lambda: twin.change("rows", [12], [-INF], [INF]),
        "an equation is lifted": lambda: twin.change("rows", [1], [-INF], [INF]),
        "it returns": lambda: twin.change("rows", [1], *[twin.matrix[[1]] @ twin.values + 0.1] * 2),
    }
    for name, edit in edits.items():
        edit()
        assert twin.solve() <= (0 if name in ("nothing", "idle columns leave") else cold / 2), name


def test_a_model_recovers_from_having_no_optimum(twin):
    twin.solve()
    before = twin.rows[:, 1:2].copy()
    twin.change("rows", [1], [-2], [-1])
    twin.solve()
    twin.change("rows", [1], *before)
    twin.add_columns(np.zeros((len(twin.matrix), 1)), *np.array([[-1], [0], [INF]]))
    twin.solve()
    twin.delete_columns([twin.matrix.shape[1] - 1])
    twin.solve()


def test_a_model_stops_at_its_time_limit_and_goes_on(twin):
    assert twin.model.solve(0.0).status == "stopped"
    twin.solve()


@pytest.fixture(scope="module")
def cases():
    instances = {seed: random_instance(seed, 8, 8) for seed in range(60)}
    assert any(map(needs_search, instances.values()))
    return [
        (seed, instance, relax, *compact_optimum(instance, relax=relax))
        for seed, instance in instances.items()
        for relax in (False, True)
    ]


@every_lp
def test_answers_are_the_compact_models(lp, cases, capfd):
    seen = collections.Counter()
    for seed, instance, relax, status, objective in cases:
        result = scf.solve(instance, lp=lp, relax=relax, time_limit=20)
        assert capfd.readouterr() == ("", "")
        assert status in (result.status, None), (seed, relax)
        if objective is not None:
            assert result.objective == pytest.approx(objective, rel=2e-6, abs=1e-5), (seed, relax)
            assert scf.check(instance, result), (seed, relax)
        seen.update([status, result.stats.lp])
    assert set(seen) - {None} == {"optimal", "infeasible", "unbounded", getattr(lp, "name", lp)}


@every_lp
@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
def test_a_crew_plan_is_that_of_the_default_master(lp):
    problem = random_problem(3, "any")
    plan = scf.crew.solve(problem, lp=lp, gap=0)
    assert (plan.objective, plan.stats.lp) == (scf.crew.solve(problem, gap=0).objective, getattr(lp, "name", lp))
    assert scf.check(problem, plan)


def endless():
    """Equations of large weights, for which the search finds neither an exact hit nor a proof."""
    instance = scf.Instance([60, -60], [0] * 61, [1] * 61, 0, capacity=[1] * 60 + [60])
    for weights in np.random.default_rng(0).integers(1, 10**6, (4, 60)):
        instance.add_edge_set(range(60), weights=weights, lower=weights.sum() // 2, upper=weights.sum() // 2, penalty=1)
    return instance


@every_lp
def test_the_time_limit_and_ctrl_c_end_a_solve(lp):
    assert scf.solve(endless(), lp=lp, time_limit=0.2).stop_reason == "time_limit"
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    press = threading.Timer(0.5, os.kill, (os.getpid(), signal.SIGINT))
    try:
        press.start()
        with pytest.raises(KeyboardInterrupt) as stop:
            scf.solve(endless(), lp=lp, time_limit=60)
    finally:
        press.cancel()
        signal.signal(signal.SIGINT, before)
    assert stop.value.result.stop_reason == "interrupted"


@pytest.mark.parametrize("during", ["open", "close"])
def test_ctrl_c_does_not_leave_cplex_half_set_up(during, monkeypatch):
    cplex = pytest.importorskip("cplex")
    model = CplexModel(cplex) if during == "close" else None
    routines, pressed, finished = cplex._internal._procedural, [], []
    remove_handler = routines.delfuncdest

    def interrupted(*arguments):
        remove_handler(*arguments)
        if not pressed:
            pressed.append(True)
            signal.raise_signal(signal.SIGINT)
            finished.append(True)

    monkeypatch.setattr(routines, "delfuncdest", interrupted)
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            model.close() if model else CplexModel(cplex)
    finally:
        signal.signal(signal.SIGINT, before)
    assert finished


def test_ctrl_c_while_a_solver_is_handed_its_work_leaves_nothing_running():
    class Interrupted(ThreadPoolExecutor):
        def submit(self, work):
            super().submit(work)
            raise KeyboardInterrupt

    started = []
    with Interrupted(1) as thread, pytest.raises(KeyboardInterrupt):
        run_stoppably(thread, lambda: started.append(True), lambda: None)
    assert not started


@pytest.mark.parametrize(("lp", "solver"), [("gurobi", "Gurobi"), ("cplex", "CPLEX")])
def test_an_exceeded_licence_says_so(lp, solver):
    ring = scipy.sparse.diags([1.0, 1.0, 1.0], [0, 1, -2099], shape=(2100, 2100))
    try:
        scf.solve(scf.models.set_cover(ring, np.ones(2100)), lp=lp, relax=True)
    except scf.SolverError as error:
        message = str(error)
    else:
        pytest.skip(f"{solver} has a full licence here")
    assert "2,100 rows" in message
    assert f"more than this {solver} licence allows" in message


@pytest.mark.parametrize(("lp", "package"), [("scip", "pyscipopt"), ("gurobi", "gurobipy"), ("cplex", "cplex")])
def test_the_command_line_uses_a_connector_or_names_its_package(lp, package, tmp_path, capsys, monkeypatch):
    scf.models.set_cover([[1, 1, 0], [0, 1, 1], [1, 0, 1]], [2, 3, 4]).write(tmp_path / "cover.scf")
    command = ["solve", str(tmp_path / "cover.scf"), "--lp", lp, "--json", "-"]
    assert main(command) == 0
    result = json.loads(capsys.readouterr().out)
    assert (result["objective"], result["stats"]["lp"]) == (5, lp)
    monkeypatch.setitem(sys.modules, package, None)
    assert main(command) == 2
    assert f"needs {package}, which is missing: run `pip install {package}`" in capsys.readouterr().err


class Tampered:
    """HiGHS, with its answers passed through a function."""

    name = "tampered"

    def __init__(self, tamper):
        self.tamper, self.unclosed = tamper, 0

    def open(self):
        connector = self
        self.unclosed += 1

        class Model(HighspyModel):
            def solve(self, time_limit):
                return connector.tamper(super().solve(time_limit))

            def close(self):
                connector.unclosed -= 1

        return Model()


@pytest.mark.parametrize(
    ("tamper", "error", "message"),
    [
        (lambda _: 1 / 0, ZeroDivisionError, "division"),
        (lambda _: None, scf.InputError, "lp 'tampered': solve.. must return a connectors.Solution"),
        (lambda _: Solution("solved"), scf.InputError, "status must be one of optimal, no_optimum"),
        (lambda found: Solution("optimal", values=found.values), scf.InputError, "duals must be 4 finite numbers"),
    ],
)
def test_a_connectors_fault_reaches_the_caller_and_its_models_are_closed(tamper, error, message):
    connector = Tampered(tamper)
    with pytest.raises(error, match=message):
        scf.solve(endless(), lp=connector)
    assert connector.unclosed == 0


def scaled(found, values, duals):
    return Solution(found.status, values=np.multiply(found.values, values), duals=np.multiply(found.duals, duals))


@pytest.mark.parametrize(
    "tamper",
    [
        lambda _: Solution("failed"),
        lambda _: Solution("no_optimum"),
        lambda found: scaled(found, 1, -1),
        lambda found: scaled(found, 0, 1),
        lambda found: scaled(found, 1.5, 3),
    ],
)
def test_wrong_answers_cannot_make_a_result_wrong(tamper):
    for seed in range(20):
        instance, connector = random_instance(seed), Tampered(tamper)
        status, optimum = compact_optimum(instance)
        result, sense = scf.solve(instance, lp=connector, time_limit=0.02), -1 if instance.maximize else 1
        assert result.status in (status, "feasible", "unknown"), seed
        assert optimum is None or sense * result.bound <= sense * optimum + 1e-5, seed
        assert result.objective is None or scf.check(instance, result), seed
        assert connector.unclosed == 0


@pytest.mark.parametrize("lp", ["glpk", object(), Highspy, None])
def test_what_is_no_connector_is_refused(lp):
    with pytest.raises(scf.InputError, match=r"lp must be one of .*'cplex', or an object with a name"):
        scf.solve(endless(), lp=lp)
