"""The tracks as the results keep them: their trains, their power, and what two measures would take off it."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS, MAP_HOURS
from mapping.kernel.arrays import Floats
from mapping.methods.railways import RailEmission, TrackLine
from mapping.noisemap.measures import power_columns
from mapping.noisemap.model import SLOWER, SLOWEST

_KEPT = ["id", "track", "name", "width", "height", "slab", "major", "tunnel", "adjust_db"]
_SMOOTH = "E"


def railway_table(emission: RailEmission) -> gpd.GeoDataFrame:
    """As `NoiseMap.railways`."""
    railways = emission.railways
    rows = emission.passages
    every = range(len(railways))
    by_piece = rows["piece"]
    daily = rows[list(MAP_HOURS)].sum(axis=1)
    fastest = rows["speed"].groupby(by_piece).transform("max")
    slower = rows.assign(speed=np.minimum(rows["speed"], np.maximum(fastest - SLOWER, SLOWEST)))
    columns = {"speed": rows["speed"].groupby(by_piece).max().reindex(every, fill_value=0)}
    for name in ("trains", "metres"):
        sums = (daily * rows[name]).groupby(by_piece).sum().mask(rows[name].isna().groupby(by_piece).any())
        columns[name] = sums.reindex(every, fill_value=0)
    measures = (emission.model.track_lines(railways, one) for one in (slower, rows.assign(roughness=_SMOOTH)))
    levels = (_levels(lines, railways) for lines in (emission.track_lines, *measures))
    kept = railways[[*_KEPT, *emission.model.track_columns, "geometry"]]
    return kept.assign(**columns, **power_columns(*levels))


def _levels(lines: list[TrackLine], railways: pd.DataFrame) -> Floats:
    """[piece, Lden or Lnight]: A-weighted dB per metre, before any directivity; NaN if it is silent."""
    periods = np.sum([line.power.sum(axis=2) for line in lines], axis=0)
    energy = np.column_stack([periods @ LDEN_WEIGHTS, periods[:, 2]])
    return np.where((energy > 0) & ~railways[["tunnel"]].to_numpy(bool), to_level(energy), np.nan)
