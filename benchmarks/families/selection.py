"""Covers, partitions, packings and knapsacks."""

import numpy as np

import scfsolver as scf
from families.network import Array, Network, along, random_arcs, random_columns


def _choose(cost: Array, entries: tuple[Array, Array], *, maximize: bool = False, **bounds: object) -> scf.Instance:
    net, (element, column) = Network(maximize=maximize), entries
    net.sets((element, net.options(cost)[column], 1), **bounds)
    return net.build()


def cover(seed: int, elements: int = 400, columns: int = 4000) -> scf.Instance:
    """A set cover with costs from 1 to 100."""
    rng = np.random.default_rng(seed)
    entries = random_columns(rng, elements, rng.integers(2, 9, columns))
    return _choose(rng.integers(1, 101, columns), entries, lower=1)


def unicost_cover(seed: int, elements: int = 200, columns: int = 600) -> scf.Instance:
    """A set cover by the fewest columns, which has a weak relaxation."""
    rng = np.random.default_rng(seed)
    return _choose(np.ones(columns), random_columns(rng, elements, rng.integers(5, 12, columns)), lower=1)


def multi_cover(seed: int, elements: int = 150, columns: int = 1200) -> scf.Instance:
    """Cover each element up to four times."""
    rng = np.random.default_rng(seed)
    entries = random_columns(rng, elements, rng.integers(3, 10, columns))
    return _choose(rng.integers(1, 101, columns), entries, lower=rng.integers(1, 5, elements))


def wide_cost_cover(seed: int, elements: int = 400, columns: int = 2000) -> scf.Instance:
    """A set cover with costs over eight powers of ten, and some elements that only dear columns have."""
    rng = np.random.default_rng(seed)
    cheap = random_columns(rng, elements * 3 // 4, rng.integers(3, 10, columns // 2))
    dear = random_columns(rng, elements, rng.integers(3, 10, columns // 2))
    cost = 10 ** np.concatenate([rng.uniform(-2, 2, columns // 2), rng.uniform(4, 6, columns // 2)])
    return _choose(cost, (np.append(cheap[0], dear[0]), np.append(cheap[1], dear[1] + columns // 2)), lower=1)


def soft_cover(seed: int, elements: int = 60, columns: int = 300) -> scf.Instance:
    """Meet a demand for each element exactly, or pay for each unit too many or too few."""
    rng = np.random.default_rng(seed)
    entries, demand = random_columns(rng, elements, rng.integers(2, 6, columns)), rng.integers(1, 4, elements)
    return _choose(
        rng.integers(1, 60, columns), entries, lower=demand, upper=demand, penalty=rng.integers(5, 20, elements)
    )


def partition(seed: int, elements: int = 40, columns: int = 1000) -> scf.Instance:
    """A set partition with small columns, whose costs grow with their size."""
    rng = np.random.default_rng(seed)
    sizes = rng.integers(1, 6, columns)
    return _choose(10 * sizes + rng.integers(1, 50, columns), random_columns(rng, elements, sizes), lower=1, upper=1)


def hidden_partition(seed: int, elements: int = 48, columns: int = 200, size: int = 6) -> scf.Instance:
    """Columns so large that hardly any partition exists but the three planted ones."""
    rng = np.random.default_rng(seed)
    members = [rng.choice(elements, size, replace=False) for _ in range(columns)]
    members += [part for _ in range(3) for part in rng.permutation(elements).reshape(-1, size)]
    matrix = rng.permutation(np.array(members))
    return _choose(rng.integers(1, 100, len(matrix)), (matrix, along(matrix, 0)), lower=1, upper=1)


def impossible_partition(seed: int, elements: int = 50, columns: int = 250, size: int = 7) -> scf.Instance:
    """Infeasible, though its relaxation is not: the columns' size does not divide the number of elements."""
    rng = np.random.default_rng(seed)
    entries = random_columns(rng, elements, np.full(columns, size))
    return _choose(rng.integers(1, 100, columns), entries, lower=1, upper=1)


def packing(seed: int, elements: int = 70, columns: int = 250) -> scf.Instance:
    """The most valuable disjoint columns."""
    rng = np.random.default_rng(seed)
    entries = random_columns(rng, elements, rng.integers(3, 8, columns))
    return _choose(rng.integers(1, 101, columns), entries, maximize=True, upper=1)


def independent_set(seed: int, vertices: int = 150, edges: int = 600) -> scf.Instance:
    """The heaviest vertices of which no two are neighbours."""
    rng = np.random.default_rng(seed)
    ends = np.array(random_arcs(rng, vertices, edges))
    return _choose(rng.integers(1, 101, vertices), (along(ends, 1), ends), maximize=True, upper=1)


def auction(seed: int, goods: int = 80, bidders: int = 40, bids: int = 5) -> scf.Instance:
    """Sell bundles of goods that lie near each other. A bidder wins at most one bid."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    nearby, bid = random_columns(rng, 20, rng.integers(2, 6, bidders * bids))
    good = (nearby + rng.integers(goods, size=bidders)[bid // bids]) % goods
    worth = np.bincount(bid, rng.uniform(10, 100, goods)[good]) * rng.uniform(0.8, 1.4, bidders * bids)
    sources, sink = net.vertices(np.ones((bidders, 1))), net.vertices(-bidders)
    wins = net.edges(sources, sink, np.round(worth, 2).reshape(bidders, bids), domain="binary")
    net.edges(sources, sink, 0)
    net.sets((good, wins.ravel()[bid], 1), upper=1)
    return net.build()


def multidimensional_knapsack(seed: int, items: int = 50, budgets: int = 5) -> scf.Instance:
    """Profits follow the weights, and each budget holds a quarter of the items."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    weight = rng.integers(1, 1000, (budgets, items))
    takes = net.options(weight.sum(axis=0) // budgets + rng.integers(0, 500, items))
    net.sets((along(weight, 0), takes, weight), upper=weight.sum(axis=1) // 4)
    return net.build()


def large_multidimensional_knapsack(seed: int) -> scf.Instance:
    """The same, too large for a quick proof."""
    return multidimensional_knapsack(seed, 250, 10)


def multiple_knapsack(seed: int, items: int = 60, knapsacks: int = 5) -> scf.Instance:
    """Put items into knapsacks that together hold half of them."""
    rng, net = np.random.default_rng(seed), Network(maximize=True)
    weight, profit = rng.integers(10, 100, (2, items))
    sources, sink = net.vertices(np.ones(items)), net.vertices(-items)
    packs = net.edges(sources, sink, np.tile(profit, (knapsacks, 1)), domain="binary")
    net.edges(sources, sink, 0)
    net.sets((along(packs, 0), packs, weight), upper=np.floor(rng.dirichlet([10] * knapsacks) * weight.sum() / 2))
    return net.build()


def bin_packing(seed: int, items: int = 120, capacity: int = 150) -> scf.Instance:
    """The library's model, with two to seven items a bin."""
    return scf.models.bin_packing(np.random.default_rng(seed).integers(20, 101, items), capacity)
