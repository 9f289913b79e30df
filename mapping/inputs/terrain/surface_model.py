"""Telling a surface model, which has the roofs in it, from the bare ground."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.inputs.findings import Findings
from mapping.inputs.model import Terrain
from mapping.inputs.reading.shapes import Shapes
from mapping.kernel.arrays import Floats, Integers

LEAST_RISE = 2.0
"""In metres, from the open ground round a building to what may be its roof."""
_NEIGHBOURHOOD = 250
"""In metres. Roofs in one tile must show, however many sound tiles there are."""
_AROUND = np.array([(0, 0), (0, 0.5), (0, 1), (0.5, 1), (1, 1), (1, 0.5), (1, 0), (0.5, 0)])


def rings_round(footprints: Shapes, cell: float) -> Floats:
    """[footprint, point, x and y]: where to sample the ground, clear of the raster's cells that have roof."""
    box = shapely.bounds(footprints) + max(2, 1.5 * cell) * np.array([-1, -1, 1, 1])
    return box[:, None, :2] + _AROUND * (box[:, None, 2:] - box[:, None, :2])


def built_on(points: Floats, buildings: gpd.GeoDataFrame) -> Integers:
    """The positions of the points that are not on open ground."""
    return buildings.sindex.query(shapely.points(points), predicate="intersects")[0]


def report_roofs(buildings: gpd.GeoDataFrame, terrain: Terrain | None, findings: Findings) -> None:
    """Warn if the terrain rises under most buildings of a neighbourhood, or under one by its own height."""
    if terrain is None:
        return
    large = buildings[buildings.area >= max(terrain.cell, 4) ** 2]
    if large.empty:
        return
    footprints = large.geometry.to_numpy()
    heights = large["height"].fillna(0).to_numpy()
    x, y = shapely.get_coordinates(shapely.point_on_surface(footprints)).T
    ring = rings_round(footprints, terrain.cell)
    rises = terrain.elevation(x, y)[:, None] - terrain.elevation(*ring.reshape(-1, 2).T).reshape(
        -1, len(_AROUND)
    )
    least = np.maximum(LEAST_RISE, heights / 2)
    suspects = np.flatnonzero(rises.max(axis=1) > least)
    if not len(suspects):
        return
    open_ground = rises[suspects].ravel()
    open_ground[built_on(ring[suspects].reshape(-1, 2), buildings)] = np.nan
    around = pd.DataFrame(open_ground.reshape(-1, len(_AROUND)))
    rise = np.zeros(len(large))
    # With open ground on one side only, a slope would look like a roof.
    rise[suspects] = around.quantile(0.3, axis=1).where(around.count(axis=1) >= 4, 0)
    raised = pd.Series(rise > least)
    local = raised.groupby([x // _NEIGHBOURHOOD, y // _NEIGHBOURHOOD])
    common = (local.transform("mean") >= 0.3) & (local.transform("sum") >= 2)
    roofs = (raised & (common | (np.abs(rise - heights) < heights / 4))).to_numpy()
    if roofs.any():
        findings.warn(
            large[roofs],
            f"the terrain rises by about {np.median(rise[roofs]):.0f} m at the footprint, and looks like a "
            "surface model, so the building stands on its own roof",
            "Use the bare terrain (DTM, not DSM) in every tile.",
        )
