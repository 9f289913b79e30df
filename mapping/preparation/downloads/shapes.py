"""Downloaded geometry, in EPSG:25832 whatever its file says or fails to say."""

import re
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import pyproj
import shapely
from numpy.typing import NDArray

from mapping.denmark.crs import CRS, DENMARK_IN_DEGREES, DENMARK_IN_METRES, in_box, is_utm32, name_of
from mapping.inputs.reading.coordinates import horizontal_crs, likely_crs, to_map
from mapping.inputs.reading.geometry import parts_of
from mapping.inputs.reading.shapes import Shapes, made_valid, moved, parse_wkt, points_at, without_srid
from mapping.preparation.downloads.columns import numbers, texts
from mapping.preparation.report import Report

WKT = ("wkbgeometry", "wkt", "geometry", "geometri", "geom", "thegeom", "wktgeom", "position")
AXES = (
    ("etrs89koordinatoest", "etrs89koordinatnord"),
    ("x", "y"),
    ("oest", "nord"),
    ("easting", "northing"),
    ("xkoordinat", "ykoordinat"),
    ("koordinatx", "koordinaty"),
    ("koordoest", "koordnord"),
    ("utmx", "utmy"),
    ("wgs84koordinatlaengde", "wgs84koordinatbredde"),
    ("lon", "lat"),
    ("lng", "lat"),
    ("longitude", "latitude"),
    ("laengdegrad", "breddegrad"),
)
_IN_DEGREES = (-180, -90, 180, 90)
_SIMPLE_WKT = re.compile(r"(?:MULTI)?(?:POINT|LINESTRING|POLYGON)\b", re.IGNORECASE)


def from_wkt(column: pd.Series) -> Shapes:
    """Only points, lines and polygons: None for a collection or a curve."""
    plain = [without_srid(text).lstrip() for text in column]
    return parse_wkt([text if _SIMPLE_WKT.match(text) else None for text in plain], "ignore")


def shapes_in_columns(frame: pd.DataFrame) -> Shapes:
    """None where a row has no place."""
    shapes = from_wkt(texts(frame, *WKT))
    for east, north in AXES:
        if east in frame and north in frame and shapely.is_missing(shapes).all():
            shapes = points_at(numbers(frame, east).to_numpy(), numbers(frame, north).to_numpy())
    return shapes


def on_the_map(shapes: Shapes, stated: str | None, file: str, report: Report) -> Shapes:
    """Z is kept. None where a shape is empty or nowhere, as at 0, 0."""
    shapes = _without(shapes, shapely.is_empty(shapes) | ~shapely.bounds(shapes)[:, :2].any(axis=1))
    corners = shapely.bounds(shapes[~shapely.is_missing(shapes)])[:, :2]
    if not len(corners):
        return shapes
    x, y = np.median(corners, axis=0)
    if in_box(y, x, DENMARK_IN_DEGREES) or in_box(y, x, DENMARK_IN_METRES):
        report.assume("x and y seem to be swapped, and are read the other way round", file=file)
        shapes = moved(shapes, lambda x, y: (y, x))
        x, y = y, x
    crs = horizontal_crs(stated) if stated and name_of(stated) else None
    in_degrees = bool(in_box(x, y, _IN_DEGREES))
    if crs is None or crs.is_geographic != in_degrees:
        if not in_degrees and not in_box(x, y, DENMARK_IN_METRES):
            cure = "Save it again from QGIS, with its CRS."
            report.skip("it states no CRS, and its coordinates are not Danish ones", cure, file, warning=True)
            return np.full(len(shapes), None)
        crs = pyproj.CRS(likely_crs(in_degrees))
        report.assume(f"by its coordinates, the CRS is taken to be {crs.name}", file=file)
    if not is_utm32(crs.to_wkt()):
        shapes = moved(shapes, to_map(crs).transform)
    return _without(shapes, ~(np.abs(shapely.bounds(shapes)) < 1e8).all(axis=1))


def _without(shapes: Shapes, dropped: NDArray[np.bool_]) -> Shapes:
    shapes = shapes.copy()
    shapes[dropped] = None
    return shapes


def valid(shapes: Shapes, dimension: int) -> Shapes:
    """Only the parts of one dimension, repaired. None where nothing is left."""
    shapes = shapes.copy()
    mixed = np.flatnonzero(shapely.get_type_id(shapes) == shapely.GeometryType.GEOMETRYCOLLECTION)
    shapes[mixed] = [parts_of(shape, dimension) for shape in shapes[mixed]]
    shapes[shapely.get_dimensions(shapes) != dimension] = None
    invalid = ~shapely.is_missing(shapes) & ~shapely.is_valid(shapes)
    shapes[invalid] = made_valid(shapes[invalid])
    return _without(shapes, shapely.is_empty(shapes))


def layer(shapes: Any, **columns: Any) -> gpd.GeoDataFrame:
    """Indexed 0…n−1, whatever the columns' own index."""
    plain = {name: one.to_numpy() if isinstance(one, pd.Series) else one for name, one in columns.items()}
    frame = pd.DataFrame(plain, index=range(len(shapes)))
    frame = frame.astype({name: object for name in frame if pd.api.types.is_string_dtype(frame[name])})
    return gpd.GeoDataFrame(frame, geometry=np.asarray(shapes, dtype=object), crs=CRS)


def together(frames: list[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    filled = [frame for frame in frames if len(frame)] or frames[:1]
    return pd.concat(filled, ignore_index=True) if filled else layer([])
