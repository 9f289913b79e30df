"""The terrain's effect where no edge screens: as a plane (124–132), or segment by segment (134–156)."""

from math import cos, log, log10, pi, sin, sqrt

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import (
    WIDTH,
    Lanes,
    any_of,
    largest,
    load,
    maximum,
    minimum,
    polynomial,
    read,
    single,
    store,
    where,
)
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000 import ground as grounds
from mapping.methods.nord2000 import profile as profiles
from mapping.methods.nord2000.faddeeva import squared
from mapping.methods.nord2000.formulas import cover, ramp
from mapping.methods.nord2000.ground import one_ground
from mapping.methods.nord2000.profile import leftwards, over_base, point, rightwards, seen_along, view
from mapping.methods.nord2000.tables import MOST_GROUNDS
from mapping.methods.nord2000.wedge import diffraction, set_faces, set_mirror
from mapping.paths.sections.arcs import rise

COVERS = np.dtype([(name, "f4", (MOST_GROUNDS, WIDTH)) for name in ("whole", "halves")])
"""Each ground's share of a Fresnel zone, and the mean of its shares of the zone's two halves."""

Sizes = tuple[float, float, float]
"""A distance and the heights of its two ends."""

_HIGH_BANDS = (8.78, -21.95, 21.76, -10.69, 3.1, 0.0)


@step
def _fit_plane(profile: Record) -> None:
    """By least squares over the whole length (316–327)."""
    length = profile.x[profile.last]
    area = 0.0
    moment = 0.0
    above = 0.0
    furthest = 0.0
    for index in range(profile.last):
        (x0, z0), (x1, z1) = point(profile, index), point(profile, index + 1)
        area += (x1 - x0) * (z0 + z1) * 0.5
        moment += (x1 - x0) * (x0 * (2.0 * z0 + z1) + x1 * (z0 + 2.0 * z1)) * (1 / 6)
    slope = (12.0 * moment - 6.0 * length * area) / length**3
    start = area / length - slope * length * 0.5
    for index in range(profile.last):
        (x0, z0), (x1, z1) = point(profile, index), point(profile, index + 1)
        one, other = z0 - start - slope * x0, z1 - start - slope * x1
        height = max(one + other, 0.0) if one * other >= 0.0 else max(one, other) ** 2 / abs(one - other)
        above = above + (x1 - x0) * height * 0.5
        furthest = max(furthest, abs(one), abs(other))
    profile.plane_z = start
    profile.plane_slope = slope
    profile.has_plane = True
    profile.roughness = above / length
    profile.off_plane = furthest


@inline
def _high_bands(bands: Record, air: Record, zone: grounds.Zone, softest: int) -> tuple[Lanes, float]:
    """How far each band has gone over to the weights of the high bands, and how steep the ray counts as."""
    if not zone.tangent:
        return ramp(read(bands.lg), 3.9 + log10(0.8), 3.9), 0.0
    cosine = 1.0 / sqrt(1.0 + zone.tangent**2)
    sizes = (zone.a + zone.b) * cosine, zone.a * zone.tangent * cosine, zone.b * zone.tangent * cosine
    angle = pi - (1.9483 * log(max(min(sizes[1], sizes[2]), 0.01)) + 18.052) * zone.tangent
    low, high = grounds.phase_frequencies(bands, air.speed, sizes, softest, angle, pi)
    steep = ramp(log10(zone.tangent), log10(0.005), log10(0.04))
    return ramp(read(bands.lg), min(low, high + log10(0.8)), high), steep


@step
def _flat(bands: Record, air: Record, profile: Record, covers: Record, sizes: Sizes, xi: float) -> Lanes:
    """ΔLflat"""
    d, h1, h2 = sizes
    softest = 0
    kinds = 0
    for ground in range(MOST_GROUNDS - 1, -1, -1):
        if profile.shares[ground]:
            softest = ground
            kinds = kinds + 1
            store(covers.whole, (ground, 0), single(0.0))
            store(covers.halves, (ground, 0), single(0.0))
    if kinds == 1:
        return one_ground(bands, air, d, single(h1), single(h2), softest)
    zone = grounds.zone(d, h1, h2, xi, read(bands.wavelength) * 0.25)
    scale = d / profile.x[profile.last]
    start = 0.0
    x = single(zone.x)
    for index in range(profile.last):
        ground = profile.ground[index]
        end = profile.x[index + 1] * scale
        if index + 1 == profile.last or profile.ground[index + 1] != ground:
            halves = 0.5 * (cover(start, end, zone.start, x) + cover(start, end, x, zone.end))
            store(
                covers.whole,
                (ground, 0),
                load(covers.whole, (ground, 0)) + cover(start, end, zone.start, zone.end),
            )
            store(covers.halves, (ground, 0), load(covers.halves, (ground, 0)) + halves)
            start = end
    high, steep = _high_bands(bands, air, zone, softest)
    level = single(0.0)
    summed = single(1e-12)
    for ground in range(MOST_GROUNDS):
        if profile.shares[ground]:
            summed += polynomial(_HIGH_BANDS, load(covers.halves, (ground, 0)))
    for ground in range(MOST_GROUNDS):
        if profile.shares[ground]:
            halves = load(covers.halves, (ground, 0))
            weight = steep * halves + (1.0 - steep) * polynomial(_HIGH_BANDS, halves) / summed
            weight = (1.0 - high) * load(covers.whole, (ground, 0)) + high * weight
            if any_of(weight > 0.0):
                level += weight * one_ground(bands, air, d, single(h1), single(h2), ground)
    return level


@inline
def _partner(profile: Record, index: int, way: int) -> int:
    """The first segment that way whose line passes under the profile's end, or −1."""
    end = point(profile, 0 if way < 0 else profile.last)
    other = index + way
    while 0 <= other < profile.last:
        if rise(point(profile, other), end, point(profile, other + 1)) >= -1e-9 * (
            profile.along[other + 1] - profile.along[other]
        ):
            return other
        other += way
    return -1


@step
def _ridge(
    bands: Record, air: Record, profile: Record, faces: Record, index: int, way: int, sizes: Sizes
) -> Lanes:
    """A segment that one end cannot see is a face of a wedge."""
    ground = np.int64(profile.ground[index])
    partner = _partner(profile, index, way)
    first, second = (min(index, partner), max(index, partner)) if partner >= 0 else (index, index)
    e1 = point(profile, first)
    e2 = point(profile, first + 1)
    e3 = point(profile, second)
    e4 = point(profile, second + 1)
    left, right = (e2[1] - e1[1]) / (e2[0] - e1[0]), (e4[1] - e3[1]) / (e4[0] - e3[0])
    x = (e3[1] - e2[1] + left * e2[0] - right * e3[0]) / (left - right)
    top = e3 if x >= e3[0] else e2 if x <= e2[0] else (x, e2[1] + left * (x - e2[0]))
    face = rightwards(top, e4)
    beta = pi - leftwards(top, e1) - face
    if left <= right + 1e-9 or beta <= pi:
        return one_ground(bands, air, sizes[0], single(sizes[1]), single(sizes[2]), ground)
    source = profiles.source(profile)
    receiver = profiles.receiver(profile)
    height = profiles.ray_height(profile, top)
    (u1, h1), (u2, h2) = seen_along(source, top, e1), seen_along(receiver, top, e4)
    rs, ts, bend_s = grounds.leg(air, u1, abs(h1), 0.0, abs(h1), height)
    rr, tr, bend_r = grounds.leg(air, u2, abs(h2), 0.0, abs(h2), height)
    angles = formulas.mended(
        beta, pi - leftwards(top, source) - bend_s - face, rightwards(top, receiver) + bend_r - face
    )
    beta, to, away = angles
    time = single(ts + tr)
    set_faces(
        faces,
        grounds.reflection(bands, ground, single(sin(min(beta - to, pi / 2))), time),
        grounds.reflection(bands, ground, single(sin(min(away, pi / 2))), time),
    )
    for term, one, other in ((1, to, away), (2, beta - to, beta - away)):
        if one + other < pi:
            turned = 2.0 * cos(one + other)
            sine = (rs * sin(one) + rr * sin(other)) / sqrt(rs * rs + rr * rr - rs * rr * turned)
            time = single(sqrt(ts * ts + tr * tr - ts * tr * turned))
            set_mirror(faces, term, grounds.reflection(bands, ground, single(min(max(sine, 0.0), 1.0)), time))
    field = squared(diffraction(bands, faces, angles, (rs, ts), (rr, tr)))
    return formulas.decibels(field * (profile.distance / (rs + rr)) ** 2)


@inline
def _sight(h: float, needed: Lanes) -> Lanes:
    return single(0.0) if h <= 0.0 else where(needed <= h + 1e-6, 1.0, h / needed)


@step
def _segments(
    bands: Record, air: Record, profile: Record, faces: Record, xi: float, counts: Lanes
) -> tuple[Lanes, Lanes]:
    """ΔL₃, and the weight of the segments that act as mirrors. `counts` is its own weight in the end."""
    source = profiles.source(profile)
    receiver = profiles.receiver(profile)
    delta = read(bands.wavelength) * (1 / 16)
    one, other = over_base(profile, source), over_base(profile, receiver)
    level = mirrors = weight = single(0.0)
    over_whole = grounds.zone(max(other[0] - one[0], 0.01), max(one[1], 0.01), max(other[1], 0.01), xi, delta)
    for index in range(profile.last):
        d, h1, h2, u1, u2 = view(profile, index, source, receiver)
        if max(h1, h2) <= 0.0 or u2 - u1 < air.least * 10.0:
            continue
        n1, n2 = single(h1), single(h2)
        if index and h1 < profile.hs_square:
            n1 = minimum(formulas.needed_height(d, max(h2, 0.01), u1, delta), profile.hs_square)
        if index < profile.last - 1 and h2 < profile.hr_square:
            n2 = minimum(formulas.needed_height(d, max(h1, 0.01), d - u2, delta), profile.hr_square)
        k1, k2 = _sight(h1, n1), _sight(h2, n2)
        seen = minimum(k1, k2)
        if min(h1, h2) > 0.0:
            h1, h2 = max(h1, 0.01), max(h2, 0.01)
            zone = grounds.zone(d, h1, h2, xi, delta)
            w = seen * cover(u1, u2, zone.start, zone.end)
            if largest(w * counts) > air.least:
                found = one_ground(
                    bands, air, d, maximum(n1, h1), maximum(n2, h2), np.int64(profile.ground[index])
                )
                level = level + w * found
                weight = weight + w
            mirrors += w
        if not any_of(seen < 1.0):
            continue
        start, end = over_base(profile, point(profile, index)), over_base(profile, point(profile, index + 1))
        depth = -min(max(start[1], end[1]), 0.0)
        sizes = max(other[0] - one[0], 0.01), max(one[1] + depth, 0.01), max(other[1] + depth, 0.01)
        zone = grounds.zone(sizes[0], sizes[1], sizes[2], xi, delta) if depth else over_whole
        w = (1.0 - seen) * maximum(k1, k2) * cover(start[0] - one[0], end[0] - one[0], zone.start, zone.end)
        for way in (-1, 1):
            part = where(k1 < k2, w, 0.0) if way < 0 else where(k1 < k2, 0.0, w)
            if largest(part * counts) > air.least:
                level += part * _ridge(bands, air, profile, faces, index, way, sizes)
                weight += part
    level *= 2.0 / maximum(weight, 2.0)
    k = ramp(level, 0.0, -20.0)
    return level * (1.0 - k + k / minimum(maximum(weight, 1e-12), 2.0)), mirrors


@step
def open_terrain(
    bands: Record, air: Record, profile: Record, covers: Record, faces: Record, counts: Lanes
) -> Lanes:
    """ΔLopen, whose weight in the end is `counts`."""
    if not profile.has_plane:
        _fit_plane(profile)
    plane = (0.0, profile.plane_z), (1.0, profile.plane_z + profile.plane_slope)
    one, other = seen_along(profiles.source(profile), *plane), seen_along(profiles.receiver(profile), *plane)
    d = max(other[0] - one[0], 0.01)
    h1 = max(one[1], 0.01)
    h2 = max(other[1], 0.01)
    xi = grounds.bending(air, h1, h2)[0]
    level = single(0.0)
    flat = single(1.0)
    if profile.off_plane > 1e-6:
        extra = sqrt(d * d + (h1 + h2 + 2.0 * profile.roughness) ** 2) - sqrt(d * d + (h1 + h2) ** 2)
        level, mirrors = _segments(bands, air, profile, faces, xi, counts)
        flat = ramp(minimum(read(bands.f), 2000.0) * (extra / air.speed), 0.03, 0.01) * ramp(
            mirrors, 1.4, 1.05
        )
    if largest(flat * counts) > air.least:
        level += flat * (_flat(bands, air, profile, covers, (d, h1, h2), xi) - level)
    return level
