"""Trees of boxes, for finding the edges and the receivers that a beam meets.

They are float32, and only narrow the search: what they find is then tested in float64.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Record, Records, Wholes
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    aligned,
    append,
    bits,
    count_bits,
    in_lanes,
    largest,
    load,
    maximum,
    read,
    single,
    smallest,
    store,
    whole,
    write,
)
from mapping.paths.boxes import box_distance
from mapping.paths.model import Tree

VALUES = 4

NODE = np.dtype(
    [
        *in_lanes("x y half_x half_y", "number").descr,
        ("values", "f4", (VALUES, WIDTH)),
        *in_lanes("rho behind", "seed").descr,
    ],
    align=True,
)
"""Eight boxes, each with the largest of its items' values and its own node's number.

A leaf holds eight items: edges, whose signed halves lead from their middles to their ends, or points. Only
edges have the last three fields; `behind` is how far behind its line a source may be, times its half-length.
"""

EMPTY = -1e15
"""The values of a box or an item that holds nothing, and the half-sizes of such a box."""

SLACK = 0.05
"""Metres taken off a distance that is used as a lower bound, to cover its rounding."""

DEPTH = 12
"""Levels enough for 8¹² items."""

Boxes = tuple[Lanes, Lanes, Lanes, Lanes]
"""Centre and half-sizes."""

Plane = tuple[Lanes, Lanes, Lanes]
"""The points at which a·x + b·y ≥ c."""


def spatial_order(x: Floats, y: Floats) -> Integers:
    """The order of the points along a Hilbert curve through a fixed lattice of 1 m cells."""
    return np.argsort(_hilbert_index(np.ascontiguousarray(x), np.ascontiguousarray(y)), kind="stable")


@entry
def _hilbert_index(x: Floats, y: Floats) -> Integers:
    index = np.zeros(len(x), np.int64)
    for i in range(len(x)):
        column, row = int(x[i] + 2**24), int(y[i] + 2**24)
        for level in range(24, -1, -1):
            right, up = (column >> level) & 1, (row >> level) & 1
            index[i] = 4 * index[i] + ((3 * right) ^ up)
            if up == 0:
                column, row = (~row, ~column) if right else (row, column)
    return index


def new_nodes(items: int) -> Records:
    return aligned(items // (WIDTH - 1) + DEPTH + 2 * WIDTH, NODE)


@inline
def boxes(node: Record) -> Boxes:
    return read(node.x), read(node.y), read(node.half_x), read(node.half_y)


@inline
def value(node: Record, which: int) -> Lanes:
    return load(node.values, (which, 0))


@inline
def bounds(node: Record, signed: bool) -> tuple[float, float, float, float]:
    """The box round a node's boxes, or round the `signed` items of a leaf."""
    x, y, half_x, half_y = boxes(node)
    if signed:
        half_x, half_y = abs(half_x), abs(half_y)
    west = smallest(x - half_x)
    south = smallest(y - half_y)
    east = largest(x + half_x)
    north = largest(y + half_y)
    return (west + east) / 2, (south + north) / 2, (east - west) / 2, (north - south) / 2


@inline
def _clear(node: Record, first_child: int) -> None:
    write(node.x, single(0.0))
    write(node.y, single(0.0))
    write(node.half_x, single(EMPTY))
    write(node.half_y, single(EMPTY))
    write(node.number, whole(NUMBERS) + first_child)
    for which in range(VALUES):
        store(node.values, (which, 0), single(EMPTY))


@inline
def build(nodes: Records, leaves: int) -> tuple[int, float]:
    """Make a tree over the first nodes, which are filled in. Gives its root and its size."""
    for leaf in range(leaves):
        write(nodes[leaf].number, whole(NUMBERS) + leaf * WIDTH)
    first, last = 0, leaves
    while last == leaves or last - first > 1:
        count = last - first
        # The root is kept nearly full, as its boxes serve as a summary of all the items.
        fan = -(-count // WIDTH) if WIDTH < count <= WIDTH**2 else WIDTH
        parents = max(-(-count // fan), 1)
        for i in range(parents):
            parent = nodes[last + i]
            _clear(parent, first + i * fan)
            for k in range(min(fan, count - i * fan)):
                child = nodes[first + i * fan + k]
                parent.x[k], parent.y[k], parent.half_x[k], parent.half_y[k] = bounds(child, first == 0)
                for which in range(VALUES):
                    parent.values[which, k] = largest(value(child, which))
        first, last = last, last + parents
    box = bounds(nodes[first], False)
    return first, max(abs(box[0]) + abs(box[1]) + box[2] + box[3], 0.0)


@inline
def gap(box: Boxes, other: Boxes) -> Lanes:
    """No more than the distance between boxes. One of the two may be plain numbers."""
    return maximum(box_distance(box, other) - SLACK, 1e-6)


@inline
def leeway(tree: Tree, x: Any, y: Any) -> Any:
    """More than rounding or a tie-break can move a ray from x, y (counted from the tree's own), in metres."""
    return (abs(x) + abs(y) + tree.size) * 1e-6 + 1e-3


@inline
def plane(a: Any, b: Any, c: float, x: Any, y: Any, margin: Any) -> Plane:
    """The points at which a·Δx + b·Δy ≥ c, counted from x, y, and those within the margin of them."""
    return single(a), single(b), single(a * x + b * y + c - margin * (abs(a) + abs(b)))


@inline
def box_into(box: Boxes, half: Plane) -> Lanes:
    """How far boxes reach into the half-plane, in units of its normal's length."""
    return box[0] * half[0] - half[2] + box[1] * half[1] + box[2] * abs(half[0]) + box[3] * abs(half[1])


@inline
def item_into(item: Boxes, half: Plane) -> Lanes:
    return item[0] * half[0] - half[2] + item[1] * half[1] + abs(item[2] * half[0] + item[3] * half[1])


@inline
def _next_two(queue: Wholes, head: int, tail: int) -> tuple[Any, Any]:
    return np.uint32(queue[np.uint64(head)]), np.uint32(queue[np.uint64(min(head + 1, tail - 1))])


@inline
def _enqueue(queue: Wholes, tail: int, node: Record, found: int) -> int:
    append(queue, (tail,), read(node.number), found)
    return tail + count_bits(found)


def tree_search(admits_boxes: Callable[..., Any], admits_items: Callable[..., Any]) -> Callable[..., Any]:
    """A function that lists the admitted items in admitted boxes, and gives their place in the queue.

    The last item is repeated eight times, so that they can be read eight at a time.
    """

    @inline
    def search(tree: Tree, context: Any, queue: Wholes) -> tuple[int, int]:
        # Breadth first, so the leaves end up together. Two nodes a turn, as a processor may not start on
        # a node before it knows where the last one's children go.
        nodes, queue[0] = tree.nodes, tree.root
        head = 0
        tail = 1
        while head < tail and queue[head] >= tree.leaves:
            a, b = _next_two(queue, head, tail)
            both = (a != b) & (b >= tree.leaves)
            in_a, in_b = bits(admits_boxes(nodes[a], context)), bits(admits_boxes(nodes[b], context))
            tail = _enqueue(queue, _enqueue(queue, tail, nodes[a], in_a), nodes[b], in_b * both)
            head += 1 + both
        first = tail
        for place in range(head, first, 2):
            a, b = _next_two(queue, place, first)
            in_a, in_b = bits(admits_items(nodes[a], context)), bits(admits_items(nodes[b], context))
            tail = _enqueue(queue, _enqueue(queue, tail, nodes[a], in_a), nodes[b], in_b * (a != b))
        store(queue, (tail,), whole(queue[tail - 1]))
        return first, tail

    return search


@inline
def in_use(count: int) -> int:
    """The bits of the first lanes."""
    return (1 << min(count, WIDTH)) - 1
