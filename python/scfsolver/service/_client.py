"""The Python client."""

import builtins
import contextlib
import copy
import json
import math
import os
import tempfile
import warnings
from collections.abc import Iterator
from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING, Any, Self, overload
from urllib.parse import quote

import numpy as np

from scfsolver._errors import InputError, InputWarning
from scfsolver._formats import read
from scfsolver._instance import Instance
from scfsolver._options import duration
from scfsolver._outcome import deliver
from scfsolver._progress import Progress
from scfsolver._result import Result
from scfsolver.crew import Plan, Problem, UncoveredWarning
from scfsolver.service._connection import Connection, ServiceError
from scfsolver.service._packing import CREW
from scfsolver.service._receiving import as_plan, as_result
from scfsolver.service._secrets import TOKEN_VARIABLE, checked_token
from scfsolver.service._sending import AnyProblem, as_file

if TYPE_CHECKING:
    import httpx

Status = dict[str, Any]
_ACTIVE = ("queued", "running")
_FAILURES = {"input": InputError, "memory": MemoryError}


class Job:
    """A job on the service, from `Client.submit` or `Client.job`. It runs on when this program ends."""

    def __init__(self, connection: Connection, id: str, problem: Instance | Problem | None = None) -> None:
        self.id = id
        self._connection, self._path, self._problem = connection, f"/{quote(id, safe='')}", problem

    def __repr__(self) -> str:
        return f"<Job {self.id} at {self._connection.url}>"

    def status(self) -> Status:
        """Return the job's JSON, with its `state`, `progress` and `error`."""
        status: Status = self._connection.ask("GET", self._path)
        return status

    def events(self) -> Iterator[Status]:
        """Give the status now and after changes, until the job has ended, also across a restart of the service."""

        def statuses(response: "httpx.Response") -> Iterator[Status]:
            unfinished = b""
            for block in response.iter_bytes():  # iter_lines would also split at the line ends of Unicode
                *lines, unfinished = (unfinished + block).split(b"\n")
                yield from (json.loads(line[5:]) for line in lines if line.startswith(b"data:"))

        for status in self._connection.stream("GET", f"{self._path}/events", statuses):
            yield status
            if status["state"] not in _ACTIVE:
                return

    def result(self, *, progress: bool | None = None) -> Any:
        """Wait for the job, and return its Result or crew Plan. Ctrl-C ends the wait, and not the job.

        Raises:
            InputError, MemoryError: As a local solve would.
            ServiceError: The job failed otherwise, or was cancelled before it began to solve.
        """
        return deliver(self._outcome(self._wait(Progress(progress))), interrupted=False)

    def report(self) -> str:
        """Wait for the job, and return its HTML report."""
        self._wait(Progress(False))
        return self._connection.fetch("GET", f"{self._path}/report", lambda response: response.read().decode())

    def cards(self) -> str:
        """Wait for the job, and return the duty cards of its plan, as HTML."""
        self._wait(Progress(False))
        return self._connection.fetch("GET", f"{self._path}/cards", lambda response: response.read().decode())

    def cancel(self) -> None:
        """Stop the job. `result` then has the best that it had found."""
        self._connection.ask("POST", f"{self._path}/cancel")

    def delete(self) -> None:
        """Remove the job and its files from the service, ending it if it runs."""
        self._connection.ask("DELETE", self._path)

    def _wait(self, show: Progress) -> Status:
        with show:
            for status in self.events():
                figures = status["progress"] or {"stage": status["state"], "bound": None, "objective": None}
                show(figures | {"bound": -math.inf if figures["bound"] is None else figures["bound"]})
        return status

    def _outcome(self, status: Status) -> Result | Plan:
        if error := status["error"]:
            raise _FAILURES.get(error["code"], ServiceError)(error["message"])
        document, history = (self._connection.ask("GET", f"{self._path}/{part}") for part in ("result", "history"))
        is_crew = status["format"] == CREW
        for warning in status["warnings"]:
            if warning["code"] != "input" or (is_crew and self._problem is None):  # reading here gives the others
                kind = UncoveredWarning if warning["code"] == "uncovered" else InputWarning
                warnings.warn(warning["message"], kind, stacklevel=3)
        if self._problem is not None:  # the service read a copy, which has lost some of the doubts
            copied = {warning["message"] for warning in status["warnings"] if warning["code"] == "input"}
            later = [message for message in document.get("warnings", ()) if message not in copied]
            document["warnings"] = [*self._problem.warnings, *later]
        if is_crew:
            return as_plan(document, history)
        instance = self._problem if isinstance(self._problem, Instance) else self._uploaded(document["input"])
        return instance._review(as_result(document, history, instance))

    def _uploaded(self, read_as: dict[str, Any]) -> Instance:
        """Read the service's copy, since the file here may have changed or gone."""

        def load(response: "httpx.Response") -> Instance:
            with tempfile.NamedTemporaryFile() as file:
                file.writelines(response.iter_bytes())
                file.flush()
                return read(file.name, read_as["format"], crews=read_as.get("crews"), vehicles=read_as.get("vehicles"))

        return self._connection.fetch("GET", f"{self._path}/input", load)


class Client:
    """Solves on a service. Threads may share one.

    Args:
        token: By default that in the environment variable SCFSOLVER_TOKEN, if any.
        patience: For how many seconds to try again while the queue is full, or the service has stopped answering.
    """

    def __init__(self, url: str = "http://127.0.0.1:8000", *, token: str | None = None, patience: float = 300) -> None:
        given, source = (os.environ.get(TOKEN_VARIABLE), TOKEN_VARIABLE) if token is None else (token, "token")
        has_token = given is not None and not (isinstance(given, str) and not given)
        seconds = duration(patience, "patience")
        self._connection = Connection(
            url, checked_token(given, source) if has_token else None, math.inf if seconds is None else seconds
        )

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Close the connections. The jobs go on."""
        self._connection.close()

    def submit(self, problem: AnyProblem, *, format: str | None = None, **options: Any) -> Job:
        """Queue an Instance, a crew Problem, or the path of a file, a crew folder or a workbook."""
        fields = {"format": "" if format is None else _text(format, "format"), "options": _as_json(options)}
        with tempfile.TemporaryDirectory() as scratch, contextlib.ExitStack() as files:
            try:
                path = as_file(problem, Path(scratch))
                file = files.enter_context(path.open("rb"))
            except OSError as error:
                raise InputError(f"{error.filename}: {error.strerror}") from None
            name = path.name.encode(errors="replace").decode()
            status = self._connection.ask("POST", "", data=fields, files={"file": (name, file)})
        snapshot = copy.copy(problem) if isinstance(problem, Instance | Problem) else None
        return Job(self._connection, status["id"], snapshot)

    @overload
    def solve(self, problem: Instance, *, progress: bool | None = None, **options: Any) -> Result: ...
    @overload
    def solve(self, problem: Problem, *, progress: bool | None = None, **options: Any) -> Plan: ...
    @overload
    def solve(self, problem: str | os.PathLike[str], *, progress: bool | None = None, **options: Any) -> Any: ...
    def solve(self, problem: AnyProblem, *, progress: bool | None = None, **options: Any) -> Any:
        """Submit a job, return its Result or crew Plan, and delete it. One that failed stays, to be looked into.

        Ctrl-C cancels the job and raises Interrupted, whose `result` is the best so far. A second one does not wait.
        """
        show = Progress(progress)
        job, interrupted = self.submit(problem, **options), False
        try:
            outcome = job._outcome(job._wait(show))
        except KeyboardInterrupt:
            try:
                job.cancel()
                outcome, interrupted = job._outcome(job._wait(Progress(False))), True
            except ServiceError:
                raise KeyboardInterrupt from None
        with contextlib.suppress(ServiceError):
            job.delete()
        return deliver(outcome, interrupted=interrupted)

    def job(self, id: str) -> Job:
        """Return the job with this id, which any client may have submitted."""
        return Job(self._connection, _text(id, "id"))

    def list(self, *, state: str | None = None) -> builtins.list[Status]:
        """Return the status of every job, or of those in one state, the newest first."""
        query: dict[str, Any] = {} if state is None else {"state": _text(state, "state")}
        statuses = []
        while True:
            page = self._connection.ask("GET", "", params=query)
            statuses += page["jobs"]
            if page["next"] is None:
                return statuses
            query["before"] = page["next"]


def _text(value: object, name: str) -> str:
    if not isinstance(value, str):
        raise InputError(f"{name} must be text, and this is a {type(value).__name__}")
    return value


def _as_json(options: dict[str, Any]) -> str:
    plain = {name: value.item() if isinstance(value, np.generic) else value for name, value in options.items()}
    if isinstance(plain.get("time_limit"), timedelta):
        plain["time_limit"] = plain["time_limit"].total_seconds()
    if plain.get("time_limit") == math.inf:
        plain["time_limit"] = None
    for name, value in plain.items():
        if not isinstance(value, str | int | float | None):
            raise InputError(f"{name} cannot be sent to a service, whose options are numbers and names")
    return json.dumps(plain)
