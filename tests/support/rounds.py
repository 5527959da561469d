"""A small generated instance with two families, waiting lines, and a cost that depends on a resource."""

import numpy as np

import scfsolver as scf


def rounds(graph, **building):
    start, work = np.arange(8) * 10, np.array([5, 8, 6, 9, 4, 7, 8, 5])
    generator = scf.Generator(8, families=["cheap", "dear"])
    worked = generator.add_resource("work", limit=20, use=work)
    generator.add_starts(cost=10 + start % 3, family="cheap")
    generator.add_starts(cost=25, family="dear")
    generator.add_connections(start, start + work, cost=1)
    generator.add_ends(cost=np.maximum(worked - 15, 0) * 2)
    return generator.build(graph=graph, **{"max_paths": [2, np.inf]} | building)
