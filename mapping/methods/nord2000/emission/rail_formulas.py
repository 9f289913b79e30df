"""The sound power of trains by Nord2000, from a table of a and b that the user supplies."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mapping.acoustics.bands import NOMINAL_THIRDS
from mapping.acoustics.decibels import to_energy

WHEEL_AND_RAIL = 0.01, 0.35, 0.70
"""The heights that share a row's power equally where it has none, in metres above the rail head."""
RAIL_HEAD = 0.2
"""Metres above the ballast."""


def at_each_height(rows: pd.DataFrame) -> pd.DataFrame:
    """The table with a height in every row."""
    shared = rows[rows["height"].isna()]
    less = 10 * np.log10(len(WHEEL_AND_RAIL))
    parts = [shared.assign(height=height, b=shared["b"] - less) for height in WHEEL_AND_RAIL]
    return pd.concat([rows[rows["height"].notna()], *parts], ignore_index=True)


def train_power(
    rows: pd.DataFrame, heights: NDArray[np.float64], speeds: NDArray[np.float64]
) -> NDArray[np.float64]:
    """[speed, height, third]: LW = a lg(v/100) + b of one metre of one type, unweighted and in pW."""
    height, band, a, b = rows[["height", "band", "a", "b"]].to_numpy(float).T
    power = np.zeros((len(heights), len(NOMINAL_THIRDS), len(speeds)))
    places = np.searchsorted(heights, height), np.searchsorted(NOMINAL_THIRDS, band)
    np.add.at(power, places, to_energy(np.outer(a, np.log10(speeds / 100)) + b[:, None]))
    return np.moveaxis(power, 2, 0)
