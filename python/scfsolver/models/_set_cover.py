"""Set cover and set partition: a decision graph over the columns, and a set for each element.

An element's set has the edges of the columns that contain it, and counts how many are chosen.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver._arrays import floats
from scfsolver._axes import axis_of
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._sets import make_sets, sparse_rows
from scfsolver.models._building import numbered, require_at_most
from scfsolver.models._decision_graph import decision_graph


def set_cover(matrix: Any, costs: ArrayLike) -> Instance:
    """Choose the cheapest columns that contain every element at least once.

    `matrix`, sparse or dense, holds 0 and 1 and has a row for each element. The solution is {"selected": columns}.
    """
    return _choose_columns(matrix, costs, most=math.inf)


def set_partition(matrix: Any, costs: ArrayLike) -> Instance:
    """Choose the cheapest columns that contain every element exactly once. Otherwise like `set_cover`."""
    return _choose_columns(matrix, costs, most=1)


def _choose_columns(matrix: Any, costs: ArrayLike, *, most: float) -> Instance:
    by_element, by_column = axis_of("element", matrix), axis_of("column", matrix, costs)
    rows = sparse_rows(matrix, by_element, by_column)
    rows.eliminate_zeros()
    if len(others := rows.data[rows.data != 1]):
        raise InputError(f"matrix must hold only 0 and 1, and holds {others[0]}")
    elements, columns = rows.shape
    require_at_most(columns, "edges")
    instance = decision_graph(floats(by_column.align(costs, "costs"), "costs", columns))
    start, edges = rows.indptr.astype(np.int64), rows.indices.astype(np.int64)
    instance._append(make_sets(start, edges, lower=1, upper=most, names=numbered("element", elements)))
    instance._remember("edge", by_column)
    instance._remember("set", by_element)
    return instance
