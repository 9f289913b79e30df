"""The pieces of line sources that lie in a ray's wedge."""

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline
from mapping.kernel.lanes import first_bit, maximum, minimum
from mapping.paths.sections import cells
from mapping.paths.sections.section import add_event
from mapping.paths.sections.site import Site

_PIECE = 0.1
"""A line that runs along a ray is cut into pieces of this share of their distance."""


Span = tuple[float, float]


@inline
def _meet_line(
    line: Record, events: Records, count: int, ray: Record, item: int, span: Span, half: float
) -> int:
    u0, v0, u1, v1 = cells.seen_from(ray, line)
    shift = line.left if u0 * v1 > v0 * u1 else -line.right
    along, across = (v0 - v1) * shift, (u1 - u0) * shift
    u0, v0, u1, v1 = u0 + along, v0 + across, u1 + along, v1 + across
    low, high = 0.0, 1.0
    run = u1 - u0
    for first, last in ((half * u0 - v0, half * u1 - v1), (half * u0 + v0, half * u1 + v1)):
        share = first / (first - last)
        low = maximum(share if last >= 0.0 else 1.0, low) if first < 0.0 else low
        high = minimum(share, high) if (last < 0.0) & (first >= 0.0) else high
    if low >= high:
        return count
    near, far = minimum(u0 + run * low, u0 + run * high), maximum(u0 + run * low, u0 + run * high)
    if far - near < _PIECE / 10 * near + 1e-6:
        at = (near + far) * 0.5
        if not span[0] <= at < span[1]:
            return count
        z = line.z0 + (line.z1 - line.z0) * (low + high) * 0.5
        add_event(events, count, at, z, (high - low) * line.length, item)
        return count + 1
    near, far = maximum(near, span[0]), minimum(far, span[1])
    while near < far:
        end = minimum(near + _PIECE * maximum(near, 0.5), far)
        at = (near + end) * 0.5
        z = line.z0 + (line.z1 - line.z0) * (at - u0) / run
        add_event(events, count, at, z, (end - near) / abs(run) * line.length, item)
        near = end
        count = count + 1
    return count


@inline
def find_crossings(
    site: Site, events: Records, ray: Record, walk: cells.Walk, span: Span, half: float
) -> int:
    """Those in one cell, in order. Gives their count."""
    grid = site.line_cells
    count = 0
    first_block, last_block = cells.blocks_of(grid, walk)
    for number in range(first_block, last_block):
        block = grid.blocks[number]
        one, other = cells.beside_ray(grid, walk, block, ray)
        found = cells.comes_within(one, other, half * span[1] + site.most_shift)
        while found:
            item = block.item[np.uint64(first_bit(found))]
            count = _meet_line(site.lines[np.uint64(item)], events, count, ray, item, span, half)
            found &= found - 1
    return count
