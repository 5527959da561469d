"""What a solve shows on its way and keeps: events with their solutions, the log, and several solutions."""

import itertools
import logging

import numpy as np
import pytest

import scfsolver as scf
from support.covers import random_cover


def crews(graph):
    generator = scf.Generator(8, families=2)
    generator.add_resource("work", limit=3, use=1)
    tail, head = np.triu_indices(8, 1)
    generator.add_starts(cost=20)
    generator.add_transitions(tail, head, cost=np.random.default_rng(1).integers(1, 30, len(tail)))
    generator.add_ends()
    return generator.build(graph=graph, max_paths=2)


@pytest.mark.parametrize("options", [{}, {"lazy": lambda node: None}])
@pytest.mark.parametrize("graph", ["stored", "implicit"])
def test_an_event_shows_its_solution_also_when_it_is_kept(graph, options):
    instance, kept, read = crews(graph), [], []
    result = scf.solve(instance, callback=kept.append, **options)
    scf.solve(instance, callback=lambda event: read.append(event.solution), **options)
    assert [event.solution for event in kept] == read
    assert (kept[0].solution, kept[0].paths, kept[-1].solution) == (None, [], result.solution)
    assert (kept[-1].flow() == result.flow()).all()
    for event in (event for event in kept if event.objective is not None):
        assert sum(path.flow * path.cost for path in event.paths) == event.objective
        assert sorted(item for path in event.paths for item in path.items) == list(range(8))


def test_an_event_of_a_plain_instance_shows_paths_that_start_a_solve():
    instance, events = scf.Instance([1, -1], [0, 0], [1, 1], [1, 2], maximize=True), []
    scf.solve(instance, callback=events.append)
    assert [path.edges.tolist() for path in events[-1].solution] == [[1]]
    assert scf.solve(instance, initial=events[-1].solution).history[0].objective == 2


def test_an_event_of_a_crew_shows_its_shifts(railway):
    events = []
    plan = scf.crew.solve(railway, callback=events.append, gap=0.5)
    assert sum(shift.cost * shift.flow for shift in events[-1].solution) == pytest.approx(plan.objective)
    assert {task for shift in events[-1].paths for task in shift.tasks} == {task.name for task in railway.tasks}


def test_an_event_shows_a_checkpoints_solution(tmp_path):
    instance, events = random_cover(1), []
    first = scf.solve(instance, checkpoint=tmp_path / "state")
    scf.solve(instance, checkpoint=tmp_path / "state", callback=events.append)
    assert events[0].solution == first.solution


def test_the_log_counts_rounds_columns_cuts_and_nodes(caplog):
    instance = random_cover(1, elements=40, subsets=120)
    quiet = scf.solve(instance, fixing="branch-and-cut")
    assert not caplog.records
    with caplog.at_level(logging.DEBUG, "scfsolver"):
        result = scf.solve(instance, fixing="branch-and-cut")
    assert (result.flow() == quiet.flow()).all()
    counts = np.array([(own.rounds, own.columns, own.cuts, own.nodes) for own in (r.event for r in caplog.records)])
    assert (np.diff(counts, axis=0) >= 0).all()
    assert set(range(2, result.stats.root_rounds)) <= set(counts[:, 0])
    stats, lines = result.stats, [record.getMessage() for record in caplog.records if record.levelno == logging.INFO]
    assert min(stats.rounds, stats.columns, stats.cuts) > 0
    assert 5 < len(lines) < len(counts)
    assert f"columns {stats.columns}  cuts {stats.cuts}  nodes {stats.nodes}  bound {result.bound:g}" in lines[-1]


def test_piped_progress_ends_with_the_result(capsys):
    result = scf.solve(random_cover(1), progress=True)
    assert capsys.readouterr().err.endswith(f"objective {result.objective:g}  gap 0.00%  [optimal]\n")


@pytest.mark.parametrize("maximize", [False, True])
def test_the_best_assignments_are_those_of_brute_force(maximize):
    cost, (tail, head) = np.random.default_rng(2).integers(1, 30, (4, 4)), np.indices((4, 4)).reshape(2, -1)
    instance = scf.Instance(np.repeat([1, -1], 4), tail, 4 + head, cost.ravel(), maximize=maximize)
    values = sorted((cost[range(4), order].sum() for order in itertools.permutations(range(4))), reverse=maximize)
    result, plain = scf.solve(instance, keep=10), scf.solve(instance)
    assert [each.objective for each in result.solutions] == values[:10]
    assert len({each.flow().tobytes() for each in result.solutions}) == 10
    assert all(scf.check(instance, each) for each in result.solutions)
    assert (result.solutions[0], plain.solutions) == (result, [plain])
    assert (result.flow() == plain.flow()).all()


def test_kept_solutions_repeat_on_any_threads_and_are_in_the_problems_terms():
    instance = random_cover(3)
    one, other = ([each.solution for each in scf.solve(instance, keep=5, threads=n).solutions] for n in (1, 3))
    assert one == other
    assert len({tuple(each["selected"]) for each in one}) == 5


def test_keep_without_solutions_and_with_bad_numbers():
    instance = scf.Instance([1, -1], [0], [1], [1], capacity=0)
    assert scf.solve(instance, keep=3).solutions == []
    assert len(scf.solve(instance.replace(capacity=1), keep=3).solutions) == 1
    with pytest.raises(scf.InputError, match="keep must be a whole number from 1"):
        scf.solve(instance, keep=0)
