"""Cutting stock with demands: the model, and the patterns of a file."""

import collections
import itertools

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import LinearConstraint, milp

import scfsolver as scf


def fewest_rolls(lengths, demands, roll):
    """List every pattern, and let another solver choose."""
    counts = itertools.product(*(range(roll // length + 1) for length in lengths))
    patterns = np.array([pattern for pattern in counts if np.dot(pattern, lengths) <= roll])
    enough = LinearConstraint(patterns.T, lb=demands)
    return round(milp(np.ones(len(patterns)), constraints=enough, integrality=1, options={"mip_rel_gap": 0}).fun)


def pieces_cut(solution, items):
    rolls = zip(solution["patterns"], solution["rolls"], strict=True)
    return sum(count * np.bincount(pattern, minlength=items) for pattern, count in rolls).tolist()


@pytest.mark.parametrize("seed", range(12))
def test_the_patterns_give_exactly_the_demands_from_the_fewest_rolls(seed, tmp_path):
    random = np.random.default_rng(seed)
    lengths, demands = random.integers(4, 13, 4), random.integers(1, [3, 40, 5000][seed % 3], 4)
    (tmp_path / "stock").write_text("4\n23\n" + "".join(f"{a} {b}\n" for a, b in zip(lengths, demands, strict=True)))
    for instance in scf.models.cutting_stock(lengths / 100, demands, 0.23), scf.read(tmp_path / "stock", "cutstock"):
        instance.write(tmp_path / "stock.scf")
        result = scf.solve(scf.read(tmp_path / "stock.scf"), time_limit=60)
        assert (result.status, result.objective) == ("optimal", fewest_rolls(lengths, demands, 23))
        assert pieces_cut(result.solution, 4) == demands.tolist()
        assert sum(result.solution["rolls"]) == result.objective
        assert max(lengths[pattern].sum() for pattern in result.solution["patterns"]) <= 23
        assert scf.check(instance, result.to_dict())
    item_of = np.repeat(range(4), demands)
    of_paths = collections.Counter(tuple(item_of[path].tolist()) for path in result.solution["paths"])
    assert of_paths == dict(zip(map(tuple, result.solution["patterns"]), result.solution["rolls"], strict=True))


def test_huge_demands_cost_nothing_more_and_a_demand_may_be_zero():
    result = scf.solve(scf.models.cutting_stock([3, 7, 5], [10**8, 10**8, 0], 10), gap=0)
    assert result.solution == {"patterns": [[0, 1]], "rolls": [10**8]}


def test_a_relaxation_cuts_fractions_of_rolls():
    instance = scf.models.cutting_stock([5, 4], [3, 0], 10)
    result = scf.solve(instance, relax=True)
    assert result.solution == {"patterns": [[0, 0]], "rolls": [pytest.approx(1.5)]}
    assert result.duals[0] == pytest.approx(0.5)
    assert scf.check(instance, result.to_dict())


def test_series_are_matched_by_label_and_demands_may_fall_but_not_rise():
    instance = scf.models.cutting_stock(pd.Series({"a": 6, "b": 2}), pd.Series({"b": 1, "a": 3}), 10)
    assert scf.solve(instance).objective == 3
    assert scf.solve(instance.replace(set_lower=pd.Series({"b": 1, "a": 2}))).objective == 2
    with pytest.raises(scf.InputError, match="call cutting_stock with the new ones"):
        instance.replace(set_lower=[4, 1])


def test_a_solve_starts_from_patterns():
    instance = scf.models.cutting_stock([5, 3, 5], [2000, 1000, 1000], 10)
    result = scf.solve(instance, initial={"patterns": [[0], [1, 2]], "rolls": [2000, 1000]}, gap=0)
    assert next(event.objective for event in result.history if event.objective is not None) == 3000
    assert result.objective == 1834


def test_a_piece_longer_than_the_roll_is_named():
    result = scf.solve(scf.models.cutting_stock([4, 10.5], 1, 10))
    assert result.status == "infeasible"
    assert "length 10.5" in result.explanation


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 0], 1, 9), r"lengths\[1\] is 0"),
        (([1, 1 / 3], 1, 9), r"lengths\[1\] is 0.33\d*, which has more than 6 decimals"),
        (([1], [1.5], 9), r"demands\[0\] is 1.5"),
        (([1], [1, 1], 9), "demands has 2 values"),
        (([1], [1e12], 9), "pieces, and the limit"),
        (([1], 1, [9]), "roll must be a number"),
        (([0.001], 1, 1e14), "roll has more than 15 digits"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(scf.InputError, match=message):
        scf.models.cutting_stock(*arguments)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"patterns": [[0, 0], [1, 1]]}, "pattern 0 is longer than a roll"),
        ({"patterns": [[0], [1, 2]]}, "does not exist"),
        ({"patterns": [[0], [1]]}, "has 1 in 'patterns', and 2 in the flow"),
        ({"rolls": [1, 2]}, "more often than it is wanted"),
        ({"rolls": [2, 2]}, "there are 4 in 'rolls'"),
        ({"rolls": [2.5, 0.5]}, "a fraction of a roll"),
    ],
)
def test_false_patterns_fail_the_check(change, message):
    instance = scf.models.cutting_stock([7, 5], [2, 2], 10)
    assert message in str(scf.check(instance, scf.solve(instance).to_dict() | change))


def test_a_result_of_a_file_needs_no_patterns_as_the_first_release_wrote_none(tmp_path):
    (tmp_path / "stock").write_text("2\n10\n7 1\n5 2\n")
    instance = scf.read(tmp_path / "stock", "cutstock")
    document = scf.solve(instance).to_dict()
    assert not scf.check(instance, document | {"rolls": [2, 1]})
    del document["patterns"], document["rolls"]
    assert scf.check(instance, document)
