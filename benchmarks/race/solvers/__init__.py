"""A module for each solver. Its `run(job, log, folder)` reads, solves, ends the log and returns the answer."""
