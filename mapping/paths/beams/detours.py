"""How much longer the way by a point is than the straight line, in forms that are exact in float32."""

from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, maximum, sqrt


@formula
def excess(along: Lanes, across_squared: Lanes) -> Lanes:
    """√(x² + y²) − x"""
    size = abs(along)
    return across_squared / (sqrt(along * along + across_squared) + size + 1e-12) + (size - along)


@formula
def detour(d1: Lanes, d2: Lanes, slope: Lanes, secant: Lanes, over: Lanes) -> Lanes:
    """|SY| + |YI| − |SI| for Y this far over the line SI, which has this slope and √(1 + slope²)."""
    k1, k2 = slope * d1, slope * d2
    first = sqrt(d1 * d1 + (over + k1) * (over + k1)) + d1 * secant
    second = sqrt(d2 * d2 + (over - k2) * (over - k2)) + d2 * secant
    return over * ((over + 2.0 * k1) * second + (over - 2.0 * k2) * first) / (first * second)


@formula
def most_path_difference(span: Lanes, over: Lanes, flatness: Lanes, curvature: float) -> Lanes:
    """No less than the detour by a top at most this far `over` the line, less that of the curved ray.

    d₁d₂/d is at least `span`. The detour by a point y over the line lies between y²/(2·span) and `flatness`
    times that, which is cos³ of the steepest slope on the way.
    """
    over = maximum(over, 0.0)
    return over * over / (2.0 * span) - span * (flatness * (curvature * curvature / 2))
