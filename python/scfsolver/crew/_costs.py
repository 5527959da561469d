"""What a plan's cost is made of: the items of pay, the rules that bind, and the charge for changed shifts."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from scfsolver.crew._figures import amount, counted


@dataclass(frozen=True, kw_only=True)
class PayItem:
    """A part of a shift's cost: shift, time, guarantee, the name of a pay rule, travel, changes or rides."""

    item: str
    minutes: float
    cost: float


def pay_by_item(shifts: Iterable[Any]) -> dict[str, PayItem]:
    """Add up the `pay` of shifts, each as often as its `flow`."""
    sums = defaultdict[str, list[float]](lambda: [0.0, 0.0])
    for shift in shifts:
        for part in shift.pay:
            sums[part.item][0] += shift.flow * part.minutes
            sums[part.item][1] += shift.flow * part.cost
    return {item: PayItem(item=item, minutes=minutes, cost=cost) for item, (minutes, cost) in sums.items()}


@dataclass(frozen=True, kw_only=True)
class Effect:
    """How hard one bound of a rule presses on a plan; see docs/agreements.md."""

    rule: str
    kind: str
    scope: str
    bound: str
    limit: float
    reached: float | None
    shifts: int
    binding: int
    price: float | None

    @property
    def _title(self) -> str:
        return f"{self.rule} for {self.scope}" if self.scope else self.rule

    @property
    def _presses(self) -> bool:
        return bool(self.binding or round(self.price or 0, 2))

    def _in_words(self) -> dict[str, str]:
        def shown(value: float) -> str:
            return f"{100 * value:.4g}%" if self.kind == "share" else f"{round(value, 4):.12g}"

        unit = "minute" if self.rule == "max_average_work" and self.kind == "cap" else "shift"
        return {
            "limit": f"at {'most' if self.bound == 'max' else 'least'} {shown(self.limit)}",
            "reached": "" if self.reached is None else shown(self.reached),
            "binds": "" if not self.binding else counted(self.binding, "shift") if self.kind == "limit" else "yes",
            "price": "" if self.price is None else f"{amount(self.price)} a {unit}",
        }

    def __str__(self) -> str:
        words = self._in_words()
        said = [words["limit"], f"reached {words['reached'] or 'by no shift'}"]
        said += [f"binds {words['binds']}"] * (self.kind == "limit" and self.binding > 0)
        said += [f"price {words['price']}"] * (self.price is not None)
        return f"{self._title}: {', '.join(said)}"


@dataclass(frozen=True, kw_only=True)
class Replan:
    """What became of the initial plan's shifts. The verdict is on the plan's cost plus `cost` for each changed one."""

    cost: float
    kept: int
    changed: int
    illegal: int
    objective: float
    bound: float | None
    gap: float | None
    status: str

    def __str__(self) -> str:
        counts = f"{amount(self.kept)} kept, {amount(self.changed)} changed, {amount(self.illegal)} no longer legal"
        proof = "" if self.bound is None or self.gap is None else f", bound {self.bound:.12g}, gap {self.gap:.4%}"
        return f"{counts}; with {self.cost:.12g} for each changed shift: objective {self.objective:.12g}{proof}"
