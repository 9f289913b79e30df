"""Triangles through points and break lines with Z."""

from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.spatial import Delaunay

from mapping.kernel.arrays import Floats

_DECIMALS = 3
_SHORTEST = 0.02
"""A break line is not halved below this many metres."""


def _distinct(points: Floats) -> tuple[Floats, NDArray[np.intp], Floats]:
    """One point for each place, at its mean Z; each given point's row; and how far Z varied there."""
    xy, row = np.unique(points[:, :2].round(_DECIMALS), axis=0, return_inverse=True)
    row = row.ravel()
    low, high = np.full(len(xy), np.inf), np.full(len(xy), -np.inf)
    np.minimum.at(low, row, points[:, 2])
    np.maximum.at(high, row, points[:, 2])
    return np.column_stack([xy, np.bincount(row, points[:, 2]) / np.bincount(row)]), row, high - low


def _cut_at_crossings(segments: Floats) -> Floats:
    """[segment, end, x y z], each with its own Z where another crosses it."""
    lines = shapely.linestrings(segments[:, :, :2])
    one, other = shapely.STRtree(lines).query(lines, "crosses")
    places = shapely.line_locate_point(
        lines[one], shapely.intersection(lines[one], lines[other]), normalized=True
    )
    row = np.r_[np.arange(len(lines)).repeat(2), one]
    share = np.r_[np.tile([0.0, 1.0], len(lines)), places]
    order = np.lexsort((share, row))
    row = row[order]
    share = share[order]
    points = segments[row, 0] + share[:, None] * (segments[row, 1] - segments[row, 0])
    return np.asarray(np.stack([points[:-1], points[1:]], axis=1)[row[:-1] == row[1:]])


def triangulated(points: Floats, segments: Floats) -> tuple[Floats, Any, Floats]:
    """Delaunay's triangles, in which every segment is made of edges: one that is not is halved until it is.

    Also their outline, and the places that were given with several Z as [place, x y spread]. Raises
    `QhullError` if all lie on one line.
    """
    segments = _cut_at_crossings(segments)
    points, row, spread = _distinct(np.concatenate([segments.reshape(-1, 3), points]))
    doubles = np.column_stack([points[:, :2], spread])[spread > 0]
    wanted = np.unique(np.sort(row[: 2 * len(segments)].reshape(-1, 2), axis=1), axis=0)
    origin = points[:, :2].mean(axis=0)  # Qhull loses millimetres at UTM's magnitudes.
    while True:
        mesh = Delaunay(points[:, :2] - origin)
        edges = np.sort(mesh.simplices[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2), axis=1).astype(np.int64)
        key = np.array([len(points), 1])
        lengths = np.hypot(*(points[wanted[:, 0], :2] - points[wanted[:, 1], :2]).T)
        missing = ~np.isin(wanted @ key, edges @ key) & (lengths > _SHORTEST)
        if not missing.any():
            break
        middles = len(points) + np.arange(missing.sum())
        points = np.concatenate([points, points[wanted[missing]].mean(axis=1)])
        halves = [np.column_stack([wanted[missing, end], middles]) for end in (0, 1)]
        wanted = np.concatenate([wanted[~missing], *halves])
    outline = shapely.build_area(shapely.multilinestrings(points[mesh.convex_hull][:, :, :2]))
    return points[mesh.simplices], outline, doubles
