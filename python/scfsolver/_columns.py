"""Paths as a user's own modules see them, and as they hand them back."""

import functools
import weakref
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar, overload

import numpy as np

from scfsolver._arrays import Floats, Indices, as_array, indices, scalar
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._native import Arrays, Call
from scfsolver._outcome import finite
from scfsolver._visits import Visits


@dataclass(frozen=True, eq=False, kw_only=True)
class Column:
    """A path or a cycle. `cost` and `reduced_cost` are per unit of flow, and `sets` are those in which it has a weight.

    Where the instance has them, `items` are those that it visits, `family` is a number, and `steps` are a generator's.
    A crew's shift also has the names of its `group` and its `tasks`, and its `sets` are the tasks it can drive.
    """

    edges: Indices
    sets: Indices
    cost: float
    flow: float
    is_cycle: bool
    reduced_cost: float | None = None
    items: Indices | None = None
    family: int | None = None
    steps: Indices | None = None
    group: str | None = None
    tasks: tuple[str, ...] | None = None


class Wording:
    """How a kind of problem writes its paths. This one is for instances: a path is its edges."""

    def __init__(self, instance: Instance | None = None) -> None:
        self.instance = instance

    @functools.cached_property
    def visits(self) -> Visits | None:
        return None if self.instance is None else Visits.of(self.instance)

    def paths_of(self, start: Any) -> Any:
        """Return the paths of an earlier result, or whatever else `start` is."""
        return getattr(start, "paths", start)

    def details(self, edges: Indices, group: int, items: Indices) -> dict[str, Any]:
        """Return the fields of a Column that only some problems have."""
        return {} if self.visits is None else self.visits.along(edges)

    def read(self, path: Any, place: str) -> tuple[Indices, int | None, Any]:
        """Return a path's entries, its group if it has one, and its flow."""
        edges, flow = path, 1
        if hasattr(path, "edges"):
            edges, flow = path.edges, getattr(path, "flow", 1)
        elif isinstance(path, tuple) and len(path) == 2 and isinstance(path[0], Iterable):
            edges, flow = path
        if as_array(edges, place).ndim != 1:
            raise InputError(f"{place} must be a sequence of edges, a pair of those and a flow, or a result's path")
        return indices(edges, place, np.iinfo(np.int64).max, "edge"), None, flow

    def pack(self, paths: Any, name: str) -> Arrays:
        """Convert paths for Go, which checks that they are legal."""
        read = [self.read(path, f"{name}[{k}]") for k, path in enumerate(listed(paths, name))]
        return {
            "route_start": np.cumsum([0, *(len(entries) for entries, _, _ in read)], dtype=np.int64),
            "route_entry": np.concatenate([np.zeros(0, np.int64), *(entries for entries, _, _ in read)]),
            "route_group": np.array([group for _, group, _ in read if group is not None], np.int64),
            "route_flow": np.array([scalar(flow, f"the flow of {name}[{k}]") for k, (*_, flow) in enumerate(read)]),
        }


def listed(paths: Any, name: str) -> list[Any]:
    if not isinstance(paths, Iterable) or isinstance(paths, str | bytes | Mapping) or getattr(paths, "ndim", 1) == 0:
        raise InputError(f"{name} must be a sequence of paths, not a {type(paths).__name__}")
    return list(paths)


class Shown:
    """The arrays that Go can show a callback, each fetched when it is first read."""

    def __init__(self, call: Call, wording: Wording) -> None:
        self.call, self.wording = call, wording
        self._answers: dict[str, Arrays] = {}

    def __getitem__(self, question: str) -> Arrays:
        if question not in self._answers:
            self._answers[question] = self.call.ask(question).arrays
        return self._answers[question]


_View = TypeVar("_View")
_Answer = TypeVar("_Answer")


def show(
    function: Callable[[_View], Any],
    view: Callable[[Shown], _View],
    call: Call,
    wording: Wording,
    questions: Iterable[str],
    convert: Callable[[Any], _Answer],
) -> _Answer:
    """Call a function with a view. If it keeps that, fetch the rest while Go can still answer."""
    shown = Shown(call, wording)
    answer = convert(function(view(shown)))
    watched = weakref.ref(shown)
    del shown
    if (kept := watched()) is not None:
        for question in questions:
            kept[question]
    return answer


class Columns(Sequence[Column]):
    """A sequence of Columns, with their `flow`, `cost` and `reduced_cost` as arrays."""

    def __init__(self, shown: Shown, question: str, flow_question: str | None = None) -> None:
        self._shown, self._question, self._flow_question = shown, question, flow_question or question

    @property
    def flow(self) -> Floats:
        return self._shown[self._flow_question]["route_flow"]

    @property
    def cost(self) -> Floats:
        return self._shown[self._question]["route_cost"]

    @property
    def reduced_cost(self) -> Floats:
        return self._shown[self._question]["route_reduced_cost"]

    def __len__(self) -> int:
        return len(self.flow)

    @overload
    def __getitem__(self, index: int) -> Column: ...

    @overload
    def __getitem__(self, index: slice) -> list[Column]: ...

    def __getitem__(self, index: int | slice) -> Column | list[Column]:
        if isinstance(index, slice):
            return [self[k] for k in range(len(self))[index]]
        arrays, k = self._shown[self._question], range(len(self))[index]

        def part(name: str) -> Indices:
            starts = arrays[f"route_{name}_start"]
            return arrays[f"route_{name}"][starts[k] : starts[k + 1]]

        return Column(
            edges=part("edge"),
            sets=part("set"),
            cost=float(arrays["route_cost"][k]),
            flow=float(arrays["route_flow"][k]),
            reduced_cost=finite(float(arrays["route_reduced_cost"][k])),
            is_cycle=bool(arrays["route_is_cycle"][k]),
            **self._shown.wording.details(part("edge"), int(arrays["route_group"][k]), part("item")),
        )

    def __repr__(self) -> str:
        return f"<Columns: {len(self):,}>"
