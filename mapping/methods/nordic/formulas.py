"""The formulas of the Nordic General Prediction Method. Each takes plain numbers, or eight paths at a time.

Lengths are metres. `band` counts the octaves from 0 (63 Hz) to 7 (8 kHz). Every term is added to the level.
S is the source, I the receiver, T a screen's top, K the point under it on the line SI, and Q that on the ray.

Sources, as named in each formula:

- *Cases*: the Environmental Protection Agency's guideline 5/1993, as reconstructed from, and checked against,
  the Reference Laboratory's test cases. The guideline's own text was not at hand.
- *Reading*: this project's own; no published case covers it.
- *Order*: BEK 1309/2011, annex 5.
"""

from math import pi

import numpy as np

from mapping.acoustics.bands import BANDS
from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, any_of, exp, log, maximum, minimum, sqrt, where
from mapping.paths.beams.detours import detour, excess

AIR_DB_PER_KM = (0.0, 0.0, 1.0, 2.0, 4.0, 7.0, 17.0, 56.0)
CURVATURE = 1 / 16
"""The ray runs d₁d₂/(16d) above the straight line."""

C0_DAY, C0_EVENING = 1.54, 0.7
"""In dB. At night it is 0."""

NO_PATH = 1e7
"""How far off the corner of a side path that does not exist is put."""

NO_EFFECT = -0.1 / (0.0047 * BANDS[0])
"""From this δ down, N is −0.1 in every band, and ΔLs is 0."""

LEAST_RIDGE = 1.0
METRES_PER_GROUP = 50.0
CROWN_CLEARANCE = 1.0

_AIR = np.array(AIR_DB_PER_KM, np.float32) * np.float32(-1e-3)
_WOOD = -np.array([0, 0, 1, 1, 1, 1, 2, 3], np.float32)
_PER_METRE = (np.array(BANDS) * 20 * 0.0047).astype(np.float32)
_PER_HEIGHT = (np.array(BANDS) / 250).astype(np.float32)


@formula
def spreading(distance: Lanes) -> Lanes:
    """ΔLd as a factor on the energy: 1/(4πR²), with R the straight distance. Cases."""
    return 1.0 / (4.0 * pi * distance * distance)


@formula
def air(band: int, distance: Lanes) -> Lanes:
    """ΔLa = −αR, in dB. Cases."""
    return distance * _AIR[band]


@formula
def ground_range(distance: Lanes) -> tuple[Lanes, Lanes]:
    """e = 1 − exp(−d/50) and e′ = 1 − exp(−2.8·10⁻⁶ d²), with d in plan. Cases."""
    return 1.0 - exp(distance * (-1 / 50)), 1.0 - exp(distance * distance * -2.8e-6)


@formula
def ground_dips(height: Lanes, g: Lanes, ranges: tuple[Lanes, Lanes]) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    """What porous ground at one end takes off `plain_ground` from 125 Hz to 1 kHz, in dB. Cases.

    G times 3.0 exp(−0.12(h − 5)²)·e + 5.7 exp(−0.09h²)·e′; 8.6 exp(−0.09h²)·e; 14.0 exp(−0.46h²)·e; and
    5.0 exp(−0.9h²)·e. `ranges` are e and e′.
    """
    squared = height * height
    near = g * ranges[0]
    bell = exp(squared * -0.09)
    return (
        3.0 * exp((height - 5.0) * (height - 5.0) * -0.12) * near + 5.7 * bell * g * ranges[1],
        8.6 * bell * near,
        14.0 * exp(squared * -0.46) * near,
        5.0 * exp(squared * -0.9) * near,
    )


@formula
def plain_ground(heights: Lanes, distance: Lanes, g: tuple[Lanes, Lanes, Lanes]) -> tuple[Lanes, Lanes]:
    """ΔLg in dB at 63 Hz, and above it without the dips. `g` is the source's, the central and the receiver's.

    Each end gives 1.5 and 1.5(1 − G); the centre 3m and 3m(1 − G), m = max(0, 1 − 30(hs + hi)/d). Cases.
    """
    centre = 3.0 * maximum(1.0 - 30.0 * heights / distance, 0.0)
    return 3.0 + centre, 3.0 - 1.5 * (g[0] + g[2]) + centre * (1.0 - g[1])


@formula
def effective_height(d1: Lanes, top: Lanes, distance: Lanes, rise: Lanes) -> Lanes:
    """he = T − Q, with Q = K + d₁d₂/(16d). `top` and `rise` are T's and I's heights above S. Cases."""
    return top - d1 * ((distance - d1) * CURVATURE + rise) * (1.0 / distance)


@formula
def path_difference(d1: Lanes, top: Lanes, distance: Lanes, rise: Lanes) -> Lanes:
    """δ = |ST| + |TI| − |SQ| − |QI| if K is below T, else 2|SI| − |SQ| − |QI| − |ST| − |TI|. Cases."""
    d2 = distance - d1
    per_distance = 1.0 / distance
    slope = rise * per_distance
    secant = sqrt(slope * slope + 1.0)
    over = top - slope * d1
    over_top = detour(d1, d2, slope, secant, over)
    return where(over > 0.0, over_top, -over_top) - detour(
        d1, d2, slope, secant, d1 * d2 * per_distance * CURVATURE
    )


@formula
def side_difference(corner: tuple[Lanes, Lanes], k: Lanes, distance: Lanes, rise: Lanes) -> Lanes:
    """δ = |SP| + |PI| − |SI| round a corner P, along and across the path, at K's height above S. Cases."""
    squared = corner[1] * corner[1]
    longer = excess(corner[0], squared + k * k) + excess(
        distance - corner[0], squared + (k - rise) * (k - rise)
    )
    return maximum(longer - excess(distance, rise * rise), 0.0)


@formula
def _resistance(band: int, delta: Lanes) -> Lanes:
    """20N + 3, with N = max(0.0047·δ·f, −0.1)."""
    return maximum(delta * _PER_METRE[band] + 3.0, 1.0)


@formula
def _raised(share: Lanes, exponent: Lanes) -> Lanes:
    """To an exponent of at most 1, which is nearly always 1."""
    if any_of(exponent < 1.0):
        return where(exponent < 1.0, exp(log(share) * exponent), share)
    return share


@formula
def _limited(band: int, passing: Lanes, height: Lanes) -> Lanes:
    return minimum(maximum(_raised(passing, height * _PER_HEIGHT[band]), 0.01), 1.0)


@formula
def screen(band: int, deltas: tuple[Lanes, Lanes, Lanes], height: Lanes) -> Lanes:
    """ΔLs as a factor on the energy, given δ over the top and round the sides, and the screen's height H.

    ΔLs = 10·Ch·lg Σ 1/(20N + 3) within [−20, 0] dB, N = max(0.0047·δ·f, −0.1), Ch = min(1, f·H/250). Cases.
    """
    a, b = _resistance(band, deltas[0]), _resistance(band, deltas[1])
    c = _resistance(band, deltas[2])
    return _limited(band, (a * (b + c) + b * c) / (a * (b * c)), height)


@formula
def fade_in(apart: Lanes) -> Lanes:
    """w = min(1, e/2): what the second of two edges e apart counts for. Reading."""
    return minimum(apart * 0.5, 1.0)


@formula
def two_screens(a: Lanes, b_from_a: Lanes, b: Lanes, a_to_b: Lanes, w: Lanes) -> Lanes:
    """The stronger of A with B from A's top, and B with A heard at B's top, all as factors. Cases.

    The one with a moved end counts by `fade_in`, in dB.
    """
    return minimum(a * _raised(b_from_a, w), b * _raised(a_to_b, w))


@formula
def one_obstacle(
    band: int, tops: tuple[Lanes, ...], sides: tuple[Lanes, Lanes], heights: tuple[Lanes, Lanes], w: Lanes
) -> Lanes:
    """ΔLs as a factor for two edges of one obstacle, whose side paths count once. Reading.

    The higher of `two_screens` over the tops alone, and 10·Ch·lg(t₁·t₂^w + left + right), at most 0 dB. Each
    term is a 1/(20N + 3), and Ch is the higher edge's. `tops` are δ in the order of `two_screens`.
    """
    a, b_from_a = 1.0 / _resistance(band, tops[0]), 1.0 / _resistance(band, tops[1])
    b, a_to_b = 1.0 / _resistance(band, tops[2]), 1.0 / _resistance(band, tops[3])
    over = two_screens(
        _limited(band, a, heights[0]),
        _limited(band, b_from_a, heights[1]),
        _limited(band, b, heights[1]),
        _limited(band, a_to_b, heights[0]),
        w,
    )
    left, right = _resistance(band, sides[0]), _resistance(band, sides[1])
    passing = two_screens(a, b_from_a, b, a_to_b, w) + (left + right) / (left * right)
    return maximum(over, minimum(_raised(passing, maximum(heights[0], heights[1]) * _PER_HEIGHT[band]), 1.0))


@formula
def vegetation(band: int, metres: Lanes) -> Lanes:
    """ΔLv = −n·α in dB, with one group for each 50 m of wood and at most four. Reading."""
    return minimum(metres * (1 / METRES_PER_GROUP), 4.0) * _WOOD[band]


@formula
def scattering(band: int, decibels: Lanes) -> Lanes:
    """ΔLi = −α·length in dB from 125 Hz up, at most 10 dB. Reading."""
    return minimum(decibels, 10.0) * (-1.0 if band else 0.0)


@formula
def cmet_share(distance: Lanes, hs: float, hb: Lanes, as_printed: bool) -> Lanes:
    """What the year's weather adds to the level, over C₀, beyond d = 10(hs + hb). Order, B5.7.1.

    −[1 − 10(hs + hb)/d], as in ISO 9613-2; or +[1 − 10(hs − hb)/d], as the order is printed.
    """
    near = 10.0 * (hs + hb)
    share = 1.0 - 10.0 * (hs - hb) / distance if as_printed else near / distance - 1.0
    return where(distance > near, share, 0.0)
