"""The sets of a generated instance: how often each item is visited, and how many paths there are."""

import math
from collections.abc import Hashable, Sequence

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import NONE, Floats, refuse, wholes
from scfsolver._axes import Axis, aligned
from scfsolver._counting import add_group_sets
from scfsolver._generator.instance import GeneratedInstance
from scfsolver._readings import Sequences


def path_counts(
    min_paths: ArrayLike, max_paths: ArrayLike | None, families: Sequence[Hashable]
) -> tuple[Floats, Floats]:
    """Return the fewest and the most paths of each family."""
    axis, cause = Axis("family", names=families, shuffled="numbers"), "it must be a whole number from 0 up"
    min_paths, limits = aligned(axis, min_paths=min_paths, max_paths=math.inf if max_paths is None else max_paths)
    fewest = wholes(min_paths, "min_paths", len(families), cause, least=0)
    most = wholes(limits, "max_paths", len(families), cause, least=0, infinity=math.inf)
    refuse(fewest > most, fewest, "min_paths", "that is above max_paths")
    return fewest, most


def add_sets(
    instance: GeneratedInstance,
    names: Sequence[str],
    visits: tuple[Floats, Floats],
    penalty: ArrayLike | None,
    families: Sequence[Hashable],
    paths: tuple[Floats, Floats],
) -> None:
    entered = instance.item_at[instance.head]
    add_group_sets(instance, entered, lower=visits[0], upper=visits[1], penalty=penalty, names=names)
    fewest, most = paths
    if fewest.any() or not most.all():  # the balances limit the paths otherwise
        starting = np.where((entered != NONE) & (instance.tail < len(families)), instance.tail, NONE)
        labels = [f"paths of family {family}" for family in families]
        add_group_sets(instance, starting, lower=fewest, upper=most, names=labels)
    instance._unlimited, instance._num_items = np.flatnonzero(np.isinf(most)), len(names)
    instance._reset_supply()
    instance._interpret = Sequences(instance.item_at, instance.family_at)
