"""The roads as the results keep them: their traffic, their power, and what two measures would take off it."""

import geopandas as gpd
import numpy as np

from mapping.acoustics.decibels import to_level
from mapping.acoustics.periods import LDEN_WEIGHTS, PERIOD_HOURS
from mapping.inputs.model import TrafficLanes, period_columns
from mapping.kernel.arrays import Floats
from mapping.methods.roads import RoadEmission
from mapping.noisemap.measures import power_columns
from mapping.noisemap.model import SLOWER, SLOWEST
from mapping.project.traffic import CATEGORIES

_KEPT = ("id", "name", "aadt", "surface", "width", "lanes", "height", "oneway", "major", "motorway", "tunnel")


def road_table(emission: RoadEmission) -> gpd.GeoDataFrame:
    """As `NoiseMap.roads`."""
    roads = emission.roads
    lanes = emission.lanes
    daily = {category: roads[period_columns(category)].to_numpy() @ PERIOD_HOURS for category in CATEGORIES}
    stems = [stem for category in CATEGORIES if daily[category].any() for stem in (category, f"v_{category}")]
    speeds = np.stack([roads[period_columns(f"v_{category}")].to_numpy() for category in CATEGORIES])
    fastest = speeds.max(axis=0)
    lowered = np.minimum(speeds, np.maximum(fastest - SLOWER, SLOWEST))
    slower = roads.copy()
    for category, values in zip(CATEGORIES, lowered, strict=True):
        slower[period_columns(f"v_{category}")] = values

    quiet = emission.quiet_surface
    low, high = emission.model.surfaces.known[quiet].speeds or (0, np.inf)
    speed = fastest.max(axis=1)
    quieter = roads.assign(surface=roads["surface"].mask((speed >= low) & (speed <= high), quiet))

    powers = emission.lines[0].power, *(emission.model.power(one, lanes) for one in (slower, quieter))
    columns = {
        "speed": speed,
        "heavy_share": (daily["medium"] + daily["heavy"]) / roads["aadt"].clip(lower=1e-9),
        **power_columns(*(_levels(power, lanes, len(roads)) for power in powers)),
    }
    traffic = [name for stem in stems for name in period_columns(stem)]
    return roads[[*_KEPT, "traffic_source", *traffic, "geometry"]].assign(**columns, quiet_surface=quiet)


def _levels(per_metre: Floats, lanes: TrafficLanes, roads: int) -> Floats:
    """[road, Lden or Lnight]: A-weighted dB per metre, as the mean where it is heard; NaN if it is silent."""
    lengths = np.hypot(*(lanes.ends[:, 1, :2] - lanes.ends[:, 0, :2]).T)
    power = per_metre.sum(axis=2) * lengths[:, None]
    sums = np.column_stack(
        [np.bincount(lanes.road, column, roads) for column in (power @ LDEN_WEIGHTS, power[:, 2])]
    )
    metres = np.bincount(lanes.road, lengths * lanes.share, roads)
    return np.where(sums > 0, to_level(sums / np.maximum(metres, 1e-9)[:, None]), np.nan)
