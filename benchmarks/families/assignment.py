"""Assignment, location and matching."""

import numpy as np

import scfsolver as scf
from families.network import Network, along, distances, each, random_arcs


def budgeted_assignment(seed: int, size: int = 60, budgets: int = 3) -> scf.Instance:
    """Give each worker one job, within a few budgets."""
    rng, net = np.random.default_rng(seed), Network()
    workers, jobs = net.vertices(np.ones(size)), net.vertices(-np.ones(size))
    does = net.edges(workers[:, None], jobs, rng.integers(1, 100, (size, size)), domain="binary")
    uses = rng.integers(1, 100, (budgets, size, size))
    net.sets((along(uses, 0), does, uses), upper=30 * size)
    return net.build()


def generalised_assignment(seed: int, agents: int = 8, jobs: int = 80) -> scf.Instance:
    """Give each job to an agent, whose capacity is 80% of an even share."""
    rng, net = np.random.default_rng(seed), Network()
    sources, sink = net.vertices(np.ones(jobs)), net.vertices(-jobs)
    does = net.edges(sources, sink, rng.integers(10, 51, (agents, jobs)), domain="binary")
    load = rng.integers(5, 26, does.shape)
    net.sets((along(does, 0), does, load), upper=np.floor(0.8 * load.sum(axis=1) / agents))
    return net.build()


def three_index_assignment(seed: int, size: int = 18) -> scf.Instance:
    """Choose triples that use each worker, job and machine once."""
    rng, net = np.random.default_rng(seed), Network()
    workers, jobs = net.vertices(np.ones(size)), net.vertices(-np.ones(size))
    triples = net.edges(workers[:, None, None], jobs[:, None], rng.integers(1, 1000, (size,) * 3), domain="binary")
    net.sets((along(triples, 2), triples, 1), lower=1, upper=1)
    return net.build()


def uncapacitated_location(seed: int, sites: int = 22, customers: int = 40) -> scf.Instance:
    """Open sites, and serve each customer from an open one. Costs are not distances, which makes it harder."""
    rng, net = np.random.default_rng(seed), Network()
    sources, sink = net.vertices(np.ones(customers)), net.vertices(-customers)
    serves = net.edges(sources, sink, rng.integers(100, 200, (sites, customers)), domain="binary")
    opens = net.options(rng.integers(100, 200, (sites, 1)))
    net.sets((each(serves), serves, 1), (each(serves), opens, -1), upper=0)
    return net.build()


def capacitated_location(seed: int, sites: int = 25, customers: int = 60) -> scf.Instance:
    """Open sites of limited capacity. A customer's demand may be split."""
    rng, net = np.random.default_rng(seed), Network()
    demand, capacity = rng.integers(5, 36, customers), rng.integers(80, 240, sites)
    cost = np.round(10 * distances(rng.random((sites, 2)), rng.random((customers, 2))), 2)
    sources, sink = net.vertices(demand), net.vertices(-demand.sum())
    ships = net.edges(sources, sink, cost, domain="real")
    opens = net.options(np.round(rng.uniform(0, 90, sites) + rng.uniform(100, 110, sites) * np.sqrt(capacity) / 3))
    net.sets((along(ships, 0), ships, 1), (each(opens), opens, -capacity), upper=0)
    return net.build()


def single_source_location(seed: int, sites: int = 12, customers: int = 40) -> scf.Instance:
    """Open sites of limited capacity, and serve each customer from just one."""
    rng, net = np.random.default_rng(seed), Network()
    demand, capacity = rng.integers(5, 36, customers), rng.integers(100, 240, sites)
    cost = np.round(10 * demand * distances(rng.random((sites, 2)), rng.random((customers, 2))))
    sources, sink = net.vertices(np.ones(customers)), net.vertices(-customers)
    serves = net.edges(sources, sink, cost, domain="binary")
    opens = net.options(rng.integers(200, 500, sites))
    net.sets((along(serves, 0), serves, demand), (each(opens), opens, -capacity), upper=0)
    return net.build()


def p_median(seed: int, places: int = 100, medians: int = 10) -> scf.Instance:
    """Open exactly so many of the places, as near to all as can be."""
    rng, net = np.random.default_rng(seed), Network()
    points = rng.random((places, 2))
    sources, sink = net.vertices(np.ones(places)), net.vertices(-places)
    serves = net.edges(sources, sink, np.round(1000 * distances(points, points)), domain="binary")
    opens = net.options(np.zeros((places, 1)), exactly=medians)
    net.sets((each(serves), serves, 1), (each(serves), opens, -1), upper=0)
    return net.build()


def general_matching(seed: int, people: int = 600, pairs: int = 4000) -> scf.Instance:
    """The heaviest matching in a graph that is not bipartite."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    one, other = random_arcs(rng, people, pairs)
    matched = net.options(rng.integers(1, 1000, pairs))
    net.sets((one, matched, 1), (other, matched, 1), upper=1)
    return net.build()


def matching_with_conflicts(seed: int, size: int = 30, conflicts: int = 8000) -> scf.Instance:
    """An assignment in which some pairs of choices exclude each other."""
    rng, net = np.random.default_rng(seed), Network()
    left, right = net.vertices(np.ones(size)), net.vertices(-np.ones(size))
    matched = net.edges(left[:, None], right, rng.integers(1, 100, (size, size)), domain="binary").ravel()
    one, other = random_arcs(rng, len(matched), conflicts)
    net.sets((each(one), matched[one], 1), (each(one), matched[other], 1), upper=1)
    return net.build()


def kidney_exchange(seed: int, pairs: int = 120, arcs: int = 1000) -> scf.Instance:
    """Pack cycles of two or three pairs. Each pair has a layered copy of the graph, for the cycles that it leads."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    gain = np.zeros((pairs, pairs))
    gain[random_arcs(rng, pairs, arcs)] = rng.integers(50, 100, arcs)
    entries = []
    for leader in range(pairs):
        source, sink = net.vertices([1, -1])
        second, third = net.vertices(np.zeros((2, pairs)))
        later = np.arange(pairs) > leader
        takers, givers = np.flatnonzero(later & (gain[leader] > 0)), np.flatnonzero(later & (gain[:, leader] > 0))
        taker, giver = np.nonzero(gain[np.ix_(takers, givers)])
        taker, giver, both = takers[taker], givers[giver], np.intersect1d(takers, givers)
        net.edges(source, sink, 0)
        entries += [
            (takers, net.edges(source, second[takers], gain[leader, takers]), 1),
            (giver, net.edges(second[taker], third[giver], gain[taker, giver]), 1),
            (np.array(leader), net.edges(second[both], sink, gain[both, leader]), 1),
            (np.array(leader), net.edges(third[givers], sink, gain[givers, leader]), 1),
        ]
    net.sets(*entries, upper=1)
    return net.build()
