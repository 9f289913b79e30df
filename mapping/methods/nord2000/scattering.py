"""Sound that turbulence scatters into a screen's shadow (271–277)."""

from math import sqrt

from mapping.kernel import lanes
from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, exp, lane, minimum, read, sin_cos, single
from mapping.methods.nord2000.formulas import energy_of
from mapping.methods.nord2000.profile import apart, point, seen_along


@inline
def _look_up(air: Record, near: float, far: float, h: float) -> tuple[float, float]:
    """Tables 6 and 7, linear in both, and held at their borders."""
    u, v = min(max(4.0 * far / near - 1.0, 0.0), 9.0), min(max(8.0 * h / near - 1.0, 0.0), 7.0)
    column, row = min(int(u), 8), min(int(v), 6)
    table = air.scattering
    u = u - column
    v = v - row
    wind = 0.0
    temperature = 0.0
    for i, j, weight in ((0, 0, (1 - v) * (1 - u)), (0, 1, (1 - v) * u), (1, 0, v * (1 - u)), (1, 1, v * u)):
        wind += weight * table[0, row + i, column + j]
        temperature += weight * table[1, row + i, column + j]
    return wind, temperature


@step
def scattered(bands: Record, air: Record, profile: Record, tops: Record) -> Lanes:
    """E₇, but for the ground."""
    first, last = point(profile, tops.top[0]), point(profile, tops.top[1])
    sine, cosine = sin_cos(single((tops.left[0], tops.right[1])))
    source = first[0] - tops.length[0] * lane(cosine, 0), first[1] + tops.length[0] * lane(sine, 0)
    receiver = last[0] + tops.length[2] * lane(cosine, 1), last[1] + tops.length[2] * lane(sine, 1)
    one, other = seen_along(first, source, receiver), seen_along(last, source, receiver)
    length = apart(source, receiver)
    if min(one[1], other[1]) <= 0.0:
        return single(0.0)
    ka = one[1] / max(one[0], 0.01)
    kb = other[1] / max(length - other[0], 0.01)
    r1, r2 = length * kb / (ka + kb), length * ka / (ka + kb)
    both = energy_of(single(_look_up(air, r1, r2, ka * r1) + _look_up(air, r2, r1, ka * r1))) * single(
        (r1, r1, r2, r2)
    )
    strength = air.cv2 * max(lane(both, 0), lane(both, 2)) + air.ct2 * max(lane(both, 1), lane(both, 3))
    turned = (1.0 - ka * kb) / sqrt((1.0 + ka * ka) * (1.0 + kb * kb))  # the cosine of the two rays' angle
    ratio = read(bands.f) * (sqrt(max(2.0 - 2.0 * turned, 0.0)) / air.speed)
    low = minimum(ratio, 1.0) * minimum(2.0 * ratio, 1.0)
    return (strength / 4.0) * exp(lanes.log(read(bands.f) * (1 / 2000)) * (1 / 3)) * low * lanes.sqrt(low)
