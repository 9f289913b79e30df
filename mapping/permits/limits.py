"""A receiver's limits, and the uncertainty of a calculated level."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapping.denmark.limits import GUIDELINE_LIMITS, MAX_ABOVE_NIGHT, WITHOUT_DWELLINGS

COVERAGE = 1.65
"""From a standard uncertainty to the expanded one (Reference Laboratory, Orientering 36)."""
_CALCULATION_SIGMA = 1.0
_SOURCE_SIGMA = 3.0


def number_or_none(value: Any) -> float | None:
    return None if value is None or not math.isfinite(value) else float(value)


def receiver_limits(receiver: Mapping[str, Any]) -> dict[str, float | None]:
    """By day, evening, night and max: the receiver's own, else its area type's."""
    usual = GUIDELINE_LIMITS.get(receiver["area_type"], (None, None, None))
    limits = dict(zip(("day", "evening", "night"), map(number_or_none, usual), strict=True)) | {"max": None}
    for name in limits:
        if (own := number_or_none(receiver[f"limit_{name}"])) is not None:
            limits[name] = own
    if (
        limits["max"] is None
        and limits["night"] is not None
        and receiver["area_type"] not in WITHOUT_DWELLINGS
    ):
        limits["max"] = limits["night"] + MAX_ABOVE_NIGHT
    return limits


def expanded_uncertainty(energies: ArrayLike, spreads: ArrayLike) -> float:
    """Of a sum of independent sources, each with its own ± dB (NaN where unknown), and of the calculation."""
    shares = np.asarray(energies) / np.sum(energies)
    sigmas = np.nan_to_num(np.asarray(spreads, dtype=float) / COVERAGE, nan=_SOURCE_SIGMA)
    return COVERAGE * math.hypot(*(shares * sigmas), _CALCULATION_SIGMA)


def margin(level: float, limit: float) -> float:
    """How far below the limit a level is, to the printed 0.1 dB, so that verdict and figures agree."""
    return round(limit - round(level, 1), 1) + 0.0
