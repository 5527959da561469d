"""Shares stay where they were built, whatever Dask does about memory. The workers are threads of this process."""

import traceback

import distributed
import pytest

import scfsolver as scf
from scfsolver import _native
from scfsolver._cluster import placement
from scfsolver._cluster.placement import Placement
from support.clusters import local_cluster
from support.railways import RULES, group, task
from support.waiting import until

ALWAYS = 1e-9  # as a fraction of the memory limit


@pytest.fixture(scope="module")
def bins():
    generator = scf.Generator(9, families=["A", "B", "C"])
    load = generator.add_resource("load", limit=15, use=[9, 8, 7, 6, 5, 4, 4, 3, 2])
    generator.add_starts(cost=100)
    generator.add_transitions(*zip(*[(a, b) for b in range(9) for a in range(b)], strict=True))
    generator.add_ends(cost=load * load)
    return generator.build(graph="implicit")


@pytest.fixture(scope="module")
def optimum(bins):
    return scf.solve(bins).objective


@pytest.fixture
def client(monkeypatch):
    monkeypatch.setattr(placement, "GRACE_SECONDS", 0.1)
    with local_cluster(3, processes=False, protocol="tcp", memory_limit=0) as client:
        yield client


@pytest.fixture
def workers(client):
    """Their memory monitors run only when a test says so."""
    for worker in client.cluster.workers.values():
        worker.memory_manager.memory_limit = 1 << 40
    return list(client.cluster.workers.values())


@pytest.fixture
def builds(monkeypatch):
    """Go builds a share once for each name. This is the worker of each."""
    seen, run = {}, _native.run

    def watched(operation, request, *arguments, **keywords):
        if operation == "ask_share":
            seen[request["name"]] = distributed.get_worker().address
        return run(operation, request, *arguments, **keywords)

    monkeypatch.setattr(_native, "run", watched)
    return seen


def pause(client, worker):
    worker.memory_manager.memory_pause_fraction = ALWAYS
    client.sync(worker.memory_manager.memory_monitor, worker)
    until(lambda: client.scheduler_info()["workers"][worker.address]["status"] == "paused")


def once_built(builds, action):
    """Return a callback that acts once, when the three shares are there."""
    pending = [action]

    def callback(_):
        if len(builds) == 3 and pending:
            pending.pop()()

    return callback


def test_shares_do_not_move_between_healthy_workers(client, workers, builds, bins, optimum):
    # While one task of a name lives, as in a second solve, Dask counts them, and soon deals them out like root tasks.
    lingering = client.submit(abs, 1, key="answer-0123456789")
    assert scf.solve(bins, cluster=client).objective == optimum
    assert sorted(builds.values()) == sorted(worker.address for worker in workers)
    assert lingering.result() == 1


def test_spilling_does_not_cost_a_share(builds, bins, optimum):
    with local_cluster(3, processes=False, protocol="tcp", memory_limit="1 GB") as client:
        workers = list(client.cluster.workers.values())
        for worker in workers:
            manager = worker.memory_manager
            manager.memory_limit, manager.memory_spill_fraction, manager.memory_target_fraction = (
                1 << 40,
                ALWAYS,
                ALWAYS,
            )
        assert scf.solve(bins, cluster=client).objective == optimum
        assert all(worker.data.cumulative_metrics["disk-read", "count"] for worker in workers)
    assert len(builds) == 3


def test_a_paused_worker_hands_its_share_on(client, workers, builds, bins, optimum):
    callback = once_built(builds, lambda: pause(client, workers[0]))
    with pytest.warns(scf.InputWarning, match=f"paused the worker {workers[0].address} .* takes its part"):
        result = scf.solve(bins, cluster=client, callback=callback, time_limit=60)
    assert (result.objective, len(builds), "takes its part" in result.warnings[0]) == (optimum, 4, True)


def test_a_worker_that_is_paused_at_the_start_gets_no_share(client, workers, bins, optimum):
    pause(client, workers[0])
    result = scf.solve(bins, cluster=client, time_limit=60)
    assert (result.objective, result.stats.cluster["workers"]) == (optimum, 2)


@pytest.mark.parametrize("from_the_start", [True, False])
def test_a_solve_ends_if_all_workers_stay_paused(client, workers, builds, bins, monkeypatch, from_the_start):
    def pause_all():
        for worker in workers:
            pause(client, worker)

    monkeypatch.setattr(placement, "PATIENCE_SECONDS", 0.6)
    if from_the_start:
        pause_all()
    with (
        pytest.warns(scf.InputWarning, match="has paused the worker .* waiting"),
        pytest.raises(MemoryError, match="raise the workers' --memory-limit"),
    ):
        scf.solve(bins, cluster=client, callback=once_built(builds, pause_all), time_limit=60)


def test_a_graph_is_not_stored_where_it_would_pause_the_worker(client, workers):
    for worker in workers:
        worker.memory_manager.memory_pause_fraction = ALWAYS
    problem = scf.crew.Problem([task("out", "A", 0, "B", 60), task("back", "B", 70, "A", 130)], [group()], RULES)
    with pytest.raises(MemoryError, match="on a worker of the cluster"):
        scf.crew.solve(problem, cluster=client, graph="stored")
    assert scf.crew.solve(problem, cluster=client).stats.graph == "implicit"


def test_a_retired_worker_hands_its_share_on(client, workers, builds, bins, optimum):
    callback = once_built(builds, lambda: client.retire_workers([workers[0].address]))
    assert scf.solve(bins, cluster=client, callback=callback, time_limit=60).objective == optimum
    assert len(builds) == 4


def test_a_lost_share_waits_briefly_for_a_worker_that_has_none():
    places = Placement(["a", "b"], pytest.fail)
    assert not places.move(0, {"b": "running"}, now=0)
    assert places.move(0, {"b": "running", "c": "running"}, now=1)
    assert not places.move(1, {"c": "running"}, now=2)
    assert places.move(1, {"c": "running"}, now=2 + placement.GRACE_SECONDS)
    assert places.holders == ["c", "c"]


def test_a_share_that_kills_each_worker_ends_the_solve():
    places = Placement(["first"], pytest.fail)
    for number in range(placement.MOST_LOSSES - 1):
        assert places.move(0, {f"heir {number}": "running"}, now=0)
    with pytest.raises(scf.SolverError, match="lost with the same part"):
        places.move(0, {"last": "running"}, now=0)


def test_a_share_does_not_return_to_a_worker_that_it_has_paused():
    said = []
    places = Placement(["a"], said.append)
    assert [places.move(0, {"a": "paused", "b": "running"}, now) for now in (0, 5)] == [False, True]
    assert [places.move(0, {"a": "running", "b": "paused"}, now) for now in (6, 11, 12)] == [False] * 3
    assert len(said) == 2
    with pytest.raises(MemoryError, match="paused the worker b"):
        places.move(0, {"a": "running", "b": "paused"}, now=60)


@pytest.mark.parametrize("form", [str, str.encode])
def test_a_password_in_the_address_is_not_shown(bins, form):
    address = form("tcp://ann:hunter2@127.0.0.1:0")
    with pytest.raises(scf.InputError, match=r"no user, password or token|not a bytes") as refusal:
        scf.solve(bins, cluster=address, time_limit=1)
    assert "hunter2" not in "".join(traceback.format_exception(refusal.value))
