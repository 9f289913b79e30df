"""What each waiting choice of screens takes off. A path keeps the stronger of its two, band by band."""

import numpy as np

from mapping.kernel.arrays import Record, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import WIDTH, Lanes, bits, gather, load, maximum, single, store, where, whole
from mapping.methods.nordic import formulas
from mapping.methods.nordic.corners import Ends, side_paths
from mapping.methods.nordic.scratch import ALONE, JOINED, PATHS, THIN_JOINED, Scratch
from mapping.paths.model import Obstacles

Top = tuple[Lanes, Lanes]
"""Its distance along the path, and its height above the source."""


@inline
def _over(top: Top, ends: Ends) -> Lanes:
    return formulas.path_difference(top[0] - ends[0], top[1] - ends[1], ends[2] - ends[0], ends[3] - ends[1])


@inline
def _alone(
    obstacles: Obstacles, emitter: Record, edge: Record, picks: Lanes, ends: Ends, factors: Singles
) -> None:
    top = (gather(edge.at, picks), gather(edge.top, picks))
    height = gather(edge.height, picks)
    left, right = side_paths(obstacles, emitter, edge, picks, top[0], (ends, ends), False)[0]
    deltas = _over(top, ends), left, right
    for band in range(8):
        store(factors, (band, 0), formulas.screen(band, deltas, height))


@inline
def _two(
    obstacles: Obstacles, emitter: Record, scratch: Scratch, picks: Lanes, ends: Ends, joined: bool
) -> None:
    first, last = scratch.edges[0], scratch.edges[1]
    factors = scratch.terms[0]
    a, b = (
        (gather(first.at, picks), gather(first.top, picks)),
        (gather(last.at, picks), gather(last.top, picks)),
    )
    to_b = (ends[0], ends[1], b[0], b[1])
    from_a = (a[0], a[1], ends[2], ends[3])
    tops = _over(a, ends), _over(b, from_a), _over(b, ends), _over(a, to_b)
    heights = (gather(first.height, picks), gather(last.height, picks))
    w = formulas.fade_in(b[0] - a[0])
    middle = (a[0] + b[0]) * 0.5
    round_a = round_b = side_paths(
        obstacles, emitter, first, picks, middle if joined else a[0], (ends, to_b), not joined
    )
    turns = gather(last.leg, picks) - gather(first.leg, picks)
    if not joined or bits(turns > 0):
        round_b = side_paths(
            obstacles, emitter, last, picks, middle if joined else b[0], (ends, from_a), not joined
        )
    if joined:
        # Met on two legs, the obstacle is there twice in the unfolded path, once perhaps mirrored.
        left, right = round_b[0]
        mirrored = (turns & 1) > 0
        sides = (
            maximum(round_a[0][0], where(mirrored, right, left)),
            maximum(round_a[0][1], where(mirrored, left, right)),
        )
        for band in range(8):
            store(factors, (band, 0), formulas.one_obstacle(band, tops, sides, heights, w))
        return
    for band in range(8):
        factor = formulas.two_screens(
            formulas.screen(band, (tops[0], round_a[0][0], round_a[0][1]), heights[0]),
            formulas.screen(band, (tops[1], round_b[1][0], round_b[1][1]), heights[1]),
            formulas.screen(band, (tops[2], round_b[0][0], round_b[0][1]), heights[1]),
            formulas.screen(band, (tops[3], round_a[1][0], round_a[1][1]), heights[0]),
            w,
        )
        store(factors, (band, 0), factor)


@step
def screen_paths(obstacles: Obstacles, emitter: Record, scratch: Scratch) -> None:
    """Fill in `scratch.screening`."""
    waiting = scratch.waiting[0]
    screening = scratch.screening
    factors = scratch.terms[0]
    for band in range(8):
        for first in range(0, scratch.filled[PATHS], WIDTH):
            store(screening, (band, first), single(1.0))
    for kind in range(PATHS):
        choices = scratch.of_kind[kind]
        count = scratch.filled[kind]
        store(choices, (count,), whole(choices[0]))
        for first in range(0, count, WIDTH):
            picks = load(choices, (first,))
            paths = gather(scratch.path_of, picks)
            ends = single(0.0), single(0.0), gather(waiting.length, paths), gather(waiting.rise, paths)
            if kind == ALONE:
                _alone(obstacles, emitter, scratch.edges[0], picks, ends, factors)
            else:
                _two(obstacles, emitter, scratch, picks, ends, JOINED <= kind <= THIN_JOINED)
            for i in range(min(count - first, WIDTH)):
                path = np.uint32(scratch.path_of[np.uint32(choices[first + i])])
                for band in range(8):
                    screening[band, path] = min(screening[band, path], factors[band, i])
