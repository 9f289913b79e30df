"""A segment of a flight path, and its terms at a receiver: in the kernel, or from plain numbers."""

import numpy as np

from mapping.acoustics.aviation import DISTANCES
from mapping.kernel.arrays import Floats, Record, Records
from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, arctan2, log, maximum, minimum, sqrt, where
from mapping.methods.aircraft import formulas

SEGMENT = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y")],  # of its start
        *[(name, "f4") for name in ("east", "north", "length", "cosine", "sine", "height")],
        # At its start, and the change to its end. Speed and power are squared; `added` is dB.
        *[(name, "f4", 2) for name in ("speed", "power", "bank", "added")],
        ("installation", "f4", 3),
        *[(name, "f4") for name in ("takeoff", "landing")],  # 1 on such a roll
        ("curves", "i4", 2),  # the first and the last that its powers touch
        *[(name, "i4") for name in ("is_jet", "route")],
    ],
    align=True,
)

CURVE = np.dtype([("power", "f4"), ("terms", "f4", (4, len(DISTANCES)))])
"""From one power of a noise table up to the next: SEL, SEL less LAmax, and the rise of each with the power.
Each is a constant, a slope in ln d, and the change of slope at each inner distance."""

_KNOTS = tuple(np.log(DISTANCES / DISTANCES[0]).tolist())
_FIRST = float(DISTANCES[0])
_SLOWEST = 0.01


def curve_records(powers: Floats, exposure: Floats, loudest: Floats) -> Records:
    levels = np.stack([exposure, exposure - loudest], axis=1)
    rises = np.diff(levels, axis=0) / np.diff(powers)[:, None, None]
    values = np.concatenate([levels[:-1], rises], axis=1)
    slopes = np.diff(values) / np.diff(_KNOTS)
    curves = np.zeros(len(values), CURVE)
    curves["power"] = powers[:-1]
    curves["terms"] = np.concatenate([values[:, :, :1], np.diff(slopes, prepend=0)], axis=2)
    return curves


@formula
def _on_curve(curve: Record, power: Lanes, logarithm: Lanes) -> tuple[Lanes, Lanes]:
    terms = curve["terms"]
    exposure, over = logarithm * terms[0, 1] + terms[0, 0], logarithm * terms[1, 1] + terms[1, 0]
    exposure_rise, over_rise = logarithm * terms[2, 1] + terms[2, 0], logarithm * terms[3, 1] + terms[3, 0]
    for knot in range(1, len(_KNOTS) - 1):
        beyond = maximum(logarithm - _KNOTS[knot], 0.0)
        exposure, over = exposure + beyond * terms[0, knot + 1], over + beyond * terms[1, knot + 1]
        exposure_rise = exposure_rise + beyond * terms[2, knot + 1]
        over_rise = over_rise + beyond * terms[3, knot + 1]
    more = power - curve["power"]
    return exposure + more * exposure_rise, over + more * over_rise


@formula
def table_levels(segment: Record, curves: Records, power: Lanes, distance: Lanes) -> tuple[Lanes, Lanes]:
    """LE and LE − Lmax: linear in the power and in lg d, inside the table and outside it (4-3, 4-4)."""
    logarithm = log(maximum(distance, formulas.NEAREST) * (1 / _FIRST))
    exposure, over = _on_curve(curves[segment["curves"][0]], power, logarithm)
    for row in range(segment["curves"][0] + 1, segment["curves"][1] + 1):
        higher = _on_curve(curves[row], power, logarithm)
        is_higher = power > curves[row]["power"]
        exposure, over = where(is_higher, higher[0], exposure), where(is_higher, higher[1], over)
    return exposure, over


@formula
def offsets(segment: Record, east: Lanes, north: Lanes) -> tuple[Lanes, Lanes]:
    """How far a receiver is ahead of the segment's start, and to its left, from its offset on the map."""
    return east * segment["east"] + north * segment["north"], north * segment["east"] - east * segment[
        "north"
    ]


@formula
def terms(segment: Record, curves: Records, ahead: Lanes, left: Lanes) -> tuple[Lanes, ...]:
    """β, φ, ΔI, Λ, LE, ΔV, 10^(ΔF/10), and the dB that the segment adds (4-8 to 4-13)."""
    length, height, sine, cosine = segment["length"], segment["height"], segment["sine"], segment["cosine"]
    foot = ahead * cosine - height * sine
    # Behind a take-off roll and ahead of a landing roll, the receiver is put beside the nearer end.
    beyond = minimum(foot, 0.0) * segment["takeoff"] + maximum(foot - length, 0.0) * segment["landing"]
    foot = foot - beyond
    sideways = sqrt(left * left + beyond * beyond)
    share = minimum(maximum(foot * (1 / length), 0.0), 1.0)
    at_foot = (foot * sine + height) * (1 / cosine)
    elevation = arctan2((share * (length * sine) + height) * (1 / cosine), sideways)
    bank = share * segment["bank"][1] + segment["bank"][0]
    depression = maximum(arctan2(at_foot, sideways) + where(left > 0.0, -bank, bank), 0.0)
    power = sqrt(maximum(share * segment["power"][1] + segment["power"][0], 0.0))
    speed = sqrt(maximum(share * segment["speed"][1] + segment["speed"][0], _SLOWEST))
    exposure, over = table_levels(segment, curves, power, sqrt(sideways * sideways + at_foot * at_foot))
    mounting = segment["installation"]
    return (
        elevation,
        depression,
        formulas.installation(depression, mounting[0], mounting[1], mounting[2]),
        formulas.lateral_attenuation(elevation, sideways),
        exposure,
        formulas.duration(speed),
        formulas.energy_fraction(foot, length, formulas.scaled_distance(over)),
        share * segment["added"][1] + segment["added"][0],
    )
