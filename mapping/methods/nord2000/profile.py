"""A path's profile: points from under the source to under the receiver, and the ground between them."""

from math import sqrt

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, arctan2, maximum
from mapping.methods.nord2000.tables import MOST_GROUNDS
from mapping.paths.sections.arcs import Point, rise
from mapping.paths.sections.section import MAX_POINTS

_ROOM = MAX_POINTS + 24

PROFILE = np.dtype(
    [
        ("free", "f4", WIDTH),  # what the edges alone gave the last terrain effect, in dB
        *[(name, "i8") for name in ("last", "edge_count", "has_plane")],
        *[
            (name, "f8") for name in ("cosine", "sine", "base")
        ],  # of the line from the first point to the last
        *[(name, "f8") for name in ("highest", "hollow")],  # over the base; the mean depth under it
        *[(name, "f8") for name in ("plane_z", "plane_slope", "roughness", "off_plane")],
        *[(name, "f8") for name in ("hs", "hr", "hs_square", "hr_square", "distance")],
        ("shares", "f8", MOST_GROUNDS),  # of the length in plan
        *[(name, "f8", _ROOM) for name in ("x", "z", "along")],  # x rises from 0; the length so far
        ("edges", "i4", _ROOM),  # the convex points above the base
        *[(name, "i1", _ROOM) for name in ("ground", "is_convex")],  # of the segment that starts there
    ],
    align=True,
)

_LEAST_CONVEX = 1e-4


@inline
def point(profile: Record, index: int) -> Point:
    return profile.x[np.uint64(index)], profile.z[np.uint64(index)]


@inline
def source(profile: Record) -> Point:
    return 0.0, profile.z[0] + profile.hs


@inline
def receiver(profile: Record) -> Point:
    x, z = point(profile, profile.last)
    return x, z + profile.hr


@inline
def apart(a: Point, b: Point) -> float:
    return sqrt((b[0] - a[0]) ** 2 + (b[1] - a[1]) ** 2)


@inline
def seen_along(place: Point, start: Point, end: Point) -> Point:
    """How far along a line a point's foot is, and how far to the line's left it lies."""
    x, z = place[0] - start[0], place[1] - start[1]
    scale = 1.0 / maximum(apart(start, end), 1e-12)
    dx, dz = (end[0] - start[0]) * scale, (end[1] - start[1]) * scale
    return x * dx + z * dz, z * dx - x * dz


@inline
def over_base(profile: Record, place: Point) -> Point:
    z = place[1] - profile.z[0]
    return place[0] * profile.cosine + z * profile.sine, z * profile.cosine - place[0] * profile.sine


@inline
def leftwards(top: Point, place: Point) -> float:
    """The elevation of a point on a top's source side."""
    return arctan2(place[1] - top[1], top[0] - place[0])


@inline
def rightwards(top: Point, place: Point) -> float:
    return arctan2(place[1] - top[1], place[0] - top[0])


@inline
def view(profile: Record, index: int, one: Point, other: Point) -> tuple[float, float, float, float, float]:
    """Along a segment's line from one end's foot: the other's foot, both heights, the segment's ends."""
    (x, z), after = point(profile, index), point(profile, index + 1)
    length = profile.along[np.uint64(index + 1)] - profile.along[np.uint64(index)]
    dx, dz = (after[0] - x) * (1.0 / length), (after[1] - z) * (1.0 / length)
    start = (x - one[0]) * dx + (z - one[1]) * dz
    return (
        maximum((other[0] - one[0]) * dx + (other[1] - one[1]) * dz, 0.01),
        (one[1] - z) * dx - (one[0] - x) * dz,
        (other[1] - z) * dx - (other[0] - x) * dz,
        start if index else -np.inf,
        start + length if index < profile.last - 1 else np.inf,
    )


@inline
def ray_height(profile: Record, top: Point) -> float:
    """The height at which the weather is taken for a ray over a top (22)."""
    nearest = min(apart(source(profile), top), apart(top, receiver(profile)))
    return 4 / 135 * max(0.0, profile.distance + nearest - 75.0)


@step
def survey(profile: Record) -> None:
    """Fill in all that follows from the points and their ground."""
    end = point(profile, profile.last)
    highest = 0.0
    area = 0.0
    edges = 0
    along = 0.0
    profile.base = apart(point(profile, 0), end)
    profile.cosine, profile.sine = end[0] / profile.base, (end[1] - profile.z[0]) / profile.base
    for ground in range(MOST_GROUNDS):
        profile.shares[ground] = 0.0
    profile.along[0], profile.is_convex[0], lower, per_metre = 0.0, False, 0.0, 1.0 / end[0]
    for index in range(np.uint64(profile.last)):
        before, here = point(profile, index), point(profile, index + np.uint64(1))
        after = point(profile, min(np.int64(index) + 2, profile.last))
        height = over_base(profile, here)[1]
        share = (here[0] - before[0]) * per_metre
        is_convex = rise(before, here, after) >= _LEAST_CONVEX * (after[0] - before[0])
        along += apart(before, here)
        profile.along[index + np.uint64(1)] = along
        profile.is_convex[index + np.uint64(1)] = is_convex
        profile.shares[np.uint64(profile.ground[index])] += share
        profile.edges[np.uint64(edges)] = index + np.uint64(1)
        edges = edges + (is_convex & (height > 0.0))
        highest = maximum(height, highest)
        area = area + (lower + height) * share
        lower = height
    profile.edge_count = edges
    profile.highest = highest
    profile.hollow = maximum(-0.5 * area, 0.0)
    profile.has_plane = False


@inline
def place_ends(profile: Record, hs: float, hr: float) -> None:
    profile.hs, profile.hr = maximum(hs, 0.01), maximum(hr, 0.01)
    one, other = source(profile), receiver(profile)
    profile.hs_square, profile.hr_square = (
        view(profile, 0, one, other)[1],
        view(profile, profile.last - 1, one, other)[2],
    )
    profile.distance = apart(one, other)
