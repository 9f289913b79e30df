"""Telling a change in level from the two maps' sampling error. The figures are this project's choice."""

import numpy as np
from scipy.ndimage import uniform_filter

from mapping.acoustics.decibels import to_energy
from mapping.acoustics.noise_classes import CLASSES
from mapping.kernel.arrays import Floats
from mapping.levels.accuracy import DECIDING_SHARE, LOUD, quiet_error

_STANDARD_ERRORS = 4.0
"""A smaller change is none. Chance alone passes this at about one point in 10,000."""

_WINDOW = 7
"""A change that is too small for one node can still be told from the mean of so many each way."""

Errors = tuple[float, float]
"""The standard errors that the two maps aimed at, in dB."""


def _error_at(levels: Floats, code: str, errors: Errors) -> Floats:
    """Of the difference between two maps that have about these levels."""
    quietness = to_energy(np.maximum(LOUD[CLASSES[code].indicator] - np.nan_to_num(levels), 0))
    return np.asarray(np.hypot(*(np.minimum(error * quietness, quiet_error(error)) for error in errors)))


def least_changes(errors: Errors) -> tuple[float, float, float]:
    """That can be told where it is loud: at one node, over a window of them, and at a loudest façade."""
    least = _STANDARD_ERRORS * float(np.hypot(*errors))
    return least, least / _WINDOW, least * DECIDING_SHARE


def told_on_grid(change: Floats, levels: Floats, code: str, errors: Errors) -> Floats:
    """A change that chance could give is replaced by the mean of those round it, or else by 0."""
    least = _STANDARD_ERRORS * _error_at(levels, code, errors)
    is_small = np.abs(change) < least

    def summed(values: Floats) -> Floats:
        return np.asarray(
            uniform_filter(np.where(is_small, values, 0.0), _WINDOW, mode="constant") * _WINDOW**2
        )

    total = summed(change)
    is_told = total**2 > summed(least**2)
    mean = total / np.maximum(summed(np.ones(change.shape)), 1)
    return np.where(is_small, mean * is_told, change)


def told_at_buildings(change: Floats, levels: Floats, code: str, errors: Errors) -> Floats:
    share = np.where(levels >= LOUD[CLASSES[code].indicator], DECIDING_SHARE, 1)
    return np.where(np.abs(change) < _STANDARD_ERRORS * share * _error_at(levels, code, errors), 0, change)
