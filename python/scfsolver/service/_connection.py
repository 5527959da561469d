"""The client's requests: refusals as exceptions, and patience with a service that is full or restarting."""

import contextlib
import time
from collections.abc import Callable, Iterable, Iterator
from typing import TYPE_CHECKING, Any, TypeVar

from scfsolver._errors import InputError, SolverError
from scfsolver._extras import require
from scfsolver.service._secrets import split_address
from scfsolver.service._settings import is_loopback

if TYPE_CHECKING:
    import httpx

_TIMEOUT_SECONDS = 120  # of silence; streams have a heartbeat
_PAUSE_SECONDS = 0.25
_STRANGER, _BAD_INPUT, _FULL, _PROXY_FAULTS = 401, (413, 422), 429, (502, 503, 504)

_Value = TypeVar("_Value")


class ServiceError(SolverError):
    """The service cannot be reached, refused a request, or could not run a job. `status` is HTTP's, or None."""

    def __init__(self, message: str, status: int | None = None) -> None:
        super().__init__(message)
        self.status = status


class Connection:
    def __init__(self, url: str, token: str | None, patience: float) -> None:
        self._httpx = require("httpx", extra="service", feature="scfsolver.service.Client")
        address, login = split_address(url)
        self.url, self._patience, self._has_answered = str(address).rstrip("/"), patience, False
        self._http: httpx.Client = self._httpx.Client(
            auth=login,
            headers={"Authorization": f"Bearer {token}"} if token else {},
            timeout=_TIMEOUT_SECONDS,
            verify=address.scheme == "https",  # loading certificates is slow
            trust_env=not is_loopback(address.host),  # a proxy has another loopback
        )

    def close(self) -> None:
        self._http.close()

    def ask(self, method: str, path: str, **arguments: Any) -> Any:
        """Return the JSON of the answer, if it has any."""
        return self.fetch(method, path, lambda response: response.json() if response.read() else None, **arguments)

    def fetch(self, method: str, path: str, take: Callable[["httpx.Response"], _Value], **arguments: Any) -> _Value:
        """Return what `take` makes of the answer. It is called again if the answer breaks off."""
        return next(self.stream(method, path, lambda response: [take(response)], **arguments))

    def stream(
        self, method: str, path: str, take: Callable[["httpx.Response"], Iterable[_Value]], **arguments: Any
    ) -> Iterator[_Value]:
        """Give the values that `take` finds in the answer, asking again for as long as more are wanted."""
        # A submission is sent again only if it surely made no job.
        repeatable, deadline = "files" not in arguments, None
        while True:
            pause = _PAUSE_SECONDS
            try:
                with self._http.stream(method, f"{self.url}/v1/jobs{path}", **arguments) as response:
                    self._has_answered = True
                    if response.is_success:
                        for value in take(response):
                            deadline = None
                            yield value
                        fault = ServiceError(f"the service at {self.url} ended its answer early")
                    else:
                        fault = _refusal(response, repeatable)
                        pause = float(wait) if (wait := response.headers.get("Retry-After", "")).isdecimal() else pause
            except self._httpx.TransportError as error:
                fault = ServiceError(f"the service at {self.url} does not answer: {error}")
                if not self._has_answered or not (repeatable or isinstance(error, self._httpx.ConnectError)):
                    raise fault from error
            deadline = deadline or time.monotonic() + self._patience
            if (left := deadline - time.monotonic()) <= 0:
                raise fault
            time.sleep(min(pause, left))


def _refusal(response: "httpx.Response", repeatable: bool) -> ServiceError:
    """Return a refusal that may pass, and raise any other."""
    status, detail = response.status_code, f"the answer is {response.status_code} {response.reason_phrase}"
    response.read()
    with contextlib.suppress(ValueError, LookupError, TypeError):
        detail = str(response.json()["detail"])
    if status == _STRANGER and response.request.headers.get("Authorization", "").startswith("Basic"):
        detail += "; the user and password in the address were sent, and a token cannot go with them"
    if status == _FULL or (repeatable and status in _PROXY_FAULTS):
        return ServiceError(detail, status)
    raise InputError(detail) if status in _BAD_INPUT else ServiceError(detail, status)
