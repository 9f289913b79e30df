"""What roads and railways share: lanes joined into segments, and the ground that they lie on."""

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from mapping.denmark.crs import CRS
from mapping.inputs.model import Layers, TrafficLanes
from mapping.kernel.arrays import Floats, Integers

_ALIKE = 0.2
"""Pieces of a straight lane are one source while their power is within so many dB."""
_INSIDE_THE_EDGE = 0.5
_CLEAR = 0.2
_BLOCK = 1000.0
"""Surfaces are joined within squares of this side, as one polygon for a whole city is slow to overlay."""


def near_side(layers: Layers, lanes: TrafficLanes, most: float) -> Floats:
    """How far a source moves to each side of the vehicles: inside the edge, and clear of all obstacles."""
    shifts = np.clip(lanes.edges - _INSIDE_THE_EDGE, 0, most)
    xy = lanes.ends[:, :, :2]
    obstacles = shapely.STRtree(
        np.r_[layers.buildings.geometry.to_numpy(), layers.screens.geometry.to_numpy()]
    )
    near = np.unique(obstacles.query(shapely.linestrings(xy), "dwithin", most + _CLEAR)[0])
    along = xy[:, 1] - xy[:, 0]
    left = along[:, ::-1] * [-1, 1] / np.hypot(*along.T)[:, None]
    for side, way in enumerate((left, -left)):
        rows = near
        while len(rows := rows[shifts[rows, side] > 0]):
            moved = xy[rows] + (way[rows] * (shifts[rows, side, None] + _CLEAR))[:, None]
            strips = shapely.polygons(np.hstack([xy[rows], moved[:, ::-1]]))
            rows = rows[np.unique(obstacles.query(strips, "intersects")[0])]
            shifts[rows, side] = np.maximum(shifts[rows, side] - most / 4, 0)
    return shifts


def segment_starts(lanes: TrafficLanes, levels: Floats, shifts: Floats) -> Integers:
    """The pieces that start a segment. Each other one is like the one before it, and carries straight on."""
    ends = np.nan_to_num(lanes.ends, nan=-1e4)
    along = ends[:, 1] - ends[:, 0]
    carries_on = (np.abs(ends[1:, 0] - ends[:-1, 1]) < 1e-6) & (
        np.abs(np.diff(along, axis=0)) < [1e-6, 1e-6, 1e-4]
    )
    changes = np.diff(np.column_stack([lanes.road, shifts]), axis=0).any(axis=1)
    is_start = np.r_[True, ~carries_on.all(axis=1) | changes]
    lowest = np.minimum.reduceat(levels, np.flatnonzero(is_start))[np.cumsum(is_start) - 1]
    return np.flatnonzero(is_start | (np.diff((levels - lowest) // _ALIKE, prepend=0) != 0))


def segment_ends(lanes: TrafficLanes, first: Integers) -> Floats:
    """As `LineSources.ends`, of the segments that start at these pieces."""
    return np.stack([lanes.ends[first, 0], lanes.ends[np.r_[first[1:], len(lanes.ends)] - 1, 1]], axis=1)


def ground_with_lines(layers: Layers) -> gpd.GeoDataFrame:
    """The ground layer; over it the tracks' porous ballast, and over that slab track and roads, as hard."""
    railways = layers.railways
    frames = [layers.ground]
    if len(railways):
        frames += [_strips(railways[~railways["slab"]], 1), _strips(railways[railways["slab"]], 0)]
    if len(layers.roads):
        frames.append(_strips(layers.roads, 0))
    return pd.concat(list(filter(len, frames)) or frames[:1], ignore_index=True)


def _strips(lines: gpd.GeoDataFrame, g: float) -> gpd.GeoDataFrame:
    """Of those that lie on the ground."""
    strips = []
    for width, rows in lines[~lines["tunnel"] & (lines["height"] == 0)].groupby("width"):
        # Joined first, so that no wedge is left open where a line is cut at a bend.
        whole = shapely.line_merge(shapely.multilinestrings(shapely.get_parts(rows.geometry.to_numpy())))
        strips += list(
            shapely.buffer(
                shapely.get_parts(whole), width / 2, cap_style="flat", join_style="mitre", mitre_limit=2
            )
        )
    shapes = np.array([strip for strip in strips if not strip.is_empty], dtype=object)
    block = np.unique(shapely.bounds(shapes)[:, :2] // _BLOCK, axis=0, return_inverse=True)[1].ravel()
    joined = [shapely.union_all(shapes[block == one]) for one in np.unique(block)]
    return gpd.GeoDataFrame({"g": np.full(len(joined), float(g))}, geometry=joined, crs=CRS)
