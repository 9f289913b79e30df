"""Which parts of a line or an area source each receiver needs.

Pairs of a part and a receiver are two arrays, sorted by receiver.
"""

from math import atan2, sqrt
from typing import NamedTuple

import numpy as np

from mapping.kernel.arrays import Floats, Integers, Record, Records
from mapping.kernel.jit import entry, inline
from mapping.paths.model import MAX_ORDER, NEAREST

_LARGEST_SHARE = 1 / 16
"""For the direct path a part is halved until it has at most this of the power, or is `_NARROW`."""

_NARROW = 1 / 64
_FINE = 1 / 256
_FINEST = 1 / 1024
"""Sizes as shares of the distance."""


class Stage(NamedTuple):
    """The paths of some orders of reflection, which get parts of their own."""

    first_order: int
    last_order: int
    matters: float
    """Neighbours are split if the change between them is worth more than this of the receiver's energy."""
    may_hide: float
    """A part that would bring more than this of it unscreened is split: a gap or a wall may hide in it."""


DIRECT = Stage(0, 0, 0.004, 0.03)
REFLECTED = Stage(1, 1, 0.003, 0.02), Stage(2, MAX_ORDER, 0.006, 0.15)
"""Repeated reflections are many and faint, so errors cancel; and each part costs far more to search."""


@inline
def _distance(emitter: Record, receiver: Record) -> float:
    above = emitter.z - receiver.terrain
    rise = min(abs(receiver.height[0] - above), abs(receiver.height[1] - above))
    return max(sqrt((receiver.x - emitter.x) ** 2 + (receiver.y - emitter.y) ** 2 + rise**2), NEAREST)


@entry
def too_large(
    parts: Records, emitters: Records, receivers: Records, part: Integers, heard: Integers, reflected: bool
) -> Records:
    """Which pairs must be split for the distance alone.

    For reflected paths a part is under half its distance, as the method demands. For the direct path, which
    carries most of the energy, it is under a quarter.
    """
    split = np.empty(len(part), np.bool_)
    for i in range(len(part)):
        piece = parts[part[i]]
        distance = _distance(emitters[part[i]], receivers[heard[i]])
        relative = piece.size / (max(distance, piece.clearance, 2.0) if reflected else distance)
        heavy = not reflected and piece.share > _LARGEST_SHARE * 1.001 and relative > _NARROW
        split[i] = heavy or relative >= (0.5 if reflected else 0.25)
    return split


@entry
def screening_changes(
    parts: Records,
    emitters: Records,
    receivers: Records,
    pairs: tuple[Integers, Integers],
    energy: Floats,
    new: Records,
    yardstick: tuple[float, Floats],
    stage: Stage,
) -> Records:
    """Which pairs must be split because the next part round the receiver is heard much better or worse,
    or because they are heard so badly that a small opening would tell.

    `yardstick` is the source's energy at 1 m, and [receiver, height] the energy that counts beside the
    pairs'. A receiver with no `new` pair has been looked at before.
    """
    part, heard = pairs
    power, beside = yardstick
    reflected = stage.first_order > 0
    split = np.zeros(len(part), np.bool_)
    bearing = np.empty(len(part))
    distance = np.empty(len(part))
    open_energy = np.empty(len(part))
    end = 0
    while end < len(part):
        start = end
        changed = False
        while end < len(part) and heard[end] == heard[start]:
            changed |= new[end]
            end += 1
        if not changed:
            continue
        receiver = receivers[heard[start]]
        lower, upper = beside[heard[start], 0], beside[heard[start], 1]
        for i in range(start, end):
            emitter = emitters[part[i]]
            bearing[i] = atan2(emitter.y - receiver.y, emitter.x - receiver.x)
            distance[i] = max(_distance(emitter, receiver), parts[part[i]].clearance if reflected else 0.0)
            open_energy[i] = parts[part[i]].share / distance[i] ** 2
            lower, upper = lower + energy[i, 0], upper + energy[i, 1]
        for i in range(start, end):
            if open_energy[i] * power > stage.may_hide * min(lower, upper):
                split[i] = parts[part[i]].size > _FINE * distance[i]
        order = np.argsort(bearing[start:end], kind="mergesort")
        for place in range(len(order)):
            a, b = start + order[place - 1], start + order[place]
            if bearing[b] - bearing[a] + (0.0 if place else 2 * np.pi) > 1.0:  # the source ends between them
                continue
            change = abs(energy[a, 0] / open_energy[a] - energy[b, 0] / open_energy[b]) / lower
            if upper > 0.0:
                above = abs(energy[a, 1] / open_energy[a] - energy[b, 1] / open_energy[b]) / upper
                change = max(change, above)
            for i in (a, b):
                if change * open_energy[i] > stage.matters:
                    split[i] = parts[part[i]].size > _FINEST * distance[i]
    return split


@entry
def expand(parts: Records, part: Integers, split: Records) -> tuple[Integers, Integers]:
    """The pairs' parts with each split one replaced by its children, and the old pair of each."""
    count = 0
    for i in range(len(part)):
        count += parts[part[i]].children if split[i] else 1
    new, old = np.empty(count, np.int64), np.empty(count, np.int64)
    count = 0
    for i in range(len(part)):
        piece = parts[part[i]]
        for child in range(piece.children if split[i] else 1):
            new[count] = piece.first_child + child if split[i] else part[i]
            old[count] = i
            count += 1
    return new, old


@entry
def group_by_part(part: Integers, count: int) -> tuple[Integers, Integers]:
    """Where each part's pairs start once they are sorted by part, and the order that sorts them stably."""
    starts = np.zeros(count + 2, np.int64)
    for row in part:
        starts[row + 2] += 1
    for row in range(count):
        starts[row + 2] += starts[row + 1]
    order = np.empty(len(part), np.int64)
    for i in range(len(part)):
        order[starts[part[i] + 1]] = i
        starts[part[i] + 1] += 1
    return starts[:-1], order
