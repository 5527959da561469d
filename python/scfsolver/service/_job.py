"""What a job's own process does: read, solve, and write the result."""

import contextlib
import dataclasses
import fcntl
import json
import math
import os
import shutil
import signal
import threading
import time
import traceback
import warnings
from collections.abc import Iterator, Mapping
from html import escape
from pathlib import Path
from typing import Any

from scfsolver import _native, crew
from scfsolver._errors import InputError, InputWarning, Interrupted, SolverError
from scfsolver._files import sync
from scfsolver._instance import Instance
from scfsolver._outcome import Event, Outcome, finite
from scfsolver._solve import solve
from scfsolver.crew._folder import put
from scfsolver.service import _memory, _packing
from scfsolver.service._layout import CARDS, CHECKPOINT, HISTORY, LOG, REFUSED_CHECKPOINT, REPORT, RESULT, UPLOAD

_SCRATCH = "unpacked"
_PROGRESS_SECONDS = 0.25
_MOST_WARNINGS, _MESSAGE_LENGTH = 20, 4000
_NOT_FOR_SOLVE = ("time_limit", "memory_mb", "crews", "vehicles")


def run(order: Mapping[str, Any], answers: int) -> None:
    """Carry out an order of `Attempt`, and answer with lines of JSON on a file descriptor."""
    folder = Path(order["folder"])
    # A process of a killed service may still be dying.
    fcntl.flock(os.open(folder, os.O_RDONLY), fcntl.LOCK_EX)
    log = os.open(folder / LOG, os.O_WRONLY | os.O_CREAT | os.O_TRUNC, 0o666)
    for stream in (1, 2):
        os.dup2(log, stream)
    for draft in folder.glob(".*"):
        draft.unlink()
    _Job(order, answers).run()


def _figures(stage: str, state: Event | Outcome) -> dict[str, Any]:
    return {"stage": stage, "bound": finite(state.bound), "objective": state.objective, "gap": finite(state.gap)}


def _signed(bound: float) -> float | str:
    return bound if math.isfinite(bound) else str(bound)


def _abridged(remarks: list[dict[str, str]]) -> list[dict[str, str]]:
    """A job's status stays small. Tasks without a driver, which come last, are not crowded out."""
    if len(remarks) <= _MOST_WARNINGS:
        return remarks
    shown = sorted(remarks, key=lambda remark: remark["code"] == "input")[:_MOST_WARNINGS]
    return [*shown, {"code": "solve", "message": f"and {len(remarks) - len(shown)} more, in the result's warnings"}]


class _Job:
    def __init__(self, order: Mapping[str, Any], answers: int) -> None:
        self._order, self._options, self._folder = order, order["options"], Path(order["folder"])
        self._started = time.monotonic() - order["seconds"]
        self._answers, self._telling = answers, threading.Lock()
        self._latest: Event | None = None
        self._warnings: list[dict[str, str]] = []
        self._interrupt = _native._Interrupt()

    def run(self) -> None:
        _native.load()
        threading.Thread(target=self._tell_progress, daemon=True).start()
        _memory.confine(self._options["memory_mb"])
        try:
            verdict = self._work()
        except KeyboardInterrupt:
            verdict = {"interrupted": True}
        except Exception as error:
            _memory.release()
            traceback.print_exc()
            verdict = {"error": self._failure(error)}
        self._tell(verdict=verdict | {"warnings": _abridged(self._warnings)})

    def _tell(self, **message: Any) -> None:
        with self._telling, open(self._answers, "w", closefd=False) as answers:
            answers.write(json.dumps(message) + "\n")

    def _tell_progress(self) -> None:
        told = None
        while True:
            time.sleep(_PROGRESS_SECONDS)
            if (latest := self._latest) is not told and latest is not None:
                self._tell(progress=_figures(latest.stage, latest))
                told = latest

    def _work(self) -> dict[str, Any]:
        # The service repeats its Ctrl-C, so one that comes between two steps may be dropped. With a checkpoint,
        # reading must go on, or the solution in it would be lost.
        signal.signal(signal.SIGINT, self._interrupt)
        self._interrupt.raises = not (self._folder / CHECKPOINT).exists()
        self._tell(process=os.getpid())
        try:
            with self._noting("input"):
                problem = self._read()
        finally:
            self._interrupt.raises = False
        with self._noting("solve"):
            if self._order["shortened"]:
                message = f"the service was restarted with a lower --max-time of {self._options['time_limit']:g} s"
                warnings.warn(message, InputWarning, stacklevel=1)
            outcome, interrupted = self._solve_from_checkpoint(problem)
            signal.signal(signal.SIGINT, signal.SIG_IGN)
            _memory.release()
            self._write(problem, outcome)
        stage = self._latest.stage if self._latest else "build"
        return {"has_result": True, "interrupted": interrupted, "progress": _figures(stage, outcome)}

    @contextlib.contextmanager
    def _noting(self, code: str) -> Iterator[None]:
        def note(message: Warning | str, category: type[Warning], *_: object, **__: object) -> None:
            if issubclass(category, UserWarning):
                own = "uncovered" if category is crew.UncoveredWarning else code
                self._warnings.append({"code": own, "message": self._public(str(message))})

        with warnings.catch_warnings():
            warnings.simplefilter("always")
            warnings.showwarning = note
            yield

    def _read(self) -> Instance | crew.Problem:
        scratch = self._folder / _SCRATCH
        shutil.rmtree(scratch, ignore_errors=True)
        scratch.mkdir()
        try:
            return _packing.load(self._folder / UPLOAD, self._order["format"], self._options, scratch)
        finally:
            shutil.rmtree(scratch, ignore_errors=True)

    def _solve_from_checkpoint(self, problem: Instance | crew.Problem) -> tuple[Outcome, bool]:
        checkpoint = self._folder / CHECKPOINT
        try:
            return self._solve(problem)
        except InputError as error:
            if str(checkpoint) not in str(error) or not checkpoint.exists():
                raise
            warnings.warn(f"the job starts afresh: {error}", InputWarning, stacklevel=1)
        checkpoint.replace(self._folder / REFUSED_CHECKPOINT)  # it may be sound, and hold days of work
        return self._solve(problem)

    def _solve(self, problem: Instance | crew.Problem) -> tuple[Outcome, bool]:
        options: dict[str, Any] = {name: value for name, value in self._options.items() if name not in _NOT_FOR_SOLVE}
        options |= {
            "time_limit": max(self._options["time_limit"] - (time.monotonic() - self._started), 0),
            "checkpoint": self._folder / CHECKPOINT,
            "callback": lambda event: setattr(self, "_latest", event),
            "progress": False,
        }
        try:
            return solve(problem, **options) if isinstance(problem, Instance) else crew.solve(problem, **options), False
        except Interrupted as interrupt:
            return interrupt.result, True

    def _write(self, problem: Instance | crew.Problem, outcome: Outcome) -> None:
        noted = dict.fromkeys(warning["message"] for warning in self._warnings)  # these name no path of the service
        outcome = dataclasses.replace(outcome, warnings=tuple(noted))
        document = outcome.to_dict() | {"seconds": time.monotonic() - self._started}
        history = {
            "events": [vars(event) | {"bound": _signed(event.bound)} for event in outcome.history],
            "bound": _signed(outcome.bound),
            "root_bound": _signed(outcome.root_bound),
        }
        for name, content in ((RESULT, document), (HISTORY, history)):
            put(self._folder / name, json.dumps(content, allow_nan=False).encode() + b"\n")
        name = self._order["name"]
        if isinstance(problem, Instance):
            head = f'<!doctype html><html lang="en"><meta charset="utf-8"><title>{escape(name)}</title>'
            page = f'{head}<body style="font-family: sans-serif"><h1>{escape(name)}</h1>{outcome._repr_html_()}'
            cards = f"{head}<p>There are no cards: this is no crew problem."
        else:
            page = crew.report(document, problem=problem, title=f"Crew plan for {name}")
            cards = crew.cards(problem, document, title=f"Crew plan for {name}")
        put(self._folder / REPORT, page.encode(errors="replace"))
        put(self._folder / CARDS, cards.encode(errors="replace"))
        sync(self._folder)

    def _failure(self, error: Exception) -> dict[str, str]:
        if _memory.ran_out(error):
            ours = isinstance(error, MemoryError | InputError)
            return _memory.failure(self._options["memory_mb"], self._public(str(error)) if ours else "")
        if isinstance(error, InputError | ModuleNotFoundError):  # the latter for an LP solver that is not installed
            return {"code": "input", "message": self._public(str(error))}
        if isinstance(error, SolverError):
            cause = str(error).partition("\n")[0]  # a trace may follow
        else:
            cause = error.strerror if isinstance(error, OSError) and error.strerror else type(error).__name__
        cause = self._public(cause)
        shown = "" if " /" in f" {cause}" else f": {cause}"
        return {"code": "internal", "message": f"the solver failed{shown}; the service's log has the details"}

    def _public(self, message: str) -> str:
        """Name files as their sender knows them, and not by where they lie."""
        scratch, name = self._folder / _SCRATCH, self._order["name"]
        known = {
            f"{scratch / _packing.FOLDER}/": "",
            scratch / _packing.FOLDER: name,
            scratch / _packing.WORKBOOK: name,
            self._folder / UPLOAD: name,
            f"{self._folder}/": "",
            self._folder: "the job's folder",
        }
        for path, shown in known.items():
            message = message.replace(str(path), shown)
        return message[:_MESSAGE_LENGTH].encode(errors="backslashreplace").decode()
