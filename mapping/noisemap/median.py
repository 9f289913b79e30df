"""Where a building's people count: at its highest level, or by CNOSSOS-EU's median (annex II, 2.8)."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import NDArray


class Placement(NamedTuple):
    """One row for each share of a building's dwellings and people. Every building's shares sum to 1."""

    building: NDArray[np.intp]
    share: NDArray[np.float64]
    level: NDArray[np.float64]
    """NaN for a building with none."""
    point: NDArray[np.intp]
    """Row of the façade points; −1 where the whole building counts at its highest level."""


def placement(buildings: pd.DataFrame, facades: pd.DataFrame, code: str, by_median: bool) -> Placement:
    """By the median, flats are shared equally over the louder half of their building's points.

    Of an odd number, the quietest is dropped first. A house of one dwelling counts at its loudest point.
    """
    highest = buildings[code].to_numpy(dtype=float)
    points = np.empty(0, np.intp)
    owner = np.empty(0, np.intp)
    levels = np.empty(0)
    if by_median and code in facades:
        owner, levels = facades["building"].to_numpy(np.intp), facades[code].to_numpy(float)
        are_flats = ~np.isclose(buildings["dwellings"].to_numpy(float), 1) & ~np.isnan(highest)
        points = np.flatnonzero(are_flats[owner] & ~np.isnan(levels))
        points = points[np.lexsort((-levels[points], owner[points]))]
    of = owner[points]
    half = np.maximum(np.bincount(of, minlength=len(highest)) // 2, 1)
    points = points[np.arange(len(of)) - np.searchsorted(of, of) < half[of]]
    whole = np.setdiff1d(np.arange(len(highest)), of)
    return Placement(
        np.r_[owner[points], whole],
        np.r_[1 / half[owner[points]], np.ones(len(whole))],
        np.r_[levels[points], highest[whole]],
        np.r_[points, np.full(len(whole), -1)],
    )


def shared_out(buildings: pd.DataFrame, placed: Placement, code: str) -> pd.DataFrame:
    """A row for each share, with its own level, dwellings and residents."""
    rows = pd.DataFrame(buildings).drop(columns="geometry", errors="ignore").iloc[placed.building]
    people = {name: rows[name].to_numpy(float) * placed.share for name in ("dwellings", "residents")}
    return rows.assign(**people, **{code: placed.level}).reset_index(drop=True)
