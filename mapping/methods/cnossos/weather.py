"""The long-term energy of a path in each period, and its terms for `points --explain`."""

from math import atan2, floor, pi

import numpy as np

from mapping.acoustics.decibels import DECIBELS
from mapping.kernel.arrays import Record, Singles
from mapping.kernel.jit import inline, step
from mapping.kernel.lanes import Lanes, load, log, maximum, store, where
from mapping.methods.cnossos import formulas
from mapping.methods.cnossos.boundary import FAVOURABLE, GROUND_EFFECT, HOMOGENEOUS, REFLECTION
from mapping.paths.model import TERMS
from mapping.project import Project

_DIRECTIVITY, _DISTANCE, _AIR, _REFLECTION, _SCREENING, _GROUND = (
    TERMS.index(name) for name in ("directivity", "distance", "air", "reflection", "screening", "ground")
)
_NONE = 1e-20

Course = tuple[float, float, float, float]
"""A path's length for divergence and for the air, and its source east and north of the receiver."""


def weather_table(project: Project) -> Singles:
    """A row for each period: the air's α in the eight bands, then the favourable shares by direction."""
    weather = project.weather
    directions = max(map(len, weather.favourable))
    air = [
        [formulas.air_absorption(band, *climate) for band in range(8)]
        for climate in zip(weather.temperature, weather.humidity, strict=True)
    ]
    shares = [np.broadcast_to(shares, directions) for shares in weather.favourable]
    return np.hstack([air, shares]).astype(np.float32)


@inline
def _share(table: Singles, period: int, course: Course) -> float:
    """Linear between the table's directions."""
    directions = table.shape[1] - 8
    if directions == 1:
        return np.float64(table[period, 8])
    place = (atan2(course[2], course[3]) / (2 * pi) + 1.0) * directions
    before, after = (
        table[period, 8 + floor(place) % directions],
        table[period, 8 + (floor(place) + 1) % directions],
    )
    return before + (after - before) * (place - floor(place))


@inline
def _product(factors: Singles, condition: int, last: int) -> Lanes:
    product = load(factors, (condition, REFLECTION, 0))
    for term in range(REFLECTION + 1, last + 1):
        product *= load(factors, (condition, term, 0))
    return product


@inline
def _mixed(table: Singles, factors: Singles, period: int, course: Course, last: int) -> Lanes:
    both = _product(factors, HOMOGENEOUS, last), _product(factors, FAVOURABLE, last)
    return formulas.long_term(both[0], both[1], _share(table, period, course))


@inline
def transfer(table: Singles, factors: Singles, period: int, course: Course) -> Lanes:
    """The energy at the receiver for each unit of the source's power."""
    spread = formulas.air(load(table, (period, 0)), course[1]) * formulas.divergence(course[0])
    return spread * _mixed(table, factors, period, course, GROUND_EFFECT)


@inline
def decibels(factor: Lanes) -> Lanes:
    return log(maximum(factor, _NONE)) * DECIBELS


@step
def explain(path: Record, table: Singles, factors: Singles, course: Course) -> None:
    """Fill in the terms after the directivity. Each is what it changes in the long-term level of the day."""
    terms = path.terms
    air = load(table, (0, 0)) * (course[1] * -1e-3)
    store(terms, (_DISTANCE, 0), decibels(air * 0.0 + formulas.divergence(course[0])))
    store(terms, (_AIR, 0), air)
    before = air * 0.0
    for last, term in enumerate((_REFLECTION, _SCREENING, _GROUND)):
        so_far = decibels(_mixed(table, factors, 0, course, last))
        store(terms, (term, 0), so_far - before)
        before = so_far
    common = load(terms, (_DIRECTIVITY, 0)) + load(terms, (_DISTANCE, 0)) + air
    for condition in range(2):
        own = _product(factors, condition, GROUND_EFFECT)
        store(path.conditions, (condition, 0), where(own > 0.0, common + decibels(own), np.nan))
    path.exists = 1
