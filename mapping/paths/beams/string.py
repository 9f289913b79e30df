"""The string: sound that has gone over a roof is high up, and misses a low wall behind it.

Unfold the path, of length d. With A the source or an edge at a before the wall, and B an edge or the receiver
at b after it, a wall with its top at T reflects only if, for all A and B,

    (T − zA)/a + (T − zB)/b > curvature · (a + b)/d

The two sides are apart, so each needs only its least slope.
"""

import numpy as np

from mapping.kernel.arrays import Record
from mapping.kernel.jit import inline
from mapping.kernel.lanes import WIDTH, Lanes, double, load, minimum, single, store, where
from mapping.paths.beams import profile
from mapping.paths.beams.profile import Profiles
from mapping.paths.beams.workspace import Workspace

_TIE = 2e-4
"""A wall no more than this over the string, in metres, ties with it, and does not reflect."""


@inline
def _wall(paths: Profiles, leg: Record) -> tuple[Lanes, Lanes]:
    """How far along the paths it stands, and its top above the source."""
    at = profile.to_wall(paths, leg)
    return at, single((double(paths.offset) + paths.middle) * leg.z1 + leg.z0) * at / paths.secant - _TIE


@inline
def _slopes(
    work: Workspace,
    rows: tuple[int, int],
    wall: tuple[Lanes, Lanes],
    bend: Lanes,
    before: Lanes,
    after: Lanes,
) -> tuple[Lanes, Lanes]:
    for row in range(rows[0], rows[1]):
        ahead = load(work.cut_at, (row * WIDTH,)) - wall[0]
        slope = (wall[1] - load(work.cut_top, (row * WIDTH,))) / abs(ahead) - abs(ahead) * bend
        before = minimum(where(ahead < 0.0, slope, np.inf), before)
        after = minimum(where(ahead > 0.0, slope, np.inf), after)
    return before, after


@inline
def pull_string(work: Workspace, paths: Profiles, rows: int, curvature: float, first: int = 0) -> None:
    """Over the source and these rows of cuts."""
    bend = curvature / paths.length
    for order in range(1, paths.order + 1):
        at, top = wall = _wall(paths, work.chain[order])
        before, after = _slopes(work, (first, rows), wall, bend, top / at - at * bend, single(np.inf))
        store(work.string, (order, 0, 0), before)
        store(work.string, (order, 1, 0), after)


@inline
def reflects(work: Workspace, paths: Profiles, rows: tuple[int, int], rise: Lanes, curvature: float) -> Lanes:
    """Whether every wall is above the string, once that is also taken over these rows and to the receiver."""
    bend = curvature / paths.length
    least = single(1.0)
    for order in range(1, paths.order + 1):
        at, top = wall = _wall(paths, work.chain[order])
        pulled = load(work.string, (order, 0, 0)), load(work.string, (order, 1, 0))
        before, after = _slopes(work, rows, wall, bend, pulled[0], pulled[1])
        rest = paths.length - at
        least = minimum(before + minimum((top - rise) / rest - rest * bend, after), least)
    return least > 0.0
