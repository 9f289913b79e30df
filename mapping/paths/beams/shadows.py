"""Ending a beam where the string shows that none of its paths, or its reflections' paths, can go on.

An edge before the beam's wall lifts the string, so the wall reflects less far. An edge after it that lifts
the string over one of the beam's walls casts a shadow. Both are bounds: they change no level.
"""

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    append,
    bits,
    count_bits,
    double,
    first_bit,
    lane,
    largest,
    load,
    maximum,
    minimum,
    single,
    smallest,
    where,
)
from mapping.paths import box_tree
from mapping.paths.beams import beams
from mapping.paths.beams.edge_index import FLOOR_SLOPES
from mapping.paths.beams.edge_lists import HIGH, LOW, OBSTACLES, W_SLOPE, Z_SLOPE, W, Z, listed
from mapping.paths.beams.receiver_index import DEPTH, SLOPE, UPPER, Target, padded
from mapping.paths.beams.workspace import Workspace

_LOW, _HIGH, _W, _W_SLOPE, _FAR = range(5)
"""The fields of `Workspace.shadows`."""

_ROUNDING = 2e-6
"""Of a ratio of two depths."""


@inline
def _entries(work: Workspace, block: int) -> tuple[Lanes, ...]:
    """Eight listed edges: t and 1/u at both ends, and their lowest tops."""
    lists = work.lists
    low, high = load(lists, (OBSTACLES, LOW, block)), load(lists, (OBSTACLES, HIGH, block))
    w0, z0 = load(lists, (OBSTACLES, W, block)), load(lists, (OBSTACLES, Z, block))
    w1 = w0 + load(lists, (OBSTACLES, W_SLOPE, block)) * (high - low)
    z1 = z0 + load(lists, (OBSTACLES, Z_SLOPE, block)) * (high - low)
    return low, high, w0, w1, minimum(z0 / w0, z1 / w1)


@inline
def _apart(wall: Record, middle: float, edges: tuple[Lanes, ...], sign: float) -> tuple[Lanes, Lanes]:
    """The least distance from the wall to edges after it (sign 1) or before it (−1), as a share of its own
    from the source; and the steepest slope from them to its top."""
    low, high, w0, w1, top = edges
    first = (single((double(low) + middle) * wall.w1 + wall.w0) / w0 - 1.0) * sign
    second = (single((double(high) + middle) * wall.w1 + wall.w0) / w1 - 1.0) * sign
    least = maximum(minimum(first, second) - _ROUNDING, 1e-9)
    most = maximum(first, second) + _ROUNDING
    over = wall.top - top
    return least, over / where(over > 0.0, least * wall.near, most * wall.furthest)


@inline
def limit_reach(beam: Record, target: Target) -> None:
    """By how far the last wall can send sound down to a receiver."""
    if beam.need > 0.0:
        beam.ceiling = beam.top + beam.need * beam.furthest + target.source_z + box_tree.SLACK
        beam.reach = min(beam.reach, (beam.ceiling - target.lowest) / beam.need * 1.001)
    if beam.need > FLOOR_SLOPES[0]:
        beam.reach = min(beam.reach, beam.furthest + (beam.top - beam.floor) / (beam.need - FLOOR_SLOPES[0]))


@inline
def raise_floor(work: Workspace, beam: Record, target: Target) -> None:
    """By the edges before the beam's wall that all its rays cross. Only those may be listed yet."""
    start, end = listed(beam, OBSTACLES)
    low, high = single(beam.low - beam.middle), single(beam.high - beam.middle)
    for block in range(start, end, WIDTH):
        edges = _entries(work, block)
        share, slope = _apart(beam, beam.middle, edges, -1.0)
        across = (edges[0] <= low) & (edges[1] >= high) & (maximum(edges[2], edges[3]) < 0.5 / beams.TOUCHING)
        need = where(across & (single(NUMBERS) < end - block), share * target.rays.curvature - slope, -np.inf)
        best = largest(need)
        if best > beam.run / beam.near * target.rays.curvature - beam.slope:
            i = first_bit(bits(need == best))
            beam.need = max(best, beam.need)
            beam.slope = lane(slope, i)
            beam.run = lane(share, i) * beam.near
    limit_reach(beam, target)


@inline
def _insert(work: Workspace, count: int, edges: tuple[Lanes, ...], i: int) -> None:
    shadows = work.shadows
    low = lane(edges[0], i)
    place = count
    while place and shadows[_LOW, place - 1] > low:
        for field in range(_FAR + 1):
            shadows[field, place] = shadows[field, place - 1]
        place -= 1
    high = lane(edges[1], i)
    w0 = lane(edges[2], i)
    w1 = lane(edges[3], i)
    shadows[_LOW, place], shadows[_HIGH, place], shadows[_W, place] = low, high, w0
    shadows[_W_SLOPE, place] = (w1 - w0) / (high - low)
    shadows[_FAR, place] = 1.0 / min(w0, w1)


@inline
def cast_shadows(work: Workspace, beam: Record, start: int, curvature: float) -> int:
    """Fill `work.shadows` from the entries from `start` on, count them, and set the beam's `shadow`."""
    end = listed(beam, OBSTACLES)[1]
    count = 0
    bend = curvature / beam.reach
    for block in range(start, end, WIDTH):
        edges = _entries(work, block)
        found = 0
        for wall in work.chain[1 : beam.order + 1]:
            share, slope = _apart(wall, beam.middle, edges, 1.0)
            found |= bits(slope + wall.slope < (share * wall.near + wall.run) * bend)
        found &= bits(edges[0] < edges[1]) & box_tree.in_use(end - block)
        while found:
            _insert(work, count, edges, first_bit(found))
            found &= found - 1
            count += 1
    wall_depth = 1.0 / max(beam.w0 + beam.w1 * beam.low, beam.w0 + beam.w1 * beam.high)
    depths = single((0.04, 0.08, 0.13, 0.2, 0.3, 0.45, 0.7, 1.0)) * (beam.far - wall_depth) + wall_depth
    covered = single(beam.low - beam.middle)
    shadows = work.shadows
    for i in range(count):
        widens = (covered >= shadows[_LOW, i]) & (depths > shadows[_FAR, i])
        covered = where(widens, maximum(covered, shadows[_HIGH, i]), covered)
    beam.shadow = smallest(where(covered >= single(beam.high - beam.middle), depths * 1.0001 + 0.01, np.inf))
    return count


@inline
def _hides(work: Workspace, i: int, low: Lanes, high: Lanes, w: Lanes, w_slope: Lanes) -> Lanes:
    """Whether a shadow's edge is in front of these edges. No two edges cross, so one ray tells."""
    shadows = work.shadows
    t = (maximum(low, shadows[_LOW, i]) + minimum(high, shadows[_HIGH, i])) * 0.5
    return (t - shadows[_LOW, i]) * shadows[_W_SLOPE, i] + shadows[_W, i] > (t * w_slope + w) * 1.0001


@inline
def out_of_shadow(work: Workspace, count: int, beam: Record, sight: beams.Sight) -> beams.Sight:
    """The edges without those of their ends that are hidden."""
    low = first = single(sight.low - beam.middle)
    high = last = single(sight.high - beam.middle)
    w = single(sight.w0 + sight.w1 * beam.middle)
    w_slope = single(sight.w1)
    shadows = work.shadows
    for i in range(count):
        j = count - 1 - i
        covers = (first >= shadows[_LOW, i]) & (first < shadows[_HIGH, i])
        first = where(covers & _hides(work, i, low, high, w, w_slope), shadows[_HIGH, i], first)
        covers = (last > shadows[_LOW, j]) & (last <= shadows[_HIGH, j])
        last = where(covers & _hides(work, j, low, high, w, w_slope), shadows[_LOW, j], last)
    new_low = where(first > low, double(first) + beam.middle, sight.low)
    new_high = where(first < last, where(last < high, double(last) + beam.middle, sight.high), new_low)
    return beams.Sight(
        new_low, where(low < high, new_high, sight.high), sight.w0, sight.w1, sight.z0, sight.z1
    )


@inline
def drop_hidden_hits(work: Workspace, count: int, found: int) -> int:
    shadows = work.shadows
    kept = 0
    for first in range(0, found, WIDTH):
        offset, depth = load(work.hits, (SLOPE, first)), load(work.hits, (DEPTH, first))
        before = 1.0 / (depth * 0.99999 - 2 * beams.TOUCHING)
        hidden = 0
        for i in range(count):
            along = offset - shadows[_LOW, i]
            in_front = along * shadows[_W_SLOPE, i] + shadows[_W, i] > before
            hidden |= bits((along >= 0.0) & (offset < shadows[_HIGH, i]) & in_front)
        chosen = ~hidden & box_tree.in_use(found - first)
        for field in range(UPPER + 1):
            append(work.hits, (field, kept), load(work.hits, (field, first)), chosen)
        append(work.hit_spots, (kept,), load(work.hit_spots, (first,)), chosen)
        kept += count_bits(chosen)
    return padded(work, kept)
