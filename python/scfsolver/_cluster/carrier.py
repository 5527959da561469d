"""The client's side: Go's errands, as Dask tasks."""

import concurrent.futures
import contextlib
import functools
import pkgutil
import queue
import threading
import time
import uuid
from collections.abc import Callable, Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from scfsolver import _native
from scfsolver._cluster import share
from scfsolver._cluster.placement import RUNNING, Placement, Stall, Statuses, status_of
from scfsolver._errors import InputError, SolverError
from scfsolver._extras import require

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "Client | str"
_Arguments = tuple[Any, ...]
_Delivery = tuple[dict[str, Any], _native.Arrays]

_POLL_SECONDS = 0.05
_CONNECT_SECONDS = 10.0
_LOOK_SECONDS = 0.25  # between looks at the workers, while an answer is awaited
_CLOSING_SECONDS = 1.0


@contextlib.contextmanager
def carrying(
    cluster: "Cluster | None", time_limit: float | None, warn: Callable[[str], None]
) -> Iterator[Mapping[str, _native.Handler]]:
    """Give the handlers of a solve on a cluster, and free the workers afterwards."""
    if cluster is None:
        yield {}
        return
    with contextlib.ExitStack() as stack:
        carrier = _Carrier(_client(cluster, time_limit, stack), warn)
        stack.callback(carrier.close)
        yield {"cluster_start": carrier.start, "cluster_poll": carrier.poll}


def _client(cluster: object, time_limit: float | None, stack: contextlib.ExitStack) -> Any:
    distributed = require("distributed", extra="cluster", feature="a cluster")
    if isinstance(cluster, str) and cluster.strip():
        if "@" in cluster or "?" in cluster:  # Dask would repeat it in its errors and logs
            raise InputError("cluster: an address such as tcp://HOST:8786 is needed, with no user, password or token")
        patience = _CONNECT_SECONDS if time_limit is None else min(max(time_limit, 1), _CONNECT_SECONDS)
        try:
            return stack.enter_context(distributed.Client(cluster, timeout=patience, set_as_default=False))
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"cluster: no Dask scheduler answers at {cluster!r}: {error}") from error
    if not isinstance(cluster, distributed.Client):
        given = "a blank" if isinstance(cluster, str) else f"a {type(cluster).__name__}"
        raise InputError(f"cluster must be a distributed.Client or a scheduler's address, not {given}")
    if cluster.asynchronous or cluster.status != "running":
        raise InputError("cluster: the client must be open, and not asynchronous")
    return cluster


def _in_background(work: Callable[[], Any]) -> "concurrent.futures.Future[Any]":
    """Any call of a client may hang with its scheduler. That must hold up neither the solve nor Python's exit."""
    outcome: concurrent.futures.Future[Any] = concurrent.futures.Future()

    def run() -> None:
        try:
            outcome.set_result(work())
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    return outcome


class _Carrier:
    """Runs one errand at a time. Every task is bound to one worker, since Dask does not know what a share costs."""

    def __init__(self, client: Any, warn: Callable[[str], None]) -> None:
        self._client, self._warn = client, warn
        self._notices: queue.SimpleQueue[str] = queue.SimpleQueue()
        self._placement = Placement([], self._notices.put)
        self._recipes: list[share.Parcel] = []
        # Futures, by the number of their share.
        self._shares: dict[int, Any] = {}
        self._asked: dict[int, Any] = {}
        self._closed = threading.Event()
        self._submitting = threading.Lock()
        self._errand: concurrent.futures.Future[_Delivery]

    def start(self, call: _native.Call) -> _Delivery:
        parcels = [call.arrays[str(number)] for number in range(len(call.arrays))]
        errands: dict[str, Callable[[], _Delivery]] = {
            "workers": self._find_workers,
            "hold": functools.partial(self._hold_all, parcels),
            "ask": functools.partial(self._ask, parcels),
        }
        self._errand = _in_background(errands[call.body])
        return self.poll(call)

    def poll(self, _: _native.Call) -> _Delivery:
        done = concurrent.futures.wait([self._errand], _POLL_SECONDS).done
        while not self._notices.empty():
            self._warn(self._notices.get())
        if not done:
            return {"done": False}, {}
        error = self._errand.exception()
        if isinstance(error, InputError | MemoryError | SolverError):
            raise error
        if error is not None:
            raise SolverError(f"the cluster failed: {type(error).__name__}: {error}") from error
        body, arrays = self._errand.result()
        return body | {"done": True}, arrays

    def close(self) -> None:
        with self._submitting:
            self._closed.set()
            futures, self._asked, self._shares = [*self._asked.values(), *self._shares.values()], {}, {}
        concurrent.futures.wait([_in_background(lambda: self._client.cancel(futures))], _CLOSING_SECONDS)

    def _statuses(self) -> Statuses:
        if self._closed.is_set():
            raise concurrent.futures.CancelledError
        workers = self._client.scheduler_info(n_workers=-1)["workers"]
        return {address: status_of(worker) for address, worker in workers.items()}

    def _submit(self, kept: dict[int, Any], function: Callable[..., Any], arguments: Mapping[int, _Arguments]) -> None:
        """Submit a task to the holder of each of these shares, all in one message."""
        from dask.base import annotate

        places = {f"{function.__name__}-{uuid.uuid4().hex}": [self._placement.holders[k]] for k in arguments}
        with self._submitting, annotate(workers=places.get):
            if self._closed.is_set():
                raise concurrent.futures.CancelledError
            columns = zip(*arguments.values(), strict=True)
            futures = self._client.map(function, *columns, key=list(places), pure=False)
            kept.update(zip(arguments, futures, strict=True))

    def _gather(self, numbers: list[int], submit: Callable[[list[int]], None]) -> dict[int, Any]:
        """Return a result for each of these shares. `submit` is called for all, and again for any that moves."""
        submit(numbers)
        while True:
            gathering = _in_background(functools.partial(self._client.gather, dict(self._asked)))
            if not (moved := self._watch(gathering)):
                break
            self._client.cancel([kept.pop(k) for kept in (self._asked, self._shares) for k in moved if k in kept])
            submit(moved)
        results: dict[int, Any] = gathering.result()
        self._asked.clear()  # not later: Dask spaces its messages, so releasing these would delay the next tasks
        for number in numbers:
            self._placement.answered(number)
        return results

    def _watch(self, gathering: "concurrent.futures.Future[Any]") -> list[int]:
        """Wait until all results are there, or until some shares have moved, and return those."""
        while not concurrent.futures.wait([gathering], _LOOK_SECONDS).done:
            statuses, overdue = self._statuses(), [k for k, future in self._asked.items() if not future.done()]
            if moved := [k for k in overdue if self._placement.move(k, statuses, time.monotonic())]:
                return moved
        return []

    def _find_workers(self) -> _Delivery:
        stall = Stall(time.monotonic(), self._notices.put)
        while RUNNING not in (statuses := self._statuses()).values():
            stall.endure(statuses, time.monotonic())
            self._closed.wait(_LOOK_SECONDS)
        workers = sorted(worker for worker, status in statuses.items() if status == RUNNING)
        self._placement = Placement(workers, self._notices.put)

        def ask_version(numbers: list[int]) -> None:  # by a function that every Python has
            self._submit(self._asked, pkgutil.resolve_name, dict.fromkeys(numbers, (f"{share.__name__}:VERSION",)))

        try:
            versions = self._gather(list(range(len(workers))), ask_version)
        except (ImportError, AttributeError) as error:
            raise share.other_version(f"missing or too old ({error})", share.VERSION) from error
        for version in set(versions.values()) - {share.VERSION}:
            raise share.other_version(version, share.VERSION)
        return {"workers": len(workers)}, {}

    def _hold_all(self, recipes: list[share.Parcel]) -> _Delivery:
        self._recipes = recipes
        self._shares.clear()
        self._hold(range(len(recipes)))
        return {}, {}

    def _hold(self, numbers: Iterable[int]) -> None:
        import dask.config

        for k in [k for k in numbers if k not in self._shares]:
            # Scattered data is lost with its worker, so a recipe goes with its task, however large.
            with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
                self._submit(self._shares, share.hold, {k: (self._recipes[k], share.VERSION)})

    def _ask(self, messages: list[share.Parcel]) -> _Delivery:
        def ask(numbers: list[int]) -> None:
            self._hold(numbers)
            self._submit(self._asked, share.answer, {k: (self._shares[k], messages[k]) for k in numbers})

        replies: dict[int, Any] = {k: None for k, message in enumerate(messages) if len(message)}
        while unanswered := [k for k, reply in replies.items() if reply is None]:
            replies |= self._gather(unanswered, ask)
            for k in unanswered:
                if replies[k] is None:  # its name was taken off the worker, as by `client.rebalance()`
                    del self._shares[k]
        if faults := [reply for reply in replies.values() if isinstance(reply, str)]:
            raise SolverError(f"on a worker of the cluster: {faults[0]}")
        return {}, {str(k): reply for k, reply in replies.items()}
