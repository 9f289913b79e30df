"""One emitter's receivers: indexing them, and finding those in a beam."""

from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    WIDTH,
    Lanes,
    append,
    bits,
    count_bits,
    gather,
    largest,
    load,
    maximum,
    minimum,
    single,
    store,
    where,
    whole,
    write,
)
from mapping.paths import box_tree
from mapping.paths.beams import beams
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import Batch, Rays, Tree

LOWEST, SURE, _HIGHEST = range(3)
"""The values in the receivers' tree. The lowest elevation is negated."""

SLOPE, DEPTH, WEIGHT, UPPER = range(4)
"""The fields of `Workspace.hits`. `UPPER` is 1 if the path also reaches the second height."""


class Target(NamedTuple):
    """What is known of all an emitter's receivers together."""

    spots: Tree
    """Counted from the emitter."""
    box: tuple[float, float, float, float]
    lowest: float
    highest: float
    sure: float
    source_z: float
    rays: Rays


@inline
def index_receivers(batch: Batch, emitter: Record, first: int, count: int, work: Workspace) -> Target:
    """Index `count` pairs from `first` on."""
    leaves = -(-count // WIDTH)
    for number in range(leaves):
        leaf = work.spot_nodes[number]
        write(leaf.half_x, single(0.0))
        write(leaf.half_y, single(0.0))
        store(leaf.values, (box_tree.VALUES - 1, 0), single(0.0))
        for place in range(WIDTH):
            i = min(number * WIDTH + place, count - 1)
            receiver = batch.receivers[batch.heard[first + i]]
            spot = work.spots[i]
            ground = receiver.terrain - emitter.z
            spot.x, spot.y = receiver.x, receiver.y
            spot.ground = ground
            spot.wall = receiver.wall
            spot.height0, spot.height1 = receiver.height[0], receiver.height[1]
            spot.rise0, spot.rise1 = ground + receiver.height[0], ground + receiver.height[1]
            spot.yard0, spot.yard1 = receiver.yards[0], receiver.yards[1]
            spot.sure = batch.sure[first + i]
            leaf.x[place], leaf.y[place] = receiver.x - emitter.x, receiver.y - emitter.y
            leaf.values[LOWEST, place] = -receiver.terrain - receiver.height[0]
            leaf.values[_HIGHEST, place] = receiver.terrain + max(receiver.height[0], receiver.height[1])
            leaf.values[SURE, place] = spot.sure if i == number * WIDTH + place else box_tree.EMPTY
    spots = Tree(work.spot_nodes, leaves, emitter.x, emitter.y, *box_tree.build(work.spot_nodes, leaves))
    root = spots.nodes[spots.root]
    lowest, highest = -largest(box_tree.value(root, LOWEST)), largest(box_tree.value(root, _HIGHEST))
    return Target(
        spots,
        box_tree.bounds(root, False),
        lowest,
        highest,
        largest(box_tree.value(root, SURE)),
        emitter.z,
        batch.rays,
    )


@inline
def seen_from(target: Target, index: Tree) -> tuple[float, float, float, float]:
    """The receivers' box, counted as in another tree."""
    x, y, half_x, half_y = target.box
    return x + target.spots.x - index.x, y + target.spots.y - index.y, half_x, half_y


@inline
def furthest(target: Target, beam: Record) -> float:
    """From the image source to the furthest corner of the receivers' box."""
    x, y, half_x, half_y = target.box
    dx, dy = abs(x + target.spots.x - beam.x) + half_x, abs(y + target.spots.y - beam.y) + half_y
    return sqrt(dx * dx + dy * dy)


@inline
def _may_hear(node: Record, box: box_tree.Boxes, context: Any) -> Lanes:
    wedge, secant, beam, parent, grandparent = context
    ahead = -box_tree.box_into(box, wedge[3])
    length = maximum(ahead * secant, beam.near)
    depth = box_tree.value(node, LOWEST)
    return (
        beams.boxes_in(box, wedge)
        & (ahead < beam.shadow)
        & (length * length < box_tree.value(node, SURE) * beam.luck)
        & (length * beam.need - depth < beam.ceiling)
        & (length * parent.need - depth < parent.ceiling)
        & (length * grandparent.need - depth < grandparent.ceiling)
    )


@inline
def _holds_receiver(node: Record, context: Any) -> Lanes:
    return _may_hear(node, box_tree.boxes(node), context)


_search = box_tree.tree_search(_holds_receiver, _holds_receiver)


@inline
def _below_the_walls(
    work: Workspace, order: int, curvature: float, t: Lanes, u: Lanes, rises: tuple[Lanes, Lanes]
) -> tuple[Lanes, Lanes]:
    """Whether the curved ray to each height is below the top of every wall."""
    room = single(np.inf)
    secant = sqrt(single(t * t) + 1.0)
    for wall in work.chain[1 : order + 1]:
        to_wall = 1.0 / single(t * wall.w1 + wall.w0)
        room = minimum(single(t * wall.z1 + wall.z0) * u - (u - to_wall) * secant * curvature, room)
    return rises[0] < room, rises[1] < room


@inline
def find_receivers(beam: Record, target: Target, work: Workspace) -> int:
    """List in `work.hits` the receivers that the beam's walls reflect to, and repeat the last eight times.

    Those on the last wall's own façade are left out, and so are the faint paths that are not drawn.
    """
    parent, grandparent = work.chain[max(beam.order - 1, 0)], work.chain[max(beam.order - 2, 0)]
    secant = beams.least_secant(single(beam.low), single(beam.high))
    context = beams.wedge_of(beam, target.spots, 0.0), secant, beam, parent, grandparent
    first, last = _search(target.spots, context, work.queue)
    if first == last:
        return 0
    behind_wall = 1.0 + beams.skin(beam)
    spots = work.spots
    found = 0
    last_ray = (beam.high - beam.middle) * (1.0 - 2.0**-22)  # rounding must not take a ray out of its beam
    for place in range(first, last, WIDTH):
        picks = load(work.queue, (place,))
        u, v = beams.project(beam, gather(spots["x"], picks), gather(spots["y"], picks))
        t = v / u + beams.TIE_BREAK
        chosen = bits(
            (u > 0.0) & (t >= beam.low) & (t < beam.high) & ((t * beam.w1 + beam.w0) * u > behind_wall)
        )
        squared = single(u * u + v * v)
        sure = gather(spots["sure"], picks)
        rises = gather(spots["rise0"], picks), gather(spots["rise1"], picks)
        lower, upper = _below_the_walls(work, beam.order, target.rays.curvature, t, single(u), rises)
        chosen &= bits(lower & (squared < sure * beam.luck) & (gather(spots["wall"], picks) != beam.wall))
        chosen &= box_tree.in_use(last - place)
        append(work.hits, (SLOPE, found), minimum(single(t - beam.middle), last_ray), chosen)
        append(work.hits, (DEPTH, found), single(u), chosen)
        append(work.hits, (WEIGHT, found), maximum(squared / (sure * beam.importance), 1.0), chosen)
        append(work.hits, (UPPER, found), where(upper & (rises[0] != rises[1]), single(1.0), 0.0), chosen)
        append(work.hit_spots, (found,), picks, chosen)
        found += count_bits(chosen)
    return padded(work, found)


@inline
def padded(work: Workspace, found: int) -> int:
    """Repeat the last hit eight times."""
    if found:
        for field in range(UPPER + 1):
            store(work.hits, (field, found), single(work.hits[field, found - 1]))
        store(work.hit_spots, (found,), whole(work.hit_spots[found - 1]))
    return found
