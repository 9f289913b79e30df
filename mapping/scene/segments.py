"""Lines and rings as rows of x0, y0, x1, y1."""

import numpy as np
import shapely
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from mapping.inputs.model import Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.model import EDGE

GRID = 1e-6
"""Walls are put on a lattice this fine, in metres, so that those which touch share their vertices."""

_STRAIGHT = 0.01
"""A vertex less than this off a straight wall, in metres, is no corner."""

NO_FACADE = -3
"""The façade number of an edge that is no wall."""

_ODD_NUMBERS = np.uint64(0x9E3779B97F4A7C15) * np.array([1, 3, 5, 7], np.uint64)


def segments(lines: Records) -> tuple[Floats, Integers]:
    """The segments of single lines or rings, and the line of each."""
    points, line = shapely.get_coordinates(lines, return_index=True)
    joined = (line[1:] == line[:-1]) & (points[1:] != points[:-1]).any(axis=1)
    return np.hstack([points[:-1], points[1:]])[joined], line[:-1][joined]


def outline_segments(shapes: Records) -> tuple[Floats, Integers, Integers]:
    """The segments of polygons, each with the inside on its left, and the shape and the ring of each."""
    parts, shape = shapely.get_parts(shapes, return_index=True)
    areas = shapely.get_dimensions(parts) == 2
    # A vertex on a straight wall is no corner.
    polygons = shapely.orient_polygons(shapely.simplify(parts[areas], 1e-7))
    rings, polygon = shapely.get_rings(polygons, return_index=True)
    xy, ring = segments(rings)
    return xy, shape[areas][polygon[ring]], ring


def as_lines(xy: Floats) -> Records:
    return np.asarray(shapely.linestrings(xy.reshape(-1, 2, 2)))


def ground_at(terrain: Terrain | None, x: Floats, y: Floats) -> Floats:
    return terrain.elevation(x, y) if terrain and len(x) else np.zeros(len(x))


def new_edges(xy: Floats, kind: int, heights: Floats, terrain: Terrain | None = None) -> Records:
    edges = np.zeros(len(xy), EDGE)
    edges["x0"], edges["y0"], edges["x1"], edges["y1"] = xy.T
    edges["kind"], edges["height"], edges["wall"] = kind, heights, NO_FACADE
    mixed = np.ascontiguousarray(xy).view(np.uint64) * _ODD_NUMBERS
    edges["seed"] = (mixed ^ (mixed >> np.uint64(32))).sum(axis=1, dtype=np.uint64)
    edges["top0"] = ground_at(terrain, *xy[:, :2].T) + heights
    edges["top1"] = ground_at(terrain, *xy[:, 2:].T) + heights
    return edges


def edge_coordinates(edges: Records) -> Floats:
    return np.column_stack([edges[name] for name in ("x0", "y0", "x1", "y1")])


def linked_groups(first: Integers, second: Integers, count: int) -> Integers:
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return connected_components(links, directed=False)[1].astype(np.int64)


def ranges(starts: Integers, counts: Integers) -> Integers:
    """So many numbers from each start, one run after the other."""
    return np.repeat(starts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())


def straightened(xy: Floats, keys: Floats, within: float = _STRAIGHT) -> tuple[Floats, Integers]:
    """The segments, with straight runs of equal keys made one; and for each a row with its keys."""
    if not len(xy):
        return xy, np.empty(0, np.int64)
    rows = np.ascontiguousarray(keys + 0.0).view(f"V{8 * keys.shape[1]}")[:, 0]
    _, first, group = np.unique(rows, return_index=True, return_inverse=True)
    order = np.argsort(group, kind="stable")
    runs = shapely.line_merge(
        shapely.multilinestrings(as_lines(xy[order]), indices=group[order]), directed=True
    )
    runs, group = shapely.get_parts(runs, return_index=True)
    for tolerance in (3 * GRID, within):  # so that no cut in a wall is kept in place of a corner beside it
        runs = shapely.simplify(runs, tolerance, preserve_topology=False)
    xy, run = segments(runs)
    return xy, first[group[run]]
