"""The terms of one segment's sound exposure level. Each takes plain numbers, or lanes.

Lengths are metres, speeds m/s, angles radians and terms dB. The receiver is at the runway's level. Numbers
such as (4-14) are those of ECAC Doc 29, 5th edition, volume 2.
"""

from math import pi
from typing import Any

import numpy as np

from mapping.acoustics.aviation import KNOT
from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, arctan2, exp, log, maximum, sin, where

REFERENCE_SPEED = 160 * KNOT
NEAREST = 30.0
"""The noise curves are not read at a shorter distance."""
INSTALLATIONS = {"WING": (0.0039, 0.062, 0.8786), "FUSELAGE": (0.1225, 0.329, 1.0), "PROP": (1.0, 0.0, 1.0)}
"""a, b and c of `installation`."""

_DEGREES = 180 / pi


@formula
def duration(speed: Lanes) -> Lanes:
    """ΔV = 10 lg(Vref/V) (4-14)"""
    return -DECIBELS * log(speed * (1 / REFERENCE_SPEED))


@formula
def installation(depression: Lanes, a: float, b: float, c: float) -> Lanes:
    """ΔI = 10 lg[(a cos²φ + sin²φ)^b/(c sin²2φ + cos²2φ)] (4-15)"""
    sine = sin(depression)
    square = sine * sine
    doubled = 4.0 * square * (1.0 - square)
    return DECIBELS * (log(square * (1.0 - a) + a) * b - log(1.0 + doubled * (c - 1.0)))


@formula
def lateral_attenuation(elevation: Lanes, sideways: Lanes) -> Lanes:
    """Λ = Γ(ℓ)·(1.137 − 0.0229β + 9.72 e^(−0.142β)) up to β = 50°, and 0 above (4-18, 4-19)."""
    beta = elevation * _DEGREES
    far_away = 1.137 - 0.0229 * beta + 9.72 * exp(-0.142 * beta)
    factor = where(sideways <= 914.0, 1.089 * (1.0 - exp(-0.00274 * sideways)), 1.0)
    return where(beta <= 50.0, factor * far_away, 0.0)


@formula
def scaled_distance(exposure_over_loudest: Lanes) -> Lanes:
    """dλ = (2/π)·Vref·1 s·10^((LE − Lmax)/10) (4-21)"""
    return (2 / pi * REFERENCE_SPEED) * exp(exposure_over_loudest * (1 / DECIBELS))


@formula
def energy_fraction(foot: Lanes, length: float, scaled: Lanes) -> Lanes:
    """10^(ΔF/10) = F(α₂) − F(α₁), with F(α) = (α/(1 + α²) + atan α)/π, α₁ = −q/dλ, α₂ = (λ − q)/dλ (4-20).

    That is a small difference of large numbers. With δ = atan α₂ − atan α₁ it is a sum of two positive
    terms, (δ − sin δ cos δ)/π and 2(α₂ − α₁)/(π(1 + α₁²)(1 + α₂²)), which single precision can hold.
    """
    per_scaled = 1.0 / scaled
    first, width = -foot * per_scaled, per_scaled * length
    second = first + width
    cosine = 1.0 + first * second
    share = width / ((1.0 + first * first) * (1.0 + second * second))
    delta = arctan2(width, cosine)
    square = delta * delta
    series = delta * square * (2 / 3 - square * (2 / 15 - square * (4 / 315 - square * (2 / 2835))))
    return maximum((where(delta < 0.3, series, delta - share * cosine) + 2.0 * share) * (1 / pi), 1e-15)


def start_of_roll(degrees: Any, is_jet: bool) -> Any:
    """Δ₀ at 90° to 180° from the direction of travel (4-24). It needs double precision."""
    psi = np.asarray(degrees, float)
    if is_jet:
        r = np.radians(psi)
        return (
            2329.44
            - 8.0573 * psi
            + 11.51 * np.exp(r)
            - 3.4601 * psi / np.log(r)
            - 17403338.3 * np.log(r) / psi**2
        )
    coefficients = (
        *(-34643.898, 30722161.987, -11491573930.510, 2349285669062.0),
        *(-283584441904272.0, 20227150391251300.0, -790084471305203000.0, 13050687178273800000.0),
    )
    return np.polynomial.polynomial.polyval(1 / psi, coefficients)


@formula
def start_of_roll_share(distance: Lanes) -> Lanes:
    """How much of Δ₀ is left: all of it up to 762 m (4-25)."""
    return 762.0 / maximum(distance, 762.0)
