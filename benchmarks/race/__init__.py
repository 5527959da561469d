"""scfsolver on public instances, alone and against HiGHS, SCIP and CP-SAT; see docs/race.md."""
