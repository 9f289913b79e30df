"""The terrain under a ray, patch by patch: a triangle, or a square between four of a raster's centres."""

from math import ceil, floor, sqrt

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import maximum, minimum
from mapping.paths.sections.site import Mesh, Raster

_AHEAD = 1e-5
"""A patch is looked up this far beyond its start, in metres."""

_SAG = 0.02
"""A raster's surface is twisted. A section keeps this near to it, in metres."""


@inline
def _axis(place: float, per_metre: float, size: int) -> tuple[int, float, float, float]:
    """The line before a place, the share of a cell from there, its change per metre, and how far it holds."""
    ahead = place + per_metre * _AHEAD
    last = size - 1.0
    if ahead < 0.0:
        return 0, 0.0, 0.0, -place / per_metre if per_metre > 0.0 else np.inf
    if ahead >= last:
        return size - 2, 1.0, 0.0, (last - place) / per_metre if per_metre < 0.0 else np.inf
    line = floor(ahead)
    run = (line + (per_metre > 0.0) - place) / per_metre
    return line, place - line, per_metre, run if per_metre != 0.0 else np.inf


@inline
def _widened(
    axis: tuple[int, float, float, float], size: int, per_size: float
) -> tuple[int, float, float, float]:
    """From what `_axis` gives for a cell, the same for the square of so many cells that it is part of."""
    line, share, per_metre, run = axis
    inside = line & (size - 1)
    if per_metre != 0.0:
        run += (size - 1 - inside if per_metre > 0.0 else -inside) / per_metre
    return line - inside, (share + inside) * per_size, per_metre * per_size, run


@inline
def _enter_square(raster: Raster, ray: Record, at: float) -> None:
    values = raster.values
    per_cell = 1.0 / raster.cell
    x, y = (ray.x + ray.dx * at - raster.west) * per_cell, (raster.north - ray.y - ray.dy * at) * per_cell
    eastwards = _axis(x, ray.dx * per_cell, values.shape[1])
    southwards = _axis(y, -ray.dy * per_cell, values.shape[0])
    size = raster.squares[np.uint64(southwards[0]), np.uint64(eastwards[0])] + 0
    column, x, dx, across = _widened(eastwards, size, 1.0 / size)
    row, y, dy, down = _widened(southwards, size, 1.0 / size)
    left = np.uint64(column)
    upper = np.uint64(row)
    one = np.uint64(size)
    corner = np.float64(values[upper, left])
    east, south = values[upper, left + one] - corner, values[upper + one, left] - corner
    twist = values[upper + one, left + one] - corner - east - south
    run = maximum(minimum(across, down), _AHEAD)
    ray.z = corner + east * x + (south + twist * x) * y
    ray.slope = (east + twist * y) * dx + (south + twist * x) * dy
    ray.bend = twist * dx * dy
    ray.patch_end = at + run
    ray.stride = run
    sags = abs(ray.bend) * run * run * (0.25 / _SAG)
    if sags > 1.0:
        ray.stride = run / ceil(sqrt(sags))


@inline
def _depth(triangle: Record, side: int, x: float, y: float) -> float:
    """How far inside one of its sides a point is, times that side's length."""
    after = (side + 1) % 3
    x0, y0 = triangle.x[side], triangle.y[side]
    return (triangle.x[after] - x0) * (y - y0) - (triangle.y[after] - y0) * (x - x0)


@step
def _enter_triangle(mesh: Mesh, ray: Record, at: float) -> None:
    """Outside the mesh the ground goes on level."""
    x, y = ray.x + ray.dx * (at + _AHEAD), ray.y + ray.dy * (at + _AHEAD)
    column, row = floor((x - mesh.west) / mesh.size), floor((y - mesh.south) / mesh.size)
    ray.z += ray.slope * (at - ray.patch_start)
    ray.slope = 0.0
    ray.bend = 0.0
    run = 1.0
    cell = row * mesh.columns + column
    if not (0 <= column < mesh.columns and 0 <= row < mesh.rows):
        run = mesh.size
    else:
        for entry in range(mesh.starts[cell], mesh.starts[cell + 1]):
            triangle = mesh.triangles[mesh.listed[entry]]
            least = np.inf
            inside = True
            for side in range(3):
                depth = _depth(triangle, side, x, y)
                inside = depth >= -1e-7
                if not inside:
                    break
                loss = depth - _depth(triangle, side, x + ray.dx, y + ray.dy)
                if loss > 1e-6:
                    least = min(least, max(depth, 0.0) / loss)
            if inside:
                ray.slope = triangle.east * ray.dx + triangle.north * ray.dy
                run = least + _AHEAD
                rise = triangle.east * (x - triangle.x[0]) + triangle.north * (y - triangle.y[0])
                ray.z = triangle.z + rise - ray.slope * _AHEAD
                break
    ray.patch_end = at + run
    ray.stride = run


@inline
def enter_patch(raster: Raster, mesh: Mesh, ray: Record, at: float) -> None:
    """Level ground keeps the ray's `z`."""
    if raster.cell > 0.0:
        _enter_square(raster, ray, at)
    elif len(mesh.triangles):
        _enter_triangle(mesh, ray, at)
    else:
        ray.patch_end = ray.stride = np.inf
    ray.patch_start = at
    ray.kink = at + ray.stride


@inline
def elevation(ray: Record, at: float) -> float:
    """Within the ray's patch."""
    run = at - ray.patch_start
    return ray.z + run * (ray.slope + run * ray.bend)
