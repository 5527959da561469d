"""The JSON that the service takes and gives, from which OpenAPI is made."""

from datetime import datetime
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from scfsolver._generator.generator import GRAPHS
from scfsolver._options import METHODS
from scfsolver._outcome import Status, StopReason
from scfsolver.connectors._serving import LPS
from scfsolver.service._settings import LEAST_MEMORY_MB

State = Literal["queued", "running", "done", "failed", "cancelled"]
Bound = float | Literal["inf", "-inf"]


class Options(BaseModel):
    """The options of a job. No others are taken, and none names a path or carries code."""

    model_config = ConfigDict(extra="forbid", strict=True, allow_inf_nan=False)

    time_limit: float | None = Field(
        None,
        ge=0,
        description="Seconds of running, over all attempts. Default: 600 for crews, else the service's limit",
    )
    memory_mb: int | None = Field(default=None, ge=LEAST_MEMORY_MB, description="Default: the service's limit")
    gap: float | None = Field(
        default=None, ge=0, description="Stop at this proven gap. Default: 0.005 for crews, else 1e-6"
    )
    abs_gap: float | None = Field(default=None, ge=0, description="Stop at this proven difference. Default: 1e-9")
    threads: int | None = Field(default=None, ge=1, le=1024, description="At most. Default: a share of the cores")
    seed: int = Field(default=0, ge=0, le=2**64 - 1)
    relax: bool = Field(default=False, description="Solve the linear relaxation only")
    lp: Literal[LPS] = "auto"  # type: ignore[valid-type]
    method: Literal[METHODS] = "auto"  # type: ignore[valid-type]
    crews: int | None = Field(default=None, ge=0, le=2**31 - 1, description="The number of crews, for the csp format")
    vehicles: int | None = Field(
        default=None, ge=0, le=2**31 - 1, description="The exact number of routes, for routing files"
    )
    graph: Literal[GRAPHS] | None = Field(default=None, description="For crew problems")  # type: ignore[valid-type]
    merge: bool | None = Field(default=None, description="For crew problems; false stores the plain state graph")


class Progress(BaseModel):
    """The latest figures of a solve. A missing or infinite one is null."""

    stage: str = Field(description="read, build, root, or a strategy's name")
    bound: float | None = None
    objective: float | None = None
    gap: float | None = None


class Failure(BaseModel):
    code: Literal["input", "memory", "time", "crash", "internal"]
    message: str


class Remark(BaseModel):
    """A warning: about the input as it was read, from the solve, or of tasks without a driver."""

    code: Literal["input", "solve", "uncovered"]
    message: str


class Job(BaseModel):
    id: str
    state: State
    name: str = Field(description="Of the uploaded file")
    format: str | None = Field(description="crew, the format that was named, or null")
    options: Options = Field(description="With the limits that apply")
    created: datetime
    started: datetime | None = None
    finished: datetime | None = None
    seconds: float = Field(default=0, description="Spent running, over all attempts")
    attempts: int = Field(default=0, description="The processes that were started for it")
    crashes: int = Field(default=0, description="Those that died while the service lived")
    cancelling: bool = Field(default=False, description="Whether it was asked to stop")
    has_result: bool = Field(default=False, description="True once done, and if it was cancelled while solving")
    progress: Progress | None = None
    error: Failure | None = Field(default=None, description="Why it failed")
    warnings: list[Remark] = []

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")


class Page(BaseModel):
    jobs: list[Job] = Field(description="The newest first")
    next: int | None = Field(description="The value of `before` for the next page, if there is one")


class Result(BaseModel):
    """What the command line writes with --json. The solution's keys depend on the format."""

    model_config = ConfigDict(extra="allow")

    format_version: int
    status: Status
    stop_reason: StopReason
    objective: float | None
    bound: float | None
    root_bound: float | None
    gap: float | None
    relaxed: bool
    seconds: float
    explanation: str | None
    stats: dict[str, Any]


class Event(BaseModel):
    seconds: float
    stage: str
    bound: Bound
    objective: float | None


class History(BaseModel):
    """The course of a solve, and its last bounds. Unlike in the result, an infinite bound keeps its sign."""

    events: list[Event]
    bound: Bound
    root_bound: Bound


class Refusal(BaseModel):
    detail: str = Field(description="The cause")
