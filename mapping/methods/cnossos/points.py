"""Industry: the paths that the beams find, and those round the sides, each over its own section."""

from math import atan2, degrees, hypot, sqrt
from typing import NamedTuple

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Record, Records, Singles
from mapping.kernel.jit import entry, inline, step
from mapping.kernel.lanes import Lanes, exp, lane, load, single, store, total
from mapping.methods.cnossos import formulas, weather
from mapping.methods.cnossos.boundary import Boundary, distance_of, new_boundary, over_the_top, round_the_side
from mapping.methods.year import Shares, Year
from mapping.paths.beams import receiver_index, sampling
from mapping.paths.beams.trace import Job, tracer
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import MAX_ORDER, TERMS, Batch, Geometry, Results
from mapping.paths.sections.arcs import rise
from mapping.paths.sections.section import ON_GROUND, Section, cut_section, new_section
from mapping.paths.sections.sides import Sides, find_pierced, go_round, new_sides
from mapping.paths.sections.site import Outlines, Site

_DIRECTIVITY = TERMS.index("directivity")


class _Tally(NamedTuple):
    """What it takes to add a path to the results."""

    table: Singles
    directivities: Floats
    results: Results
    paths: Records
    """One number: how many there have been."""


class _Scratch(NamedTuple):
    site: Site
    outlines: Outlines
    receivers: Records
    section: Section
    boundary: Boundary
    sides: Sides
    route: Floats
    tally: _Tally


class _Path(NamedTuple):
    pair: int
    weight: float
    order: int
    side: int
    course: weather.Course


@inline
def _directivity(table: Floats, emitter: Record, towards: tuple[float, float]) -> Lanes:
    """In dB, linear between the table's angles."""
    row = emitter.directivity
    if row == emitter.directivity_end:
        return single(0.0)
    angle = (degrees(atan2(towards[0] - emitter.x, towards[1] - emitter.y)) - emitter.azimuth) % 360.0
    while row + 2 < emitter.directivity_end and table[row + 1, 0] <= angle:
        row += 1
    share = (angle - table[row, 0]) / max(table[row + 1, 0] - table[row, 0], 1e-9)
    return single(load(table, (row, 1)) * (1.0 - share) + load(table, (row + 1, 1)) * share)


@step
def _add(
    tally: _Tally, factors: Singles, emitter: Record, receiver: Record, route: Floats, path: _Path
) -> None:
    """`route` runs from after the receiver to the source."""
    results = tally.results
    turns = len(route) - 1
    towards = (route[turns - 1, 0], route[turns - 1, 1]) if turns else (receiver.x, receiver.y)
    directivity = _directivity(tally.directivities, emitter, towards)
    power = load(emitter.power, (0,)) * exp(directivity * (1 / DECIBELS)) * path.weight
    for period in range(3):
        energy = power * weather.transfer(tally.table, factors, period, path.course)
        results.energy[path.pair, period] += total(energy)
        for band in range(8 if period == 0 and len(results.bands) else 0):
            results.bands[path.pair, band] += lane(energy, band)
    if tally.paths[0] < len(results.paths):
        record = results.paths[tally.paths[0]]
        record.pair, record.order, record.side = path.pair, path.order, path.side
        record.corners = min(turns, record.turns.shape[0])
        for number in range(record.corners):
            for axis in range(2):
                record.turns[number, axis] = route[turns - 1 - number, axis]
        store(record.terms, (_DIRECTIVITY, 0), directivity)
        weather.explain(record, tally.table, factors, path.course)
    tally.paths[0] += 1


@inline
def _clears_the_terrain(points: Records, end: Record, elevation: float) -> bool:
    for point in points[1 : end.count]:
        if (
            point.kind == ON_GROUND
            and rise((0.0, elevation), (point.at, point.z), (end.at, end.source)) > 1e-6
        ):
            return False
    return True


@inline
def _detour(corners: Floats, count: int, slope: float) -> tuple[float, float]:
    """The way's length in space, and that from its first corner to its last."""
    length = between = 0.0
    for leg in range(count + 1):
        along, across = corners[leg + 1, 0] - corners[leg, 0], corners[leg + 1, 1] - corners[leg, 1]
        run = sqrt(along * along * (1.0 + slope * slope) + across * across)
        length = length + run
        between = between + run * (0 < leg < count)
    return length, between


@inline
def _add_sides(scratch: _Scratch, emitter: Record, row: int, g_source: float, direct: _Path) -> None:
    """The bent ray may pierce fewer obstacles than the straight one. Each condition then has its own ways."""
    site, outlines, receivers, section, boundary, sides, _, tally = scratch
    receiver = receivers[row]
    distance = direct.course[0]
    here = (receiver.x, receiver.y, receiver.terrain + receiver.height[0])
    there = (emitter.x, emitter.y, emitter.z)
    plane = hypot(there[0] - here[0], there[1] - here[1]), there[2], here[2]
    straight = find_pierced(outlines, sides, here, there, 0.0)
    bent = find_pierced(outlines, sides, here, there, formulas.ray_bend(distance)) if straight else 0
    for pierced, exists in ((bent, (bent == straight, True)), (straight * (bent < straight), (True, False))):
        if pierced and not exists[1]:
            find_pierced(outlines, sides, here, there, 0.0)
        for side in (1, -1):
            count = go_round(outlines, sides, pierced, plane, side) if pierced else 0
            if count:
                route = sides.route[: count + 1]
                cut_section(site, section, receivers, row, route, emitter.z, False)
                length, between = _detour(sides.corners, count, (plane[2] - plane[1]) / plane[0])
                detour = length - distance, between
                round_the_side(
                    section.points, section.end[0], boundary.factors, here[2], g_source, detour, exists
                )
                course = distance, length, direct.course[2], direct.course[3]
                path = _Path(direct.pair, direct.weight, 0, side, course)
                _add(tally, boundary.factors, emitter, receiver, route, path)


@inline
def _hear(scratch: _Scratch, emitter: Record, row: int, pair: int, weight: float, order: int) -> None:
    """The path along `scratch.route`."""
    site, _, receivers, section, boundary, _, whole_route, tally = scratch
    route = whole_route[: order + 1]
    receiver = receivers[row]
    end = section.end[0]
    if not cut_section(site, section, receivers, row, route, emitter.z, order > 0):
        return
    elevation = receiver.terrain + receiver.height[0]
    g_source = 0.0 if end.on_roof else emitter.g
    if not over_the_top(section.points, section.walls, end, site.borders, boundary, elevation, g_source):
        return
    distance = distance_of(end, elevation)
    path = _Path(pair, weight, order, 0, (distance, distance, emitter.x - receiver.x, emitter.y - receiver.y))
    _add(tally, boundary.factors, emitter, receiver, route, path)
    if order == 0 and emitter.has_sides and _clears_the_terrain(section.points, end, elevation):
        _add_sides(scratch, emitter, row, g_source, path)


@inline
def _take_beam(job: Job, scratch: _Scratch, beam: Record, found: int, _number: int) -> None:
    work = job.work
    route = scratch.route
    order = np.int64(beam.order)
    route[order, 0] = job.emitter.x
    route[order, 1] = job.emitter.y
    for hit in range(found):
        t = beam.middle + work.hits[receiver_index.SLOPE, hit]
        pair = job.first_pair + work.hit_spots[hit]
        for turn in range(order):
            leg = work.chain[order - turn]
            depth = 1.0 / (leg.w0 + leg.w1 * t)
            route[turn, 0] = leg.x + depth * (leg.ux + t * leg.vx)
            route[turn, 1] = leg.y + depth * (leg.uy + t * leg.vy)
        weight = np.float64(work.hits[receiver_index.WEIGHT, hit])
        _hear(scratch, job.emitter, job.batch.heard[pair], pair, weight, order)


_trace = tracer(_take_beam)


@entry
def _entry(
    geometry: Geometry,
    batch: Batch,
    results: Results,
    work: Workspace,
    scratch: _Scratch,
    stop: Records,
    first: int,
    last: int,
) -> int:
    return _trace(geometry, batch, results, work, scratch, stop, first, last)


def trace(
    geometry: Geometry,
    batch: Batch,
    results: Results,
    work: Workspace,
    _scratch: object,
    stop: Records,
    first: int,
    last: int,
) -> int:
    """The paths are numbered here, as the beams know nothing of those round the sides."""
    table, site, outlines, receivers = batch.options
    section = new_section(site)
    tally = _Tally(table, batch.directivities, results, np.zeros(1, np.int64))
    arrays = section, new_boundary(section), new_sides(outlines), np.empty((MAX_ORDER + 1, 2))
    scratch = _Scratch(site, outlines, receivers, *arrays, tally)
    unnoted = results._replace(paths=results.paths[:0])
    _entry(geometry, batch._replace(options=table), unnoted, work, scratch, stop, first, last)
    return int(tally.paths[0])


@entry
def _add_year(starts: Records, heard: Records, energy: Floats, shares: Shares, year: Year) -> None:
    for index in range(len(starts) - 1):
        for pair in range(starts[index], starts[index + 1]):
            row = heard[pair]
            weight = shares.weight[pair]
            lden = 0.0
            added = 0.0
            for period in range(3):
                added = energy[pair, period] * weight * shares.duty[index, period]
                lden += added * LDEN_WEIGHTS[period]
                for k in range(2):
                    year.periods[row, k, period] += added
            for column in range(4):
                shares.classes[pair, column] = own = lden if column < 2 else added
                if len(year.variance) and own > 0.0:  # a source's parts are kept or left together
                    spread = sampling.variances(own, weight) * (1.0 / shares.power[index])
                    store(year.variance, (row, column, 0), load(year.variance, (row, column, 0)) + spread)


def add_year(batch: Batch, results: Results, shares: Shares, year: Year) -> None:
    """The weather is in the pairs' energies already, which are those of the three periods."""
    _add_year(batch.starts, batch.heard, results.energy, shares, year)
