"""The horizon: which directions from a receiver are closed by a wall, so that few rays need be sent there."""

from math import floor, pi, sqrt

import numpy as np

from mapping.kernel import lanes
from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import (
    WIDTH,
    aligned,
    arctan2,
    bits,
    count_bits,
    first_bit,
    lane,
    load,
    maximum,
    minimum,
    read,
    single,
    store,
)
from mapping.paths.sections.site import Site
from mapping.paths.sweep.importance import over_wall
from mapping.paths.sweep.model import Horizon

BINS = 256
"""Of directions, anticlockwise from west."""
BIN = 2 * pi / BINS

_PARTS = 64
_ALL = np.uint64(2**_PARTS - 1)
_EAST = np.cos((np.arange(BINS) + 0.5) * BIN - pi)
_NORTH = np.sin((np.arange(BINS) + 0.5) * BIN - pi)

_MOST_CELLS = 8
"""The horizon is looked for so many cells away, which is about 400 m. It changes only the time."""
_FAR_AWAY = 1e9


def new_horizon() -> Horizon:
    rows = aligned(4 * BINS, np.float32).reshape(4, BINS)
    return Horizon(np.zeros(BINS, np.uint64), rows[0], rows[1], rows[2:])


@inline
def _cover(horizon: Horizon, number: int, parts: np.uint64, distance: float, over: float) -> None:
    """With a wall that is so far away, and so high over the receiver."""
    is_steeper = over * horizon.distance[number] > horizon.top[number] * distance
    if horizon.covered[number] == _ALL:
        if (parts == _ALL) & is_steeper:
            horizon.distance[number] = distance
            horizon.top[number] = over
    elif (parts == _ALL) | (horizon.covered[number] == 0):
        horizon.distance[number] = distance
        horizon.top[number] = over
    elif parts & ~horizon.covered[number]:
        slope = horizon.top[number] / horizon.distance[number] if is_steeper else over / distance
        horizon.distance[number] = maximum(distance, np.float64(horizon.distance[number]))
        horizon.top[number] = slope * horizon.distance[number]
    horizon.covered[number] |= parts


@inline
def _add_wall(horizon: Horizon, angles: tuple[float, float], ends: tuple[float, ...], over: float) -> None:
    """From one direction anticlockwise to another. Its ends are counted from the receiver."""
    x0, y0, x1, y1 = ends
    first = int(angles[0] * (_PARTS / BIN) + BINS * _PARTS * 1.5 + 0.48)
    last = int(angles[1] * (_PARTS / BIN) + BINS * _PARTS * 1.5 + 0.52)
    last += BINS * _PARTS * (last < first - 1)
    if last - first > BINS * _PARTS // 2:
        return
    area = abs(x0 * y1 - y0 * x1)
    furthest = sqrt(maximum(x0 * x0 + y0 * y0, x1 * x1 + y1 * y1))
    while first < last:
        number = np.uint64((first >> 6) & (BINS - 1))
        end = min((first | (_PARTS - 1)) + 1, last)
        parts = (_ALL >> np.uint64(_PARTS - (end - first))) << np.uint64(first & (_PARTS - 1))
        distance = area / (abs(_EAST[number] * (y1 - y0) - _NORTH[number] * (x1 - x0)) + 1e-9)
        _cover(horizon, number, parts, minimum(distance, furthest) + 0.5, over)
        first = end


@inline
def _add_cell(site: Site, horizon: Horizon, listener: Record, column: int, row: int) -> None:
    grid = site.cells
    x = grid.west + column * grid.size - listener.x
    y = grid.south + row * grid.size - listener.y
    cell = np.uint64(row * grid.columns + column)
    for number in range(np.uint64(grid.starts[cell]), np.uint64(grid.starts[cell + np.uint64(1)])):
        block = grid.blocks[number]
        x0, y0 = read(block.x0) + x, read(block.y0) + y
        x1, y1 = read(block.x1) + x, read(block.y1) + y
        one, other = arctan2(y0, x0), arctan2(y1, x1)
        clockwise = bits(x0 * y1 < y0 * x1)
        left = bits(x0 == x0)  # an unused one is NaN
        while left:
            i = first_bit(left)
            left &= left - 1
            border = site.borders[np.uint64(block.item[np.uint64(i)])]
            over = minimum(border.top0, border.top1) - listener.elevation[1]
            is_faced = (border.x0 - listener.x) * (border.y1 - listener.y) < (border.y0 - listener.y) * (
                border.x1 - listener.x
            )
            if (border.is_wall != 0) & (over > 0.0) & (is_faced | (border.two_sided != 0)):
                start, end = np.float64(lane(one, i)), np.float64(lane(other, i))
                ends = (
                    np.float64(lane(x0, i)),
                    np.float64(lane(y0, i)),
                    np.float64(lane(x1, i)),
                    np.float64(lane(y1, i)),
                )
                _add_wall(horizon, (end, start) if clockwise >> i & 1 else (start, end), ends, over)


@inline
def _is_hidden(horizon: Horizon, x: float, y: float, size: float) -> bool:
    """Whether a cell, whose middle is here, lies in bins that are all covered."""
    half = 0.8 * size / sqrt(x * x + y * y) * (1 / BIN)
    middle = lane(arctan2(single(y), single(x)), 0) * (1 / BIN) + BINS * 1.5
    covered = _ALL
    for number in range(int(middle - half), int(middle + half) + 1):
        covered &= horizon.covered[np.uint64(number & (BINS - 1))]
    return covered == _ALL


@step
def find_horizon(site: Site, importance: Record, horizon: Horizon, listener: Record) -> None:
    grid = site.cells
    for number in range(BINS):
        horizon.covered[number] = 0
        horizon.distance[number] = _FAR_AWAY
        horizon.top[number] = 0.0

    # Take the cells square by square outwards, for as long as any can be seen
    own_column = floor((listener.x - grid.west) / grid.size)
    own_row = floor((listener.y - grid.south) / grid.size)
    for away in range(_MOST_CELLS + 1):
        is_open = False
        for row in range(max(own_row - away, 0), min(own_row + away + 1, grid.rows)):
            stride = 1 if abs(row - own_row) == away else 2 * away
            for column in range(own_column - away, own_column + away + 1, stride):
                x = grid.west + (column + 0.5) * grid.size - listener.x
                y = grid.south + (row + 0.5) * grid.size - listener.y
                if 0 <= column < grid.columns and (away < 2 or not _is_hidden(horizon, x, y, grid.size)):
                    _add_cell(site, horizon, listener, column, row)
                    is_open = True
        if not is_open:
            break

    # Sound passes a bin over its wall, and through the parts that are not covered
    for number in range(BINS):
        horizon.throughput[0, number] = 1.0 - count_bits(np.int64(horizon.covered[number])) * (1 / _PARTS)
    for first in range(0, BINS, WIDTH):
        gaps = load(horizon.throughput, (0, first))
        distance = load(horizon.distance, (first,))
        for k in range(2):
            over = load(horizon.top, (first,)) + (listener.elevation[1] - listener.elevation[k])
            passes = over_wall(importance, listener, distance, over)
            store(horizon.throughput, (k, first), lanes.sqrt(gaps + (1.0 - gaps) * passes * passes))
