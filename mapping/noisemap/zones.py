"""Noise zones: the polygons in which a grid's level lies in each interval."""

from collections.abc import Iterable

import contourpy
import geopandas as gpd
import numpy as np
import shapely
from numpy.typing import NDArray
from scipy import ndimage, sparse
from scipy.sparse.linalg import spsolve

from mapping.acoustics.noise_classes import STEP, NoiseClass, lower_level
from mapping.denmark.crs import CRS
from mapping.levels.model import LevelGrid

_DECIMALS = 3
"""Coordinates are whole millimetres, so that text formats hold them exactly."""
MILLIMETRE = 10.0**-_DECIMALS
_CLEARANCE = 0.02
"""A contour keeps this share of the spacing from every grid point. So each point lies clearly inside its
zone, and no part is so thin that MapInfo's integer coordinates fold it."""
_HEADROOM = 25.0
"""dB beyond the outermost contours at which levels are capped, so that silence beside a loud point does not
press five contours into one line."""
_OFF_THE_LINE = 1e-4
_NEIGHBOURS = ((0, 1), (0, -1), (1, 0), (-1, 0))


def contour(
    grid: LevelGrid, noise_class: NoiseClass, uncalculated: NDArray[np.bool_] | None = None
) -> gpd.GeoDataFrame:
    """One row for each polygon, with its `interval`, the loudest first.

    Levels are continued under the grid's gaps, except those marked as `uncalculated`, where zones end.
    """
    lowers = [lower_level(interval) for interval in noise_class.intervals]
    values = np.clip(grid.values.astype(float), lowers[-1] - _HEADROOM, lowers[0] + _HEADROOM)
    if min(values.shape) < 2 or not (values >= lowers[-1]).any():
        return zone_frame([], [])
    gaps = np.isnan(values) if uncalculated is None else np.isnan(values) & ~uncalculated
    _continue_under(values, gaps, lowers[-1])
    for lower in lowers:
        near = np.abs(values - lower) < _OFF_THE_LINE
        values[near] = lower + np.where(values[near] >= lower, _OFF_THE_LINE, -_OFF_THE_LINE)
    generator = contourpy.contour_generator(z=values, fill_type="ChunkCombinedOffsetOffset")
    intervals = []
    polygons = []
    for interval, lower in zip(noise_class.intervals, lowers, strict=True):
        upper = lower + (2 * _HEADROOM if lower == lowers[0] else STEP)
        (points,), (rings,), (shells,) = generator.filled(lower, upper)  # type: ignore[misc]
        if points is not None:
            offsets = (np.asarray(rings, dtype=np.int64), np.asarray(shells, dtype=np.int64))
            band = shapely.from_ragged_array(shapely.GeometryType.POLYGON, _placed(points, grid), offsets)
            # Uncalculated points that meet corner to corner pinch a ring.
            parts = band if uncalculated is None else polygons_in(shapely.make_valid(band))
            polygons += list(parts)
            intervals += [interval] * len(parts)
    return zone_frame(intervals, polygons)


def with_figures(zones: gpd.GeoDataFrame, figures: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The zones with further polygons drawn in. Where they overlap, the louder `interval` counts."""
    if figures.empty:
        return zones
    touched = np.zeros(len(zones), dtype=bool)
    touched[zones.sindex.query(figures.geometry, predicate="dwithin", distance=0.01)[1]] = True
    shapes = np.concatenate([zones.geometry.to_numpy()[touched], figures.geometry.to_numpy()])
    ranks = np.concatenate([zones["interval"].to_numpy()[touched], figures["interval"].to_numpy()])
    lines = shapely.union_all(shapely.boundary(shapes), grid_size=MILLIMETRE)
    faces = shapely.get_parts(shapely.polygonize(shapely.get_parts(lines)))
    shape, face = shapely.STRtree(shapely.point_on_surface(faces)).query(shapes, predicate="contains")
    best = np.full(len(faces), np.inf)
    np.minimum.at(best, face, ranks[shape])
    intervals, polygons = list(zones["interval"][~touched]), list(zones.geometry[~touched])
    for interval in np.unique(ranks):
        parts = polygons_in(shapely.union_all(faces[best == interval]))
        polygons += list(parts)
        intervals += [interval] * len(parts)
    return zone_frame(intervals, polygons).sort_values("interval", kind="stable", ignore_index=True)


def zone_frame(intervals: Iterable[int], polygons: Iterable[shapely.Polygon]) -> gpd.GeoDataFrame:
    return gpd.GeoDataFrame(
        {"interval": np.array(intervals, dtype=np.int32)}, geometry=list(polygons), crs=CRS
    )


def polygons_in(shapes: object) -> NDArray[np.object_]:
    """The polygons among the parts of any geometries."""
    parts = shapely.get_parts(shapely.get_parts(shapes))
    return parts[(shapely.get_type_id(parts) == shapely.GeometryType.POLYGON) & ~shapely.is_empty(parts)]


def _continue_under(values: NDArray[np.float64], gaps: NDArray[np.bool_], lowest: float) -> None:
    """Give each gap point the mean of its neighbours (Laplace's equation), which makes no new peak or dip.

    So a gap with no loud point near it cannot hold a zone, and is just set quiet.
    """
    labels, count = ndimage.label(gaps)
    is_loud = np.zeros(count + 1, dtype=bool)
    is_loud[labels[ndimage.binary_dilation(values >= lowest)]] = True
    solved = gaps & is_loud[labels]
    values[gaps & ~solved] = lowest - _HEADROOM
    rows, columns = np.nonzero(solved)
    if not len(rows):
        return
    own = np.arange(len(rows))
    number = np.full((values.shape[0] + 2, values.shape[1] + 2), -1)
    number[rows + 1, columns + 1] = own
    padded = np.pad(values, 1, constant_values=np.nan)
    weight, known = np.zeros((2, len(own)))
    links = []
    for down, right in _NEIGHBOURS:
        at = (rows + 1 + down, columns + 1 + right)
        other = number[at]
        level = padded[at]
        weight += (other >= 0) | ~np.isnan(level)
        known += np.nan_to_num(level)
        links.append(np.stack([own, other])[:, other >= 0])
    pairs = np.concatenate(links, axis=1)
    coupling = sparse.csc_array((np.ones(pairs.shape[1]), tuple(pairs)), shape=(len(own), len(own)))
    # Rounded, so that a gap amid points at exactly 55 dB is at 55 dB too.
    values[rows, columns] = np.round(spsolve(sparse.diags_array(weight, format="csc") - coupling, known), 4)


def _placed(points: NDArray[np.float64], grid: LevelGrid) -> NDArray[np.float64]:
    """Contour points from (column, row) to metres. Neighbouring bands get the very same coordinates."""
    points = np.round(points * 2**24) / 2**24
    whole = np.floor(points)
    part = points - whole
    points = whole + np.where(part > 0, _CLEARANCE + part * (1 - 2 * _CLEARANCE), 0)
    return np.round((grid.west, grid.north) + points * (grid.spacing, -grid.spacing), _DECIMALS)
