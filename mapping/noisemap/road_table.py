"""The roads as the results keep them: their traffic, their power, and what two measures would take off it."""

import geopandas as gpd
import numpy as np
import pandas as pd
from numpy.typing import NDArray

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS, PERIOD_HOURS
from mapping.emission.road_surfaces import quiet_surface, surface_keys, surfaces_of
from mapping.files.text import name_key
from mapping.inputs.model import Layers, TrafficLanes, period_columns
from mapping.noisemap.measures import power_columns
from mapping.noisemap.model import SLOWER, SLOWEST
from mapping.project import Project
from mapping.project.traffic import CATEGORIES
from mapping.scene.road_power import lane_power

_KEPT = ("id", "name", "aadt", "surface", "width", "lanes", "height", "oneway", "major", "motorway", "tunnel")


def road_table(project: Project, layers: Layers) -> gpd.GeoDataFrame:
    """As `NoiseMap.roads`."""
    roads, lanes = layers.roads, layers.lanes
    if lanes is None:
        return roads.iloc[:0]
    daily = {category: roads[period_columns(category)].to_numpy() @ PERIOD_HOURS for category in CATEGORIES}
    stems = [stem for category in CATEGORIES if daily[category].any() for stem in (category, f"v_{category}")]
    speeds = np.stack([roads[period_columns(f"v_{category}")].to_numpy() for category in CATEGORIES])
    fastest = speeds.max(axis=0)
    lowered = np.minimum(speeds, np.maximum(fastest - SLOWER, SLOWEST))
    slower = roads.copy()
    for category, values in zip(CATEGORIES, lowered, strict=True):
        slower[period_columns(f"v_{category}")] = values

    surfaces = surfaces_of(project)
    quiet = surface_keys(surfaces)[name_key(quiet_surface(project))]
    low, high = surfaces[quiet].speeds or (0, np.inf)
    speed = fastest.max(axis=1)
    quieter = roads.assign(surface=roads["surface"].mask((speed >= low) & (speed <= high), quiet))

    columns = {
        "speed": speed,
        "heavy_share": (daily["medium"] + daily["heavy"]) / roads["aadt"].clip(lower=1e-9),
        **power_columns(*(_powers(project, one, lanes) for one in (roads, slower, quieter))),
    }
    traffic = [name for stem in stems for name in period_columns(stem)]
    return roads[[*_KEPT, "traffic_source", *traffic, "geometry"]].assign(**columns, quiet_surface=quiet)


def _powers(project: Project, roads: pd.DataFrame, lanes: TrafficLanes) -> NDArray[np.float64]:
    """[road, Lden or Lnight]: A-weighted dB per metre, as the mean where it is heard; NaN if it is silent."""
    lengths = np.hypot(*(lanes.ends[:, 1, :2] - lanes.ends[:, 0, :2]).T)
    power = lane_power(project, roads, lanes).sum(axis=2) * lengths[:, None]
    sums = np.column_stack(
        [np.bincount(lanes.road, column, len(roads)) for column in (power @ LDEN_WEIGHTS, power[:, 2])]
    )
    metres = np.bincount(lanes.road, lengths * lanes.share, len(roads))
    return np.where(sums > 0, to_level(sums / np.maximum(metres, 1e-9)[:, None]), np.nan)
