"""The arrays that the kernel reads and writes. Lengths are metres, and elevations share one datum."""

from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Records, Singles

MAX_ORDER = 3

NEAREST = 0.5
"""A receiver nearer to a source than this, in metres, counts as this far away."""

OBSTACLE, GROUND, VEGETATION, SCATTERING = range(4)
"""The kinds of edge. The inside of a building or zone is on the left of its edges."""

EDGE = np.dtype(
    [
        *[(name, "f8") for name in ("x0", "y0", "x1", "y1", "top0", "top1")],
        ("height", "f4"),  # of the obstacle or zone above its ground
        ("value", "f4"),  # a wall's ρ (0 if it does not reflect); G less the default; 1 for a wood; or α
        ("inner", "f4"),  # the roof on a wall's left, and on its right; −inf is open ground
        ("outer", "f4"),
        ("obstacle", "i4"),  # the smallest that a wall is part of
        ("wall", "i4"),  # names the façade that the edge is part of
        ("kind", "i2"),
        ("two_sided", "i2"),
        ("seed", "u8"),
    ]
)

BODY = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y")],  # the first corner of its convex hull
        *[(name, "i4") for name in ("first", "corners")],  # its columns of `Obstacles.corners`
        ("size", "i4"),  # it and the obstacles that it holds, which follow it
        ("up", "i4"),  # how far back the next larger one is; 0 for a whole block
        ("jump", "i4"),  # the same for a still larger one
        *[
            (name, "f4") for name in ("up_top", "jump_top")
        ],  # the lowest top that those two need; −inf if none
    ]
)
"""An obstacle: all that is joined above some height."""

EMITTER = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "z", "height", "terrain", "g", "azimuth")],
        ("zone_height", "f8", 2),  # of the vegetation and the scattering zone that it stands in; 0 outside
        ("zone_value", "f8", 2),
        ("power", "f4", 8),  # pW in each band
        ("directivity", "i4"),  # rows of the table of directivities; none if the two are equal
        ("directivity_end", "i4"),
        ("yards", "i4", 2),  # the obstacles that enclose it, or −1
        ("first_order", "i4"),  # the reflection orders wanted
        ("last_order", "i4"),
        ("has_sides", "i8"),  # whether CNOSSOS-EU takes its sound round obstacles too
        ("seed", "u8"),
    ]
)

RECEIVER = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "terrain")],
        ("height", "f8", 2),  # the second gets all its reflections only if it is no lower
        ("wall", "i8"),  # the façade whose last reflection is left out, or −1
        ("yards", "i4", 2),
    ]
)

TERMS = ("directivity", "distance", "air", "reflection", "screening", "vegetation", "scattering", "ground")

PATH = np.dtype(
    [
        ("pair", "i8"),
        ("order", "i8"),
        ("turns", "f8", (MAX_ORDER, 2)),
        ("terms", "f4", (len(TERMS), 8)),
        ("exists", "i8"),  # 0 if the string passes over one of its walls
    ]
)


class Tree(NamedTuple):
    """An eight-way tree of boxes over items that lie in an order which keeps neighbours together."""

    nodes: Records
    """The leaves first, then each level above them."""
    leaves: int
    x: float
    y: float
    """Its places are counted from here."""
    root: int
    size: float
    """No item is further from x, y."""


class Relief(NamedTuple):
    """A terrain raster. With no cells, the ground is flat."""

    values: Singles
    peaks: Singles
    """The highest value in each square of `PEAK_BLOCK` cells a side."""
    west: float
    north: float
    cell: float


PEAK_BLOCK = 16


class Obstacles(NamedTuple):
    bodies: Records
    corners: Singles
    """[x or y, corner], each counted from its hull's first."""


class Geometry(NamedTuple):
    edges: Records
    tree: Tree
    floors: Singles
    """Each edge's gentle floor: see `edge_index.FLOOR_SLOPES`."""
    obstacles: Obstacles
    relief: Relief


class Rays(NamedTuple):
    """What a method needs from the search for paths."""

    curvature: float
    """A ray runs curvature · d₁d₂/d above the straight line, and a wall under it does not reflect."""
    least_detour: float
    """An edge whose path difference is surely below this, in metres, is left out. −inf keeps them all."""


class Batch(NamedTuple):
    """Pairs of an emitter and a receiver: emitter i is heard at `heard[starts[i]:starts[i + 1]]`."""

    emitters: Records
    directivities: Floats
    """Rows of an angle in degrees and eight corrections in dB."""
    receivers: Records
    starts: Integers
    heard: Integers
    """Rising for each emitter. The search is quick if the receivers are in `spatial_order`."""
    sure: Floats
    """For each pair, the squared length beyond which reflected paths are thinned; infinity keeps all."""
    rays: Rays
    options: Any
    """The method's own, from the project file."""


class Results(NamedTuple):
    energy: Floats
    """[pair, height or period]: the sum of 10^(L/10) over paths and bands."""
    bands: Floats
    """[pair, band] at the first height; not kept if it has no rows."""
    paths: Records
    """As many paths at the first height as there is room for."""
