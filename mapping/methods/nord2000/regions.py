"""The ground before, between and behind a screen's tops: the segments that reflect, and their weights."""

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import (
    WIDTH,
    Lanes,
    arctan2,
    lane,
    largest,
    load,
    maximum,
    minimum,
    read,
    single,
    store,
    where,
    write,
)
from mapping.methods.nord2000 import ground as grounds
from mapping.methods.nord2000.formulas import cover, ramp
from mapping.methods.nord2000.profile import leftwards, point, rightwards, view
from mapping.paths.sections.arcs import Point

MOST_MIRRORS = 15
"""A region keeps so many, and the faintest gives way to a new one."""

_ROWS = MOST_MIRRORS + 1

REGION = np.dtype(
    [
        *[
            (name, "f4", (_ROWS, WIDTH))
            for name in ("share", "q_real", "q_imaginary", "incoherent", "delay", "coherence")
        ],
        ("shadow", "f4", WIDTH),  # the mean of the mirrors' ΔLsz
        *[(name, "f8", _ROWS) for name in ("d", "h1", "h2", "x", "tangent", "weight")],
        *[(name, "i8", _ROWS) for name in ("ground", "segment", "ray")],
        *[(name, "f8", _ROWS) for name in ("length", "time", "at_start", "at_end")],
        *[(name, "i8") for name in ("mirrors", "rays", "_", "__")],
    ],
    align=True,
)
"""A mirror is the segments of one ground in one line, and its factors include the region's wQ. Mirrors in
line share a ray, and ray 0 is the direct one. A ray's elevations at the two ends are at most those given."""


@inline
def _is_in_line(air: Record, region: Record, row: int, h1: float, h2: float) -> bool:
    return (abs(region.h1[row] - h1) <= air.alike * h1) & (abs(region.h2[row] - h2) <= air.alike * h2)


@inline
def _add(
    air: Record,
    region: Record,
    segment: tuple[int, int],
    sizes: tuple[float, ...],
    zone: grounds.Zone,
    w: Lanes,
) -> None:
    index, ground = segment
    d, h1, h2 = sizes
    weight = np.float64(largest(w))
    row = 0
    while row < region.mirrors and not (
        (region.ground[row] == ground) & _is_in_line(air, region, row, h1, h2)
    ):
        row += 1
    if row < region.mirrors:
        w += load(region.share, (row, 0))
        store(region.share, (row, 0), w)
    elif row == MOST_MIRRORS:
        for other in range(MOST_MIRRORS):
            row = other if row == MOST_MIRRORS or region.weight[other] < region.weight[row] else row
    else:
        region.mirrors = row + 1
        region.weight[row] = 0.0
    if weight > region.weight[row]:  # the weightiest segment gives the line
        store(region.share, (row, 0), w)
        region.d[row] = d
        region.h1[row] = h1
        region.h2[row] = h2
        region.weight[row] = weight
        region.x[row] = zone.x
        region.tangent[row] = zone.tangent
        region.segment[row] = index
        region.ground[row] = ground


@inline
def _find_mirrors(
    bands: Record,
    air: Record,
    profile: Record,
    region: Record,
    ends: tuple[Point, Point],
    rows: tuple[int, int],
) -> Lanes:
    """Gives Σw."""
    margin = min(0.0005 * (ends[1][0] - ends[0][0]), 0.2)
    delta = read(bands.wavelength) * (1 / 16)
    whole = single(0.0)
    first = min(margin, profile.hs_square) if ends[0][0] == 0.0 else margin
    last = min(margin, profile.hr_square) if ends[1][0] == profile.x[profile.last] else margin
    known = (0.0, 0.0)
    zone = grounds.Zone(whole, whole, 0.0, 0.0, 0.0, 0.0)
    region.mirrors = 0
    for index in range(rows[0], rows[1]):
        d, h1, h2, u1, u2 = view(profile, index, ends[0], ends[1])
        if min(h1, h2) <= 0.0 or u2 <= 0.0 or u1 >= d:
            continue
        fade = ramp(h1, 0.0, first) * ramp(h2, 0.0, last)
        h1 = max(h1, 0.01)
        h2 = max(h2, 0.01)
        if abs(h1 - known[0]) + abs(h2 - known[1]) > 1e-7:
            known = (h1, h2)
            zone = grounds.zone(d, h1, h2, grounds.bending(air, h1, h2)[0], delta)
        w = fade * cover(u1, u2, zone.start, zone.end)
        if largest(w) > 0.0:
            _add(air, region, (index, np.int64(profile.ground[index])), (d, h1, h2), zone, w)
            whole += w
    return whole


@inline
def _add_ray(air: Record, profile: Record, region: Record, row: int, ends: tuple[Point, Point]) -> int:
    ray = region.rays
    index = region.segment[row]
    d = region.d[row]
    h1 = region.h1[row]
    h2 = region.h2[row]
    region.rays = ray + 1
    region.at_start[ray] = np.inf
    region.at_end[ray] = np.inf
    if not region.tangent[row]:
        return ray
    x0, z0 = point(profile, index)
    x1, z1 = point(profile, index + 1)
    start, end = ends
    scale = 2.0 / (profile.along[index + 1] - profile.along[index])
    heights = view(profile, index, start, end)[1:3]
    across, down = (z1 - z0) * scale, (x1 - x0) * scale
    at_end = leftwards(end, (start[0] + heights[0] * across, start[1] - heights[0] * down))
    at_start = rightwards(start, (end[0] + heights[1] * across, end[1] - heights[1] * down))
    if not air.is_still:
        x = region.x[row]
        angles = arctan2(single((region.tangent[row], h1 + h2, h1, h2)), single((1.0, d, x, d - x)))
        turn = lane(angles, 0) + lane(angles, 1)
        at_start, at_end = at_start + turn - 2.0 * lane(angles, 2), at_end + turn - 2.0 * lane(angles, 3)
    region.at_start[ray] = at_start
    region.at_end[ray] = at_end
    return ray


@inline
def _keep(region: Record, row: int, to: int) -> None:
    store(region.share, (to, 0), load(region.share, (row, 0)))
    region.d[to], region.h1[to], region.h2[to] = region.d[row], region.h1[row], region.h2[row]
    region.x[to], region.tangent[to], region.weight[to] = (
        region.x[row],
        region.tangent[row],
        region.weight[row],
    )
    region.ground[to], region.segment[to] = region.ground[row], region.segment[row]


@step
def fill_region(
    bands: Record,
    air: Record,
    profile: Record,
    region: Record,
    ends: tuple[Point, Point],
    rows: tuple[int, int],
    is_cubed: bool,
) -> None:
    """For the segments from `rows[0]` to before `rows[1]`. Ray 0 must be the leg between the ends."""
    whole = _find_mirrors(bands, air, profile, region, ends, rows)
    held = minimum(whole, 1.0)
    kept = 0
    summed = single(0.0)
    shadow = single(0.0)
    weight = held * held * held if is_cubed else held * held
    counts = single(1.0) if air.a < 0.0 else weight  # a shadow counts in full, whatever the weight
    for row in range(region.mirrors):
        if largest(load(region.share, (row, 0)) / maximum(whole, 1e-20) * counts) > air.least:
            _keep(region, row, kept)
            kept = kept + 1
            summed = summed + load(region.share, (row, 0))
    region.mirrors = kept
    region.rays = 1
    region.at_start[0] = np.inf
    region.at_end[0] = np.inf
    heaviest = 0.0
    for row in range(kept):
        h1 = region.h1[row]
        h2 = region.h2[row]
        ground = region.ground[row]
        rays, q, coherence, loss = grounds.pair(bands, air, region.d[row], single(h1), single(h2), ground)
        share = load(region.share, (row, 0)) / maximum(summed, 1e-20)
        shadow += share * loss
        store(region.share, (row, 0), where(summed > 0.0, share, 1.0 / kept))
        store(region.q_real, (row, 0), q[0] * weight)
        store(region.q_imaginary, (row, 0), q[1] * weight)
        store(region.incoherent, (row, 0), load(bands.incoherent, (ground, 0)) * weight * weight)
        store(region.delay, (row, 0), rays.delay)
        store(region.coherence, (row, 0), coherence)
        if region.weight[row] > heaviest and not air.is_still:
            heaviest = region.weight[row]
            region.length[0] = lane(rays.direct, 7)
            region.time[0] = lane(rays.time, 7)
        other = 0
        while other < row and not _is_in_line(air, region, other, h1, h2):
            other += 1
        region.ray[row] = region.ray[other] if other < row else _add_ray(air, profile, region, row, ends)
        if other == row:
            ray = region.ray[row]
            region.length[ray], region.time[ray] = lane(rays.reflected - rays.direct, 7), lane(rays.delay, 7)
    for ray in range(1, region.rays):
        region.length[ray] += region.length[0]
        region.time[ray] += region.time[0]
    write(region.shadow, shadow)
