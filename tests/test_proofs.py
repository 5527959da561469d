"""No verdict is wrong, and no proof is lost, where HiGHS errs or rounding gets in the way."""

import itertools

import numpy as np
import pytest

import scfsolver as scf
from support.differential import METHODS
from support.locales import decimal_comma
from support.oracle import scip_optimum
from support.varied_instances import listed_columns, tight_cycles

every_method = pytest.mark.parametrize("method", METHODS)


@pytest.mark.parametrize(
    "options", [{}, {"method": "compact"}, *({"lp": lp} for lp in ("highs", "scip", "gurobi", "cplex"))], ids=str
)
@pytest.mark.parametrize(("seed", "optimum"), [(59, 54), (161, 6.5)])
def test_a_decimal_comma_changes_nothing(options, seed, optimum):
    instance = listed_columns(np.random.default_rng(seed))
    with decimal_comma():
        result = scf.solve(instance, **options)
    assert (result.status, result.objective) == ("optimal", pytest.approx(optimum))


def lost_in_presolve():
    """HiGHS's MIP presolve calls this infeasible. The best flow costs -6."""
    instance = scf.Instance(
        [-1, 2, -1, -4, 4],
        [2, 3, 4, 4, 3, 1, 2],
        [3, 4, 2, 3, 3, 3, 0],
        [3, -2, -4, -2, 2, 3, 0],
        lower=[0, 0, 2.4, 0, 1.5, 0, 0],
        capacity=[1, 1, 7, 2.3, np.inf, np.inf, 1],
        domain=["integer", "binary", "real", "real", "real", "integer", "real"],
    )
    instance.add_edge_set([0, 6, 4, 3, 2], weights=[1.3, 0.6, 1, 1.9, 1.8], lower=9.2, upper=14.1)
    return instance


@every_method
def test_a_false_verdict_of_highs_is_refuted(method):
    result = scf.solve(lost_in_presolve(), method=method)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-6))


def test_a_false_verdict_of_highs_does_not_make_a_start_optimal():
    instance = lost_in_presolve()
    poor = scf.solve(instance.replace(cost=np.abs(instance.cost)), method="columns")
    assert instance.cost @ poor.flow() > -5
    result = scf.solve(instance, method="compact", initial=poor)
    assert (result.status, result.objective) == ("optimal", pytest.approx(-6))


@pytest.mark.parametrize("seed", [45, 84, 86])
def test_degenerate_duals_lose_no_proof(seed):
    instance = tight_cycles(seed)
    result = scf.solve(instance, method="columns")
    assert (result.status, result.objective) == ("optimal", pytest.approx(scip_optimum(instance, 60)[1]))


def faint_set(sign, domain, penalty):
    instance = scf.Instance([2, 0, -2], [0, 1, 0], [1, 2, 2], [1, 1, 5], domain=domain)
    bound = {"lower": 1e15} if sign > 0 else {"upper": -1e15}
    instance.add_edge_set([0, 2], weights=[sign * 1e-9, sign * 2e-9], penalty=penalty, **bound)
    return instance


@every_method
def test_a_soft_bound_may_lie_far_beyond_its_weights(method):
    for sign, domain, penalty in itertools.product([1, -1], ["integer", "real"], [1e-15, 1, 1e9]):
        instance = faint_set(sign, domain, penalty)
        result = scf.solve(instance, method=method)
        assert (result.status, result.objective) == ("optimal", pytest.approx(4 + 1e15 * penalty))
        assert scf.check(instance, result).ok


@every_method
@pytest.mark.parametrize("sign", [1, -1])
def test_a_hard_bound_far_beyond_its_weights_is_explained(method, sign):
    result = scf.solve(faint_set(sign, "integer", None), method=method)
    assert result.status == "infeasible"
    assert "set 0" in result.explanation


def test_a_long_chain_takes_no_pivot_for_each_edge():
    length = 80_000  # under a second, where quadratic time is more than a minute
    balance = np.zeros(length + 1)
    balance[[0, -1]] = -2, 2
    instance = scf.Instance(balance, np.arange(length) + 1, np.arange(length), 3)
    result = scf.solve(instance, time_limit=25)
    assert (result.status, result.objective) == ("optimal", 6 * length)
