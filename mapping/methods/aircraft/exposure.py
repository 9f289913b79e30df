"""The kernel: segments' sound exposure at receivers, eight receivers at a time."""

from math import pi

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.periods import DAYS_A_YEAR, PERIOD_HOURS
from mapping.kernel.arrays import Floats, Integers, Record, Records, Singles
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import (
    WIDTH,
    Lanes,
    arctan2,
    exp,
    floor,
    gather,
    load,
    maximum,
    sqrt,
    store,
    where,
    whole,
)
from mapping.methods.aircraft import formulas
from mapping.methods.aircraft.segments import offsets, terms

_STEPS = 900
_ANGLES = 90 + np.arange(_STEPS + 2) * 90 / _STEPS
_START_OF_ROLL = np.ravel([formulas.start_of_roll(_ANGLES, is_jet) for is_jet in (False, True)]).astype("f4")
"""Δ₀ for every tenth of a degree: the turboprops', then the jets'."""


@inline
def _start_of_roll(segment: Record, table: Singles, ahead: Lanes, left: Lanes) -> Lanes:
    place = maximum(arctan2(abs(left), ahead) * (2 * _STEPS / pi) - _STEPS, 0.0)
    row = whole(place) + segment["is_jet"] * (_STEPS + 2)
    low = gather(table, row)
    directivity = low + (gather(table, row + 1) - low) * (place - floor(place))
    return where(
        ahead < 0.0, directivity * formulas.start_of_roll_share(sqrt(ahead * ahead + left * left)), 0.0
    )


@entry
def add_exposure(
    segments: Records,
    curves: Records,
    table: Singles,
    chosen: Integers,
    targets: Integers,
    origin: tuple[float, float],
    places: Singles,
    sums: Singles,
) -> int:
    """Add 10^(Lseg/10) of each chosen segment to its target's row of `sums` (4-11). Gives the pairs."""
    for at in range(len(chosen)):
        segment = segments[chosen[at]]
        target = targets[at]
        x, y = segment["x"] - origin[0], segment["y"] - origin[1]
        for first in range(0, places.shape[1], WIDTH):
            ahead, left = offsets(segment, load(places, (0, first)) - x, load(places, (1, first)) - y)
            _, _, installed, lateral, exposure, lasting, fraction, added = terms(segment, curves, ahead, left)
            level = exposure + lasting + installed - lateral + added
            if segment["takeoff"]:
                level = level + _start_of_roll(segment, table, ahead, left)
            store(sums, (target, first), load(sums, (target, first)) + fraction * exp(level * (1 / DECIBELS)))
    return len(chosen) * places.shape[1]


def exposure_at(
    segments: Records, curves: Records, chosen: Integers, targets: Integers, rows: int, xy: Floats
) -> Singles:
    """[row, place]: the sum of 10^(SEL/10) over the chosen segments that have the row as their target."""
    origin = xy[0].round(-2)
    places = np.zeros((2, -(-len(xy) // WIDTH) * WIDTH), np.float32)
    places[:, : len(xy)] = (xy - origin).T
    sums = np.zeros((rows, places.shape[1]), np.float32)
    add_exposure(
        segments, curves, _START_OF_ROLL, chosen, targets.astype(np.intp), tuple(origin), places, sums
    )
    return sums[:, : len(xy)]


def year_weights(movements: Floats) -> Floats:
    """[row, period]: what turns 10^(SEL/10) into the energy of the period's year average."""
    return np.asarray(movements / (DAYS_A_YEAR * 3600 * PERIOD_HOURS))
