"""Converting the small feed, with some of its tables replaced."""

import pytest

import scfsolver as scf
from support.feeds import FEED, MONDAY, pack


@pytest.fixture
def out(tmp_path):
    return tmp_path / "crew"


@pytest.fixture
def convert(tmp_path, out):
    def run(tables=None, date=MONDAY, **options):
        scf.crew.convert_gtfs(pack(tmp_path / "feed.zip", FEED | (tables or {})), date, out, force=True, **options)
        return scf.crew.read(out)

    return run


@pytest.fixture
def said(out):
    """Return the assumptions as one line."""
    return lambda: " ".join((out / "assumptions.txt").read_text(encoding="utf-8").split())
