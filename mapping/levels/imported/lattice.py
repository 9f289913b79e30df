"""Points with levels, as a square grid."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import Delaunay, QhullError

from mapping.levels.model import LevelGrid

MAX_NODES = 50_000_000
_ON_LATTICE = 0.011
"""Metres by which a coordinate may be off, as files round them to centimetres."""
_LONGEST_SIDE = 1.6
"""In mesh widths. A square's diagonal is 1.41, and the shortest step across a missing point 1.73."""


class LatticeError(ValueError):
    """Its arguments are the fault and its cure."""


def require_size(rows: float, columns: float) -> None:
    if rows * columns > MAX_NODES:
        raise LatticeError(
            f"the grid would have {rows:,.0f} × {columns:,.0f} points, and the limit is {MAX_NODES:,}",
            "Remove any stray point, or map a smaller area at a time.",
        )


def as_grid(
    x: NDArray[np.float64], y: NDArray[np.float64], levels: NDArray[np.float64]
) -> tuple[LevelGrid, float]:
    """The grid, and the points' own mesh width. Any but a square, north-up net is interpolated."""
    order = np.lexsort((levels, x, y))
    x, y = x[order], y[order]
    levels = levels[order]
    again = np.r_[False, (np.diff(x) == 0) & (np.diff(y) == 0)]
    if len(clash := np.flatnonzero(again & (np.abs(np.diff(levels, prepend=0)) > 0))):
        at = clash[0]
        raise LatticeError(
            f"the point ({x[at]:.2f}, {y[at]:.2f}) has both {levels[at - 1]:g} and {levels[at]:g} dB",
            "Give each class and height a file of its own.",
        )
    x, y = x[~again], y[~again]
    levels = levels[~again]
    square = _square(x, y, levels)
    return (square, square.spacing) if square else _interpolated(x, y, levels)


def _square(x: NDArray[np.float64], y: NDArray[np.float64], levels: NDArray[np.float64]) -> LevelGrid | None:
    steps = np.diff(np.unique(x))
    if not (steps > 2 * _ON_LATTICE).any():
        return None
    spacing = float(np.median(steps[steps > 2 * _ON_LATTICE]))
    spacing = round(float(np.ptp(x) / round(np.ptp(x) / spacing)), 6)
    position = np.stack([y.max() - y, x - x.min()]) / spacing
    rows, columns = index = np.round(position).astype(np.int64)
    if np.abs(position - index).max() * spacing > _ON_LATTICE:
        return None
    # Staggered or distant rows also fall on a lattice, but leave half of it empty.
    keys = rows * (columns.max() + 2) + columns
    if min(np.isin(keys + step, keys).mean() for step in (1, columns.max() + 2)) < 0.3:
        return None
    require_size(rows.max() + 1, columns.max() + 1)
    values = np.full((rows.max() + 1, columns.max() + 1), np.nan, dtype=np.float32)
    values[rows, columns] = levels
    return LevelGrid(values, float(x.min()), float(y.max()), spacing)


def _interpolated(
    x: NDArray[np.float64], y: NDArray[np.float64], levels: NDArray[np.float64]
) -> tuple[LevelGrid, float]:
    """Linear in each triangle of the net, at half its mesh width. Triangles across a gap are left out."""
    points = np.column_stack([x - x.min(), y.max() - y])
    try:
        net = Delaunay(points)
    except (QhullError, ValueError):
        raise LatticeError("the points do not cover an area", "Give a square or triangular grid.") from None
    corners = points[net.simplices]
    sides = np.sort(np.linalg.norm(corners - np.roll(corners, 1, axis=1), axis=2), axis=1)
    mesh = float(np.median(sides[:, 1]))
    spacing = max(round(mesh / 2, 1), 0.1)
    shape = np.floor(points.max(axis=0)[::-1] / spacing + 1e-6) + 1
    require_size(*shape)
    values = np.full(shape.astype(int), np.nan, dtype=np.float32)
    first = (corners[:, 1] - corners[:, 0]).T
    second = (corners[:, 2] - corners[:, 0]).T
    double_area = first[0] * second[1] - first[1] * second[0]
    kept = (sides[:, 2] < _LONGEST_SIDE * mesh) & (np.abs(double_area) > 1e-6)
    corners = corners[kept]
    heights = levels[net.simplices[kept]].T
    first = first[:, kept]
    second = second[:, kept]
    double_area = double_area[kept]
    start = np.ceil(corners.min(axis=1) / spacing - 1e-6).astype(int)
    for offset in np.ndindex(*[int(_LONGEST_SIDE * mesh / spacing) + 1] * 2):
        node = start + offset
        east, south = (node * spacing - corners[:, 0]).T
        along_first = (east * second[1] - south * second[0]) / double_area
        along_second = (first[0] * south - first[1] * east) / double_area
        weights = np.stack([1 - along_first - along_second, along_first, along_second])
        inside = (weights.min(axis=0) > -1e-6) & (node[:, ::-1] < shape).all(axis=1)
        values[node[inside, 1], node[inside, 0]] = (weights * heights).sum(axis=0)[inside]
    return LevelGrid(values, float(x.min()), float(y.max()), spacing), round(mesh, 2)
