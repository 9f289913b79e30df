"""Rays in a vertical section that are circular arcs, bulging upwards. A point is a distance and an elevation.

`bend` is one over the radius; 0 gives straight lines.
"""

from mapping.kernel.jit import formula
from mapping.kernel.lanes import sqrt

Point = tuple[float, float]


@formula
def squared(a: Point, b: Point) -> float:
    return (b[0] - a[0]) * (b[0] - a[0]) + (b[1] - a[1]) * (b[1] - a[1])


@formula
def arc(a: Point, b: Point, bend: float) -> float:
    """Its length 2Γ asin(c/2Γ), by a series that is within 10⁻⁹ of it for chords up to Γ/4."""
    chord = squared(a, b)
    x = chord * bend * bend * 0.25
    return sqrt(chord) * (1.0 + x * (1 / 6 + x * (3 / 40 + x * (15 / 336))))


@formula
def rise(a: Point, between: Point, b: Point) -> float:
    """How far a point is above the chord, times the chord's run."""
    return (between[1] - a[1]) * (b[0] - a[0]) - (b[1] - a[1]) * (between[0] - a[0])


@formula
def is_above(a: Point, between: Point, b: Point, bend: float) -> bool:
    """Whether a point is above the arc: the circle through all three is then the tighter one."""
    area = rise(a, between, b)
    sides = squared(a, between) * squared(between, b) * squared(a, b)
    return (area > 0.0) & (4.0 * area * area > sides * bend * bend)
