"""What the walls of a reflected path leave of its energy (296–299)."""

from math import sqrt

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, read, single
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000.formulas import cover

BEYOND = 2.0
"""A wall reflects a ray that misses its top or its end by up to so many metres."""


@inline
def _ray_height(points: Records, end: Record, receiver: float, at: float, bend: float) -> float:
    """Of the ray at a distance from the receiver, drawn taut over whatever stands above it."""
    highest = -np.inf
    far = (end.at, end.source)
    beyond = True
    next_far = end.crest
    while beyond:
        near_index = next_far
        more = True
        while more:
            more = near_index >= 0
            point = points[np.uint64(max(near_index, 0))]
            near = (point.at, point.z - bend * point.at * (end.at - point.at)) if more else (0.0, receiver)
            if near[0] <= at:
                highest = max(
                    highest, near[1] + (far[1] - near[1]) * (at - near[0]) / (far[0] - near[0] + 1e-9)
                )
            near_index = point.before
        point = points[np.uint64(max(next_far, 0))]
        beyond = next_far >= 0 and point.at > at
        far = (point.at, point.z - bend * point.at * (end.at - point.at))
        next_far = point.before
    return highest + bend * at * (end.at - at)


@inline
def _width(back: float, ahead: float, zone: tuple[Lanes, Lanes, Lanes]) -> Lanes:
    """cw². No ray is followed past a wall's end, so one just inside also stands for its twin outside."""
    share = cover(-back, ahead, -zone[0], zone[1])
    energy = share * share
    if min(back, ahead) < BEYOND:
        if back < BEYOND:
            share = cover(back, ahead + 2.0 * back, -zone[0], zone[1])
            energy += share * share
        if ahead < BEYOND:
            share = cover(-back - 2.0 * ahead, -ahead, -zone[0], zone[1])
            energy += share * share
    return energy


@step
def reflections(
    bands: Record,
    air: Record,
    points: Records,
    walls: Records,
    end: Record,
    borders: Records,
    receiver: float,
) -> Lanes:
    factor = single(1.0)
    bend = 0.5 * formulas.curvature(air.a, air.b, air.speed, end.at)
    for number in range(end.order):
        wall = walls[number]
        border = borders[wall.border]
        top = wall.top - BEYOND
        z = max(_ray_height(points, end, receiver, wall.at, bend), wall.floor)
        if z > wall.top:
            return single(0.0)
        dx, dy = border.x1 - border.x0, border.y1 - border.y0
        length = sqrt(dx * dx + dy * dy)
        along = ((wall.x - border.x0) * dx + (wall.y - border.y0) * dy) / length
        cosine = (wall.dx * dx + wall.dy * dy) / length  # the sound goes the other way
        sides = max(along, 0.0) + border.before, max(length - along, 0.0) + border.after
        ahead, back = sides if cosine > 0.0 else (sides[1], sides[0])
        a, b = sqrt((end.at - wall.at) ** 2 + (z - end.source) ** 2), sqrt(wall.at**2 + (z - receiver) ** 2)
        angle = abs(cosine), sqrt(max(1.0 - cosine * cosine, 0.0))
        zone = formulas.wall_cover(a, b, angle, read(bands.wavelength))
        height = cover(2.0 * wall.floor - top, top, z - zone[2], z + zone[2])
        factor *= border.value * _width(back, ahead, zone) * height * height
    return factor
