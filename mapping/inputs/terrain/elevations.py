"""The ground under features, and heights taken from Z."""

from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from numpy.typing import NDArray

from mapping.inputs.findings import FILE, Findings
from mapping.inputs.model import Terrain
from mapping.inputs.reading.columns import FAULTY, report_missing
from mapping.inputs.reading.features import FROM_Z
from mapping.inputs.schema import Schema

UNKNOWN_Z = -99
"""At or below this, Z is a placeholder; GeoDanmark writes −999."""
_MANY = 0.1
"""From this share of a file on, Z on the ground is the file's habit, and not a few low things."""
_LEVEL_WITHIN = 0.25
"""A screen whose height varies by more than this, in metres, is cut at its vertices."""
# The centres of the nine equal triangles that a triangle is cut into, as weights of its corners.
_SAMPLES = (
    np.array(
        [(7, 1, 1), (1, 7, 1), (1, 1, 7), (4, 4, 1), (4, 1, 4), (1, 4, 4), (5, 2, 2), (2, 5, 2), (2, 2, 5)]
    )
    / 9
)


def mean_ground(polygons: NDArray[Any], terrain: Terrain | None) -> NDArray[np.float64]:
    """The terrain's mean over each polygon's area."""
    if terrain is None or not len(polygons):
        return np.zeros(len(polygons))
    corners, owner = _triangles(polygons)
    areas = np.abs(_signed_areas(corners))
    x, y = corners[:, :, 0] @ _SAMPLES.T, corners[:, :, 1] @ _SAMPLES.T
    ground = terrain.elevation(x.ravel(), y.ravel()).reshape(x.shape).mean(axis=1)
    return np.bincount(owner, ground * areas, len(polygons)) / np.bincount(owner, areas, len(polygons))


def _signed_areas(corners: NDArray[np.float64]) -> NDArray[np.float64]:
    a, b = corners[:, 1] - corners[:, 0], corners[:, 2] - corners[:, 0]
    return (a[:, 0] * b[:, 1] - a[:, 1] * b[:, 0]) / 2


def _triangles(polygons: NDArray[Any]) -> tuple[NDArray[np.float64], NDArray[np.intp]]:
    """A fan from the centroid where that fills the polygon, as for most houses; else a triangulation."""
    points, owner = shapely.get_coordinates(polygons, return_index=True)
    edges = np.flatnonzero(owner[:-1] == owner[1:])
    centres = shapely.get_coordinates(shapely.centroid(polygons))
    corners = np.stack([centres[owner[edges]], points[edges], points[edges + 1]], axis=1)
    owner = owner[edges]
    fanned = np.bincount(owner, np.abs(_signed_areas(corners)), len(polygons))
    other = np.flatnonzero(~np.isclose(fanned, shapely.area(polygons), rtol=1e-6))
    pieces = shapely.constrained_delaunay_triangles(shapely.force_2d(polygons[other]))
    rings, piece_of = shapely.get_coordinates(pieces, return_index=True)
    keep = ~np.isin(owner, other)
    return (
        np.concatenate([corners[keep], rings.reshape(-1, 4, 2)[:, :3]]),
        np.concatenate([owner[keep], other[piece_of[::4]]]),
    )


def heights_from_z(
    frame: gpd.GeoDataFrame,
    schema: Schema,
    terrain: Terrain | None,
    findings: Findings,
    ground: NDArray[np.float64] | None = None,
) -> gpd.GeoDataFrame:
    """Z less the ground, where the layer says so and Z is known; and every geometry made 2D.

    `ground` is each feature's own, where it is not NaN; otherwise the terrain at each vertex counts.
    """
    wanted = frame[FROM_Z].to_numpy()
    if not wanted.any():
        return frame
    flat = frame.assign(geometry=frame.geometry.force_2d())
    if terrain is None:
        findings.fault(
            frame[wanted], 'heights = "z" needs a terrain layer', "Add one, or use a height column."
        )
        return flat.assign(**{FAULTY: frame[FAULTY] | wanted})
    points, owner = shapely.get_coordinates(frame.geometry.to_numpy(), include_z=True, return_index=True)
    closing = np.flatnonzero(np.diff(owner, append=len(frame)))
    known = wanted[owner] & (points[:, 2] > UNKNOWN_Z)
    known[closing[shapely.get_dimensions(frame.geometry.to_numpy()) == 2]] = False
    points = points[known]
    owner = owner[known]
    under = terrain.elevation(points[:, 0], points[:, 1])
    if ground is not None:
        under = np.where(np.isnan(ground[owner]), under, ground[owner])
    heights = pd.Series(points[:, 2] - under).groupby(owner).mean().reindex(range(len(frame))).to_numpy()
    findings.notice(
        frame[wanted & np.isnan(heights) & frame["height"].notna()],
        "Z is unknown, so the height column or its default is used",
    )
    sunk = (heights < -0.5) | (heights > 500)
    findings.fault_each(
        frame.assign(height=heights)[sunk],
        lambda row: (
            f"Z is {abs(row['height']):.1f} m {'below' if row['height'] < 0 else 'above'} the terrain"
        ),
        'With heights = "z", Z is the elevation of the top. Mend Z, or use a height column.',
    )
    all_zero = np.bincount(owner, points[:, 2] != 0, len(frame)) == 0
    low = ~sunk & ((heights < schema.column("height").lowest_z) | (all_zero & ~np.isnan(heights)))
    heights = np.where(_is_no_top(frame, low, findings), np.nan, heights)
    heights = np.where(np.isnan(heights), frame["height"], np.maximum(heights, 0))
    return flat.assign(height=heights, **{FAULTY: frame[FAULTY] | sunk})


def _is_no_top(frame: gpd.GeoDataFrame, low: NDArray[np.bool_], findings: Findings) -> NDArray[np.bool_]:
    """Of the features whose Z is `low`, those that have a better height."""
    many = low & (pd.Series(low, frame.index).groupby(frame[FILE]).transform("mean") >= _MANY).to_numpy()
    floors = frame["floors"].to_numpy() > 0 if "floors" in frame else np.zeros(len(frame), dtype=bool)
    replaced = (low & floors) | (many & (frame["height"] > 0).to_numpy())
    said = "Z lies on the ground or is 0, and is not the top"
    cure = 'If Z is the foot, remove heights = "z" and give the heights in a column.'
    findings.warn(frame[replaced], f"{said}, so the height comes from the columns or their default", cure)
    findings.warn(frame[many & ~replaced], f"{said}, so it gets next to no height", cure)
    findings.notice(
        frame[low & ~many & ~replaced], "Z lies on the ground, so it gets next to no height", cure
    )
    return replaced


def require_heights(frame: gpd.GeoDataFrame, findings: Findings) -> None:
    report_missing(frame[frame["height"].isna() & ~frame[FAULTY]], "height", findings)


def cut_where_sloping(screens: gpd.GeoDataFrame, terrain: Terrain | None) -> gpd.GeoDataFrame:
    """A screen has one height, so one whose Z does not follow the ground becomes one screen a segment."""
    if terrain is None or not screens[FROM_Z].any():
        return screens
    pieces = []
    owners = []
    rises = []
    for at, (shape, from_z) in enumerate(zip(screens.geometry, screens[FROM_Z], strict=True)):
        lines = [shapely.get_coordinates(part, include_z=True) for part in shapely.get_parts(shape)]
        x, y, z = np.concatenate(lines).T
        own = [shape]
        rise = [np.nan]
        if from_z and z.min() > UNKNOWN_Z and np.ptp(z - terrain.elevation(x, y)) > _LEVEL_WITHIN:
            ends = np.concatenate([np.stack([line[:-1], line[1:]], axis=1) for line in lines])
            own = [segment for segment in shapely.linestrings(ends) if segment.length]
            rise = [segment.coords[1][2] - segment.coords[0][2] for segment in own]
        pieces += own
        rises += rise
        owners += [at] * len(own)
    return (
        screens.iloc[owners].reset_index(drop=True).assign(rise=rises).set_geometry(pieces, crs=screens.crs)
    )
