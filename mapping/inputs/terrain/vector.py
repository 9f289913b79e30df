"""The terrain given as triangles, break lines or points with Z."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import rasterio
import shapely
from numpy.typing import NDArray
from scipy.spatial import QhullError

from mapping.errors import InputError, Problem
from mapping.files.gdal_paths import unmarked_path
from mapping.files.tables import TABLE_SUFFIXES
from mapping.inputs.findings import Findings
from mapping.inputs.model import Terrain
from mapping.inputs.reading.features import read_features
from mapping.inputs.schema import LINE, POINT, POLYGON, Column, Schema
from mapping.inputs.tally import Tally
from mapping.inputs.terrain.elevations import UNKNOWN_Z
from mapping.inputs.terrain.mesh import TriangleSurface, filled_out
from mapping.inputs.terrain.raster import MIN_CELL, report_altitude, report_outside
from mapping.inputs.terrain.triangulation import triangulated
from mapping.kernel.arrays import Box
from mapping.project.layers import LayerSource, TerrainSource

MAX_VERTICES = 3_000_000

_SUFFIXES = (".gpkg", ".shp", ".geojson", ".json", ".fgb", ".gml", ".tab", ".mif", ".dxf", *TABLE_SUFFIXES)
_HIGHEST = 9000
_SCHEMA = Schema("terrain", (), (Column("z", low=-np.inf, unit="of metres"),))
_MARGIN = 100.0
_NEAR = 10.0
_ELSEWHERE = 1000.0
_CELLS = (250_000, 2_000_000)
"""Of the raster copy, which has 16 for each triangle."""
_SLIVER = 1e-7
_STEP = 0.5
"""Two Z in one place that differ by more are worth a word."""


def _is_raster(source: TerrainSource) -> bool:
    """A GeoPackage or a text file may be either."""
    if source.frame is not None:
        return False
    suffix = source.path.suffix.lower()
    if suffix not in (".gpkg", ".txt") or source.layer or not source.path.is_file():
        return suffix not in _SUFFIXES
    try:
        with (
            warnings.catch_warnings(action="ignore"),
            unmarked_path(source.path) as plain,
            rasterio.open(plain) as raster,
        ):
            return bool(raster.count)
    except rasterio.errors.RasterioError:
        return False


def is_vector(sources: Sequence[TerrainSource]) -> bool:
    rasters = [source for source in sources if _is_raster(source)]
    if rasters and len(rasters) < len(sources):
        cure = "Use one kind: turn the raster into points, or the vectors into a raster."
        raise InputError(Problem("the terrain is both rasters and vectors", cure, str(rasters[0].path)))
    for source in rasters:
        if source.layer or source.columns:
            raise InputError(Problem("a raster has no layer or columns", "Remove them.", str(source.path)))
    return not rasters


def _shapes(source: TerrainSource, findings: Findings) -> NDArray[Any]:
    """Single points, lines and polygons, with Z from the geometry or else the column; NaN where unknown."""
    layer = LayerSource.model_construct(
        path=source.path, crs=source.crs, layer=source.layer, columns=source.columns, heights="z"
    ).holding(source.frame)
    frame = read_features([layer], _SCHEMA, replace(findings, tally=Tally()))
    parts = frame.geometry.to_numpy()
    row = np.arange(len(frame))
    while (shapely.get_type_id(parts) > shapely.GeometryType.POLYGON).any():
        parts, of = shapely.get_parts(parts, return_index=True)
        row = row[of]
    points, part = shapely.get_coordinates(parts, include_z=True, return_index=True)
    z = points[:, 2]
    column = frame["z"].to_numpy(float)[row[part]]
    takes_column = ~np.isnan(column) & (np.isnan(z) | ("z" in source.columns) | (not np.nan_to_num(z).any()))
    z[takes_column] = column[takes_column]
    unknown = ~((z > UNKNOWN_Z) & (z < _HIGHEST)) | (z == source.nodata)
    z[unknown] = np.nan
    if len(z) and unknown.all():
        cure = 'Use geometry with Z, or name the column of elevations with columns = { z = "…" }.'
        raise InputError(Problem("the terrain has no elevations", cure, str(source.path)))
    findings.warn(frame.iloc[np.unique(row[part[unknown]])], "a vertex has no elevation, and is left out")
    return np.asarray(shapely.set_coordinates(shapely.force_3d(parts), points))


def _surface(shapes: NDArray[Any], file: str, findings: Findings) -> tuple[NDArray[np.float64], Any]:
    """The triangles, and the area that they cover. A polygon among other shapes is a break line."""
    dimensions = shapely.get_dimensions(shapes)
    if ((dimensions == POLYGON) & (shapely.get_num_coordinates(shapes) == 4)).all():
        triangles = shapely.get_coordinates(shapes, include_z=True).reshape(-1, 4, 3)[:, :3]
        kept = (shapely.area(shapes) > _SLIVER) & ~np.isnan(triangles).any(axis=(1, 2))
        covered = shapely.union_all(shapes[kept])
        if shapely.area(shapes[kept]).sum() > 1.001 * covered.area:
            raise InputError(Problem("the triangles overlap", "Keep one surface.", file))
        return triangles[kept], covered
    lines = np.r_[shapes[dimensions == LINE], shapely.get_rings(shapes[dimensions == POLYGON])]
    vertices, line = shapely.get_coordinates(lines, include_z=True, return_index=True)
    segments = np.stack([vertices[:-1], vertices[1:]], axis=1)[line[:-1] == line[1:]]
    points = np.concatenate([shapely.get_coordinates(shapes[dimensions == POINT], include_z=True), vertices])
    points = points[~np.isnan(points[:, 2])]
    segments = segments[~np.isnan(segments).any(axis=(1, 2))]
    try:
        triangles, covered, doubles = triangulated(points, segments)
    except QhullError:
        return np.empty((0, 3, 3)), None
    if len(steps := doubles[doubles[:, 2] > _STEP]):
        x, y, spread = steps[steps[:, 2].argmax()]
        message = (
            f"{len(steps)} places have several elevations, and get their mean; "
            f"they differ by {spread:.1f} m at x {x:.0f}, y {y:.0f}"
        )
        cure = "Leave out bridges, and draw the top and the foot of a wall a little apart."
        findings.notices.append(Problem(message, cure, file, warning=True))
    return triangles[shapely.area(shapely.polygons(triangles)) > _SLIVER], covered


def terrain_of(triangles: NDArray[np.float64], area: Box | None = None, covered: Any = None) -> Terrain:
    """From triangles that need not cover the `area`. `covered` is their union, if that is known."""
    corners = np.vstack([triangles.reshape(-1, 3)[:, :2], np.reshape(area or (), (-1, 2))])
    low, high = corners.min(axis=0) - _MARGIN, corners.max(axis=0) + _MARGIN
    triangles = filled_out(triangles, np.r_[low, high], covered)
    cell = max(MIN_CELL, float(np.sqrt(np.prod(high - low) / np.clip(16 * len(triangles), *_CELLS))))
    x, y = np.meshgrid(np.arange(low[0], high[0], cell), np.arange(high[1], low[1], -cell))
    values = TriangleSurface(triangles).elevation(x, y).reshape(x.shape).astype(np.float32)
    return Terrain(values, float(low[0]), float(high[1]), cell, triangles)


def read_vector_terrain(
    sources: Iterable[TerrainSource], area: Box | None, sites: NDArray[np.float64], findings: Findings
) -> Terrain:
    """As `read_terrain`."""
    sources = list(sources)
    earlier = len(findings.problems)
    file = ", ".join(str(source.path) for source in sources[:3])
    shapes = np.concatenate([_shapes(source, findings) for source in sources])
    if len(findings.problems) > earlier:
        raise InputError([])
    if (vertices := shapely.get_num_coordinates(shapes).sum()) > MAX_VERTICES:
        message = f"the terrain has {vertices:,} vertices, and the limit is {MAX_VERTICES:,}"
        raise InputError(Problem(message, "Clip it, thin it, or give it as a raster.", file))
    triangles, covered = _surface(shapes, file, findings)
    if not len(triangles):
        raise InputError(
            Problem("the terrain has no area", "Give three points or more that are not in line.", file)
        )
    shapely.prepare(covered)
    places = shapely.points(sites)
    if len(sites) and not shapely.dwithin(covered, places, _ELSEWHERE).any():
        cure = 'Use the terrain of this town, or name its true CRS with crs = "…".'
        raise InputError(Problem("the terrain covers none of the sources", cure, file))
    report_outside(shapely.dwithin(covered, places, _NEAR), file, findings)
    report_altitude(triangles[:, :, 2].max(), triangles[0, 0, 0], triangles[0, 0, 1], file, findings)
    return terrain_of(triangles, area, covered)
