"""Formulas over a path's resources, written as with numpy and evaluated in Go."""

import copy
import enum
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

from scfsolver._arrays import Floats, as_array
from scfsolver._axes import is_keyed, taken
from scfsolver._errors import InputError
from scfsolver._rounding import amounts
from scfsolver._unrounded import unrounded


class Op(enum.IntEnum):
    """In the order of Go's codes."""

    NUMBER, VALUE, DATUM, ADD, SUBTRACT, MULTIPLY, DIVIDE, FLOOR_DIVIDE, MIN, MAX, AT_MOST, BELOW, WHERE = range(13)


_ARITHMETIC = (Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.DIVIDE)


class Expression(NDArrayOperatorsMixin):
    """A resource, or a formula over resources, numbers, and arrays with one value per step.

    It takes `+ - * / //`, comparisons, `& | ~` on conditions, `abs`, and numpy's `minimum`,
    `maximum`, `clip` and `where`.
    """

    def __init__(self, op: Op, *operands: "Expression", leaf: Any = None, is_condition: bool = False) -> None:
        self._op, self._operands, self._leaf, self._is_condition = op, operands, leaf, is_condition
        # The series or mapping that a leaf was made of, until the steps that it is matched with are known.
        self._keyed: Any = None
        # A leaf as it was given, if that was corrected for rounding.
        self._given: Any = None
        # The smallest number with decimals that goes into it, and whether it is computed from such.
        self._decimal: float = math.inf
        if op in (Op.NUMBER, Op.DATUM):
            sizes = np.abs(np.atleast_1d(leaf))
            self._decimal = float(sizes[sizes != np.floor(sizes)].min(initial=math.inf))
        elif operands and not is_condition:
            self._decimal = min(operand._decimal for operand in operands)
        rounds = op in _ARITHMETIC and self._decimal < math.inf
        self._is_rounded: bool = rounds or (not is_condition and any(operand._is_rounded for operand in operands))

    __pandas_priority__ = 5000  # so that `series + resource` is left to this class

    __hash__ = object.__hash__

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> "Expression":
        options.pop("out", None)  # from `x += 1`, which must make a new expression
        if method != "__call__" or options or ufunc not in _UFUNCS:
            raise InputError(f"numpy's {ufunc.__name__} cannot be applied to a resource; {_ALLOWED}")
        return _UFUNCS[ufunc](*map(expression, inputs))

    def __array_function__(self, function: Any, _: Any, inputs: Any, options: Mapping[str, Any]) -> "Expression":
        if function not in (np.where, np.clip) or len(inputs) != 3 or options:
            raise InputError(f"numpy's {function.__name__} cannot be applied to a resource like this; {_ALLOWED}")
        a, b, c = map(expression, inputs)
        if function is np.clip:
            return Expression(Op.MIN, Expression(Op.MAX, a, b), c)
        return Expression(Op.WHERE, condition(a), b, c, is_condition=b._is_condition and c._is_condition)

    def __bool__(self) -> bool:
        raise InputError(
            "a resource has no value yet: use & | ~ for and, or, not, and np.where, np.minimum, np.maximum"
        )

    def __repr__(self) -> str:
        return f"<resource {self._leaf.name}>" if self._op == Op.VALUE else f"<Expression: {self._op.name.lower()}>"


MODEL_FLOOR = 1  # Go's Expr.IsModelFloor
SAFEGUARD = 2  # Go's Expr.WithoutSafeguards
_ALLOWED = "use + - * / //, comparisons, & | ~, abs, np.minimum, np.maximum, np.clip and np.where"


def expression(value: Any, name: str = "an operand", convert: Callable[..., Floats] = amounts) -> Expression:
    if isinstance(value, Expression):
        return value
    given = as_array(taken(value, None) if is_keyed(value) else value, name)
    numbers = convert(given, name, 1 if given.ndim == 0 else None)
    leaf = float(numbers[0]) if given.ndim == 0 else numbers
    made = Expression(Op.NUMBER if given.ndim == 0 else Op.DATUM, leaf=leaf, is_condition=given.dtype == np.bool_)
    if (original := unrounded(numbers)) is not numbers:
        made._given = float(original[0]) if given.ndim == 0 else original.astype(np.float64)
    made._keyed = copy.copy(value) if is_keyed(value) else None
    return made


def matched(root: Expression, align: Callable[[Any], Any]) -> Expression:
    """Return an expression whose series are in the order of the steps."""
    leaves = {part: expression(align(part._keyed)) for part in post_order(root) if part._keyed is not None}
    return substitute(root, leaves) if leaves else root


def priced(root: Expression) -> Expression:
    """Return a cost with its numbers as given, like any other cost, but for those that decide something."""
    parts = post_order(root)
    deciding = set(post_order(*(part for part in parts if part._op in (Op.AT_MOST, Op.BELOW, Op.FLOOR_DIVIDE))))
    corrected = [part for part in parts if part._given is not None and part not in deciding]
    return substitute(root, {part: Expression(part._op, leaf=part._given) for part in corrected}) if corrected else root


def condition(value: Expression) -> Expression:
    """Return 1 where a value is not zero, and else 0."""
    return value if value._is_condition else _differs(value, expression(0))


def model_floor(value: Any) -> Expression:
    """Return `np.maximum(value, 0)` in the form that keeps the fingerprint of a built-in model's checkpoints."""
    return Expression(Op.MAX, expression(value), expression(0), leaf=MODEL_FLOOR)


def _test(op: Op, a: Expression, b: Expression) -> Expression:
    return Expression(op, a, b, is_condition=True)


def _compare(op: Op, a: Expression, b: Expression) -> Expression:
    """Take values for equal that differ only by rounding, as 3 * 0.1 and 0.3 do."""
    if a._is_rounded or b._is_rounded:
        margin = 1e-9 * min(a._decimal, b._decimal, 1)
        b = Expression(Op.ADD, b, expression(margin if op == Op.AT_MOST else -margin), leaf=SAFEGUARD)
    return _test(op, a, b)


def _differs(a: Expression, b: Expression) -> Expression:
    return _test(Op.MAX, _compare(Op.BELOW, a, b), _compare(Op.BELOW, b, a))


def _logical(value: Expression) -> Expression:
    """Integers would take & | ~ bit by bit, and conditions do not, so only those may."""
    if not value._is_condition:
        raise InputError("& | ~ join conditions, such as (r > 0) & (s <= 5), and are not bitwise")
    return value


def _connectives(convert: Callable[[Expression], Expression]) -> list[Callable[..., Expression]]:
    """Return and, or, and not."""
    return [
        lambda a, b: _test(Op.MIN, convert(a), convert(b)),
        lambda a, b: _test(Op.MAX, convert(a), convert(b)),
        lambda a: _test(Op.AT_MOST, convert(a), expression(0)),
    ]


def _negative(a: Expression) -> Expression:
    return Expression(Op.SUBTRACT, expression(0), a)


_UFUNCS: dict[np.ufunc, Callable[..., Expression]] = {
    np.add: partial(Expression, Op.ADD),
    np.subtract: partial(Expression, Op.SUBTRACT),
    np.multiply: partial(Expression, Op.MULTIPLY),
    np.floor_divide: partial(Expression, Op.FLOOR_DIVIDE),
    np.minimum: partial(Expression, Op.MIN),
    np.maximum: partial(Expression, Op.MAX),
    np.divide: partial(Expression, Op.DIVIDE),
    np.negative: _negative,
    np.positive: lambda a: a,
    np.absolute: lambda a: Expression(Op.MAX, Expression(Op.MAX, a, _negative(a)), expression(0)),
    np.less: lambda a, b: _compare(Op.BELOW, a, b),
    np.less_equal: lambda a, b: _compare(Op.AT_MOST, a, b),
    np.greater: lambda a, b: _compare(Op.BELOW, b, a),
    np.greater_equal: lambda a, b: _compare(Op.AT_MOST, b, a),
    np.equal: lambda a, b: _test(Op.MIN, _compare(Op.AT_MOST, a, b), _compare(Op.AT_MOST, b, a)),
    np.not_equal: _differs,
    **dict(zip((np.bitwise_and, np.bitwise_or, np.invert), _connectives(_logical), strict=True)),
    **dict(zip((np.logical_and, np.logical_or, np.logical_not), _connectives(condition), strict=True)),
}


def post_order(*roots: Expression) -> list[Expression]:
    """List the parts of expressions once each, operands first."""
    listed: dict[int, Expression] = {}
    waiting = [(root, False) for root in reversed(roots)]
    while waiting:
        part, ready = waiting.pop()
        if ready:
            listed.setdefault(id(part), part)
        elif id(part) not in listed:
            waiting += [(part, True), *((operand, False) for operand in reversed(part._operands))]
    return list(listed.values())


def may_be_negative(root: Expression) -> bool:
    """Return False only where the signs of the parts rule a negative value out."""
    negative: dict[int, bool] = {}
    for part in post_order(root):
        operands = [negative[id(operand)] for operand in part._operands]
        if part._op in (Op.NUMBER, Op.DATUM):
            negative[id(part)] = bool(np.any(part._leaf < 0))
        elif part._op == Op.MAX:
            negative[id(part)] = all(operands)
        else:
            negative[id(part)] = not part._is_condition and (part._op == Op.SUBTRACT or any(operands))
    return negative[id(root)]


def substitute(root: Expression, values: Mapping[Expression, Expression]) -> Expression:
    done = {id(old): new for old, new in values.items()}
    for part in post_order(root):
        operands = (done[id(operand)] for operand in part._operands)
        if id(part) not in done:
            own = {"leaf": part._leaf, "is_condition": part._is_condition}
            done[id(part)] = Expression(part._op, *operands, **own) if part._operands else part
    return done[id(root)]


def split_constant(value: Expression) -> tuple[Any, Expression | None]:
    """Split a sum into the number or array that it adds, and the rest."""
    constant: Any = 0.0
    rest: Expression | None = None
    waiting = [value]
    while waiting:
        if (part := waiting.pop())._op == Op.ADD:
            waiting += part._operands
        elif part._op in (Op.NUMBER, Op.DATUM):
            constant = constant + part._leaf
        else:
            rest = part if rest is None else Expression(Op.ADD, part, rest)
    return constant, rest
