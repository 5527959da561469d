"""Starting and stopping the service."""

import contextlib
import logging
import os
import signal
import socket
from pathlib import Path

import uvicorn

from scfsolver._errors import InputError
from scfsolver.service._app import create_app
from scfsolver.service._events import Events
from scfsolver.service._guard import Guard
from scfsolver.service._runner import Runner
from scfsolver.service._secrets import TOKEN_VARIABLE
from scfsolver.service._settings import Limits, is_loopback
from scfsolver.service._store import Store

_CLOSING_SECONDS = 5  # for requests that are under way
_IDLE_SECONDS = 75  # longer than clients keep a connection, so that none is closed under a request


class _Server(uvicorn.Server):
    def __init__(self, config: uvicorn.Config, events: Events, runner: Runner) -> None:
        super().__init__(config)
        self._events, self._runner = events, runner

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        self._runner.stop()
        self._events.close()
        await super().shutdown(sockets)


def _listen(host: str, port: int) -> socket.socket:
    family = socket.AF_INET6 if ":" in host else socket.AF_INET
    try:
        listener = socket.create_server(("127.0.0.1" if host.lower() == "localhost" else host, port), family=family)
    except OSError as error:
        raise InputError(f"cannot listen on {host}, port {port}: {error.strerror}") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # connections inherit it; asyncio would not set it
    return listener


def serve(host: str, port: int, data: Path, token: str | None, limits: Limits) -> None:
    """Serve until SIGTERM or Ctrl-C. Running jobs then save a checkpoint, and go on at the next start."""
    if token is None and not is_loopback(host):
        raise InputError(f"{host!r} is not loopback, so a token is needed: set {TOKEN_VARIABLE}, or give --token-file")
    logging.basicConfig(format="%(asctime)s %(message)s", level=logging.INFO)
    os.umask(0o077)  # the jobs' processes inherit it
    with contextlib.closing(Store(data)) as store, _listen(host, port) as listener, Runner(store, limits) as runner:
        events = Events(store)
        config = uvicorn.Config(
            Guard(create_app(store, limits, events, runner.wake), token),
            lifespan="off",
            ws="none",
            log_level="warning",
            server_header=False,
            timeout_keep_alive=_IDLE_SECONDS,
            timeout_graceful_shutdown=_CLOSING_SECONDS,
        )
        server = _Server(config, events, runner)
        for number in (signal.SIGINT, signal.SIGTERM):  # uvicorn raises them again, before the jobs have stopped
            signal.signal(number, server.handle_exit)
        address = f"[{host}]" if ":" in host else listener.getsockname()[0]
        print(f"listening on http://{address}:{listener.getsockname()[1]}", flush=True)
        logging.info("%d jobs at once, each with up to %d MB; data in %s", limits.jobs, limits.memory_mb, data)
        server.run([listener])
