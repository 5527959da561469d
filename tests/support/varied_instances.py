"""Seeded instances of every shape that the solver tells apart, up to several hundred edges, and in odd units."""

import warnings

import numpy as np

import scfsolver as scf
from support.random_instances import random_instance


def _size(random, least, most):
    return int(np.exp(random.uniform(np.log(least), np.log(most))))


def _costs(random, count, least=1):
    cost = random.integers(least, 30, count) / random.choice([1, 1, 4, 100])
    if random.random() < 0.2:
        return np.round(cost + random.random(count), 6)
    return cost * np.where(random.random(count) < random.choice([0, 0, 0, 0.1]), 1000, 1)


def _penalty(random, share):
    return random.choice([0.5, 3, 40]) if random.random() < share else None


def _anything(random):
    return random_instance(random.integers(2**32), _size(random, 3, 130), _size(random, 2, 12))


def _cycles(random):
    """Dense cycles of all domains, with sets that a planted flow meets."""
    edges = _size(random, 6, 300)
    vertices = max(edges // random.integers(2, 6), 2)
    tail, head = random.integers(0, vertices, (2, edges))
    domain = random.choice(["binary", "integer", "real"], edges, p=random.dirichlet([1, 1, 1]))
    flow = random.integers(0, 4, edges) * (random.random(edges) < 0.4)
    flow = np.select([domain == "binary", domain == "real"], [np.minimum(flow, 1), flow * 0.75], flow)
    cost = _costs(random, edges, least=random.choice([0, -10]))
    capacity = np.where((cost >= 0) & (random.random(edges) < 0.3), np.inf, flow + random.choice([0, 1, 2.5], edges))
    lower = np.where(random.random(edges) < 0.05, 0.7 * flow, 0)
    balance = np.bincount(tail, flow, vertices) - np.bincount(head, flow, vertices)
    instance = scf.Instance(balance, tail, head, cost, lower=lower, capacity=capacity, domain=domain)
    for _ in range(random.integers(0, 7)):
        members = random.choice(edges, min(_size(random, 2, 25), edges), replace=False)
        if random.random() < 0.3:
            weights, (below, above) = random.integers(-20, 30, len(members)) / 10, random.uniform(0.01, 3, 2)
        else:
            weights, (below, above) = random.integers(-2, 6, len(members)), random.choice([0, 0, 0.5, 2, np.inf], 2)
        centre = weights @ flow[members] + (random.random() < 0.1)
        bounds = {"lower": centre - below, "upper": centre + above}
        instance.add_edge_set(members, weights=weights, penalty=_penalty(random, 0.2), **bounds)
    return instance


def _choice(cost, **edges):
    """Edges to choose from, beside one that takes the rest."""
    count, most = len(cost), np.broadcast_to(edges.pop("capacity", 1), len(cost))
    total = float(most.sum())
    ends = np.zeros(count + 1, int), np.ones(count + 1, int)
    return scf.Instance([total, -total], *ends, np.append(cost, 0), capacity=np.append(most, total), **edges)


def listed_columns(random):
    """Set covering, partitioning and packing. Most have a planted partition."""
    columns = _size(random, 8, 400)
    rows = int(np.clip(columns // random.integers(2, 10), 4, 26))
    enters = random.random((rows, columns)) < random.uniform(2, 4) / rows
    if random.random() < 0.85:
        parts = max(rows // 3, 1)
        enters[:, :parts] = random.integers(0, parts, (rows, 1)) == np.arange(parts)
    kinds = [[(1, np.inf)], [(1, 1)], [(1, 1)], [(0, 1)], [(1, np.inf), (1, 1), (0, 1)]][random.integers(5)]
    cost = _costs(random, columns) + random.choice([0, 5]) * enters.sum(axis=0)
    instance = _choice(cost, maximize=kinds == [(0, 1)])
    for row in enters:
        lower, upper = kinds[random.integers(len(kinds))]
        instance.add_edge_set(np.flatnonzero(row), lower=lower, upper=upper)
    return instance


def _knapsacks(random):
    items, maximize = _size(random, 4, 300), random.random() < 0.7
    weights = random.integers(1, 100, (random.choice([1, 1, 2]), items)) / random.choice([1, 10])
    copies = random.integers(1, random.choice([2, 5]), items)
    instance = _choice(
        _costs(random, items) + random.choice([0, 0.25]) * weights[0], capacity=copies, maximize=maximize
    )
    for row in weights:
        side = {"upper" if maximize else "lower": np.round(random.uniform(0.1, 0.6) * row @ copies, 1)}
        instance.add_edge_set(np.arange(items), weights=row, penalty=_penalty(random, 0.1), **side)
    return instance


def _schedules(random):
    """A free number of paths through tasks, some of which need an edge from each of several small sets."""
    tasks = _size(random, 4, 50)
    first, second = np.nonzero(np.triu(random.random((tasks, tasks)) < min(10 / tasks, 0.7), 1))
    every, source, sink = np.arange(tasks), tasks, tasks + 1
    tail = np.concatenate([first, np.full(tasks, source), every, [source]])
    head = np.concatenate([second, every, np.full(tasks, sink), [sink]])
    cost = _costs(random, len(tail)) + random.choice([0, 100]) * (tail == source)
    cost[-1] = 0
    domain = np.where(random.random(len(tail)) < random.choice([0, 0, 0, 0.2]), "real", "integer")
    instance = scf.Instance([*np.zeros(tasks), tasks, -tasks], tail, head, cost, domain=domain)
    upper, soft = random.choice([1, np.inf]), random.choice([0, 0, 0.2])
    for task in every:
        instance.add_vertex_set([task], lower=1, upper=upper, penalty=_penalty(random, soft))
    for _ in range(random.integers(0, 6)):
        members = np.flatnonzero(random.random(len(first)) < 0.25)
        instance.add_edge_set(members, weights=random.integers(1, random.choice([2, 6]), len(members)), upper=3)
    return instance


def _commodities(random):
    """Demands that share the capacities of a ring with chords."""
    vertices, demands = _size(random, 3, 7), _size(random, 2, 36)
    ring, chords = np.arange(vertices), random.integers(0, vertices, (2, random.integers(1, 6)))
    tail, head = np.append(ring, chords[0]), np.append((ring + 1) % vertices, chords[1])
    offsets, amounts = vertices * np.arange(demands), random.integers(1, 6, demands)
    balance = np.zeros(vertices * demands)
    np.add.at(balance, offsets + random.integers(0, vertices, demands), amounts)
    np.add.at(balance, offsets + random.integers(0, vertices, demands), -amounts)
    ends = (np.add.outer(offsets, end).ravel() for end in (tail, head))
    cost = np.tile(_costs(random, len(tail)), demands)
    instance = scf.Instance(balance, *ends, cost, domain=random.choice(["real", "real", "integer"]))
    for arc in range(len(tail)):
        upper = np.ceil(random.uniform(0.3, 0.9) * amounts.sum() / (1 if arc < vertices else 5)) + 0.5
        instance.add_edge_set(arc + len(tail) * np.arange(demands), upper=upper, penalty=_penalty(random, 0.2))
    return instance


_SHAPES = [_anything, _anything, _cycles, _cycles, listed_columns, _knapsacks, _schedules, _commodities]


def _in_other_units(random, plain):
    """The same problem with costs, sets and real flows in other units, and the factor on its objective."""

    def unit(least, most):
        return 10.0 ** random.integers(least, most + 1) if random.random() < 0.6 else 1.0

    money, goods = unit(-5, 7), unit(-3, 6) if (plain.domain == "real").all() else 1.0
    instance = scf.Instance(
        goods * plain.balance,
        plain.tail,
        plain.head,
        money * plain.cost,
        lower=goods * plain.lower,
        capacity=goods * plain.capacity,
        domain=plain.domain,
        maximize=plain.maximize,
    )
    for index in range(plain.num_sets):
        (edges, weights), own, penalty = plain.set_entries(index), unit(-6, 5), plain.set_penalty[index]
        instance.add_edge_set(
            edges,
            weights=own * weights,
            lower=own * goods * plain.set_lower[index],
            upper=own * goods * plain.set_upper[index],
            penalty=money * penalty / own if np.isfinite(penalty) else None,
        )
    return instance, money * goods


def varied_instance(seed):
    """Return an instance, the same in numbers near 1 for an oracle, and the ratio of their objectives."""
    random = np.random.default_rng([seed, 1])
    with warnings.catch_warnings(action="ignore", category=scf.InputWarning):
        plain = _SHAPES[random.integers(len(_SHAPES))](random)
        instance, factor = _in_other_units(random, plain) if random.random() < 0.4 else (plain, 1.0)
    return instance, plain, factor


def tight_cycles(seed):
    """Few vertices, all domains, and equations. Their masters are degenerate, and most nodes infeasible."""
    random, edges, vertices = np.random.default_rng(seed), 24, 6
    tail, head = random.integers(0, vertices, (2, edges))
    domain = random.choice(["binary", "integer", "real"], edges)
    flow = random.integers(0, 3, edges) * (random.random(edges) < 0.5)
    flow = np.select([domain == "binary", domain == "real"], [np.minimum(flow, 1), flow * 0.75], flow)
    balance = np.bincount(tail, flow, vertices) - np.bincount(head, flow, vertices)
    cost, capacity = random.integers(-3, 12, edges) / 4, np.where(random.random(edges) < 0.2, np.inf, 5)
    instance = scf.Instance(balance, tail, head, cost, capacity=capacity, domain=domain)
    for _ in range(4):
        members, weights = random.choice(edges, 8, replace=False), random.integers(-2, 6, 8)
        total = weights @ flow[members]
        instance.add_edge_set(members, weights=weights, lower=total, upper=total + random.choice([0, 0, 1]))
    return instance
