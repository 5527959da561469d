"""What has been released keeps working: names, signatures, flags and routes are held against a stored listing."""

import pytest

import scfsolver as scf
from support import surface


def test_nothing_public_is_removed_or_changed():
    if breaches := surface.breaches(surface.stored(), surface.present()):
        pytest.fail("\n".join(["This breaks users' programs. Change the code, not the listing:", *breaches]))


def test_everything_public_is_listed():
    old, new = surface.stored(), surface.present()
    if not surface.breaches(old, new) and (added := [name for name in new if new[name] != old.get(name)]):
        pytest.fail("\n".join(["If these are to be kept for ever, run `python tests/support/surface.py`:", *added]))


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
