"""Waiting for other processes, on a machine that may be busy."""

import time

PATIENCE = 120


def until(condition):
    """Return the first true value."""
    deadline = time.monotonic() + PATIENCE
    while not (value := condition()):
        assert time.monotonic() < deadline, "it did not happen"
        time.sleep(0.05)
    return value
