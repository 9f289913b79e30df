"""The Faddeeva function w(z) = e^(−z²) erfc(−iz), where the method needs it, as ratios of polynomials.

The polynomials are fitted to scipy's function. A complex number is its real and its imaginary part.
"""

from typing import Any

import numpy as np
from scipy.special import wofz

from mapping.kernel.jit import formula
from mapping.kernel.lanes import maximum, minimum, polynomial

Complex = tuple[Any, Any]

_LARGE = 200.0
"""From here on the functions are their first asymptotic terms, and the polynomials would soon overflow."""


def _fit(x: Any, values: Any, upper: int, lower: int, parts: tuple[complex, ...]) -> list[tuple[float, ...]]:
    """A numerator for each of the `parts` of the values, and the denominator that they share."""
    numerators = np.hstack([part * np.vander(x, upper + 1) for part in parts])
    powers = np.vander(x, lower + 1)
    weights = (1 + np.abs(x)) ** -lower
    for _ in range(4):  # each round weighs the errors by the last one's denominator
        rows = (
            np.c_[numerators, -values[:, None] * powers[:, :-1], values] * (weights / np.abs(values))[:, None]
        )
        rows = np.vstack([rows.real, rows.imag])
        found = np.r_[np.linalg.lstsq(rows[:, :-1], rows[:, -1])[0], 1]
        weights = 1 / np.abs(powers @ found[-lower - 1 :])
    return [tuple(one.tolist()) for one in np.split(found, (upper + 1) * np.arange(1, len(parts) + 1))]


_SIZES = np.r_[np.linspace(0, 6, 61), np.geomspace(6.5, _LARGE, 20)]
_Z = np.outer(_SIZES, np.exp(1j * np.radians(np.linspace(-9, 46, 12)))).ravel()
_LOSS_ABOVE, _LOSS_BELOW = _fit(-1j * _Z, 1 + 1j * np.pi**0.5 * _Z * wofz(_Z), 5, 7, (1,))
_REAL, _IMAGINARY, _BELOW = _fit(_SIZES, wofz((1 + 1j) * _SIZES), 4, 5, (1, 1j))


@formula
def times(a: Complex, b: Complex) -> Complex:
    return a[0] * b[0] - a[1] * b[1], a[0] * b[1] + a[1] * b[0]


@formula
def squared(a: Complex) -> Any:
    """|a|²"""
    return a[0] * a[0] + a[1] * a[1]


@formula
def over(a: Complex, b: Complex) -> Complex:
    scale = 1.0 / squared(b)
    return times(a, (b[0] * scale, -b[1] * scale))


@formula
def _at(coefficients: tuple[float, ...], z: Complex) -> Complex:
    """A polynomial with real coefficients."""
    twice = 2.0 * z[0]
    size = squared(z)
    one, other = z[0] * 0.0, z[0] * 0.0
    for coefficient in coefficients:
        one, other = other + twice * one, coefficient - size * one
    return one * z[0] + other, one * z[1]


@formula
def boundary_loss(z: Complex) -> Complex:
    """1 + i√π z w(z), within 10⁻⁴, for z between −9° and 46°."""
    scale = _LARGE / maximum(abs(z[0]), _LARGE)
    turned = z[1] * scale, -z[0] * scale
    above, below = _at(_LOSS_ABOVE, turned), _at(_LOSS_BELOW, turned)
    small = 1.0 / maximum(abs(below[0]), abs(below[1]))
    return over((above[0] * small, above[1] * small), (below[0] * small, below[1] * small))


@formula
def on_diagonal(x: Any) -> Complex:
    """w((1 + i)x) for x ≥ 0, within 2·10⁻⁴ of itself."""
    held = minimum(x, _LARGE)
    scale = _LARGE / (polynomial(_BELOW, held) * maximum(x, _LARGE))
    return polynomial(_REAL, held) * scale, polynomial(_IMAGINARY, held) * scale
