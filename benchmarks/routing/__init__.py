"""Vehicle routing on public instances: scfsolver alone, and against PyVRP and VRPSolverEasy."""
