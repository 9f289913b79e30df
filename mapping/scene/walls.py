"""The edges of buildings and screens, and the buildings' free façades."""

from typing import NamedTuple

import numpy as np
import shapely

from mapping.kernel.arrays import Floats, Integers, Records
from mapping.paths.model import OBSTACLE
from mapping.scene.overlay import Overlay
from mapping.scene.segments import (
    GRID,
    as_lines,
    edge_coordinates,
    linked_groups,
    new_edges,
    ranges,
    straightened,
)
from mapping.scene.solids import Solids

_ASKEW = 0.3
"""A closed slit's end that is in line with neither wall, and under this many metres, does not reflect."""

_FLUSH = 0.05
_SAME_FACADE = np.cos(np.radians(10))
"""Walls that come this near, in metres, at less than this angle are one façade."""


class Facades(NamedTuple):
    """Straight stretches of wall, with the building on their left."""

    xy: Floats
    building: Integers
    """Row of the buildings layer."""
    covered_to: Floats
    """The roof's elevation of a lower neighbour that stands against each; −inf where it is free."""


def outward_normals(xy: Floats) -> Floats:
    along = xy[:, 2:] - xy[:, :2]
    return along[:, ::-1] * [1, -1] / np.hypot(*along.T)[:, None]


def _facade_numbers(edges: Records) -> Integers:
    """Named by its own coordinates, a façade keeps its number when other buildings change."""
    xy = edge_coordinates(edges)
    lines = as_lines(xy)
    normals = outward_normals(xy)
    one, other = shapely.STRtree(lines).query(lines, "dwithin", _FLUSH)
    cosine = (normals[one] * normals[other]).sum(axis=1)
    same = (
        np.where(edges["two_sided"][one] | edges["two_sided"][other], np.abs(cosine), cosine) > _SAME_FACADE
    )
    facade = linked_groups(one[same], other[same], len(edges))
    names = np.zeros(len(edges), np.uint64)
    np.maximum.at(names, facade, edges["seed"] % np.uint64(2**31))
    return names[facade].astype(np.int64)


def wall_edges(plan: Overlay, solids: Solids, own_obstacle: Integers) -> Records:
    """One edge wherever the top changes: of two roofs that meet the higher, and between equal ones none."""
    lines = np.flatnonzero(plan.solid >= 0)
    solid = plan.solid[lines]
    columns = {
        "top0": plan.tops[lines, 0],
        "top1": plan.tops[lines, 1],
        "inner": plan.roof[plan.left[lines]],
        "outer": plan.roof[plan.right[lines]],
        "height": solids.height[solid],
        "value": solids.rho[solid],
        "two_sided": ~solids.is_area[solid],
        "obstacle": own_obstacle[solid],
    }
    xy, row = straightened(plan.xy[lines], np.column_stack(list(columns.values())))
    edges = new_edges(xy, OBSTACLE, columns["height"][row])
    for name, column in columns.items():
        edges[name] = column[row]
    short = np.flatnonzero(np.hypot(*(xy[:, 2:] - xy[:, :2]).T) < _ASKEW)
    strips = shapely.STRtree(solids.shapes[solids.is_area & (solids.building < 0)])
    middles = shapely.points((xy[short, :2] + xy[short, 2:]) / 2)
    edges["value"][short[strips.query(middles, "dwithin", 10 * GRID)[0]]] = 0
    edges["wall"] = _facade_numbers(edges)
    return edges


def free_facades(plan: Overlay, solids: Solids) -> Facades:
    """A wall against a building at least as high is not one."""
    face, solid = (column[solids.building[plan.cover[1]] >= 0] for column in plan.cover)
    lines = np.flatnonzero(plan.roof[plan.left] > plan.roof[plan.right])
    lines = lines[np.argsort(plan.left[lines], kind="stable")]
    first, last = (np.searchsorted(plan.left[lines], face, side) for side in ("left", "right"))
    line = lines[ranges(first, last - first)]
    solid = np.repeat(solid, last - first)
    covered_to = plan.roof[plan.right[line]]
    free = covered_to < np.round(solids.base + solids.height, 4)[solid]
    building = solids.building[solid[free]]
    covered_to = covered_to[free]
    xy, row = straightened(plan.xy[line[free]], np.column_stack([building, covered_to]))
    return Facades(xy, building[row], covered_to[row])
