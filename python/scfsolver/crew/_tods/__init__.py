"""Plans in TODS, the Transit Operational Data Standard, which calls a shift a run. See docs/tods.md."""

from scfsolver.crew._tods.events import holds_runs
from scfsolver.crew._tods.read import read_runs
from scfsolver.crew._tods.write import as_tods

__all__ = ["as_tods", "holds_runs", "read_runs"]
