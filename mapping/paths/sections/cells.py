"""Straight lines sorted into square cells, through which a ray walks."""

from math import floor
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Record, Records, Wholes
from mapping.kernel.jit import inline
from mapping.kernel.lanes import WIDTH, Lanes, aligned, bits, in_lanes, maximum, minimum, read

_ENDS = "x0", "y0", "x1", "y1"

ROUNDING = 1e-3
"""More than float32 loses within a cell, in metres."""

_SIZE = 48.0
_MOST_CELLS = 2_000_000
_SLACK = 0.02
"""In metres: more than the rounding of float32, and than a wall is met early."""


class Cells(NamedTuple):
    west: float
    south: float
    size: float
    columns: int
    rows: int
    starts: Wholes
    """Each cell's first block, row by row from the south."""
    blocks: Records
    """Each has eight lines, cut to a cell and counted from its south-west corner. An unused one is NaN."""


class Walk(NamedTuple):
    """A ray's cell, and the distances at which it leaves the cell's column and row."""

    column: int
    row: int
    column_end: float
    row_end: float
    per_column: float
    per_row: float


def runs(counts: Integers) -> tuple[Integers, Integers]:
    """Each row so many times, and the numbers from 0 within each."""
    row = np.repeat(np.arange(len(counts)), counts)
    return row, np.arange(len(row)) - (np.cumsum(counts) - counts)[row]


def _cut_into_strips(xy: Floats, margin: Floats, axis: int, size: float) -> tuple[Floats, Integers, Integers]:
    """The lines' parts within their margins of each strip, with the line and the strip of each."""
    first = ((xy[:, axis::2].min(axis=1) - margin) // size).astype(np.int64)
    last = ((xy[:, axis::2].max(axis=1) + margin) // size).astype(np.int64)
    line, strip = runs(last - first + 1)
    strip += first[line]
    start = xy[line, :2]
    along = xy[line, 2:] - xy[line, :2]
    sides = np.column_stack([strip * size - margin[line], (strip + 1) * size + margin[line]])
    run = np.where(np.abs(along[:, axis]) < 1e-12, 1e-12, along[:, axis])
    shares = np.clip((sides - start[:, axis, None]) / run[:, None], 0, 1)
    return np.hstack([start + along * shares[:, :1], start + along * shares[:, 1:]]), line, strip


def new_cells(xy: Floats, starts: Floats, within: float = 0, size: float = _SIZE) -> Cells:
    """Of rows of x0, y0, x1, y1, each also in the cells `within` reach of it. Rays can start at `starts`."""
    places = np.vstack([xy.reshape(-1, 2), starts])
    margin = np.full(len(xy), within + _SLACK)
    low, high = places.min(axis=0) - margin.max(initial=0) - 1, places.max(axis=0) + margin.max(initial=0) + 1
    while np.prod((high - low) / size + 2) > _MOST_CELLS:
        size *= 2
    origin = low // size * size
    columns, rows = ((high - origin) // size + 1).astype(int).tolist()
    parts, item, column = _cut_into_strips(xy - np.tile(origin, 2), margin, 0, size)
    parts, part, row = _cut_into_strips(parts, margin[item], 1, size)
    item = item[part]
    column = column[part]
    parts -= np.column_stack([column, row, column, row]) * size
    cell = row * columns + column
    order = np.argsort(cell, kind="stable")
    counts = np.bincount(cell, minlength=columns * rows)
    first_blocks = np.r_[0, np.cumsum(-(-counts // WIDTH))]
    slot = np.divmod(first_blocks[cell[order]] * WIDTH + runs(counts)[1], WIDTH)
    blocks = aligned(int(first_blocks[-1]), in_lanes(" ".join(_ENDS), "item"))
    for name, values in zip(_ENDS, parts.T, strict=True):
        blocks[name] = np.nan
        blocks[name][slot] = values[order]
    blocks["item"][slot] = item[order]
    return Cells(*origin.tolist(), size, columns, rows, first_blocks.astype(np.int32), blocks)  # type: ignore[call-arg]


def fullest(cells: Cells) -> int:
    """The most lines that a cell can hold."""
    return int(np.diff(cells.starts).max()) * WIDTH


@inline
def _axis(origin: float, heading: float, at: float, size: float) -> tuple[int, float, float]:
    index = floor((origin + heading * at) / size)
    per_metre = 1.0 / heading
    end = ((index + (heading > 0.0)) * size - origin) * per_metre
    return index, end if heading != 0.0 else np.inf, abs(size * per_metre)


@inline
def enter(cells: Cells, ray: Record) -> Walk:
    column, column_end, per_column = _axis(ray.x - cells.west, ray.dx, ray.start, cells.size)
    row, row_end, per_row = _axis(ray.y - cells.south, ray.dy, ray.start, cells.size)
    return Walk(column, row, column_end, row_end, per_column, per_row)


@inline
def is_inside(cells: Cells, walk: Walk) -> np.bool_:
    return (np.uint64(walk.column) < np.uint64(cells.columns)) & (np.uint64(walk.row) < np.uint64(cells.rows))


@inline
def leaves_at(walk: Walk) -> float:
    return minimum(walk.column_end, walk.row_end)


@inline
def onward(walk: Walk, ray: Record) -> Walk:
    sideways = walk.column_end < walk.row_end
    return Walk(
        walk.column + sideways * (2 * (ray.dx > 0.0) - 1),
        walk.row + (not sideways) * (2 * (ray.dy > 0.0) - 1),
        walk.column_end + walk.per_column if sideways else walk.column_end,
        walk.row_end if sideways else walk.row_end + walk.per_row,
        walk.per_column,
        walk.per_row,
    )


@inline
def blocks_of(cells: Cells, walk: Walk) -> tuple[np.uint64, np.uint64]:
    cell = np.uint64(walk.row * cells.columns + walk.column)
    return np.uint64(cells.starts[cell]), np.uint64(cells.starts[cell + np.uint64(1)])


@inline
def beside_ray(cells: Cells, walk: Walk, block: Record, ray: Record) -> tuple[Lanes, Lanes]:
    """How far to the ray's left the two ends of each of the block's lines are."""
    x, y = ray.x - cells.west - walk.column * cells.size, ray.y - cells.south - walk.row * cells.size
    middle = y * ray.dx - x * ray.dy
    return (
        read(block.y0) * ray.dx - middle - read(block.x0) * ray.dy,
        read(block.y1) * ray.dx - middle - read(block.x1) * ray.dy,
    )


@inline
def comes_within(one: Lanes, other: Lanes, within: float) -> int:
    """A bit for each line, with its ends this far beside a ray, that may come this near to it."""
    within += _SLACK / 4
    return bits((minimum(one, other) <= within) & (maximum(one, other) >= -within))


@inline
def near_ray(cells: Cells, walk: Walk, block: Record, ray: Record) -> int:
    """A bit for each of the block's lines that the ray may cross."""
    one, other = beside_ray(cells, walk, block, ray)
    return comes_within(one, other, 0.0)


@inline
def seen_from(ray: Record, line: Record) -> tuple[float, float, float, float]:
    """How far along the ray, and how far to its left, each of the line's two ends is."""
    x0, y0, x1, y1 = line.x0 - ray.x, line.y0 - ray.y, line.x1 - ray.x, line.y1 - ray.y
    dx, dy = ray.dx, ray.dy
    return x0 * dx + y0 * dy, y0 * dx - x0 * dy, x1 * dx + y1 * dy, y1 * dx - x1 * dy
