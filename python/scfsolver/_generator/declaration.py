"""Resources and steps, and the form in which Go takes them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scfsolver._arrays import NONE, Floats, Indices
from scfsolver._errors import InputError
from scfsolver._generator.expressions import Expression, Op, expression, may_be_negative, post_order, substitute
from scfsolver._unrounded import derived


@dataclass(frozen=True, eq=False)
class FamilyLimit:
    """Conditions hold the `placeholder`, a number for which each family's limit is put in."""

    placeholder: Expression
    limits: Sequence[int]


@dataclass(frozen=True, eq=False)
class Resource:
    """`use`, `earliest` and `latest` are per item, or None. `limit` is the largest of any family."""

    name: str
    limit: int
    use: Floats | None
    earliest: Floats | None
    latest: Floats | None
    family_limit: FamilyLimit | None = None


@dataclass(frozen=True, eq=False)
class Batch:
    """The steps of one call: starts, whose tails are NONE, transitions, or ends, whose heads are."""

    name: str
    tail: Indices
    head: Indices
    cost: Floats
    family: int | None
    update: Mapping[Expression, Expression]
    require: Expression | None
    charge: Expression | None

    def expressions(self) -> list[Expression]:
        return [part for part in (*self.update.values(), self.require, self.charge) if part is not None]


@dataclass(frozen=True, eq=False)
class Rules:
    """The rules on an instance's edges, as plain data."""

    header: Mapping[str, Any]
    arrays: Mapping[str, NDArray[Any]]
    # The steps, by their place in the header, whose rules may cost less than nothing.
    gainful: tuple[int, ...] = ()

    def has_costs(self) -> bool:
        return any(step["cost"] != NONE for step in self.header["steps"])


def check_operands(parts: Sequence[Expression], resources: Sequence[Expression], count: int) -> None:
    for part in post_order(*parts):
        if part._op == Op.DATUM and len(part._leaf) != count:
            raise InputError(f"an array has {len(part._leaf)} values, and there are {count} steps")
        if part._op == Op.VALUE and not any(part is known for known in resources):
            raise InputError(f"the resource {part._leaf.name} belongs to another generator")


def declare(
    resources: Sequence[Expression], batches: Sequence[Batch], step_of_edge: Indices, family_of_edge: Indices
) -> Rules:
    """Steps are numbered through all batches, and an edge has one or NONE."""
    terms: list[dict[str, Any]] = []
    steps: list[dict[str, Any]] = []
    by_family = [own for resource in resources if (own := resource._leaf.family_limit) is not None]
    limits = np.array([own.limits for own in by_family] or [[0]]).T
    distinct, variant_of_family = np.unique(limits, axis=0, return_inverse=True)
    tables, kinds, varies, offsets, size = [np.empty(0)], [], [], [], 0
    gainful: list[int] = []
    for batch in batches:
        count, variants = len(batch.tail), [batch]
        if by_family and batch.require is not None:
            rows = distinct if batch.family is None else limits[[batch.family]]
            numbers = [{own.placeholder: expression(n) for own, n in zip(by_family, row, strict=True)} for row in rows]
            variants = [replace(batch, require=substitute(batch.require, own)) for own in numbers]
        kinds.append(np.full(count, len(steps) if batch.expressions() else NONE))
        varies.append(np.full(count, len(variants) > 1))
        if batch.charge is not None and may_be_negative(batch.charge):
            gainful += range(len(steps), len(steps) + len(variants))
        for variant in variants:  # they differ in numbers alone, and so share their data
            step, data = _encode(variant, resources, terms)
            steps.append(step)
        offsets.append(size + len(data) * np.arange(count))
        tables.append(derived(lambda *columns: np.column_stack(columns).ravel(), *data) if data else np.empty(0))
        size += len(tables[-1])
    declared = [{"name": resource._leaf.name, "limit": resource._leaf.limit} for resource in resources]
    arrays = {
        "edge_step": np.concatenate([*kinds, [NONE]]).astype(np.int64)[step_of_edge],
        "edge_data": np.concatenate([*offsets, [0]]).astype(np.int64)[step_of_edge],
        "step_data": derived(lambda *own: np.concatenate(own), *tables),
    }
    if by_family:
        varying = np.concatenate([*varies, [False]])[step_of_edge]
        arrays["edge_step"][varying] += variant_of_family.ravel()[family_of_edge[varying]]
    return Rules({"resources": declared, "terms": terms, "steps": steps}, arrays, tuple(gainful))


def _encode(
    batch: Batch, resources: Sequence[Expression], terms: list[dict[str, Any]]
) -> tuple[dict[str, Any], list[Floats]]:
    """Append a batch's terms, and return its step with its columns of data."""
    data: list[Floats] = []
    number_of = {id(None): NONE}
    for part in post_order(*batch.expressions()):
        term: dict[str, Any] = {"op": int(part._op), "operands": [number_of[id(own)] for own in part._operands]}
        if part._op == Op.NUMBER:
            term |= {"number": part._leaf, "former": part._given}
        elif part._op == Op.VALUE:
            term["index"] = next(index for index, known in enumerate(resources) if known is part)
        elif part._op == Op.DATUM:
            term["index"] = next((k for k, known in enumerate(data) if np.array_equal(known, part._leaf)), len(data))
            data[term["index"] : term["index"] + 1] = [part._leaf]
        elif part._leaf is not None:  # a mark for fingerprints
            term["index"] = part._leaf
        number_of[id(part)] = len(terms)
        terms.append(term)
    step = {
        "name": batch.name,
        "update": [number_of[id(batch.update.get(resource))] for resource in resources],
        "require": number_of[id(batch.require)],
        "cost": number_of[id(batch.charge)],
        "data": len(data),
    }
    return step, data
