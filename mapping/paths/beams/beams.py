"""Beams: fans of rays from a source that meet the same walls in the same order.

Unfolded at its walls, every ray is a straight line from the source. A beam sees the world from the source's
mirror image, with a depth axis u and a sideways axis v, and names each ray by its slope t = v/u, which no
reflection changes. Along an edge both 1/u and top/u are linear in t, so an edge is an interval of t and
four numbers, and a ray finds its crossings with no geometry at all.
"""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline
from mapping.kernel.lanes import Lanes, double, gather, maximum, minimum, where
from mapping.paths import box_tree
from mapping.paths.model import Tree

BEAM = np.dtype(
    [
        *[(name, "f8") for name in ("x", "y", "ux", "uy", "vx", "vy")],  # the image source and its axes
        *[(name, "f8") for name in ("low", "high")],  # low ≤ t < high
        ("middle", "f8"),  # in float32, t is counted from here
        # The last wall: 1/u = w0 + w1·t, and top/u likewise, the top being its height above the source.
        *[(name, "f8") for name in ("w0", "w1", "z0", "z1")],
        ("far", "f8"),  # the depth to which its edges are needed
        ("near", "f4"),  # no ray meets the last wall sooner
        ("reach", "f4"),  # a longer path would pass over one of the walls
        *[
            (name, "f4") for name in ("need", "ceiling")
        ],  # the last wall reflects only if zr + need·ℓ < ceiling
        ("furthest", "f4"),  # no ray meets it later
        ("top", "f4"),  # its highest, above the source
        ("floor", "f4"),  # its gentle one, above the source
        # From the source or an edge at least `run` before the wall, the line to its top is no steeper.
        *[(name, "f4") for name in ("slope", "run")],
        ("shadow", "f4"),  # beyond this depth all is hidden
        *[(name, "f4") for name in ("rho", "importance", "luck")],
        *[(name, "i4") for name in ("order", "wall", "seed")],
        ("seen", "i4"),  # where its edges end in `Workspace.seen`
        ("spans", "i4", (2, 2)),  # where its two lists of edges start and end
    ],
    align=True,
)

TIE_BREAK = 1e-7
"""Every ray is turned by this much, so that one aimed exactly at a corner passes one side of it."""

SKIN = 1e-7
"""An edge this close to a reflecting wall, in metres, is part of that wall."""

TOUCHING = 1e-3
"""An edge this close to the source or the receiver, in metres, neither screens nor reflects."""

_UNBOUNDED = 1e7


class Sight(NamedTuple):
    """Eight edges as a beam sees them, in float64. One with low ≥ high is not in the beam."""

    low: Lanes
    high: Lanes
    w0: Lanes
    w1: Lanes
    z0: Lanes
    z1: Lanes


Wedge = tuple[box_tree.Plane, box_tree.Plane, box_tree.Plane, box_tree.Plane]
"""A beam's two sides, its wall, and the plane u ≤ 0, into which a box reaches by minus its least depth."""


@inline
def open_quadrant(beam: Record, emitter: Record, quadrant: int) -> None:
    """A quarter of the source's own rays. The axes are exact, so the four leave no gap."""
    ux, uy = ((1.0, 0.0), (0.0, 1.0), (-1.0, 0.0), (0.0, -1.0))[quadrant]
    beam.x, beam.y = emitter.x, emitter.y
    beam.ux = ux
    beam.uy = uy
    beam.vx = -uy
    beam.vy = ux
    beam.low, beam.high, beam.w0, beam.w1, beam.z0, beam.z1 = -1.0, 1.0, 1e12, 0.0, 0.0, 0.0
    beam.near = 0.0
    beam.reach = _UNBOUNDED
    beam.rho = 1.0
    beam.order = 0
    beam.wall = -2
    beam.need = 0.0
    beam.ceiling = np.inf
    beam.seed = emitter.seed >> np.uint64(32)
    beam.importance = np.inf
    beam.luck = np.inf


@inline
def project(beam: Record, x: Lanes, y: Lanes) -> tuple[Lanes, Lanes]:
    dx, dy = x - beam.x, y - beam.y
    return dx * beam.ux + dy * beam.uy, dx * beam.vx + dy * beam.vy


@inline
def least_secant(low: Lanes, high: Lanes) -> Lanes:
    nearest = maximum(maximum(low, -high), 0.0)
    return sqrt(nearest * nearest + 1.0)


@inline
def clip(low: Lanes, high: Lanes, p: Lanes, q: Lanes) -> tuple[Lanes, Lanes]:
    """The part of an interval of t in which p + q·t > 0."""
    root = -p / q
    low, high = where(q > 0.0, maximum(root, low), low), where(q < 0.0, minimum(root, high), high)
    return low, where((q == 0.0) & (p <= 0.0), low, high)


@inline
def just_before(length: Any) -> Any:
    """Where a path comes to touch its receiver. Kilometres away, float32 errs by more than `TOUCHING`."""
    return length * (1.0 - 5e-7) - TOUCHING


@inline
def skin(beam: Record) -> float:
    """`SKIN` as a share of the depth of the beam's wall."""
    return SKIN * sqrt(beam.w0 * beam.w0 + beam.w1 * beam.w1) if beam.order else 0.0


@inline
def edge_ends(edges: Records, picks: Lanes) -> tuple[Lanes, Lanes, Lanes, Lanes]:
    return (
        gather(edges["x0"], picks),
        gather(edges["y0"], picks),
        gather(edges["x1"], picks),
        gather(edges["y1"], picks),
    )


@inline
def see(
    beam: Record, ends: tuple[Lanes, ...], tops: tuple[Lanes, Lanes], beyond: float
) -> tuple[Sight, Lanes]:
    """Edges behind the beam's wall, and whether rays enter there. `beyond` is 1 − `skin(beam)`."""
    u0, v0 = project(beam, ends[0], ends[1])
    u1, v1 = project(beam, ends[2], ends[3])
    cross = u0 * v1 - u1 * v0
    sign = where(cross > 0.0, double(1.0), -1.0)
    low, high = clip(double(beam.low), double(beam.high), -sign * v0, sign * u0)
    low, high = clip(low, high, sign * v1, -sign * u1)
    scale = 1.0 / cross
    w0, w1 = (v1 - v0) * scale, (u0 - u1) * scale
    low, high = clip(low, high, beam.w0 * beyond - w0, beam.w1 * beyond - w1)
    z0, z1 = (tops[0] * v1 - tops[1] * v0) * scale, (tops[1] * u0 - tops[0] * u1) * scale
    enters = cross * (beam.ux * beam.vy - beam.uy * beam.vx) < 0.0
    return Sight(low, where(cross != 0.0, high, low), w0, w1, z0, z1), enters


@inline
def mirrored(beam: Record, ends: tuple[Lanes, ...]) -> tuple[Lanes, ...]:
    """The beam's image source and axes, mirrored in each edge."""
    nx, ny = ends[3] - ends[1], ends[0] - ends[2]
    scale = 2.0 / (nx * nx + ny * ny)
    shift = scale * ((beam.x - ends[0]) * nx + (beam.y - ends[1]) * ny)
    along_u, along_v = scale * (beam.ux * nx + beam.uy * ny), scale * (beam.vx * nx + beam.vy * ny)
    return (
        beam.x - shift * nx,
        beam.y - shift * ny,
        beam.ux - along_u * nx,
        beam.uy - along_u * ny,
        beam.vx - along_v * nx,
        beam.vy - along_v * ny,
    )


@inline
def wedge_from(frame: tuple[Any, ...], rays: tuple[Any, ...], index: Tree, margin: float) -> Wedge:
    """`frame` is an image source and its axes; `rays` is low, high, w0 and w1. Either may be lanes."""
    x, y, ux, uy, vx, vy = frame
    low, high, w0, w1 = rays
    x, y = x - index.x, y - index.y
    within = box_tree.leeway(index, x, y) + margin
    return (
        box_tree.plane(vx - low * ux, vy - low * uy, 0.0, x, y, within),
        box_tree.plane(high * ux - vx, high * uy - vy, 0.0, x, y, within),
        box_tree.plane(w0 * ux + w1 * vx, w0 * uy + w1 * vy, 1.0, x, y, within),
        box_tree.plane(-ux, -uy, 0.0, x, y, within),
    )


@inline
def wedge_of(beam: Record, index: Tree, margin: float) -> Wedge:
    frame = beam.x, beam.y, beam.ux, beam.uy, beam.vx, beam.vy
    return wedge_from(frame, (beam.low, beam.high, beam.w0, beam.w1), index, margin)


@inline
def boxes_in(box: box_tree.Boxes, wedge: Wedge) -> Lanes:
    sides = minimum(box_tree.box_into(box, wedge[0]), box_tree.box_into(box, wedge[1]))
    return minimum(sides, box_tree.box_into(box, wedge[2])) >= 0.0


@inline
def items_in(item: box_tree.Boxes, wedge: Wedge) -> Lanes:
    sides = minimum(box_tree.item_into(item, wedge[0]), box_tree.item_into(item, wedge[1]))
    return minimum(sides, box_tree.item_into(item, wedge[2])) >= 0.0
