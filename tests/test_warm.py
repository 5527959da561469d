"""An earlier result saves rounds, and nothing in it can make a result wrong."""

import dataclasses
import pickle
import warnings

import numpy as np
import pytest

import scfsolver as scf
import small_railway
from support.random_instances import random_instance

pytestmark = pytest.mark.filterwarnings("ignore::scfsolver.InputWarning")


def timetable(seed, trips=70, depots=3):
    """Vehicles of several depots, as a generator's families."""
    random = np.random.default_rng(seed)
    start = np.sort(random.integers(0, 600, trips))
    generator = scf.Generator(trips, families=list(range(depots)))
    for depot in range(depots):
        generator.add_starts(cost=1000 + random.integers(0, 99, trips), family=depot)
        generator.add_ends(cost=random.integers(0, 99, trips), family=depot)
    before, after = np.nonzero(start[:, None] + 90 <= start)
    generator.add_transitions(before, after, cost=random.integers(0, 99, len(before)))
    return generator.build(max_paths=8)


@pytest.mark.parametrize("lp", ["auto", "first-order"])
@pytest.mark.parametrize("change", [40, -40, 5000])
def test_a_changed_cost_takes_few_rounds(lp, change):
    instance = timetable(0)
    first = pickle.loads(pickle.dumps(scf.solve(instance, relax=True, lp=lp)))
    cost = instance.cost.copy()
    cost[np.flatnonzero((first.flow() > 0.4) & (cost > 0))[-1]] += change
    cold, warm = (scf.solve(instance.replace(cost=cost), relax=True, lp=lp, initial=own) for own in (None, first))
    assert (cold.stats.warm, warm.stats.warm, warm.status) == (False, True, "optimal")
    assert warm.objective == pytest.approx(cold.objective, rel=1e-6)
    assert warm.stats.root_rounds < cold.stats.root_rounds
    assert scf.check(instance.replace(cost=cost), warm)


def test_a_result_that_needed_no_round_hands_its_start_on():
    instance = timetable(1)
    result = scf.solve(instance, relax=True)
    for _ in range(3):
        result = scf.solve(instance, relax=True, initial=result)
        assert (result.stats.warm, result.stats.root_rounds, result.status) == (True, 0, "optimal")


def test_a_start_that_leaves_no_solution_is_found_out():
    instance = timetable(2)
    result = scf.solve(instance.replace(max_paths=2), initial=scf.solve(instance, relax=True))
    assert (result.status, result.stats.warm) == ("infeasible", True)


def agree(one, other):
    return one.status == other.status and (one.objective or 0) == pytest.approx(
        other.objective or 0, rel=2e-6, abs=1e-6
    )


def only_root(result):
    """Without its paths, whose edges another instance may lack."""
    arrays = {name: own[:0] if name.startswith("flow_") else own for name, own in result._arrays.items()}
    return dataclasses.replace(result, _arrays=arrays)


@pytest.mark.parametrize("relax", [True, False])
def test_any_start_gives_the_cold_result(relax):
    used, other = 0, None
    for seed in range(40):
        instance, random = random_instance(seed), np.random.default_rng(seed)
        own = scf.solve(instance, relax=True, method="columns")
        cost = instance.cost + random.integers(-3, 4, instance.num_edges) * (random.random(instance.num_edges) < 0.2)
        moved = random.integers(-1, 2, instance.num_sets) * (seed % 2)
        variant = instance.replace(
            cost=cost, set_lower=instance.set_lower + moved, set_upper=instance.set_upper + moved
        )
        cold = scf.solve(variant, relax=relax, method="columns")
        for start in (own, other):
            warm = scf.solve(variant, relax=relax, method="columns", initial=start)
            assert agree(warm, cold), seed
            assert warm.objective is None or scf.check(variant, warm), seed
            used += warm.stats.warm
        other = only_root(own)
    assert used >= 10


@pytest.fixture(scope="module")
def railway(tmp_path_factory):
    small_railway.write(folder := tmp_path_factory.mktemp("railway"))
    return folder


@pytest.mark.parametrize("graphs", [("stored", "stored"), ("stored", "implicit")], ids="-".join)
def test_a_plan_serves_a_changed_timetable(railway, tmp_path, graphs):
    first = scf.crew.solve(scf.crew.read(railway), relax=True, graph=graphs[0])
    small_railway.write(tmp_path)
    header, *rows = (tmp_path / "tasks.csv").read_text().splitlines()
    (tmp_path / "tasks.csv").write_text("\n".join([header, *rows[:-2][::-1]]))
    problem = scf.crew.read(tmp_path)
    with warnings.catch_warnings(action="ignore"):
        cold, warm = (scf.crew.solve(problem, relax=True, graph=graphs[1], initial=own) for own in (None, first))
        whole = scf.crew.solve(problem, graph=graphs[1], initial=first, gap=0.1)
    assert warm.stats.warm
    assert warm.stats.root_rounds < cold.stats.root_rounds
    assert max(cold.bound, warm.bound, whole.root_bound) <= min(cold.objective, warm.objective) * (1 + 1e-9)
    assert scf.check(problem, warm)
    assert scf.check(problem, whole)
