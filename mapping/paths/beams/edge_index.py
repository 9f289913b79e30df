"""Indexing a scene's edges for the kernel."""

from math import hypot

import numpy as np

from mapping.kernel.arrays import Floats, Record, Records
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import WIDTH, Lanes, bits, first_bit, lane, smallest
from mapping.paths import box_tree
from mapping.paths.model import OBSTACLE, Geometry, Obstacles, Relief, Tree

REFLECTING_TOP, GENTLE_FLOOR, STEEP_FLOOR, SCREENING_TOP = range(box_tree.VALUES)
"""The values in the edges' tree. The first three are `EMPTY` unless the edge reflects."""

FLOOR_SLOPES = (1 / 64, 1 / 16)
"""An edge's floor for a slope is the least, over all receivers, of elevation + slope · distance. The tree
holds it negated, as it keeps the largest of its values."""

_ROUNDING = 1e-3
"""Tops are raised by this many metres, so that they are no lower in float32."""

_NEARBY = 400.0
"""Further than this from the receivers' largest boxes, in metres, those boxes give a good enough floor."""


@entry
def _build(nodes: Records, leaves: int) -> tuple[int, float]:
    return box_tree.build(nodes, leaves)


def _indexed(fields: dict[str, Floats], values: list[Floats], x: float, y: float) -> Tree:
    """A tree of items whose places are counted from x, y."""
    count = len(values[0])
    leaves = -(-count // WIDTH)
    nodes = box_tree.new_nodes(count)
    item = np.arange(leaves * WIDTH).reshape(-1, WIDTH)
    nodes[:leaves] = 0
    for name, column in fields.items():
        nodes[name][:leaves] = column.take(item, mode="clip")
    for which, column in enumerate(values):
        nodes["values"][:leaves, which] = np.where(
            item < count, column.take(item, mode="clip"), box_tree.EMPTY
        )
    return Tree(nodes, leaves, x, y, *_build(nodes, leaves))


def new_geometry(edges: Records, obstacles: Obstacles, relief: Relief) -> Geometry:
    """Index edges that are in `spatial_order`."""
    x, y = (edges["x0"] + edges["x1"]) / 2, (edges["y0"] + edges["y1"]) / 2
    origin = (float(x.mean()), float(y.mean())) if len(edges) else (0.0, 0.0)
    fields = {
        "x": x - origin[0],
        "y": y - origin[1],
        "half_x": edges["x1"] - x,
        "half_y": edges["y1"] - y,
        "rho": edges["value"],
        "behind": np.where(
            edges["two_sided"], np.inf, np.hypot(edges["x1"] - x, edges["y1"] - y) * box_tree.SLACK
        ),
        "seed": edges["seed"].astype(np.int32),
    }
    top = np.maximum(edges["top0"], edges["top1"]) + _ROUNDING
    solid = edges["kind"] == OBSTACLE
    reflects = solid & (edges["value"] > 0)
    floors = np.where(reflects, -box_tree.EMPTY, box_tree.EMPTY)  # no receivers are known yet
    values = [np.where(reflects, top, box_tree.EMPTY), floors, floors, np.where(solid, top, -box_tree.EMPTY)]
    # Eight hulls are read side by side, as far as the largest of them goes.
    corners = np.pad(obstacles.corners, ((0, 0), (0, obstacles.bodies["corners"].max(initial=0))))
    unknown = np.full(len(edges), box_tree.EMPTY, np.float32)
    return Geometry(
        edges, _indexed(fields, values, *origin), unknown, obstacles._replace(corners=corners), relief
    )


@inline
def _cone(node: Record, box: tuple[float, ...], slope: float) -> Lanes:
    return box_tree.gap(box_tree.boxes(node), box) * slope - box_tree.value(node, 0)


@inline
def _floor(spots: Tree, box: tuple[float, ...], slope: float, stack: Floats) -> float:
    """Branch and bound, down to the receivers."""
    root = spots.nodes[spots.root]
    if smallest(box_tree.gap(box_tree.boxes(root), box)) > _NEARBY:
        return smallest(_cone(root, box, slope))
    stack[0, 0], stack[0, 1] = spots.root, -np.inf
    best = np.inf
    size = 1
    while size:
        size -= 1
        number = int(stack[size, 0])
        if stack[size, 1] >= best:
            continue
        node = spots.nodes[number]
        bounds = _cone(node, box, slope)
        if number < spots.leaves:
            best = min(best, smallest(bounds))
            continue
        lowest = bits(bounds == smallest(bounds))
        for found in (
            bits(bounds < min(best, -box_tree.EMPTY / 2)) & ~lowest,
            lowest,
        ):  # the best first
            while found:
                stack[size, 0] = node.number[first_bit(found)]
                stack[size, 1] = lane(bounds, first_bit(found))
                size += 1
                found &= found - 1
    return best


@entry
def _set_floors(leaves: Records, spots: Tree) -> None:
    stack = np.empty((box_tree.DEPTH * WIDTH, 2))
    for leaf in leaves:
        for i in range(WIDTH):
            if leaf.values[REFLECTING_TOP, i] > box_tree.EMPTY / 2:
                box = leaf.x[i], leaf.y[i], abs(leaf.half_x[i]), abs(leaf.half_y[i])
                for k, slope in enumerate(FLOOR_SLOPES):
                    leaf.values[GENTLE_FLOOR + k, i] = box_tree.SLACK - _floor(spots, box, slope, stack)


def aimed_at(geometry: Geometry, receivers: Records) -> Geometry:
    """The geometry with its floors for these receivers. Profiles to any of them are found much sooner."""
    _, leaves, x, y, _, _ = geometry.tree
    places = {"x": receivers["x"] - x, "y": receivers["y"] - y}
    spots = _indexed(places, [-receivers["terrain"] - receivers["height"][:, 0]], x, y)
    nodes = box_tree.new_nodes(len(geometry.edges))
    nodes.view(np.uint8)[:] = geometry.tree.nodes.view(np.uint8)
    _set_floors(nodes[:leaves], spots)
    floors = -nodes["values"][:leaves, GENTLE_FLOOR].ravel()
    return geometry._replace(floors=floors, tree=Tree(nodes, leaves, x, y, *_build(nodes, leaves)))


@inline
def _may_reflect_near(node: Record, circle: tuple[float, float, float]) -> Lanes:
    x, y, half_x, half_y = box_tree.boxes(node)
    near = (abs(x - circle[0]) < abs(half_x) + circle[2]) & (abs(y - circle[1]) < abs(half_y) + circle[2])
    return near & (box_tree.value(node, REFLECTING_TOP) > box_tree.EMPTY)


_search_around = box_tree.tree_search(_may_reflect_near, _may_reflect_near)


@entry
def _nearest_reflector(edges: Records, index: Tree, x: Floats, y: Floats, radius: float) -> Floats:
    queue = np.empty(2 * len(edges) + 64, np.int32)
    nearest = np.full(len(x), radius)
    for i in range(len(x)):
        first, last = _search_around(index, (x[i] - index.x, y[i] - index.y, radius + box_tree.SLACK), queue)
        for number in queue[first:last]:
            edge = edges[number]
            x0, y0 = edge.x0 - x[i], edge.y0 - y[i]
            dx, dy = edge.x1 - edge.x0, edge.y1 - edge.y0
            share = min(max(-(x0 * dx + y0 * dy) / (dx * dx + dy * dy), 0.0), 1.0)
            if max(abs(x0 + share * dx), abs(y0 + share * dy)) < nearest[i]:
                nearest[i] = min(nearest[i], hypot(x0 + share * dx, y0 + share * dy))
    return nearest


def nearest_reflector(geometry: Geometry, x: Floats, y: Floats, radius: float) -> Floats:
    """The distance from each point to the nearest reflecting edge, or `radius` if that is less."""
    return _nearest_reflector(geometry.edges, geometry.tree, x.copy(), y.copy(), radius)
