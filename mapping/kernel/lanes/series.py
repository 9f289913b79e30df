"""The exponential and the logarithm of float32 lanes. Of plain numbers they are the usual ones."""

import math
from typing import Any

import numpy as np
from numba import types

from mapping.kernel.jit import formula, implement
from mapping.kernel.lanes.arithmetic import maximum, minimum
from mapping.kernel.lanes.kinds import INTEGERS, SINGLE, WIDTH, Lanes, call, intrinsic


@intrinsic
def _split_power(_typing: Any, x: Any) -> Any:
    """The whole number n nearest to x, and 2ⁿ."""

    def generate(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        whole = call(builder, "rint", values[0])
        biased = builder.add(builder.fptosi(whole, INTEGERS), INTEGERS([127] * WIDTH))
        power = builder.bitcast(builder.shl(biased, INTEGERS([23] * WIDTH)), whole.type)
        return context.make_tuple(builder, sig.return_type, [whole, power])

    return types.UniTuple(SINGLE, 2)(SINGLE), generate


@intrinsic
def _split_exponent(_typing: Any, x: Any) -> Any:
    """m between √½ and √2, and n, such that x = m·2ⁿ."""

    def generate(context: Any, builder: Any, sig: Any, values: Any) -> Any:
        raw = builder.bitcast(values[0], INTEGERS)
        shift = INTEGERS([23] * WIDTH)
        exponent = builder.ashr(builder.sub(raw, INTEGERS([0x3F3504F3] * WIDTH)), shift)  # the bits of √½
        mantissa = builder.bitcast(builder.sub(raw, builder.shl(exponent, shift)), values[0].type)
        return context.make_tuple(
            builder, sig.return_type, [mantissa, builder.sitofp(exponent, mantissa.type)]
        )

    return types.UniTuple(SINGLE, 2)(SINGLE), generate


_LN2 = math.log(2)


def _exp(x: Lanes) -> Lanes:
    """eˣ by its Taylor series round the nearest power of two, within 3·10⁻⁶ of itself (10⁻⁵ dB)."""
    twos = minimum(maximum(x * (1 / _LN2), -100.0), 100.0)  # far from the slow denormal numbers
    whole, power = _split_power(twos)
    r = (twos - whole) * _LN2
    square = r * r
    return power * (1.0 + r + square * (0.5 + r * (1 / 6) + square * (1 / 24 + r * (1 / 120))))


def _log(x: Lanes) -> Lanes:
    """ln x for x > 0 by the series for artanh, within 2·10⁻⁶."""
    mantissa, exponent = _split_exponent(x)
    s = (mantissa - 1.0) / (mantissa + 1.0)
    square = s * s
    return exponent * _LN2 + s * (2.0 + square * (2 / 3 + square * (2 / 5)))


def exp(x: Any) -> Any:
    return np.exp(x)


def log(x: Any) -> Any:
    return np.log(x)


implement(exp, lambda x: _exp if x == SINGLE else lambda x: math.exp(x))
implement(log, lambda x: _log if x == SINGLE else lambda x: math.log(x))


@formula
def polynomial(coefficients: tuple[float, ...], x: Any) -> Any:
    """The highest power's coefficient comes first."""
    result = x * 0.0
    for coefficient in coefficients:
        result = result * x + coefficient
    return result
