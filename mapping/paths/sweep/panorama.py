"""The panorama: what a receiver's lines are guessed to bring, by direction and distance."""

from math import log2, pi, sqrt

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, aligned, arctan2, lane, load, maximum, minimum, single, store, total
from mapping.paths.sections.site import Site
from mapping.paths.sweep.horizon import BIN, BINS, find_horizon, new_horizon
from mapping.paths.sweep.importance import HARD_GROUND, fading
from mapping.paths.sweep.model import ORDERS, Fan, Panorama

# None of these constants can change a level, but only the time.
RINGS = 26
_FIRST_RING = 12.0
RING_ENDS = np.r_[_FIRST_RING * 2 ** (np.arange(RINGS - 1) / 2), np.inf]
_RING_MIDDLES = _FIRST_RING * 2 ** ((np.arange(RINGS) - 0.5) / 2)

IN_THE_OPEN, WITHIN_HORIZON = range(2)

_NEAREST = 2.0
"""A receiver is at least about this high over a line."""
_CUTS = np.array([-9.0, -3.0, -1.0, -0.3, -0.03, 0.03, 0.3, 1.0, 3.0, 9.0])
"""A line that passes nearer than that is cut so many metres along it."""
_FAR_CLUSTER = 3.0
"""A cluster of lines is taken as a whole from so many of its radii away."""
_CLIMB_OVER = 500.0
_IN_ANY_DIRECTION = 0.03
"""This share of the energy is spread over all directions, so that none is without rays."""


def new_panorama() -> Panorama:
    rows = aligned((RINGS + 2) * BINS, np.float32).reshape(RINGS + 2, BINS)
    rows[:] = 0
    tables = (
        np.zeros((2, RINGS + 1)),
        np.zeros((2, ORDERS, RINGS + 1)),
        np.zeros(RINGS + 1),
        np.zeros(BINS + 1),
    )
    return Panorama(new_horizon(), rows[1:], rows[0], *tables)


@inline
def ring_of(distance: float) -> int:
    return min(max(int(2.0 * log2(distance / _FIRST_RING + 1e-9) + 1.0), 0), RINGS - 1)


@inline
def _spread(
    panorama: Panorama,
    importance: Record,
    angles: tuple[float, float],
    distances: tuple[float, float],
    energy: float,
) -> None:
    """Over the bins from one direction anticlockwise through an angle. It lies between two distances."""
    ring = np.uint64(ring_of(distances[1]))
    start = angles[0] * (1 / BIN) + BINS * 1.5
    end = start + maximum(angles[1] * (1 / BIN), 1e-6)
    per_bin = energy * fading(importance, 0, distances[0]) / ((end - start) * BIN)
    seen = 0.0
    for place in range(int(start), int(end) + 1):
        number = np.uint64(place & (BINS - 1))
        covered = minimum(end, place + 1.0) - maximum(start, place + 0.0)
        panorama.direct[ring, number] += per_bin * covered
        covered *= distances[0] < panorama.horizon.distance[number]
        panorama.seen[number] += per_bin * covered
        seen += covered
    power = energy * maximum(distances[0] * distances[1], _RING_MIDDLES[0] ** 2)
    panorama.power[IN_THE_OPEN, ring] += power
    panorama.power[WITHIN_HORIZON, ring] += power * seen / (end - start)


@inline
def _for_grazing(angle: float, usual: float) -> float:
    """A line that is seen end on fills less than the usual angle, so it needs that many more rays."""
    return maximum(minimum(usual, BIN) / angle, 1.0)


@step
def _add_stretch(
    panorama: Panorama, importance: Record, piece: Record, fan: Fan, place: tuple[float, float, float]
) -> None:
    """`place` is where it starts and ends, along the line from the receiver, and how far beside it is."""
    start, end, beside = place
    length = end - start
    nearest = sqrt(beside * beside + minimum(maximum(0.0, start), end) ** 2)
    if nearest > fan.reach:
        return
    gap = sqrt(beside * beside + _NEAREST**2)
    furthest = sqrt(gap * gap + maximum(start * start, end * end))
    # Its first direction, the angle that it fills, and that angle from a little above it.
    angles = arctan2(
        single((start * piece.dy - beside * piece.dx, beside * length, gap * length)),
        single(
            (start * piece.dx + beside * piece.dy, beside * beside + start * end, gap * gap + start * end)
        ),
    )
    turn = np.float64(lane(angles, 1))
    wedge = 2.0 * fan.half_width
    energy = (
        piece.power * HARD_GROUND * lane(angles, 2) / gap * _for_grazing(abs(beside) / furthest + wedge, BIN)
    )
    first = lane(angles, 0) + minimum(turn, 0.0) - fan.half_width
    _spread(panorama, importance, (first, abs(turn) + wedge), (nearest, furthest), energy)


@inline
def _add_piece(panorama: Panorama, importance: Record, listener: Record, piece: Record, fan: Fan) -> None:
    x = piece.x0 - listener.x
    y = piece.y0 - listener.y
    start = x * piece.dx + y * piece.dy
    end = start + piece.length
    beside = x * piece.dy - y * piece.dx
    beside -= piece.left if beside > 0.0 else -piece.right
    # From right above a line, nearly all its sound comes from two directions.
    for cut in _CUTS[: len(_CUTS) * (abs(beside) < _NEAREST)]:
        if start < cut < end:
            _add_stretch(panorama, importance, piece, fan, (start, cut, beside))
            start = cut
    _add_stretch(panorama, importance, piece, fan, (start, end, beside))


@inline
def _add_lines(site: Site, panorama: Panorama, importance: Record, listener: Record, fan: Fan) -> None:
    for cluster in site.clusters:
        x, y = cluster.x - listener.x, cluster.y - listener.y
        distance = sqrt(x * x + y * y)
        if distance - cluster.radius > fan.reach:
            continue
        if distance < _FAR_CLUSTER * cluster.radius:
            for row in range(np.uint64(cluster.first), np.uint64(cluster.last)):
                _add_piece(panorama, importance, listener, site.pieces[row], fan)
            continue
        across = cluster.radius * abs(x * cluster.dy - y * cluster.dx) / distance + cluster.breadth
        half = minimum(across, cluster.radius) / distance + fan.half_width
        energy = cluster.power * HARD_GROUND / (distance * distance)
        energy *= _for_grazing(2.0 * half, 2.0 * cluster.radius / distance)
        angles = lane(arctan2(single(y), single(x)), 0) - half, 2.0 * half
        distances = distance - cluster.radius, distance + cluster.radius
        _spread(panorama, importance, angles, distances, energy)


@inline
def _steepest_climb(site: Site, listener: Record) -> float:
    squared = 0.0
    for cluster in site.clusters:
        rise = cluster.highest - listener.elevation[1]
        if rise > 0.0:
            run = (cluster.x - listener.x) ** 2 + (cluster.y - listener.y) ** 2
            squared = maximum(rise * rise / maximum(run, _CLIMB_OVER**2), squared)
    return sqrt(squared)


@inline
def _find_openness(panorama: Panorama) -> None:
    """From the mean square throughput of the horizon out to each ring."""
    horizon = panorama.horizon
    for ring in range(RINGS + 1):
        panorama.openness[ring] = 0.0
    for number in range(BINS):
        ring = ring_of(np.float64(horizon.distance[number])) + 1
        panorama.openness[ring] += (1.0 - horizon.throughput[1, number] ** 2) * (1 / BINS)
    closed = 0.0
    for ring in range(RINGS):
        closed += panorama.openness[ring]
        panorama.openness[ring] = sqrt(sqrt(maximum(1.0 - closed, 1e-8)))


@inline
def _sum_reflected(panorama: Panorama, importance: Record, highest: int) -> None:
    """By way of walls, a path of any length can end at any line that is no further away."""
    _find_openness(panorama)
    power = panorama.power
    reflected = panorama.reflected
    for table in range(2):
        for order in range(highest, -1, -1):
            hidden = seen = beyond = own = 0.0
            for ring in range(RINGS):
                seen += power[WITHIN_HORIZON, ring]
                hidden += power[IN_THE_OPEN, ring] - power[WITHIN_HORIZON, ring]
            for ring in range(RINGS - 1, -1, -1):
                distance = _RING_MIDDLES[ring]
                per_power = fading(importance, order, distance) / (2.0 * pi * distance * distance)
                openness = panorama.openness[ring] if table == WITHIN_HORIZON else 1.0
                own = max(beyond + 2.0 * (seen + hidden * openness) * per_power, own)
                seen_here = power[WITHIN_HORIZON, ring]
                hidden_here = power[IN_THE_OPEN, ring] - seen_here
                beyond += (seen_here + hidden_here * openness) * per_power
                seen -= seen_here
                hidden -= hidden_here
                onward = reflected[table, order + 1, ring] * importance.onward if order < highest else 0.0
                reflected[table, order, ring] = own * (1.0 if order else _IN_ANY_DIRECTION) + onward


@step
def look_round(site: Site, fan: Fan, importance: Record, panorama: Panorama, listener: Record) -> float:
    """Fill in the panorama. Gives the energy that the direct paths are guessed to bring."""
    listener.climb = _steepest_climb(site, listener)
    find_horizon(site, importance, panorama.horizon, listener)

    # Spread each line's energy over its directions, in the ring of its distance
    for ring in range(RINGS):
        panorama.power[IN_THE_OPEN, ring] = panorama.power[WITHIN_HORIZON, ring] = 0.0
        for first in range(0, BINS, WIDTH):
            store(panorama.direct, (ring, first), single(0.0))
    for first in range(0, BINS, WIDTH):
        store(panorama.seen, (first,), single(0.0))
    _add_lines(site, panorama, importance, listener, fan)

    # Sum from the outermost ring inwards, to get what lies ahead of a ray
    energy = single(0.0)
    for first in range(0, BINS, WIDTH):
        ahead = single(0.0)
        for ring in range(RINGS - 1, -1, -1):
            ahead += load(panorama.direct, (ring, first))
            store(panorama.direct, (ring, first), ahead)
        seen = load(panorama.seen, (first,))
        energy += seen + maximum(ahead - seen, 0.0) * load(panorama.horizon.throughput, (1, first))
    _sum_reflected(panorama, importance, fan.order)
    return total(energy) * BIN
