"""Roads with a given power, in small scenes."""

from dataclasses import replace
from pathlib import Path

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.kinds import ROADS
from mapping.denmark.crs import CRS
from mapping.levels.calculator import Calculator
from mapping.levels.map.calculated import calculate_levels
from mapping.levels.model import Calculation
from mapping.levels.sweep.engine import SweepEngine
from mapping.project import Project
from mapping.scene.line_sources import LineSources
from mapping.scene.segments import segments
from tests.support.engines import at_receivers
from tests.support.scenes import EAST, NORTH, extent

POWER = 10 ** (np.array([[55, 58, 64, 70, 78, 76, 68, 58]]) / 10) * np.array([[1], [0.5], [0.2]])
"""[period, band], in pW a metre."""
WIDTH = 7.0
SHARES = np.array([0.5, 0.75, 1])


def cnossos_project(weather=None, **settings):
    return Project(
        path=Path("project.toml"),
        map={"reflection_order": 1} | settings,
        method={"industry": "cnossos", "roads": "cnossos"},
        weather={"temperature": 10, "humidity": 70} | (weather or {}),
    )


def with_roads(layers, *lines, deck=np.nan):
    """The layers with these lines as roads, and their sources, each with `POWER`."""
    columns = {"id": [f"road{i}" for i in range(len(lines))], "width": WIDTH, "tunnel": False, "height": 0.0}
    roads = gpd.GeoDataFrame(columns, geometry=list(lines), crs=CRS)
    roads = roads.set_geometry(roads.translate(EAST, NORTH))
    xy, row = segments(roads.geometry.to_numpy())
    ends = np.dstack([xy.reshape(-1, 2, 2), np.full((len(xy), 2), deck)])
    count = len(xy)
    power = np.tile(POWER, (count, 1, 1)).astype(np.float32)
    edges = np.full((count, 2), WIDTH / 2)
    major = np.zeros(count, bool)
    sources = LineSources(
        row, ends, power, power.reshape(count, -1), major, edges, edges * 0, np.full(count, 0.05)
    )
    return replace(layers, roads=roads), sources


def road_engine(project, layers, sources):
    return SweepEngine(Calculator(project, layers).job(ROADS), sources)


def hear_roads(layers, sources, explain=False, **settings):
    return at_receivers(road_engine(cnossos_project(**settings), layers, sources), explain)


def map_roads(layers, sources, box, how=None, letter="B", **settings):
    project = cnossos_project(extent=box and extent(*box), **settings)
    return calculate_levels(road_engine(project, layers, sources), letter, Calculation(**(how or {})))


def at_node(grid, x, y):
    return grid.values[
        round((grid.north - NORTH - y) / grid.spacing), round((EAST + x - grid.west) / grid.spacing)
    ]


def road_surfaces(layers):
    return shapely.buffer(layers.roads.geometry.to_numpy(), WIDTH / 2, cap_style="flat", join_style="mitre")
