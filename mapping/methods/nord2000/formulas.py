"""Nord2000's building blocks. Numbers in brackets are the equations of DELTA's report AV 1106/07.

Lengths are in metres, times in seconds and angles in radians. Every ΔL is in dB and is added.
"""

from math import factorial, pi
from typing import Any

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.jit import formula
from mapping.kernel.lanes import any_of, arctan2, exp, log, maximum, minimum, polynomial, sqrt, where
from mapping.methods.nord2000.faddeeva import Complex, boundary_loss, over, times

Number = Any
"""A plain number, or lanes of them."""

_SINC = tuple((-1) ** n / factorial(2 * n + 1) for n in range(6, -1, -1))


@formula
def ramp(x: Number, zero_at: Number, one_at: Number) -> Number:
    return minimum(maximum((x - zero_at) * (1.0 / (one_at - zero_at)), 0.0), 1.0)


@formula
def sinc(x: Number) -> Number:
    """(sin x)/x, and 0 from π on."""
    held = minimum(x, pi)
    return maximum(polynomial(_SINC, held * held) - 1e-5 * held * held * (1 / pi**2), 0.0)


@formula
def decibels(energy: Number) -> Number:
    return log(maximum(energy, 1e-30)) * DECIBELS


@formula
def energy_of(level: Number) -> Number:
    return exp(level * (1 / DECIBELS))


@formula
def air(pure_tone: Number) -> Number:
    """ΔLair = −a (1.0053255 − 0.00122622 a)^1.6 of a band, whose middle loses a dB (286–287)."""
    a = minimum(pure_tone, 315.3)
    return -a * exp(1.6 * log(1.0053255 - 0.00122622 * a))


def impedance(f: Number, sigma: Number) -> Number:
    """Z = 1 + 9.08 (f/σ)^−0.75 + 11.9 i (f/σ)^−0.73, with the flow resistivity σ in kNs/m⁴ (57)."""
    return 1 + 9.08 * (f / sigma) ** -0.75 + 11.9j * (f / sigma) ** -0.73


def incoherent_reflection(z: Number) -> Number:
    """Ri², the energy that ground of this impedance reflects at random incidence (75–76)."""
    x, y = z.real, z.imag
    m = abs(z) ** 2
    inner = 1 - x / m * np.log((1 + x) ** 2 + y * y) + (x * x - y * y) / (m * y) * np.arctan(y / (1 + x))
    return 1 - 8 * x / m * inner


@formula
def plane_reflection(admittance: Complex, sine: Number) -> Complex:
    """Rp = (sin ψ − 1/Z)/(sin ψ + 1/Z), at the grazing angle ψ (59)."""
    return over((sine - admittance[0], -admittance[1]), (sine + admittance[0], admittance[1]))


@formula
def spherical_reflection(admittance: Complex, sine: Number, phase: Number) -> Complex:
    """Q = Rp + (1 − Rp)(1 + i√π ρ w(ρ)), with ρ = ½(1 + i)√(ωτ)(sin ψ + 1/Z) and `phase` = ωτ (58, 60)."""
    plane = plane_reflection(admittance, sine)
    root = 0.5 * sqrt(phase)
    loss = boundary_loss(times((root, root), (sine + admittance[0], admittance[1])))
    rest = times((1.0 - plane[0], -plane[1]), loss)
    return plane[0] + rest[0], plane[1] + rest[1]


@formula
def linear_speed(a: float, b: float, z0: float, h1: Number, h2: Number) -> tuple[Number, Number, Number]:
    """Of c(z) = C + a ln(z/z₀ + 1) + bz between two heights: the gradient, the mean less C, and the middle
    height (15–21)."""
    h1, h2 = maximum(h1, 5.0 * z0), maximum(h2, 5.0 * z0)
    middle = (h1 + h2) * 0.5
    span = maximum(abs(h1 - h2), 0.01)
    low, high = middle + z0 - span * 0.5, middle + z0 + span * 0.5
    slope = log(high / low) / span
    return a * slope + b, a * (log(high * (1.0 / z0)) + low * slope - 1.0) + b * middle, middle


@formula
def refraction(gradient: Number, excess: Number, middle: Number, speed: float) -> tuple[Number, Number]:
    """ξ and c₀ of c₀(1 + ξz), from what `linear_speed` gives."""
    c0 = speed + excess - gradient * middle
    xi = gradient / c0
    return where(abs(xi) < 1e-6, 0.0, xi), where(abs(xi) < 1e-6, speed, c0)


@formula
def arc(d: Number, z1: Number, z2: Number, xi: Number) -> tuple[Number, Number]:
    """A circular ray's length between two heights, and its angle Δ to the chord (29–44)."""
    tangent = xi * d / (2.0 + xi * (z1 + z2))
    bend = arctan2(tangent, tangent * 0.0 + 1.0)
    chord = sqrt((d * d + (z2 - z1) * (z2 - z1)) * (1.0 + tangent * tangent))
    return chord * where(abs(tangent) < 1e-5, 1.0, bend / tangent), bend


@formula
def asinh_over(y: Number) -> Number:
    """asinh(y)/y for y ≥ 0."""
    return where(y < 0.1, 1.0 - y * y * (1 / 6 - y * y * (3 / 40)), log(y + sqrt(1.0 + y * y)) / y)


@formula
def travel_time(d: Number, z1: Number, z2: Number, xi: Number, c0: Number) -> Number:
    """τ = L asinh(y)/(y c₀ n), with n = √((1 + ξz₁)(1 + ξz₂)), y = |ξ|L/2n and the chord L."""
    length = sqrt((d * d + (z2 - z1) * (z2 - z1)) / ((1.0 + xi * z1) * (1.0 + xi * z2)))
    return length * asinh_over(abs(xi) * length * 0.5) / c0


@formula
def is_in_shadow(d: float, h1: Number, h2: Number, xi: Number) -> Any:
    """Whether rays that bend upwards cannot join two heights (43)."""
    span = 2.0 / abs(xi)
    return (xi < 0.0) & (
        d > 0.95 * (sqrt(maximum(h1 * (span - h1), 0.0)) + sqrt(maximum(h2 * (span - h2), 0.0)))
    )


@formula
def reflection_point(d: float, low: Number, high: Number, xi: Number) -> tuple[Number, Number]:
    """Its distance y from the lower end, and tan ψ: the least root of a cubic, by Newton's method (49)."""
    low, high = low * (2.0 + xi * low), high * (2.0 + xi * high)
    y = where(xi < 0.0, 0.5 * d, low * d / (xi * (d * d) + low + high))
    for _ in range(40):
        value = xi * y * (d - y) * (d - 2.0 * y) - low * (d - y) + high * y
        change = value / (xi * (d * d - 6.0 * y * (d - y)) + low + high)
        y = y - change
        if not any_of(abs(change) > 1e-3 * y):
            break
    y = minimum(maximum(y, 1e-9), 0.5 * d)
    return y, maximum(0.5 * (xi * y + low / y), 0.0)


@formula
def ellipse(a: float, b: float, cosine: float, sine: float, delta: Number) -> tuple[Number, Number]:
    """How far back and ahead the ellipse of extra path δ lies from a point that is a and b from the two ends,
    at this angle to the ray (339)."""
    e = delta * (2.0 * (a + b) + delta)
    m = e + ((a + b) * sine) ** 2
    k = e * ((a - b) * cosine)
    rest = e * (e + 4.0 * a * b)
    longer = sqrt(k * k + m * rest) + abs(k)
    long, short = longer / (2.0 * m), rest / (2.0 * longer)
    return (long, short) if (a - b) * cosine > 0.0 else (short, long)


@formula
def ellipse_across(a: float, b: float, delta: Number) -> Number:
    """The same at right angles to the ray."""
    e = delta * (2.0 * (a + b) + delta)
    return 0.5 * sqrt(e * (e + 4.0 * a * b) / (e + (a + b) ** 2))


@formula
def cover(u1: Number, u2: Number, s: Number, t: Number) -> Number:
    """The share of the interval s … t that lies within u₁ … u₂."""
    return maximum(minimum(u2, t) - maximum(u1, s), 0.0) / maximum(t - s, 1e-12)


@formula
def turbulent_coherence(f: Number, c: Number, strength: Number, h1: Number, h2: Number, d: float) -> Number:
    """Fc, with `strength` = CT²/T² + (22/3) Cv²/c² (113)."""
    y = (5.3888 * d) * strength * (f * f) / (c * c) * exp(log(2.0 * h1 * h2 / (h1 + h2)) * (5 / 3))
    return where(y <= 1.0, exp(-y), maximum(2.0 - y, 0.0) * exp(-1.0))


@formula
def band_coherence(f: Number, delay: Number) -> Number:
    """Of two rays within a third of an octave (111)."""
    return sinc((0.23 * pi) * f * delay)


@formula
def needed_height(d: float, other: float, u: float, delta: Number) -> Number:
    """The least height from which a segment that starts u away reflects in full (373–375)."""
    q = sqrt((d - u) ** 2 + other * other)
    e = delta * (2.0 * q - delta)
    height = other * (e + 2.0 * u * (d - u)) + (q - delta) * sqrt(maximum(e * (e + 4.0 * u * d), 0.0))
    height = maximum(height / (2.0 * ((d - u) ** 2 - e)), 0.0)
    return where(delta >= q - other, np.inf, height if 0.0 <= u <= d else delta * 0.0)


@formula
def tall_enough(h: float, a: float, b: float, wavelength: Number) -> Number:
    """How much an edge counts that stands h over a line, a and b from its ends (300–314)."""
    zone = ellipse_across(abs(a), abs(b), wavelength * 0.5)
    return ramp(h / wavelength, 0.1, 0.3) * ramp(h / zone, 0.026, 0.082)


@formula
def curvature(a: float, b: float, speed: float, d: float) -> Number:
    """κ of the rays over a distance, in 1/m (54)."""
    near = 8.0 / d * sqrt(abs(a) / (2.0 * pi * speed))
    return (near if a > 0.0 else -near) + b / sqrt(speed * speed + (b * d * 0.5) ** 2)


@formula
def wall_cover(
    a: float, b: float, angle: tuple[float, float], wavelength: Number
) -> tuple[Number, Number, Number]:
    """How far back, ahead and up a reflection's Fresnel zone reaches on a wall (296–299).

    a and b are the distances to the two ends, and `angle` the cosine and sine between ray and wall in plan.
    """
    back, ahead = ellipse(a, b, angle[0], angle[1], wavelength * 0.125)
    return back, ahead, ellipse_across(a, b, wavelength * 0.125) * (back + ahead) / (2.0 * sqrt(back * ahead))


@formula
def mended(beta: float, source: float, receiver: float) -> tuple[float, float, float]:
    """A wedge's opening and its two rays' angles, with no ray inside the wedge (78–90)."""
    turn = min(max(-receiver, 0.0), 2 * pi - beta)
    source = min(source + turn, 2 * pi)
    return max(beta + turn, source), source, min(max(receiver, 0.0), source)


@formula
def horn(cosine: float) -> float:
    """H of the tyres, at the angle φ between road and path in plan (SP Rapport 2006:12)."""
    return 4.0 * abs(cosine) - 2.5


@formula
def lorry_body(x: float) -> float:
    """H of a lorry's engine, at x = π/2 − φ (SP Rapport 2006:12)."""
    return ((1.546 * x - 1.425) * x + 0.22) * x + 0.6


@formula
def train_directivity(cosine: float) -> Number:
    """10 lg(0.15 + 0.85 sin²φ) + 2 dB. No source for it was at hand."""
    return decibels(1.0 - 0.85 * cosine * cosine) + 2.0
