"""A user's own parts of a solve: fixing rules, a pricer, a pool policy, cuts, a watcher and a start."""

import functools
import threading
import weakref
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from scfsolver import _step
from scfsolver._arrays import Floats, Indices, as_array
from scfsolver._columns import Column, Columns, Shown, Wording, show
from scfsolver._errors import InputError
from scfsolver._native import Arrays, Call, Handler
from scfsolver._node import Separator, separate
from scfsolver._outcome import Event
from scfsolver._result import Path, Result, flow_as_result
from scfsolver._step import Step

_Reply = tuple[dict[str, Any], Arrays]


@dataclass(frozen=True)
class LiveEvent(Event):
    """An Event of a solve that is still running. It shows the best solution so far, and is safe to keep."""

    _stopped: threading.Event = field(repr=False, compare=False)
    _shown: Shown | None = field(repr=False, compare=False)
    _relaxed: bool = field(repr=False, compare=False)

    @property
    def paths(self) -> list[Path] | list[Column]:
        """The solution's paths, as a result has them, or a crew's shifts as Columns. It is empty without one."""
        if self._result is not None:
            return self._result.paths
        if self._shown is None or "route_flow" not in self._shown["solution"]:
            return []
        return list(Columns(self._shown, "solution"))

    @property
    def solution(self) -> Any:
        """The answer in the problem's own terms, or the `paths` if it has no such terms. It is None without one."""
        if self._shown is None:
            return None
        return (self._result and self._result.solution) or self.paths

    def flow(self) -> Floats:
        """Return the solution's flow on each edge of an instance."""
        if self._result is None:
            raise ValueError("there is no flow, as there is no solution yet or the problem is not an instance")
        return self._result.flow()

    @functools.cached_property
    def _result(self) -> Result | None:
        if self._shown is None or self.objective is None or (instance := self._shown.wording.instance) is None:
            return None
        return flow_as_result(instance, self._shown["solution"], self.objective, relaxed=self._relaxed)

    def stop(self) -> None:
        """End the solve with the best result so far, and the stop_reason "callback"."""
        self._stopped.set()


class Pricing:
    """What a pricer is asked; see docs/extending.md. It always minimises.

    Attributes:
        cost_weight: The factor on costs: 1, or 0 while only feasibility matters.
        threshold: Only paths whose reduced cost is below this are of use.
    """

    def __init__(self, shown: Shown) -> None:
        self._shown = shown
        self.cost_weight: float = shown.call.body["cost_weight"]
        self.threshold: float = shown.call.body["threshold"]

    @property
    def duals(self) -> Floats:
        """A dual for each set."""
        return self._shown["duals"]["values"]

    @property
    def closed(self) -> Indices:
        """The sets that fixing has filled, so that no path may enter them."""
        return self._shown["closed"]["values"]

    @property
    def edge_cost(self) -> Floats | None:
        """Each edge's reduced cost, which is infinite where no path may go. It is None for crews."""
        return self._shown["prices"].get("edges")

    @property
    def end_cost(self) -> Floats:
        """Per vertex, the reduced cost of beginning or ending a path there. For crews, per group, of one more shift."""
        return self._shown["prices"]["ends"]


class Idle:
    """The pool's columns that have no flow and a positive reduced cost; see docs/extending.md.

    Attributes:
        rounds: For how many rounds in a row each has been idle.
        reduced_cost: Of each, and positive also when maximising.
        paths: The columns themselves.
        pool_size, rows: The numbers of all columns and of rows in the master.
    """

    def __init__(self, shown: Shown) -> None:
        self.rounds: Indices = shown.call.arrays["rounds"]
        self.reduced_cost: Floats = shown.call.arrays["reduced_cost"]
        self.paths = Columns(shown, "paths")
        self.pool_size: int = shown.call.body["columns"]
        self.rows: int = shown.call.body["rows"]


Rule = Callable[[Step], object]
Fixing = str | Rule | Sequence[str | Rule]
Pricer = Callable[[Pricing], tuple[Any, bool]]
Policy = Callable[[Idle], ArrayLike]
Watcher = Callable[[LiveEvent], object]


@dataclass(frozen=True, kw_only=True)
class Modules:
    fixing: Fixing | None = None
    pricer: Pricer | None = None
    pool: Policy | None = None
    callback: Watcher | None = None
    cuts: Separator | None = None
    lazy: Separator | None = None
    initial: Any = None
    wording: Wording = field(default_factory=Wording)
    _stopped: threading.Event = field(default_factory=threading.Event)
    # The best solution so far, by its objective. All its events share it, so that it is fetched once at most.
    _best: dict[float, Shown] = field(default_factory=dict)

    def for_native(self) -> dict[str, Any]:
        """Check the modules, and tell Go which there are."""
        given: dict[str, object] = {"pricer": self.pricer, "pool": self.pool, "callback": self.callback}
        given |= {"cuts": self.cuts, "lazy": self.lazy}
        for name, function in given.items():
            if function is not None and not callable(function):
                raise InputError(f"{name} must be a function, not {function!r}")
        names = [entry if isinstance(entry, str) else None for entry in self._strategies()]
        return {"fixing": names, **{name: function is not None for name, function in given.items()}}

    def arrays(self) -> Arrays:
        return {} if self.initial is None else self.wording.pack(self.wording.paths_of(self.initial), "initial")

    def handlers(self, *, relaxed: bool) -> dict[str, Handler]:
        return {
            "step": self._decide,
            "price": self._price,
            "pool": self._review,
            "event": functools.partial(self._watch, relaxed=relaxed),
            "cuts": functools.partial(self._separate, self.cuts, relaxed=True),
            "lazy": functools.partial(self._separate, self.lazy, relaxed=relaxed),
        }

    def _strategies(self) -> Sequence[str | Rule]:
        fixing = self.fixing
        if fixing is None:
            return []
        if isinstance(fixing, str):
            return [fixing]
        if callable(fixing):
            return [fixing, "auto"]
        if not isinstance(fixing, list | tuple) or not fixing:
            raise InputError(f"fixing must be a function, a strategy's name, or a list of those, not {fixing!r}")
        for place, entry in enumerate(fixing):
            if not isinstance(entry, str) and not callable(entry):
                raise InputError(f"fixing[{place}] must be a function or a strategy's name, not {entry!r}")
        return fixing

    def _decide(self, call: Call) -> None:
        rule = self._strategies()[call.body["place"]]
        assert callable(rule)
        show(rule, Step, call, self.wording, _step.QUESTIONS, lambda _: None)

    def _price(self, call: Call) -> _Reply:
        def convert(answer: Any) -> _Reply:
            if not isinstance(answer, tuple) or len(answer) != 2 or not isinstance(answer[1], bool | np.bool_):
                raise InputError("the pricer must return a pair: its paths, and True or False for whether it was exact")
            return {"exact": bool(answer[1])}, self.wording.pack(answer[0], "the pricer's paths")

        assert self.pricer is not None
        return show(self.pricer, Pricing, call, self.wording, ("duals", "closed", "prices"), convert)

    def _review(self, call: Call) -> _Reply:
        def convert(answer: Any) -> _Reply:
            keep, count = as_array(answer, "the answer of pool"), len(call.arrays["rounds"])
            if keep.dtype != np.bool_ or keep.shape not in ((), (count,)):
                raise InputError(f"pool must return True or False for each of the {count} idle columns, or for all")
            return {}, {"keep": np.broadcast_to(keep, count).astype(np.uint8)}

        assert self.pool is not None
        return show(self.pool, Idle, call, self.wording, ("paths",), convert)

    def _separate(self, function: Separator | None, call: Call, *, relaxed: bool) -> _Reply:
        assert function is not None
        assert self.wording.instance is not None
        return separate(function, self.wording.instance, call, relaxed=relaxed)

    def _watch(self, call: Call, *, relaxed: bool) -> _Reply:
        shown = None
        if call.body["solved"]:
            if (objective := call.body["objective"]) not in self._best:
                self._best.clear()
            shown = self._best.setdefault(objective, Shown(call, self.wording))
            shown.call = call
        event = LiveEvent._from_native(call.body, _stopped=self._stopped, _shown=shown, _relaxed=relaxed)
        assert self.callback is not None
        self.callback(event)
        watched = weakref.ref(event)
        del event
        if shown is not None and watched() is not None:  # it is kept, and Go cannot answer later
            shown["solution"]
        return {"stop": self._stopped.is_set()}, {}
