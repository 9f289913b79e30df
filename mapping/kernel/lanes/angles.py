"""The sine and the arctangent of float32 lanes. Of plain numbers they are the usual ones."""

import math
from typing import Any

import numpy as np

from mapping.kernel.jit import implement
from mapping.kernel.lanes.arithmetic import floor, maximum, minimum, where
from mapping.kernel.lanes.kinds import SINGLE, Lanes
from mapping.kernel.lanes.series import polynomial

_TAN_EIGHTH = math.tan(math.pi / 8)


def _arctan2(y: Lanes, x: Lanes) -> Lanes:
    """By the Taylor series round 0 or π/4, within 2·10⁻⁶ of itself."""
    small = minimum(abs(x), abs(y))
    large = maximum(maximum(abs(x), abs(y)), 1e-30)
    is_wide = small > large * _TAN_EIGHTH
    t = where(is_wide, small - large, small) / where(is_wide, small + large, large)
    s = t * t
    angle = t * (1.0 - s * (1 / 3) + s * s * (1 / 5 - s * (1 / 7) + s * s * (1 / 9 - s * (1 / 11))))
    angle = where(is_wide, angle + math.pi / 4, angle)
    angle = where(abs(y) > abs(x), math.pi / 2 - angle, angle)
    angle = where(x < 0.0, math.pi - angle, angle)
    return where(y < 0.0, -angle, angle)


def _sin(x: Lanes) -> Lanes:
    """For |x| ≤ π, by the Taylor series, within 4·10⁻⁶."""
    x = maximum(minimum(x, math.pi - x), -math.pi - x)
    s = x * x
    return x * (1.0 - s * (1 / 6) + s * s * (1 / 120 - s * (1 / 5040) + s * s * (1 / 362880)))


_SINE = tuple((-1) ** n / math.factorial(2 * n + 1) for n in range(4, -1, -1))
_COSINE = tuple((-1) ** n / math.factorial(2 * n) for n in range(5, -1, -1))


def _sin_cos(x: Lanes) -> tuple[Lanes, Lanes]:
    """By the Taylor series of half the angle, within 10⁻⁵."""
    turns = x * (0.5 / math.pi)
    half = (turns - floor(turns + 0.5)) * math.pi
    sine = half * polynomial(_SINE, half * half)
    return 2.0 * sine * polynomial(_COSINE, half * half), 1.0 - 2.0 * sine * sine


def sin_cos(x: Any) -> tuple[Any, Any]:
    return np.sin(x), np.cos(x)


def arctan2(y: Any, x: Any) -> Any:
    return np.arctan2(y, x)


def sin(x: Any) -> Any:
    return np.sin(x)


implement(arctan2, lambda y, x: _arctan2)  # for plain numbers too it is quicker than the library's
implement(sin_cos, lambda x: _sin_cos if x == SINGLE else lambda x: (math.sin(x), math.cos(x)))
implement(sin, lambda x: _sin if x == SINGLE else lambda x: math.sin(x))
