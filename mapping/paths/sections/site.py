"""A scene as the arrays that whole sections are cut from."""

from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Records, Singles, Wholes
from mapping.paths.sections.cells import Cells

_ENDS = [(name, "f8") for name in ("x0", "y0", "x1", "y1")]

BORDER = np.dtype(
    [
        *_ENDS,
        *[(name, "f8") for name in ("top0", "top1")],
        *[(name, "f4") for name in ("inner", "outer")],  # the roof on its left and right; −inf is open ground
        ("value", "f4"),  # a wall's largest ρ; or how much higher G is on the left
        ("breadth", "f4"),  # its façade's length over its own
        *[(name, "f4") for name in ("before", "after")],  # the metres of wall in line with it at each end
        ("wall", "i4"),
        *[(name, "i4") for name in ("is_wall", "two_sided")],
        ("rho", "f4", 8),
    ],
    align=True,
)
"""A wall, a screen, or the edge of a kind of ground."""

LINE = np.dtype(
    [
        *_ENDS,
        *[(name, "f8") for name in ("z0", "z1")],  # NaN on the terrain
        ("length", "f8"),  # in space
        ("height", "f8"),  # as in `LineSources`
        *[(name, "f4") for name in ("lowest", "highest")],  # its source's elevations
        *[(name, "f4") for name in ("left", "right")],  # as `LineSources.shifts`, in shares of its length
        ("edges", "f4", 2),  # as in `LineSources`
        ("power", "f4"),  # per metre, as one figure for guesses at importance
        ("feature", "i4"),
    ],
    align=True,
)
"""A straight segment of a line source."""

PIECE = np.dtype([(name, "f8") for name in ("x0", "y0", "dx", "dy", "length", "left", "right", "power")])
"""A short piece of a line, with its heading and its shifts in metres."""

CLUSTER = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "radius", "power", "highest")],
        *[(name, "f8") for name in ("dx", "dy", "breadth")],  # an axis, and how far from it any piece is
        *[(name, "i4") for name in ("first", "last")],
    ]
)
"""The pieces from `first` to before `last`, which lie in one cell, with their whole power."""

OUTLINE = np.dtype([*_ENDS, *[(name, "f8") for name in ("top0", "top1")], ("obstacle", "i8")])

TRIANGLE = np.dtype([("x", "f8", 3), ("y", "f8", 3), *[(name, "f8") for name in ("z", "east", "north")]])
"""Anticlockwise, with the elevation of its first corner and its two slopes."""


class Mesh(NamedTuple):
    """Triangles, listed by the square cells that they touch. Row 0 is the southernmost."""

    triangles: Records
    starts: Wholes
    listed: Wholes
    west: float
    south: float
    size: float
    columns: int
    rows: int


class Raster(NamedTuple):
    """At least two cells each way. Where `cell` is 0, the ground is level, or a mesh."""

    values: Singles
    squares: Records
    """For each cell, the side in cells of the largest even square that it is part of: a power of two."""
    west: float
    north: float
    cell: float


class Outlines(NamedTuple):
    """Each footprint and each run of screens by itself, whatever touches it."""

    edges: Records
    starts: Wholes
    """Each obstacle's first edge."""
    cells: Cells


class Site(NamedTuple):
    borders: Records
    cells: Cells
    lines: Records
    line_cells: Cells
    pieces: Records
    clusters: Records
    spectra: Singles
    """As in `LineSources`."""
    most_shift: float
    lowest: float
    """Of any line."""
    raster: Raster
    mesh: Mesh
    stands: Floats
    """[receiver, G roof calm]: what is under each, the roof being −inf on open ground; 1 in a dense town."""
    least_reflector: float
    """A wall that is lower, or narrower as a ray sees it, does not reflect."""
