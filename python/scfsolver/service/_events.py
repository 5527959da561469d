"""A job's changes as server-sent events."""

import asyncio
import contextlib
from collections.abc import AsyncIterator

from scfsolver.service._store import Store

_HEARTBEAT_SECONDS = 15  # proxies drop a silent connection


class Events:
    def __init__(self, store: Store) -> None:
        self._store, self._closed = store, False
        self._listeners: dict[asyncio.Event, str] = {}
        self._loop: asyncio.AbstractEventLoop | None = None
        store.on_change = self._changed

    def _changed(self, id: str) -> None:
        if self._loop is not None:
            with contextlib.suppress(RuntimeError):  # the loop has ended
                self._loop.call_soon_threadsafe(self._wake, id)

    def _wake(self, id: str) -> None:
        for changed, watched in self._listeners.items():
            if watched == id:
                changed.set()

    def close(self) -> None:
        """End every stream, since the server waits for them before it stops."""
        self._closed = True
        for changed in self._listeners:
            changed.set()

    async def stream(self, id: str) -> AsyncIterator[str]:
        """Give the job as it is, and after changes, until it has ended or is deleted. A slow reader misses some."""
        self._loop = asyncio.get_running_loop()
        changed, sent = asyncio.Event(), None
        self._listeners[changed] = id
        try:
            while not self._closed and (job := self._store.get(id)) is not None:
                yield ": waiting\n\n" if job == sent else f"data: {job.model_dump_json()}\n\n"
                if (sent := job).ended:
                    return
                with contextlib.suppress(TimeoutError):
                    await asyncio.wait_for(changed.wait(), _HEARTBEAT_SECONDS)
                changed.clear()
        finally:
            del self._listeners[changed]
