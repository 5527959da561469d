"""What the manual shows keeps working: names, signatures, flags and routes are held against a stored listing."""

import pytest

import scfsolver as scf
from support import surface

RELIST = "run `python -m support.surface` in the folder tests"


def test_nothing_public_is_removed_or_changed():
    if breaches := surface.breaches(surface.stored(), surface.present()):
        advice = f"This breaks users' programs. Keep them working, or give an upgrade step in CHANGELOG.md and {RELIST}"
        pytest.fail("\n".join([advice, *breaches]))


def test_the_listing_is_that_of_this_release():
    assert surface.stored_release() == scf.__version__, RELIST


def test_only_the_constructors_that_the_manual_calls_are_pinned():
    listed = surface.present()
    assert {"scfsolver.Instance(cost)", "scfsolver.service.Client(url)", "scfsolver.Stats.nodes"} <= listed.keys()
    assert not {"scfsolver.Stats(nodes)", "scfsolver.Path(cost)", "scfsolver.crew.Shift(cost)"} & listed.keys()


@pytest.mark.parametrize(
    ("changed", "breach"),
    [
        (lambda profits, weights, budget: None, None),
        (lambda profits, weights, budget=1, *, copies=1: None, None),
        (lambda profits, weights: None, "knapsack(budget) is gone"),
        (lambda weights, profits, budget: None, "knapsack(weights) has lost: position 1"),
        (lambda profits, weights, *, budget: None, "knapsack(budget) has lost: position 2"),
        (lambda profits, /, weights, budget: None, "knapsack(profits) has lost: by name"),
        (lambda profits, weights, budget, copies: None, "knapsack(copies) has become required"),
        (None, "knapsack(profits) is gone"),
    ],
)
def test_a_breach_is_told_from_an_addition(monkeypatch, changed, breach):
    monkeypatch.setattr(scf.models, "knapsack", lambda profits, weights, budget: None)
    before = dict(surface._python())
    monkeypatch.setattr(scf.models, "knapsack", changed)
    found = surface.breaches(before, dict(surface._python()))
    assert any(breach in line for line in found) if breach else not found
