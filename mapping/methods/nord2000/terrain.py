"""ΔLt, the terrain's whole effect: which edges count (300–314), and the models together (332)."""

from math import floor, log, pi, sqrt

import numpy as np

from mapping.kernel import lanes
from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import entry, inline, step
from mapping.kernel.lanes import Lanes, largest, load, maximum, minimum, read, single, smallest, store, write
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000 import profile as profiles
from mapping.methods.nord2000.faddeeva import squared
from mapping.methods.nord2000.formulas import ramp
from mapping.methods.nord2000.open_terrain import open_terrain
from mapping.methods.nord2000.profile import apart, over_base, point, seen_along
from mapping.methods.nord2000.scratch import Scratch
from mapping.methods.nord2000.screen_level import screen_level
from mapping.methods.nord2000.tables import MOST_GROUNDS
from mapping.methods.nord2000.tops import Shape, bent_detour, lay_rays
from mapping.paths.sections.arcs import Point, rise

MOST_BEHIND_SCREENS = 6.0
MOST_RAYS = 100.0
"""These two limits are this project's: see docs/nord2000.md."""

Edge = tuple[int, float]
"""A point, or −1; and its detour."""


@inline
def _best(profile: Record, rows: tuple[int, int], one: Point, other: Point, best: Edge) -> Edge:
    """Of these rows of the edges and the best so far, that with the greatest detour between two points."""
    direct = apart(one, other)
    for row in range(rows[0], rows[1]):
        index = profile.edges[np.uint64(row)] + 0
        edge = point(profile, index)
        detour = apart(one, edge) + apart(edge, other) - direct
        detour = detour if rise(one, edge, other) >= 0.0 else -detour
        best = (index, detour) if detour > best[1] + 1e-9 else best
    return best


@inline
def _shape(profile: Record, top: int) -> Shape:
    left = right = top
    while profile.is_convex[left]:
        left -= 1
    while profile.is_convex[right]:
        right += 1
    return left, top, right


@inline
def _row_of(profile: Record, index: int, row: int) -> int:
    """The first row of the edges, from one on, that is not before a point."""
    while row < profile.edge_count and profile.edges[np.uint64(row)] < index:
        row += 1
    return row


@inline
def _others(profile: Record, shape: Shape) -> tuple[Edge, Edge]:
    """The best other edge within the main one's shape, and outside it."""
    source = profiles.source(profile)
    receiver = profiles.receiver(profile)
    x, z = point(profile, shape[1])
    none = (-1, -np.inf)
    top = x, max(z, source[1] + (receiver[1] - source[1]) * x / receiver[0])
    first = _row_of(profile, shape[0], 0)
    main = _row_of(profile, shape[1], first)
    last = _row_of(profile, shape[2], main)
    inside = _best(profile, (main + 1, last), top, receiver, _best(profile, (first, main), source, top, none))
    return inside, _best(
        profile, (last, profile.edge_count), top, receiver, _best(profile, (0, first), source, top, none)
    )


@inline
def _tall(bands: Record, profile: Record, index: int) -> Lanes:
    along, height = over_base(profile, point(profile, index))
    return formulas.tall_enough(height, along, profile.base - along, read(bands.wavelength))


@inline
def _near_ray(bands: Record, tops: Record, edge: Edge) -> Lanes:
    """How much an edge counts for its detour. The model's rays must have been laid if that is negative."""
    if edge[1] >= 0.0:
        return single(1.0)
    under = max(0.0, -max(edge[1], bent_detour(tops, np.int64(tops.top[0] != edge[0]))))
    return maximum(1.0 - lanes.sqrt(7.5 * under / read(bands.wavelength)), 0.0)


@inline
def _stands_out(bands: Record, profile: Record, shape: Shape, index: int) -> Lanes:
    """How far a second edge of a shape stands over the line from the main one to beyond its own foot."""
    edge = point(profile, index)
    top = point(profile, shape[1])
    is_left = index < shape[1]
    foot = point(profile, shape[0] if is_left else shape[2])
    scale = apart(edge, profiles.source(profile) if is_left else profiles.receiver(profile)) / apart(
        edge, foot
    )
    start = edge[0] + (foot[0] - edge[0]) * scale, edge[1] + (foot[1] - edge[1]) * scale
    along, height = seen_along(edge, start, top)
    return formulas.tall_enough(
        height if is_left else -height, along, apart(start, top) - along, read(bands.wavelength)
    )


@inline
def _screens(
    bands: Record, air: Record, scratch: Scratch, shape: Shape, counts: Lanes
) -> tuple[Lanes, Lanes]:
    """ΔLscreen and ΔLfree: of two screens, two edges and one edge, each for the weight that is left."""
    profile = scratch.profile[0]
    tops = scratch.tops[0]
    main = shape[1]
    inside, outside = _others(profile, shape)
    left = single(1.0)
    level = single(0.0)
    free = single(0.0)
    for model, edge in enumerate((outside, inside, (main, 0.0))):
        if edge[0] < 0:
            continue
        weight = left
        one, other = shape, shape
        if model < 2:
            gap = apart(point(profile, main), point(profile, edge[0]))
            weight = left * _tall(bands, profile, edge[0]) * ramp(gap / read(bands.wavelength), 0.3, 1.0)
            first, last = min(main, edge[0]), max(main, edge[0])
            one, other = (shape[0], first, last), (first, last, shape[2])
            if model == 0:
                one, other = _shape(profile, first), _shape(profile, last)
            else:
                weight *= _stands_out(bands, profile, shape, edge[0])
        lay_rays(air, profile, tops, one, other, main)
        weight *= _near_ray(bands, tops, edge)
        if largest((left - weight) * counts) <= air.least:
            weight = left
        elif largest(weight * counts) <= air.least:
            continue
        found = screen_level(bands, air, scratch)
        level = level + weight * found[0]
        free = free + weight * found[1]
        left = left - weight
        if largest(left) <= 0.0:
            break
    return minimum(level, MOST_BEHIND_SCREENS), free


@step
def _further_rays(bands: Record, air: Record, profile: Record) -> Lanes:
    """E₈: downwind, rays that meet the ground several times (278–285)."""
    sag = profile.base * formulas.curvature(air.a, air.b, air.speed, profile.base) / 8.0
    highest = max(profile.highest, max(profile.hs, profile.hr) * profile.cosine) + profile.hollow
    rays = min(4.0 * profile.base * sag / highest, MOST_RAYS)
    energy = single(0.0)
    if rays <= 4.0:
        return energy
    a = 2.0 * pi * air.speed * sag * sag
    last = floor((rays - 1.0) / 4.0) + 1
    for n in range(1, last + 1):
        count = (min(floor(rays), 4 * n) - 4 * (n - 1)) * (n > 1) + (rays - floor(rays)) ** 2 * (n == last)
        h = profile.base * sag / n
        c = air.speed + a * log(h / air.z0 + 1.0)
        sine, mean = single(sqrt(1.0 - (air.speed / c) ** 2)), single(0.0)
        for ground in range(MOST_GROUNDS * (count > 0.0)):
            if profile.shares[ground]:
                admittance = load(bands.conductance, (ground, 0)), load(bands.susceptance, (ground, 0))
                mean += profile.shares[ground] * lanes.sqrt(
                    squared(formulas.plane_reflection(admittance, sine))
                )
        scale = 10**-0.2 * a * air.speed * h / ((h + air.z0) * (c * c - air.speed**2))
        energy += (count * scale) * lanes.exp(2.0 * n * lanes.log(mean + 1e-9))
    return energy


@step
def terrain_effect(bands: Record, air: Record, scratch: Scratch) -> Lanes:
    """As a factor on the energy, for a profile that has been surveyed and whose ends have been placed."""
    profile = scratch.profile[0]
    tops = scratch.tops[0]
    screened = single(0.0)
    level = single(0.0)
    main = _best(
        profile, (0, profile.edge_count), profiles.source(profile), profiles.receiver(profile), (-1, -np.inf)
    )
    write(profile.free, level)
    if main[0] >= 0:
        shape = _shape(profile, main[0])
        if main[1] < 0.0:
            lay_rays(air, profile, tops, shape, shape, main[0])
        screened = _near_ray(bands, tops, main) * _tall(bands, profile, main[0])
        if largest(screened) <= air.least:
            screened = single(0.0)
        else:
            screened = single(1.0) if smallest(screened) >= 1.0 - air.least else screened
            level, free = _screens(bands, air, scratch, shape, screened)
            level *= screened
            write(profile.free, free * screened)
    if smallest(screened) < 1.0:
        level += (1.0 - screened) * open_terrain(
            bands, air, profile, scratch.covers[0], scratch.faces[0], 1.0 - screened
        )
    energy = formulas.energy_of(level)
    return energy if air.is_still else energy + _further_rays(bands, air, profile)


@entry
def all_bands(bands: Records, air: Records, scratch: Scratch, heights: Point, energies: Singles) -> None:
    """Fill in the factor for each row of the bands, over a profile whose points and ground are given."""
    profiles.survey(scratch.profile[0])
    profiles.place_ends(scratch.profile[0], heights[0], heights[1])
    for row in range(len(bands)):
        store(energies, (row, 0), terrain_effect(bands[row], air[0], scratch))
