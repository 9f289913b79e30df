"""The sweep's random numbers. They follow from the receiver's place, so every run draws the same."""

import numpy as np

from mapping.kernel.arrays import Floats, Record
from mapping.kernel.jit import inline

GOLDEN = (5**0.5 - 1) / 2
"""Its multiples fill the unit interval more evenly than those of any other number."""

# SplitMix64 (Steele, Lea and Flood, 2014).
_STEP = np.uint64(0x9E3779B97F4A7C15)
_FIRST = np.uint64(0xBF58476D1CE4E5B9)
_SECOND = np.uint64(0x94D049BB133111EB)


@inline
def mixed(state: np.uint64, number: int) -> np.uint64:
    """A hash of the two."""
    bits = state + np.uint64(number) + _STEP
    bits = (bits ^ (bits >> np.uint64(30))) * _FIRST
    bits = (bits ^ (bits >> np.uint64(27))) * _SECOND
    return bits ^ (bits >> np.uint64(31))


@inline
def uniform(listener: Record) -> float:
    """From 0 to below 1."""
    listener.random += _STEP
    return np.int64(mixed(listener.random, 0) >> np.uint64(11)) * 2.0**-53


@inline
def is_taken(remainders: Floats, order: int, probability: float) -> bool:
    """Systematic sampling: the probabilities lie end to end, and a candidate is taken at every whole step.

    From a random start each is taken with its probability, and those taken are spread evenly.
    """
    left = remainders[order] - probability
    remainders[order] = left + (left < 0.0)
    return left < 0.0


@inline
def next_draw(draws: Floats, order: int) -> float:
    """From a random start each is uniform, and those that follow one another are far apart."""
    draw = draws[order] + GOLDEN
    draw -= draw >= 1.0
    draws[order] = draw
    return draw
