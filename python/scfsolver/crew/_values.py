"""The values that rules take. Each reader gets a key, for its message, and raises an InputError."""

import datetime
import re
from collections.abc import Collection
from typing import Any

from scfsolver._arrays import real
from scfsolver._errors import InputError, suggestion
from scfsolver.crew._cells import MAX_MINUTES, MAX_NUMBER, hours_and_minutes
from scfsolver.crew._table import plain
from scfsolver.crew._times import DAY, clock, time_of_day

_DECIMAL = r" *(\d{1,18}(?:\.\d+)?) *"
_WITH_UNIT = re.compile(rf"{_DECIMAL}(?:(h)[a-z]*\.? *(\d\d?)? *(?:m[a-z]*)?|m[a-z]*\.?) *", re.IGNORECASE)


def _number(value: Any) -> float:
    """Return a number, which may be in quotes, or else NaN."""
    return float(value) if isinstance(value, str) and re.fullmatch(_DECIMAL, value) else real(value)


def _minutes(value: Any) -> float:
    if isinstance(value, datetime.timedelta):
        return value.total_seconds() / 60
    minutes = hours_and_minutes(str(value)) if isinstance(value, str | datetime.time) else None
    return _number(value) if minutes is None else minutes


def _whole(number: float, refusal: str) -> int:
    if not 0 <= number <= MAX_MINUTES or number != int(number):
        raise InputError(refusal)
    return int(number)


def duration(key: str, value: Any) -> int:
    hint = ""
    if unit := isinstance(value, str) and _WITH_UNIT.fullmatch(value):
        hint = f"; did you mean {float(unit[1]) * (60 if unit[2] else 1) + int(unit[3] or 0):g}?"
    return _whole(_minutes(value), f"{key} must be whole minutes from 0 to {MAX_MINUTES}, not {value!r}{hint}")


def count(key: str, value: Any) -> int:
    return _whole(_number(value), f"{key} must be a count from 0 to {MAX_MINUTES}, not {value!r}")


def moment(key: str, value: Any) -> int:
    try:
        return time_of_day(str(value).strip())
    except InputError:
        return _whole(_minutes(value), f'{key} must be a time such as "05:30" or "25:10", not {value!r}')


def cost(key: str, value: Any) -> float:
    if not 0 <= (number := _number(value)) <= MAX_NUMBER:
        raise InputError(f"{key} must be a number from 0 to {MAX_NUMBER:.0f}, not {value!r}")
    return float(number)


def factor(key: str, value: Any, most: float) -> float:
    """Read 0.3 or "30%", or minutes for each of something."""
    is_percentage = isinstance(value, str) and value.rstrip().endswith("%")
    number = _number(value.rstrip()[:-1]) / 100 if is_percentage else _minutes(value)
    if not 0 <= number <= most:
        hint = f'; did you mean {number / 100:g}, or "{number:g}%"?' if most == 1 < number <= 100 else ""
        raise InputError(f"{key} must be a number from 0 to {most:.0f}, not {value!r}{hint}")
    return float(number)


def truth(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        raise InputError(f"{key} must be true or false, without quotes, not {value!r}")
    return value


def name(key: str, value: Any) -> str:
    if not isinstance(value, str) or not value.strip() or re.search(r"[\x00-\x1f\x7f\ud800-\udfff]", value):
        raise InputError(f"{key} must be a line of text, not {value!r}")
    return plain(value).strip()


def word(key: str, value: Any, words: Collection[str]) -> str:
    if not isinstance(value, str) or (found := value.strip().casefold()) not in words:
        raise InputError(f"{key} must be one of {', '.join(words)}, not {value!r}{suggestion(str(value), words)}")
    return found


def window(key: str, value: Any) -> tuple[str, str]:
    """Read a part of every day."""
    try:
        start, end = (time_of_day(str(time).strip()) for time in value)
    except (TypeError, ValueError):
        raise InputError(f'{key} must be two times, such as ["23:00", "06:00"], not {value!r}') from None
    if end - start > DAY:
        raise InputError(f"{key} repeats daily, and so cannot be longer than a day")
    return clock(start % DAY), clock(end % DAY)


def stations(key: str, value: Any, words: Collection[str]) -> str | tuple[str, ...]:
    """Read one of the words, or a list of names."""
    if isinstance(value, list | tuple | set | frozenset):
        return tuple(sorted(plain(str(station)).strip() for station in value))
    if not isinstance(value, str) or (found := value.strip().casefold()) not in words:
        listed = ", ".join(f'"{word}"' for word in words)
        raise InputError(f"{key} must be {listed} or a list of stations, not {value!r}{suggestion(str(value), words)}")
    return found
