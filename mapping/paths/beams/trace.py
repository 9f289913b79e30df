"""The kernel's main loop: follow each emitter's beams, and hand every path found to the method."""

from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from mapping.kernel.arrays import Record, Records
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, bits, largest, load, maximum, minimum, single, smallest
from mapping.paths import box_tree
from mapping.paths.beams import beams, receiver_index, shadows
from mapping.paths.beams.edge_lists import OBSTACLES, add_own_leg, inherit_edges, listed
from mapping.paths.beams.receiver_index import Target
from mapping.paths.beams.reflectors import push_reflections
from mapping.paths.beams.workspace import Workspace
from mapping.paths.model import Batch, Geometry, Results

_WIDEST = 80.0
"""A beam wider than this among the receivers, in metres, is halved, so that its lists stay short."""

_NEAR_RECEIVERS = 40.0

_LOOK_AHEAD = 150.0
"""How far behind its wall, in metres, a beam with reflections looks for shadows."""


@inline
def _too_wide(beam: Record, target: Target) -> bool:
    if (beam.high - beam.low) * min(beam.reach, receiver_index.furthest(target, beam)) <= _WIDEST:
        return False
    boxes = box_tree.boxes(target.spots.nodes[target.spots.root])
    wedge = beams.wedge_of(beam, target.spots, _NEAR_RECEIVERS)
    return bool(bits(beams.boxes_in(boxes, wedge) & (box_tree.box_into(boxes, wedge[3]) >= -beam.reach)))


@inline
def _fit_to_hits(beam: Record, work: Workspace, found: int, has_children: bool) -> None:
    low, high = single(np.inf), single(-np.inf)
    far = single(beam.far)
    for first in range(0, found, WIDTH):
        offset = load(work.hits, (receiver_index.SLOPE, first))
        low, high = minimum(offset, low), maximum(offset, high)
        far = maximum(load(work.hits, (receiver_index.DEPTH, first)), far)
    beam.far = largest(far)
    if not has_children:
        margin = (beam.high - beam.low) * 1e-6 + 1e-12
        beam.low = max(beam.low, beam.middle + smallest(low) - margin)
        beam.high = min(beam.high, beam.middle + largest(high) + margin)


@inline
def _note_routes(
    results: Results, work: Workspace, beam: Record, found: int, first_pair: int, paths: int
) -> None:
    """Say in `results.paths` where the beam's paths turn. The first is the batch's path number `paths`."""
    for i in range(min(found, len(results.paths) - paths)):
        record = results.paths[paths + i]
        t = beam.middle + work.hits[receiver_index.SLOPE, i]
        record.pair = first_pair + work.hit_spots[i]
        record.order = beam.order
        for order in range(beam.order):
            leg = work.chain[order + 1]
            depth = 1.0 / (leg.w0 + leg.w1 * t)
            record.turns[order, 0] = leg.x + depth * (leg.ux + t * leg.vx)
            record.turns[order, 1] = leg.y + depth * (leg.uy + t * leg.vy)


class Job(NamedTuple):
    """One emitter's share of a call to the kernel."""

    geometry: Geometry
    batch: Batch
    results: Results
    work: Workspace
    emitter: Record
    first_pair: int


@inline
def _nothing(_job: Job, _scratch: Any) -> None:
    pass


@inline
def _next_beam(job: Job, target: Target, pending: int) -> tuple[int, int]:
    """Move the last pending beam to the chain, halved as often as it needs. Gives its order and the rest."""
    work = job.work
    while True:
        top = work.pending[pending - 1]
        top.reach = min(top.reach, sqrt(target.sure * top.luck) * 1.001)
        if not (len(job.geometry.edges) and _too_wide(top, target)):
            break
        work.pending[pending] = top
        top.high = work.pending[pending].low = (top.low + top.high) / 2
        pending += 1
    work.chain[top.order] = top
    beam = work.chain[top.order]
    beam.far = 0.0
    beam.middle = (beam.low + beam.high) / 2
    beam.shadow = np.inf
    return beam.order, pending - 1


@step
def _list_edges(job: Job, target: Target, first: int, last: int, with_shadows: bool) -> int:
    """Make the lists of the chain's beams of these orders. Counts the last one's shadows; −1 ends it."""
    work = job.work
    own = 0
    for order in range(first, last + 1):
        beam = work.chain[order]
        inherit_edges(work, order)
        if with_shadows and order == last:
            shadows.raise_floor(work, beam, target)
            beam.far, own = min(beam.far, beam.reach), listed(beam, OBSTACLES)[1]
            if beam.reach <= beam.near:
                return -1
        add_own_leg(job.geometry, target, work, beam)
    return shadows.cast_shadows(work, work.chain[last], own, target.rays.curvature) if with_shadows else 0


@inline
def _follow(job: Job, target: Target, beam: Record, pending: int, ready: int) -> tuple[int, int, int]:
    """Find a beam's reflections and receivers, and list its edges if it has receivers.

    `ready` beams of the chain have their lists. Gives the new `pending` and `ready`, and the hits' count.
    """
    work = job.work
    order = beam.order
    last_order = job.emitter.last_order
    siblings = pending
    casts = 0
    looked = 0.0
    if 0 < order < last_order:
        beam.far = beam.furthest + _LOOK_AHEAD
        casts = _list_edges(job, target, ready, order, True)
        if casts < 0:
            return pending, order, 0
        ready = order + 1
        looked = beam.far
        beam.far = 0.0
    if order < last_order:
        pending = push_reflections(
            job.geometry, beam, target, order + 1 == last_order, work, (pending, casts)
        )
    found = receiver_index.find_receivers(beam, target, work) if order >= job.emitter.first_order else 0
    if casts:
        found = shadows.drop_hidden_hits(work, casts, found)
    if found:
        _fit_to_hits(beam, work, found, order < last_order and (order > 0 or pending > siblings))
    if beam.far > looked:
        ready = min(ready, order)
    if found and ready <= order:
        casts = _list_edges(job, target, ready, order, order == last_order > 0 and found > WIDTH)
        if casts < 0:
            return pending, order, 0
        ready = order + 1
        if casts:
            found = shadows.drop_hidden_hits(work, casts, found)
    return pending, ready, found


def tracer(attenuate: Callable[..., Any], finish: Callable[..., Any] = _nothing) -> Callable[..., Any]:
    """The main loop for one method, which calls it from an `entry` of its own, with the same arguments.

    `attenuate(job, scratch, beam, found, number)` adds to the results the `found` paths in `work.hits`, of
    which the first is the batch's path of that number. It reads them with the functions of `profile`, and
    tests their walls with `string`. What it keeps waiting, `finish(job, scratch)` adds.
    """

    @inline
    def trace_emitter(job: Job, scratch: Any, stop: Records, count: int, paths: int) -> int:
        target = receiver_index.index_receivers(job.batch, job.emitter, job.first_pair, count, job.work)
        for quadrant in range(4):
            beams.open_quadrant(job.work.pending[quadrant], job.emitter, quadrant)
        pending = 4
        ready = 0
        while pending and not stop[0]:
            order, pending = _next_beam(job, target, pending)
            beam = job.work.chain[order]
            pending, ready, found = _follow(job, target, beam, pending, min(ready, order))
            if found:
                _note_routes(job.results, job.work, beam, found, job.first_pair, paths)
                attenuate(job, scratch, beam, found, paths)
                paths += found
        finish(job, scratch)
        return paths

    @inline
    def trace(
        geometry: Geometry,
        batch: Batch,
        results: Results,
        work: Workspace,
        scratch: Any,
        stop: Records,
        first: int,
        last: int,
    ) -> int:
        """Add to `results` the paths of the batch's emitters from `first` to before `last`, and count them.

        It soon gives up if another thread sets `stop[0]`.
        """
        paths = 0
        for index in range(first, last):
            start, end = batch.starts[index], batch.starts[index + 1]
            if end > start:
                job = Job(geometry, batch, results, work, batch.emitters[index], start)
                paths = trace_emitter(job, scratch, stop, end - start, paths)
        return paths

    return trace
