"""What the ground, the edges and the walls of one section do to the sound, in each of the two conditions.

Here distances are counted from the source, as in the annex.
"""

from math import sqrt
from typing import NamedTuple

import numpy as np

from mapping.acoustics.bands import BANDS
from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, aligned, any_of, load, maximum, single, store, where
from mapping.methods.cnossos import formulas
from mapping.paths.model import NEAREST
from mapping.paths.sections.arcs import Point, arc, is_above, rise, squared
from mapping.paths.sections.section import ON_TOP, Section

HOMOGENEOUS, FAVOURABLE = range(2)
REFLECTION, SCREENING, GROUND_EFFECT = range(3)

_KNOT = np.dtype([("u", "f8"), ("z", "f8"), ("point", "i8")])

_NO_EDGE = -formulas.SOUND_SPEED / BANDS[0] / 20
"""No band diffracts at an edge with a lower δ."""

_LEAST_KINK = 1e-4
"""The terrain has a corner where its slope falls by more than this."""

_SHORTEST = 0.02
"""A stretch shorter than this, in metres, is level; and less porous ground than this is none."""


class Boundary(NamedTuple):
    factors: Singles
    """[condition, term, band], on the energy. A path that does not exist has a 0."""
    knots: Records
    """The source, the edges that the taut ray rests on, and the receiver."""


class _Side(NamedTuple):
    """A stretch with its mean plane."""

    zs: float
    zr: float
    dp: float
    g: float
    start_image: Point
    end_image: Point


def new_boundary(section: Section) -> Boundary:
    return Boundary(aligned(48, np.float32).reshape(2, 3, 8), np.empty(len(section.points) + 2, _KNOT))


@inline
def _place(knots: Records, number: int) -> Point:
    knot = knots[np.uint64(number)]
    return knot.u, knot.z


@inline
def _pull(knots: Records, count: int, place: Point, point: int, bend: float) -> int:
    """Take the string on to one more point, and count its knots."""
    while count > 1 and not is_above(_place(knots, count - 2), _place(knots, count - 1), place, bend):
        count -= 1
    knot = knots[np.uint64(count)]
    knot.u = place[0]
    knot.z = place[1]
    knot.point = point
    return count + 1


@inline
def _straight_string(points: Records, end: Record, receiver: Point, knots: Records) -> int:
    knots[0].u = 0.0
    knots[0].z = end.source
    count = 1
    crest = end.crest
    while crest >= 0:
        point = points[np.uint64(crest)]
        count = _pull(knots, count, (end.at - point.at, point.z), crest, 0.0)
        crest = point.before
    return _pull(knots, count, receiver, 0, 0.0)


@inline
def _bent_string(knots: Records, straight: int, bend: float) -> int:
    """It can rest only on edges that the straight one rests on."""
    count = 1
    for number in range(1, straight):
        count = _pull(knots, count, _place(knots, number), knots[np.uint64(number)].point, bend)
    return count


@inline
def _nearest_corner(points: Records, end: Record, receiver: Point, bend: float) -> int:
    """The corner under a free ray with the largest δ, or −1 if none can diffract."""
    source = (0.0, end.source)
    best = _NO_EDGE
    corner = -1
    after = (0.0, end.z)
    chord = sqrt(squared(source, receiver))
    cosine, sine = receiver[0] / chord, (receiver[1] - source[1]) / chord
    for number in range(end.count - 1, 0, -1):
        point, before = points[np.uint64(number)], points[np.uint64(number - 1)]
        place = (end.at - point.at, point.z)
        last = after
        after = (end.at - point.at, point.z)
        if point.kind != ON_TOP:
            runs = (place[0] - last[0]) * (point.at - before.at)
            if rise(last, place, (end.at - before.at, before.z)) <= _LEAST_KINK * runs + 1e-12:
                continue
        below = place[0] * sine - (place[1] - source[1]) * cosine
        along = place[0] * cosine + (place[1] - source[1]) * sine
        one, other = 2.0 * abs(along) + below, 2.0 * abs(chord - along) + below
        if below > 0.0 and below * below * (one + other) > -best * one * other:  # δ is surely lower
            continue
        delta = formulas.path_difference(source, place, place, receiver, 0.0, bend)
        if delta > best:
            best = delta
            corner = number
    return corner


@inline
def _side(first: Record, last: Record, start: Point, end: Point) -> _Side:
    """Between two of the section's points, the first being nearer to the source."""
    length, area, porous = first.at - last.at, first.area - last.area, first.porous - last.porous
    slope = 0.0
    base = min(first.z, last.z)
    if length > _SHORTEST:
        slope, base = formulas.mean_plane(length, area, first.at * area - (first.moment - last.moment))
    cosine = 1.0 / sqrt(1.0 + slope * slope)
    zs, zr = maximum((start[1] - base) * cosine, 0.0), maximum((end[1] - base - slope * length) * cosine, 0.0)
    across = 2.0 * slope * cosine
    down = 2.0 * cosine
    return _Side(
        zs,
        zr,
        abs(length + slope * (end[1] - start[1])) * cosine,
        min(porous / length, 1.0) if porous > _SHORTEST else 0.0,
        (start[0] + zs * across, start[1] - zs * down),
        (end[0] + zr * across, end[1] - zr * down),
    )


@inline
def _ground(side: _Side, g_source: float, favourable: bool) -> Lanes:
    return formulas.ground(single(BANDS), side.zs, side.zr, side.dp, side.g, g_source, favourable)


@inline
def _walls(borders: Records, walls: Records, end: Record, knots: Records, bend: float) -> Lanes:
    factor = single(1.0)
    after = 1
    for number in range(end.order - 1, -1, -1):
        wall = walls[np.uint64(number)]
        top = end.at - wall.at, wall.top
        while _place(knots, after)[0] < top[0]:
            after += 1
        one, other = _place(knots, after - 1), _place(knots, after)
        if not is_above(one, top, other, bend):
            return single(0.0)
        factor *= load(borders[np.uint64(wall.border)].rho, (0,))
        factor *= formulas.retro_diffraction(single(BANDS), one, top, other, bend)
    return factor


@inline
def _over_edges(
    points: Records, end: Record, knots: Records, count: int, g_source: float, bend: float
) -> tuple[Lanes, Lanes, Lanes]:
    """The screening, the ground beside the edges, and the bands in which the edges count."""
    bands = single(BANDS)
    source = _place(knots, 0)
    receiver = _place(knots, count - 1)
    e = 0.0
    first, last = knots[1].point, knots[np.uint64(count - 2)].point
    for number in range(2, count - 1):
        e += arc(_place(knots, number - 1), _place(knots, number), bend)
    if count == 2:
        first = last = _nearest_corner(points, end, receiver, bend)
        if first < 0:
            return single(1.0), single(1.0), bands < 0.0
    one, other = points[np.uint64(first)], points[np.uint64(last)]
    edges = (end.at - one.at, one.z), (end.at - other.at, other.z)
    near, far = _side(end, one, source, edges[0]), _side(other, points[0], edges[1], receiver)
    delta = formulas.path_difference(source, edges[0], edges[1], receiver, e, bend)
    counts = bands > 0.0
    if count == 2:
        images = formulas.path_difference(near.start_image, edges[0], edges[1], far.end_image, e, bend)
        counts = formulas.diffracts(bands, delta, images)
        if not any_of(counts):
            return single(1.0), single(1.0), counts
    scale = formulas.per_difference(bands, e)
    from_image = formulas.path_difference(near.start_image, edges[0], edges[1], receiver, e, bend)
    to_image = formulas.path_difference(source, edges[0], edges[1], far.end_image, e, bend)
    loss = formulas.diffraction_loss(scale, delta)
    beside = formulas.ground_beside_edge(
        _ground(near, g_source, bend > 0.0), loss, formulas.diffraction_loss(scale, from_image)
    ) * formulas.ground_beside_edge(
        _ground(far, far.g, bend > 0.0), loss, formulas.diffraction_loss(scale, to_image)
    )
    return maximum(1.0 / loss, formulas.MOST_SCREENING), beside, counts


@inline
def distance_of(end: Record, receiver: float) -> float:
    return maximum(sqrt(squared((0.0, end.source), (end.at, receiver))), NEAREST)


@step
def over_the_top(
    points: Records,
    walls: Records,
    end: Record,
    borders: Records,
    boundary: Boundary,
    elevation: float,
    g_source: float,
) -> bool:
    """Fill in the factors of the path to a receiver at this elevation. False if it exists in no weather."""
    factors, knots = boundary
    receiver = (end.at, elevation)
    count = _straight_string(points, end, receiver, knots)
    bend = 0.0
    for condition in range(2):
        if condition == FAVOURABLE:
            bend = formulas.ray_bend(distance_of(end, elevation))
            count = _bent_string(knots, count, bend)
        reflection = _walls(borders, walls, end, knots, bend)
        screening = single(1.0)
        ground = single(1.0)
        if any_of(reflection > 0.0):
            screening, ground, counts = _over_edges(points, end, knots, count, g_source, bend)
            if any_of(~counts):
                whole = _side(end, points[0], (0.0, end.source), receiver)
                ground = where(counts, ground, _ground(whole, g_source, bend > 0.0))
                screening = where(counts, screening, 1.0)
        elif condition == HOMOGENEOUS:  # a bent ray is higher still
            return False
        store(factors, (condition, REFLECTION, 0), reflection)
        store(factors, (condition, SCREENING, 0), screening)
        store(factors, (condition, GROUND_EFFECT, 0), ground)
    return True


@step
def round_the_side(
    points: Records,
    end: Record,
    factors: Singles,
    elevation: float,
    g_source: float,
    detour: tuple[float, float],
    exists: tuple[bool, bool],
) -> None:
    """The same for a lateral path, whose `detour` is its δ and e (2.5.33–34)."""
    whole = _side(end, points[0], (0.0, end.source), (end.at, elevation))
    loss = formulas.diffraction_loss(formulas.per_difference(single(BANDS), detour[1]), detour[0])
    for condition in range(2):
        store(factors, (condition, REFLECTION, 0), single(1.0))
        store(factors, (condition, SCREENING, 0), (1.0 if exists[condition] else 0.0) / loss)
        store(factors, (condition, GROUND_EFFECT, 0), _ground(whole, g_source, condition == FAVOURABLE))
