"""The walls that turn a beam into new beams.

A wall with its top at T reflects a curved ray from elevation zs to zr if
(T − zs)/d₁ + (T − zr)/d₂ > 1/16, d₁ and d₂ being the unfolded distances to the two ends. So a low wall
reflects only near the source or near a receiver, and the search passes by the rest. With
need = 1/16 − (T − zs)/d₁ the rule reads zr + need·d₂ < T, and an edge's floors bound its left side.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    WIDTH,
    Lanes,
    bits,
    first_bit,
    gather,
    lane,
    load,
    maximum,
    minimum,
    read,
    single,
    where,
)
from mapping.paths import box_tree
from mapping.paths.beams import beams, receiver_index, sampling
from mapping.paths.beams.edge_index import FLOOR_SLOPES, GENTLE_FLOOR, REFLECTING_TOP, STEEP_FLOOR
from mapping.paths.beams.receiver_index import Target
from mapping.paths.beams.shadows import limit_reach, out_of_shadow
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import Geometry


class _Search(NamedTuple):
    """Places are counted as in the edges' tree."""

    wedge: beams.Wedge
    source: tuple[float, float, float, float]
    receivers: tuple[float, float, float, float]
    beam: Record
    target: Target
    last_wall: tuple[Lanes, ...]
    wall_before: tuple[Lanes, ...]


class _Walls(NamedTuple):
    """Bounds on what eight walls can reflect."""

    near: Lanes
    furthest: Lanes
    slope: Lanes
    need: Lanes
    ceiling: Lanes
    depth: Lanes
    window: box_tree.Boxes
    """The part of the wall that the beam meets, counted from the emitter."""


@inline
def _chain_limit(wall: Record, lowest: float) -> tuple[Lanes, ...]:
    """A path goes on by a new wall only if (d₁, its two floors) · (the first three) < the last.

    A floor is concave in its slope, so a straight line between two known slopes stays below it.
    """
    need = single(wall.need)
    gentle = minimum(need * (1.0 / FLOOR_SLOPES[0]), 1.0)
    steep = minimum(maximum(need - FLOOR_SLOPES[0], 0.0) * (1.0 / (FLOOR_SLOPES[1] - FLOOR_SLOPES[0])), 1.0)
    return need, gentle - steep, steep, wall.ceiling - (1.0 - gentle) * lowest


@inline
def _may_reflect(node: Record, box: box_tree.Boxes, search: _Search) -> tuple[Lanes, Lanes]:
    """Whether a wall in each box could reflect a path that the earlier ones do, and its least length."""
    beam, last, before = search.beam, search.last_wall, search.wall_before
    top = box_tree.value(node, REFLECTING_TOP)
    curvature = search.target.rays.curvature
    gentle = -box_tree.value(node, GENTLE_FLOOR)
    steep = -box_tree.value(node, STEEP_FLOOR)
    d1 = maximum(box_tree.gap(box, search.source), beam.near)
    d2 = box_tree.gap(box, search.receivers)
    over_receiver = maximum(top - search.target.lowest, 0.0)
    over_source = maximum(top - search.target.source_z, 0.0)
    return (
        (over_source * d2 + over_receiver * d1 > d1 * d2 * curvature)
        & (d1 + d2 < beam.reach)
        & (box_tree.box_into(box, search.wedge[3]) > -beam.shadow)
        & (maximum(top - gentle, over_source - d1 * (curvature - FLOOR_SLOPES[0])) > 0.0)
        & (maximum(top - steep, over_source - d1 * (curvature - FLOOR_SLOPES[1])) > 0.0)
        & (d1 * last[0] + gentle * last[1] + steep * last[2] < last[3])
        & (d1 * before[0] + gentle * before[1] + steep * before[2] < before[3])
    ), d1 + d2


@inline
def _holds_reflector(node: Record, search: _Search) -> Lanes:
    box = box_tree.boxes(node)
    return beams.boxes_in(box, search.wedge) & _may_reflect(node, box, search)[0]


@inline
def _is_reflector(leaf: Record, search: _Search) -> Lanes:
    x, y, half_x, half_y = item = box_tree.boxes(leaf)
    possible, least = _may_reflect(leaf, (x, y, abs(half_x), abs(half_y)), search)
    dx, dy = x - search.source[0], y - search.source[1]
    luck = sampling.draw_children(search.beam, read(leaf.seed), read(leaf.rho))[2]
    return (
        beams.items_in(item, search.wedge)
        & possible
        & (dx * half_y - dy * half_x < read(leaf.behind))
        & (least * least <= luck * search.target.sure)
    )


_search = box_tree.tree_search(_holds_reflector, _is_reflector)


@inline
def _walls(beam: Record, sight: beams.Sight, over_source: Lanes, target: Target) -> _Walls:
    low, high = single(sight.low), single(sight.high)
    u0, u1 = 1.0 / single(sight.w0 + sight.w1 * sight.low), 1.0 / single(sight.w0 + sight.w1 * sight.high)
    nearest = minimum(u0, u1) * beams.least_secant(low, high) * (1.0 - 1e-6)
    furthest = sqrt(maximum(u0 * u0 * (1.0 + low * low), u1 * u1 * (1.0 + high * high)))
    slope = over_source / where(over_source > 0.0, nearest, furthest)
    need = maximum(target.rays.curvature - slope, 0.0)
    ceiling = where(need > 0.0, over_source + need * furthest + (target.source_z + box_tree.SLACK), np.inf)
    x0, y0 = u0 * (low * beam.vx + beam.ux), u0 * (low * beam.vy + beam.uy)
    x1, y1 = u1 * (high * beam.vx + beam.ux), u1 * (high * beam.vy + beam.uy)
    x, y = (x0 + x1) * 0.5 + (beam.x - target.spots.x), (y0 + y1) * 0.5 + (beam.y - target.spots.y)
    return _Walls(
        nearest,
        furthest,
        slope,
        need,
        ceiling,
        maximum(u0, u1),
        (x, y, abs(x1 - x0) * 0.5, abs(y1 - y0) * 0.5),
    )


@inline
def _reach(beam: Record, walls: _Walls, luck: Lanes, wedge: Any, is_last: bool, target: Target) -> Lanes:
    """The longest path by each wall to any of the largest boxes of receivers; 0 if there is none."""
    root = target.spots.nodes[target.spots.root]
    reach = single(0.0)
    per_need = 1.0 / walls.need
    for i in range(WIDTH):
        if root.half_x[i] < 0.0:
            break
        box = root.x[i], root.y[i], root.half_x[i], root.half_y[i]
        longest = minimum(sqrt(luck * root.values[receiver_index.SURE, i]), beam.reach)
        longest = minimum((walls.ceiling + root.values[receiver_index.LOWEST, i]) * per_need, longest)
        possible = box_tree.gap(walls.window, box) + walls.near < longest
        longest = where(possible, longest * 1.001, 0.0)
        if is_last:
            longest = where(beams.boxes_in(box, wedge), longest, 0.0)
        reach = maximum(longest, reach)
    return reach


@inline
def push_reflections(
    geometry: Geometry, beam: Record, target: Target, is_last: bool, work: Workspace, counts: tuple[int, int]
) -> int:
    """Add the beam's reflections to `work.pending`, give its new length, and see that `far` takes them in.

    `is_last` says that the new beams are not reflected again. `counts` are the pending beams and the shadows.
    """
    index = geometry.tree
    edges = geometry.edges
    pending, shadows = counts
    search = _Search(
        beams.wedge_of(beam, index, 0.0),
        (beam.x - index.x, beam.y - index.y, 0.0, 0.0),
        receiver_index.seen_from(target, index),
        beam,
        target,
        _chain_limit(beam, target.lowest),
        _chain_limit(work.chain[max(beam.order - 1, 0)], target.lowest),
    )
    first, last = _search(index, search, work.queue)
    beyond = 1.0 - beams.skin(beam)
    for place in range(first, last, WIDTH):
        picks = load(work.queue, (place,))
        ends = beams.edge_ends(edges, picks)
        tops = gather(edges["top0"], picks) - target.source_z, gather(edges["top1"], picks) - target.source_z
        sight, enters = beams.see(beam, ends, tops, beyond)
        if shadows:
            sight = out_of_shadow(work, shadows, beam, sight)
        found = bits(enters) | bits(gather(edges["two_sided"], picks) != 0)
        found &= bits(
            (sight.low < sight.high) & (sight.w0 * sight.w0 + sight.w1 * sight.w1 <= beams.TOUCHING**-2)
        )
        found &= box_tree.in_use(last - place)
        if not found:
            continue
        rho = gather(edges["value"], picks)
        seed, importance, luck = sampling.draw_children(beam, gather(edges["seed"], picks), rho)
        top = single(maximum(tops[0], tops[1])) + 1e-3
        floor = gather(geometry.floors, picks) - target.source_z
        walls = _walls(beam, sight, top, target)
        frame = beams.mirrored(beam, ends)
        wedge = beams.wedge_from(frame, sight[:4], target.spots, 0.0)
        reach = _reach(beam, walls, luck, wedge, is_last, target)
        found &= bits(reach > 0.0)
        while found:
            i = first_bit(found)
            found &= found - 1
            child = work.pending[pending]
            child.x, child.y = lane(frame[0], i), lane(frame[1], i)
            child.ux = lane(frame[2], i)
            child.uy = lane(frame[3], i)
            child.vx = lane(frame[4], i)
            child.vy = lane(frame[5], i)
            child.low, child.high = lane(sight.low, i), lane(sight.high, i)
            child.w0 = lane(sight.w0, i)
            child.w1 = lane(sight.w1, i)
            child.z0 = lane(sight.z0, i)
            child.z1 = lane(sight.z1, i)
            child.near = child.run = lane(walls.near, i)
            child.furthest, child.slope = lane(walls.furthest, i), lane(walls.slope, i)
            child.top, child.floor = lane(top, i), lane(floor, i)
            child.need = lane(walls.need, i)
            child.ceiling = lane(walls.ceiling, i)
            child.seed = lane(seed, i)
            child.importance = lane(importance, i)
            child.luck = lane(luck, i)
            child.reach = lane(reach, i)
            child.rho = beam.rho * lane(rho, i)
            child.order = beam.order + 1
            child.wall = edges[work.queue[place + i]].wall
            limit_reach(child, target)
            beam.far = max(beam.far, lane(walls.depth, i))
            pending += 1
    return pending
