"""The paths round an obstacle: on each side, by the corner of its convex hull with the longest detour."""

from math import sqrt

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import Lanes, bits, gather, largest, maximum, single, where
from mapping.methods.nordic import formulas
from mapping.paths.model import Obstacles

Ends = tuple[Lanes, Lanes, Lanes, Lanes]
"""The distance along the path and the height above the source of S, and of I."""

Detours = tuple[Lanes, Lanes]
"""δ to the left and to the right of the unfolded path."""


@inline
def _heights_of_k(ends: Ends, at: Lanes) -> tuple[Lanes, Lanes]:
    """K's height above S, and I's above K."""
    slope = (ends[3] - ends[1]) / (ends[2] - ends[0])
    return slope * (at - ends[0]), slope * (ends[2] - at)


@inline
def _length_round(along: Lanes, squared: Lanes, ends: Ends, k: tuple[Lanes, Lanes]) -> Lanes:
    d1 = along - ends[0]
    d2 = ends[2] - along
    return sqrt(d1 * d1 + (squared + k[0] * k[0])) + sqrt(d2 * d2 + (squared + k[1] * k[1]))


@inline
def _longer(
    best: tuple[Lanes, ...], on_side: Lanes, length: Lanes, along: Lanes, across: Lanes
) -> tuple[Lanes, ...]:
    longer = on_side & (length > best[2])
    return where(longer, along, best[0]), where(longer, across, best[1]), where(longer, length, best[2])


@inline
def _sides(
    left: tuple[Lanes, ...], right: tuple[Lanes, ...], ends: Ends, k: Lanes, is_open: Lanes
) -> Detours:
    distance, rise = ends[2] - ends[0], ends[3] - ends[1]
    return (
        where(
            is_open,
            formulas.side_difference((left[0] - ends[0], left[1]), k, distance, rise),
            formulas.NO_PATH,
        ),
        where(
            is_open,
            formulas.side_difference((right[0] - ends[0], right[1]), k, distance, rise),
            formulas.NO_PATH,
        ),
    )


@inline
def side_paths(
    obstacles: Obstacles,
    emitter: Record,
    edges: Record,
    picks: Lanes,
    at: Lanes,
    ends: tuple[Ends, Ends],
    moved: bool,
) -> tuple[Detours, Detours]:
    """With K at `at`: between the first ends, and if `moved` between the second too."""
    body = gather(edges.body, picks)
    none = (single(formulas.NO_PATH), single(formulas.NO_PATH))
    is_open = body >= 0
    if not bits(is_open):
        return none, none
    body = maximum(body, 0)
    bodies = obstacles.bodies
    first = gather(bodies["first"], body)
    size = where(is_open, gather(bodies["corners"], body), 0)
    dx, dy = gather(edges.dx, picks), gather(edges.dy, picks)
    x = single(gather(bodies["x"], body) - emitter.x) - gather(edges.x, picks)
    y = single(gather(bodies["y"], body) - emitter.y) - gather(edges.y, picks)
    along0, across0 = x * dx + y * dy, y * dx - x * dy
    usual_k, moved_k = _heights_of_k(ends[0], at), _heights_of_k(ends[1], at)
    left = right = moved_left = moved_right = at, single(0.0), single(0.0)
    for i in range(largest(size)):
        x, y = gather(obstacles.corners[0, i:], first), gather(obstacles.corners[1, i:], first)
        along, across = along0 + x * dx + y * dy, where(size > i, across0 + y * dx - x * dy, np.nan)
        length = _length_round(along, across * across, ends[0], usual_k)
        left = _longer(left, across >= 0.0, length, along, across)
        right = _longer(right, across <= 0.0, length, along, across)
        if moved:
            length = _length_round(along, across * across, ends[1], moved_k)
            moved_left = _longer(moved_left, across >= 0.0, length, along, across)
            moved_right = _longer(moved_right, across <= 0.0, length, along, across)
    usual = _sides(left, right, ends[0], usual_k[0], is_open)
    return usual, _sides(moved_left, moved_right, ends[1], moved_k[0], is_open) if moved else none
