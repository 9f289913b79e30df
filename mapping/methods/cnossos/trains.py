"""A railway's power as the kernel reads it, and what of it goes along one path."""

from math import hypot, sqrt

import numpy as np

from mapping.acoustics.bands import BANDS
from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.arrays import Floats, Record, Records, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, exp, load, maximum, single, store, where
from mapping.methods.cnossos import rail_formulas as rail
from mapping.methods.railways import HALF_GAUGE

_OTHER, _THIRDS, _SIDED, SOURCE_G, _IS_UPPER, NUMBERS = 0, 24, 96, 120, 121, 128
"""The places within a row of `LineSources.spectra`, and its length."""

AIMED, WITH_BODY = 0, 3
"""The rows of a path's powers: three periods with their directivity, and with the train's reflections too."""

_LOWER, _MIDDLE, _UPPER = (rail.BY_THIRD[third::3] for third in range(3))
_PARALLEL = 0.866
"""A barrier runs along the track if the cosine between them is at least this."""
_NEAREST_BARRIER = 0.1


def spectra_of(thirds: Floats, sided: Floats, other: Floats, ground: Floats, is_upper: bool) -> Singles:
    """The first three are [line, period, third], in A-weighted pW/m. `ground` is each line's Gs.

    `thirds` has the line's own directivity, and `sided` is that part of it whose vehicles reflect. `other`
    is the bridge's power on line A, and the aerodynamic on line B.
    """
    table = np.zeros((len(thirds), NUMBERS), np.float32)
    thirds, sided, other = (one.reshape(len(one), 3, 8, 3) for one in (thirds, sided, other))
    table[:, _OTHER:_THIRDS] = other.sum(axis=3).reshape(-1, 24)
    table[:, _THIRDS:_SIDED] = thirds.swapaxes(2, 3).reshape(-1, 72)
    table[:, _SIDED:SOURCE_G] = (sided.sum(axis=3) / np.maximum(thirds.sum(axis=3), 1e-30)).reshape(-1, 24)
    table[:, SOURCE_G], table[:, _IS_UPPER] = ground, is_upper
    return table


@inline
def _thirds(spectra: Singles, row: int, period: int) -> tuple[Lanes, Lanes, Lanes]:
    first = _THIRDS + 24 * period
    return load(spectra, (row, first)), load(spectra, (row, first + 8)), load(spectra, (row, first + 16))


@inline
def day_power(spectra: Singles, row: int) -> Lanes:
    lower, middle, upper = _thirds(spectra, row, 0)
    return lower + middle + upper + load(spectra, (row, _OTHER))


@inline
def _first_leg(points: Records, end: Record, receiver: float) -> float:
    """sin ψ of the straight ray to the first edge, or else to the receiver."""
    rise = receiver - end.source
    run = maximum(end.at, 1e-3)
    crest = end.crest
    while crest >= 0:
        point = points[np.uint64(crest)]
        if (point.z - end.source) * run > rise * (end.at - point.at):
            rise = point.z - end.source
            run = maximum(end.at - point.at, 1e-3)
        crest = point.before
    return rise / sqrt(rise * rise + run * run)


@inline
def _images(borders: Records, end: Record, line: Record, sine: float, receiver: float) -> Lanes:
    """What the reflections between the train and the screen beside it add, as a share of the power."""
    if end.wall < 0:
        return single(0.0)
    screen = borders[np.uint64(end.wall)]
    head = end.source - line.height
    top = maximum((end.at - end.wall_at) * sine - HALF_GAUGE, _NEAREST_BARRIER), end.wall_top - head
    if not screen.two_sided or top[0] > rail.FURTHEST_BARRIER * top[1] or top[1] <= line.height:
        return single(0.0)
    dx, dy = screen.x1 - screen.x0, screen.y1 - screen.y0
    along_x = line.x1 - line.x0
    along_y = line.y1 - line.y0
    if abs(dx * along_x + dy * along_y) < _PARALLEL * hypot(dx, dy) * hypot(along_x, along_y):
        return single(0.0)
    rho = load(screen.rho, (0,))
    beyond = (top[0] + maximum(end.wall_at * sine, 1e-3), receiver - head)
    rho = where(rho > rail.LEAST_RHO - 1e-6, rho, 0.0)
    return rail.body_images(single(BANDS), rho, np.float64(line.height), top, beyond)


@step
def aim(
    powers: Singles,
    spectra: Singles,
    row: int,
    line: Record,
    points: Records,
    end: Record,
    borders: Records,
    receiver: float,
) -> None:
    """Fill in the powers along the section's path, to a receiver at this elevation."""
    dx, dy = line.x1 - line.x0, line.y1 - line.y0
    across = abs(end.dx * dy - end.dy * dx) / sqrt(dx * dx + dy * dy)
    up = _first_leg(points, end, receiver)
    in_plan = rail.horizontal(across)
    other = 1.0
    if spectra[row, _IS_UPPER]:
        other = in_plan * rail.aerodynamic_vertical(up)
        up = 0.0
    factors = single(1.0), single(1.0), single(1.0)
    if up > 0.0:
        factors = (
            exp(rail.vertical(single(_LOWER), up) * (1 / DECIBELS)),
            exp(rail.vertical(single(_MIDDLE), up) * (1 / DECIBELS)),
            exp(rail.vertical(single(_UPPER), up) * (1 / DECIBELS)),
        )
    images = _images(borders, end, line, across, receiver)
    for period in range(3):
        lower, middle, upper = _thirds(spectra, row, period)
        own = (lower * factors[0] + middle * factors[1] + upper * factors[2]) * in_plan
        aimed = own + load(spectra, (row, _OTHER + 8 * period)) * other
        store(powers, (AIMED + period, 0), aimed)
        store(
            powers, (WITH_BODY + period, 0), aimed + own * images * load(spectra, (row, _SIDED + 8 * period))
        )
