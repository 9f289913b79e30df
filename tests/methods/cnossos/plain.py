"""CNOSSOS-EU over the top and with one reflection, path by path and in decibels, apart from the kernel."""

from itertools import pairwise
from math import asin, dist, hypot, log10, pi, sqrt

import numpy as np
import shapely

F = np.array([63.0, 125, 250, 500, 1000, 2000, 4000, 8000])
WAVE = 340 / F
AIR = np.array([0.12, 0.41, 1.04, 1.93, 3.66, 9.66, 32.77, 116.88])
"""dB/km at 10 °C and 70 %, as in ISO/TR 17534-4."""


def _segments(shapes):
    pairs = [pair for shape in shapes for pair in pairwise(shapely.get_coordinates(shape))]
    return np.reshape(pairs, (-1, 2, 2))


def _cross(a, b):
    return a[..., 0] * b[..., 1] - a[..., 1] * b[..., 0]


def _crossings(segments, a, b):
    """The share of the way from a to b at which each crossed segment lies, and which those are."""
    along = segments[:, 1] - segments[:, 0]
    with np.errstate(all="ignore"):
        t, s = (_cross(segments[:, 0] - a, way) / _cross(b - a, along) for way in (along, b - a))
    rows = np.flatnonzero((t > 1e-7) & (t < 1 - 1e-7) & (s >= 0) & (s < 1))
    return t[rows], rows


class Town:
    def __init__(self, layers, default_g, hard=()):
        self.terrain = layers.terrain
        self.default_g = default_g
        self.houses = [(row.geometry, row.base + row.height) for row in layers.buildings.itertuples()]
        self.lawns = [(row.geometry, row.g) for row in layers.ground.itertuples()] + [(s, 0) for s in hard]
        self.screens = [
            (ends, row.height) for row in layers.screens.itertuples() for ends in _segments([row.geometry])
        ]
        self.screen_ends = np.reshape([ends for ends, _ in self.screens], (-1, 2, 2))
        areas = np.array([shape for shape, _ in self.houses + self.lawns], object)
        shapely.prepare(areas)
        self.borders = _segments(shapely.get_rings(shapely.get_parts(areas)))
        self.walls = [
            (ends, row.reflection, row.base + row.height, None)
            for row in layers.buildings.itertuples()
            for ends in _segments(shapely.get_rings(shapely.orient_polygons(row.geometry)))
        ] + [
            (ends[::way], row.reflection, None, row.height)
            for row in layers.screens.itertuples()
            for ends in _segments([row.geometry])
            for way in (1, -1)
        ]

    def ground(self, xy):
        xy = np.reshape(xy, (-1, 2))
        return self.terrain.elevation(*xy.T) if self.terrain else np.zeros(len(xy))

    def cover(self, xy):
        """The roof, or −inf, and G."""
        roof, g = np.full(len(xy), -np.inf), np.full(len(xy), float(self.default_g))
        for shape, value in self.lawns:
            g[shapely.contains_xy(shape, *xy.T)] = value
        for shape, top in self.houses:
            roof = np.where(shapely.contains_xy(shape, *xy.T), np.maximum(roof, top), roof)
        return roof, np.where(roof > -np.inf, 0, g)

    def profile(self, route):
        """Rows of u0, z0, u1, z1 and G; and the screens' tops."""
        rows = []
        tops = []
        start = 0.0
        for a, b in pairwise(route):
            length = dist(a, b)
            steps = np.linspace(0, 1, int(length / 3) + 2 if self.terrain else 2)
            t = np.unique(np.r_[steps, _crossings(self.borders, a, b)[0]].round(9))
            roof, g = self.cover(a + np.outer((t[1:] + t[:-1]) / 2, b - a))
            z = self.ground(a + np.outer(t, b - a))
            u = start + t * length
            ends = [np.where(roof > -np.inf, roof, side) for side in (z[:-1], z[1:])]
            rows.append(np.column_stack([u[:-1], ends[0], u[1:], ends[1], g]))
            for share, row in zip(*_crossings(self.screen_ends, a, b), strict=True):
                tops.append(
                    (start + share * length, self.ground(a + share * (b - a))[0] + self.screens[row][1])
                )
            start += length
        return np.vstack(rows), tops


def _corners(rows, tops):
    outline = rows[:, :4].reshape(-1, 2)
    outline = outline[np.r_[True, np.abs(np.diff(outline, axis=0)).max(axis=1) > 1e-6]]
    turns = _cross(outline[1:-1] - outline[:-2], outline[2:] - outline[1:-1])
    return [*map(tuple, outline[1:-1][turns < -1e-6]), *tops]


def _plane(rows, a, b):
    """zs, zr, dp, Gpath and the two images, for the stretch between two points."""
    u0, z0, u1, z1, g = rows.T
    low, high = np.clip(u0, a[0], b[0]), np.clip(u1, a[0], b[0])
    slope = (z1 - z0) / (u1 - u0)
    # Two Gauss points on each piece make the least squares exact.
    u = np.concatenate([(low + high) / 2 + side * (high - low) / sqrt(12) for side in (-1, 1)])
    z = np.tile(z0, 2) + np.tile(slope, 2) * (u - np.tile(u0, 2))
    m, c = np.polyfit(u, z, 1, w=np.sqrt(np.tile(high - low, 2)))
    normal = np.array([-m, 1]) / hypot(m, 1)
    zs, zr = (max((point[1] - m * point[0] - c) * normal[1], 0) for point in (a, b))
    dp = abs(_cross(np.subtract(b, a), normal))
    return zs, zr, dp, g @ (high - low) / (b[0] - a[0]), a - 2 * zs * normal, b - 2 * zr * normal


def _ground(zs, zr, dp, g, gs, favourable):
    both = max(zs + zr, 1e-3)
    q = dp / (30 * both)
    corrected = g if gs is None or q > 1 else q * g + (1 - q) * gs
    least = -3 * (1 - corrected) * (1 + 2 * (1 - 1 / q) if favourable and q > 1 else 1)
    if g == 0:
        return np.full(8, least if favourable else -3.0)
    gw = g if favourable else corrected
    k = 2 * pi / WAVE
    if favourable:
        zs, zr = (z + 2e-4 * (z / both) ** 2 * dp**2 / 2 + 6e-3 * dp / both for z in (zs, zr))
    w = 0.0185 * F**2.5 * gw**2.6 / (F**1.5 * gw**2.6 + 1300 * F**0.75 * gw**1.3 + 1.16e6)
    cf = dp * (1 + 3 * w * dp * np.exp(-np.sqrt(w * dp))) / (1 + w * dp)
    first, second = (z * z - np.sqrt(2 * cf / k) * z + cf / k for z in (zs, zr))
    return np.maximum(-10 * np.log10(4 * k * k / dp**2 * first * second), least)


def _ray(a, b, radius):
    return 2 * radius * asin(dist(a, b) / (2 * radius)) if radius else dist(a, b)


def _above(a, point, b, radius):
    """How far a point is above the ray."""
    if not radius:
        return point[1] - np.interp(point[0], (a[0], b[0]), (a[1], b[1]))
    depth = sqrt(radius**2 - dist(a, b) ** 2 / 4) / dist(a, b)
    centre = (a[0] + b[0]) / 2 + (b[1] - a[1]) * depth, (a[1] + b[1]) / 2 - (b[0] - a[0]) * depth
    return dist(point, centre) - radius


def _edges(a, b, corners, radius):
    between = [point for point in corners if a[0] < point[0] < b[0] and _above(a, point, b, radius) > 1e-9]
    if not between:
        return []
    top = max(between, key=lambda point: _above(a, point, b, radius))
    return [*_edges(a, top, between, radius), top, *_edges(top, b, between, radius)]


def _delta(s, edges, r, radius):
    over = sum(_ray(a, b, radius) for a, b in pairwise([s, *edges, r]))
    if len(edges) == 1 and s[0] < edges[0][0] < r[0] and (under := _above(s, edges[0], r, None)) < 0:
        a = edges[0][0], edges[0][1] - under
        return 2 * _ray(s, a, radius) + 2 * _ray(a, r, radius) - over - _ray(s, r, radius)
    return over - _ray(s, r, radius)


def _diffraction(delta, e=0.0):
    c = (1 + (5 * WAVE / e) ** 2) / (1 / 3 + (5 * WAVE / e) ** 2) if e > 0.3 else 1
    return 10 * np.log10(np.maximum(1, 3 + 40 * c * delta / WAVE))


def _boundary(rows, corners, blocking, s, r, gs, radius):
    plain = None if blocking else _ground(*_plane(rows, s, r)[:4], gs, bool(radius))
    if not corners:
        return plain
    edges = blocking or [max(corners, key=lambda point: _delta(s, [point], r, radius))]
    near, far = _plane(rows, s, edges[0]), _plane(rows, edges[-1], r)
    e = sum(_ray(a, b, radius) for a, b in pairwise(edges))
    delta = _delta(s, edges, r, radius)
    direct = _diffraction(delta, e)
    total = np.minimum(direct, 25)
    for side, own_gs, ends in ((near, gs, (near[4], edges, r)), (far, None, (s, edges, far[5]))):
        factor = np.minimum(10 ** ((direct - _diffraction(_delta(*ends, radius), e)) / 20), 1)
        total = total - 20 * np.log10(
            1 + (10 ** (-_ground(*side[:4], own_gs, bool(radius)) / 20) - 1) * factor
        )
    if blocking:
        return total
    return np.where(
        (delta > -WAVE / 20) & (delta > WAVE / 4 - _delta(near[4], edges, far[5], radius)), total, plain
    )


def _path(town, route, zs, zr, gs, wall=None):
    """[condition, band]: the energy from 1 pW. `wall` is the reflector's top and ρ."""
    rows, tops = town.profile(route)
    s = (0.0, zs)
    r = (rows[-1, 2], zr)
    corners = _corners(rows, tops)
    d = max(dist(s, r), 0.5)
    energy = np.zeros((2, 8))
    for condition, radius in enumerate((None, max(1000, 8 * d))):
        blocking = _edges(s, r, corners, radius)
        loss = 20 * log10(d) + 11 + AIR * d / 1000
        if wall:
            top = dist(*route[:2]), wall[0]
            p, q = next(pair for pair in pairwise([s, *blocking, r]) if pair[1][0] >= top[0])
            if _above(p, top, q, radius) <= 0:
                continue
            loss += _diffraction(_ray(p, q, radius) - _ray(p, top, radius) - _ray(top, q, radius))
            loss -= 10 * log10(wall[1])
        energy[condition] = 10 ** (-(loss + _boundary(rows, corners, blocking, s, r, gs, radius)) / 10)
    return energy


def point(town, source, zs, receiver, zr, gs, reflections):
    """[condition, band]: the energy from 1 pW, over the top and by way of each wall."""
    energy = _path(town, [source, receiver], zs, zr, gs)
    for (a, b), rho, roof, height in town.walls if reflections else ():
        outward = np.array([b[1] - a[1], a[0] - b[0]]) / dist(a, b)
        if min((source - a) @ outward, (receiver - a) @ outward) <= 0:
            continue
        image = source - 2 * ((source - a) @ outward) * outward
        shares = _crossings(np.array([[a, b]]), image, receiver)[0]
        if len(shares) and dist(a, b) * (receiver - image) @ outward >= 0.5 * dist(image, receiver):
            turn = image + shares[0] * (receiver - image) + 1e-5 * outward
            top = town.ground(turn)[0] + height if roof is None else roof
            if top - max(town.cover(turn[None])[0][0], town.ground(turn)[0]) >= 0.5:
                energy += _path(town, [source, turn, receiver], zs, zr, gs, (top, rho))
    return energy


def road(town, line, receiver, height, step, reflections, deck=0.0):
    """The same from 1 pW a metre, as a row of point sources."""
    count = round(line.length / step)
    receiver = np.array(receiver)
    places = shapely.get_coordinates(line.interpolate((np.arange(count) + 0.5) / count, normalized=True))
    zr = town.ground(receiver)[0] + height
    zs = np.maximum(town.ground(places), deck or -np.inf) + 0.05
    heard = zs > town.cover(places)[0]
    energies = (
        point(town, xy, z, receiver, zr, 0, reflections)
        for xy, z in zip(places[heard], zs[heard], strict=True)
    )
    return sum(energies) * line.length / count
