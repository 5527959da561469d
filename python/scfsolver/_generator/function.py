"""Rules that a Python function applies to batches of states."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver import _native
from scfsolver._arrays import MAX_MAGNITUDE, Indices, as_array, floats, made_whole, one_each, refuse
from scfsolver._errors import InputError
from scfsolver._generator.instance import GeneratedInstance


@dataclass(frozen=True, eq=False)
class Steps:
    """The step that each state of a batch is to take. `tail` is -1 at a start, and `head` at an end.

    `index` is the step's number, as `add_starts`, `add_transitions` or `add_ends` returned it.
    """

    tail: Indices
    head: Indices
    index: Indices
    family: Indices


Extend = Callable[[dict[str, Indices], Steps], tuple[Any, ...]]


class Function:
    """Serves Go's calls for a user's function."""

    def __init__(self, extend: Extend, state: Mapping[str, int] | None, items: GeneratedInstance) -> None:
        if not callable(extend) or not isinstance(state, Mapping) or not state:
            raise InputError("extend must be a function, and state must map at least one name to its first value")
        self._extend, self._names = extend, list(state)
        self._steps = (items.item_at[items.tail], items.item_at[items.head], items.step_at, items.family_at[items.tail])
        initial = _whole(list(state.values()), "state", len(state), np.ones(len(state), bool))
        self.request = {"names": list(map(str, state)), "initial": initial.tolist()}

    def __call__(self, call: _native.Call) -> tuple[dict[str, Any], _native.Arrays]:
        edges = call.arrays["edges"]
        states, costs = call.arrays["states"].reshape(len(edges), -1).copy(), np.zeros(len(edges))
        real = np.flatnonzero(self._steps[2][edges] >= 0)  # the others carry the paths that are not used
        if count := len(real):
            before = {name: states[real, column] for column, name in enumerate(self._names)}
            answer = self._extend(before, Steps(*(array[edges[real]] for array in self._steps)))
            if not isinstance(answer, tuple) or len(answer) not in (2, 3) or not isinstance(answer[0], Mapping):
                raise InputError("extend must return (state, allowed) or (state, allowed, cost), with state a dict")
            allowed = one_each(as_array(answer[1], "extend's allowed"), "extend's allowed", count, copy=False)
            if allowed.dtype != np.bool_:
                raise InputError(f"extend's allowed must hold booleans, and its type is {allowed.dtype}")
            for name, values in answer[0].items():
                if name not in self._names:
                    raise InputError(f"extend returned {name!r}, and the state has {', '.join(map(repr, self._names))}")
                states[real, self._names.index(name)] = _whole(values, f"extend's {name}", count, allowed)
            cost = _where_allowed(answer[2] if len(answer) == 3 else 0, "extend's cost", count, allowed)
            costs[real] = np.where(allowed, floats(cost, "extend's cost"), np.inf)
        return {}, {"states": states.ravel(), "costs": costs}


def _where_allowed(values: Any, name: str, count: int, allowed: Any) -> Any:
    array = one_each(as_array(values, name), name, count, copy=False)
    if array.dtype.kind not in "biuf":
        raise InputError(f"{name} must hold numbers, and its type is {array.dtype}")
    return np.where(allowed, array, 0)


def _whole(values: Any, name: str, count: int, allowed: Any) -> Indices:
    array = made_whole(_where_allowed(values, name, count, allowed))
    if array.dtype.kind == "f":
        refuse((array != np.floor(array)) | (np.abs(array) > MAX_MAGNITUDE), array, name, "a state must be whole")
    return np.asarray(array, np.int64)
