"""Pricing on a real Dask cluster, of two worker processes on this machine."""

import gc
import json
import math
import os
import shutil
import signal
import socket
import threading

import pytest

import scfsolver as scf
import small_railway
from scfsolver._cli import main
from scfsolver._cluster import share
from support.clusters import local_cluster
from support.oracle import compact_optimum
from support.railways import brute_force, random_problem
from support.random_instances import random_instance
from support.waiting import until

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.crew.UncoveredWarning")
QUICK = {"gap": 0.05, "graph": "stored", "threads": 1}


@pytest.fixture(scope="module")
def running():
    with local_cluster(2) as client:
        yield client


def held(client):
    """Count the tasks, and the shares that are alive in the workers."""

    def shares():
        return sum(type(thing) is share.Share for thing in gc.get_objects())

    return len(client.cluster.scheduler.tasks) or sum(client.run(shares).values())


@pytest.fixture
def client(running):
    running.wait_for_workers(2, timeout=60)
    yield running
    until(lambda: not held(running))


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    path = tmp_path_factory.mktemp("railway")
    small_railway.write(path)
    return path


@pytest.fixture(scope="module")
def railway(folder):
    return scf.crew.read(folder)


@pytest.fixture(scope="module")
def alone(railway):
    return scf.crew.solve(railway, **QUICK)


def test_each_worker_holds_a_part_and_the_plan_is_the_local_one(client, railway, alone):
    plan = scf.crew.solve(railway, cluster=client, **QUICK)
    assert (plan.bound, plan.shifts) == (alone.bound, alone.shifts)
    assert scf.check(railway, plan)
    stats = plan.stats.cluster
    assert alone.stats.cluster is None
    assert stats["workers"] == 2
    assert sum(stats["edges"]) == alone.stats.edges
    assert min(stats["edges"]) > 0.2 * alone.stats.edges
    assert min(stats["round_trips"], stats["bytes_sent"], stats["bytes_received"]) > 0


def test_a_killed_worker_changes_nothing(client, railway, alone):
    before = set(client.run(os.getpid).values())
    victims = [min(before)]

    def kill(event):
        if event.objective is not None and victims:
            os.kill(victims.pop(), signal.SIGKILL)

    plan = scf.crew.solve(railway, cluster=client, callback=kill, **QUICK)
    assert not victims
    assert (plan.bound, plan.shifts) == (alone.bound, alone.shifts)
    client.wait_for_workers(2, timeout=60)
    assert set(client.run(os.getpid).values()) != before


@pytest.mark.parametrize("saved_graph", ["stored", "implicit"])
def test_a_checkpoint_is_resumed_on_the_workers(client, railway, tmp_path, saved_graph):
    """Its columns are looked up by their edges, or from another graph searched for by their tasks."""
    options = QUICK | {"checkpoint": tmp_path / "here", "relax": True}
    scf.crew.solve(railway, **options | {"graph": saved_graph})
    shutil.copy(tmp_path / "here", tmp_path / "there")
    want = scf.crew.solve(railway, **options | {"gap": 0.01})
    options |= {"gap": 0.01, "checkpoint": tmp_path / "there"}
    got = scf.crew.solve(railway, cluster=client, **options)
    assert got.stats.resumed
    assert (got.bound, got.objective, got.stats.root_rounds) == (want.bound, want.objective, want.stats.root_rounds)
    assert got.stats.cluster["round_trips"] < 100
    assert scf.crew.solve(railway, **options).objective <= got.objective


def test_an_earlier_plan_is_traced_on_the_workers(client, railway, alone):
    def stop(event):
        if event.stage == "root":
            event.stop()

    plan = scf.crew.solve(railway, cluster=client, initial=alone, callback=stop, **QUICK)
    assert plan.objective <= alone.objective


@pytest.mark.parametrize(("rides", "graph"), [("none", "stored"), ("qualified", "stored"), ("any", "implicit")])
def test_a_small_railway_is_solved_to_the_optimum(client, rides, graph):
    problem = random_problem(3, rides)
    impossible, _, optimum = brute_force(problem)
    plan = scf.crew.solve(problem, cluster=client, gap=1e-9, graph=graph)
    assert (plan.status, plan.objective) == ("optimal", pytest.approx(optimum))
    assert {entry.task for entry in plan.uncovered} == impossible


def test_an_instances_subgraphs_are_shipped(client):
    shipped = 0
    for seed in range(14):
        instance = random_instance(seed)
        status, optimum = compact_optimum(instance)
        result = scf.solve(instance, cluster=client, time_limit=60)
        assert result.status == status
        if status == "optimal":
            assert result.objective == pytest.approx(optimum, abs=1e-5)
            assert scf.check(instance, result)
        shipped += result.stats.cluster["round_trips"] > 0
    assert shipped >= 5


def test_a_generators_rules_reach_the_workers(client):
    generator = scf.Generator(6, families=["A", "B"])
    load = generator.add_resource("load", limit=10, use=[6, 5, 4, 4, 3, 2])
    generator.add_starts(cost=10)
    generator.add_transitions(*zip(*[(a, b) for b in range(6) for a in range(b)], strict=True))
    generator.add_ends(cost=load * load)
    result = scf.solve(generator.build(graph="implicit"), cluster=client)
    assert (result.status, result.objective) == ("optimal", scf.solve(generator.build(graph="stored")).objective)
    assert min(result.stats.cluster["edges"]) > 0


def test_the_command_line_takes_an_address(client, folder, capsys):
    arguments = ["crew", str(folder), "--gap", "0.9", "--json", "-", "--cluster", client.scheduler.address]
    assert main(arguments) == 0
    assert json.loads(capsys.readouterr().out)["stats"]["cluster"]["workers"] == 2


def test_ctrl_c_keeps_the_best_plan(client, railway):
    def interrupt(event):
        if event.objective is not None:
            raise KeyboardInterrupt

    with pytest.raises(scf.Interrupted) as stop:
        scf.crew.solve(railway, cluster=client, callback=interrupt, **QUICK)
    assert scf.check(railway, stop.value.result)


def test_the_time_limit_holds_while_workers_generate_and_they_free_their_shares(client, tmp_path):
    """With so many groups and such long shifts, the graph takes far longer than that."""
    small_railway.write(tmp_path)
    rules = small_railway.RULES.replace("540", "1000").replace("270", "500").replace("= 90", "= 400")
    (tmp_path / "rules.toml").write_text(rules)
    groups = [f"G{number},Central,Coast|Valley|Airport|Cross,1000,1" for number in range(400)]
    (tmp_path / "groups.csv").write_text("\n".join(["group,depot,skills,shift_cost,minute_cost", *groups]))
    problem = scf.crew.read(tmp_path)
    client.run(gc.disable)  # an idle worker collects no garbage either
    try:
        plan = scf.crew.solve(problem, cluster=client, graph="stored", time_limit=1)
        until(lambda: not held(client))
    finally:
        client.run(gc.enable)
    assert (plan.stop_reason, plan.stats.edges) == ("time_limit", 0)


@pytest.mark.filterwarnings("ignore:the cluster has no worker")
def test_waiting_for_a_worker_ends_with_the_time_limit_or_ctrl_c(railway):
    with local_cluster(0) as client:
        plan = scf.crew.solve(railway, cluster=client, time_limit=0.3)
        assert (plan.stop_reason, plan.bound) == ("time_limit", -math.inf)

        def press(_):
            threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()

        before = signal.signal(signal.SIGINT, signal.default_int_handler)
        try:
            with pytest.raises(scf.Interrupted):
                scf.crew.solve(railway, cluster=client, callback=press)
        finally:
            signal.signal(signal.SIGINT, before)


def test_a_worker_of_another_version_is_refused(client, railway):
    def pretend(version):
        share.VERSION = version

    worker = min(client.nthreads())
    client.run(pretend, "0.0.1", workers=[worker])
    try:
        with pytest.raises(scf.InputError, match=r"has scfsolver 0\.0\.1, and needs the same as here"):
            scf.crew.solve(railway, cluster=client)
    finally:
        client.run(pretend, share.VERSION, workers=[worker])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"cluster": 2}, "cluster must be a distributed.Client"),
        ({"method": "compact"}, "cannot use cluster"),
        ({"fixing": "compact", "graph": "stored"}, "needs the whole graph in one place"),
    ],
)
def test_what_cannot_work_is_refused(client, options, message):
    with pytest.raises(scf.InputError, match=message):
        scf.crew.solve(random_problem(3, "any"), **{"cluster": client} | options)


def test_an_address_without_a_scheduler_is_refused(railway):
    with socket.socket() as unused:
        unused.bind(("127.0.0.1", 0))
        with pytest.raises(scf.InputError, match="no Dask scheduler answers at"):
            scf.crew.solve(railway, cluster=f"tcp://127.0.0.1:{unused.getsockname()[1]}", time_limit=1)
