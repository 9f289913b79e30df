"""What a sweep finds at its receivers: the energy by period, each feature's share, and the paths."""

from typing import NamedTuple

import numpy as np

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Record, Records, Singles
from mapping.kernel.jit import step
from mapping.kernel.lanes import load, single, store, total
from mapping.paths.model import MAX_ORDER
from mapping.paths.sections.section import path_record

PIECE = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "length")],  # the metres of line that it stands for
        ("line", "i8"),
        ("walls", "i8", MAX_ORDER),
        ("path", path_record(MAX_ORDER)),
    ],
    align=True,
)
"""One ray's path from a line."""

SHARE = np.dtype([("receiver", "i4"), ("feature", "i4"), ("energy", "f4", 4)])

LEAST_SHARE = 0.003
"""A feature is listed at a receiver if it has this share of the energy in some class."""

_DAY, _EVENING, _NIGHT = LDEN_WEIGHTS.tolist()


class Heard(NamedTuple):
    periods: Floats
    """[receiver, height, period]"""
    sums: Singles
    """[feature, height, period, band] at the last receiver. It has one height or two."""
    listed: Records
    """Whether each receiver's shares are wanted."""
    shares: Records
    pieces: Records
    """As many of the last receiver's as there is room for."""


@step
def note_piece(piece: Record, walls: Records, end: Record, line: int, length: float) -> None:
    piece.x, piece.y = end.x, end.y
    piece.length = length
    piece.line = line
    path = piece.path
    path.order = path.corners = end.order
    for number in range(MAX_ORDER):
        piece.walls[number] = walls[number].border if number < end.order else -1
    for number in range(end.order):
        wall = walls[end.order - 1 - number]
        path.turns[number, 0], path.turns[number, 1] = wall.x, wall.y


@step
def clear(sums: Singles) -> None:
    for feature in range(len(sums)):
        for k in range(sums.shape[1]):
            for period in range(3):
                store(sums, (feature, k, period, 0), single(0.0))


@step
def add_up(sums: Singles, periods: Floats, row: int) -> None:
    for k in range(2):
        for period in range(3):
            energy = single(0.0)
            for feature in range(len(sums)):
                energy += load(sums, (feature, min(k, sums.shape[1] - 1), period, 0))
            periods[row, k, period] = total(energy)


@step
def list_shares(sums: Singles, periods: Floats, row: int, shares: Records, count: int) -> int:
    for feature in range(len(sums)):
        share = shares[count]
        counts = False
        for k in range(2):
            lden = whole = energy = 0.0
            for period, weight in enumerate((_DAY, _EVENING, _NIGHT)):
                energy = total(load(sums, (feature, min(k, sums.shape[1] - 1), period, 0)))
                lden = lden + energy * weight
                whole = whole + periods[row, k, period] * weight
            share.energy[k], share.energy[2 + k] = lden, energy
            counts |= (lden > LEAST_SHARE * whole) | (energy > LEAST_SHARE * periods[row, k, 2])
        share.receiver, share.feature = row, feature
        count += counts
    return count
