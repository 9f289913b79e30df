"""The ridges of the terrain along eight paths."""

from math import floor as scalar_floor
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    Lanes,
    bits,
    floor,
    gather,
    maximum,
    minimum,
    read,
    single,
    where,
    whole,
    write,
)
from mapping.paths.beams import beams, profile
from mapping.paths.beams.profile import Profiles
from mapping.paths.beams.workspace import MAX_RIDGES, Workspace
from mapping.paths.model import PEAK_BLOCK, Relief

_NONE = -1e30


class _Axis(NamedTuple):
    """A leg is `start + step · distance` cells from the cell `base`, near the emitter."""

    start: Lanes
    step: Lanes
    per_step: Lanes
    sign: Lanes
    base: int
    last: int
    """The raster's last line."""


class _Section(NamedTuple):
    """Heights are above the source. A ridge is above `limit + slope · distance`."""

    length: Lanes
    rises: tuple[Lanes, Lanes]
    slope: Lanes
    limit: Lanes
    source_z: Lanes
    curvature: float


_Crest = tuple[Lanes, Lanes, Lanes]
"""The score, distance and top of a ridge's best point so far."""


@inline
def _axis(emitter: float, leg: float, step: Lanes, size: int) -> _Axis:
    base = scalar_floor(emitter)
    step = where(abs(step) < 1e-12, 1e-12, step)
    return _Axis(single(leg - base), step, 1.0 / step, where(step > 0.0, single(1.0), -1.0), base, size - 2)


@inline
def _line_after(axis: _Axis, at: Lanes) -> Lanes:
    return floor(axis.start + axis.step * at) + maximum(axis.sign, 0.0)


@inline
def _cell(axis: _Axis, place: Lanes) -> tuple[Lanes, Lanes]:
    """The line before a place and the share of a cell from there. Beyond the raster is as at its edge."""
    place = minimum(maximum(place, -axis.base), axis.last - axis.base)
    line = floor(place)
    return whole(line) + axis.base, place - line


@inline
def _peak_near(relief: Relief, columns: _Axis, rows: _Axis, at: Lanes) -> Lanes:
    column = _cell(columns, columns.start + columns.step * at)[0]
    row = _cell(rows, rows.start + rows.step * at)[0]
    column, row = whole(single(column) * (1 / PEAK_BLOCK)), whole(single(row) * (1 / PEAK_BLOCK))
    return gather(relief.peaks[0], row * relief.peaks.shape[1] + column)


@inline
def _higher(crest: _Crest, in_ridge: Lanes, at: Lanes, top: Lanes, height: Lanes, scale: Lanes) -> _Crest:
    score = height * abs(height) * scale
    better = in_ridge & (score > crest[0])
    return where(better, score, crest[0]), where(better, at, crest[1]), where(better, top, crest[2])


@inline
def _keep(row: Record, crest: _Crest, ended: Lanes) -> _Crest:
    better = ended & (crest[0] > read(row.score))
    write(row.score, where(better, crest[0], read(row.score)))
    write(row.at, where(better, crest[1], read(row.at)))
    write(row.top, where(better, crest[2], read(row.top)))
    return where(ended, _NONE, crest[0]), crest[1], crest[2]


@inline
def _end_ridges(
    work: Workspace, count: int, crests: tuple[_Crest, _Crest], ending: Lanes
) -> tuple[int, tuple[_Crest, _Crest]]:
    """Move the ridges that end to the last row, or to a new one if that is taken."""
    ended = ending & (crests[0][0] > _NONE)
    if not bits(ended):
        return count, crests
    if count == 0 or (count < MAX_RIDGES and bits(ended & (read(work.ridges[2 * count - 2].score) > _NONE))):
        for row in work.ridges[2 * count : 2 * count + 2]:
            write(row.score, single(_NONE))
            write(row.at, single(np.nan))
            write(row.top, single(np.nan))
        count += 1
    lower, upper = work.ridges[2 * count - 2], work.ridges[2 * count - 1]
    return count, (_keep(lower, crests[0], ended), _keep(upper, crests[1], ended))


@inline
def _follow(
    relief: Relief, work: Workspace, steps: int, section: _Section, found: tuple[int, tuple[_Crest, _Crest]]
) -> tuple[int, tuple[_Crest, _Crest]]:
    """Go on with the ridges over the steps in `work.walk`."""
    for step in work.walk[:steps]:
        here = gather(relief.values[0], read(step.cell))
        there = gather(relief.values[0], read(step.next_cell))
        write(step.top, here - section.source_z + (there - here) * read(step.share))
    count, crests = found
    length = section.length
    per_length = 1.0 / section.length
    for step in work.walk[:steps]:
        at, top = read(step.at), read(step.top)
        in_ridge = top > section.slope * at + section.limit
        product = at * (length - at)
        over = top - product * per_length * section.curvature
        share = at * per_length
        scale = 1.0 / product
        crests = (
            _higher(crests[0], in_ridge, at, top, over - share * section.rises[0], scale),
            _higher(crests[1], in_ridge, at, top, over - share * section.rises[1], scale),
        )
        count, crests = _end_ridges(work, count, crests, where(in_ridge, 0.0, at) > 0.0)
    return count, crests


@inline
def _note_low_ground(step: Record, at: Lanes) -> None:
    write(step.at, at)
    write(step.cell, whole(0))
    write(step.next_cell, whole(0))
    write(step.share, single(np.nan))


@inline
def _note_crossings(
    work: Workspace,
    steps: int,
    axes: tuple[_Axis, _Axis],
    lines: tuple[Lanes, Lanes],
    start: Lanes,
    end: Lanes,
) -> tuple[int, tuple[Lanes, Lanes]]:
    """Add a step for each raster line between two distances. Gives the count, and the lines to come."""
    columns, rows = axes
    column, row = lines
    width = axes[0].last + 2
    while True:
        column_at, row_at = (column - columns.start) * columns.per_step, (row - rows.start) * rows.per_step
        at = minimum(column_at, row_at)
        is_column = column_at < row_at
        if not bits(at <= end):
            return steps, (column, row)
        x = _cell(columns, where(is_column, column, columns.start + columns.step * at))
        y = _cell(rows, where(is_column, rows.start + rows.step * at, row))
        step = work.walk[np.uint64(steps)]
        cell = y[0] * width + x[0]
        # Rounding can put the line that a path runs along before its start.
        write(step.at, where((at >= start) & (at <= end), at, np.nan))
        write(step.cell, cell)
        write(step.next_cell, cell + where(is_column, whole(width), 1))
        write(step.share, x[1] + y[1])  # one of the two is 0
        column += where(is_column & (column_at <= end), columns.sign, 0.0)
        row += where(~is_column & (row_at <= end), rows.sign, 0.0)
        steps += 1


@inline
def find_ridges(
    relief: Relief,
    work: Workspace,
    emitter: Record,
    paths: Profiles,
    rule: tuple[float, float],
) -> int:
    """Fill `work.ridges` for both receiver heights, and count the rows.

    A ridge is an unbroken stretch more than `rule[0]` metres above the line between the two grounds. Its edge
    is the point that most obstructs a ray of the curvature `rule[1]`.
    The profile is read where the path crosses the lines
    between cell centres, which is where a bilinear surface has its creases.
    """
    ground, rises = paths.ground, paths.rises
    length = paths.length
    per_cell = 1.0 / relief.cell
    below = emitter.z - emitter.terrain
    slope = (ground + below) / length
    stride = PEAK_BLOCK * relief.cell
    section = _Section(length, rises, slope, single(rule[0] - below), single(emitter.z), rule[1])
    none = single(_NONE), single(0.0), single(0.0)
    found = (0, (none, none))
    steps = 0
    start = single(beams.TOUCHING)
    for order in range(paths.order + 1):
        leg = work.chain[order]
        leg_end = beams.just_before(length)
        if order < paths.order:
            leg_end = profile.to_wall(paths, work.chain[order + 1])
        dx, dy = profile.heading(paths, leg)
        west, north = relief.west, relief.north
        height, width = relief.values.shape
        columns = _axis((emitter.x - west) * per_cell, (leg.x - west) * per_cell, dx * per_cell, width)
        rows = _axis((north - emitter.y) * per_cell, (north - leg.y) * per_cell, dy * -per_cell, height)
        lines = _line_after(columns, start), _line_after(rows, start)
        while bits(start < leg_end):
            if steps > len(work.walk) - 3 * PEAK_BLOCK:
                found = _follow(relief, work, steps, section, found)
                steps = 0
            end = maximum(minimum(start + stride, leg_end), start)
            is_low = not bits((start < end) & (end - start < stride / 4))
            if is_low:
                lowest = minimum(slope * start, slope * end) + (emitter.terrain + rule[0])
                is_low = not bits(
                    (start < end) & (_peak_near(relief, columns, rows, (start + end) * 0.5) > lowest)
                )
            if is_low:
                _note_low_ground(work.walk[steps], where(start < end, end, np.nan))
                steps = steps + 1
                lines = (_line_after(columns, end), _line_after(rows, end))
            else:
                steps, lines = _note_crossings(work, steps, (columns, rows), lines, start, end)
            start = end
    _note_low_ground(work.walk[steps], length)
    return _follow(relief, work, steps + 1, section, found)[0]
