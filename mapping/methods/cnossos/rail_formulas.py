"""The formulas that only railways need: their directivity, and the reflections in a train's side.

They are written as in `formulas`. φ is the angle in plan from the track, and ψ that above the horizontal.
"""

from math import log10

from mapping.acoustics.bands import NOMINAL_THIRDS
from mapping.kernel.jit import formula
from mapping.kernel.lanes import Lanes, maximum, sqrt
from mapping.methods.cnossos.formulas import (
    diffraction_loss,
    path_difference,
    per_difference,
    retro_diffraction,
)
from mapping.paths.sections.arcs import Point, rise, squared

FURTHEST_BARRIER = 5.0
"""In its own heights. A train reflects nothing back to one that is further off."""
LEAST_RHO = 0.2
IMAGES = 3
"""Reading: the annex gives no number."""

BY_THIRD = tuple(log10((frequency + 600) / 200) for frequency in NOMINAL_THIRDS[3:])
"""lg((f + 600)/200) from 50 Hz to 10 kHz."""


@formula
def horizontal(sine: float) -> float:
    """Δhor = 10 lg(0.01 + 0.99 sin²φ) (2.3.15)."""
    return 0.01 + 0.99 * sine * sine


@formula
def vertical(by_third: Lanes, sine: float) -> Lanes:
    """Δver = (40/3)(⅔ sin 2ψ − sin ψ) lg((f + 600)/200), in dB. It holds on line A, for ψ > 0 (2.3.16)."""
    return by_third * (40 / 3 * sine * (4 / 3 * sqrt(1.0 - sine * sine) - 1.0))


@formula
def aerodynamic_vertical(sine: float) -> float:
    """Δver = 10 lg cos²ψ on line B for ψ < 0, and else 0 (2.3.17)."""
    return 1.0 - sine * sine if sine < 0.0 else 1.0


@formula
def body_images(frequency: Lanes, rho: Lanes, height: float, top: Point, receiver: Point) -> Lanes:
    """Σ 10^(ΔLₙ/10) for n from 1, in the cross-section, counted from the nearest rail head (2.5.39–48).

    ΔLₙ = 20 lg(S₀R/SₙR) + D₀ − Dₙ + 10n lg ρ − Σ Δretrodif(Sₙ, Pᵢ, R′), with Sₙ at 2n times the barrier's
    distance behind the source, and Pᵢ the images of its top. The source is lower than the top.
    """
    scale = per_difference(frequency, 0.0)
    source = (0.0, height)
    direct = diffraction_loss(scale, path_difference(source, top, top, receiver, 0.0, 0.0))
    found = frequency * 0.0
    left = direct * squared(source, receiver)
    for n in range(1, IMAGES + 1):
        image = (-2.0 * n * top[0], height)
        left = left * rho
        raised = (
            receiver[0],
            maximum(receiver[1], height + (top[1] - height) * (receiver[0] - image[0]) / (top[0] - image[0])),
        )
        loss = diffraction_loss(scale, path_difference(image, top, top, receiver, 0.0, 0.0))
        energy = left / (loss * squared(image, receiver))
        for i in range(1, n + 1):
            edge = (1.0 - 2.0 * i) * top[0], top[1]
            is_met = 1.0 if rise(image, edge, raised) > 0.0 else 0.0
            energy = energy * retro_diffraction(frequency, image, edge, raised, 0.0) * is_met
        found = found + energy
    return found
