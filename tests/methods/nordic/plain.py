"""The method written the slow, plain way: every mirror source is tried, and shapely finds every crossing.

It shares no code with the kernel. It knows point sources, and screens only on level ground.
It closes no slits.
"""

from dataclasses import dataclass
from itertools import groupby, pairwise
from math import dist, exp, log10, pi

import numpy as np
import shapely
from shapely import LineString, Point

from mapping.inputs.model import LWA_COLUMNS

F = np.array([63, 125, 250, 500, 1000, 2000, 4000, 8000.0])
AIR = np.array([0, 0, 1, 2, 4, 7, 17, 56]) / 1000


@dataclass(frozen=True, eq=False)
class Part:
    """A building or a screen."""

    shape: shapely.Geometry
    top: float
    height: float
    rho: float


@dataclass
class Wall:
    a: np.ndarray
    b: np.ndarray
    part: Part
    two_sided: bool

    def shows_at(self, point, parts):
        """Whether no other roof as high lies against it there."""
        outward = (self.b - self.a)[::-1] * [1, -1] / dist(self.a, self.b)
        outside = Point(point + 0.001 * outward)
        return not any(
            part.top >= self.part.top and part.shape.area and part.shape.contains(outside) for part in parts
        )

    def side(self, p):
        """Positive on the outer side."""
        x, y = self.b - self.a
        px, py = p - self.a
        return y * px - x * py

    def mirror(self, p):
        along = (self.b - self.a) / dist(self.a, self.b)
        return 2 * (self.a + np.multiply.outer((p - self.a) @ along, along)) - p


@dataclass(eq=False)
class Edge:
    at: float
    top: float
    height: float
    part: Part | None = None
    """None for a ridge."""
    unfold: object = None
    """Takes places on the map to along and across the unfolded path, as seen from the edge's leg."""


def walls_of(layers):
    walls = []
    for house in layers.buildings.itertuples():
        outline = shapely.geometry.polygon.orient(house.geometry)
        part = Part(outline, house.base + house.height, house.height, house.reflection)
        for ring in (outline.exterior, *outline.interiors):
            walls += [Wall(a, b, part, False) for a, b in pairwise(np.array(ring.coords))]
    for screen in layers.screens.itertuples():
        part = Part(screen.geometry, screen.height, screen.height, screen.reflection)
        walls += [Wall(a, b, part, True) for a, b in pairwise(np.array(screen.geometry.coords))]
    return walls


def mirror_sources(walls, source, order):
    found = last = [([], [source])]
    for _ in range(order):
        last = [
            ([*chain, wall], [*images, wall.mirror(images[-1])])
            for chain, images in last
            for wall in walls
            if wall.part.rho > 0.2
            and not (chain and wall is chain[-1])
            and (wall.two_sided or wall.side(images[-1]) > 0)
        ]
        found = found + last
    return found


def route_of(chain, images, receiver):
    """The source, the reflection points and the receiver; None if the ray misses a wall."""
    route = [receiver]
    for wall, image in zip(chain[::-1], images[::-1], strict=False):
        here, there = wall.side(route[0]), wall.side(image)
        if here * there >= 0:
            return None
        point = route[0] + (image - route[0]) * here / (here - there)
        if not 0 <= (point - wall.a) @ (wall.b - wall.a) <= dist(wall.a, wall.b) ** 2:
            return None
        route.insert(0, point)
    return [images[0], *route]


def ray(start, end, at):
    """The straight line's and the curved ray's elevation, between two (distance, elevation) points."""
    d1 = at - start[0]
    d2 = end[0] - at
    straight = start[1] + (end[1] - start[1]) * d1 / (d1 + d2)
    return straight, straight + d1 * d2 / (16 * (d1 + d2))


def over_top(s, i, edge):
    k, q = ray(s, i, edge.at)
    via_t, via_q = (dist(s, (edge.at, z)) + dist((edge.at, z), i) for z in (edge.top, q))
    return via_t - via_q if k < edge.top else 2 * dist(s, i) - via_q - via_t


def passing(delta):
    return 1 / (20 * np.maximum(0.0047 * delta * F, -0.1) + 3)


def in_decibels(share, height):
    return 10 * np.minimum(1, F * height / 250) * np.log10(share)


class Screening:
    def __init__(self, parts, ends, s, i):
        self.parts = parts
        self.ends = ends
        self.s = s
        self.i = i

    def he(self, edge):
        return edge.top - ray(self.s, self.i, edge.at)[1]

    def obstacle(self, edge):
        """Under a ray that passes above the edge, parts as high as its own join too."""
        found = [edge.part] if edge.part else []
        for member in found:
            found += [
                part
                for part in self.parts
                if part not in found
                and (part.top > edge.top - self.he(edge) or part.top >= edge.part.top)
                and part.shape.dwithin(member.shape, 0.001)
            ]
        return set(found)

    def round_the_sides(self, s, i, at, obstacle, edges):
        """The two side paths' 1/(20N + 3), summed."""
        body = shapely.union_all([part.shape.buffer(0.001) for part in obstacle])
        yards = [
            shapely.Polygon(hole)
            for piece in shapely.get_parts(body)
            for hole in getattr(piece, "interiors", [])
        ]
        if not obstacle or any(yard.contains(end) for yard in yards for end in self.ends):
            return 0
        hull = shapely.get_coordinates(
            shapely.GeometryCollection([part.shape for part in obstacle]).convex_hull
        )
        corners = [corner for edge in edges for corner in edge.unfold(hull)]
        k = ray(s, i, at)[0]
        return sum(
            passing(
                max(
                    dist((s[0], 0, s[1]), (along, across, k)) + dist((along, across, k), (i[0], 0, i[1]))
                    for along, across in corners
                    if sign * across >= 0
                )
                - dist(s, i)
            )
            for sign in (1, -1)
        )

    def one(self, s, i, edge, sides=True):
        beside = self.round_the_sides(s, i, edge.at, self.obstacle(edge), [edge]) if sides else 0
        return np.clip(in_decibels(passing(over_top(s, i, edge)) + beside, edge.height), -20, 0)

    def two(self, a, b):
        s = self.s
        i = self.i
        w = min(1, (b.at - a.at) / 2)
        from_a = ((a.at, a.top), i)
        to_b = (s, (b.at, b.top))
        apart = not self.obstacle(a) & self.obstacle(b)
        double = np.minimum(
            self.one(s, i, a, apart) + w * self.one(*from_a, b, apart),
            self.one(s, i, b, apart) + w * self.one(*to_b, a, apart),
        )
        if apart:
            return double
        tops = np.minimum(
            passing(over_top(s, i, a)) * passing(over_top(*from_a, b)) ** w,
            passing(over_top(s, i, b)) * passing(over_top(*to_b, a)) ** w,
        )
        sides = self.round_the_sides(s, i, (a.at + b.at) / 2, self.obstacle(a) | self.obstacle(b), [a, b])
        return np.maximum(double, np.minimum(in_decibels(tops + sides, max(a.height, b.height)), 0))

    def search(self, edges):
        """The term, and the edges chosen."""
        s, i, he = self.s, self.i, self.he
        above = [edge for edge in edges if he(edge) > 0]
        if not edges:
            return np.zeros(8), []
        if len(above) < 2:
            edge = max(edges, key=lambda e: over_top(s, i, e))
            return self.one(s, i, edge), [edge]
        a, b = max(above, key=lambda e: he(e) / e.at), max(above, key=lambda e: he(e) / (i[0] - e.at))
        if a is b:
            b = max((edge for edge in above if edge is not a), key=lambda e: over_top(s, i, e))
        chosen = sorted((a, b), key=lambda e: e.at)
        return self.two(*chosen), chosen

    def term(self, edges):
        """ΔLs, and the screens that raise the heights, each with its effective height."""
        first, chosen = self.search(edges)
        if not any(self.he(edge) > 0 for edge in chosen):
            return first, []
        gone = {part for edge in chosen for part in self.obstacle(edge)}
        second, _ = self.search([edge for edge in edges if edge not in chosen and edge.part not in gone])
        return np.minimum(first, second), [(edge.at, self.he(edge)) for edge in chosen if self.he(edge) > 0]


def string(s, i, edges, at):
    before = [s, *((edge.at, edge.top) for edge in edges if edge.at < at)]
    after = [i, *((edge.at, edge.top) for edge in edges if edge.at > at)]
    return max(
        (za * (xb - at) + zb * (at - xa)) / (xb - xa) + (at - xa) * (xb - at) / (16 * i[0])
        for xa, za in before
        for xb, zb in after
    )


def ground_end(h, g, d):
    e = 1 - exp(-d / 50)
    a = 1.5 + 3 * exp(-0.12 * (h - 5) ** 2) * e + 5.7 * exp(-0.09 * h * h) * (1 - exp(-2.8e-6 * d * d))
    b, c, k = (1.5 + size * exp(-rate * h * h) * e for size, rate in ((8.6, 0.09), (14, 0.46), (5, 0.9)))
    return 1.5 - g * np.array([0, a, b, c, k, 1.5, 1.5, 1.5])


class Section:
    """What lies along a folded path."""

    def __init__(self, route):
        self.route = route
        self.starts = np.cumsum([0, *(dist(a, b) for a, b in pairwise(route))])
        self.length = self.starts[-1]

    def legs(self):
        return zip(self.starts, self.route, self.route[1:], strict=False)

    def points(self, at):
        return [np.interp(at, self.starts, [point[axis] for point in self.route]) for axis in (0, 1)]

    def crossings(self, lines):
        for start, a, b in self.legs():
            for point in shapely.get_coordinates(shapely.intersection(LineString([a, b]), lines)):
                yield start + dist(a, point)

    def mean_g(self, ground, default, start, end):
        if end <= start:
            return 0
        borders = self.crossings(ground.boundary.to_numpy())
        marks = sorted([start, end, *(at for at in borders if start < at < end)])
        porous = 0
        for a, b in pairwise(marks):
            middle = Point(self.points((a + b) / 2))
            porous += (b - a) * [
                default,
                *(area.g for area in ground.itertuples() if area.geometry.contains(middle)),
            ][-1]
        return porous / (end - start)

    def wall_edges(self, walls, parts):
        lines = [LineString([wall.a, wall.b]) for wall in walls]
        for leg, (start, a, b) in enumerate(self.legs()):
            along = (b - a) / dist(a, b)
            axes = np.array([along, (-1) ** leg * np.array([-along[1], along[0]])]).T

            def unfold(xy, a=a, axes=axes, start=start):
                return (xy - a) @ axes + [start, 0]

            for wall, point in zip(walls, shapely.intersection(LineString([a, b]), lines), strict=True):
                if point.is_empty or min(point.distance(Point(a)), point.distance(Point(b))) < 1e-5:
                    continue
                if wall.shows_at(np.array(point.coords[0]), parts):
                    yield Edge(
                        start + point.distance(Point(a)), wall.part.top, wall.part.height, wall.part, unfold
                    )

    def ridges(self, terrain, s, i):
        rows, columns = terrain.values.shape
        xs = terrain.west + terrain.cell * np.arange(columns)
        ys = terrain.north - terrain.cell * np.arange(rows)
        lines = [LineString([(x, ys[0]), (x, ys[-1])]) for x in xs] + [
            LineString([(xs[0], y), (xs[-1], y)]) for y in ys
        ]
        at = np.array([0, *sorted(self.crossings(lines)), self.length])
        z = terrain.elevation(*self.points(at))
        samples = [Edge(*row) for row in zip(at, z, z - np.interp(at, at[[0, -1]], z[[0, -1]]), strict=True)]

        def obstruction(edge):
            he = edge.top - ray(s, i, edge.at)[1]
            return he * abs(he) / (edge.at * (self.length - edge.at))

        return [max(run, key=obstruction) for high, run in groupby(samples, lambda e: e.height > 1) if high]

    def wood_groups(self, woods, s, i):
        groups = 0
        for wood in woods.itertuples():
            for a, b in pairwise([0, *sorted(self.crossings(wood.geometry.boundary)), self.length]):
                if wood.geometry.contains(Point(self.points((a + b) / 2))):
                    at = a + (np.arange(4000) + 0.5) / 4000 * (b - a)
                    below = (ray(s, i, at)[1] <= wood.height - 1).mean() * (b - a)
                    groups += max(1, below / 50) if below else 0
        return min(groups, 4)


def path_level(layers, walls, source, receiver, chain, route, default_ground):
    """The eight band levels; None if the string passes over one of the chain's walls."""
    section = Section(route)
    d = section.length
    grounds = layers.terrain.elevation(*section.points([0, d])) if layers.terrain else [0, 0]
    under = [
        house.base for house in layers.buildings.itertuples() if house.geometry.contains(source.geometry)
    ]
    s = (0, [*under, grounds[0]][0] + source.height)
    i = (d, grounds[1] + receiver.height)
    parts = list(dict.fromkeys(wall.part for wall in walls))
    turns = list(zip(chain, route[1:], section.starts[1:], strict=False))
    if any(
        string(s, i, [], at) >= wall.part.top or not wall.shows_at(point, parts) for wall, point, at in turns
    ):
        return None
    edges = [
        *section.wall_edges(walls, parts),
        *(section.ridges(layers.terrain, s, i) if layers.terrain else []),
    ]
    if any(string(s, i, edges, at) >= wall.part.top for wall, _, at in turns):
        return None
    screened, raising = Screening(parts, [source.geometry, receiver.geometry], s, i).term(edges)
    hs = source.height
    hi = receiver.height
    near, far = min(30 * hs, d), d - min(30 * hi, d)
    gs, gc, gi = (
        section.mean_g(layers.ground, default_ground, *span) for span in ((0, near), (near, far), (far, d))
    )
    if raising:
        hs += raising[0][1] * (1 - raising[0][0] / d) if hs < 5 else 0
        hi += raising[-1][1] * raising[-1][0] / d if hi < 5 else 0
    centre = 3 * max(0, 1 - 30 * (hs + hi) / d) * np.array([1, *[1 - gc] * 7])
    return (
        np.array([getattr(source, column) for column in LWA_COLUMNS])
        - 10 * log10(4 * pi * dist(s, i) ** 2)
        - AIR * dist(s, i)
        + sum(10 * log10(wall.part.rho) for wall in chain)
        + screened
        - section.wood_groups(layers.vegetation, s, i) * np.array([0, 0, 1, 1, 1, 1, 2, 3])
        + ground_end(hs, gs, d)
        + ground_end(hi, gi, d)
        + centre
    )


def paths(layers, order, default_ground=0):
    """For each receiver, its paths as (source, route, band levels)."""
    walls = walls_of(layers)
    receivers = [
        (receiver, np.array(receiver.geometry.coords[0]), []) for receiver in layers.receivers.itertuples()
    ]
    for source in layers.industry.itertuples():
        for chain, images in mirror_sources(walls, np.array(source.geometry.coords[0]), order):
            for receiver, place, found in receivers:
                route = route_of(chain, images, place)
                level = route and path_level(layers, walls, source, receiver, chain, route, default_ground)
                if level is not None:
                    found.append((source.id, np.array(route), level))
    return [found for _, _, found in receivers]
