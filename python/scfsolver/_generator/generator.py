"""The generator that users fill in."""

import collections
import dataclasses
import math
import reprlib
from collections.abc import Callable, Hashable, Iterable, Mapping
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from scfsolver._arrays import (
    NONE,
    Floats,
    Indices,
    choice,
    flag,
    floats,
    indices,
    is_sparse,
    made_whole,
    paired,
    scalar,
    whole,
    wholes,
)
from scfsolver._axes import Axis, aligned, axis_of
from scfsolver._errors import InputError, suggestion
from scfsolver._generator import graphs
from scfsolver._generator.connections import waiting_lines
from scfsolver._generator.declaration import Batch, FamilyLimit, Resource, check_operands, declare
from scfsolver._generator.expressions import (
    SAFEGUARD,
    Expression,
    Op,
    condition,
    expression,
    matched,
    may_be_negative,
    priced,
    split_constant,
    substitute,
)
from scfsolver._generator.function import Extend, Function
from scfsolver._generator.instance import GeneratedInstance, path_counts
from scfsolver._generator.items import MAX_ITEMS, Align, Items, listed
from scfsolver._readings import Sequences
from scfsolver._rounding import amounts
from scfsolver._sets import grouped, make_sets, one_sided, penalties

GRAPHS = ("auto", "stored", "implicit")
_MOST_LIMIT = 2**31 - 1
# Beyond the first size, label setting is faster than a stored graph. The second fits a large machine.
_SMALL_GRAPH, _LARGE_GRAPH = 200_000, 50_000_000
_KEYWORDS = ("cost", "use", "reset", "update", "require", "family")


class Generator:
    """Makes an instance whose paths are the legal sequences of items; see docs/generator.md.

    Args:
        items: The number of items, or their names. Items are counted from 0.
        families: The number or the names of the kinds of path, such as depots. Without any, there is one kind.
    """

    def __init__(self, items: int | Iterable[Hashable], *, families: int | Iterable[Hashable] | None = None) -> None:
        self._items = Items(items)
        names = listed(1 if families is None else families, "families", MAX_ITEMS // max(len(self._items), 100))
        try:
            self._families = {family: number for number, family in enumerate(names)}
        except TypeError:
            self._families = {}
        if not 0 < len(self._families) == len(names):
            raise InputError(f"families must be a number from 1 up, or a list of distinct names, not {families!r}")
        self._resources: dict[str, Expression] = {}
        self._batches: list[Batch] = []
        self._calls: collections.Counter[str] = collections.Counter()
        self._num_steps = self._num_places = 0

    def add_resource(
        self,
        name: str,
        *,
        limit: int | ArrayLike | Mapping[Any, int],
        use: ArrayLike | None = None,
        earliest: ArrayLike | None = None,
        latest: ArrayLike | None = None,
    ) -> Expression:
        """Declare a whole number that each path carries. It starts at 0.

        A step that would take it below 0 or above `limit` is forbidden. That is a number, or one per family.

        The others are a number, or one per item. On arriving at an item, the resource rises to `earliest`, must be
        at most `latest`, and then gains the item's `use`.
        """
        if not isinstance(name, str) or name in self._resources:
            raise InputError(f"a resource needs a name of its own, not {name!r}")
        if self._batches:
            raise InputError(f"resource {name}: declare all resources before the starts, transitions and ends")
        limits = self._limits(limit, f"the limit of {name}")
        if (limit := max(limits)) > _MOST_LIMIT:
            raise InputError(f"the limit of {name} must be at most {_MOST_LIMIT}: use coarser units")

        def per_item(values: ArrayLike | None, kind: str, infinity: float | None = None) -> Floats | None:
            if values is None:
                return None
            place, cause = f"{kind} of {name}", "it must be whole; use smaller units"
            array = wholes(self._items.axis.align(values, place), place, len(self._items), cause, infinity=infinity)
            return array if infinity is None else np.clip(array, -1, 2 * _MOST_LIMIT)

        window = per_item(earliest, "earliest", -math.inf), per_item(latest, "latest", math.inf)
        declared = Resource(name, limit, per_item(use, "use"), *window)
        if min(limits) < limit:
            declared = dataclasses.replace(declared, family_limit=FamilyLimit(expression(limit), limits))
        self._resources[name] = Expression(Op.VALUE, leaf=declared, is_condition=limit <= 1)
        return self._resources[name]

    def _limits(self, limit: Any, place: str) -> list[int]:
        """Return one limit for all families, or one for each."""
        if not isinstance(limit, Iterable) or isinstance(limit, str | bytes) or getattr(limit, "ndim", 1) == 0:
            return [whole(limit, place)]
        given, cause = self._family_axis().align(limit, place), "it must be a whole number from 0 up"
        return [int(value) for value in wholes(given, place, len(self._families), cause, least=0)]

    def _family_axis(self) -> Axis:
        return Axis("family", names=list(self._families), shuffled="numbers")

    def add_starts(self, items: ArrayLike | None = None, **rules: Any) -> Indices:
        """Let paths start with these items (indices or a mask; None is all). See `add_transitions`."""
        chosen, align = self._items.select(items)
        return self._add("add_starts", np.full(len(chosen), NONE), chosen, align, rules)

    def add_ends(self, items: ArrayLike | None = None, **rules: Any) -> Indices:
        """Let paths end after these items. See `add_transitions`, but `cost` and `require` see the final values."""
        chosen, align = self._items.select(items)
        return self._add("add_ends", chosen, np.full(len(chosen), NONE), align, rules)

    def add_transitions(self, tail: ArrayLike, head: ArrayLike, **rules: Any) -> Indices:
        """Let item head[k] follow item tail[k], and return the numbers of these steps. A pair may be added twice.

        Each value is a number, an array with one per step, or an Expression of the resources before the step.

        Keyword args:
            cost: What the step costs.
            use: By resource, what it gains.
            reset: By resource, whether it returns to 0 before that; or a list of resources that always do.
            update: By resource, its new value, in place of `use` and `reset`.
            require: A condition without which the step is forbidden.
            family: The one family that may take the step. By default, all may.
        """
        steps = axis_of("step", tail, head)
        tail, head = paired(**dict(zip(("tail", "head"), aligned(steps, tail=tail, head=head), strict=True)))
        tails, heads = indices(tail, "tail", len(self._items), "item"), indices(head, "head", len(self._items), "item")
        return self._add("add_transitions", tails, heads, steps.align, rules)

    def add_connections(
        self,
        start: ArrayLike,
        end: ArrayLike,
        origin: ArrayLike | None = None,
        destination: ArrayLike | None = None,
        *,
        min_gap: ArrayLike = 0,
        max_gap: ArrayLike = math.inf,
        travel: ArrayLike | None = None,
        cost: ArrayLike = 0,
        reset: Iterable[Expression | str] = (),
        gap_cost: float = 0,
        gap_use: Mapping[Any, int] | None = None,
        family: Hashable | None = None,
    ) -> Indices:
        """Allow the pairs that `scf.connections` gives, by waiting lines in place of a transition for each.

        The times must be whole. Return the numbers of the steps into, along and out of the lines.

        Args:
            cost: What a connection costs: a number, or one for each item that is left.
            reset: The resources that then return to 0.
            gap_cost, gap_use: What each unit of the gap costs, and by resource what it adds.
            family: The one family that may connect so. By default, all may.
        """
        items, axis = len(self._items), self._items.axis
        given = {"start": start, "end": end, "min_gap": min_gap, "max_gap": max_gap}
        arguments = aligned(axis, **given, origin=origin, destination=destination)
        tail, head, gap = waiting_lines(arguments, travel, items, items + self._num_places)
        if not isinstance(gap_use, Mapping | None):
            raise InputError("gap_use must be a dict from resource to number")
        use = {key: gap * float(whole(rate, "a value of gap_use")) for key, rate in (gap_use or {}).items()}
        resets = reset if isinstance(reset, list | tuple | set) else [reset]
        rules = {"use": use, "reset": {self._resource(key, "reset"): tail < items for key in resets}, "family": family}
        fixed = _of_items(floats(axis.align(cost, "cost"), "cost", items), tail, 0)
        rules["cost"] = fixed + scalar(gap_cost, "gap_cost") * gap
        steps = self._add("add_connections", tail, head, lambda values, _: values, rules)
        self._num_places = max(self._num_places, int(head.max(initial=0)) + 1 - items)
        return steps

    def _add(self, call: str, tail: Indices, head: Indices, align: Align, rules: Mapping[str, Any]) -> Indices:
        name = f"{call}, call {1 + self._calls[call]}"
        try:
            if unknown := [keyword for keyword in rules if keyword not in _KEYWORDS]:
                hint = suggestion(unknown[0], _KEYWORDS) or f"; there are {', '.join(_KEYWORDS)}"
                raise InputError(f"there is no keyword {unknown[0]!r}{hint}")
            family, require = self._family(rules.get("family")), rules.get("require")
            after = self._new_values(rules.get("use"), rules.get("reset"), rules.get("update"), align)
            price = _per_step(rules.get("cost", 0), "cost", align, floats)
            conditions = [] if require is None else [condition(_per_step(require, "require", align, amounts))]
            check_operands([*after.values(), price, *conditions], list(self._resources.values()), len(tail))
        except InputError as error:
            raise InputError(f"{name}: {error}") from None
        fixed, charge = split_constant(priced(price))
        if call == "add_ends":
            final = {resource: Expression(Op.MAX, value, expression(0)) for resource, value in after.items()}
            charge = None if charge is None else substitute(charge, final)
            conditions = [substitute(part, final) for part in conditions]
        else:
            conditions += self._arrive(after, head)
        for resource, value in after.items():
            if (own := resource._leaf.family_limit) is not None:
                conditions.append(Expression(Op.AT_MOST, value, own.placeholder))
        needed = None
        for part in sorted(conditions, key=_is_safeguard):
            mark = SAFEGUARD if _is_safeguard(part) else None
            needed = part if needed is None else Expression(Op.MIN, needed, part, leaf=mark)
        self._batches.append(Batch(name, tail, head, floats(fixed, "cost", len(tail)), family, after, needed, charge))
        self._calls[call] += 1
        self._num_steps += len(tail)
        return np.arange(self._num_steps - len(tail), self._num_steps)

    def _family(self, name: Any) -> int | None:
        try:
            return None if name is None else self._families[name]
        except (KeyError, TypeError):
            raise InputError(f"unknown family {name!r}; the families are {reprlib.repr([*self._families])}") from None

    def _by_resource(self, values: Any, name: str, align: Align) -> dict[Expression, Expression]:
        if not isinstance(values, Mapping | None) or is_sparse(values):
            raise InputError(f"{name} must be a dict from resource to value")
        found = {}
        for key, value in (values or {}).items():
            resource = self._resource(key, name)
            if resource in found:
                raise InputError(f"{name} has two values for {resource._leaf.name}")
            found[resource] = _per_step(value, f"{name} of {resource._leaf.name}", align, _units)
        return found

    def _resource(self, key: Any, name: str) -> Expression:
        resource: Any = self._resources.get(key) if isinstance(key, str) else key
        if not any(resource is known for known in self._resources.values()):
            hint = suggestion(key, self._resources) if isinstance(key, str) else ""
            raise InputError(f"{name}: {key!r} is not a resource of this generator{hint}")
        return cast(Expression, resource)

    def _new_values(self, use: Any, reset: Any, update: Any, align: Align) -> dict[Expression, Expression]:
        if isinstance(reset, str | Expression):
            reset = [reset]
        if isinstance(reset, list | tuple | set):
            reset = {self._resource(key, "reset"): True for key in reset}
        after = {
            resource: Expression(Op.WHERE, condition(when), expression(0), resource)
            for resource, when in self._by_resource(reset, "reset", align).items()
        }
        for resource, gain in self._by_resource(use, "use", align).items():
            after[resource] = Expression(Op.ADD, after.get(resource, resource), gain)
        for resource, value in self._by_resource(update, "update", align).items():
            if resource in after:
                raise InputError(f"{resource._leaf.name} has an update, and so cannot have a use or a reset too")
            after[resource] = value
        return after

    def _arrive(self, after: dict[Expression, Expression], head: Indices) -> list[Expression]:
        """Apply the items' own windows and uses, and return the conditions."""
        conditions = []
        for resource in self._resources.values():
            own = resource._leaf
            if own.earliest is None and own.latest is None and own.use is None:
                continue
            # Go sees only the final value, so what the window or the item's use would hide is required here.
            arrived = after.get(resource, resource)
            if may_be_negative(arrived):
                conditions.append(Expression(Op.AT_MOST, expression(0), arrived, leaf=SAFEGUARD))
            least = expression(0 if own.earliest is None else np.maximum(_of_items(own.earliest, head, 0), 0))
            after[resource] = Expression(Op.MAX, arrived, least)
            if own.use is not None and (_of_items(own.use, head, 0) < 0).any():
                limit = expression(own.limit) if own.family_limit is None else own.family_limit.placeholder
                conditions.append(Expression(Op.AT_MOST, after[resource], limit, leaf=SAFEGUARD))
            if own.latest is not None:
                latest = expression(_of_items(own.latest, head, own.limit))
                conditions.append(Expression(Op.AT_MOST, after[resource], latest))
            if own.use is not None:
                after[resource] = Expression(Op.ADD, after[resource], expression(_of_items(own.use, head, 0)))
        return conditions

    def build(
        self,
        *,
        lower: ArrayLike = 1,
        upper: ArrayLike = 1,
        penalty: ArrayLike | None = None,
        under_penalty: ArrayLike | None = None,
        over_penalty: ArrayLike | None = None,
        min_paths: ArrayLike = 0,
        max_paths: ArrayLike | None = None,
        elementary: bool = True,
        graph: str = "auto",
        max_edges: int | None = None,
        extend: Extend | None = None,
        state: Mapping[str, int] | None = None,
    ) -> GeneratedInstance:
        """Return the instance. Its `solution` has the `paths` as lists of items, and the number of their `families`.

        Args:
            lower, upper, penalty: The set of each item: how often paths visit it. A number, or one per item.
            under_penalty, over_penalty: In place of `penalty`, the cost of each visit too few, and of each too many.
                With either, the items' upper bounds get sets of their own, after all others.
            min_paths, max_paths: How many paths each family has. A number, or one per family.
            elementary: Where transitions form circles, whether a path may visit each item only once.
            graph: "stored" makes a vertex of every state. "implicit" leaves the rules on the edges, and the solver
                follows them by label setting. "auto" stores a graph that is small.
            max_edges: The size at which storing is given up.
            extend, state: Rules as a function, in place of resources. `state` has the first value of each part of
                a state, and `extend(state, steps)` returns `(state, allowed)` or `(state, allowed, cost)`.

        Raises:
            MemoryError: There are too many states to store. The message names the resource to coarsen.
        """
        choice(graph, "graph", GRAPHS)
        for call in ("add_starts", "add_ends"):
            if not self._calls[call]:
                raise InputError(f"no path is possible before {call} is called")
        count = len(self._items)
        lower, upper, penalty = aligned(self._items.axis, lower=lower, upper=upper, penalty=penalty)
        under, over = self._side_penalties(under_penalty=under_penalty, over_penalty=over_penalty)
        lower, upper = amounts(lower, "lower", count), amounts(upper, "upper", count, infinity=math.inf)
        fewest, most = path_counts(list(self._families), min_paths, max_paths)
        supplies = np.where(np.isinf(most), 1, np.maximum(most, 1))  # the others follow from the sets
        instance = graphs.item_graph(self._batches, count, self._num_places, supplies)
        names = self._items.names()
        limit = None if max_edges is None else whole(max_edges, "max_edges")
        elementary, circle = flag(elementary, "elementary"), graphs.on_circle(instance)
        if circle is not None and (extend is not None or not any(batch.expressions() for batch in self._batches)):
            raise graphs.endless(instance, circle, names)
        if extend is None and state is None:
            instance._has_circles = circle is not None
            instance._is_elementary = elementary and circle is not None
            instance = self._with_resources(instance, graph, limit)
        elif graph == "implicit" or any(batch.expressions() for batch in self._batches):
            raise InputError('extend takes the place of resources and conditions, and cannot have graph="implicit"')
        elif self._calls["add_connections"]:
            raise InputError("extend needs both items of each step: use add_transitions in place of add_connections")
        else:
            function = Function(extend, state, instance)  # type: ignore[arg-type]  # it checks them
            unfolded = graphs.unfold(instance, _LARGE_GRAPH if limit is None else limit, function.request, function)
            instance = graphs.state_graph(instance, unfolded)
        entered = instance.item_at[instance.head]
        visits = make_sets(*grouped(entered, count), lower=lower, upper=upper, penalty=penalty, names=names)
        sides = None if under is None and over is None else one_sided(visits, under, over)
        instance._append(visits if sides is None else sides[0])
        instance._family_numbers = self._families
        instance._count_paths(fewest, most)
        if sides is not None:
            instance._first_upper_set = instance._append(sides[1])
        instance._unlimited, instance._num_items = np.flatnonzero(np.isinf(most)), count
        instance._num_steps = self._num_steps
        instance._reset_supply()
        instance._interpret = Sequences(instance.item_at, instance.family_at)
        instance._remember("set", self._items.axis)
        instance._chose_graph = graph == "auto"
        return instance

    def _side_penalties(self, **given: Any) -> list[Floats | None]:
        values = zip(given, aligned(self._items.axis, **given), strict=True)
        return [None if value is None else penalties(value, name, len(self._items)) for name, value in values]

    def _with_resources(self, items: GeneratedInstance, graph: str, limit: int | None) -> GeneratedInstance:
        if not any(batch.expressions() for batch in self._batches):
            return items
        items._rules = declare(
            list(self._resources.values()), self._batches, items.step_at, items.family_at[items.tail]
        )
        if graph == "implicit" or items._has_circles:
            if "circle" in (checked := graphs.unfold(items, graphs.CHECK_ONLY)):
                raise graphs.endless(items, checked["circle"], self._items.names())
            if graph == "stored" and items._is_elementary:
                raise InputError('elementary paths round circles cannot be stored: leave out graph="stored"')
            if graph == "implicit" or items._is_elementary:
                return items
        try:
            usual = _SMALL_GRAPH if graph == "auto" else _LARGE_GRAPH
            return graphs.state_graph(items, graphs.unfold(items, usual if limit is None else limit))
        except MemoryError as error:
            if graph == "stored":
                raise MemoryError(f'{error}. graph="implicit" stores no states') from None
        return items

    def __repr__(self) -> str:
        return f"<Generator: {len(self._items):,} items, {self._num_steps:,} steps, {len(self._resources)} resources>"


def _of_items(values: Floats, vertices: Indices, in_lines: float) -> Floats:
    """Return the value of each vertex's item, or another at the places of waiting lines, which follow the items."""
    return np.append(values, in_lines)[np.minimum(vertices, len(values))]


def _is_safeguard(test: Expression) -> bool:
    return test._op == Op.AT_MOST and test._leaf == SAFEGUARD


def _per_step(value: Any, name: str, align: Align, convert: Callable[..., Floats]) -> Expression:
    if isinstance(value, Expression):
        return matched(value, lambda keyed: align(keyed, f"a series in {name}"))
    return expression(align(value, name), name, convert)


def _units(values: NDArray[Any], name: str, count: int | None) -> Floats:
    return floats(made_whole(values), name, count)
