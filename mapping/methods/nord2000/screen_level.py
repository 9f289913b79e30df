"""One model's level: the pressure over its tops, with the ground beside them (157–270)."""

from math import pi
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Record, Records, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, load, maximum, read, single, sqrt, store
from mapping.methods.nord2000 import formulas
from mapping.methods.nord2000 import profile as profiles
from mapping.methods.nord2000.faddeeva import Complex, over, squared, times
from mapping.methods.nord2000.profile import point
from mapping.methods.nord2000.regions import fill_region
from mapping.methods.nord2000.scattering import scattered
from mapping.methods.nord2000.scratch import Scratch
from mapping.methods.nord2000.tops import lay_wedges
from mapping.methods.nord2000.wedge import Leg, diffraction

Choice = tuple[int, int, int]
"""A ray in each region."""


class _Mirror(NamedTuple):
    q: Complex
    incoherent: Lanes
    delay: Lanes
    coherence: Lanes


@inline
def _mirror(region: Record, row: int) -> _Mirror:
    return _Mirror(
        (load(region.q_real, (row, 0)), load(region.q_imaginary, (row, 0))),
        load(region.incoherent, (row, 0)),
        load(region.delay, (row, 0)),
        load(region.coherence, (row, 0)),
    )


@inline
def _both(a: _Mirror, b: _Mirror) -> _Mirror:
    return _Mirror(times(a.q, b.q), a.incoherent * b.incoherent, a.delay + b.delay, a.coherence * b.coherence)


@inline
def _joined(a: Leg, b: Leg) -> Leg:
    return a[0] + b[0], a[1] + b[1]


@inline
def _at_top(
    bands: Record, tops: Record, faces: Records, regions: Records, number: int, rays: Choice
) -> Complex:
    """D. Only the main top counts the legs that do not touch it."""
    first, middle, last = regions[0], regions[1], regions[2]
    legs = (first.length[rays[0]], first.time[rays[0]]), (middle.length[rays[1]], middle.time[rays[1]])
    end = last.length[rays[2]], last.time[rays[2]]
    if number == 0:
        to = legs[0]
        away = _joined(legs[1], end) if tops.main == 0 else legs[1]
        left, right = (
            first.at_end[rays[0]],
            last.at_start[rays[2]] if tops.is_lone else middle.at_start[rays[1]],
        )
    else:
        to = _joined(legs[0], legs[1]) if tops.main else legs[1]
        away = end
        left, right = middle.at_end[rays[1]], last.at_start[rays[2]]
    left, right = min(left, tops.left[number]), min(right, tops.right[number])
    face = tops.face[number]
    return diffraction(bands, faces[number], (tops.opening[number], pi - left - face, right - face), to, away)


@step
def _fill_pressures(bands: Record, scratch: Scratch) -> Lanes:
    """Fill in each choice of rays' pressure over the direct one, but for the phase. Gives that one's |p|²."""
    tops = scratch.tops[0]
    faces = scratch.faces
    regions = scratch.regions
    table = scratch.pressures
    own, far = (2, 0) if tops.main else (0, 2)
    other = (single(1.0), single(0.0))
    first = (single(1.0), single(0.0))
    direct = single(1.0)
    for outer in range(regions[far].rays):
        for middle in range(regions[1].rays):
            for inner in range(regions[own].rays):
                rays = (outer, middle, inner) if tops.main else (inner, middle, outer)
                if inner == 0 and not tops.is_lone:
                    other = _at_top(bands, tops, faces, regions, 1 - tops.main, rays)
                real, imaginary = times(other, _at_top(bands, tops, faces, regions, tops.main, rays))
                scale = 1.0 / (
                    regions[0].length[rays[0]] + regions[1].length[middle] + regions[2].length[rays[2]]
                )
                pressure = real * scale, imaginary * scale
                if outer + middle + inner == 0:
                    first = over(first, (pressure[0] + 1e-15, pressure[1]))
                    direct = squared(pressure)
                real, imaginary = times(pressure, first)
                store(table, (rays[0], middle, rays[2], 0, 0), real)
                store(table, (rays[0], middle, rays[2], 1, 0), imaginary)
    return direct


@inline
def _with(
    sums: tuple[Lanes, Lanes, Lanes], f: Lanes, table: Singles, rays: Choice, mirror: _Mirror
) -> tuple[Lanes, Lanes, Lanes]:
    """Add one ray to the coherent sum's two parts, and to the incoherent sum."""
    g = load(table, (rays[0], rays[1], rays[2], 0, 0)), load(table, (rays[0], rays[1], rays[2], 1, 0))
    k = formulas.band_coherence(f, mirror.delay) * mirror.coherence
    wave = times(g, mirror.q)
    return (
        sums[0] + k * wave[0],
        sums[1] + k * wave[1],
        sums[2] + (1.0 - k * k) * squared(g) * mirror.incoherent,
    )


@step
def _ground(bands: Record, regions: Records, table: Singles) -> Lanes:
    """ΔLground: the mean in decibels over every choice of one mirror in each region."""
    first = regions[0]
    middle = regions[1]
    last = regions[2]
    f = read(bands.f)
    level = read(first.shadow) + read(middle.shadow) + read(last.shadow)
    none = single(0.0)
    absent = _Mirror((none, none), none, none, none)
    for i in range(max(first.mirrors, 1)):
        a, ra, share_a = (
            (_mirror(first, i), first.ray[i], load(first.share, (i, 0)))
            if first.mirrors
            else (absent, 0, none + 1.0)
        )
        with_a = _with((none + 1.0, none, none), f, table, (ra, 0, 0), a)
        for k in range(max(last.mirrors, 1)):
            c, rc, share = (
                (_mirror(last, k), last.ray[k], load(last.share, (k, 0)))
                if last.mirrors
                else (absent, 0, none + 1.0)
            )
            ac = _both(a, c)
            share = share * share_a
            outer = _with(_with(with_a, f, table, (0, 0, rc), c), f, table, (ra, 0, rc), ac)
            if not middle.mirrors:
                level += share * formulas.decibels(squared((outer[0], outer[1])) + outer[2])
            for j in range(middle.mirrors):
                b = _mirror(middle, j)
                rb = middle.ray[j]
                sums = _with(_with(outer, f, table, (0, rb, 0), b), f, table, (ra, rb, 0), _both(a, b))
                sums = _with(
                    _with(sums, f, table, (0, rb, rc), _both(b, c)), f, table, (ra, rb, rc), _both(ac, b)
                )
                level += (
                    share
                    * load(middle.share, (j, 0))
                    * formulas.decibels(squared((sums[0], sums[1])) + sums[2])
                )
    return level


@step
def screen_level(bands: Record, air: Record, scratch: Scratch) -> tuple[Lanes, Lanes]:
    """The level of the model whose rays have been laid, and ΔLfree."""
    profile = scratch.profile[0]
    tops = scratch.tops[0]
    regions = scratch.regions
    lay_wedges(bands, air, profile, tops, scratch.faces)
    for number in range(3):
        region = regions[number]
        region.length[0], region.time[0], region.rays = tops.length[number], tops.time[number], 1
        region.at_start[0] = region.at_end[0] = np.inf
    free = single(0.0) if air.is_still else _fill_pressures(bands, scratch)
    ends = (
        profiles.source(profile),
        point(profile, tops.top[0]),
        point(profile, tops.top[1]),
        profiles.receiver(profile),
    )
    are_two = not (tops.is_lone or tops.is_thick)
    between = tops.right_foot[0], tops.left_foot[1] if are_two else tops.right_foot[0]
    for number, rows in enumerate(((0, tops.left_foot[0]), between, (tops.right_foot[1], profile.last))):
        fill_region(bands, air, profile, regions[number], (ends[number], ends[number + 1]), rows, are_two)
    direct = _fill_pressures(bands, scratch)
    free = (direct if air.is_still else free) * (profile.distance * (0.5 if tops.is_thick else 1.0)) ** 2
    ground = formulas.energy_of(_ground(bands, regions, scratch.pressures))
    energy = free * ground + scattered(bands, air, profile, tops) * maximum(sqrt(ground), 1.0)
    return formulas.decibels(energy), formulas.decibels(free)
