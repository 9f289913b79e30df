"""Operators, conversions and reductions. Whole numbers wrap round, and shift in zeros.

`maximum`, `minimum`, `sqrt`, `where` and `any_of` also take plain numbers, so that formulas run uncompiled.
"""

import math
import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import lower_builtin, type_callable

from mapping.kernel.jit import implement
from mapping.kernel.lanes.kinds import (
    DOUBLE,
    I32,
    INTEGERS,
    MASK,
    SINGLE,
    WHOLE,
    WIDTH,
    LanesType,
    call,
    intrinsic,
    shuffle,
    spread,
    vector,
)

_BITS = ir.IntType(WIDTH)


def _as_bits(builder: Any, mask: Any) -> Any:
    return builder.bitcast(mask, _BITS)


def _common(*operands: Any) -> LanesType | None:
    kinds = {operand for operand in operands if not isinstance(operand, types.Number)}
    return kinds.pop() if len(kinds) == 1 and isinstance(next(iter(kinds)), LanesType) else None


def _operands(context: Any, builder: Any, given: Any, values: Any) -> list[Any]:
    kind = _common(*given)
    assert kind is not None
    return [spread(context, builder, *pair, kind) for pair in zip(values, given, strict=True)]


def _define(function: Any, emit: Callable[..., Any], arity: int = 2, result: Any = None) -> None:
    """Teach numba the built-in `function` for lanes."""

    def typer(a: Any, b: Any = None) -> Any:
        kind = _common(*(a, b)[:arity]) if (b is not None) == (arity == 2) else None
        return kind and (result or kind)

    def lower(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        return emit(builder, *_operands(context, builder, sig.args, values))

    type_callable(function)(lambda _context: typer)
    pairs = [(LanesType, LanesType), (LanesType, types.Number), (types.Number, LanesType)]
    for pattern in pairs if arity == 2 else [(LanesType,)]:
        lower_builtin(function, *pattern)(lower)


def _arithmetic(name: str) -> Callable[..., Any]:
    def emit(builder: Any, a: Any, b: Any) -> Any:
        if isinstance(a.type.element, ir.IntType):
            return getattr(builder, name)(a, b)
        return getattr(builder, f"f{name}")(a, b, flags=("contract",))

    return emit


def _comparison(symbol: str) -> Callable[..., Any]:
    """Every comparison with NaN is false, also `!=`."""
    return lambda builder, a, b: (builder.icmp_signed if a.type == INTEGERS else builder.fcmp_ordered)(
        symbol, a, b
    )


def _pick(symbol: str) -> Callable[..., Any]:
    """Gives the second number if either is NaN."""
    return lambda builder, a, b: builder.select(_comparison(symbol)(builder, a, b), a, b)


for _name, _instruction in {
    **{"add": "add", "sub": "sub", "mul": "mul", "truediv": "div"},
    **{"and_": "and_", "or_": "or_", "xor": "xor", "lshift": "shl", "rshift": "lshr"},
}.items():
    _define(getattr(operator, _name), _arithmetic(_instruction))
    _define(getattr(operator, f"i{_name.rstrip('_')}"), _arithmetic(_instruction))
for _name, _symbol in {"lt": "<", "le": "<=", "gt": ">", "ge": ">=", "eq": "==", "ne": "!="}.items():
    _define(getattr(operator, _name), _comparison(_symbol), result=MASK)
_define(operator.invert, lambda builder, a: builder.xor(a, a.type([-1] * WIDTH)), arity=1)
_define(operator.neg, lambda builder, a: builder.fneg(a), arity=1)
_define(abs, lambda builder, a: call(builder, "fabs", a), arity=1)


def _reduction(emit: Callable[..., Any]) -> Any:
    def typer(_typing: Any, a: Any) -> Any:
        def generate(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            value = values[0]
            for step in (4, 2, 1):
                value = emit(builder, value, shuffle(builder, value, [i ^ step for i in range(WIDTH)]))
            return builder.extract_element(value, I32(0))

        return a.dtype(a), generate

    return intrinsic(typer)


largest = _reduction(_pick(">"))
smallest = _reduction(_pick("<"))
total = _reduction(_arithmetic("add"))


def maximum(a: Any, b: Any) -> Any:
    """In the kernel, the second if either is NaN."""
    return np.maximum(a, b)


def minimum(a: Any, b: Any) -> Any:
    return np.minimum(a, b)


def sqrt(x: Any) -> Any:
    return np.sqrt(x)


def where(mask: Any, a: Any, b: Any) -> Any:
    return np.where(mask, a, b)[()]


def any_of(mask: Any) -> Any:
    return np.any(mask)


for _root in (sqrt, math.sqrt):
    _define(_root, lambda builder, a: call(builder, "sqrt", a), arity=1)
_define(maximum, _pick(">"))
_define(minimum, _pick("<"))
_define(
    any_of, lambda builder, a: builder.icmp_unsigned("!=", _as_bits(builder, a), _BITS(0)), 1, types.boolean
)


@type_callable(where)
def _type_where(_context: Any) -> Any:
    return lambda mask, a, b: _common(a, b) if mask == MASK else None


@lower_builtin(where, LanesType, types.Any, types.Any)
def _lower_where(context: Any, builder: Any, sig: Any, values: Any) -> Any:
    return builder.select(values[0], *_operands(context, builder, sig.args[1:], values[1:]))


def _for_numbers(function: Any, same: Callable[..., Any]) -> None:
    implement(function, lambda *given: None if any(isinstance(one, LanesType) for one in given) else same)


_for_numbers(maximum, lambda a, b: a if a > b else b)
_for_numbers(minimum, lambda a, b: a if a < b else b)
_for_numbers(where, lambda mask, a, b: a if mask else b)
_for_numbers(sqrt, lambda x: math.sqrt(x))
_for_numbers(any_of, lambda mask: mask)


@intrinsic
def floor(_typing: Any, lanes: Any) -> Any:
    return lanes(lanes), lambda _context, builder, _sig, values: call(builder, "floor", values[0])


def _conversion(kind: LanesType, instructions: dict[LanesType, str]) -> Any:
    """Lanes of one kind from other lanes, from one number, or from a tuple padded with its first number."""

    def typer(_typing: Any, value: Any) -> Any:
        def generate(context: Any, builder: Any, _sig: Any, values: Any) -> Any:
            if value in instructions:
                return getattr(builder, instructions[value])(values[0], vector(kind))
            if not isinstance(value, types.BaseTuple):
                return spread(context, builder, values[0], value, kind)
            items, given = cgutils.unpack_tuple(builder, values[0]), value.types  # type: ignore[attr-defined]
            lanes = spread(context, builder, items[0], given[0], kind)
            for i in range(1, len(items)):
                item = context.cast(builder, items[i], given[i], kind.dtype)
                lanes = builder.insert_element(lanes, item, I32(i))
            return lanes

        return kind(value), generate

    return intrinsic(typer)


single = _conversion(SINGLE, {DOUBLE: "fptrunc", WHOLE: "sitofp"})
double = _conversion(DOUBLE, {SINGLE: "fpext"})
whole = _conversion(WHOLE, {SINGLE: "fptosi", MASK: "zext"})


@intrinsic
def lane(_typing: Any, lanes: Any, index: Any) -> Any:
    def generate(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.extract_element(*values)

    return lanes.dtype(lanes, types.intp), generate


@intrinsic
def bits(_typing: Any, mask: Any) -> Any:
    """A comparison's result as an integer, lane 0 in the lowest bit."""

    def generate(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.zext(_as_bits(builder, values[0]), ir.IntType(64))

    return types.int64(mask), generate


@intrinsic
def first_bit(_typing: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.cttz(values[0], cgutils.false_bit)

    return types.int64(types.int64), generate


@intrinsic
def count_bits(_typing: Any, value: Any) -> Any:
    def generate(_context: Any, builder: Any, _sig: Any, values: Any) -> Any:
        return builder.ctpop(values[0])

    return types.int64(types.int64), generate
