"""Graphs with circles: what is refused, extreme numbers, options and starts."""

import numpy as np
import pytest

import scfsolver as scf

ALONE = {"fixing": "branch-cut-and-price"}  # so that local search cannot hide a lost optimum


def tours(count, seed, limit, use=1, distance=None, **window):
    if distance is None:
        points = np.random.default_rng(seed).integers(0, 100, (count + 1, 2))
        distance = np.linalg.norm(points[:, None] - points, axis=2).round()
    generator = scf.Generator(count)
    generator.add_resource("load", limit=limit, use=use, **window)
    tail, head = np.nonzero(~np.eye(count, dtype=bool))
    generator.add_starts(cost=distance[count, :count])
    generator.add_transitions(tail, head, cost=distance[tail, head])
    generator.add_ends(cost=distance[:count, count])
    return generator


def verdict(instance, **options):
    result = scf.solve(instance, **options)
    return result.status, result.objective


def three_in_a_circle(change):
    generator = scf.Generator(["a", "b", "c", "d"])
    first, second = (generator.add_resource(name, limit=9) for name in ("first", "second"))
    generator.add_starts(update={second: 9})
    generator.add_transitions([1, 2, 3], [2, 3, 1], **change(first, second))
    generator.add_ends()
    return generator


@pytest.mark.parametrize(
    "change",
    [
        lambda first, _: {"use": {first: [0, 1, 0]}},
        lambda _, second: {"use": {second: -2}},
        lambda first, second: {"use": {first: [1, 0, 0], second: [0, 1, -1]}},
        lambda first, _: {"update": {first: np.maximum(first + 1, 3)}},
    ],
)
@pytest.mark.parametrize("elementary", [True, False])
def test_a_resource_that_moves_one_way_limits_a_circle(change, elementary):
    assert verdict(three_in_a_circle(change).build(elementary=elementary)) == ("optimal", 0)


@pytest.mark.parametrize(
    "change",
    [
        lambda *_: {},
        lambda first, _: {"use": {first: [1, -1, 0]}},
        lambda first, _: {"use": {first: 1}, "reset": {first: [False, True, False]}},
        lambda first, _: {"update": {first: np.minimum(first + 1, 9)}},
    ],
)
def test_a_circle_without_a_limit_is_refused_with_its_items(change):
    with pytest.raises(scf.InputError, match=r"None limits the circle through b, c, d$"):
        three_in_a_circle(change).build()


def test_the_largest_limit_loses_no_arc():
    for seed in range(12):
        use, latest = np.random.default_rng(seed).integers(2 * 10**8, 8 * 10**8, 13), [0] + [np.inf] * 12
        below, largest = (tours(13, seed, limit, use, latest=latest).build() for limit in (2**31 - 2, 2**31 - 1))
        assert verdict(largest, **ALONE) == verdict(below, **ALONE)


def test_a_huge_cost_hides_no_asymmetry():
    for seed in range(6):
        distance, verdicts = np.random.default_rng(seed).integers(1, 30, (11, 11)).astype(float), []
        for huge in (1e4, 1e15):
            distance[0, 1] = distance[1, 0] = huge
            verdicts.append(verdict(tours(10, 0, 5, distance=distance).build(), **ALONE))
        assert verdicts[0] == verdicts[1]


def test_a_limit_that_cannot_bind_changes_nothing():
    tight, generous = (scf.solve(tours(14, 0, limit).build()) for limit in (14, 10**7))
    assert (generous.status, generous.objective, generous.stats.rounds) == (
        "optimal",
        tight.objective,
        tight.stats.rounds,
    )


def test_such_a_limit_is_lowered_under_any_rules():
    def rounds(limit):
        generator = tours(12, 0, limit)
        generator.add_ends(cost=-5, require=generator._resources["load"] >= 3)
        return scf.solve(generator.build()).stats.rounds

    assert rounds(10**4) == rounds(10**7)


def test_threads_change_nothing():
    instance = tours(22, 3, 30, np.random.default_rng(3).integers(2, 9, 22)).build()
    one, four = (scf.solve(instance, threads=threads) for threads in (1, 4))
    assert (one.solution, one.stats.rounds, one.stats.cuts) == (four.solution, four.stats.rounds, four.stats.cuts)


def test_an_earlier_result_saves_rounds():
    instance = tours(25, 1, 6).build()
    cold = scf.solve(instance, relax=True)
    warm = scf.solve(instance, relax=True, initial=cold)
    assert warm.objective == pytest.approx(cold.objective)
    assert 2 * warm.stats.rounds < cold.stats.rounds


def test_too_few_paths_are_explained():
    result = scf.solve(tours(7, 0, 3).build(max_paths=2))
    assert result.status == "infeasible"
    assert "vertex 0 (balance 2)" in result.explanation


def test_an_item_beyond_reach_is_named():
    result = scf.solve(tours(5, 0, 9, [1, 2, 10, 2, 1]).build())
    assert "no path visits item 2: every way to it takes load above its limit of 9" in result.explanation


def test_the_checker_refuses_a_repeated_item():
    once, again = (tours(3, 0, 4).build(upper=2, elementary=own, graph="implicit") for own in (True, False))
    again.add_edge_set(again.item_at[again.head] == 0, lower=2)
    again.add_edge_set((again.tail == 0) & (again.step_at >= 0), upper=1)
    document = scf.solve(again).to_dict() | {"certificate": None}
    assert "twice" in scf.check(once, document).violations[0]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"pricer": print}, "cannot use pricer"),
        ({"fixing": print}, "cannot use fixing"),
        ({"fixing": "dive"}, "needs transitions that form no circle"),
        ({"lp": "first-order"}, "leave out lp"),
        ({"method": "compact"}, "needs a stored graph"),
    ],
)
def test_options_for_other_graphs_are_refused(options, cause):
    with pytest.raises(scf.InputError, match=cause):
        scf.solve(tours(4, 0, 3).build(), **options)
