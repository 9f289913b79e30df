"""The buildings' levels from a grid that was calculated without them."""

import geopandas as gpd
import numpy as np
import shapely
from scipy import ndimage

from mapping.denmark.crs import CRS
from mapping.levels.model import LevelGrid


def free_field_facades(buildings: gpd.GeoDataFrame, code: str, grid: LevelGrid) -> gpd.GeoDataFrame:
    """For a grid calculated without buildings, as for aircraft: its own level at each corner of each one."""
    corners, building = shapely.get_coordinates(buildings.geometry.to_numpy(), return_index=True)
    position = np.stack([grid.north - corners[:, 1], corners[:, 0] - grid.west]) / grid.spacing
    known = ~np.isnan(grid.values)
    weight, total = (
        ndimage.map_coordinates(values, position, order=1, output=float)
        for values in (known.astype(np.float32), np.where(known, grid.values, 0))
    )
    kept = weight > 1e-6
    columns = {"building": building[kept], code: (total[kept] / weight[kept]).astype(np.float32)}
    return gpd.GeoDataFrame(columns, geometry=shapely.points(corners[kept]), crs=CRS)


def loudest_corners(buildings: gpd.GeoDataFrame, grids: dict[str, LevelGrid]) -> gpd.GeoDataFrame:
    """Of each building, in any of these grids with the same nodes."""
    frame, *others = (free_field_facades(buildings, code, grid) for code, grid in grids.items())
    frame = frame.assign(**{code: other[code] for code, other in zip(list(grids)[1:], others, strict=True)})
    loudest = np.unique(frame.groupby("building")[list(grids)].idxmax().to_numpy(np.intp))
    return frame.iloc[loudest].reset_index(drop=True)
