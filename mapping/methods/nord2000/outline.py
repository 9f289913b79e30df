"""From a section to the method's profile: a few segments of terrain, its grounds, and the obstacles."""

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.methods.nord2000.tables import HARD, LEAST_G
from mapping.paths.sections.section import MAX_POINTS, ON_GROUND, ON_TOP

MOST_SEGMENTS = 10
WALL = 0.01
"""A wall's foot lies this far from its top, in plan."""

OUTLINE = np.dtype(
    [
        ("count", "i8"),  # of segments
        *[(name, "i8", MOST_SEGMENTS + 1) for name in ("kept", "furthest")],  # its ends; its furthest point
        ("gap", "f8", MOST_SEGMENTS + 1),  # of that one
        *[(name, "f8", MAX_POINTS + 1) for name in ("x", "z")],
    ]
)
"""The terrain's points from the source on."""

_LEAST_RUN = 1e-3
_NEAREST = 1.0


@inline
def _measure(outline: Record, segment: int) -> None:
    first, last = np.uint64(outline.kept[segment]), np.uint64(outline.kept[segment + 1])
    x, z = outline.x[first], outline.z[first]
    dx, dz = outline.x[last] - x, outline.z[last] - z
    most = 0.0
    furthest = outline.kept[segment]
    for index in range(first + np.uint64(1), last):
        gap = abs((outline.z[index] - z) * dx - (outline.x[index] - x) * dz)
        furthest = np.int64(index) if gap > most else furthest
        most = max(gap, most)
    outline.furthest[segment] = furthest
    outline.gap[segment] = most / np.sqrt(dx * dx + dz * dz + 1e-12)


@step
def simplify(outline: Record, points: int, length: float) -> None:
    """Keep the point furthest from the line so far, again and again."""
    outline.kept[0] = 0
    outline.kept[1] = points - 1
    outline.count = 1
    _measure(outline, 0)
    while outline.count < MOST_SEGMENTS:
        worst = 0
        for segment in range(1, outline.count):
            worst = segment if outline.gap[segment] > outline.gap[worst] else worst
        if outline.gap[worst] <= min(max(0.002 * length, 0.1), 1.0):
            return
        for segment in range(outline.count, worst, -1):
            outline.kept[segment + 1], outline.furthest[segment + 1] = (
                outline.kept[segment],
                outline.furthest[segment],
            )
            outline.gap[segment + 1] = outline.gap[segment]
        outline.kept[worst + 1], outline.count = outline.furthest[worst], outline.count + 1
        _measure(outline, worst)
        _measure(outline, worst + 1)


@inline
def _gather(outline: Record, points: Records, end: Record) -> int:
    outline.x[0] = 0.0
    outline.z[0] = end.z
    count = np.uint64(not end.on_roof)
    for index in range(end.count - 1, -1, -1):
        point = points[np.uint64(index)]
        outline.x[count] = end.at - point.at
        outline.z[count] = point.z
        count += np.uint64(point.kind == ON_GROUND)
    return max(int(np.int64(count)), 1)


@inline
def _level(outline: Record, segment: int, x: float) -> float:
    first, last = np.uint64(outline.kept[segment]), np.uint64(outline.kept[segment + 1])
    share = min(max((x - outline.x[first]) / (outline.x[last] - outline.x[first] + 1e-12), 0.0), 1.0)
    return outline.z[first] + (outline.z[last] - outline.z[first]) * share


@inline
def _ground(porous: float, run: float) -> int:
    porous += 1e-4 * run
    return (porous < LEAST_G[0] * run) + (porous < LEAST_G[1] * run) + (porous < LEAST_G[2] * run)


@inline
def _add(profile: Record, last: int, x: float, z: float, ground: int) -> int:
    """A point, after a segment of this ground."""
    row, after = np.uint64(last), np.uint64(last + 1)
    profile.ground[row], profile.x[after], profile.z[after] = ground, max(x, profile.x[row] + _LEAST_RUN), z
    return last + 1


@step
def cut_profile(
    profile: Record, outline: Record, points: Records, end: Record, deck: tuple[float, float]
) -> None:
    """`deck` is the elevation of a bridge that the path starts on, and how far it reaches; else 0."""
    simplify(outline, _gather(outline, points, end), end.at)
    reach = min(deck[1], end.at - 5 * WALL)
    profile.x[0], profile.z[0], last, fixed = 0.0, deck[0] if reach > 0.0 else end.z, 0, 0
    segment = 0
    passed = np.int64(not end.on_roof)
    ground = HARD
    before_at = end.at
    before_porous = end.porous
    before_kind = ON_GROUND
    for index in range(end.count - 1, -1, -1):
        point, after = points[np.uint64(index)], points[np.uint64(max(index - 1, 0))]
        x, z = end.at - point.at, point.z
        run = before_at - point.at
        ground = _ground(before_porous - point.porous, run) if run > 2 * _LEAST_RUN else ground
        leaves_wall = (run == 0.0) & (before_kind == ON_TOP)
        meets_wall = (after.at == point.at) & (after.kind == ON_TOP)
        before_at, before_porous, before_kind = point.at, point.porous, point.kind
        if reach > 0.0:
            if x < reach and not (point.kind == ON_TOP and z > deck[0]):
                passed += point.kind == ON_GROUND
                continue
            if profile.z[last] <= deck[0] or x < reach:
                last = _add(profile, last, min(x - WALL, reach), deck[0], HARD)
            if x < reach:  # a screen on the deck
                last = _add(profile, _add(profile, last, x, z, HARD), x + WALL, deck[0], HARD)
                continue
            while segment + 1 < outline.count and outline.x[outline.kept[segment + 1]] < reach:
                segment += 1
            fixed = last = _add(profile, last, reach + WALL, _level(outline, segment, reach), HARD)
            reach = 0.0
        if point.kind == ON_GROUND:
            is_kept = passed == outline.kept[segment + 1]
            passed = passed + 1
            is_new = _ground(point.porous - after.porous, point.at - after.at) != ground
            if not (is_kept | leaves_wall | meets_wall | (index == 0) | is_new):
                continue
            z = _level(outline, segment, x)
            segment += is_kept & (segment + 1 < outline.count)
        if point.kind == ON_TOP or leaves_wall or meets_wall:
            x += WALL * (np.float64(leaves_wall) - meets_wall) * (point.kind != ON_TOP)
            while last > fixed and profile.x[np.uint64(last)] > x - _LEAST_RUN:
                last -= 1
            fixed = last = _add(profile, last, x, z, HARD if run == 0.0 else ground)
        elif index == 0 or x > profile.x[np.uint64(last)] + _LEAST_RUN:
            last = _add(profile, last, x if index else max(x, _NEAREST), z, ground)
    profile.last = last
