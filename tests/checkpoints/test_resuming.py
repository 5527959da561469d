import math
import shutil
from pathlib import Path

import pytest

import scfsolver as scf
import small_railway
from support.covers import random_cover
from support.oracle import compact_optimum
from support.random_instances import random_instance
from support.resuming import crew_problem, held, ring_cover, shuttle, solve, tours

STORED = Path(__file__).parent / "stored"
SAMPLES = {
    "cover": ring_cover,
    "tours-stored": lambda: tours("stored"),
    "tours-implicit": lambda: tours("implicit"),
    "crew": shuttle,
}


@pytest.fixture
def path(tmp_path):
    return tmp_path / "run.checkpoint"


def close(value):
    return None if value is None else pytest.approx(value, rel=1e-6, abs=1e-6)


def at_first_solution(event):
    if event.objective is not None:
        event.stop()


def assert_holds(problem, path, result, **options):
    kept = held(problem, path, **options)
    assert (kept.stats.resumed, kept.stats.edges) == (True, 0)  # nothing was built
    assert (kept.objective, kept.bound) == (close(result.objective), close(result.bound))
    assert scf.check(problem, kept).violations == []
    return kept


@pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")
@pytest.mark.parametrize("relax", [False, True])
def test_random_instances_resume_to_the_optimum(tmp_path, relax):
    """They have cycles, soft sets, real edges and either sense, and some are infeasible or unbounded."""
    solved = 0
    for seed in range(80):
        instance, path = random_instance(seed), tmp_path / str(seed)
        status, optimum = compact_optimum(instance, relax=relax)
        if status is None:
            continue
        options = {"checkpoint": path, "relax": relax, "method": "columns" if seed % 2 else "auto", "time_limit": 20}
        first = solve(instance, callback=at_first_solution, **options)
        if first.objective is not None:
            assert_holds(instance, path, first, relax=relax)
        second, third = solve(instance, **options), solve(instance, **options)
        assert (first.stats.resumed, second.stats.resumed) == (False, True)
        assert (second.status, third.status) == (status, status), seed
        if status == "optimal":
            solved += 1
            assert (second.objective, third.objective) == (close(optimum), close(optimum)), seed
            assert third.root_bound == close(second.root_bound), seed
            assert scf.check(instance, second).violations == scf.check(instance, third).violations == []
    assert solved > 30


@pytest.mark.parametrize("seed", range(12))
def test_crews_resume_on_any_graph(path, seed):
    problem = crew_problem(seed)
    graphs = [{"graph": "stored"}, {"graph": "implicit"}, {"merge": False}]
    cold = solve(problem, gap=1e-9)
    first = solve(problem, checkpoint=path, callback=at_first_solution, **graphs[seed % 3])
    if first.objective is not None:
        kept = assert_holds(problem, path, first)
        assert (kept.shifts, kept.uncovered) == (first.shifts, first.uncovered)
    second = solve(problem, checkpoint=path, gap=1e-9, **graphs[(seed + 1) % 3])
    assert (second.status, second.objective) == (cold.status, close(cold.objective))
    if cold.objective is not None:
        assert_holds(problem, path, second)
        assert solve(problem, checkpoint=path, **graphs[(seed + 2) % 3]).root_bound == close(second.root_bound)


def test_locked_shifts_are_part_of_the_problem(path):
    problem = shuttle()
    shift = solve(problem).shifts[0]
    locked = [{"id": "mine", "group": shift.group, "tasks": shift.tasks, "rides": shift.rides, "locked": True}]
    first = solve(problem, initial=locked, checkpoint=path)
    assert assert_holds(problem, path, first, initial=locked).shifts == first.shifts
    again = solve(problem, initial=locked, checkpoint=path)
    assert (again.objective, again.root_bound) == (close(first.objective), close(first.root_bound))
    with pytest.raises(scf.InputError, match="another instance"):
        solve(problem, checkpoint=path)


@pytest.mark.parametrize("order", [(True, False), (False, True)])
def test_relaxed_and_whole_runs_share_only_the_root(path, order):
    instance = ring_cover()
    optima = {relax: compact_optimum(instance, relax=relax)[1] for relax in order}
    assert optima[True] < optima[False] - 1
    results = {relax: solve(instance, checkpoint=path, relax=relax) for relax in order}
    for relax, result in results.items():
        assert (result.objective, result.bound) == (close(optima[relax]), close(optima[relax]))
        assert_holds(instance, path, result, relax=relax)


def test_a_strategy_gets_the_stored_solution(path):
    instance, seen = random_cover(3, 40, 150), []
    first = solve(instance, checkpoint=path, callback=at_first_solution)

    def look(step):
        seen.append(step.incumbent.flow @ step.incumbent.cost)
        step.use("dive")

    solve(instance, checkpoint=path, fixing=look)
    assert seen
    assert 0 < seen[0] <= first.objective


@pytest.mark.parametrize("rules", [{"ride_cost": 0.5}, {"uncovered_cost": 250}])
def test_a_strategy_gets_the_stored_plan_on_another_graph(tmp_path, path, rules):
    small_railway.write(folder := tmp_path / "railway")
    text = (folder / "rules.toml").read_text()
    (folder / "rules.toml").write_text("".join(f"{key} = {value}\n" for key, value in rules.items()) + text)
    problem, seen = scf.crew.read(folder), []
    first = solve(problem, checkpoint=path, graph="stored", fixing="dive", gap=0)

    def look(step):
        seen.append(step.incumbent.flow.sum())
        raise KeyboardInterrupt

    with pytest.raises(scf.Interrupted):
        solve(problem, checkpoint=path, graph="implicit", fixing=look, gap=0)
    assert seen == [len(first.shifts) + len(first.uncovered)]


@pytest.mark.parametrize(("saved_on", "resumed_on"), [("stored", "stored"), ("implicit", "stored")])
def test_a_resumed_root_is_warm_and_saving_changes_nothing(tmp_path, path, saved_on, resumed_on):
    small_railway.write(tmp_path / "railway")
    problem, options = scf.crew.read(tmp_path / "railway"), {"gap": 0, "fixing": "dive", "lp": "first-order"}
    cold = solve(problem, graph=saved_on, **options)
    saving = solve(problem, graph=saved_on, checkpoint=path, checkpoint_interval=0, **options)
    assert (saving.shifts, saving.bound, saving.stats.root_rounds) == (cold.shifts, cold.bound, cold.stats.root_rounds)
    warm = solve(problem, graph=resumed_on, checkpoint=path, **options)
    assert warm.stats.root_rounds < cold.stats.root_rounds / 2
    assert warm.root_bound >= cold.root_bound - 1e-6
    assert all(event.objective <= cold.objective and event.bound >= cold.bound for event in warm.history)


def test_a_run_without_time_leaves_a_checkpoint_that_knows_nothing(path):
    solve(shuttle(), checkpoint=path, time_limit=0)
    kept = held(shuttle(), path)
    assert (kept.stats.resumed, kept.status, kept.bound) == (True, "unknown", -math.inf)


@pytest.mark.parametrize("name", SAMPLES)
def test_checkpoints_of_format_1_open(path, name):
    """The files were written by the first release with checkpoints, and must never be made again."""
    problem = SAMPLES[name]()
    shutil.copy(STORED / f"{name}-1.checkpoint", path)
    for relax in (False, True):
        cold = solve(problem, gap=1e-9, relax=relax)
        assert_holds(problem, path, cold, relax=relax)
    warm = solve(problem, checkpoint=path, method="columns")
    assert warm.root_bound == close(cold.objective)
    assert warm.stats.root_rounds <= 1  # the duals prove it at once, and a search that is done again needs a master
