"""The client's side: Go's errands, as Dask tasks."""

import concurrent.futures
import contextlib
import functools
import pkgutil
import threading
import time
import warnings
from collections.abc import Callable, Iterator, Mapping
from typing import TYPE_CHECKING, Any, TypeAlias

from scfsolver import _native
from scfsolver._cluster import share
from scfsolver._errors import InputError, InputWarning, SolverError
from scfsolver._extras import require

if TYPE_CHECKING:
    from distributed import Client

Cluster: TypeAlias = "Client | str"
_Delivery = tuple[dict[str, Any], _native.Arrays]

_POLL_SECONDS = 0.05
_CONNECT_SECONDS = 10.0
_QUIET_SECONDS = 5.0  # before saying that there is no worker
_CLOSING_SECONDS = 1.0


@contextlib.contextmanager
def carrying(cluster: "Cluster | None", time_limit: float | None) -> Iterator[Mapping[str, _native.Handler]]:
    """Give the handlers of a solve on a cluster, and free the workers afterwards."""
    if cluster is None:
        yield {}
        return
    with contextlib.ExitStack() as stack:
        carrier = _Carrier(_client(cluster, time_limit, stack))
        stack.callback(carrier.close)
        yield {"cluster_start": carrier.start, "cluster_poll": carrier.poll}


def _client(cluster: object, time_limit: float | None, stack: contextlib.ExitStack) -> Any:
    distributed = require("distributed", extra="cluster", feature="a cluster")
    if isinstance(cluster, str) and cluster.strip():
        patience = _CONNECT_SECONDS if time_limit is None else min(max(time_limit, 1), _CONNECT_SECONDS)
        try:
            return stack.enter_context(distributed.Client(cluster, timeout=patience, set_as_default=False))
        except (OSError, TypeError, ValueError) as error:
            raise InputError(f"cluster: no Dask scheduler answers at {cluster!r}: {error}") from error
    if not isinstance(cluster, distributed.Client):
        raise InputError(f"cluster must be a distributed.Client or a scheduler's address, not {cluster!r}")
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
    """Runs one errand at a time. Each share is a future, which Dask computes again if its worker is lost."""

    def __init__(self, client: Any) -> None:
        self._client = client
        self._workers: list[str] = []
        self._shares: list[Any] = []
        self._asked: list[Any] = []
        self._closed = threading.Event()
        self._submitting = threading.Lock()
        self._errand: concurrent.futures.Future[_Delivery]
        self._warn_at: float | None = None

    def start(self, call: _native.Call) -> _Delivery:
        parcels = [call.arrays[str(number)] for number in range(len(call.arrays))]
        errands: dict[str, Callable[[], _Delivery]] = {
            "workers": self._find_workers,
            "hold": functools.partial(self._hold, parcels),
            "ask": functools.partial(self._ask, parcels),
        }
        self._errand = _in_background(errands[call.body])
        self._warn_at = time.monotonic() + _QUIET_SECONDS if call.body == "workers" else None
        return self.poll(call)

    def poll(self, _: _native.Call) -> _Delivery:
        if not concurrent.futures.wait([self._errand], _POLL_SECONDS).done:
            if self._warn_at is not None and time.monotonic() > self._warn_at and not self._workers:
                self._warn_at = None
                warnings.warn("the cluster has no worker yet: waiting for one", InputWarning, stacklevel=1)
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
            futures, self._asked, self._shares = [*self._asked, *self._shares], [], []
        concurrent.futures.wait([_in_background(lambda: self._client.cancel(futures))], _CLOSING_SECONDS)

    def _submit(self, kept: list[Any], function: Callable[..., Any], *columns: Any, near: str | None = None) -> None:
        """Submit a task for each row of the columns, all in one message."""
        with self._submitting:
            if self._closed.is_set():
                raise concurrent.futures.CancelledError
            place = {} if near is None else {"workers": [near], "allow_other_workers": True}
            kept.extend(self._client.map(function, *columns, pure=False, **place))

    def _find_workers(self) -> _Delivery:
        while not self._workers and not self._closed.is_set():
            self._workers = sorted(self._client.nthreads())
            if not self._workers:
                self._closed.wait(4 * _POLL_SECONDS)
        asked: list[Any] = []
        self._asked = asked
        for worker in self._workers:  # by a function that every Python has
            self._submit(asked, pkgutil.resolve_name, [f"{share.__name__}:VERSION"], near=worker)
        try:
            versions = self._client.gather(asked)
        except (ImportError, AttributeError) as error:
            raise share.other_version(f"missing or too old ({error})", share.VERSION) from error
        for version in set(versions) - {share.VERSION}:
            raise share.other_version(version, share.VERSION)
        return {"workers": len(self._workers)}, {}

    def _hold(self, recipes: list[share.Parcel]) -> _Delivery:
        import dask.config

        self._shares, self._asked = [], []
        # Scattered data cannot be computed again, so a recipe goes with its task, however large.
        with dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 PB"}):
            for recipe, worker in zip(recipes, self._workers, strict=True):
                self._submit(self._shares, share.Share, [recipe], [share.VERSION], near=worker)
        return {}, {}

    def _ask(self, messages: list[share.Parcel]) -> _Delivery:
        numbers = [number for number, message in enumerate(messages) if len(message)]
        asked: list[Any] = []
        self._asked = asked
        self._submit(asked, share.answer, [self._shares[k] for k in numbers], [messages[k] for k in numbers])
        replies = self._client.gather(asked)
        asked.clear()  # not later: Dask spaces its messages, so releasing these would delay the next tasks
        if faults := [reply for reply in replies if isinstance(reply, str)]:
            raise SolverError(f"on a worker of the cluster: {faults[0]}")
        return {}, dict(zip(map(str, numbers), replies, strict=True))
