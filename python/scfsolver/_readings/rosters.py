"""Who works which shift on each day."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import numpy as np

from scfsolver._arrays import Floats
from scfsolver._documents import field
from scfsolver._instance import Instance
from scfsolver._readings.reading import Answer
from scfsolver._readings.tours import Sequences
from scfsolver._result import Result


@dataclass(frozen=True, eq=False)
class Rosters(Sequences):
    """Each day has an item for each shift, and then one for the day off. No file holds this, or its instance."""

    keys = ("paths", "families", "roster")  # type: ignore[assignment]
    employees: tuple[Hashable, ...]
    shifts: tuple[Hashable, ...]
    first_weekday: int

    def __call__(self, result: Result) -> dict[str, Any]:
        answer = super().__call__(result)
        return answer | {"roster": None if result.relaxed else self._roster(answer)}

    def compare(self, instance: Instance, flow: Floats, answer: Answer, place: str) -> list[str]:
        if (faults := super().compare(instance, flow, answer, place)) or answer.get("relaxed") is True:
            return faults
        stated = {str(name): own for name, own in field(answer, "roster", dict, place).items()}
        actual = {str(name): own for name, own in self._roster(answer).items()}
        wrong = (name for name in actual | stated if stated.get(name) != actual.get(name))
        return [f"the roster of {name} is not the one that the flow gives" for name in wrong][:1]

    def _roster(self, answer: Answer) -> dict[Any, list[Any]]:
        names = [*map(_plain, self.shifts), None]
        paths = dict(zip(map(int, answer["families"]), answer["paths"], strict=True))
        return {
            _plain(self.employees[own]): [names[int(item) % len(names)] for item in paths[own]] for own in sorted(paths)
        }


def _plain(name: Hashable) -> Any:
    """Return a name that JSON can hold."""
    value = name.item() if isinstance(name, np.generic) else name
    return value if isinstance(value, str | int) else str(value)
