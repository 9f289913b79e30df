"""A track as a row of directive point sources, in decibels and apart from the kernel."""

from math import atan2, cos, dist, log10, sin

import numpy as np
import shapely

from tests.methods.cnossos import plain
from tests.support.railways import THIRDS

F = np.array(THIRDS[3:])
A_WEIGHTS = np.array([-26.2, -16.1, -8.6, -3.2, 0, 1.2, 1.0, -1.1])


def body(hs, db, hb, dr, hr, alpha):
    """What the reflections between a train and a barrier add, in dB by band."""
    if db > 5 * hb or alpha > 0.8 or hs >= hb:
        return np.zeros(8)
    top = (db, hb)
    r = (dr, hr)
    sources = [(-2 * n * db, hs) for n in range(4)]
    screened = [plain._diffraction(plain._delta(s, [top], r, None)) for s in sources]
    total = np.zeros(8)
    for n, s in enumerate(sources):
        level = (
            20 * log10(dist(sources[0], r) / dist(s, r))
            + screened[0]
            - screened[n]
            + 10 * n * log10(1 - alpha)
        )
        raised = dr, max(hr, hs + (hb - hs) * (dr - s[0]) / (db - s[0]))
        for p in ((-(2 * i - 1) * db, hb) for i in range(1, n + 1)):
            is_met = plain._above(s, p, raised, None) > 0
            level = level - (
                plain._diffraction(dist(s, raised) - dist(s, p) - dist(p, raised)) if is_met else np.inf
            )
        total += 10 ** (level / 10)
    return 10 * np.log10(total)


def track(town, line, receiver, powers, *, head=None, gs=1, barrier=None, step=1.0):
    """[condition, band]: the A-weighted energy at 4 m from a straight track along the x axis.

    `powers` are by third and per metre: lines A and B, the bridge, and the aerodynamic part of B.
    `barrier` is its distance from the track, its height and its α; the ground is then level.
    """
    count = round(line.length / step)
    receiver = np.array(receiver)
    total = np.zeros((2, 8))
    zr = town.ground(receiver)[0] + 4
    for xy in shapely.get_coordinates(line.interpolate((np.arange(count) + 0.5) / count, normalized=True)):
        rows, tops = town.profile([xy, receiver])
        across = abs(receiver[1] - xy[1])
        horizontal = 0.01 + 0.99 * (across / dist(xy, receiver)) ** 2
        for height, own, other in ((0.5, powers[0], powers[2]), (4, powers[1], powers[3])):
            s = (0, (town.ground(xy)[0] if head is None else head) + height)
            r = (dist(xy, receiver), zr)
            first = [*plain._edges(s, r, plain._corners(rows, tops), None), r][0]
            psi = atan2(first[1] - s[1], first[0])
            vertical = 40 / 3 * (2 / 3 * sin(2 * psi) - sin(psi)) * np.log10((F + 600) / 200)
            own = own * horizontal * 10 ** (vertical / 10 * (height == 0.5 and psi > 0))
            other = other * (1 if height == 0.5 else horizontal * (cos(psi) ** 2 if psi < 0 else 1))
            own, other = (one.reshape(8, 3).sum(axis=1) for one in (own, other))
            if barrier and tops:
                gain = body(height, barrier[0] - 0.7175, barrier[1], across - 0.7175, 4, barrier[2])
                own = own * 10 ** (gain / 10)
            total += (own + other) * plain.point(town, xy, s[1], receiver, zr, gs, False)
    return total * line.length / count * 10 ** (A_WEIGHTS / 10)
