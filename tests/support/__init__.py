"""Oracles and generators that the tests share. None of them uses the solver's code."""
