"""Which of the edges that eight paths cross count as their screens."""

from math import sqrt
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Singles
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    bits,
    gather,
    load,
    maximum,
    read,
    single,
    store,
    where,
    whole,
)
from mapping.methods.nordic import formulas
from mapping.methods.nordic.formulas import CURVATURE
from mapping.paths.beams.workspace import Workspace

_ONE_PLACE = 0.01
"""Edges closer than this along the path, in metres, are one."""


class Screen(NamedTuple):
    row: Lanes
    at: Lanes
    """NaN for a path that has none."""
    top: Lanes


@inline
def exists(screen: Screen) -> Lanes:
    return screen.at > 0.0


@inline
def _either(mask: Lanes, a: Screen, b: Screen) -> Screen:
    return Screen(where(mask, a.row, b.row), where(mask, a.at, b.at), where(mask, a.top, b.top))


@inline
def _none() -> Screen:
    return Screen(whole(0), single(np.nan), single(np.nan))


@inline
def _cut(work: Workspace, tops: Singles, row: int) -> Screen:
    return Screen(whole(row), load(work.cut_at, (row * WIDTH,)), load(tops, (row * WIDTH,)))


@inline
def _screen_in(work: Workspace, row: Lanes, found: Lanes) -> Screen:
    picks = row * WIDTH + whole(NUMBERS)
    return Screen(row, where(found, gather(work.cut_at, picks), np.nan), gather(work.cut_top, picks))


@inline
def add_ridges(work: Workspace, obstacles: int, ridges: int, k: int) -> int:
    """Put the ridges for the k-th receiver height after the obstacles' rows, and count all."""
    for ridge in range(ridges):
        row = obstacles + ridge
        store(work.cut_at, (row * WIDTH,), read(work.ridges[2 * ridge + k].at))
        store(work.cut_top, (row * WIDTH,), read(work.ridges[2 * ridge + k].top))
        work.cut_tags[row] = 0
        work.cut_bodies[row] = -2 - ridge
    return obstacles + ridges


@inline
def _steepest(
    work: Workspace, tops: Singles, rows: tuple[int, int], length: Lanes, rise: Lanes
) -> tuple[Screen, Screen]:
    """The edges above the ray with the largest he/d₁ and he/d₂."""
    source = receiver = single(0.0)
    first = last = whole(0)
    slope, bend = rise / length, CURVATURE / length
    for row in range(rows[0], rows[1]):
        edge = _cut(work, tops, row)
        d2 = length - edge.at
        height = (edge.top - edge.at * slope) / (edge.at * d2) - bend
        first = where(height * d2 > source, edge.row, first)
        source = maximum(height * d2, source)
        last = where(height * edge.at > receiver, edge.row, last)
        receiver = maximum(height * edge.at, receiver)
    if not bits(source > 0.0):
        return _none(), _none()
    return _screen_in(work, first, source > 0.0), _screen_in(work, last, source > 0.0)


@inline
def _largest_detour(
    work: Workspace,
    tops: Singles,
    rows: tuple[int, int],
    ray: tuple[Lanes, Lanes],
    beside: Screen,
    least: Lanes,
) -> Screen:
    """The edge with the largest δ above `least`. Beside another, it must be above the ray.

    δ is costly, so the edge with the highest bound on it is tried first, and mostly rules out the rest.
    """
    length, rise = ray
    highest = least
    likely = whole(0)
    per_length = 1.0 / length
    slope = rise * per_length
    lowest = where(exists(beside), single(0.0), -np.inf)
    steepest = abs(slope) + CURVATURE
    bend = (CURVATURE**2 / 2) / ((1.0 + steepest * steepest) * sqrt(1.0 + steepest * steepest))
    for row in range(rows[0], rows[1]):
        edge = _cut(work, tops, row)
        span = edge.at * (length - edge.at) * per_length
        over = edge.top - edge.at * slope
        # The detour by a point y off the line is between y²/(2·span) and that times cos³ ≥ 1 − 1.5·tan².
        turn = over / span
        tangent = abs(slope) - turn
        most = over * turn * where(over > 0.0, single(0.5), -maximum(0.5 - 0.75 * tangent * tangent, 0.0))
        wanted = (over - span * CURVATURE > lowest) & ~(abs(edge.at - beside.at) < _ONE_PLACE)
        most = where(wanted, most - span * bend, -np.inf)
        store(work.cut_bounds, (row * WIDTH,), most)
        likely = where(most > highest, edge.row, likely)
        highest = maximum(most, highest)
    if not bits(highest > least):
        return _none()
    best = _screen_in(work, likely, highest > least)
    largest = maximum(formulas.path_difference(best.at, best.top, length, rise), least)
    for row in range(rows[0], rows[1]):
        wanted = (load(work.cut_bounds, (row * WIDTH,)) > largest) & (likely != row)
        if bits(wanted):
            edge = _cut(work, tops, row)
            delta = formulas.path_difference(edge.at, edge.top, length, rise)
            larger = wanted & (delta > largest)
            best = _either(larger, edge, best)
            largest = where(larger, delta, largest)
    return Screen(best.row, where(largest > least, best.at, np.nan), best.top)


@inline
def choose_screens(
    work: Workspace, tops: Singles, rows: tuple[int, int], ray: tuple[Lanes, Lanes], live: Lanes
) -> tuple[Screen, Screen]:
    """The first and the last edge that count, among those with `tops`: the same if one counts alone.

    Before the first of the `rows`, all edges are under the ray.
    """
    a, b = _steepest(work, tops, rows, ray[0], ray[1])
    unpaired = live & ~(abs(a.at - b.at) >= _ONE_PLACE)
    if bits(unpaired):
        rows = 0 if bits(live & ~exists(a)) else rows[0], rows[1]
        other = _largest_detour(work, tops, rows, ray, a, where(unpaired, single(formulas.NO_EFFECT), np.inf))
        b = _either(unpaired, other, b)
        a, b = _either(exists(a), a, b), _either(exists(b), b, a)
    return _either(a.at < b.at, a, b), _either(a.at < b.at, b, a)
