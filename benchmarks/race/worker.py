"""One run, in a process of its own: python -m race.worker FOLDER, which holds the job and gets the log."""

import importlib
import pickle
import sys
from pathlib import Path

from race.job import Job, Log

JOB, LOG = "job.pickle", "log.jsonl"


def main(folder: Path) -> None:
    job: Job = pickle.loads((folder / JOB).read_bytes())
    # Only one solver is imported, as ortools and highspy clash. The clock starts after that.
    solver = importlib.import_module(f"race.solvers.{job.solver.replace('-', '_')}")
    with (folder / LOG).open("w") as file:
        log = Log(job, file)
        log.answer(solver.run(job, log, folder))


if __name__ == "__main__":
    main(Path(sys.argv[1]))
