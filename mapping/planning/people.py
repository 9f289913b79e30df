"""Whom a class counts."""

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mapping.acoustics.noise_classes import CLASSES
from mapping.noisemap.exposure import interval_of
from mapping.noisemap.model import NoiseMap


def counted_people(noise_map: NoiseMap, code: str) -> NDArray[np.float64]:
    """[building, (dwellings, residents)], unrounded. B, D, F and G count only inside the agglomeration."""
    buildings = noise_map.buildings
    people = buildings[["dwellings", "residents"]].to_numpy(dtype=float)
    if CLASSES[code].major or noise_map.agglomeration.empty:
        return people
    return people * buildings["in_agglomeration"].to_numpy(dtype=bool)[:, None]


def interval_shares(noise_map: NoiseMap, code: str) -> NDArray[np.float64]:
    """[building, interval]: the share of its people that counts in each. Interval 0 is outside the zones."""
    placed = noise_map.placement(code)
    shares = np.zeros((len(noise_map.buildings), 7))
    np.add.at(shares, (placed.building, interval_of(placed.level, CLASSES[code])), placed.share)
    return shares


def delivered(noise_map: NoiseMap, code: str) -> tuple[pd.DataFrame, bool]:
    """The exposure table's `dwellings` and `people` by interval, and whether it leaves out agglomerations."""
    noise_class = CLASSES[code]
    has_totals = noise_class.major and noise_class.indicator == "Lden"
    rows = noise_map.exposure[noise_map.exposure["noise_cl"] == code]
    sums = rows.groupby("noise_in")[
        ["tot_dwel", "tot_peop"] if has_totals else ["dwel_exp", "peop_exp"]
    ].sum()
    table = (
        sums.reindex(noise_class.intervals, fill_value=0)
        .astype(int)
        .set_axis(["dwellings", "people"], axis=1)
    )
    return table, noise_class.major and not has_totals and not noise_map.agglomeration.empty
