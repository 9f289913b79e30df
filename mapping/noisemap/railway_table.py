"""The tracks as the results keep them: their trains, their power, and what two measures would take off it."""

import geopandas as gpd
import numpy as np
import pandas as pd

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS, MAP_HOURS
from mapping.emission.rolling_stock import is_nord2000
from mapping.inputs.model import Layers
from mapping.inputs.railways.trains import passages
from mapping.kernel.arrays import Floats
from mapping.noisemap.measures import power_columns
from mapping.noisemap.model import SLOWER, SLOWEST
from mapping.project import Project
from mapping.scene.rail_power import source_lines

_KEPT = ["id", "track", "name", "width", "height", "slab", "major", "tunnel", "adjust_db"]
_OF_CNOSSOS = ["track_type", "roughness", "joints", "bridge"]
_SMOOTH = "E"


def railway_table(project: Project, layers: Layers) -> gpd.GeoDataFrame:
    """As `NoiseMap.railways`."""
    railways = layers.railways
    if layers.rails is None:
        return railways.iloc[:0]
    rows = passages(railways, layers.trains)
    every = range(len(railways))
    by_piece = rows["piece"]
    daily = rows[list(MAP_HOURS)].sum(axis=1)
    fastest = rows["speed"].groupby(by_piece).transform("max")
    slower = rows.assign(speed=np.minimum(rows["speed"], np.maximum(fastest - SLOWER, SLOWEST)))
    columns = {"speed": rows["speed"].groupby(by_piece).max().reindex(every, fill_value=0)}
    for name in ("trains", "metres"):
        sums = (daily * rows[name]).groupby(by_piece).sum().mask(rows[name].isna().groupby(by_piece).any())
        columns[name] = sums.reindex(every, fill_value=0)
    powers = (_powers(project, layers, one) for one in (rows, slower, rows.assign(roughness=_SMOOTH)))
    kept = _KEPT + _OF_CNOSSOS * (not is_nord2000(project))
    return railways[[*kept, "geometry"]].assign(**columns, **power_columns(*powers))


def _powers(project: Project, layers: Layers, rows: pd.DataFrame) -> Floats:
    """[piece, Lden or Lnight]: A-weighted dB per metre, before any directivity; NaN if it is silent."""
    periods = np.sum([line.power.sum(axis=2) for line in source_lines(project, layers, rows)], axis=0)
    energy = np.column_stack([periods @ LDEN_WEIGHTS, periods[:, 2]])
    return np.where((energy > 0) & ~layers.railways[["tunnel"]].to_numpy(bool), to_level(energy), np.nan)
