"""Each path's two choices of screens: among all its edges, and with the first choice's obstacles left out."""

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
    load,
    maximum,
    minimum,
    ranks,
    single,
    store,
    where,
    whole,
)
from mapping.methods.nordic import formulas, screens
from mapping.methods.nordic.scratch import CHOICES, PATHS, Scratch
from mapping.methods.nordic.screens import Screen
from mapping.paths.beams import profile
from mapping.paths.beams.edge_lists import untag
from mapping.paths.beams.obstacles import holds, joined_above
from mapping.paths.beams.profile import Profiles
from mapping.paths.beams.trace import Job

Body = tuple[Lanes, Lanes]
"""An obstacle's number and size. A ridge has a negative number."""


@inline
def _body(job: Job, screen: Screen, he: Lanes, live: Lanes) -> Body:
    """The edge's obstacle, above the ray."""
    bodies = job.geometry.obstacles.bodies
    own = gather(job.work.cut_bodies, screen.row)
    if not len(bodies):
        return own, whole(1)
    ray = where(live & (own >= 0), screen.top - he + job.emitter.z, np.nan)
    body = joined_above(bodies, maximum(own, 0), ray)
    return where(own >= 0, body, own), where(own >= 0, gather(bodies["size"], body), 1)


@inline
def _open_at_the_sides(job: Job, paths: Profiles, body: Body) -> Lanes:
    """The obstacle, or −1 if it has no side paths: a ridge, or round a yard that holds an end of the path."""
    spots = job.work.spots
    yards = job.emitter.yards
    closed = holds(body[0], body[1], whole(yards[0])) | holds(body[0], body[1], whole(yards[1]))
    inner = gather(spots["yard0"], paths.receiver)
    if bits(inner >= 0):
        closed |= holds(body[0], body[1], inner) | holds(
            body[0], body[1], gather(spots["yard1"], paths.receiver)
        )
    return where(closed, -1, maximum(body[0], -1))


@inline
def _add_edge(
    job: Job, paths: Profiles, edges: Record, screen: Screen, body: Body, place: tuple[int, int]
) -> None:
    work = job.work
    at = (place[0],)
    chosen = place[1]
    edge, leg, _ = untag(gather(work.cut_tags, screen.row))
    # A ridge's height is above the line between the two grounds.
    below = job.emitter.z - job.emitter.terrain
    height = screen.top + below - (paths.ground + below) * screen.at / paths.length
    if len(job.geometry.edges):
        height = where(body[0] >= 0, gather(job.geometry.edges["height"], edge), height)
    source = work.chain[0]
    x = y = single(0.0)
    dx, dy = profile.heading(paths, source)
    for order in range(1, paths.order + 1):
        beam = work.chain[order]
        is_it = leg == order
        east, north = profile.heading(paths, beam)
        x, y = where(is_it, beam.x - source.x, x), where(is_it, beam.y - source.y, y)
        dx, dy = where(is_it, east, dx), where(is_it, north, dy)
    append(edges.at, at, screen.at, chosen)
    append(edges.top, at, screen.top, chosen)
    append(edges.height, at, height, chosen)
    append(edges.body, at, _open_at_the_sides(job, paths, body), chosen)
    append(edges.leg, at, leg, chosen)
    append(edges.x, at, x, chosen)
    append(edges.y, at, y, chosen)
    append(edges.dx, at, dx, chosen)
    append(edges.dy, at, dy, chosen)


@inline
def _add_choice(
    job: Job,
    scratch: Scratch,
    paths: Profiles,
    pair: tuple[Screen, Screen],
    he: tuple[Lanes, Lanes],
    rows: tuple[Lanes, Lanes],
) -> tuple[Body, Body]:
    """`rows` are the paths' own in the queue, and whether they have this choice. Gives the two obstacles."""
    a, b = pair
    waiting, live = rows
    chosen = bits(live)
    count = scratch.filled[CHOICES]
    two = bits(live & (a.at < b.at))
    numbers = ranks(chosen) + count
    first = last = _body(job, a, he[0], live)
    kinds = chosen, 0, 0, 0, 0
    if two:
        last = _body(job, b, he[1], live)
        joined = holds(first[0], first[1], last[0]) | holds(last[0], last[1], first[0])
        both = minimum(first[0], last[0]), maximum(first[1], last[1])
        first = where(joined, both[0], first[0]), where(joined, both[1], first[1])
        last = where(joined, both[0], last[0]), where(joined, both[1], last[1])
        _add_edge(job, paths, scratch.edges[1], b, last, (count, chosen))
        one, thin = bits(joined), bits(formulas.fade_in(b.at - a.at) < 1.0)
        kinds = chosen & ~two, two & one & ~thin, two & one & thin, two & ~one & ~thin, two & ~one & thin
    _add_edge(job, paths, scratch.edges[0], a, first, (count, chosen))
    for kind, some in enumerate(kinds):  # in the order of `scratch.ALONE` and the rest
        append(scratch.of_kind, (kind, scratch.filled[kind]), numbers, some)
        scratch.filled[kind] += count_bits(some)
    append(scratch.path_of, (count,), waiting, chosen)
    scratch.filled[CHOICES] = count + count_bits(chosen)
    return first, last


@inline
def _leave_out(job: Job, rows: int, first: Body, last: Body) -> Lanes:
    """Fill `cut_rest` with the tops of the other obstacles' edges, and tell which paths have any."""
    work = job.work
    highest = single(-np.inf)
    for row in range(rows):
        body = whole(work.cut_bodies[row])
        gone = holds(first[0], first[1], body) | holds(last[0], last[1], body)
        top = where(gone, np.nan, load(work.cut_top, (row * WIDTH,)))
        store(work.cut_rest, (row * WIDTH,), top)
        highest = maximum(top, highest)
    return highest > -np.inf


@inline
def add_choices(
    job: Job, scratch: Scratch, paths: Profiles, rows: tuple[int, int], rise: Lanes, live: Lanes
) -> tuple[Lanes, Lanes]:
    """For the `live` paths, which are about to join the queue. Gives by how much the first choice raises the
    source and the receiver: he(1 − d₁/d) and he·d₁/d."""
    work = job.work
    length = paths.length
    waiting = ranks(bits(live)) + scratch.filled[PATHS]
    raised = single(0.0), single(0.0)
    for search in range(2 if rows[1] else 0):
        a, b = screens.choose_screens(
            work, work.cut_rest if search else work.cut_top, rows, (length, rise), live
        )
        live &= screens.exists(a)
        if not bits(live):
            break
        he = (
            formulas.effective_height(a.at, a.top, length, rise),
            formulas.effective_height(b.at, b.top, length, rise),
        )
        first, last = _add_choice(job, scratch, paths, (a, b), he, (waiting, live))
        if search:
            break
        raised = maximum(he[0] * (1.0 - a.at / length), 0.0), maximum(he[1] * b.at / length, 0.0)
        live &= he[0] > 0.0  # under the ray, the published cases let one screen count alone
        if bits(live):
            live &= _leave_out(job, rows[1], first, last)
        if not bits(live):
            break
    return raised
