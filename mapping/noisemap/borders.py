"""Class B ends at the mapping municipality's border and at the agglomeration's (B5.2.1, B5.3)."""

from collections.abc import Iterable
from dataclasses import replace

import geopandas as gpd
import numpy as np
import shapely

from mapping.acoustics.kinds import ROADS
from mapping.inputs.model import Layers
from mapping.levels.model import LevelGrid
from mapping.noisemap.zones import MILLIMETRE, polygons_in, zone_frame


def is_cut(code: str) -> bool:
    return code[0] == ROADS.letter


def road_area(codes: Iterable[str], layers: Layers, own_code: int | None) -> shapely.Geometry | None:
    """Where class B is mapped; None if it is not among `codes`, or if no layer bounds it.

    Without a code of our own, every municipality in the layer is mapped.
    """
    if not any(map(is_cut, codes)):
        return None
    own = layers.municipalities
    if own_code and len(own):
        own = own[own["code"] == own_code]
    bounds = [shapely.union_all(one.geometry.to_numpy()) for one in (own, layers.agglomeration) if len(one)]
    if not bounds:
        return None
    area = shapely.MultiPolygon(list(polygons_in(shapely.intersection_all(bounds))))
    area = shapely.set_precision(area, MILLIMETRE)
    shapely.prepare(area)
    return area


def cut_zones(zones: gpd.GeoDataFrame, area: shapely.Geometry) -> gpd.GeoDataFrame:
    intervals = []
    polygons = []
    for interval, zone in zip(zones["interval"], zones.geometry, strict=True):
        if area.intersects(zone):
            parts = polygons_in(zone if area.covers(zone) else zone.intersection(area, grid_size=MILLIMETRE))
            polygons += list(parts)
            intervals += [interval] * len(parts)
    return zone_frame(intervals, polygons)


def cut_grid(grid: LevelGrid, area: shapely.Geometry) -> LevelGrid:
    values = grid.values.copy()
    x = grid.west + np.arange(values.shape[1]) * grid.spacing
    for number, row in enumerate(values):
        row[~shapely.intersects_xy(area, x, grid.north - number * grid.spacing)] = np.nan
    return replace(grid, values=values)
