"""The ids and words that a plan adds to a feed, and the way back from them."""

import datetime
import re
import urllib.parse

from scfsolver.crew._formulas import protected, unprotected
from scfsolver.crew._table import plain

SIGN_ON, SIGN_OFF, DRIVE, RIDE, TRAVEL = "Sign-on", "Sign-off", "Drive", "Ride", "Travel"
_CONTROL = re.compile(r"[\x00-\x1f\x7f]")
_SERVICE = re.compile(r"(scf-\d{8})([+-]\d{1,9})?")
_TRIP = re.compile(r"scf-\d{8}-(.+)", re.DOTALL)


def text(name: str) -> str:
    """Make a user's name fit for a field, which GTFS allows no tab or line break. The feed's ids need none of this."""
    return protected(_CONTROL.sub(lambda control: urllib.parse.quote(control[0]), name))


def as_read(written: str) -> str:
    """Return a field as reading a table gives it."""
    return unprotected(plain(written).strip())


def service(date: datetime.date, day: int = 0) -> str:
    """Name the service for what the plan of `date` does on the service day `day` days later."""
    return f"scf-{date:%Y%m%d}{day:+}".removesuffix("+0")


def split_service(service_id: str) -> tuple[str, int]:
    """Return the service of a plan's own day, and the days after that. Any other service stands for itself."""
    return (own[1], int(own[2] or 0)) if (own := _SERVICE.fullmatch(service_id)) else (service_id, 0)


def is_own(service_id: str) -> bool:
    return bool(_SERVICE.fullmatch(service_id))


def trip(date: datetime.date, task: str) -> str:
    return text(f"{service(date)}-{task}")


def task_of(trip_id: str) -> str | None:
    """Return the task for which a trip was added, on whichever date."""
    return own[1] if (own := _TRIP.fullmatch(trip_id)) else None


def job(group: str) -> str:
    return text(f"Driver ({group})")
