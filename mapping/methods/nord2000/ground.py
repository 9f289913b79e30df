"""A direct and a reflected ray over a plane (115–123), and the reflection's Fresnel zone (345–351)."""

from math import log10, pi
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import (
    Lanes,
    any_of,
    arctan2,
    bits,
    double,
    first_bit,
    lane,
    load,
    log,
    maximum,
    minimum,
    read,
    sin_cos,
    single,
    sqrt,
    where,
)
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000.faddeeva import Complex, on_diagonal, squared, times
from mapping.methods.nord2000.formulas import ramp

_HARD_FROM = 10_000.0


class RayPair(NamedTuple):
    direct: Lanes
    reflected: Lanes
    """Their lengths."""
    time: Lanes
    """Of the direct one."""
    delay: Lanes
    sine: Lanes
    """Of the grazing angle."""


class Pair(NamedTuple):
    rays: RayPair
    q: Complex
    """The reflection factor, with the delay's phase."""
    coherence: Lanes
    """What turbulence and gusts leave."""
    shadow: Lanes
    """ΔLsz"""


class Zone(NamedTuple):
    start: Lanes
    end: Lanes
    x: float
    """The reflection point."""
    tangent: float
    """Of the grazing angle; 0 in a shadow."""
    a: float
    b: float
    """The rays to it and from it."""


@inline
def reflection(bands: Record, ground: int, sine: Lanes, time: Lanes) -> Complex:
    admittance = load(bands.conductance, (ground, 0)), load(bands.susceptance, (ground, 0))
    return formulas.spherical_reflection(admittance, sine, read(bands.omega) * time)


@step
def bending(air: Record, h1: float, h2: float) -> tuple[float, float]:
    """ξ and c₀ between two heights."""
    if air.is_still:
        return 0.0, air.speed
    gradient, excess, middle = formulas.linear_speed(air.a, air.b, air.z0, h1, h2)
    return formulas.refraction(gradient, excess, middle, air.speed)


@step
def leg(air: Record, d: float, z1: float, z2: float, h1: float, h2: float) -> tuple[float, float, float]:
    """The length, time and bend of a ray between two heights z, in the weather between two others."""
    xi, c0 = bending(air, h1, h2)
    d = max(abs(d), 0.01)
    if xi == 0.0:
        length = sqrt(d * d + (z2 - z1) ** 2)
        return length, length / c0, 0.0
    # An end far under the base would have a sound speed of 0 or less.
    xi = min(max(xi, -0.5 / max(z1, z2, 0.01)), 0.5 / max(-z1, -z2, 0.01))
    length, bend = formulas.arc(d, z1, z2, xi)
    return length, formulas.travel_time(d, z1, z2, xi, c0), bend


@inline
def _phase_frequency(phases: Lanes, start: int, before: Lanes, angle: float) -> float:
    """From eight bands' phases and the eight before them; inf if it is in later ones."""
    reached = bits(phases >= angle)
    if not reached:
        if start < 24:
            return np.inf
        slope = (lane(phases, 2) - lane(phases, 1)) / (10**4 - 10**3.9)
        return log10(min(1e4 + (angle - lane(phases, 2)) / slope, 1e5)) if slope > 0.0 else 5.0
    band = first_bit(reached)
    over = lane(phases, band)
    under = lane(phases, band - 1) if band else lane(before, 7)
    return (
        1.3 + 0.1 * (start + band + (angle - under) / (over - under)) if start + band else 1.4 * angle / over
    )


@step
def phase_frequencies(
    bands: Record, speed: float, sizes: tuple[float, float, float], ground: int, low: float, high: float
) -> tuple[float, float]:
    """lg of the frequencies at which two straight rays differ in phase by each of two angles (378–381)."""
    d, h1, h2 = sizes
    reflected = sqrt(d * d + (h1 + h2) ** 2)
    delay = 4.0 * h1 * h2 / ((reflected + sqrt(d * d + (h1 - h2) ** 2)) * speed)
    sine = (h1 + h2) / reflected
    first = np.inf
    second = np.inf
    before = single(0.0)
    for start in range(0, 32, 8):
        admittance = (
            load(bands.all_conductance, (ground, start)),
            load(bands.all_susceptance, (ground, start)),
        )
        turn = arctan2(-2.0 * sine * admittance[1], sine * sine - squared(admittance))
        phases = turn + load(bands.all_omega, (start,)) * delay
        if first == np.inf:
            first = _phase_frequency(phases, start, before, low)
        second = _phase_frequency(phases, start, before, high)
        before = phases
        if second < np.inf:
            break
    return min(first, second), second


@inline
def _share_of_bending(bands: Record, air: Record, d: float, h1: Lanes, h2: Lanes, ground: int) -> Lanes:
    """Over soft ground the low bands are bent less (23–27)."""
    h1 = maximum(h1, 0.5)
    h2 = maximum(h2, 0.5)
    share = single(1.0)
    left = 255
    if bands.sigma[ground] >= _HARD_FROM:
        return share
    lowered = log10(1.0 - 0.3 * ramp(air.a * log(10.0 / air.z0 + 1.0) + 10.0 * air.b, 1.0, 5.0))
    while left:
        sizes = min(d, 400.0), np.float64(lane(h1, first_bit(left))), np.float64(lane(h2, first_bit(left)))
        low, high = phase_frequencies(bands, air.speed, sizes, ground, pi, 2 * pi)
        low = low + lowered
        same = (h1 == sizes[1]) & (h2 == sizes[2])
        share = where(same, ramp(read(bands.lg), low, max((low + high) * 0.5, low + log10(1.25))), share)
        left &= (left - 1) & ~bits(same)
    return share


@inline
def _delay(d: float, y: Lanes, low: Lanes, high: Lanes, xi: Lanes) -> Lanes:
    """c₀Δτ. The three times are asinh's, and are subtracted by its addition formula to keep the digits."""
    y = double(y)
    low, high = double(low), double(high)
    bent = double(xi)
    one, other = 1.0 / (1.0 + bent * low), 1.0 / (1.0 + bent * high)
    k = bent * bent * 0.25
    near, far = (y * y + low * low) * one, ((d - y) * (d - y) + high * high) * other
    direct = (d * d + (high - low) * (high - low)) * one * other
    both = sqrt(near * (1.0 + k * far)) + sqrt(far * (1.0 + k * near))
    extra = maximum(single(both * sqrt(1.0 + k * direct) - sqrt(direct * (1.0 + k * both * both))), 0.0)
    return extra * formulas.asinh_over(abs(xi) * extra * 0.5)


@step
def _bent_rays(d: float, h1: Lanes, h2: Lanes, xi: Lanes, c0: Lanes) -> RayPair:
    direct = formulas.arc(d, h1, h2, xi)[0]
    time = formulas.travel_time(d, h1, h2, xi, c0)
    is_dark = formulas.is_in_shadow(d, h1, h2, xi)
    low, high = minimum(h1, h2), maximum(h1, h2)
    xi = where(is_dark, 0.0, xi)
    y, tangent = formulas.reflection_point(d, low, high, xi)
    reflected = formulas.arc(y, 0.0, low, xi)[0] + formulas.arc(d - y, 0.0, high, xi)[0]
    delay = _delay(d, y, low, high, xi) / c0
    sine = tangent / sqrt(1.0 + tangent * tangent)
    return RayPair(
        direct, where(is_dark, direct, reflected), time, where(is_dark, 0.0, delay), where(is_dark, 0.0, sine)
    )


@step
def _shadow(bands: Record, d: float, h1: Lanes, h2: Lanes, xi: Lanes, c0: Lanes) -> Lanes:
    """The ground that rises into the ray is a wedge whose faces do not reflect (384–387)."""
    x = d / (1.0 + sqrt(h2 / h1))
    k = xi * minimum((read(bands.lg) - log10(20.0)) * 0.5, 1.0)
    b = (h1 * (2.0 + k * h1) * (d - x) + h2 * (2.0 + k * h2) * x) * (1.0 / d) + k * x * (d - x)
    depth = maximum(-b / (1.0 + sqrt(maximum(1.0 + k * b, 0.0))), 0.0)
    one, other = sqrt(x * x + depth * depth), sqrt((d - x) * (d - x) + depth * depth)
    angle = arctan2(depth * d, x * (d - x) - depth * depth)
    length = one + other
    nu = pi / (pi + angle)
    sine, cosine = sin_cos(0.5 * nu * angle)
    norm = sqrt(nu * nu + (2.0 * one * other / (length * length) + 0.5) * sine * sine)
    field = squared(on_diagonal(read(bands.root_omega) * sqrt(one * other / (length * c0)) * sine / norm))
    scale = d * nu * cosine / (norm * length)
    return where(depth > 0.0, formulas.decibels(field * scale * scale), 0.0)


@step
def pair(bands: Record, air: Record, d: float, h1: Lanes, h2: Lanes, ground: int) -> Pair:
    shadow = single(0.0)
    coherence = single(1.0)
    mean = single(air.speed)
    if air.is_still:
        direct, reflected = sqrt(d * d + (h1 - h2) * (h1 - h2)), sqrt(d * d + (h1 + h2) * (h1 + h2))
        delay = 4.0 * h1 * h2 / ((direct + reflected) * air.speed)
        rays = RayPair(direct, reflected, direct * (1.0 / air.speed), delay, (h1 + h2) / reflected)
    else:
        share = _share_of_bending(bands, air, d, h1, h2, ground)
        gradient, excess, middle = formulas.linear_speed(air.a, air.b, air.z0, h1, h2)
        xi, c0 = formulas.refraction(gradient * share, excess, middle, air.speed)
        rays = _bent_rays(d, h1, h2, xi, c0)
        mean = mean + excess
        xi, c0 = formulas.refraction(gradient, excess, middle, air.speed)
        is_dark = formulas.is_in_shadow(d, h1, h2, xi)
        if any_of(is_dark):
            shadow = where(is_dark, _shadow(bands, d, h1, h2, xi, c0), 0.0)
        if air.gust:
            gradient, excess, middle = formulas.linear_speed(air.a + air.gust, air.b, air.z0, h1, h2)
            xi, c0 = formulas.refraction(gradient * share, excess, middle, air.speed)
            coherence = formulas.sinc(
                read(bands.omega) * abs(_bent_rays(d, h1, h2, xi, c0).delay - rays.delay)
            )
    strength = air.ct2 / air.kelvin**2 + (22 / 3 * air.cv2) / (mean * mean)
    coherence *= formulas.turbulent_coherence(read(bands.f), mean, strength, h1, h2, d)
    sine, cosine = sin_cos(read(bands.omega) * rays.delay)
    q = times(reflection(bands, ground, rays.sine, rays.time + rays.delay), (cosine, sine))
    return Pair(rays, q, coherence, shadow)


@step
def one_ground(bands: Record, air: Record, d: float, h1: Lanes, h2: Lanes, ground: int) -> Lanes:
    """ΔL₁ (120)."""
    rays, q, coherence, shadow = pair(bands, air, d, h1, h2, ground)
    k = coherence * formulas.band_coherence(read(bands.f), rays.delay)
    ratio = rays.direct / rays.reflected
    rest = (1.0 - k * k) * load(bands.incoherent, (ground, 0)) * ratio * ratio
    return formulas.decibels(squared((1.0 + k * ratio * q[0], k * ratio * q[1])) + rest) + shadow


@step
def zone(d: float, h1: float, h2: float, xi: float, delta: Lanes) -> Zone:
    xi = max(xi, -0.5 / max(h1, h2)) if xi < 0.0 else xi
    if xi == 0.0:
        x = d * h1 / (h1 + h2)
        tangent = (h1 + h2) / d
        a, b = x * sqrt(1.0 + tangent * tangent), (d - x) * sqrt(1.0 + tangent * tangent)
    elif xi < 0.0 and formulas.is_in_shadow(d, h1, h2, xi):
        x = d / (1.0 + sqrt(h2 / h1))
        tangent = 0.0
        a, b = x, d - x
    else:
        x, tangent = formulas.reflection_point(d, min(h1, h2), max(h1, h2), xi)
        x = x if h1 <= h2 else d - x
        a, b = formulas.arc(x, 0.0, h1, xi)[0], formulas.arc(d - x, 0.0, h2, xi)[0]
    cosine = 1.0 / sqrt(1.0 + tangent * tangent)
    back, ahead = formulas.ellipse(a, b, cosine, tangent * cosine, delta)
    return Zone(maximum(x - back, 0.0), minimum(x + ahead, d), x, tangent, a, b)
