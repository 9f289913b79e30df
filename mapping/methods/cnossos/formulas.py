"""The formulas of CNOSSOS-EU's propagation. Each takes plain numbers; a frequency may also be eight.

Lengths are metres, and frequencies the bands' nominal ones in Hz. A point is a distance and an elevation. An
attenuation A is given as its factor on the energy, 10^(−A/10). S is the source, R the receiver, O an edge.

Numbers such as (2.5.12) are those of annex II of Directive 2002/49/EC, as replaced by 2015/996 and amended by
2021/1226. *Reading* marks this project's own rule, where the annex is silent.
"""

from math import pi

from mapping.acoustics.air import tone_absorption
from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, exp, maximum, minimum, sqrt
from mapping.paths.sections.arcs import Point, arc, rise

SOUND_SPEED = 340.0
ROAD_SOURCE_HEIGHT = 0.05
LEAST_REFLECTOR = 0.5
"""A wall that is lower or narrower, in metres, does not reflect."""

MOST_SCREENING = 10**-2.5
"""25 dB, for the diffraction over the top alone (2.5.30)."""

CURVATURE = 1 / 16
"""A ray in favourable conditions runs at most this times d₁d₂/d above the straight line."""

_TINY = 1e-3


def air_absorption(band: int, celsius: float, humidity: float) -> float:
    """α in dB/km at 101.325 kPa and a relative humidity in % (2.5.13).

    `band` counts from 0 (63 Hz). It is taken at its exact middle, 1000·10^(0.3(band − 4)) Hz.
    """
    return float(1000 * tone_absorption(1000 * 10 ** (0.3 * (band - 4)), celsius, humidity))


@formula
def divergence(distance: float) -> float:
    """Adiv = 20 lg d + 11 (2.5.12)."""
    return 10**-1.1 / (distance * distance)


@formula
def air(alpha: Lanes, distance: float) -> Lanes:
    """Aatm = α·d/1000, with α in dB/km (2.5.13)."""
    return exp(alpha * (distance * (-1e-3 / DECIBELS)))


@formula
def long_term(homogeneous: Lanes, favourable: Lanes, share: float) -> Lanes:
    """The energy p·F + (1 − p)·H (2.5.9)."""
    return favourable * share + homogeneous * (1.0 - share)


@formula
def mean_plane(length: float, area: float, moment: float) -> tuple[float, float]:
    """a and b of the line z = a·u + b that best fits a profile, from its ∫z du and ∫uz du (2.5.2–4)."""
    per_length = 1.0 / length
    slope = (12.0 * moment * per_length - 6.0 * area) * per_length * per_length
    return slope, area * per_length - slope * length * 0.5


@formula
def near_share(zs: float, zr: float, dp: float) -> float:
    """q = dp/(30(zs + zr)), with the heights over the mean plane and the distance along it (2.5.14)."""
    return dp / (30.0 * maximum(zs + zr, _TINY))


@formula
def corrected_ground(g_path: float, g_source: float, q: float) -> float:
    """G′path = q·Gpath + (1 − q)·Gs up to q = 1, and Gpath beyond (2.5.14)."""
    return g_path + (g_source - g_path) * maximum(1.0 - q, 0.0)


@formula
def interference(frequency: Lanes, zs: float, zr: float, dp: float, gw: float) -> Lanes:
    """A = −10 lg[(4k²/dp²)(zs² − √(2Cf/k)·zs + Cf/k)(zr² − √(2Cf/k)·zr + Cf/k)] (2.5.15–17).

    Cf = dp(1 + 3w·dp·exp(−√(w·dp)))/(1 + w·dp), and
    w = 0.0185 f^2.5 Gw^2.6/(f^1.5 Gw^2.6 + 1300 f^0.75 Gw^1.3 + 1.16·10⁶).
    """
    k = frequency * (2 * pi / SOUND_SPEED)
    x = sqrt(frequency * sqrt(frequency)) * gw**1.3
    w = frequency * x * x * (0.0185 * dp) / (x * (x + 1300.0) + 1.16e6)
    c = (1.0 + 3.0 * w * exp(-sqrt(w))) * dp / ((1.0 + w) * k)
    root = sqrt(2.0 * c)
    return k * k * (4.0 / (dp * dp)) * (c + (zs - root) * zs) * (c + (zr - root) * zr)


@formula
def raised(z: float, heights: float, dp: float) -> float:
    """A height in favourable conditions: z + 2·10⁻⁴(z/(zs + zr))²·dp²/2 + 6·10⁻³·dp/(zs + zr) (2.5.19)."""
    ratio = dp / maximum(heights, _TINY)
    return z + 1e-4 * (z * ratio) * (z * ratio) + 6e-3 * ratio


@formula
def ground(
    frequency: Lanes, zs: float, zr: float, dp: float, g_path: float, g_source: float, favourable: bool
) -> Lanes:
    """Aground (2.5.14–20): `interference`, but at least Amin = −3(1 − G′path).

    In favourable conditions Gw is Gpath, the heights are `raised`, and Amin is multiplied by 1 + 2(1 − 1/q)
    from q = 1. Where Gpath is 0 it is −3 dB in homogeneous conditions, and Amin in favourable ones.
    """
    if g_path == 0.0 and not favourable:
        return frequency * 0.0 + 10**0.3
    dp = maximum(dp, _TINY)
    q = near_share(zs, zr, dp)
    corrected = corrected_ground(g_path, g_source, q)
    gain = 3.0 * (1.0 - corrected) * (3.0 - 2.0 / q if favourable and q > 1.0 else 1.0)
    most = exp(frequency * 0.0 + gain * (1 / DECIBELS))
    if g_path == 0.0:
        return most
    if favourable:
        zs, zr, corrected = raised(zs, zs + zr, dp), raised(zr, zs + zr, dp), g_path
    return minimum(interference(frequency, zs, zr, dp, corrected), most)


@formula
def ray_bend(distance: float) -> float:
    """1/Γ in favourable conditions, with Γ = max(1000, 8d) (2.5.24)."""
    return 1.0 / maximum(1000.0, 8.0 * distance)


@formula
def path_difference(
    source: Point, first: Point, last: Point, receiver: Point, e: float, bend: float
) -> float:
    """δ = SO₁ + e + OₙR − SR along arcs, e being the way from the first edge to the last (2.5.25–28).

    For one edge under the point A of the straight line SR it is 2SA + 2AR − SO − OR − SR.
    """
    over = arc(source, first, bend) + arc(last, receiver, bend)
    direct = arc(source, receiver, bend)
    if e == 0.0 and source[0] < first[0] < receiver[0] and rise(source, first, receiver) < 0.0:
        a = first[0], first[1] - rise(source, first, receiver) / (receiver[0] - source[0])
        return 2.0 * (arc(source, a, bend) + arc(a, receiver, bend)) - over - direct
    return over + e - direct


@formula
def per_difference(frequency: Lanes, e: float) -> Lanes:
    """40C″/λ, where C″ = (1 + (5λ/e)²)/(⅓ + (5λ/e)²) if e > 0.3 m, and else 1 (2.5.21, 23)."""
    single_edge = frequency * (40.0 / SOUND_SPEED)
    if e <= 0.3:
        return single_edge
    x = frequency * frequency * (e * e * (1 / (5.0 * SOUND_SPEED) ** 2))
    return single_edge * (x + 1.0) / (x * (1 / 3) + 1.0)


@formula
def diffraction_loss(scale: Lanes, delta: float) -> Lanes:
    """10^(Δdif/10) = max(1, 3 + 40C″δ/λ), with `scale` from `per_difference` (2.5.21)."""
    return maximum(scale * delta + 3.0, 1.0)


@formula
def ground_beside_edge(ground_alone: Lanes, loss: Lanes, image_loss: Lanes) -> Lanes:
    """Δground = −20 lg[1 + (10^(−Aground/20) − 1)·10^(−(Δdif′ − Δdif)/20)] (2.5.31–32).

    Δdif′ is from the image of that side's end. Reading: the last factor is at most 1.
    """
    amplitude = 1.0 + (sqrt(ground_alone) - 1.0) * sqrt(minimum(loss / image_loss, 1.0))
    return amplitude * amplitude


@formula
def diffracts(frequency: Lanes, delta: float, image_delta: float) -> Lanes:
    """Whether an edge under a free ray counts: δ > −λ/20, and δ > λ/4 − δ* (Rayleigh's criterion, 2.5.6)."""
    return (frequency * delta > -SOUND_SPEED / 20) & (frequency * (delta + image_delta) > SOUND_SPEED / 4)


@formula
def retro_diffraction(frequency: Lanes, before: Point, top: Point, after: Point, bend: float) -> Lanes:
    """Δretrodif = 10 lg max(1, 3 + 40δ′/λ), δ′ = PQ − PO − OQ, with O a wall's top (2.5.36–38)."""
    delta = arc(before, after, bend) - arc(before, top, bend) - arc(top, after, bend)
    return 1.0 / diffraction_loss(per_difference(frequency, 0.0), delta)
