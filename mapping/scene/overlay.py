"""All the solids seen from above, as one map in which no two lines cross. How they were cut up is gone."""

from typing import NamedTuple

import numpy as np
import shapely

from mapping.inputs.model import Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.scene.segments import GRID, segments
from mapping.scene.solids import Solids


class Overlay(NamedTuple):
    faces: Records
    """The polygons that the lines enclose. Face −1 is all that lies outside."""
    cover: tuple[Integers, Integers]
    """Pairs of a face and a solid that covers it."""
    roof: Floats
    """Of each face and last of the outside; −inf is open ground."""
    xy: Floats
    """The lines, each with the higher roof on its left."""
    left: Integers
    right: Integers
    solid: Integers
    """The one that makes each line's top, or −1 where the line is no edge, as between equal roofs."""
    tops: Floats
    """[line, end]"""


def _sides(xy: Floats, faces: Records) -> tuple[Integers, Integers]:
    rings, face = shapely.get_rings(shapely.orient_polygons(faces), return_index=True)
    borders, ring = segments(rings)
    keys = np.ascontiguousarray(np.vstack([xy, xy[:, [2, 3, 0, 1]], borders]) + 0.0).view("V32")[:, 0]
    number = np.unique(keys, return_inverse=True)[1]
    on_the_left = np.full(len(keys), -1)
    on_the_left[number[2 * len(xy) :]] = face[ring]
    return on_the_left[number[: len(xy)]], on_the_left[number[len(xy) : 2 * len(xy)]]


def _highest(
    count: int, item: Integers, solid: Integers, top: Floats, solids: Solids
) -> tuple[Integers, Floats]:
    """Each item's highest solid, or −1, and its top. Of equal ones the hardest counts."""
    order = np.lexsort((solids.height[solid], solids.rho[solid], top))
    best, highest = np.full(count, -1), np.full(count, -np.inf)
    best[item[order]], highest[item[order]] = solid[order], top[order]
    return best, highest


def overlay(solids: Solids, terrain: Terrain | None) -> Overlay:
    areas, screens = np.flatnonzero(solids.is_area), np.flatnonzero(~solids.is_area)
    outlines = shapely.multilinestrings(
        np.r_[shapely.get_parts(shapely.boundary(solids.shapes[areas])), solids.shapes[screens]]
    )
    lines = shapely.get_parts(shapely.union_all([outlines], grid_size=GRID))
    faces = shapely.get_parts(shapely.polygonize(lines))
    xy = segments(lines)[0]
    # Rounding leaves slivers between footprints that touch; such a face belongs to them.
    face, area = shapely.STRtree(solids.shapes[areas]).query(
        shapely.point_on_surface(faces), "dwithin", 3 * GRID
    )
    area = areas[area]
    owner, roof = _highest(len(faces) + 1, face, area, solids.tops(terrain)[area], solids)
    left, right = _sides(xy, faces)
    backwards = (xy[:, 2] - xy[:, 0]) * 0.83 + (xy[:, 3] - xy[:, 1]) * 0.55 < 0
    turned = (roof[left] < roof[right]) | ((roof[left] == roof[right]) & backwards)
    xy[turned], left[turned], right[turned] = xy[turned][:, [2, 3, 0, 1]], right[turned], left[turned]

    middle = (xy[:, :2] + xy[:, 2:]) / 2
    line, screen = shapely.STRtree(solids.shapes[screens]).query(shapely.points(middle), "dwithin", 3 * GRID)
    screen, top = _highest(
        len(xy), line, screens[screen], solids.top_at(screens[screen], middle[line], terrain), solids
    )
    stands_out = top > roof[left]
    solid = np.where(stands_out, screen, np.where(roof[left] > roof[right], owner[left], -1))
    tops = np.column_stack([roof[left], roof[left]])
    for end in range(2):
        tops[stands_out, end] = solids.top_at(
            screen[stands_out], xy[stands_out, 2 * end : 2 * end + 2], terrain
        )
    return Overlay(faces, (face, area), roof, xy, left, right, solid, tops)
