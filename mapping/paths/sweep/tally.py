"""Adding up a receiver's samples: its energy, its variance, each feature's share, and the paths."""

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, Lanes, aligned, load, single, store, total
from mapping.paths.model import MAX_ORDER
from mapping.paths.sections.section import path_record
from mapping.paths.sweep.model import SECTORS, Output, Tally

TRACED = np.dtype(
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

COUNTS = np.dtype([(name, "i8") for name in ("touched", "traced", "shares")])

LEAST_SHARE = 0.003
"""A feature is listed at a receiver if it has this share of the energy in some class."""

CLASSES = WIDTH
"""Where a feature's four classes start."""
_IS_TOUCHED = CLASSES + 4

_FAINT_NIGHT = 0.03
"""An Lnight that is over 15 dB under Lden gets the error, as energy, that it would have there."""

_DAY, _EVENING, _NIGHT = LDEN_WEIGHTS.tolist()


def new_tally(features: int, traced: int) -> Tally:
    sums = aligned(features * 2 * WIDTH, np.float32).reshape(features, -1)
    sums[:] = 0
    return Tally(
        np.zeros((2, 3)),
        np.zeros(2),
        np.zeros((SECTORS, 4)),
        np.zeros(4),
        sums,
        np.empty(features + 1, np.int32),
        np.zeros(traced, TRACED),
        np.zeros(1, COUNTS),
    )


@step
def clear(tally: Tally) -> None:
    counts = tally.counts[0]
    for feature in tally.touched[: counts.touched]:
        store(tally.features, (feature, 0), single(0.0))
        store(tally.features, (feature, CLASSES), single(0.0))
    counts.touched = counts.traced = 0
    for k in range(2):
        tally.weights[k] = tally.squares[k] = tally.squares[2 + k] = 0.0
        for period in range(3):
            tally.periods[k, period] = 0.0


@inline
def add_sample(
    tally: Tally, listener: Record, feature: int, k: int, energies: tuple[Lanes, Lanes, Lanes], metres: float
) -> float:
    """Of one height. `energies` are those of one metre of line, by period."""
    weight = metres * listener.density[k]
    day = total(energies[0]) * weight
    evening = total(energies[1]) * weight
    night = total(energies[2]) * weight
    lden = day * _DAY + evening * _EVENING + night * _NIGHT
    tally.periods[k, 0] += day
    tally.periods[k, 1] += evening
    tally.periods[k, 2] += night
    tally.differences[listener.sector, k] += lden * listener.sign
    tally.differences[listener.sector, 2 + k] += night * listener.sign

    counts = tally.counts[0]
    tally.touched[counts.touched] = feature
    counts.touched += tally.features[feature, _IS_TOUCHED] == 0.0
    tally.features[feature, _IS_TOUCHED] = 1.0
    tally.features[feature, CLASSES + k] += lden
    tally.features[feature, CLASSES + 2 + k] += night
    if k == 0:
        store(tally.features, (feature, 0), load(tally.features, (feature, 0)) + energies[0] * weight)
    return lden


@step
def close_round(tally: Tally, listener: Record) -> None:
    """The two fans are independent, so their difference has the variance of their sum."""
    for k in range(2):
        tally.weights[k] += 2.0 * listener.density[k]
    for sector in range(SECTORS):
        for column in range(4):
            tally.squares[column] += tally.differences[sector, column] ** 2
            tally.differences[sector, column] = 0.0


@inline
def weighted_energy(tally: Tally, k: int, is_night: bool) -> float:
    night = tally.periods[k, 2]
    return night if is_night else tally.periods[k, 0] * _DAY + tally.periods[k, 1] * _EVENING + night * _NIGHT


@inline
def own_spread(tally: Tally, k: int, samples: float) -> float:
    """The relative variance times the samples: Lden's, or Lnight's if that is greater."""
    night = max(tally.periods[k, 2], samples * _FAINT_NIGHT)
    return max(tally.squares[k] / samples, tally.squares[2 + k] * samples / (night * night))


@step
def note_traced(traced: Record, walls: Records, end: Record, line: int, length: float) -> None:
    traced.x = end.x
    traced.y = end.y
    traced.length = length
    traced.line = line
    path = traced.path
    path.order = path.corners = end.order
    for number in range(MAX_ORDER):
        traced.walls[number] = walls[number].border if number < end.order else -1
    for number in range(end.order):
        wall = walls[end.order - 1 - number]
        path.turns[number, 0] = wall.x
        path.turns[number, 1] = wall.y


@step
def write_out(tally: Tally, listener: Record, output: Output, row: int) -> None:
    """A receiver with one height has it twice."""
    for height in range(2):
        k = min(height, listener.heights - 1)
        for period in range(3):
            output.periods[row, height, period] = tally.periods[k, period] / max(tally.weights[k], 1e-300)
        for night in range(2):
            energy = weighted_energy(tally, k, night == 1)
            output.errors[row, 2 * night + height] = (
                DECIBELS * np.sqrt(tally.squares[2 * night + k]) / (energy + 1e-30)
            )
    counts = tally.counts[0]
    for feature in tally.touched[: counts.touched * output.listed[row]]:
        share = output.shares[counts.shares]
        share.receiver = row
        share.feature = feature
        matters = False
        for column in range(4):
            k = min(column % 2, listener.heights - 1)
            own = tally.features[feature, CLASSES + column // 2 * 2 + k]
            share.energy[column] = own / tally.weights[k]
            matters |= own > LEAST_SHARE * weighted_energy(tally, k, column >= 2)
        counts.shares += matters
