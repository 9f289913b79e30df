"""Eight paths of one beam, unfolded, in vertical section: all that a method learns of the scene.

`Profiles` holds only their ends. A method asks for as much of what lies between as it needs, and pays for
no more: the edges (`cut_obstacles`), the mean G (`porous_shares`), the ridges (`terrain.find_ridges`), or
one path's whole outline (`section.cut_section`).
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Record, Wholes
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    append,
    bits,
    count_bits,
    double,
    gather,
    largest,
    load,
    maximum,
    minimum,
    single,
    smallest,
    store,
    where,
    whole,
)
from mapping.paths import box_tree
from mapping.paths.beams import beams
from mapping.paths.beams.detours import most_path_difference
from mapping.paths.beams.edge_lists import (
    COVERS,
    FURTHEST,
    HIGH,
    LOW,
    NEAREST,
    OBSTACLES,
    TAG,
    TOP,
    W_SLOPE,
    Z_SLOPE,
    W,
    Z,
    listed,
    untag,
    within,
)
from mapping.paths.beams.receiver_index import DEPTH, SLOPE
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import GROUND, Geometry, Rays


class Profiles(NamedTuple):
    order: int
    middle: float
    offset: Lanes
    """t, counted from the beam's middle."""
    secant: Lanes
    """√(1 + t²)"""
    length: Lanes
    """Unfolded, in plan."""
    receiver: Lanes
    """Of the emitter's, which is also the pair's number from its first."""
    ground: Lanes
    """Under the receiver, above the source."""
    rises: tuple[Lanes, Lanes]
    """The receiver's two heights above the source."""


@inline
def profiles_of(work: Workspace, beam: Record, first: int) -> Profiles:
    """Of the eight paths in `work.hits` from this one on."""
    offset = load(work.hits, (SLOPE, first))
    picks = load(work.hit_spots, (first,))
    spots = work.spots
    t = offset + beam.middle
    secant = sqrt(t * t + 1.0)
    rises = (gather(spots["rise0"], picks), gather(spots["rise1"], picks))
    length = load(work.hits, (DEPTH, first)) * secant
    return Profiles(
        beam.order, beam.middle, offset, secant, length, picks, gather(spots["ground"], picks), rises
    )


@inline
def heading(paths: Profiles, leg: Record) -> tuple[Lanes, Lanes]:
    """The way that the paths run on the map, along the leg of one of the chain's beams."""
    t = paths.offset + paths.middle
    cosine = 1.0 / paths.secant
    return (t * leg.vx + leg.ux) * cosine, (t * leg.vy + leg.uy) * cosine


@inline
def to_wall(paths: Profiles, leg: Record) -> Lanes:
    """How far the paths have run where a leg starts."""
    return paths.secant / single((double(paths.offset) + paths.middle) * leg.w1 + leg.w0)


@inline
def crossing(work: Workspace, which: int, entry: int, paths: Profiles) -> tuple[Lanes, Lanes, Lanes]:
    """Whether the paths' lines cross a listed edge, how far on, and its top above the source there."""
    lists = work.lists
    along = paths.offset - lists[which, LOW, entry]
    depth = 1.0 / (along * lists[which, W_SLOPE, entry] + lists[which, W, entry])
    top = (along * lists[which, Z_SLOPE, entry] + lists[which, Z, entry]) * depth
    return (along >= 0.0) & (paths.offset < lists[which, HIGH, entry]), depth * paths.secant, top


@inline
def sort_obstacles(work: Workspace, paths: Profiles, rays: Rays) -> tuple[int, int]:
    """Queue the obstacles that the paths may cross: those surely under the ray, and the others. Counts both.

    Those too far under it to matter are left out.
    """
    start, end = listed(work.chain[paths.order], OBSTACLES)
    lists = work.lists
    under = 0
    others = 0
    low, high = smallest(paths.offset), largest(paths.offset)
    depth = largest(paths.length / paths.secant)
    least_secant = smallest(paths.secant)
    most_secant = largest(paths.secant)
    per_length = 1.0 / smallest(paths.length)
    slopes = paths.rises[0] / paths.length, paths.rises[1] / paths.length
    slope = smallest(minimum(slopes[0], slopes[1]))
    steepest = largest(maximum(abs(slopes[0]), abs(slopes[1]))) + rays.curvature
    flatness = max(1.0 - 1.5 * steepest * steepest, 0.0)
    for block in range(start, end, WIDTH):
        found = box_tree.in_use(end - block) & bits(within(lists, OBSTACLES, block, low, high, depth))
        near = load(lists, (OBSTACLES, NEAREST, block)) * least_secant
        far = load(lists, (OBSTACLES, FURTHEST, block)) * most_secant
        span = maximum(minimum(near * (1.0 - near * per_length), far * (1.0 - far * per_length)), 1e-6)
        over = load(lists, (OBSTACLES, TOP, block)) - minimum(near * slope, far * slope) + 1e-3
        may_reach = bits(over > span * rays.curvature)
        matters = bits(most_path_difference(span, over, flatness, rays.curvature) > rays.least_detour)
        append(work.under_ray, (under,), whole(NUMBERS) + block, found & matters & ~may_reach)
        append(work.queue, (others,), whole(NUMBERS) + block, found & may_reach)
        under = under + count_bits(found & matters & ~may_reach)
        others = others + count_bits(found & may_reach)
    return under, others


@inline
def cut_rows(
    geometry: Geometry, work: Workspace, paths: Profiles, entries: Wholes, rows: tuple[int, int]
) -> None:
    """Fill these rows of cuts from the queued entries."""
    before = beams.just_before(paths.length)
    for row in range(rows[0], rows[1]):
        entry = np.uint32(entries[np.uint64(row - rows[0])])
        crossed, at, top = crossing(work, OBSTACLES, entry, paths)
        store(work.cut_at, (row * WIDTH,), at)
        store(
            work.cut_top, (row * WIDTH,), where(crossed & (at > beams.TOUCHING) & (at < before), top, np.nan)
        )
        work.cut_tags[np.uint64(row)] = tag = work.tags[OBSTACLES, TAG, entry]
        work.cut_bodies[np.uint64(row)] = geometry.edges[np.uint32(untag(tag)[0])].obstacle


@inline
def cut_obstacles(geometry: Geometry, work: Workspace, paths: Profiles) -> int:
    """Fill a row of cuts for every obstacle that a path may cross, and count the rows."""
    under, others = sort_obstacles(work, paths, Rays(0.0, -np.inf))
    cut_rows(geometry, work, paths, work.under_ray, (0, under))
    cut_rows(geometry, work, paths, work.queue, (under, under + others))
    return under + others


@inline
def _share(value: Lanes) -> Lanes:
    return minimum(maximum(value, 0.0), 1.0)


@inline
def porous_shares(
    geometry: Geometry, work: Workspace, paths: Profiles, source_g: float, regions: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes, Lanes]:
    """The mean G over a length from the source, between the two `regions`, and over one to the receiver."""
    first = centre = last = single(source_g)
    start, end = listed(work.chain[paths.order], COVERS)
    if start == end:
        return first, centre, last
    centre_end = paths.length - regions[1]
    per_first = 1.0 / regions[0]
    per_centre = 1.0 / (centre_end - regions[0])
    per_last = 1.0 / regions[1]
    for entry in range(start, end):
        index, _, enters = untag(work.tags[COVERS, TAG, entry])
        edge = geometry.edges[index]
        if edge.kind == GROUND:
            crossed, at, _ = crossing(work, COVERS, entry, paths)
            step = where(crossed, single(edge.value if enters else -edge.value), 0.0)
            first += step * _share((regions[0] - at) * per_first)
            centre += step * _share((centre_end - at) * per_centre)
            last += step * _share((paths.length - at) * per_last)
    return _share(first), _share(centre), _share(last)
