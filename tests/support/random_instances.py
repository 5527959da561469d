"""Seeded small instances that mix every feature of the formulation."""

import warnings

import numpy as np

import scfsolver as scf


def _graph(random, size):
    vertices, edges = random.integers(1, size + 1), random.integers(0, 3 * size)
    shape = random.choice(["any", "acyclic", "decision", "two parts"], p=[0.45, 0.3, 0.1, 0.15])
    tail, head = random.integers(0, vertices, (2, edges))
    if shape == "acyclic":
        tail, head = np.minimum(tail, head), np.maximum(tail, head) + 1
        vertices += 1
    elif shape == "decision":
        vertices, tail, head = 2, np.zeros(edges, int), np.ones(edges, int)
    elif shape == "two parts":
        offset = vertices * random.integers(0, 2, edges)
        vertices, tail, head = 2 * vertices, tail + offset, head + offset
    return vertices, tail, head


def _planted_flow(random, tail, head, domain):
    """Random walks, so that balances sit at few vertices. Real edges may add fractions of their own."""
    flow = np.zeros(len(tail))
    for _ in range(random.integers(0, 5) if len(tail) else 0):
        edge, amount = random.integers(len(tail)), random.integers(1, 3)
        for _ in range(6):
            flow[edge] += amount
            if not len(onward := np.flatnonzero(tail == head[edge])):
                break
            edge = random.choice(onward)
    flow += (domain == "real") * (random.random(len(tail)) < 0.3) * random.integers(1, 8, len(tail)) / 4
    return np.where(domain == "binary", np.minimum(flow, 1), flow)


def _add_sets(random, instance, flow, count):
    edges, weights = np.zeros(0, int), np.zeros(0)
    for _ in range(count):
        if random.random() > 0.15:  # otherwise the last set again
            edges = np.flatnonzero(random.random(len(flow)) < random.choice([0.15, 0.4, 0.8]))
            weights = [np.ones(len(edges)), instance.weight[edges], random.integers(-6, 12, len(edges)) / 2][
                random.integers(3)
            ]
        soft = random.random() < 0.25
        centre = weights @ flow[edges] + (random.integers(-3, 4) / 2 if soft or random.random() < 0.12 else 0)
        below, above = random.choice([0, 0, 0.5, 1, 2.25, np.inf, np.inf], 2)
        instance.add_edge_set(
            edges,
            lower=centre - below,
            upper=centre + above,
            weights=weights,
            penalty=random.choice([0, 0.5, 2, 7, 100]) if soft else None,
        )


def random_instance(seed, size=6, sets=5):
    """Most are built around a feasible flow; some are then spoiled, and some are unbounded."""
    random = np.random.default_rng(seed)
    vertices, tail, head = _graph(random, size)
    edges = len(tail)
    mixture = [[0, 1, 0], [0.3, 0.7, 0], [0, 0, 1], [0.2, 0.4, 0.4], [0.9, 0.1, 0]][random.integers(5)]
    domain = random.choice(["binary", "integer", "real"], edges, p=mixture)
    flow = _planted_flow(random, tail, head, domain)
    balance = np.bincount(tail, flow, vertices) - np.bincount(head, flow, vertices)
    if random.random() < 0.06:
        amount = random.choice([0.5, 1])
        balance[random.integers(vertices)] += amount
        balance[random.integers(vertices)] -= amount
    cost = random.integers(random.choice([0, -3, -9]), 10, edges) / random.choice([1, 1, 4, 10])
    room = random.choice([0, 0.5, 1, 3], edges)
    capacity = np.where(random.random(edges) < random.choice([0, 0.3, 0.9]), np.inf, flow + room)
    lower = np.where(random.random(edges) < 0.08, flow * random.choice([0.5, 1], edges), 0)
    if random.random() < 0.2 and (balance > 0).any():  # a free number of paths
        tail, head = np.append(tail, balance.argmax()), np.append(head, balance.argmin())
        cost, lower, flow, capacity = (
            np.append(cost, 0),
            np.append(lower, 0),
            np.append(flow, 0),
            np.append(capacity, np.inf),
        )
        domain = np.append(domain, random.choice(["integer", "real"]))
    weight = random.integers(-2, 6, len(tail))
    maximize = random.random() < 0.3
    instance = scf.Instance(
        balance,
        tail,
        head,
        -cost if maximize else cost,
        weight=weight,
        lower=lower,
        capacity=capacity,
        domain=domain,
        maximize=maximize,
    )
    with warnings.catch_warnings(action="ignore", category=scf.InputWarning):
        _add_sets(random, instance, flow, random.integers(0, sets + 1))
    return instance
