"""The order's weather classes (BEK 1309/2011, B5.10), by period and by where the sound comes from."""

from functools import cache
from math import pi

import numpy as np
import pandas as pd

from mapping.acoustics.air import tone_absorption
from mapping.acoustics.bands import THIRDS, THIRDS_BY_OCTAVE
from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import inline
from mapping.kernel.lanes import WIDTH, Lanes, arctan2, load, single
from mapping.methods.nord2000.tables import DATA, new_air
from mapping.paths.model import MAX_ORDER
from mapping.paths.sections.section import Section

CLASSES = {"M8": (-0.4, 0.0), "M13": (0.0, 0.0), "M18": (0.4, 0.0), "M24": (1.0, 0.04)}
"""A in m/s and B in 1/s."""
DENSE_TOWN = (9.5, 80.0), (8.4, 86.5), (6.6, 93.6)
"""°C and % by period, with M13 alone."""

_PERIODS = ("day", "evening", "night")
_DIRECTIONS = 36
_CALM = _DIRECTIONS + 1

BEARINGS = np.dtype([("row", "i8", 2 * MAX_ORDER + 2), ("weight", "f8", 2 * MAX_ORDER + 2), ("count", "i8")])
"""The rows of the table that a path's weather is the mean of."""

ABSORPTION = 1
"""Where a period's rows of α start."""


@cache
def class_table() -> Singles:
    """[direction, period, row, 8]. The directions go from north round to north, and last is a dense town.

    Row 0 has the classes' four shares and four temperatures. Then comes α in dB/m, by class and row of bands.
    """
    rows = pd.read_csv(DATA / "weather-classes.csv").set_index(["direction_deg", "period", "class"])
    order = pd.MultiIndex.from_product([np.arange(_DIRECTIONS + 1) % _DIRECTIONS * 10, _PERIODS, CLASSES])
    values = rows.loc[order].to_numpy(float).reshape(-1, 3, len(CLASSES), 3)
    calm = [[(name == "M13", *climate) for name in CLASSES] for climate in DENSE_TOWN]
    share, celsius, humidity = np.moveaxis(np.vstack([values, [calm]]), -1, 0)
    f = np.take(THIRDS, THIRDS_BY_OCTAVE)
    alpha = tone_absorption(f, celsius[..., None, None], humidity[..., None, None])
    first = np.concatenate([share / share.sum(axis=-1, keepdims=True), celsius], axis=-1)
    return np.concatenate(
        [first[:, :, None], alpha.reshape(len(first), 3, -1, WIDTH)], axis=2, dtype=np.float32
    )


def class_airs(**short_cuts: float) -> Records:
    return np.concatenate([new_air(*profile, **short_cuts) for profile in CLASSES.values()])


@inline
def find_bearings(bearings: Record, section: Section, is_calm: bool) -> None:
    """Each leg counts by its length."""
    bearings.row[0] = _CALM
    bearings.weight[0] = 1.0
    bearings.count = 1
    end, start = section.end[0], 0.0
    for leg in range(0 if is_calm else end.order + 1):
        wall = section.walls[min(leg, MAX_ORDER - 1)]
        at, dx, dy = (wall.at, wall.dx, wall.dy) if leg < end.order else (end.at, end.dx, end.dy)
        place = arctan2(-dx, -dy) * (_DIRECTIONS / (2 * pi)) + _DIRECTIONS / 2
        row = min(int(place), _DIRECTIONS - 1)
        share = (at - start) / end.at if end.order else 1.0
        bearings.row[2 * leg] = row
        bearings.weight[2 * leg] = share * (row + 1 - place)
        bearings.row[2 * leg + 1] = row + 1
        bearings.weight[2 * leg + 1] = share * (place - row)
        bearings.count = 2 * leg + 2
        start = at


@inline
def mean_of(table: Singles, bearings: Record, period: int, row: int) -> Lanes:
    mean = single(0.0)
    for entry in range(np.uint64(bearings.count)):
        mean += load(table, (bearings.row[entry], period, row, 0)) * bearings.weight[entry]
    return mean
