"""Lot sizing, network design, and flows with side constraints."""

import numpy as np

import scfsolver as scf
from families.network import Array, Network, along, each, random_arcs


def lot_sizing(seed: int, periods: int = 60) -> scf.Instance:
    """Make one item in lots of limited size, each with a setup cost, and pay for stock."""
    rng, net = np.random.default_rng(seed), Network()
    demand = rng.integers(20, 120, periods)
    plant, stock = net.vertices(demand.sum()), net.vertices(-demand)
    makes = net.edges(plant, stock, rng.integers(3, 8, periods), domain="real")
    net.edges(stock[:-1], stock[1:], 1, domain="real")
    setups = net.options(rng.integers(300, 700, periods))
    net.sets((each(makes), makes, 1), (each(makes), setups, -rng.integers(180, 260, periods)), upper=0)
    return net.build()


def multi_item_lot_sizing(seed: int, items: int = 8, periods: int = 12) -> scf.Instance:
    """Items share a machine, and setups take its time. Overtime is dear."""
    rng, net = np.random.default_rng(seed), Network()
    demand = rng.integers(0, 120, (items, periods))
    plants, stock = net.vertices(demand.sum(axis=1, keepdims=True)), net.vertices(-demand)
    makes = net.edges(plants, stock, 0, domain="real")
    net.edges(stock[:, :-1], stock[:, 1:], rng.integers(1, 4, (items, 1)), domain="real")
    setups = net.options(np.repeat(rng.integers(200, 800, (items, 1)), periods, axis=1))
    still_needed = np.cumsum(demand[:, ::-1], axis=1)[:, ::-1]
    net.sets((each(makes), makes, 1), (each(makes), setups, -still_needed), upper=0)
    period, setup_time = along(makes, 1), rng.integers(10, 40, (items, 1))
    net.sets((period, makes, 1), (period, setups, setup_time), upper=85 * items, penalty=50)
    return net.build()


def fixed_charge_transport(seed: int, plants: int = 8, customers: int = 12) -> scf.Instance:
    """Ship whole units, with a charge for each lane that is used."""
    rng, net = np.random.default_rng(seed), Network()
    demand = rng.integers(10, 50, customers)
    supply = rng.multinomial(demand.sum(), np.full(plants, 1 / plants))[:, None]
    ships = net.edges(net.vertices(supply), net.vertices(-demand), rng.integers(1, 20, (plants, customers)))
    lanes = net.options(rng.integers(20, 80, ships.shape))
    net.sets((each(ships), ships, 1), (each(ships), lanes, -np.minimum(supply, demand)), upper=0)
    return net.build()


def _commodities(rng: np.random.Generator, net: Network, places: int, demand: Array) -> Array:
    """Add a copy of the places for each demand, with an origin and a destination."""
    balance = np.zeros((len(demand), places))
    for row, amount in zip(balance, demand, strict=True):
        row[rng.choice(places, 2, replace=False)] = amount, -amount
    return net.vertices(balance)


def network_design(seed: int, places: int = 15, arcs: int = 70, commodities: int = 20) -> scf.Instance:
    """Build arcs of limited capacity, and route real-valued commodities over them."""
    rng, net = np.random.default_rng(seed), Network()
    (tail, head), demand = random_arcs(rng, places, arcs), rng.integers(5, 25, commodities)
    copies = _commodities(rng, net, places, demand)
    flows = net.edges(copies[:, tail], copies[:, head], rng.integers(1, 10, arcs), domain="real")
    built = net.options(rng.integers(50, 200, arcs))
    net.sets((along(flows, 1), flows, 1), (each(built), built, -rng.integers(50, 100, arcs)), upper=0)
    net.sets((each(flows), flows, 1), (each(flows), built, -demand[:, None]), upper=0)
    return net.build()


def fixed_charge_flow(seed: int, places: int = 40, arcs: int = 200) -> scf.Instance:
    """Supply a third of the places from one, with a charge for each arc that is used."""
    rng, net = np.random.default_rng(seed), Network()
    tail, head = random_arcs(rng, places, arcs)
    demand = rng.integers(1, 10, places - 1) * (rng.random(places - 1) < 1 / 3)
    vertices = net.vertices([demand.sum(), *-demand])
    flows = net.edges(vertices[tail], vertices[head], rng.integers(1, 5, arcs), domain="real")
    built = net.options(rng.integers(20, 100, arcs))
    net.sets((each(flows), flows, 1), (each(flows), built, -demand.sum()), upper=0)
    return net.build()


def budgeted_flow(seed: int, places: int = 300, arcs: int = 3000, budgets: int = 3) -> scf.Instance:
    """A whole min-cost flow within a few budgets, on which the cheap arcs draw most."""
    rng, net = np.random.default_rng(seed), Network()
    tail, head = random_arcs(rng, places, arcs)
    balance = np.zeros(places)
    balance[rng.choice(places, 20, replace=False)] = np.repeat([12, -12], 10)
    vertices, cost = net.vertices(balance), rng.integers(1, 100, arcs)
    flows = net.edges(vertices[tail], vertices[head], cost, rng.integers(2, 10, arcs))
    uses = rng.integers(1, 50, (budgets, arcs)) + (100 - cost) // 2
    net.sets((along(uses, 0), flows, uses), upper=14_000)
    return net.build()


def constrained_path(seed: int, layers: int = 20, width: int = 10, budgets: int = 3) -> scf.Instance:
    """One shortest path through layers, within a few budgets."""
    rng, net = np.random.default_rng(seed), Network()
    (source, sink), grid = net.vertices([1, -1]), net.vertices(np.zeros((layers + 1, width)))
    net.edges(source, grid[0], 0)
    net.edges(grid[-1], sink, 0)
    steps = net.edges(grid[:-1, :, None], grid[1:, None, :], rng.integers(1, 100, (layers, width, width)))
    uses = rng.integers(1, 100, (budgets, *steps.shape))
    net.sets((along(uses, 0), steps, uses), upper=38 * layers)
    return net.build()


def integer_multicommodity(seed: int, places: int = 30, arcs: int = 150, commodities: int = 35) -> scf.Instance:
    """Route each commodity on one path, within shared capacities, or pay for leaving it."""
    rng, net = np.random.default_rng(seed), Network()
    (tail, head), size = random_arcs(rng, places, arcs), rng.integers(3, 12, (commodities, 1))
    ends = np.array([rng.choice(places, 2, replace=False) for _ in range(commodities)])
    copies = net.vertices(np.eye(places)[ends[:, 0]] - np.eye(places)[ends[:, 1]])
    flows = net.edges(copies[:, tail], copies[:, head], size * rng.integers(1, 20, arcs), domain="binary")
    origins, destinations = np.take_along_axis(copies, ends, axis=1).T
    net.edges(origins, destinations, 100 * size.ravel())
    net.sets((along(flows, 1), flows, size), upper=rng.integers(10, 25, arcs))
    return net.build()


def mixed_circulation(seed: int, places: int = 60, arcs: int = 400, limits: int = 8) -> scf.Instance:
    """A circulation with gainful cycles, whole and real edges, and weighted limits."""
    rng, net = np.random.default_rng(seed), Network()
    (tail, head), vertices = random_arcs(rng, places, arcs), net.vertices(np.zeros(places))
    cost, capacity = np.round(rng.uniform(-10, 20, arcs), 2), rng.integers(1, 10, arcs)
    flows = net.edges(vertices[tail], vertices[head], cost, capacity, rng.choice(["integer", "real"], arcs))
    members = np.array([rng.choice(flows, arcs // 20, replace=False) for _ in range(limits)])
    net.sets((along(members, 0), members, rng.integers(1, 10, members.shape)), upper=rng.integers(100, 200, limits))
    return net.build()


def cycle_packing(seed: int, places: int = 60, arcs: int = 300, clubs: int = 2) -> scf.Instance:
    """The heaviest disjoint cycles of any length, with a weighted quota for each club of places."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    (tail, head), vertices = random_arcs(rng, places, arcs), net.vertices(np.zeros(places))
    gives = net.edges(vertices[tail], vertices[head], rng.integers(1, 100, arcs), domain="binary")
    net.sets((head, gives, 1), upper=1)
    net.sets((tail % clubs, gives, rng.integers(1, 10, arcs)), upper=3 * places // clubs)
    return net.build()
