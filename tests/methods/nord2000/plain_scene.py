"""A path's profile and level from the layers, by shapely and the plain version."""

from itertools import pairwise

import numpy as np
import shapely

from mapping.acoustics.air import tone_absorption
from tests.methods.nord2000 import plain

HARD = 20_000


def simplified(x, z):
    """The numbers of the points that are kept."""
    kept = [0, len(x) - 1]
    points = np.add(x, np.multiply(1j, z))
    while len(kept) < 11:
        gaps = np.concatenate(
            [abs(plain.over(points[a:b], points[a], points[b]).imag) for a, b in pairwise(kept)]
        )
        if gaps.max() <= np.clip(0.002 * (x[-1] - x[0]), 0.1, 1):
            break
        kept = sorted([*kept, int(gaps.argmax())])
    return kept


def sigma_of(g):
    return 200 if g >= 0.85 else 500 if g >= 0.5 else 2000 if g >= 0.15 else HARD


def profile(layers, route, default_ground):
    """Its points and flow resistivities, along a line from the source to the receiver."""
    line = shapely.LineString(route)

    def terrain(x):
        xy = shapely.get_coordinates(shapely.line_interpolate_point(line, x))
        return layers.terrain.elevation(*xy.T) if layers.terrain else 0 * np.asarray(x)

    x = np.linspace(0, line.length, 400)
    x = x[simplified(x, terrain(x))]
    z = terrain(x)
    buildings = layers.buildings
    ground = layers.ground
    shapes = [*buildings.geometry.iloc[buildings.sindex.query(line)], *ground.geometry]
    met = shapely.points(shapely.get_coordinates(shapely.intersection(shapely.boundary(shapes), line)))
    stretches = []
    for a, b in pairwise(np.unique(np.round([*x, *shapely.line_locate_point(line, met)], 4))):
        middle = line.interpolate((a + b) / 2)
        over = buildings.iloc[buildings.sindex.query(middle, "within")]
        under = ground[ground.contains(middle)]
        roof = (over["base"] + over["height"]).max() if len(over) else None
        g = under["g"].iloc[-1] if len(under) else default_ground
        stretch = [a, b, roof, HARD if len(over) else sigma_of(g)]
        if stretches and stretches[-1][2:] == stretch[2:] and (len(over) or abs(x - a).min() > 1e-3):
            stretches[-1][1] = b
        elif b - a > 0.05 or not stretches:
            stretches.append(stretch)
    points = [(0, z[0])]
    sigmas = []
    for (_, at, roof, sigma), after in pairwise([*stretches, None]):
        tops = [np.interp(at, x, z) if one is None else one for one in (roof, after[2] if after else roof)]
        if after is None or roof == after[2]:
            points = [*points, (at, tops[0])]
            sigmas = [*sigmas, sigma]
        else:
            first = at - 0.01 * (tops[0] < tops[1])
            points = [*points, (first, tops[0]), (first + 0.01, tops[1])]
            sigmas = [*sigmas, sigma, HARD]
    return points, sigmas


def in_still_air(points, sigmas, hs, hr, celsius, humidity):
    """What distance, air and terrain add to the power, and the sine of the path's elevation."""
    rise = points[-1][1] + hr - points[0][1] - hs
    distance = np.hypot(points[-1][0], rise)
    a = tone_absorption(plain.F, celsius, humidity) * distance
    level = -10 * np.log10(4 * np.pi * distance**2) - a * (1.0053255 - 0.00122622 * a) ** 1.6
    return level + plain.terrain_effect(points, sigmas, hs, hr, plain.CLASSES["M13"]), rise / distance


def wall_factor(d1, d2, zs, zr, angle, back, ahead, ground, top, rho, air):
    z = max(ground, zs + (zr - zs) * d1 / (d1 + d2) + d1 * d2 * air.curvature(d1 + d2) / 2)
    a, b = np.hypot(d1, z - zs), np.hypot(d2, z - zr)
    delta = air.wavelength / 8
    s, t = plain.reach(a, b, np.pi - angle, delta), plain.reach(a, b, angle, delta)
    v = plain.reach(a, b, np.pi / 2, delta) * (s + t) / (2 * np.sqrt(s * t))
    return rho * (plain.cover(-back, ahead, -s, t) * plain.cover(2 * ground - top, top, z - v, z + v)) ** 2
