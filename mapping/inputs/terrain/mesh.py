"""A surface of triangles, as [triangle, corner, x y z]."""

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

_POINTS_AT_ONCE = 500_000


def gradients(triangles: NDArray[np.float64]) -> NDArray[np.float64]:
    """[triangle, dz/dx or dz/dy]"""
    normals = np.cross(triangles[:, 1] - triangles[:, 0], triangles[:, 2] - triangles[:, 0])
    return np.asarray(-normals[:, :2] / normals[:, 2:])


class TriangleSurface:
    def __init__(self, triangles: NDArray[np.float64]) -> None:
        self._first = triangles[:, 0]
        self._gradients = gradients(triangles)
        self._index = shapely.STRtree(shapely.polygons(triangles[:, :, :2]))
        self._low = triangles.min(axis=(0, 1))[:2]
        self._high = triangles.max(axis=(0, 1))[:2]

    def elevation(self, x: ArrayLike, y: ArrayLike) -> NDArray[np.float64]:
        xy = np.clip(np.column_stack([np.ravel(x), np.ravel(y)]), self._low, self._high)
        rows = np.full(len(xy), -1)
        for first in range(0, len(xy), _POINTS_AT_ONCE):
            points = shapely.points(xy[first:][:_POINTS_AT_ONCE])
            some = rows[first:][:_POINTS_AT_ONCE]
            np.maximum.at(some, *self._index.query(points, "intersects"))
            some[some < 0] = self._index.nearest(points[some < 0])
        return np.asarray(
            self._first[rows, 2] + ((xy - self._first[rows, :2]) * self._gradients[rows]).sum(axis=1)
        )


def filled_out(
    triangles: NDArray[np.float64], box: ArrayLike, covered: shapely.Geometry | None = None
) -> NDArray[np.float64]:
    """With more triangles in every hole, and out to a larger box. A new corner is as high as the nearest."""
    covered = covered or shapely.union_all(shapely.polygons(triangles[:, :, :2]))
    rest = shapely.constrained_delaunay_triangles(shapely.box(*np.asarray(box)).difference(covered))
    parts = shapely.get_parts(rest)
    xy = shapely.get_coordinates(parts[shapely.area(parts) > 1e-9]).reshape(-1, 4, 2)[:, :3]
    corners = triangles.reshape(-1, 3)
    z = corners[KDTree(corners[:, :2]).query(xy)[1], 2]
    return np.concatenate([triangles, np.dstack([xy, z])])
