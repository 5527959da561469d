"""What the reductions share."""

from scfsolver._errors import InputError

# Small input can ask for a vast graph. An edge takes about 70 bytes before it is solved.
MAX_GRAPH = 100_000_000


def require_at_most(count: int, kind: str, limit: int = MAX_GRAPH) -> None:
    if count > limit:
        raise InputError(f"the model needs at least {count:,} {kind}, and the limit is {limit:,}")


def numbered(kind: str, count: int) -> list[str]:
    return [f"{kind} {index}" for index in range(count)]
