"""Where another program's grid meets the buildings."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage

from mapping.inputs.model import Layers
from mapping.levels.imported.grid_files import GivenGrid
from mapping.levels.map.free_field import free_field_facades
from mapping.levels.map.minimum_method import facades_from_grids
from mapping.levels.model import LevelGrid, Levels

LARGEST_HOLE = 50_000
"""An enclosed gap of up to this many m² is taken for a building that the buildings layer lacks."""


def imported_levels(given: dict[str, GivenGrid], layers: Layers) -> Levels:
    """Of grids that are `alike`."""
    with_reflection = all(one.with_reflection for one in given.values())
    obstacles = layers.buildings if with_reflection else layers.buildings.iloc[:0]
    grids = {}
    uncalculated = {}
    for code, one in given.items():
        grids[code], uncalculated[code] = without_buildings(one.grid, obstacles)
    if with_reflection:
        return Levels(grids, facades_from_grids(layers.buildings, grids), None, "grid", None, uncalculated)
    ((code, grid),) = grids.items()
    return Levels(
        grids, free_field_facades(layers.buildings, code, grid), None, "free-field", None, uncalculated
    )


def without_buildings(grid: LevelGrid, buildings: gpd.GeoDataFrame) -> tuple[LevelGrid, NDArray[np.bool_]]:
    """The grid with no level inside footprints, and the points that were just not calculated."""
    inside = _inside(grid, buildings.geometry.to_numpy())
    missing = np.isnan(grid.values)
    labels, _ = ndimage.label(missing & ~inside, structure=np.ones((3, 3)))
    is_open = np.bincount(labels.ravel()) * grid.spacing**2 > LARGEST_HOLE
    is_open[np.concatenate([labels[0], labels[-1], labels[:, 0], labels[:, -1]])] = True
    is_open[0] = False
    uncalculated = is_open[labels]
    # A building at the rim of the calculated area, or beyond it, does not carry the zones outward.
    uncalculated = ndimage.binary_propagation(uncalculated, mask=missing & (uncalculated | inside))
    return replace(grid, values=np.where(inside, np.nan, grid.values)), uncalculated


def _inside(grid: LevelGrid, footprints: NDArray[np.object_]) -> NDArray[np.bool_]:
    """Tests the points within each footprint's bounding box."""
    inside = np.zeros(grid.values.shape, dtype=bool)
    west, south, east, north = shapely.bounds(footprints).reshape(-1, 4).T
    first = np.maximum(np.ceil(np.stack([grid.north - north, west - grid.west]) / grid.spacing), 0).astype(
        int
    )
    last = np.floor(np.stack([grid.north - south, east - grid.west]) / grid.spacing).astype(int)
    height, width = np.maximum(np.minimum(last + 1, np.array(inside.shape)[:, None]) - first, 0)
    owner = np.repeat(np.arange(len(footprints)), height * width)
    within = np.arange(len(owner)) - np.searchsorted(owner, owner)
    rows, columns = first[:, owner] + np.divmod(within, width[owner])
    hit = shapely.contains_xy(
        footprints[owner], grid.west + columns * grid.spacing, grid.north - rows * grid.spacing
    )
    inside[rows[hit], columns[hit]] = True
    return inside
