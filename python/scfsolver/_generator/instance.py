"""An instance that knows its items."""

import os
import warnings
from typing import TYPE_CHECKING, Any, Self

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import NONE, Floats, Indices, frozen
from scfsolver._errors import InputError, InputWarning
from scfsolver._generator.declaration import Rules
from scfsolver._instance import Instance

if TYPE_CHECKING:
    from scfsolver._result import Result

_SPARE_PATHS, _PATHS_PER_VISIT = 1000, 10


class GeneratedInstance(Instance):
    """What `Generator.build` returns. Set i is item i's; with `min_paths`, a set for each family follows.

    With F families, vertex f is the source of family f and vertex F + f its sink.
    """

    _item_at: Indices
    _family_at: Indices
    _step_at: Indices
    _rules: Rules | None = None
    _num_items: int
    # The families without max_paths. A flow needs a balance all the same.
    _unlimited: Indices

    @classmethod
    def _of(cls, balance: Floats, tail: Indices, head: Indices, cost: Floats, *origins: Indices) -> "GeneratedInstance":
        instance = cls(balance, tail, head, cost, copy=False)
        instance._item_at, instance._family_at, instance._step_at = origins
        return instance

    @property
    def item_at(self) -> Indices:
        """The item of each vertex, and -1 at sources and sinks."""
        return frozen(self._item_at)

    @property
    def family_at(self) -> Indices:
        """The number of each vertex's family."""
        return frozen(self._family_at)

    @property
    def step_at(self) -> Indices:
        """The number of each edge's start, transition or end, and -1 on the edges from a source to its sink."""
        return frozen(self._step_at)

    @property
    def graph(self) -> str:
        """Either "stored", if each state is a vertex, or "implicit", if the rules lie on the edges."""
        return "stored" if self._rules is None else "implicit"

    def _most_visits(self) -> float:
        """Each path visits an item, so hard upper bounds on all items limit the paths."""
        items = slice(self._num_items)
        return float(np.where(np.isinf(self.set_penalty[items]), np.floor(self.set_upper[items]), np.inf).sum())

    def _supply_paths(self) -> None:
        """Give the unlimited families all the paths that the items allow, or else far more than they ask for."""
        asked = float(np.maximum(np.ceil(self.set_lower), 1).sum())
        supply = max(min(self._most_visits(), _SPARE_PATHS + _PATHS_PER_VISIT * asked), 1)
        balance, families = self._balance.copy(), int(self._family_at.max()) + 1
        balance[self._unlimited], balance[families + self._unlimited] = supply, -supply
        self._balance = frozen(balance)

    def replace(self, **changes: Any) -> Self:
        variant = super().replace(**changes)
        if changes.get("balance") is None:
            variant._supply_paths()
        else:
            variant._unlimited = self._unlimited[:0]
        return variant

    def _review(self, result: "Result") -> None:
        supplies = self._balance[self._unlimited]
        if result.objective is None or not len(supplies) or supplies[0] >= self._most_visits():
            return
        unused = result.flow()[self._step_at == NONE][np.argsort(self._tail[self._step_at == NONE])]
        if (unused[self._unlimited] < 1).any():
            message = f"all the {supplies[0]:g} paths that a family has by default are used, and more may be better"
            warnings.warn(f"{message}: give max_paths", InputWarning, stacklevel=3)

    def write(self, path: str | os.PathLike[str]) -> None:
        if self._rules is not None:
            raise InputError('no file format holds an implicit graph: build with graph="stored", or use pickle')
        super().write(path)

    def _for_native(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        request, arrays = super()._for_native()
        if self._rules is None:
            return request, arrays
        return request | {"rules": self._rules.header}, arrays | dict(self._rules.arrays)
