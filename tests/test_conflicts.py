"""An infeasible instance names a few constraints, which an independent solver finds infeasible and all needed."""

import collections
import re

import numpy as np
import pytest

import scfsolver as scf
import small_railway
from support.oracle import is_feasible
from support.railways import RULES, group, task
from support.random_instances import random_instance

LISTED = "no flow satisfies all of these"


def named(explanation):
    return {(kind, int(number)) for kind, number in re.findall(r"\b(set|vertex|edge) (\d+)", explanation)}


def assert_irreducible(instance, conflict, **options):
    assert not is_feasible(instance, conflict, **options)
    for constraint in conflict:
        assert is_feasible(instance, conflict - {constraint}, **options), constraint


def spoiled_instance(seed):
    random, instance = np.random.default_rng(seed), random_instance(seed, 7, 8)
    shift = random.integers(-2, 3, instance.num_sets) / 2
    capacity = np.maximum(instance.capacity - (random.random(instance.num_edges) < 0.1), instance.lower)
    return instance.replace(
        set_lower=instance.set_lower + shift, set_upper=instance.set_upper + shift, capacity=capacity
    )


@pytest.mark.parametrize("relax", [False, True])
def test_random_conflicts_are_irreducible(relax):
    seen = collections.Counter()
    for seed in range(140):
        instance = spoiled_instance(seed)
        if scf.classify(instance).infeasible:
            continue
        result = scf.solve(instance, relax=relax, method=["auto", "columns"][seed % 2], threads=1)
        if result.status != "infeasible":
            continue
        assert "fewer may" not in result.explanation, seed
        conflict = named(result.explanation)
        sets = {constraint for constraint in conflict if constraint[0] == "set"}
        assert_irreducible(instance, sets, relax=relax, whole_graph=True)
        if result.explanation.startswith(LISTED) and "more" not in result.explanation:
            assert_irreducible(instance, conflict, relax=True, whole_graph=False)
        seen[result.explanation.startswith(LISTED)] += 1
    assert seen[True] >= 10
    assert relax or seen[False] >= 2


@pytest.mark.parametrize("method", ["auto", "columns", "compact"])
def test_three_workers_with_two_jobs_are_singled_out(method):
    size = 30
    pairs = [(worker, job) for worker in range(size) for job in range(2 if worker in (4, 11, 25) else size)]
    worker, job = np.array(pairs).T
    instance = scf.Instance([size, -size], 0 * job, 0 * job + 1, 1 + (worker * job) % 7, domain="binary")
    for index in range(size):
        instance.add_edge_set(worker == index, lower=1, upper=1, name=f"worker {index}")
        instance.add_edge_set(job == index, lower=1, upper=1, name=f"job {index}")
    one, three = (scf.solve(instance, method=method, threads=threads).explanation for threads in (1, 3))
    assert set(re.findall(r"\((.*?)\)", one)) == {"worker 4", "worker 11", "worker 25", "job 0", "job 1"}
    assert one == three


def generator_of(names, transitions, **build):
    generator = scf.Generator(list(names))
    generator.add_resource("load", limit=2, use=1)
    generator.add_starts(sorted({tail for tail, _ in transitions}))
    generator.add_transitions(*np.array(transitions).T)
    generator.add_ends(sorted({head for _, head in transitions}))
    return generator.build(**build)


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_generated_items_in_conflict_are_named(graph):
    """Both a and b need c for a partner, while the other items pair off."""
    instance = generator_of("abcdefg", [(0, 2), (1, 2), (3, 5), (3, 6), (4, 5), (4, 6)], graph=graph)
    explanation = scf.solve(instance).explanation
    assert re.findall(r"set \d+ \((.*?)\)", explanation) == ["a", "b", "c"]
    assert "fewer may" not in explanation


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_generated_items_that_only_pair_off_in_halves_are_named(graph):
    generator = scf.Generator(list("abcdefg"))
    generator.add_resource("load", limit=2, use=1)
    generator.add_starts()
    generator.add_transitions([0, 0, 1, 3, 3, 4, 5], [1, 2, 2, 4, 5, 6, 6])
    generator.add_ends()
    instance = generator.build(graph=graph)
    tail, head = instance.item_at[instance.tail], instance.item_at[instance.head]
    steps = 1.0 * ((tail >= 0) & (head >= 0)) - ((tail < 0) & (head >= 0))
    instance.add_edge_set(steps != 0, weights=steps[steps != 0], lower=0, name="pairs")
    explanation = scf.solve(instance).explanation
    assert explanation.startswith("fractional flows satisfy")
    assert re.findall(r"set \d+ \((.*?)\)", explanation) == ["a", "b", "c", "pairs"]


@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_a_crew_conflict_names_only_its_tasks(graph):
    """Two drivers go out to B, and only one train brings a driver back."""
    tasks = [task("out 1", "A", 480, "B", 510), task("out 2", "A", 485, "B", 515), task("back", "B", 530, "A", 560)]
    for hour in range(12, 18):
        tasks += [
            task(f"to {hour}", "A", 60 * hour, "C", 60 * hour + 20),
            task(f"from {hour}", "C", 60 * hour + 30, "A", 60 * hour + 50),
        ]
    plan = scf.crew.solve(scf.crew.Problem(tasks, [group()], RULES | {"rides": "none"}), graph=graph)
    assert plan.explanation == 'no plan drives all of the tasks out 1, out 2 while rides = "none" allows no passengers'


def test_a_limit_on_a_whole_railway_is_explained_by_a_few_tasks(tmp_path):
    small_railway.write(tmp_path)
    header, *rows = (tmp_path / "groups.csv").read_text().splitlines()
    (tmp_path / "groups.csv").write_text("\n".join([header + ",max_average_work", *(row + ",40" for row in rows)]))
    explanation = scf.crew.solve(scf.crew.read(tmp_path)).explanation
    assert 1 <= len(re.findall(r"\bT\d+", explanation)) <= 5
    assert "within max_average_work of" in explanation
