import math

import numpy as np
import pytest
import scipy.sparse

import scfsolver as scf

GOOD = {"balance": [2, 0, -2], "tail": [0, 1, 0], "head": [1, 2, 2], "cost": [1, 1, 5]}


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"balance": [2, 0, -1]}, "sum to 1"),
        ({"tail": [0, 3, 0]}, r"tail\[1\] is 3: there is no such vertex"),
        ({"head": [1, -1, 2]}, r"head\[1\] is -1"),
        ({"head": [1, 1.5, 2]}, "must be whole"),
        ({"head": [1, 2]}, "tail has 3 values and head has 2"),
        ({"cost": [1, math.nan, 5]}, r"cost\[1\] is nan"),
        ({"cost": [1, 10**400, 5]}, "cost must hold real numbers"),
        ({"cost": ["a", "b", "c"]}, "cost must hold real numbers"),
        ({"cost": [[1, 1, 5]]}, "flat sequence"),
        ({"capacity": -1}, "below the edge's lower bound"),
        ({"lower": -1}, "cannot be negative"),
        ({"domain": ["real", "bool", "real"]}, r"domain\[1\] is bool"),
    ],
)
def test_bad_arrays_are_named(change, message):
    with pytest.raises(scf.InputError, match=message):
        scf.Instance(**GOOD | change)


@pytest.mark.parametrize(
    ("edges", "options", "message"),
    [
        ([0, 0], {}, "edge 0 is repeated"),
        ([3], {}, "no such edge"),
        ([True, False], {}, "mask"),
        ([0], {"lower": 2, "upper": 1}, "above"),
        ([0], {"weights": [1, 2]}, "2 values"),
        ([0], {"penalty": -1}, "negative"),
    ],
)
def test_a_bad_set_is_refused_and_not_added(edges, options, message):
    instance = scf.Instance(**GOOD)
    with pytest.raises(scf.InputError, match=message):
        instance.add_edge_set(edges, **options)
    assert instance.num_sets == 0


def test_every_way_to_add_sets():
    instance = scf.Instance(**GOOD, weight=[2, 3, 4])
    assert instance.add_edge_set([False, True, True]) == 0
    assert instance.add_vertex_set([2], name="sink") == 1
    assert list(instance.add_edge_sets(scipy.sparse.csr_array([[7, 0, 0], [0, 8, 9]]), upper=[1, 2])) == [2, 3]
    with pytest.warns(scf.InputWarning, match="set 4 has no edges"):
        instance.add_vertex_set([0])
    entries = [[list(part) for part in instance.set_entries(index)] for index in range(4)]
    assert entries == [[[1, 2], [3, 4]], [[1, 2], [1, 1]], [[0], [7]], [[1, 2], [8, 9]]]


def test_arrays_are_copied_unless_borrowed():
    cost, tail = np.array([1.0, 1.0, 5.0]), np.array([0, 1, 0])
    copied, borrowed = (scf.Instance(**GOOD | {"cost": cost, "tail": tail}, copy=copy) for copy in (True, False))
    cost[2] = 1
    assert (scf.solve(copied).objective, scf.solve(borrowed).objective) == (4, 2)
    assert not borrowed.cost.flags.writeable
    tail[0] = 10**12  # a broken promise is still no crash
    with pytest.raises(scf.InputError, match="edge 0: vertex 1000000000000 does not exist"):
        scf.solve(borrowed)


def test_a_variant_shares_the_graph_and_not_its_later_sets():
    instance = scf.Instance(**GOOD)
    variant = instance.replace(capacity=1)
    variant.add_edge_set([2], lower=1)
    assert np.shares_memory(instance.tail, variant.tail)
    assert (instance.num_sets, scf.solve(instance).objective, scf.solve(variant).objective) == (0, 4, 7)
