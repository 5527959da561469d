"""Another solver reads from the MPS file the problem that the instance states."""

import highspy
import numpy as np
import pytest

import scfsolver as scf
from support.oracle import compact_optimum
from support.random_instances import random_instance


def loaded(instance, folder):
    instance.write(folder / "model.mps")
    highs = highspy.Highs()
    for option, value in {"output_flag": False, "mip_rel_gap": 0.0, "presolve": "off", "time_limit": 10.0}.items():
        highs.setOptionValue(option, value)
    assert highs.readModel(str(folder / "model.mps")) != highspy.HighsStatus.kError
    return highs


def test_highs_finds_the_same_optimum(tmp_path):
    compared = 0
    for seed in range(200):
        instance = random_instance(seed)
        status, objective = compact_optimum(instance)
        if status not in ("optimal", "infeasible") or not instance.num_edges:
            continue
        highs = loaded(instance, tmp_path)
        highs.run()
        found = highs.getObjectiveValue() if highs.getModelStatus() == highspy.HighsModelStatus.kOptimal else None
        assert found == pytest.approx(objective, abs=1e-5), seed
        compared += 1
    assert compared > 100


def test_numbers_and_numbering_are_exact(tmp_path):
    cost = [0.1 + 0.2, 1 / 3, 999_999_999_999_999.9]
    instance = scf.Instance([np.pi, -np.pi], [0, 0, 1], [1, 1, 1], cost, domain=["real", "integer", "binary"])
    instance.add_edge_set([1], lower=-1e14, upper=0.001)  # no range adds up to this upper bound
    model = loaded(instance, tmp_path).getLp()
    assert (model.col_names_, model.row_names_) == (["e0", "e1", "e2", "s0_value"], ["v0", "v1", "s0"])
    assert list(model.col_cost_) == [*cost, 0]
    assert list(model.col_upper_) == [np.inf, np.inf, 1, 0.001]
    assert list(model.row_lower_) == [np.pi, -np.pi, 0]


@pytest.mark.parametrize("unit", [1e-13, 1e-10, 1e-7, 2.5e14])
@pytest.mark.parametrize("soft", [False, True])
def test_extreme_weights_reach_the_reader(tmp_path, unit, soft):
    instance = scf.Instance([3, -3], [0, 0, 0], [1, 1, 1], [1, 2, 7])
    instance.add_edge_set([0, 1], weights=[4 * unit, unit], upper=2 * unit, penalty=10 / unit if soft else None)
    highs = loaded(instance, tmp_path)
    highs.run()
    assert highs.getObjectiveValue() == pytest.approx(2 * 2 + 7)


def test_weights_that_no_reader_could_hold_together_are_refused(tmp_path):
    instance = scf.Instance([1, -1], [0, 0], [1, 1], [1, 2])
    instance.add_edge_set([0, 1], weights=[1e-14, 1e14], upper=1)
    with pytest.raises(scf.InputError, match=r"s0 .* from 1e-14 to 1e\+14"):
        instance.write(tmp_path / "model.mps")
    assert list(tmp_path.iterdir()) == []
