"""Running time from what a plant says it does (Støjdatabogen 3, chapter 4)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from mapping.acoustics.periods import MAP_HOURS, REFERENCE_PERIODS

TIMED = ("hours", "minutes")
COUNTED = ("vehicles", "events")
KINDS = TIMED + COUNTED
WEEKDAYS_A_YEAR = 262
WITH_SATURDAYS = 314

Array = NDArray[np.float64]


@dataclass(frozen=True)
class RunningTime:
    """One row a source."""

    hours: Array
    """Running time in the map's day, evening and night."""
    overlap: Array
    """How many vehicles or events are at it at once, on average, in the busiest period; at least 1.
    The source's power is this many times one's, so that `hours` fit in their periods."""
    shares: Array
    """The running time of one, as a share of each reference period. Above 1 where several overlap."""


def hours_each(kind: NDArray[np.str_], length: Array, speed: Array, seconds: Array) -> Array:
    """The running time of one hour, minute, vehicle or event. A vehicle takes length / speed."""
    with np.errstate(divide="ignore", invalid="ignore"):
        choices = [np.ones(len(kind)), np.full(len(kind), 1 / 60), length / 1000 / speed, seconds / 3600]
    return np.select([kind == name for name in KINDS], choices, np.nan)


def operation(
    amounts: Array, each: Array, timed: NDArray[np.bool_], days: Array, stated: Array
) -> RunningTime:
    """`amounts` are a working day's, by map period; `stated` are by reference period, NaN where unknown.

    An unknown one is the worst case: all of the period's activity falls in it, as far as there is time.
    """
    hours = amounts * each[:, None]
    overlap = np.maximum((hours / list(MAP_HOURS.values())).max(axis=1), 1)
    day, evening, night = hours.T
    # A permit's evening starts at 18, so what runs over 11 of the map's 12 day hours runs in it.
    evening = np.maximum(evening, np.where(timed, day - 11, 0))
    saturday, sunday = day * (days > WEEKDAYS_A_YEAR), day * (days > WITH_SATURDAYS)
    worst = np.column_stack([day, evening, night, saturday, saturday, sunday]) * (days > 0)[:, None]
    lengths = np.array([period.hours for period in REFERENCE_PERIODS])
    worst = np.where(timed[:, None], np.minimum(worst, lengths), worst)
    shares = np.where(np.isnan(stated), worst, stated * each[:, None]) / lengths
    return RunningTime(hours / overlap[:, None], overlap, shares)
