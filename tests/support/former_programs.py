"""Programs whose problems the first release built otherwise. Its files of them are in checkpoints/stored."""

import numpy as np

import scfsolver as scf
from support.railways import RULES, group, task


def _chain(count=4):
    generator = scf.Generator(count)
    return generator, np.arange(count - 1), np.arange(1, count)


def capped(graph="stored", demand=3):
    """The first release allowed 1,040 paths, which left most of the demand to the penalty."""
    generator, tail, head = _chain()
    load = generator.add_resource("load", limit=2, use=1)
    generator.add_starts(cost=1)
    generator.add_transitions(tail, head)
    generator.add_ends(cost=load)
    instance = generator.build(upper=np.inf, graph=graph)
    instance.add_vertex_set(np.flatnonzero(instance.item_at == 0), lower=1000 * demand, penalty=10)
    return instance


def battery(graph="implicit", limit=0.3):
    """Its rules now have a range check on arrival, and a margin, by which 3 * 0.1 is at most 0.3."""
    generator, tail, head = _chain(6)
    charge = generator.add_resource("charge", limit=9, use=2)
    generator.add_starts(cost=10)
    generator.add_transitions(tail, head, use={charge: -1})
    generator.add_ends(require=charge * 0.1 <= limit)
    return generator.build(graph=graph)


def single_knapsack(budget=7.3):
    return scf.models.knapsack([6, 5, 4, 3], np.float32([4.1, 3.2, 2.7, 1.9]), np.float32(budget))


def percentages(most=0.57):
    """0.57 * 100 is less than 57, and the first release took it so."""
    instance = scf.Instance([100, -100], [0, 0, 0], [1, 1, 1], [1, 2, 3], capacity=np.array([most, 0.29, 1]) * 100)
    instance.add_edge_set([0, 1], upper=0.07 * 1200, weights=[1, 1.1 * 10 - 10])
    instance.add_vertex_set([1], lower=0.07 * 100, weights=np.float32(0.1))
    return instance


def pieces(share=0.6):
    builder = scf.Builder()
    builder.add_vertices(2, balance=[0.07 * 100, -7])
    builder.add_edges(0, 1, [5], domain="real")
    builder.add_edges([0, 0], 1, [1, 2], weight=np.float32([0.3, share]), capacity=np.float32(4.1), domain="real")
    builder.add_sets(2, upper=np.float32([1.7, 6.3]))
    builder.add_entries(1, [1, 2], weights=np.float32([1.1, 0.9]))
    builder.add_entries(0, [1, 2])
    return builder.build()


def buses(gap=15):
    start = 360 + np.arange(8) * (55 + gap)
    legs = {"tour": np.arange(8) // 4, "start": start, "end": start + 55}
    legs |= dict.fromkeys(("origin", "destination"), np.zeros(8, int))
    return scf.models.bus_driver_scheduling(**legs, distances=[[2]], start_work=10, end_work=5)


def numbered_crew(cost=100):
    """The names are as a spreadsheet stores numbers. No shift can drive the last task."""
    tasks = [task(f"{i}.0", "AB"[i % 2], 300 + 35 * i, "BA"[i % 2], 330 + 35 * i, "7.0") for i in range(6)]
    tasks.append(task("9.0", "A", 400, "B", 430, skill="steam"))
    return scf.crew.Problem(tasks, [group("1.0", shift_cost=cost)], RULES)


def rates(rate=0.7):
    """A stored graph, whose costs are a resource times a float32."""
    generator, tail, head = _chain()
    load = generator.add_resource("load", limit=9, use=[3, 4, 2, 5])
    generator.add_starts(cost=7)
    generator.add_transitions(tail, head)
    generator.add_ends(cost=load * np.float32([0.1, 0.2, 0.3, rate]))
    return generator.build(graph="stored")


PROGRAMS = {
    "capped": lambda demand=3: capped("stored", demand),
    "capped-implicit": lambda demand=3: capped("implicit", demand),
    "battery": lambda limit=0.3: battery("implicit", limit),
    "knapsack": single_knapsack,
    "percentages": percentages,
    "pieces": pieces,
    "numbered-crew": numbered_crew,
    "buses": buses,
    "rates": rates,
}
