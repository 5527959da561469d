"""What all readings have in common."""

import abc
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from scfsolver._arrays import Floats, Indices
from scfsolver._documents import field, real_numbers, whole_numbers
from scfsolver._errors import InputError
from scfsolver._instance import Instance
from scfsolver._result import Result
from scfsolver._tracing import Traced

FLOW_AGREEMENT = 1e-6  # flows are feasible to this

Answer = Mapping[str, Any]


@dataclass(frozen=True, eq=False)
class Reading(abc.ABC):
    """Turns a result into an answer. Its fields are whole numbers and int64 arrays, so that a file can hold it."""

    kind: ClassVar[str]  # its name in stored files, which also have the names of its fields
    keys: ClassVar[tuple[str, ...]]

    @abc.abstractmethod
    def __call__(self, result: Result) -> dict[str, Any]:
        """Return the answer, made of what JSON can hold."""

    @abc.abstractmethod
    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        """Return how a stored answer differs from a feasible flow."""

    @abc.abstractmethod
    def fits(self, instance: Instance) -> bool:
        """Tell whether fields that came from a file can describe this instance."""

    def paths_of(self, instance: Instance, answer: Answer, place: str) -> Traced:
        """Turn an answer back into paths. It may be that of another instance, and have only its first key."""
        raise InputError(f"{place} cannot be this model's solution: give the result itself")

    def fit_variant(self, variant: Instance) -> None:  # noqa: B027
        """Undo in a new variant what the model assumed of the old numbers, or refuse it."""


def with_amounts(result: Result, answer: dict[str, Any], amounts: list[float]) -> dict[str, Any]:
    """In a relaxation, say how much there is of each entry of the answer."""
    return answer | {"amounts": amounts} if result.relaxed else answer


def stated_paths(answer: Answer, place: str, key: str = "paths") -> list[Indices]:
    paths = field(answer, key, list, place)
    return [whole_numbers(path, f"{place}: {key}[{index}]") for index, path in enumerate(paths)]


def stated_amounts(answer: Answer, count: int, place: str) -> Floats:
    if answer.get("relaxed") is not True:
        return np.ones(count)
    return stated_values(answer, "amounts", count, place)


def given_values(answer: Answer, key: str, count: int, place: str) -> Floats:
    """Like `stated_values`, but 1 each if they are absent."""
    return np.ones(count) if answer.get(key) is None else stated_values(answer, key, count, place)


def stated_values(answer: Answer, key: str, count: int, place: str) -> Floats:
    values = real_numbers(answer.get(key), f"{place}: {key}")
    if len(values) != count or (values < -FLOW_AGREEMENT).any():
        raise InputError(f"{place}: {key} must have {count} values, none of them negative")
    return values


def differences(stated: Floats, actual: Floats, key: str, kind: str) -> list[str]:
    """Name the first `kind` of thing on which the answer and the flow disagree."""
    wrong = np.flatnonzero(~np.isclose(stated, actual, rtol=1e-12, atol=FLOW_AGREEMENT))
    return [f"{kind} {at} has {stated[at]:.15g} in {key!r}, and {actual[at]:.15g} in the flow" for at in wrong[:1]]
