"""How finely a receiver is swept: again and again, until its level's standard error is small enough.

Every second sample goes to one half. How the two halves differ, sector by sector, gives the error.
"""

from math import log2
from typing import NamedTuple

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, total
from mapping.paths.sweep.importance import SECTORS

_DAY, _EVENING, _NIGHT = LDEN_WEIGHTS.tolist()

_LOUD_LDEN, _LOUD_NIGHT = 10**4.95, 10**4.45
"""Half a decibel under Lden 50 and Lnight 45."""

_PER_DIFFERENCE = 0.55
"""The samples are evenly spread, so the error of the whole is this much of the halves' difference."""

_FIRST_GRAIN = 0.1
"""Of the first look, as a share of the energy over open ground."""

_LEAST_SEEN = 0.01
"""The first look cannot tell a smaller share of that energy from none."""

_SECOND_GRAIN, _COARSEST_GRAIN, _FINEST_GRAIN = 1.6, 0.45, 0.03
"""For each decibel of the error that is aimed at."""

_STEEPNESS = 1.25
"""The grain must fall as this power of the error."""

_TIGHTEST = 0.25
_NEAR_ENOUGH = 1.35
_MOST_ROUNDS = 7
_FAINT = 1e-30


class Aim(NamedTuple):
    error: float
    """The standard error that is aimed at, in dB."""
    loosest: float
    """It is up to this many times greater at a quiet receiver."""
    little_work: float
    """Where a round takes less, the aim is tighter, down to a quarter."""


@inline
def note_half(
    gauge: Record, k: int, sector: int, order: int, energies: tuple[Lanes, Lanes, Lanes], weight: float
) -> None:
    """`weight` is negative for a sample of the second half."""
    day, evening, night = energies
    gauge.halves[k, 2 * sector + min(order, 1)] += (
        total(day * _DAY + evening * _EVENING + night * _NIGHT) * weight
    )


@inline
def _per_grain(energy: float) -> float:
    """In steps of √2, so that a slight change in the scene seldom changes which samples are taken."""
    return 2.0 ** (round(-2.0 * log2(energy + _FAINT)) * 0.5)


@inline
def _set_grain(gauge: Record, grain: float) -> None:
    gauge.per_lden, gauge.per_night = _per_grain(grain * gauge.lden), _per_grain(grain * gauge.night)
    gauge.noted = gauge.work = 0
    for place in range(2 * SECTORS):
        gauge.halves[0, place] = gauge.halves[1, place] = 0.0


@step
def start_rounds(gauge: Record, lden: float, night: float) -> None:
    """With these energies over open ground."""
    gauge.lden, gauge.night = lden, max(night, lden * 1e-3)
    gauge.rounds = 0
    _set_grain(gauge, _FIRST_GRAIN)


@step
def is_last_round(aim: Aim, gauge: Record, periods: Floats, row: int) -> bool:
    """If it is not, the gauge is set for the next."""
    lden, night = np.inf, np.inf
    error = 0.0
    loudness = 0.0
    for k in range(2):
        found = periods[row, k, 0] * _DAY + periods[row, k, 1] * _EVENING + periods[row, k, 2] * _NIGHT
        lden, night = min(found, lden), min(periods[row, k, 2], night)
        squares = 0.0
        loudness = max(found / _LOUD_LDEN, periods[row, k, 2] / _LOUD_NIGHT, loudness)
        for place in range(2 * SECTORS):
            squares += gauge.halves[k, place] ** 2
        error = max(_PER_DIFFERENCE * DECIBELS * np.sqrt(squares) / (found + _FAINT), error)
    least = _LEAST_SEEN if gauge.rounds == 0 else 1e-3
    gauge.lden = max(lden, gauge.lden * least)
    gauge.night = max(night, gauge.night * least, gauge.lden * 1e-3)
    gauge.rounds = gauge.rounds + 1
    grain = 1.0 / max(gauge.per_lden * gauge.lden, gauge.per_night * gauge.night, _FAINT)
    loosest = min(min(max(loudness, 0.1), 1.0) ** -3, aim.loosest)
    affordable = (gauge.work / aim.little_work) ** 2
    wanted = aim.error * min(max(affordable, _TIGHTEST), loosest)
    if gauge.rounds == 1:
        _set_grain(gauge, max(_SECOND_GRAIN * aim.error, 0.8 * _COARSEST_GRAIN * wanted))
        return False
    is_enough = (error < _NEAR_ENOUGH * wanted) & (grain < _COARSEST_GRAIN * wanted)
    if is_enough or grain < _NEAR_ENOUGH * _FINEST_GRAIN * wanted or gauge.rounds == _MOST_ROUNDS:
        return True
    # The work rises as the grain falls, and with it the error that will do.
    cheap = (aim.error * affordable / (error + 1e-9)) ** (_STEEPNESS / (1.0 + 2.0 * _STEEPNESS))
    lowest, highest = aim.error * _TIGHTEST / (error + 1e-9), aim.error * loosest / (error + 1e-9)
    change = min(max(min(max(cheap, lowest**_STEEPNESS), highest**_STEEPNESS), 1 / 24), 0.7)
    wanted = max(min(error * change ** (1.0 / _STEEPNESS), aim.error * loosest), wanted)
    grain = grain * change
    _set_grain(gauge, min(max(grain, _FINEST_GRAIN * wanted), 0.8 * _COARSEST_GRAIN * wanted))
    return False
