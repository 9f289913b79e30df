"""How finely a receiver is swept: in rounds that add up, until its standard error is small enough.

Energy is counted in samples: the energy times the density that it was sampled with. The relative variance is
then spread/samples, where the spread is about 1 if every sample is worth what it was guessed to be.

The constants are this project's choice, tried on the example towns. Unless one says otherwise, it changes
the time and not the error.
"""

from math import sqrt
from typing import NamedTuple

from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.jit import formula

_LOUD_LDEN = 10**4.95
_LOUD_LNIGHT = 10**4.45
"""The accuracy holds from half a decibel under Lden 50 and Lnight 45. They change the error below that."""

_FAINTEST = 1e3
_LEAST_OF_GUESS = 3.0
"""Under Lden 30, less than this times error² of the guess is not searched for. They change its error."""

FIRST_SPREAD = 1.2
_NEIGHBOUR = 0.15
_GREATEST_STEP = 4.0
"""The usual spread starts at this. Each receiver moves it by this share, towards at most so many times it."""

_DOUBT = 0.75
_FEW_SAMPLES = 500.0
"""With up to so many, the usual spread counts for this share, and a receiver's own for the rest.

They change the level: a receiver that stopped by its own spread alone would be too low on average.
"""

_PATHS_PER_SAMPLE = 6.0
"""Where the importance is far too high, so many paths count as a sample, however little they bring."""

_FIRST_SHARE = 0.35
"""The first round takes this share of the samples that are likely to be needed."""
_OVER_GUESS = 1.5
"""A level is usually so many times the guess at its direct paths."""
_ENOUGH = 1.25
"""A variance of so many times the aim is not worth another round. It changes the error."""
_SPARE = 1.05
_LEAST_GROWTH = 0.25
_USUAL_GROWTH = 3.0
_MOST_GROWTH = 16.0

MOST_ROUNDS = 24
_MOST_WORK = 3e4
"""For each 1/error², of which a town takes about 1,000. It bounds the time of a receiver that is all but
out of hearing, whose error is then larger."""


class Aim(NamedTuple):
    accuracy: float
    """The standard error that is aimed at, in dB."""
    loosest: float
    """At a quiet receiver it may rise to so many dB."""
    least_work: float
    finest: float
    """A receiver that has taken less work goes on, until its error is down to so many dB."""


@formula
def aimed_error(aim: Aim, lden: float, lnight: float) -> float:
    """As a share of these energies. Under the loud levels, it is the same amount of energy as at them."""
    loudness = max(lden / _LOUD_LDEN, lnight / _LOUD_LNIGHT, 1e-9)
    return min(aim.accuracy / min(loudness, 1.0), max(aim.loosest, aim.accuracy)) / DECIBELS


@formula
def first_density(aim: Aim, guess: float, usual: float) -> float:
    """Of each of the first round's two fans."""
    energy = guess * _OVER_GUESS + 1e-30
    return _FIRST_SHARE * usual / aimed_error(aim, energy, 0.0) ** 2 / (2.0 * energy)


@formula
def least_energy(aim: Aim, guess: float) -> float:
    return min(guess * _LEAST_OF_GUESS * (aim.accuracy / DECIBELS) ** 2, _FAINTEST)


@formula
def blended_spread(own: float, usual: float, samples: float, paths: int) -> float:
    """A receiver's own is too uncertain to go by alone. Where it is low by luck, so is the level."""
    evidence = max(samples, paths / _PATHS_PER_SAMPLE)
    doubt = _DOUBT / sqrt(max(evidence / _FEW_SAMPLES, 1.0))
    return (1.0 - doubt) * own + doubt * usual * samples / evidence


@formula
def next_usual_spread(usual: float, own: float) -> float:
    """For the next receiver, which is a neighbour."""
    return usual + _NEIGHBOUR * (min(own, _GREATEST_STEP * usual) - usual)


@formula
def shortfall(aim: Aim, variance: float, error: float, work: float) -> float:
    """How many times its samples a receiver needs: for the error, or to use up the least work."""
    for_error = min(variance, _MOST_WORK / (work + 1.0)) / error**2
    for_work = min(aim.least_work / (work + 1.0), variance / (aim.finest / DECIBELS) ** 2)
    return max(for_error, for_work)


@formula
def is_enough(shortfall: float) -> bool:
    return shortfall < _ENOUGH


@formula
def growth(shortfall: float, samples: float, error: float) -> float:
    """The next round's density, as a share of all those before it. One large sample must not set it alone."""
    most = max(_USUAL_GROWTH, min(0.5 * FIRST_SPREAD / (samples * error**2), _MOST_GROWTH))
    return min(max(shortfall * _SPARE - 1.0, _LEAST_GROWTH), most)
