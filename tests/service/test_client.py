"""The client gives what a local solve gives."""

import math
import re
import signal
import threading
from concurrent.futures import ThreadPoolExecutor
from datetime import timedelta
from pathlib import Path

import numpy as np
import pytest

import scfsolver as scf
from scfsolver.service import Client, ServiceError
from scfsolver.service._packing import load
from scfsolver.service._sending import as_file
from support.covers import random_cover
from support.railways import RULES, group, random_problem, task
from support.routing_files import VRPLIB
from support.sample_files import SAMPLES
from support.services import ENDLESS, Service, ended, with_a_plan
from support.waiting import until

ROOT = Path(__file__).parents[2]
STORED = ROOT / "tests/crew/stored"


def timeless(outcome):
    document = outcome.to_dict()
    stats = {name: value for name, value in document.pop("stats").items() if "seconds" not in name}
    return {name: value for name, value in document.items() if name not in ("seconds", "history")} | stats


@pytest.mark.parametrize("relax", [False, True])
def test_a_result_is_that_of_a_local_solve(service, relax):
    instance, options = random_cover(3), {"relax": relax, "method": "columns", "threads": 1, "seed": np.int64(4)}
    remote, local = service.client.solve(instance, **options), scf.solve(instance, **options)
    assert type(remote) is scf.Result
    assert timeless(remote) == timeless(local)
    assert np.array_equal(remote.flow(), local.flow())
    assert np.array_equal(remote.duals, local.duals)
    assert [(p.edges.tolist(), p.flow) for p in remote.paths] == [(p.edges.tolist(), p.flow) for p in local.paths]
    assert (remote.history[-1].bound, remote.history[-1].objective) == (local.history[-1].bound, local.objective)
    assert scf.check(instance, remote).root_bound == pytest.approx(local.root_bound)


@pytest.mark.parametrize("maximize", [False, True])
def test_infinite_bounds_keep_their_sign(service, maximize):
    infeasible = scf.Instance([2, -2], [0], [1], [1], capacity=1, maximize=maximize)
    unbounded = scf.Instance([0], [0], [0], [1 if maximize else -1], maximize=maximize)
    for instance in (infeasible, unbounded):
        remote, local = service.client.solve(instance), scf.solve(instance)
        assert math.isinf(remote.bound)
        facts = ("status", "bound", "root_bound", "explanation", "paths")
        assert [getattr(remote, name) for name in facts] == [getattr(local, name) for name in facts]


def test_labels_stay_with_the_result(service):
    pandas = pytest.importorskip("pandas")
    edges = pandas.DataFrame({"tail": ["a"], "head": ["b"], "cost": [2.0]})
    instance = scf.from_pandas(edges, balance={"a": 1, "b": -1})
    assert service.client.solve(instance).paths[0].vertex_labels == ("a", "b")


def test_files_of_every_format_from_many_threads(service, tmp_path):
    def solve(name):
        sample = SAMPLES[name]
        (tmp_path / name).mkdir()
        job = service.client.submit(path := sample.save(tmp_path / name), format=sample.format, crews=sample.crews)
        local = scf.solve(scf.read(path, sample.format, crews=sample.crews))
        path.unlink()
        result = service.client.job(job.id).result()
        assert (result.objective, result.solution) == (pytest.approx(sample.objective), local.solution)

    with ThreadPoolExecutor(len(SAMPLES)) as pool:
        list(pool.map(solve, SAMPLES))


def test_a_routing_file_takes_its_number_of_vehicles(service, tmp_path):
    (tmp_path / "routes.vrp").write_text(VRPLIB)
    job = service.client.submit(tmp_path / "routes.vrp", vehicles=3)
    result = service.client.job(job.id).result()
    assert (result.objective, sorted(map(sorted, result.solution["paths"]))) == (58, [[1], [2, 3], [4]])


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
@pytest.mark.parametrize("source", [STORED, STORED / "workbook-1.xlsx", random_problem(1, "any")])
def test_a_plan_is_that_of_a_local_solve(service, source):
    problem = scf.crew.read(source) if isinstance(source, Path) else source
    remote, local = service.client.solve(source, threads=1), scf.crew.solve(problem, threads=1)
    assert (remote.shifts, remote.uncovered, timeless(remote)) == (local.shifts, local.uncovered, timeless(local))
    assert remote.shifts
    assert scf.check(problem, remote)


def test_an_agreements_tables_go_through_the_service(service):
    rules = {"pause": [{"name": "split", "min": 40}], "pay": [{"of": "count.split", "rate": 7}]}
    rules["share"] = [{"when": {"count.split": [1, math.inf]}, "min": 0.5}]
    problem = scf.crew.Problem(
        [task("out", "A", 300, "B", 340), task("back", "B", 400, "A", 440)], [group()], RULES | rules
    )
    remote, local = service.client.solve(problem, threads=1), scf.crew.solve(problem, threads=1)
    assert (remote.objective, remote.shifts, remote.rules) == (100 + 95 + 7, local.shifts, local.rules)


def test_a_crew_problem_is_sent_whole(tmp_path):
    odd = 'Zü,"r;ich\\ 🚂'
    tasks = [
        task("=1+1", odd, 300, "B", 1530, "V 1", "x|y") | {"drivers": 2, "rideable": False, "x_note": "a,\nb"},
        task("007", "B", 1540, odd, 1600) | {"drivers": 1, "rideable": True, "x_note": ""},
    ]
    groups = [
        group(odd, odd, "x|y", 1000.125, 1e-5, max_shifts=3, min_shifts=0, max_average_work=400.5),
        group("H", "B"),
    ]
    rules = RULES | {
        "break_stations": [odd],
        "night": ["23:00", "05:30"],
        "max_night_spread": 200,
        "break_totals": [{"work_over": 100, "total": 20}],
        "uncovered_cost": 1.5,
        "group": {odd: {"max_wait": 50}},
        "station": {"B": {"min_transfer": 3}},
    }
    travel = [{"from": odd, "to": "B", "minutes": 9, "cost": 2.0625}]
    sent = scf.crew.Problem(tasks, groups, rules, travel=travel)
    got = load(as_file(sent, tmp_path), "crew", None, tmp_path)
    assert (got.tasks, got.groups, got.travel, got.rules) == (sent.tasks, sent.groups, sent.travel, sent.rules)


def test_warnings_arrive_as_warnings(service):
    tasks = [task("out", "A", 60, "B", 90), task("back", "B", 100, "A", 130), task("lost", "B", 900, "A", 930)]
    with pytest.warns(scf.crew.UncoveredWarning, match="lost"):
        service.client.solve(scf.crew.Problem(tasks, [group()], RULES))


def test_bad_input_raises_as_it_does_locally(service, tmp_path):
    (tmp_path / "odd.txt").write_text("3 6\n6 x\n")
    with pytest.raises(scf.InputError, match=r"^odd\.txt, line 2"):
        service.client.solve(tmp_path / "odd.txt", format="knapsack")
    with pytest.raises(scf.InputError, match=r"missing\.txt: No such file"):
        service.client.solve(tmp_path / "missing.txt")
    with pytest.raises(scf.InputError, match="callback cannot be sent"):
        service.client.solve(random_cover(1), callback=print)
    with pytest.raises(scf.InputError, match="did you mean 'time_limit'"):
        service.client.solve(random_cover(1), timelimit=1)
    with pytest.raises(scf.InputError, match="an address such as"):
        Client("localhost:8000")


def test_listing_cancelling_and_deleting(service, railway):
    first, second, waiting = (service.client.submit(railway, **ENDLESS) for _ in range(3))
    seen = with_a_plan(first)["progress"]["objective"]
    assert [status["id"] for status in service.client.list(state="queued")] == [waiting.id]
    assert service.http.get(f"/v1/jobs/{first.id}/result").status_code == 409
    page = service.http.get("/v1/jobs", params={"limit": 2}).json()
    rest = service.http.get("/v1/jobs", params={"before": page["next"]}).json()
    assert [job["id"] for job in page["jobs"] + rest["jobs"]][:3] == [waiting.id, second.id, first.id]

    waiting.cancel()
    assert (waiting.status()["state"], waiting.status()["attempts"]) == ("cancelled", 0)
    with pytest.raises(ServiceError, match="is cancelled, and has no result"):
        waiting.result()

    first.cancel()
    second.delete()
    plan = first.result()
    assert (first.status()["state"], plan.stop_reason) == ("cancelled", "interrupted")
    assert plan.objective <= seen
    assert scf.check(scf.crew.read(railway), plan)
    with pytest.raises(ServiceError) as refusal:
        second.status()
    assert refusal.value.status == 404
    until(lambda: not service.job_processes() and second.id not in service.folders())


def test_ctrl_c_cancels_the_job_and_keeps_its_plan(service, railway):
    def press():
        (status,) = until(lambda: service.client.list(state="running"))
        with_a_plan(service.client.job(status["id"]))
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    presser = threading.Thread(target=press)
    presser.start()
    try:
        with pytest.raises(scf.Interrupted) as interrupt:
            service.client.solve(railway, **ENDLESS)
    finally:
        presser.join()
        signal.signal(signal.SIGINT, before)
    assert scf.check(scf.crew.read(railway), interrupt.value.result)
    assert scf.last_result() is interrupt.value.result
    assert not service.client.list(state="running")


def test_the_time_limit_ends_a_job(service, railway):
    job = service.client.submit(railway, gap=0, time_limit=0.3)
    assert (ended(job)["state"], job.result().stop_reason) == ("done", "time_limit")


def test_the_manuals_snippets(service):
    snippets = re.findall(r"```python\n(.*?)```", (ROOT / "docs/service.md").read_text(), re.DOTALL)
    assert snippets
    exec("\n".join(snippets).replace("http://127.0.0.1:8000", service.url), {})


def test_a_job_gets_the_cores_that_a_local_solve_would_take(tmp_path, monkeypatch):
    monkeypatch.setenv("GOMAXPROCS", "1")  # it is counted with the CPU quotas, which a test cannot set
    with Service(tmp_path) as service:
        assert service.submit(format="knapsack").result().stats.workers == 1


def test_a_time_limit_may_be_a_timedelta(service):
    job = service.client.submit(random_cover(1), time_limit=timedelta(minutes=2))
    assert job.status()["options"]["time_limit"] == 120
    job.delete()


@pytest.mark.parametrize("given", [np.zeros(2), [1], b"x"])
def test_arguments_of_a_wrong_type_are_refused_before_any_request(monkeypatch, given):
    monkeypatch.setattr("scfsolver.service._connection.Connection.ask", lambda *_, **__: pytest.fail("it was sent"))
    with Client() as client:
        calls = {
            "token": lambda: Client(token=given),
            "patience": lambda: Client(patience=given),
            "id": lambda: client.job(given),
            "state": lambda: client.list(state=given),
            "format": lambda: client.submit(scf.models.knapsack([1], [1], 1), format=given),
            "progress": lambda: client.solve(scf.models.knapsack([1], [1], 1), progress=given),
        }
        for name, call in calls.items():
            with pytest.raises(scf.InputError, match=name):
                call()
