"""For each beam, the edges that its rays cross on all their legs. Every path in the beam shares them.

They are clipped in float64, and listed in float32 as the values at their low ends and their slopes.
"""

from typing import Any

from mapping.kernel.arrays import Record, Singles
from mapping.kernel.jit import inline
from mapping.kernel.lanes import (
    NUMBERS,
    WIDTH,
    Lanes,
    append,
    bits,
    count_bits,
    gather,
    load,
    maximum,
    minimum,
    single,
    store,
    whole,
)
from mapping.paths import box_tree
from mapping.paths.beams import beams, receiver_index
from mapping.paths.beams.beams import Sight
from mapping.paths.beams.detours import most_path_difference
from mapping.paths.beams.edge_index import SCREENING_TOP
from mapping.paths.beams.receiver_index import Target
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import OBSTACLE, Geometry

OBSTACLES, COVERS = range(2)
LOW, HIGH, W, W_SLOPE, Z, Z_SLOPE, NEAREST, FURTHEST, TOP = range(9)
"""The fields of `Workspace.lists`. The last three are the least and the most depth, and the highest top."""
TAG, SEEN = range(2)

_MOST_RISE = 200.0
_FLAT_ENOUGH = 0.85
"""Edges can be too low to matter only on paths of over 840 m. With the rise above, this is below cos³ of the
curved ray's slope."""


@inline
def untag(tag: Any) -> tuple[Any, Any, Any]:
    """The edge, the leg, and 1 if rays enter there."""
    return tag >> 3, (tag >> 1) & 3, tag & 1


@inline
def listed(beam: Record, which: int) -> tuple[int, int]:
    return beam.spans[which, 0], beam.spans[which, 1]


@inline
def _append(work: Workspace, beam: Record, which: int, sight: Sight, tags: Lanes, chosen: int) -> None:
    """List the chosen ones of the eight edges that were seen last."""
    low, high = single(sight.low - beam.middle), single(sight.high - beam.middle)
    w_low, w_high = single(sight.w0 + sight.w1 * sight.low), single(sight.w0 + sight.w1 * sight.high)
    z_low, z_high = single(sight.z0 + sight.z1 * sight.low), single(sight.z0 + sight.z1 * sight.high)
    per_slope = 1.0 / (high - low)
    place = beam.spans[which, 1]
    append(work.lists, (which, LOW, place), low, chosen)
    append(work.lists, (which, HIGH, place), high, chosen)
    append(work.lists, (which, W, place), w_low, chosen)
    append(work.lists, (which, W_SLOPE, place), (w_high - w_low) * per_slope, chosen)
    append(work.lists, (which, Z, place), z_low, chosen)
    append(work.lists, (which, Z_SLOPE, place), (z_high - z_low) * per_slope, chosen)
    u_low, u_high = 1.0 / w_low, 1.0 / w_high
    append(work.lists, (which, NEAREST, place), minimum(u_low, u_high), chosen)
    append(work.lists, (which, FURTHEST, place), maximum(u_low, u_high), chosen)
    append(work.lists, (which, TOP, place), maximum(z_low * u_low, z_high * u_high), chosen)
    append(work.tags, (which, TAG, place), tags, chosen)
    append(work.tags, (which, SEEN, place), whole(NUMBERS) + (beam.seen - WIDTH), chosen)
    beam.spans[which, 1] = place + count_bits(chosen)


@inline
def _note(work: Workspace, beam: Record, sight: Sight) -> None:
    for field, lanes in enumerate(sight):
        store(work.seen, (field, beam.seen), lanes)
    beam.seen += WIDTH


@inline
def within(lists: Singles, which: int, block: int, low: Any, high: Any, depth: Any) -> Lanes:
    """Whether eight entries come within an interval of t, from the beam's middle, and within a depth."""
    return (
        (load(lists, (which, LOW, block)) <= high)
        & (load(lists, (which, HIGH, block)) >= low)
        & (load(lists, (which, NEAREST, block)) <= depth)
    )


@inline
def _select(work: Workspace, beam: Record, which: int, low: float, high: float, depth: float) -> int:
    """Queue the beam's entries that are `within` these."""
    start, end = listed(beam, which)
    lists = work.lists
    count = 0
    for block in range(start, end, WIDTH):
        found = box_tree.in_use(end - block) & bits(within(lists, which, block, low, high, depth))
        append(work.queue, (count,), whole(NUMBERS) + block, found)
        count += count_bits(found)
    store(work.queue, (count,), whole(start))
    return count


@inline
def _inherit(work: Workspace, beam: Record, parent: Record, which: int) -> None:
    """The parent's edges that lie before the beam's wall."""
    seen = work.seen
    wall_w = min(beam.w0 + beam.w1 * beam.low, beam.w0 + beam.w1 * beam.high)
    count = _select(
        work, parent, which, beam.low - parent.middle, beam.high - parent.middle, (1.0 + 1e-6) / wall_w
    )
    before = 1.0 + beams.skin(beam)
    for place in range(0, count, WIDTH):
        entries = load(work.queue, (place,))
        picks = gather(work.tags[which, SEEN], entries)
        low, high = maximum(gather(seen[0], picks), beam.low), minimum(gather(seen[1], picks), beam.high)
        w0, w1 = gather(seen[2], picks), gather(seen[3], picks)
        low, high = beams.clip(low, high, w0 - beam.w0 * before, w1 - beam.w1 * before)
        sight = Sight(low, high, w0, w1, gather(seen[4], picks), gather(seen[5], picks))
        _note(work, beam, sight)
        chosen = bits(low < high) & box_tree.in_use(count - place)
        _append(work, beam, which, sight, gather(work.tags[which, TAG], entries), chosen)


@inline
def _may_matter(node: Record, box: box_tree.Boxes, context: Any) -> Lanes:
    """Far from both ends of a long path, the curved ray passes so high that low edges take nothing off."""
    source, receivers, lowest, is_long, rays = context[2:]
    top = box_tree.value(node, SCREENING_TOP)
    if not is_long:
        return top > box_tree.EMPTY
    d1, d2 = box_tree.gap(box, source), box_tree.gap(box, receivers)
    most = most_path_difference(d1 * d2 / (d1 + d2), top - lowest, _FLAT_ENOUGH, rays.curvature)
    return (top > box_tree.EMPTY) & (most > rays.least_detour)


@inline
def _holds_edge(node: Record, context: Any) -> Lanes:
    wedge, far = context[:2]
    box = box_tree.boxes(node)
    return (
        beams.boxes_in(box, wedge)
        & (box_tree.box_into(box, wedge[3]) >= -far)
        & _may_matter(node, box, context)
    )


@inline
def _is_crossed(leaf: Record, context: Any) -> Lanes:
    wedge, far = context[:2]
    x, y, half_x, half_y = item = box_tree.boxes(leaf)
    inside = beams.items_in(item, wedge) & (box_tree.item_into(item, wedge[3]) >= -far)
    return inside & _may_matter(leaf, (x, y, abs(half_x), abs(half_y)), context)


_search = box_tree.tree_search(_holds_edge, _is_crossed)


@inline
def add_own_leg(geometry: Geometry, target: Target, work: Workspace, beam: Record) -> None:
    index = geometry.tree
    edges = geometry.edges
    source_z = target.source_z
    is_long = (
        beam.far > 300.0
        and receiver_index.furthest(target, beam) > 840.0
        and max(target.highest - source_z, source_z - target.lowest) < _MOST_RISE
    )
    source = (beam.x - index.x, beam.y - index.y, 0.0, 0.0)
    receivers = receiver_index.seen_from(target, index)
    context = (
        beams.wedge_of(beam, index, 0.0),
        beam.far,
        source,
        receivers,
        min(target.lowest, source_z),
        is_long,
        target.rays,
    )
    first, last = _search(index, context, work.queue)
    beyond = 1.0 - beams.skin(beam)
    for place in range(first, last, WIDTH):
        picks = load(work.queue, (place,))
        tops = gather(edges["top0"], picks) - source_z, gather(edges["top1"], picks) - source_z
        sight, enters = beams.see(beam, beams.edge_ends(edges, picks), tops, beyond)
        _note(work, beam, sight)
        chosen = bits(sight.low < sight.high) & box_tree.in_use(last - place)
        solid = bits(gather(edges["kind"], picks) == OBSTACLE)
        tags = picks << 3 | beam.order << 1 | whole(enters)
        _append(work, beam, OBSTACLES, sight, tags, chosen & solid)
        if chosen & ~solid:
            _append(work, beam, COVERS, sight, tags, chosen & ~solid)


@inline
def inherit_edges(work: Workspace, order: int) -> None:
    """Start the lists of the chain's beam of this order, up to its wall. Its parent's must be made."""
    beam, parent = work.chain[order], work.chain[max(order - 1, 0)]
    beam.seen = parent.seen if order else 0
    for which in range(2):
        beam.spans[which, 0] = beam.spans[which, 1] = parent.spans[which, 1] if order else 0
        if order:
            _inherit(work, beam, parent, which)
