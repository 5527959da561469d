"""The client of the REST service that `scfsolver serve` runs; see docs/service.md."""

from scfsolver.service._client import Client, Job
from scfsolver.service._connection import ServiceError

__all__ = ["Client", "Job", "ServiceError"]
