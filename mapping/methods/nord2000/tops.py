"""One model of a screen: the rays over its one or two tops (161–228), and their faces (404–439)."""

from math import cos, pi, sqrt

import numpy as np

from mapping.kernel import lanes
from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, maximum, single
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000 import ground as grounds
from mapping.methods.nord2000 import profile as profiles
from mapping.methods.nord2000.faddeeva import squared
from mapping.methods.nord2000.formulas import ramp
from mapping.methods.nord2000.profile import apart, leftwards, over_base, point, rightwards, seen_along
from mapping.methods.nord2000.wedge import set_faces
from mapping.paths.sections.arcs import Point

TOPS = np.dtype(
    [
        *[(name, "i8", 2) for name in ("top", "left_foot", "right_foot")],  # a lone top is both
        *[(name, "i8") for name in ("main", "is_lone", "is_thick")],  # thick: two edges of one shape
        *[(name, "f8", 3) for name in ("length", "time")],  # of the legs; a lone top's middle one is 0
        *[(name, "f8", 2) for name in ("left", "right")],  # the rays' elevations at each top
        *[(name, "f8", 2) for name in ("opening", "face")],  # β, and the right face's elevation
    ],
    align=True,
)

Shape = tuple[int, int, int]
"""A left foot, a top and a right foot."""


@inline
def _leg(
    air: Record, profile: Record, tops: Record, number: int, ends: tuple[Point, Point], heights: Point
) -> float:
    """Gives its bend."""
    one, other = over_base(profile, ends[0]), over_base(profile, ends[1])
    length, time, bend = grounds.leg(air, other[0] - one[0], one[1], other[1], heights[0], heights[1])
    tops.length[number] = length
    tops.time[number] = time
    return bend


@step
def lay_rays(air: Record, profile: Record, tops: Record, first: Shape, last: Shape, main: int) -> None:
    for number, shape in enumerate((first, last)):
        tops.left_foot[number], tops.top[number], tops.right_foot[number] = shape
    tops.main = main != first[1]
    tops.is_lone = first[1] == last[1]
    tops.is_thick = first[2] == last[1]
    source = profiles.source(profile)
    receiver = profiles.receiver(profile)
    one, other = point(profile, first[1]), point(profile, last[1])
    heights = (
        (0.0, 0.0)
        if air.is_still
        else (profiles.ray_height(profile, one), profiles.ray_height(profile, other))
    )
    tops.left[0] = leftwards(one, source) + _leg(
        air, profile, tops, 0, (source, one), (profile.hs, heights[0])
    )
    tops.right[1] = rightwards(other, receiver) + _leg(
        air, profile, tops, 2, (other, receiver), (heights[1], profile.hr)
    )
    if tops.is_lone:
        tops.length[1], tops.time[1], tops.left[1], tops.right[0] = 0.0, 0.0, tops.left[0], tops.right[1]
        return
    bend = _leg(air, profile, tops, 1, (one, other), heights)
    across = rightwards(one, other)
    tops.right[0] = max(across, rightwards(one, receiver)) + bend
    tops.left[1] = max(-across, leftwards(other, source)) + bend


@inline
def bent_detour(tops: Record, number: int) -> float:
    """δ′ over one of the tops (301)."""
    a, b = tops.length[number], tops.length[2 if tops.is_lone else number + 1]
    angle = tops.left[number] + tops.right[number]
    detour = a + b - sqrt(a * a + b * b + 2.0 * a * b * cos(angle))
    return detour if angle < 0.0 else -detour


@step
def _face(bands: Record, air: Record, profile: Record, top: int, foot: int, far: int) -> Lanes:
    """The real reflection factor of a face, with the terrain beyond its foot as far as a point."""
    way = 1 if foot > top else -1
    high, low = point(profile, top), point(profile, foot)
    end = point(profile, far)
    along, h = seen_along(end, high, low)
    wall = apart(high, low)
    h = h * way if far != foot else 0.0
    beyond, h = (max(along - wall, 0.0), h) if h > 0.0 else (apart(low, end), 0.0)
    length = sqrt((wall + beyond) ** 2 + h * h)
    reach = min(formulas.ellipse(0.0, length, (wall + beyond) / length, h / length, 0.17)[1], wall + beyond)
    near, rest = abs(profile.along[foot] - profile.along[top]), abs(profile.along[far] - profile.along[foot])
    index = top
    start = 0.0
    known = -1
    factor = single(0.0)
    result = single(0.0)
    while start < reach and index != far:
        ground = profile.ground[min(index, index + way)] + 0
        index = index + way
        walked = abs(profile.along[index] - profile.along[top])
        stop = min(walked / near * wall if walked <= near else wall + (walked - near) / rest * beyond, reach)
        if ground != known and stop > start:
            q = grounds.reflection(bands, ground, single(h / length), single(length / air.speed))
            known = ground
            factor = maximum(lanes.sqrt(squared((1.0 + q[0], q[1]))) - 1.0, -0.369)
        result = result + factor * ((stop - start) / reach)
        start = stop
    return result


@inline
def _openness(profile: Record, tops: Record) -> float:
    """How much longer the way between two screens' tops is by their inner feet, as a share."""
    (x0, z0), (x1, z1) = point(profile, tops.top[0]), point(profile, tops.top[1])
    before = (x0, 0.0)
    length = 0.0
    for foot in (tops.right_foot[0], tops.left_foot[1]):
        x, z = point(profile, foot)
        here = x, min(z - z0 - (z1 - z0) * (x - x0) / (x1 - x0), 0.0)
        before, length = here, length + apart(before, here)
    return (length + apart(before, (x1, 0.0))) / (x1 - x0) - 1.0


@step
def lay_wedges(bands: Record, air: Record, profile: Record, tops: Record, faces: Records) -> None:
    for number in range(2 - tops.is_lone):
        top = point(profile, tops.top[number])
        tops.face[number] = rightwards(top, point(profile, tops.right_foot[number]))
        tops.opening[number] = pi - leftwards(top, point(profile, tops.left_foot[number])) - tops.face[number]
    one, other = tops.top[0], tops.top[1]
    none = single(0.0)
    first = _face(bands, air, profile, one, tops.left_foot[0], np.int64(0))
    last = _face(bands, air, profile, other, tops.right_foot[1], profile.last)
    if tops.is_lone:
        set_faces(faces[0], (first, none), (last, none))
        return
    close = ramp(apart(point(profile, one), point(profile, other)) / profile.base, 0.8, 0.2)
    if tops.is_thick:
        after = (
            single(1.0)
            if close == 1.0
            else close + (1.0 - close) * _face(bands, air, profile, one, other, other)
        )
        before = after
    else:
        close *= ramp(_openness(profile, tops), 0.00382, 0.0)
        after = 0.5 * close + (1.0 - close) * _face(bands, air, profile, one, tops.right_foot[0], other)
        before = 0.5 * close + (1.0 - close) * _face(bands, air, profile, other, tops.left_foot[1], one)
    set_faces(faces[0], (first, none), (after, none))
    set_faces(faces[1], (before, none), (last, none))
