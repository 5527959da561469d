"""From a request to a queued job, or a refusal."""

import asyncio
from collections.abc import Iterable, Mapping
from concurrent.futures import ThreadPoolExecutor
from typing import Any

from fastapi import HTTPException, Request
from pydantic import ValidationError

from scfsolver._errors import InputError, suggestion
from scfsolver._formats import FORMATS
from scfsolver._zips import TooLargeError
from scfsolver.crew._solve import DEFAULT_TIME_LIMIT
from scfsolver.service import _form
from scfsolver.service._layout import UPLOAD
from scfsolver.service._packing import CREW, inspect
from scfsolver.service._schemas import Job, Options
from scfsolver.service._settings import Limits
from scfsolver.service._store import Store, now

ALL_FORMATS = (*FORMATS, CREW)
_RETRY_SECONDS = 2
_INSPECTORS = 4  # threads of their own, since unpacking takes seconds and must not hold up other requests


class Admission:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._arriving = 0
        self._inspectors = ThreadPoolExecutor(_INSPECTORS)

    async def admit(self, request: Request) -> Job:
        """Return once the job is on the disk. A full queue is refused before any of the body is read."""
        if self._arriving + self._store.count("queued") >= self._limits.queue:
            message = f"the queue is full, with {self._limits.queue} jobs"
            raise HTTPException(429, message, headers={"Retry-After": str(_RETRY_SECONDS)})
        self._arriving += 1
        try:
            return await self._receive(request, await asyncio.to_thread(self._store.prepare))
        finally:
            self._arriving -= 1

    async def _receive(self, request: Request, id: str) -> Job:
        try:
            form = await _form.receive(request, self._store.folder(id) / UPLOAD, self._limits.upload_mb)
            return await asyncio.get_running_loop().run_in_executor(self._inspectors, self._accept, id, form)
        except Exception:
            await asyncio.to_thread(self._store.remove_files, id)
            raise

    def _accept(self, id: str, form: _form.Form) -> Job:
        options = _options(form.options)
        if form.format not in (None, *ALL_FORMATS):
            raise HTTPException(422, f"format must be one of {', '.join(ALL_FORMATS)}, not {form.format!r}")
        try:
            is_crew = inspect(self._store.folder(id) / UPLOAD, self._limits.unpacked_mb)
        except InputError as error:
            raise HTTPException(413 if isinstance(error, TooLargeError) else 422, f"{form.name}: {error}") from None
        if form.format is not None and is_crew != (form.format == CREW):
            raise HTTPException(422, f"{form.name}: the format crew, and no other, is a zipped folder or a workbook")
        for name in ("crews", "vehicles") if is_crew else ("graph", "merge"):
            if getattr(options, name) is not None:
                raise HTTPException(422, f"options.{name}: it is {'not' if is_crew else 'only'} for crew problems")
        if is_crew and "time_limit" not in options.model_fields_set:
            options.time_limit = min(DEFAULT_TIME_LIMIT, self._limits.seconds)
        for name, most in (("time_limit", self._limits.seconds), ("memory_mb", self._limits.memory_mb)):
            if getattr(options, name) is None:
                setattr(options, name, most)
            elif getattr(options, name) > most:
                raise HTTPException(422, f"options.{name}: this service allows at most {most:.10g}")
        format = CREW if is_crew else form.format
        job = Job(id=id, state="queued", name=form.name, format=format, options=options, created=now())
        self._store.add(job)
        return job


def _options(text: bytes) -> Options:
    try:
        return Options.model_validate_json(text)
    except ValidationError as error:
        raise HTTPException(422, explain(error.errors(), "options")) from None


def explain(faults: Iterable[Mapping[str, Any]], *within: str) -> str:
    """Put pydantic's findings in one line."""

    def cause(fault: Mapping[str, Any]) -> str:
        if fault["type"] == "extra_forbidden":
            return f"the service has no such option{suggestion(fault['loc'][-1], Options.model_fields)}"
        return str(fault["msg"])

    return "; ".join(f"{'.'.join(map(str, (*within, *fault['loc'])))}: {cause(fault)}" for fault in faults)
