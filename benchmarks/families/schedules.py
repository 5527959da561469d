"""Rosters, and schedules of vehicles and machines."""

import numpy as np

import scfsolver as scf
from families.network import Array, Network, along, distances


def roster(seed: int, nurses: int = 12, days: int = 14, shifts: int = 3) -> scf.Instance:
    """Each nurse is a path through the days: at most five in a row, and never an earlier shift than yesterday's."""
    rng, net = np.random.default_rng(seed), Network()
    states = [(shift, run) for shift in range(shifts) for run in range(1, 6)]
    rest = len(states)
    moves = [(rest, rest), *((rest, to) for to, (_, run) in enumerate(states) if run == 1)]
    for at, (shift, run) in enumerate(states):
        moves += [(at, states.index((later, run + 1))) for later in range(shift, shifts) if run < 5]
        moves += [(at, rest)] if run > 1 else []
    before, after = np.array(moves).T
    shift_of = np.array([*(shift for shift, _ in states), shifts])[after]
    balance = np.zeros((nurses, days + 1, rest + 1))
    balance[:, 0, rest] = 1
    grid, sinks = net.vertices(balance), net.vertices(-np.ones((nurses, 1)))
    dislike = rng.integers(0, 10, (nurses, days, shifts + 1))
    steps = net.edges(grid[:, :-1, before], grid[:, 1:, after], dislike[:, :, shift_of])
    net.edges(grid[:, -1], sinks, 0)
    works = steps[:, :, after != rest]
    needed = rng.integers(nurses // 6, nurses // 4 + 1, days * shifts)
    net.sets((along(works, 1) * shifts + shift_of[after != rest], works, 1), lower=needed, penalty=100)
    net.sets((along(works, 0), works, 1), lower=days * 4 // 7, upper=days * 9 // 14)
    return net.build()


def shift_staffing(seed: int, periods: int = 48) -> scf.Instance:
    """Staff the half hours of a day with any number of each shift. A shift has a break in its middle."""
    rng, net = np.random.default_rng(seed), Network()
    demand = np.round(12 + 8 * np.sin(np.arange(periods) * np.pi / 24) + rng.uniform(0, 4, periods))
    source, sink = net.vertices([demand.sum(), -demand.sum()])
    net.edges(source, sink, 0)
    terms = []
    for length in (9, 13, 17):
        hired = net.edges(source, sink, 10 * length + rng.integers(10, 30, (periods, 1)))
        on_duty = np.delete(np.arange(length), length // 2)
        terms.append(((np.arange(periods)[:, None] + on_duty) % periods, hired, 1))
    net.sets(*terms, lower=demand)
    return net.build()


def _timetable(rng: np.random.Generator, depots: int, trips: int) -> Array:
    """Return the costs between depots and trips, as `vehicle_scheduling` takes them."""
    homes, stops = 60 * rng.random((depots, 2)), 60 * rng.random((12, 2))
    origin, destination = stops[rng.integers(len(stops), size=(2, trips))]
    start = rng.integers(360, 1200, trips)
    end = start + np.linalg.norm(origin - destination, axis=1) + rng.integers(10, 40, trips)
    drive, gap = distances(destination, origin), start - end[:, None]
    links = np.where((drive <= gap) & (gap <= 240), 8 * drive + 2 * gap, np.inf)
    leaving = np.hstack([np.full((depots, depots), np.inf), 5000 + 10 * distances(homes, origin)])
    return np.round(np.vstack([leaving, np.hstack([5000 + 10 * distances(destination, homes), links])]))


def multi_depot(seed: int, depots: int = 4, trips: int = 150) -> scf.Instance:
    """The library's model of vehicles that return to their depots."""
    costs = _timetable(np.random.default_rng(seed), depots, trips)
    return scf.models.vehicle_scheduling(costs, np.full(depots, trips // (4 * depots) + 1))


def vehicles_with_budgets(seed: int, trips: int = 100, budgets: int = 2) -> scf.Instance:
    """One depot, and budgets on the links, such as for missed connections."""
    rng = np.random.default_rng(seed)
    instance = scf.models.vehicle_scheduling(_timetable(rng, 1, trips), [trips])
    links = np.flatnonzero((instance.balance[instance.tail] == 0) & (instance.balance[instance.head] == 0))
    for _ in range(budgets):
        instance.add_edge_set(links, weights=rng.integers(0, 20, len(links)), upper=5 * trips)
    return instance


def fleet_assignment(
    seed: int, flights: int = 600, airports: int = 8, fleets: int = 4, slots: int = 48
) -> scf.Instance:
    """Aircraft of each fleet circulate through a day that repeats. Each flight gets one, and fleets are limited."""
    rng, net = np.random.default_rng(seed), Network()
    hub, spoke = rng.integers(2, size=flights // 2), rng.integers(2, airports, flights // 2)
    origin, destination = np.append(hub, spoke), np.append(spoke, hub)
    leaves = rng.integers(10, slots - 4, flights)
    lands = leaves + rng.integers(3, 9, flights)
    grid, seats = net.vertices(np.zeros((fleets, airports, slots))), np.linspace(80, 220, fleets)[:, None]
    cost = np.round((lands - leaves) * (5 * seats + 25 * np.maximum(rng.integers(60, 240, flights) - seats, 0)))
    flies = net.edges(grid[:, origin, leaves], grid[:, destination, lands % slots], cost, domain="binary")
    waits = net.edges(grid, np.roll(grid, -1, axis=2), 0)
    net.sets((along(flies, 1), flies, 1), lower=1, upper=1)
    overnight = np.hstack([flies[:, lands >= slots], waits[:, :, -1]])
    net.sets((along(overnight, 0), overnight, 1), upper=flights // (4 * fleets), penalty=20_000)
    return net.build()


def weighted_tardiness(seed: int, jobs: int = 20, machines: int = 2) -> scf.Instance:
    """Each machine is a path through time, on which an edge does a job."""
    rng, net = np.random.default_rng(seed), Network()
    length, weight = rng.integers(1, 20, jobs), rng.integers(1, 10, jobs)
    horizon = int(length.sum() // machines + length.max())
    due = rng.integers(horizon // 5, horizon * 3 // 5, jobs)
    times = net.vertices([machines, *np.zeros(horizon - 1), -machines])
    job, start = np.nonzero(np.arange(horizon) + length[:, None] <= horizon)
    end = start + length[job]
    does = net.edges(times[start], times[end], weight[job] * np.maximum(end - due[job], 0))
    net.edges(times[:-1], times[1:], 0)
    net.sets((job, does, 1), lower=1, upper=1)
    return net.build()
