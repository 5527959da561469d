"""An infeasible generated instance says which item no path visits, and why."""

import re

import numpy as np
import pytest

import scfsolver as scf


@pytest.mark.parametrize("graph", ["stored", "implicit"])
@pytest.mark.parametrize(
    ("resource", "ends", "cause"),
    [
        ({"earliest": [0, 0, 70]}, None, "no path visits c: every way to it takes fuel above its limit of 50"),
        ({"use": [5, 5, -20]}, None, "no path visits c: every way to it takes fuel below 0"),
        ({"use": 20, "latest": [99, 10, 99]}, None, "no path visits b: every way to it misses a window.* on fuel"),
        ({"use": [30, 30, 0]}, [2], "no path visits a: every way on from it takes fuel above its limit"),
        ({"use": 1}, [0, 1], "no path visits c: no transition or end leads on from it"),
    ],
)
def test_the_obstacle_is_named(graph, resource, ends, cause):
    generator = scf.Generator(["a", "b", "c"])
    generator.add_resource("stops", limit=9, use=1)
    generator.add_resource("fuel", limit=50, **resource)
    generator.add_starts([0])
    generator.add_transitions([0, 1], [1, 2])
    generator.add_ends(ends)
    result = scf.solve(generator.build(graph=graph))
    assert result.status == "infeasible"
    assert re.search(cause, result.explanation)
    assert "stops" not in result.explanation


def test_no_item_is_blamed_for_too_few_paths():
    generator = scf.Generator(3)
    generator.add_resource("load", limit=5, use=4)
    generator.add_starts()
    generator.add_transitions(*np.triu_indices(3, 1))
    generator.add_ends()
    result = scf.solve(generator.build(max_paths=2, graph="implicit"))
    assert result.status == "infeasible"
    assert "no path visits" not in result.explanation
