"""The routes. Whatever waits for the disk runs in a thread, so that status requests stay quick."""

import errno
import logging
import os
import re
import sqlite3
from collections.abc import Callable, Iterator
from typing import IO, Annotated, Any

from fastapi import APIRouter, Depends, FastAPI, HTTPException, Path, Query, Request, Response
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse, StreamingResponse
from fastapi.security import HTTPBearer

from scfsolver._version import __version__
from scfsolver.service._admission import ALL_FORMATS, Admission, explain
from scfsolver.service._events import Events
from scfsolver.service._guard import OPENAPI
from scfsolver.service._layout import CARDS, CHECKPOINT, HISTORY, REPORT, RESULT, UPLOAD
from scfsolver.service._schemas import History, Job, Page, Refusal, Result, State
from scfsolver.service._settings import MB, Limits
from scfsolver.service._store import Store

_REFUSALS = {
    400: "The form is malformed or cut short",
    401: "The service has a token, and the request lacks it",
    403: "The service has no token, and the request comes from a web page or names another host",
    404: "There is no such job",
    408: "The upload stalled",
    409: "The job has no result: not yet, or it failed, or it was cancelled before it began to solve",
    413: "The upload is beyond a limit, packed or unpacked",
    415: "The body is not a multipart form",
    422: "A field, an option or a parameter is not valid, or an archive is damaged",
    429: "The queue is full; try again after the seconds in Retry-After",
    507: "The service cannot use its data folder, as when the disk is full",
}
_FORM = {
    "schema": {
        "type": "object",
        "required": ["file"],
        "additionalProperties": False,
        "properties": {
            "file": {
                "type": "string",
                "format": "binary",
                "description": "An instance, which may be gzipped, or a zipped crew folder, or a crew workbook",
            },
            "format": {"type": "string", "enum": ALL_FORMATS, "description": "Default: the only one that fits"},
            "options": {"$ref": "#/components/schemas/Options"},
        },
    },
    "encoding": {"options": {"contentType": "application/json"}},
}
_STREAM, _HTML, _BYTES, _JSON = "text/event-stream", "text/html", "application/octet-stream", "application/json"
_JOB_AS_TEXT = {"type": "string", "contentMediaType": _JSON, "contentSchema": {"$ref": "#/components/schemas/Job"}}
_EVENT = {"type": "object", "properties": {"data": _JOB_AS_TEXT}}
_ON_A_JOB = ("status", "follow", "result", "history", "report", "cards", "upload", "cancel", "delete")
_PAGE_POLICY = "default-src 'none'; base-uri 'none'; form-action 'none'; frame-ancestors 'none'; sandbox allow-scripts"

Id = Annotated[str, Path(description="As the job's submission gave it")]
_Responses = dict[int | str, dict[str, Any]]


def _refusals(*statuses: int) -> _Responses:
    return {status: {"model": Refusal, "description": _REFUSALS[status]} for status in statuses}


def _content(kind: str, *refusals: int) -> dict[str, Any]:
    responses = {
        200: {"content": {kind: {"schema": _EVENT if kind == _STREAM else {"type": "string"}}}},
        **_refusals(*refusals),
    }
    return {"response_class": Response, "responses": responses}


def _page(file: IO[bytes]) -> Response:
    # The page's head names its one script, which differs between releases.
    script = re.search(rb"script-src ('sha256-[\w+/=]+')", os.pread(file.fileno(), 1024, 0))
    allowed = script[1].decode() if script else "'none'"
    policy = f"{_PAGE_POLICY}; style-src 'unsafe-inline'; script-src {allowed}"
    return _download(file, _HTML, {"Content-Security-Policy": policy})


def _found(job: Job | None) -> Job:
    if job is None:
        raise HTTPException(404, "there is no such job")
    return job


def _download(file: IO[bytes], kind: str, headers: dict[str, str] | None = None) -> Response:
    def blocks() -> Iterator[bytes]:
        with file:
            yield from iter(lambda: file.read(MB), b"")

    length = {"Content-Length": str(os.fstat(file.fileno()).st_size)}
    return StreamingResponse(blocks(), media_type=kind, headers=length | (headers or {}))


def _job_routes(router: APIRouter, store: Store, admission: Admission, wake: Callable[[], None]) -> None:
    links = {name: {"operationId": name, "parameters": {"id": "$response.body#/id"}} for name in _ON_A_JOB}
    accepted: _Responses = {202: {"headers": {"Location": {"schema": {"type": "string"}}}, "links": links}}
    accepted |= _refusals(400, 408, 413, 415, 429)
    accepted[429]["headers"] = {"Retry-After": {"schema": {"type": "integer"}}}
    body = {"requestBody": {"required": True, "content": {"multipart/form-data": _FORM}}}

    @router.post("", status_code=202, responses=accepted, openapi_extra=body)
    async def submit(request: Request, response: Response) -> Job:
        """Queue a job. Once this has answered, the job outlasts a crash of the service."""
        job = await admission.admit(request)
        wake()
        response.headers["Location"] = f"/v1/jobs/{job.id}"
        return job

    @router.get("")
    def list_jobs(
        state: State | None = None,
        before: Annotated[int | None, Query(ge=0, le=2**53, description="The `next` of the previous page")] = None,
        limit: Annotated[int, Query(ge=1, le=1000)] = 1000,
    ) -> Page:
        """List the jobs, a page at a time."""
        return store.page(state, before, limit)

    @router.get("/{id}", responses=_refusals(404))
    async def status(id: Id) -> Job:
        """Get a job's state and progress."""
        return _found(store.get(id))

    @router.post("/{id}/cancel", responses=_refusals(404))
    def cancel(id: Id) -> Job:
        """Stop a job, keeping its best solution. The state follows in a moment. One that has ended stays as it is."""

        def stop(job: Job) -> dict[str, Any]:
            if job.ended:
                return {}
            # A process has to turn a checkpoint into a result.
            idle = job.state == "queued" and not (store.folder(job.id) / CHECKPOINT).exists()
            return {"cancelling": True, "state": "cancelled" if idle else job.state}

        return _found(store.change(id, stop))

    @router.delete("/{id}", status_code=204, responses=_refusals(404))
    def delete(id: Id) -> None:
        """Remove a job and its files. One that is running is ended."""
        if not store.delete(id):
            _found(None)


def _output_routes(router: APIRouter, store: Store, events: Events) -> None:
    def opened(id: str, name: str) -> IO[bytes]:
        """Open before answering, since the job may be deleted at any moment."""
        job = _found(store.get(id))
        if name != UPLOAD and not job.has_result:
            cause = f"failed: {job.error.message}" if job.error else f"is {job.state}, and has no result"
            raise HTTPException(409, f"the job {cause}")
        try:
            return (store.folder(job.id) / name).open("rb")
        except FileNotFoundError:
            raise HTTPException(404, "the job has no such file") from None

    @router.get("/{id}/events", **_content(_STREAM, 404))
    async def follow(id: Id) -> Response:
        """Server-sent events, each with a Job as its data: now, and after changes, until the job has ended."""
        _found(store.get(id))
        return StreamingResponse(events.stream(id), media_type=_STREAM, headers={"X-Accel-Buffering": "no"})

    @router.get("/{id}/result", response_model=Result, responses=_refusals(404, 409))
    def result(id: Id) -> Response:
        """Get the command line's JSON."""
        return _download(opened(id, RESULT), _JSON)

    @router.get("/{id}/history", response_model=History, responses=_refusals(404, 409))
    def history(id: Id) -> Response:
        """Get the bound and the objective over time."""
        return _download(opened(id, HISTORY), _JSON)

    @router.get("/{id}/report", **_content(_HTML, 404, 409))
    def report(id: Id) -> Response:
        """Get the report on a crew plan. For any other problem, the page has the summary and the first flows."""
        return _page(opened(id, REPORT))

    @router.get("/{id}/cards", **_content(_HTML, 404, 409))
    def cards(id: Id) -> Response:
        """Get the duty cards of a crew plan. For any other problem, the page says that there are none."""
        return _page(opened(id, CARDS))

    @router.get("/{id}/input", **_content(_BYTES, 404))
    def upload(id: Id) -> Response:
        """Get the file as it was uploaded."""
        return _download(opened(id, UPLOAD), _BYTES, {"Content-Disposition": "attachment"})


async def _invalid(_: Request, error: Exception) -> Response:
    assert isinstance(error, RequestValidationError)
    return JSONResponse({"detail": explain(error.errors())}, 422)


async def _storage_fault(_: Request, error: Exception) -> Response:
    logging.getLogger(__name__).error("the data folder cannot be used", exc_info=error)
    if isinstance(error, OSError):
        full = error.errno in (errno.ENOSPC, errno.EDQUOT)
    else:
        full = getattr(error, "sqlite_errorcode", None) == sqlite3.SQLITE_FULL
    return JSONResponse({"detail": "the service's disk is full" if full else "the service cannot use its disk"}, 507)


def create_app(store: Store, limits: Limits, events: Events, wake: Callable[[], None]) -> FastAPI:
    """`wake` is called when a job has been queued."""
    app = FastAPI(
        title="scfsolver",
        summary="Set Constrained Flow and crew scheduling, as jobs",
        version=__version__,
        openapi_url=OPENAPI,
        docs_url=None,  # both pages load scripts from other hosts
        redoc_url=None,
        generate_unique_id_function=lambda route: route.name,
    )
    # This only describes the token. The guard checks it.
    token = HTTPBearer(auto_error=False, description="Needed if the service was started with a token")
    router = APIRouter(prefix="/v1/jobs", dependencies=[Depends(token)], responses=_refusals(401, 403, 422, 507))
    _job_routes(router, store, Admission(store, limits), wake)
    _output_routes(router, store, events)
    app.include_router(router)
    app.add_exception_handler(RequestValidationError, _invalid)
    app.add_exception_handler(OSError, _storage_fault)
    app.add_exception_handler(sqlite3.OperationalError, _storage_fault)
    return app
