"""Diffraction at a wedge whose faces reflect (78–90)."""

from math import pi

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, bits, first_bit, lane, load, read, sin_cos, single, sqrt, store, where
from mapping.methods.nord2000.faddeeva import Complex, on_diagonal, times
from mapping.methods.nord2000.formulas import mended

FACES = np.dtype([(name, "f4", (4, 2, WIDTH)) for name in ("diffracted", "mirrored")])
"""[term, real or imaginary, band]: Qn for the waves from the edge, and for the rays that pass it."""

Leg = tuple[float, float]
"""A length and a time."""


@inline
def set_mirror(faces: Record, term: int, q: Complex) -> None:
    store(faces.mirrored, (term, 0, 0), q[0])
    store(faces.mirrored, (term, 1, 0), q[1])


@step
def set_faces(faces: Record, source: Complex, receiver: Complex) -> None:
    for term, q in enumerate(((single(1.0), single(0.0)), receiver, source, times(source, receiver))):
        store(faces.diffracted, (term, 0, 0), q[0])
        store(faces.diffracted, (term, 1, 0), q[1])
        set_mirror(faces, term, q)


@step
def diffraction(
    bands: Record, faces: Record, angles: tuple[float, float, float], to: Leg, away: Leg
) -> Complex:
    """D, for the opening β and the angles θS and θR from the receiver's face."""
    beta, source, receiver = mended(angles[0], angles[1], angles[2])
    nu = pi / beta
    time = to[1] + away[1]
    rest = 2.0 * beta - source - pi
    beyond = single((source - receiver - pi, source + receiver - pi, rest - receiver, rest + receiver))
    sine, cosine = sin_cos(beyond * (0.5 * nu))
    mean = to[1] * away[1] / time
    per_norm = 1.0 / sqrt(nu * nu + (2.0 * mean / time + 0.5) * sine * sine)
    sizes = where(beyond < 0.0, -cosine, cosine) * per_norm * (0.5 * nu)
    arguments = abs(sine) * per_norm * sqrt(mean)
    real = imaginary = single(0.0)
    for term in range(4):
        q = load(faces.diffracted, (term, 0, 0)), load(faces.diffracted, (term, 1, 0))
        wave = times(q, on_diagonal(read(bands.root_omega) * lane(arguments, term)))
        real, imaginary = real + wave[0] * lane(sizes, term), imaginary + wave[1] * lane(sizes, term)
    lit = bits(beyond < 0.0) & 15
    if lit:
        half = sin_cos(beyond * 0.5)[0]
        gained = (4.0 * to[1] * away[1]) * half * half
        delays = -gained / (time + sqrt(abs(time * time - gained)))
        sizes = 1.0 / sqrt(abs(1.0 - (4.0 * to[0] * away[0] / (to[0] + away[0]) ** 2) * half * half) + 1e-6)
        while lit:
            term = first_bit(lit)
            lit = lit & (lit - 1)
            sine, cosine = sin_cos(read(bands.omega) * lane(delays, term))
            wave = times(
                (load(faces.mirrored, (term, 0, 0)), load(faces.mirrored, (term, 1, 0))), (cosine, sine)
            )
            real, imaginary = real + wave[0] * lane(sizes, term), imaginary + wave[1] * lane(sizes, term)
    return real, imaginary
