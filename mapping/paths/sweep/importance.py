"""Guesses at what each of a sweep's rays can still bring. They decide how many are followed, not any level.

A guess is the energy of one ray's path in grains: the share of the receiver's energy that a sample may have.
"""

from math import floor, hypot, pi, sqrt
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Record, Records, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import arctan2, maximum, minimum

TURNED = 0.318
"""The first ray's angle, in rays: so that none runs along a road that was drawn with the axes."""

DIRECT, REFLECTED = range(2)
"""The rays that a hint is for. One for a reflection also holds for the ray that leads to it."""

MOST_MIRRORS = 24
SECTORS = 64

GAUGE = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "low", "high")],  # the receiver, and its two elevations
        *[(name, "f8") for name in ("per_lden", "per_night")],  # grains for each unit of energy
        *[(name, "f8") for name in ("lden", "night")],  # the energies that were last found
        ("climb", "f8"),  # the steepest slope up to a far source
        *[(name, "f8") for name in ("half", "curvature", "least_through")],  # of a wedge; as in `Fan`
        ("grains", "f8"),  # the guess for the path in hand, with its weight
        ("sample", "i8"),  # its number among the paths like it, from ray to ray
        ("is_calm", "i8"),  # in a dense town
        ("halves", "f8", (2, 2 * SECTORS)),  # see `rounds.note_half`
        *[(name, "i8") for name in ("near", "mirrors", "wall", "paths", "noted", "rounds", "work")],
    ],
    align=True,
)

_RING = 16.0
HARD_GROUND = 2 / (4 * pi)
_NEAREST = 2.0
_HALVED_AT = 2000.0
"""Air and weather together take about half the energy in this many metres."""

_ROUGH = 120.0
_ROUGHEST = 800.0
_CLIMB_OVER = 500.0

_PER_DETOUR = 80.0
"""A screen lets through about 1/(1 + this · δ), as at about 700 Hz."""

LEAST_THROUGH = 0.004
_EXPONENT = np.uint64(0x7FF << 52)


class Guide(NamedTuple):
    gauge: Records
    """One record."""
    near: Integers
    """The lines within reach."""
    gaps: Floats
    """The distance to each of those."""
    loud: Integers
    """Those of them that may need hints."""
    rings: Floats
    """[2, ring]: in row 0, the most that crossing a line squarely gives, from that distance on."""
    hints: Singles
    """[ray, kind, 2]: more than that, for a line that the ray runs along; and how far it holds."""
    mirrors: Integers
    """The walls that fill much of the receiver's view."""


def new_guide(lines: int, rays: int, reach: float) -> Guide:
    return Guide(
        np.zeros(1, GAUGE),
        np.empty(lines, np.int64),
        np.empty(lines),
        np.empty(lines, np.int64),
        np.empty((2, int(reach / _RING) + 2)),
        np.empty((rays, 2, 2), np.float32),
        np.empty(MOST_MIRRORS, np.int64),
    )


@inline
def loudness(gauge: Record, line: Record) -> float:
    return maximum(line.lden * gauge.per_lden, line.night * gauge.per_night) * HARD_GROUND


@inline
def stress(distance: float) -> float:
    """Far paths differ much from ray to ray, so they are sampled more finely than their energy asks."""
    return (1.0 + minimum(distance, _ROUGHEST) * (1 / _ROUGH)) * _HALVED_AT / (_HALVED_AT + distance)


@inline
def through(gauge: Record, over: float, before: float, after: float) -> float:
    """What passes an edge this far above the ray, at these distances from its ends."""
    if over <= 0.0:
        return 1.0
    detour = over * over * (1.0 / (2.0 * before + over) + 1.0 / (2.0 * after + over))
    return maximum(1.0 / (1.0 + _PER_DETOUR * detour), gauge.least_through)


@inline
def ahead(guide: Guide, ray: int, kind: int, at: float) -> float:
    """The most that any path of a ray can bring over open ground, from a distance on."""
    index = np.uint64(ray)
    hint = guide.hints[index, kind, 0] if at < guide.hints[index, kind, 1] else 0.0
    return maximum(guide.rings[0, np.uint64(at * (1 / _RING))], hint)


@inline
def chance_of(guess: float, least: float) -> float:
    """A power of ½, so that the rays that remain are evenly spread."""
    return maximum(2.0 * bar_of(guess * (1.0 - 1e-12)), least) if guess < 1.0 else 1.0


@inline
def bar_of(draw: float) -> float:
    """The highest power of two up to a draw. The draw is under the `chance_of` a guess that is above this."""
    return np.uint64(np.float64(draw).view(np.uint64) & _EXPONENT).view(np.float64)


@inline
def _spread(x: float, y: float, dx: float, dy: float) -> float:
    """∫ds/r² along a line: the same however it is cut."""
    length = sqrt(dx * dx + dy * dy)
    along, beside = (x * dx + y * dy) / length, (x * dy - y * dx) / length
    beside = sqrt(beside * beside + _NEAREST**2)
    return arctan2(length * beside, beside * beside + along * (along + length)) / beside


@step
def find_lines(lines: Records, guide: Guide, reach: float) -> tuple[float, float]:
    """List those within reach of the gauge's receiver. Gives their Lden and Lnight energy in the open."""
    gauge = guide.gauge[0]
    count = 0
    lden, night = 0.0, 0.0
    climb = 0.0
    for number in range(len(lines)):
        line = lines[number]
        x, y, dx, dy = line.x0 - gauge.x, line.y0 - gauge.y, line.x1 - line.x0, line.y1 - line.y0
        share = minimum(maximum(-(x * dx + y * dy) / (dx * dx + dy * dy), 0.0), 1.0)
        gap = sqrt((x + share * dx) ** 2 + (y + share * dy) ** 2)
        if gap < reach:
            guide.near[count] = number
            guide.gaps[count] = gap
            factor = _spread(x, y, dx, dy) * HARD_GROUND
            lden, night = lden + line.lden * factor, night + line.night * factor
            count = count + 1
            climb = maximum((line.highest - gauge.high) / maximum(gap, _CLIMB_OVER), climb)
    gauge.near = count
    gauge.climb = climb
    gauge.mirrors = 0
    return lden, night


@inline
def _fill_rings(lines: Records, guide: Guide) -> None:
    gauge = guide.gauge[0]
    rings = guide.rings
    angle = 2 * pi / len(guide.hints)
    for ring in range(rings.shape[1]):
        rings[0, ring] = rings[1, ring] = 0.0
    for entry in range(gauge.near):
        gap = guide.gaps[entry]
        loud = loudness(gauge, lines[guide.near[entry]]) * angle
        ring = int(gap * (1 / _RING))
        rings[0, ring] = maximum(loud / maximum(gap, _NEAREST), rings[0, ring])
        rings[1, ring] = maximum(loud, rings[1, ring])
    loudest = 0.0
    for ring in range(1, rings.shape[1]):  # a nearer line can be met further on, by way of a wall
        loudest = max(loudest, rings[1, ring - 1])
        rings[0, ring] = max(rings[0, ring], loudest / (ring * _RING)) * stress(ring * _RING)
    for ring in range(rings.shape[1] - 1, 0, -1):
        rings[0, ring - 1] = max(rings[0, ring - 1], rings[0, ring])


@inline
def _add_hint(hints: Singles, first: int, last: int, kind: int, guess: float, until: float) -> None:
    """For the rays from `first` to `last`, counted round and round."""
    for number in range(first, last + 1):
        ray = np.uint64(number & (len(hints) - 1))
        for row in range(kind + 1):
            hints[ray, row, 0] = maximum(guess, hints[ray, row, 0])
            hints[ray, row, 1] = maximum(until, hints[ray, row, 1])


@inline
def _hint_along(
    guide: Guide, ends: tuple[float, ...], loud: float, kind: int, view: tuple[float, ...]
) -> None:
    """For a line, counted from the receiver, between two directions. If they are 0, for all of it."""
    x, y, dx, dy = ends
    rays = len(guide.hints)
    dx, dy = dx - x, dy - y
    low, high = 0.0, 1.0
    for side in (0, 2):
        inside, change = view[side] * y - view[side + 1] * x, view[side] * dy - view[side + 1] * dx
        if inside < 0.0:
            low = max(low, -inside / change if change > 0.0 else 1.0)
        elif change < 0.0:
            high = min(high, -inside / change)
    if low >= high:
        return
    length = hypot(dx, dy)
    per_ray = 2 * pi / rays * length / max(abs(x * dy - y * dx), 1e-9)
    while low < high:
        x0, y0 = x + dx * low, y + dy * low
        gap = max(sqrt(x0 * x0 + y0 * y0), _NEAREST)
        low = min(low + 0.5 * gap / length, high)
        x1, y1 = x + dx * low, y + dy * low
        far = max(sqrt(x1 * x1 + y1 * y1), gap)
        guess = loud * min(per_ray, 1.0 / gap) * stress(gap)
        if guess > 1.5 * guide.rings[0, min(int(far * (1 / _RING)), guide.rings.shape[1] - 1)]:
            one = arctan2(y0, x0) * (rays / (2 * pi)) - TURNED + 0.5
            other = one + arctan2(x0 * y1 - y0 * x1, x0 * x1 + y0 * y1) * (rays / (2 * pi))
            _add_hint(guide.hints, floor(min(one, other)), floor(max(one, other)), kind, guess, far + 1.0)


@inline
def _mirrored(x: float, y: float, wall: tuple[float, ...]) -> tuple[float, float]:
    nx, ny = wall[3] - wall[1], wall[0] - wall[2]
    shift = 2.0 * ((x - wall[0]) * nx + (y - wall[1]) * ny) / (nx * nx + ny * ny)
    return x - shift * nx, y - shift * ny


@inline
def _shifted(ends: tuple[float, ...], line: Record, is_mirrored: bool) -> tuple[float, ...]:
    """Towards the receiver, from which its ends are counted."""
    x0, y0, x1, y1 = ends
    is_left = x0 * y1 > y0 * x1
    shift = (line.left if is_left != is_mirrored else line.right) * (1.0 if is_left else -1.0)
    east, north = (y0 - y1) * shift, (x1 - x0) * shift
    return x0 + east, y0 + north, x1 + east, y1 + north


@inline
def _hint_in_mirror(lines: Records, border: Record, guide: Guide, count: int) -> None:
    """For the first `count` of the loud lines."""
    gauge = guide.gauge[0]
    wall = border.x0 - gauge.x, border.y0 - gauge.y, border.x1 - gauge.x, border.y1 - gauge.y
    sign = 1.0 if wall[0] * wall[3] > wall[1] * wall[2] else -1.0
    view = sign * wall[0], sign * wall[1], -sign * wall[2], -sign * wall[3]
    # Most lines lie outside the wedge in which the receiver's image sees through the wall.
    x, y = _mirrored(0.0, 0.0, wall)
    ax = sign * (x - wall[0])
    ay = sign * (y - wall[1])
    bx = sign * (wall[2] - x)
    by = sign * (wall[3] - y)
    x, y = x + gauge.x, y + gauge.y
    longest = max(hypot(ax, ay), hypot(bx, by))
    for entry in range(np.uint64(count)):
        line = lines[np.uint64(guide.loud[entry])]
        x0, y0, x1, y1 = line.x0 - x, line.y0 - y, line.x1 - x, line.y1 - y
        inside = minimum(
            maximum(ax * y0 - ay * x0, ax * y1 - ay * x1), maximum(bx * y0 - by * x0, bx * y1 - by * x1)
        )
        if inside > -longest * maximum(line.left, line.right) * line.length:
            start = _mirrored(line.x0 - gauge.x, line.y0 - gauge.y, wall)
            end = _mirrored(line.x1 - gauge.x, line.y1 - gauge.y, wall)
            _hint_along(guide, _shifted(start + end, line, True), loudness(gauge, line), REFLECTED, view)


@step
def lay_out(lines: Records, borders: Records, guide: Guide) -> None:
    """Fill in the rings and the hints for the gauge's grains."""
    gauge = guide.gauge[0]
    hints = guide.hints
    _fill_rings(lines, guide)
    for ray in range(len(hints)):
        for kind in range(2):
            hints[ray, kind, 0] = hints[ray, kind, 1] = 0.0
    count = 0
    for entry in range(gauge.near):
        line = lines[guide.near[entry]]
        gap = guide.gaps[entry]
        loud = loudness(gauge, line)
        if loud * stress(gap) >= gap:  # else all of it, end on, is less than a grain
            ends = line.x0 - gauge.x, line.y0 - gauge.y, line.x1 - gauge.x, line.y1 - gauge.y
            _hint_along(guide, _shifted(ends, line, False), loud, DIRECT, (0.0, 0.0, 0.0, 0.0))
            guide.loud[count] = guide.near[entry]
            count = count + 1
    for mirror in range(gauge.mirrors):
        _hint_in_mirror(lines, borders[guide.mirrors[mirror]], guide, count)
