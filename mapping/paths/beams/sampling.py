"""Calculating a fair sample of the faint paths, each weighted for those that it stands for.

A path that would bring the energy b over open ground is calculated with the chance p = min(1, b/grain), and
counts 1/p times. So nothing is lost on average. The
draws are hashes of the source's name and the walls' coordinates, so every run makes the same choice.
"""

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.arrays import Floats, Integers, Record, Records, Singles
from mapping.kernel.jit import entry, inline
from mapping.kernel.lanes import Lanes, exp, load, maximum, single, total, where
from mapping.paths.boxes import box_distance
from mapping.paths.model import MAX_ORDER

SCALES = tuple(3.0**-i for i in range(8))
"""The variance is estimated for the grain in use times each of these."""

_BRANCHING = 4.0
"""A path of one order lower is this much more likely to be kept: it is less often screened."""

_SOURCE_WEIGHT = 4.0
"""A whole source, with all its paths, is this much more likely to be kept than its direct path alone."""


@inline
def _mix(seed: np.uint64) -> np.uint64:
    """The finaliser of the SplitMix64 generator."""
    seed = (seed ^ (seed >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    seed = (seed ^ (seed >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    return seed ^ (seed >> np.uint64(31))


@inline
def _uniform(seed: np.uint64) -> float:
    return float(np.int64(seed >> np.uint64(11)) + 0.5) * 2.0**-53


@inline
def _scrambled(seeds: Lanes) -> Lanes:
    """The finaliser of the 32-bit MurmurHash3."""
    seeds = (seeds ^ (seeds >> 16)) * 0x85EBCA6B
    seeds = (seeds ^ (seeds >> 13)) * 0xC2B2AE35
    return seeds ^ (seeds >> 16)


@inline
def draw_children(parent: Record, seeds: Lanes, rho: Lanes) -> tuple[Lanes, Lanes, Lanes]:
    """The seed, importance and luck of a beam's reflections. A path of length ℓ is kept if ℓ² < sure · luck.

    Luck is importance over a uniform draw. A child with a low draw takes its parent's, scaled, which is still
    uniform; so no beam is luckier than its parent, and an unlucky beam ends its whole branch.
    """
    seeds = _scrambled(seeds + parent.seed)
    draw = (single(seeds >> 1) + 0.5) * 2.0**-31
    if parent.order == 0:
        importance = rho * _BRANCHING ** (MAX_ORDER - 1)
        return seeds, importance, importance / draw
    importance = rho * (parent.importance * (1 / _BRANCHING))
    return seeds, importance, where(draw > 1 / _BRANCHING, importance / draw, rho * parent.luck)


@inline
def variances(energy: float, weight: float) -> Lanes:
    """What a sample of this weight, and of this energy once weighted, tells of the variance at each scale."""
    return maximum(single(SCALES) - 1.0 / weight, 0.0) * energy * energy


@inline
def open_energy(power: Lanes, air: Lanes, distance: float) -> float:
    """The most energy over open ground, times the squared distance, from that at 1 m and the air's dB/m."""
    return total(power * exp(air * (distance * (-1 / DECIBELS))))


@inline
def _gap(box: Floats, x: float, y: float) -> float:
    return max(box_distance(box, (x, y, 0.0, 0.0)), 1.0)


@entry
def open_energies(
    powers: Records, air: Singles, boxes: Floats, weights: Floats, x: Floats, y: Floats
) -> Floats:
    """[point, 2]: all the sources' open energies, each at its box's nearest point, with its two weights."""
    sums = np.zeros((len(x), 2))
    for i in range(len(x)):
        for source in range(len(powers)):
            distance = _gap(boxes[source], x[i], y[i])
            energy = open_energy(load(powers, (source, 0)), load(air, (0,)), distance) / (distance * distance)
            sums[i, 0] += energy * weights[source, 0]
            sums[i, 1] += energy * weights[source, 1]
    return sums


@entry
def draw_receivers(
    seed: np.uint64,
    power: Records,
    air: Singles,
    box: Floats,
    weights: Floats,
    receivers: Records,
    grains: Floats,
    share: float,
) -> tuple[Integers, Floats, Floats]:
    """The receivers at which a source is calculated, its weight at each, and its `sure` there.

    `grains` is [receiver, 2], and the source's two `weights` turn its energy into theirs. The town
    leaves about this `share` of it; with infinity it is calculated everywhere.
    """
    heard = np.empty(len(receivers), np.int64)
    weight = np.empty(len(receivers))
    sure = np.empty(len(receivers))
    draw = _uniform(_mix(seed))
    bands = load(power, (0,))
    count = 0
    unabsorbed = open_energy(bands, load(air, (0,)), 0.0) * _SOURCE_WEIGHT * share
    for i in range(len(receivers)):
        distance = _gap(box, receivers[i].x, receivers[i].y)
        per_grain = max(weights[0] / grains[i, 0], weights[1] / grains[i, 1])
        if unabsorbed * per_grain <= draw * distance * distance:
            continue
        length = open_energy(bands, load(air, (0,)), distance) * per_grain
        chance = 1.0 if share == np.inf else min(_SOURCE_WEIGHT * share * length / (distance * distance), 1.0)
        if draw < chance:
            heard[count] = i
            weight[count] = 1.0 / chance
            sure[count] = length / chance
            count += 1
    return heard[:count].copy(), weight[:count].copy(), sure[:count].copy()


@entry
def each_open_energy(powers: Records, air: Singles, distances: Floats) -> Floats:
    energies = np.empty(len(powers))
    for source, distance in enumerate(distances):
        energies[source] = open_energy(load(powers, (source, 0)), load(air, (0,)), distance) / (
            distance * distance
        )
    return energies
