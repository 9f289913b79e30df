"""From sources that run to the year's average (BEK 1309/2011, B5.7.1)."""

from collections.abc import Callable
from math import sqrt
from typing import Any, NamedTuple

import numpy as np

from mapping.acoustics.periods import LDEN_WEIGHTS
from mapping.kernel.arrays import Floats, Record, Singles
from mapping.kernel.jit import inline
from mapping.kernel.lanes import NUMBERS, WIDTH, Lanes, gather, load, minimum, single, store, whole
from mapping.paths.beams.sampling import SCALES, variances
from mapping.paths.model import Batch, Results


class Year(NamedTuple):
    """Energies at receivers. The four classes are Lden at the two heights, then Lnight."""

    periods: Floats
    """[receiver, height, period]"""
    variance: Singles
    """[receiver, class, scale]: from the drawing of sources; not kept if it has no rows."""


class Shares(NamedTuple):
    """What a batch counts for in the year."""

    weight: Floats
    """Of each pair."""
    duty: Floats
    """[emitter, period]"""
    power: Floats
    """Each emitter's share of its source's."""
    classes: Singles
    """[pair, class]: filled in with the pair's energy."""
    factors: Singles
    """Room for the weather's, by height, period and pair."""


def new_shares(weight: Floats, duty: Floats, power: Floats) -> Shares:
    return Shares(
        weight, duty, power, np.empty((len(weight), 4), np.float32), np.empty((2, 3, WIDTH), np.float32)
    )


def new_year(receivers: int, with_variance: bool = False) -> Year:
    return Year(
        np.zeros((receivers, 2, 3)), np.zeros((receivers * with_variance, 4, len(SCALES)), np.float32)
    )


def class_energies(year: Year) -> Floats:
    return np.hstack([sum(year.periods[:, :, i] * LDEN_WEIGHTS[i] for i in range(3)), year.periods[:, :, 2]])


def year_adder(weather: Callable[..., Any]) -> Callable[..., Any]:
    """`Method.add_year` for one method, which calls it from an `entry` of its own.

    `weather(distance, source_height, receiver_height, options)` gives, for eight pairs, the factors on their
    energy by day, in the evening and at night.
    """

    @inline
    def weigh(batch: Batch, emitter: Record, pairs: Lanes, factors: Singles) -> None:
        receivers = batch.receivers
        rows = gather(batch.heard, pairs)
        dx = single(gather(receivers["x"], rows) - emitter.x)
        dy = single(gather(receivers["y"], rows) - emitter.y)
        for k in range(2):
            height = single(gather(receivers["height"][:, k], rows))
            for period, factor in enumerate(
                weather(sqrt(dx * dx + dy * dy), emitter.height, height, batch.options)
            ):
                store(factors, (k, period, 0), factor)

    @inline
    def add_year(batch: Batch, results: Results, shares: Shares, year: Year) -> None:
        weight, classes, weathers = shares.weight, shares.classes, shares.factors
        for index in range(len(batch.emitters)):
            duty = shares.duty[index]
            share = shares.power[index]
            first, end = np.uint64(batch.starts[index]), np.uint64(batch.starts[index + 1])
            for pair in range(first, end):
                row = np.uint64(batch.heard[pair])
                i = (pair - first) % np.uint64(WIDTH)
                if i == 0:
                    weigh(
                        batch,
                        batch.emitters[index],
                        minimum(whole(NUMBERS) + pair, end - np.uint64(1)),
                        weathers,
                    )
                for k in range(2):
                    energy = results.energy[pair, k] * weight[pair]
                    lden, night = 0.0, duty[2] * weathers[k, 2, i]
                    for period in range(3):
                        factor = duty[period] * weathers[k, period, i]
                        year.periods[row, k, period] += energy * factor
                        lden += factor * LDEN_WEIGHTS[period]
                    classes[pair, k], classes[pair, 2 + k] = energy * lden, energy * night
                    if len(year.variance) and weight[pair] > 0.0:
                        # A source's parts are kept or left together, hence the share.
                        variance = variances(energy, weight[pair]) * (1.0 / share)
                        for column, factor in ((k, lden), (2 + k, night)):
                            added = load(year.variance, (row, column, 0)) + variance * factor**2
                            store(year.variance, (row, column, 0), added)

    return add_year
