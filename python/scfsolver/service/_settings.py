"""What the operator of a service decides."""

import functools
import ipaddress
from dataclasses import dataclass

from scfsolver import _native

MB = 1 << 20
LEAST_MEMORY_MB = 128  # an idle job's process takes about a third of it
_MEMORY_SHARE = 0.9  # of what is free; the rest is for the service itself
_CORES_PER_JOB = 4


@dataclass(frozen=True, kw_only=True)
class Limits:
    """`seconds` and `memory_mb` are for each job."""

    jobs: int
    queue: int
    seconds: float
    memory_mb: int
    upload_mb: int
    unpacked_mb: int
    checkpoint_interval: float


def is_loopback(host: str) -> bool:
    """No name but localhost counts, as another may lead elsewhere tomorrow."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@functools.cache
def cores() -> int:
    """As many as a solve takes by default, so CPU quotas count."""
    return int(_native.ask("machine", {})["cores"])


def default_jobs() -> int:
    """At least two, so that one long job does not hold up all others."""
    return max(2, cores() // _CORES_PER_JOB)


def default_memory_mb(jobs: int) -> int:
    return max(int(_MEMORY_SHARE * _native.ask("machine", {})["bytes"] / jobs / MB), LEAST_MEMORY_MB)
