"""The ways round the sides of the obstacles that a ray pierces.

They lie in the plane through the source and the receiver that is level across the path. Places are counted
from the source: along the path, and to its left.
"""

from math import hypot
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Record, Records
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import first_bit
from mapping.paths.sections import cells
from mapping.paths.sections.arcs import is_above
from mapping.paths.sections.section import RAY
from mapping.paths.sections.site import Outlines

_CLEAR = 4e-3
"""A route passes this many metres outside its corners, so that it does not cross the walls it runs along."""


class Sides(NamedTuple):
    ray: Records
    """One record: the straight line from the receiver to the source."""
    pierced: Integers
    parts: Floats
    """The ends of what reaches the plane of the pierced obstacles' edges, one after the other."""
    corners: Floats
    """Of the last way found, from the source to the receiver."""
    route: Floats
    """Its x and y, from after the receiver to the source."""


def new_sides(outlines: Outlines) -> Sides:
    ends = 2 * len(outlines.edges) + 4
    room = [np.empty((ends, 2)) for _ in range(3)]
    return Sides(np.zeros(1, RAY), np.empty(len(outlines.starts), np.int64), *room)


@step
def find_pierced(
    outlines: Outlines, sides: Sides, receiver: tuple[float, ...], source: tuple[float, ...], bend: float
) -> int:
    """List the obstacles that the ray between two places in space passes through, and count them."""
    ray = sides.ray[0]
    grid = outlines.cells
    count = 0
    length = hypot(source[0] - receiver[0], source[1] - receiver[1])
    if length < _CLEAR:
        return 0
    ray.x, ray.y = receiver[0], receiver[1]
    ray.start = 0.0
    ray.dx, ray.dy = (source[0] - receiver[0]) / length, (source[1] - receiver[1]) / length
    walk = cells.enter(grid, ray)
    start = 0.0
    while start < length and cells.is_inside(grid, walk):
        first_block, last_block = cells.blocks_of(grid, walk)
        for number in range(first_block, last_block):
            near = cells.near_ray(grid, walk, grid.blocks[number], ray)
            while near:
                edge = outlines.edges[grid.blocks[number].item[first_bit(near)]]
                near &= near - 1
                u0, v0, u1, v1 = cells.seen_from(ray, edge)
                share = v0 / (v0 - v1)
                top = u0 + (u1 - u0) * share, edge.top0 + (edge.top1 - edge.top0) * share
                if (v0 > 0.0) == (v1 > 0.0) or not _CLEAR < top[0] < length - _CLEAR:
                    continue
                is_new = is_above((0.0, receiver[2]), top, (length, source[2]), bend)
                for known in range(count):
                    is_new &= sides.pierced[known] != edge.obstacle
                if is_new:
                    sides.pierced[count] = edge.obstacle
                    count += 1
        start = cells.leaves_at(walk)
        walk = cells.onward(walk, ray)
    return count


@inline
def _cut_by_plane(outlines: Outlines, sides: Sides, pierced: int, plane: tuple[float, ...], side: int) -> int:
    """Fill in `parts`, mirrored so that the wanted side is the left, and count the ends."""
    length, source, receiver = plane
    count = 0
    for obstacle in sides.pierced[:pierced]:
        for edge in outlines.edges[outlines.starts[obstacle] : outlines.starts[obstacle + 1]]:
            u0, v0, u1, v1 = cells.seen_from(sides.ray[0], edge)
            over0 = edge.top0 - receiver - (source - receiver) * u0 / length
            over1 = edge.top1 - receiver - (source - receiver) * u1 / length
            if max(over0, over1) < 0.0:
                continue
            level = over0 / (over0 - over1)
            for share in (0.0 if over0 >= 0.0 else level, 1.0 if over1 >= 0.0 else level):
                sides.parts[count, 0] = length - (u0 + (u1 - u0) * share)
                sides.parts[count, 1] = -side * (v0 + (v1 - v0) * share)
                count += 1
    return count


@inline
def _wrap(parts: Floats, ends: int, corners: Floats, length: float) -> int:
    """The hull, clockwise from the source to the receiver. Counts its corners; 0 if either is inside it."""
    corners[0, 0], corners[0, 1] = 0.0, 0.0
    for count in range(1, ends + 2):
        x, y = corners[count - 1, 0], corners[count - 1, 1]
        best = (length, 0.0)
        for end in range(ends):
            dx, dy = parts[end, 0] - x, parts[end, 1] - y
            bx = best[0] - x
            by = best[1] - y
            if parts[end, 1] > 0.0 and abs(dx) + abs(dy) > 1e-6:
                left = bx * dy - by * dx
                if left > 1e-7 or (left > -1e-7 and dx * bx + dy * by > bx * bx + by * by + 1e-7):
                    best = parts[end, 0], parts[end, 1]
        corners[count, 0], corners[count, 1] = best
        if best[1] == 0.0:
            return count - 1
    return 0


@inline
def _passed_at(corners: Floats, number: int, count: int) -> tuple[float, float]:
    x, y = corners[number, 0], corners[number, 1]
    if not 0 < number <= count:
        return x, y
    ax, ay = x - corners[number - 1, 0], y - corners[number - 1, 1]
    bx, by = corners[number + 1, 0] - x, corners[number + 1, 1] - y
    a, b = hypot(ax, ay), hypot(bx, by)
    out_x, out_y = -ay / a - by / b, ax / a + bx / b
    scale = _CLEAR / max(hypot(out_x, out_y), 1e-9)
    return x + out_x * scale, y + out_y * scale


@inline
def _is_left(a: tuple[float, float], b: tuple[float, float], point: tuple[float, float]) -> bool:
    return (b[0] - a[0]) * (point[1] - a[1]) > (b[1] - a[1]) * (point[0] - a[0])


@inline
def _is_shut(parts: Floats, ends: int, a: tuple[float, float], b: tuple[float, float]) -> bool:
    for end in range(0, ends, 2):
        one, other = (parts[end, 0], parts[end, 1]), (parts[end + 1, 0], parts[end + 1, 1])
        if _is_left(a, b, one) != _is_left(a, b, other) and _is_left(one, other, a) != _is_left(
            one, other, b
        ):
            return True
    return False


@inline
def _on_the_map(ray: Record, length: float, place: tuple[float, float], side: int) -> tuple[float, float]:
    along, left = length - place[0], -side * place[1]
    return ray.x + ray.dx * along - ray.dy * left, ray.y + ray.dy * along + ray.dx * left


@step
def go_round(outlines: Outlines, sides: Sides, pierced: int, plane: tuple[float, ...], side: int) -> int:
    """Find the way to the left (1) or right (−1), and count its corners. 0 if there is none.

    `plane` is the path's length in plan, and the source's and the receiver's elevations.
    """
    ends = _cut_by_plane(outlines, sides, pierced, plane, side)
    count = _wrap(sides.parts, ends, sides.corners, plane[0])
    for leg in (0, count):
        start, end = _passed_at(sides.corners, leg, count), _passed_at(sides.corners, leg + 1, count)
        if count == 0 or _is_shut(sides.parts, ends, start, end):
            return 0
    for number in range(count + 1):
        place = _passed_at(sides.corners, count - number, count)
        sides.route[number, 0], sides.route[number, 1] = _on_the_map(sides.ray[0], plane[0], place, side)
    return count
