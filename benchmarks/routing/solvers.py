"""Running one solver on one instance. Seconds include reading it. The peers can use only one thread."""

import contextlib
import itertools
import math
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass

import scfsolver as scf
from harness import THREADS
from race import problems
from race.cases import Case


@dataclass(frozen=True)
class Run:
    """`found` is when the final value was first reached, if the solver tells."""

    seconds: float
    paths: list[list[int]] | None = None
    value: float | None = None
    found: float | None = None
    bound: float | None = None
    is_proven: bool = False
    remark: str = ""


def _scfsolver(case: Case, limit: float) -> Run:
    started = time.monotonic()
    instance = scf.read(case.path, case.family, vehicles=case.vehicles)
    read = time.monotonic() - started
    result = scf.solve(instance, time_limit=max(limit - read, 0), threads=THREADS, progress=False)
    seconds, bound = time.monotonic() - started, result.bound if result.bound > -math.inf else None
    if result.objective is None:
        return Run(seconds, bound=bound, remark=result.status)
    if not (report := scf.check(instance, result)):
        raise AssertionError(f"{case.name}: {report}")
    final = result.objective + 1e-6
    times = [event.seconds for event in result.history if event.objective is not None and event.objective <= final]
    found = read + min(times, default=result.seconds)
    return Run(seconds, result.solution["paths"], result.objective, found, bound, result.status == "optimal")


def _pyvrp(case: Case, limit: float) -> Run:
    """It proves nothing, and so is stopped at the known optimum."""
    import pyvrp

    started, problem = time.monotonic(), problems.routing(case)
    windows = (
        [{}] * len(problem.demand)
        if problem.windows is None
        else [
            dict(zip(("tw_early", "tw_late", "service_duration"), row, strict=True)) for row in problem.windows.tolist()
        ]
    )
    demands = enumerate(problem.demand.tolist())
    data = pyvrp.ProblemData(
        locations=[pyvrp.Location(x, y) for x, y in problem.points.tolist()],
        clients=[pyvrp.Client(place, delivery=[demand], **windows[place]) for place, demand in demands if place],
        depots=[pyvrp.Depot(0, **windows[0])],
        vehicle_types=[
            pyvrp.VehicleType(
                case.vehicles or problem.fleet,
                capacity=[problem.capacity],
                **{name: value for name, value in windows[0].items() if name.startswith("tw_")},
            )
        ],
        distance_matrices=[problem.distance],
        duration_matrices=[problem.distance * (problem.windows is not None)],
    )
    first_seen: dict[int, float] = {}

    def stop(best: int) -> bool:
        now = time.monotonic() - started
        first_seen.setdefault(best, now)
        return now >= limit or best <= round(case.best * problem.scale)

    best = pyvrp.solve(data, stop, collect_stats=False, display=False).best
    seconds = time.monotonic() - started
    if not best.is_feasible():
        return Run(seconds)
    paths = [[1 + visit.idx for visit in route if visit.is_client()] for route in best.routes()]
    return Run(seconds, paths, best.distance() / problem.scale, first_seen[best.distance()])


def _vrpsolvereasy(case: Case, limit: float) -> Run:
    """Its windows end when the service must be over."""
    from VRPSolverEasy.src import constants, solver

    started, problem, model = time.monotonic(), problems.routing(case), solver.Model()
    places, is_timed = len(problem.demand), problem.windows is not None
    windows = [[0, 0, 0]] * places if problem.windows is None else problem.windows.tolist()
    for place, (ready, due, service) in enumerate(windows):
        times = {"tw_begin": ready, "tw_end": due + service}
        if place:
            model.add_customer(place, demand=int(problem.demand[place]), service_time=service, **times)
        else:
            fleet = {"max_number": case.vehicles or problem.fleet, "capacity": problem.capacity, "var_cost_dist": 1}
            model.add_depot(0, service_time=service, **times)
            model.add_vehicle_type(1, start_point_id=0, end_point_id=0, **fleet, **times)
    for one, other in itertools.combinations(range(places), 2):
        distance = int(problem.distance[one, other])
        model.add_link(one, other, distance=distance, time=distance * is_timed)
    model.set_parameters(time_limit=limit, print_level=-2)
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):  # it leaves a drawing of its tree
        model.solve()
    seconds = time.monotonic() - started
    if model.status < 0:
        return Run(seconds, remark=model.message)
    bound = model.statistics.best_lb / problem.scale
    if not model.solution.is_defined():
        return Run(seconds, bound=bound)
    paths = [route.point_ids[1:-1] for route in model.solution.routes]
    value, is_proven = model.solution.value / problem.scale, model.status == constants.OPTIMAL_SOL_FOUND
    return Run(seconds, paths, value, bound=value if is_proven else bound, is_proven=is_proven)


SOLVERS: dict[str, Callable[[Case, float], Run]] = {
    "scfsolver": _scfsolver,
    "pyvrp": _pyvrp,
    "VRPSolverEasy": _vrpsolvereasy,
}
