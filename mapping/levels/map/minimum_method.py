"""The order's minimum method: the grid points beside a façade, less 3 dB, stand for it."""

import geopandas as gpd
import numpy as np
import shapely

from mapping.kernel.arrays import Floats, Integers
from mapping.levels.map.facades import facade_frame, inhabited
from mapping.levels.model import LevelGrid

REFLECTION = 3.0
"""What the order takes off a grid level, in dB, for the façade's own reflection."""

_CORNERS = np.array([[0, 0], [0, 1], [1, 0], [1, 1]])


def nodes_beside(buildings: gpd.GeoDataFrame, grid: LevelGrid) -> tuple[Integers, Integers, Integers]:
    """The building, row and column of each calculated corner of a mesh that an outline crosses."""
    rows = np.flatnonzero(inhabited(buildings))
    footprints = buildings.geometry.to_numpy()
    outlines = shapely.segmentize(shapely.boundary(footprints[rows]), grid.spacing / 4)
    points, owner = shapely.get_coordinates(outlines, return_index=True)
    meshes = np.floor(np.column_stack([grid.north - points[:, 1], points[:, 0] - grid.west]) / grid.spacing)
    nodes = (meshes.astype(np.int64)[:, None, :] + _CORNERS).reshape(-1, 2)
    inside = ((nodes >= 0) & (nodes < grid.values.shape)).all(axis=1)
    shape = (max(len(buildings), 1), *grid.values.shape)
    keys = np.unique(np.ravel_multi_index((np.repeat(rows[owner], 4)[inside], *nodes[inside].T), shape))
    building, row, column = np.unravel_index(keys, shape)
    known = np.flatnonzero(~np.isnan(grid.values[row, column]))
    # A grid from another program may have levels under the roofs.
    under = shapely.STRtree(footprints).query(
        shapely.points(*node_positions(grid, row[known], column[known])), "intersects"
    )[0]
    kept = np.delete(known, under)
    return building[kept], row[kept], column[kept]


def node_positions(grid: LevelGrid, row: Integers, column: Integers) -> tuple[Floats, Floats]:
    return grid.west + column * float(grid.spacing), grid.north - row * float(grid.spacing)


def facades_from_grids(buildings: gpd.GeoDataFrame, grids: dict[str, LevelGrid]) -> gpd.GeoDataFrame:
    """Façade points with a column for each grid. The grids share their nodes."""
    first = next(iter(grids.values()))
    building, row, column = nodes_beside(buildings, first)
    levels = {name: grid.values[row, column].astype(float) - REFLECTION for name, grid in grids.items()}
    return facade_frame(*node_positions(first, row, column), building, levels)
