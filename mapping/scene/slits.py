"""Closing the gaps that a map drawn to 1 m (BEK 1309/2011, B5.2.2) cannot vouch for.

Walls that face each other get a strip between them. A corner or a screen's end that comes near something
else gets a screen across the gap. Both are as high as the lower of the two.
"""

from typing import NamedTuple

import numpy as np
import shapely

from mapping.inputs.model import Terrain
from mapping.kernel.arrays import Floats, Integers, Records
from mapping.scene.overlay import Overlay, overlay
from mapping.scene.segments import GRID, as_lines, ranges, straightened
from mapping.scene.solids import Solids, plain_solids

WIDEST_SLIT = 1.0 - 1e-6
_OVERLAP = 6 * GRID
_FACING = np.radians(30)
"""Walls at a wider angle than this form a corner, not a slit."""


class _Faces(NamedTuple):
    """The sides of the solids, with the open air on their right. Places are complex numbers."""

    start: Records
    end: Records
    solid: Integers
    top: Floats
    is_screen: Records


def _complex(xy: Floats) -> Records:
    return np.asarray(xy[:, 0] + 1j * xy[:, 1])


def _xy(places: Records) -> Floats:
    return np.stack([places.real, places.imag], axis=-1)


def _faces(solids: Solids, plan: Overlay) -> _Faces:
    """From the overlay, so that a wall where two pieces of one building meet is none."""
    lines = np.flatnonzero(plan.solid >= 0)
    solid = plan.solid[lines]
    keys = np.column_stack([plan.tops[lines], solids.rho[solid], solids.height[solid], solids.is_area[solid]])
    xy, row = straightened(plan.xy[lines], keys, 3 * GRID)
    back = ~solids.is_area[solid[row]]
    xy = np.vstack([xy, xy[back][:, [2, 3, 0, 1]]])
    row = np.r_[row, row[back]]
    return _Faces(
        _complex(xy[:, :2]),
        _complex(xy[:, 2:]),
        solid[row],
        plan.tops[lines[row]].max(axis=1),
        ~solids.is_area[solid[row]],
    )


def _near_pairs(faces: _Faces) -> tuple[Integers, Integers]:
    start, end = _xy(faces.start), _xy(faces.end)
    reach = np.hstack([np.minimum(start, end) - WIDEST_SLIT, np.maximum(start, end) + WIDEST_SLIT])
    one, other = shapely.STRtree(as_lines(np.hstack([start, end]))).query(as_lines(reach))
    return one[one != other], other[one != other]


def _strips(faces: _Faces, one: Integers, other: Integers) -> tuple[Records, Integers, Integers]:
    """The four corners of each, and the two faces that it lies between."""
    heading = (faces.end - faces.start) / np.abs(faces.end - faces.start)
    facing = (one < other) & ((heading[one] / heading[other]).real < -np.cos(_FACING))
    one, other = one[facing], other[facing]
    axis = heading[one] - heading[other]
    origin = faces.start[one]
    axis /= np.abs(axis)
    # Along the axis between them, each face is a line y = offset + slope · x.
    ends = [
        (place - origin) / axis for place in (origin, faces.end[one], faces.end[other], faces.start[other])
    ]
    slopes = [(b - a).imag / (b - a).real for a, b in (ends[:2], ends[2:])]
    offset = ends[2].imag - slopes[1] * ends[2].real
    widening = slopes[0] - slopes[1]
    widening[np.abs(widening) < 1e-12] = 1e-12
    limits = np.sort([offset / widening, (WIDEST_SLIT + offset) / widening], axis=0)
    low = np.max([ends[0].real, ends[2].real, limits[0]], axis=0)
    high = np.min([ends[1].real, ends[3].real, limits[1]], axis=0)
    least = np.where(faces.is_screen[one] | faces.is_screen[other], 4 * _OVERLAP, GRID / 20)
    real = (high - low > 10 * GRID) & (np.maximum(widening * low, widening * high) - offset > least)
    corners = []
    # Rounding must leave no hairline beside a building, and put no wall beyond a screen.
    into = np.where(faces.is_screen, -_OVERLAP, _OVERLAP) * 1j
    for side, at, slope, shift in (
        (ends[:2], 0, slopes[0], into[one]),
        (ends[2:], offset, slopes[1], -into[other]),
    ):
        for x, end in zip((low, high), side, strict=True):
            # A wall that ends only a little further on is taken to its end, which leaves no tiny step.
            whole = np.abs(end.real - x) < (widening * x - offset) / 2
            corners.append(np.where(whole, end, x + 1j * (at + slope * x)) + shift)
    return (origin + axis * np.array(corners)[[0, 1, 3, 2]]).T[real], one[real], other[real]


def _draws_back(faces: _Faces, place: Records, way: Records, top: Floats) -> Records:
    """Whether every wall at least so high that ends at a place leads away from what lies this way off."""
    ends, leads = np.r_[faces.start, faces.end], np.r_[faces.end - faces.start, faces.start - faces.end]
    order = np.argsort(ends)
    first, last = (np.searchsorted(ends[order], place, side) for side in ("left", "right"))
    wall = order[ranges(first, last - first)]
    item = np.repeat(np.arange(len(place)), last - first)
    towards = (np.cos(np.angle(leads[wall] / way[item])) > 1e-4) & (np.tile(faces.top, 2)[wall] >= top[item])
    return np.bincount(item[towards], minlength=len(place)) == 0


def _bridges(faces: _Faces, one: Integers, other: Integers) -> tuple[Records, Integers, Integers]:
    """The two ends of each narrowest place between the start of one face and another face."""
    vertex = faces.start[one]
    start, end = faces.start[other], faces.end[other]
    seen = (vertex - start) / (end - start)
    foot = np.where(seen.real >= 1, end, start + np.maximum(seen.real, 0) * (end - start))
    near = (np.abs(foot - vertex) > GRID) & (np.abs(foot - vertex) < WIDEST_SLIT)
    near &= (seen.imag < 0) | (seen.real <= 0) | (seen.real >= 1)
    one, other = one[near], other[near]
    vertex = vertex[near]
    foot = foot[near]
    top = np.minimum(faces.top[one], faces.top[other])
    narrowest = _draws_back(faces, vertex, foot - vertex, top) & _draws_back(faces, foot, vertex - foot, top)
    return np.column_stack([vertex, foot])[narrowest], one[narrowest], other[narrowest]


def _as_the_lower(
    solids: Solids,
    shapes: Records,
    corners: Records,
    sides: tuple[Integers, Integers],
    terrain: Terrain | None,
) -> Solids:
    middle = _xy(corners.mean(axis=1))
    tops = [solids.top_at(rows, middle, terrain) for rows in sides]
    first = (tops[0] < tops[1]) | ((tops[0] == tops[1]) & (solids.rho[sides[0]] > solids.rho[sides[1]]))
    lower = solids.take(np.where(first, *sides))
    return plain_solids(
        shapes, np.minimum(*tops) - lower.height, lower.height, lower.rho, np.full(len(shapes), -1)
    )


def with_slits_closed(solids: Solids, terrain: Terrain | None) -> tuple[Solids, Overlay]:
    plan = overlay(solids, terrain)
    faces = _faces(solids, plan)
    pairs = _near_pairs(faces)
    corners, one, other = _strips(faces, *pairs)
    sides = faces.solid[one], faces.solid[other]
    closed = solids + _as_the_lower(solids, shapely.polygons(_xy(corners)), corners, sides, terrain)
    ends, one, other = _bridges(faces, *pairs)
    sides = faces.solid[one], faces.solid[other]
    bridges = _as_the_lower(solids, shapely.linestrings(_xy(ends)), ends, sides, terrain)
    # One in a building, or at the end of a strip, closes nothing more.
    areas = closed.take(closed.is_area)
    within = np.abs(ends[:, 1] - ends[:, 0]) * np.tan(_FACING / 2) / 2 + GRID
    bridge, area = shapely.STRtree(areas.shapes).query(
        shapely.points(_xy(ends.mean(axis=1))), "dwithin", within
    )
    needless = bridge[(areas.base + areas.height)[area] > (bridges.base + bridges.height)[bridge] - 0.01]
    closed += bridges.take(np.delete(np.arange(len(bridges)), needless))
    return closed, overlay(closed, terrain) if len(closed) > len(solids) else plan
