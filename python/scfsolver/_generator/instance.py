"""An instance that knows its items."""

import os
from typing import Any

from numpy.typing import NDArray

from scfsolver._arrays import Floats, Indices, frozen
from scfsolver._errors import InputError
from scfsolver._generator.declaration import Rules
from scfsolver._instance import Instance


class GeneratedInstance(Instance):
    """What `Generator.build` returns. Set i is item i's; with several families, each then has a set for its paths.

    With F families, vertex f is the source of family f and vertex F + f its sink.
    """

    _item_at: Indices
    _family_at: Indices
    _step_at: Indices
    _rules: Rules | None = None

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

    def write(self, path: str | os.PathLike[str]) -> None:
        if self._rules is not None:
            raise InputError('no file format holds an implicit graph: build with graph="stored", or use pickle')
        super().write(path)

    def _for_native(self) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
        request, arrays = super()._for_native()
        if self._rules is None:
            return request, arrays
        return request | {"rules": self._rules.header}, arrays | dict(self._rules.arrays)
