"""What an accuracy means for the sweep. The figures are this project's choice."""

from math import pi
from typing import NamedTuple

from mapping.levels.accuracy import CHECK_SHARE, DECIDING_SHARE, quiet_error
from mapping.levels.tiles.tile import Precision
from mapping.paths.sweep.rounds import Aim

POINT_ACCURACY = 0.04
"""In dB, for single points."""

_EXACT = 0.015
_ROUGH = 1.0

_FINE = 0.1
"""Under this accuracy the rays' wedges are narrower, and a raster is followed more closely."""

_POINT_LEVELS = 40.0
"""At a single point a path that matters gets all its levels, as a drawn one's short cuts can cost 0.1 dB."""
_POINT_RAYS = 256.0

_MAP_WORK = 3000.0
_POINT_WORK = 2e6
"""A receiver that costs less gets more samples than its accuracy needs. This is about 0.1 ms and 0.1 s."""
_FINEST_SHARE = 0.25
_FINEST_POINT = 0.004
"""It stops at this share of a map's error, and at so many dB for a single point."""


class Fineness(NamedTuple):
    aim: Aim
    half_width: float
    least_rays: float
    levels: float
    seed: int
    """These are as in `Fan`."""
    unevenness: float
    """As in `Sites.around`."""


def for_map(accuracy: float, precision: Precision) -> Fineness:
    errors: dict[Precision, float] = {
        "map": accuracy,
        "exact": min(accuracy, _EXACT),
        "rough": _ROUGH,
        "facade": accuracy * DECIDING_SHARE,
        "check": accuracy * CHECK_SHARE,
    }
    error = errors[precision]
    aim = Aim(
        error, accuracy if precision == "facade" else quiet_error(error), _MAP_WORK, error * _FINEST_SHARE
    )
    # Each has its own seed, so that a point that is calculated again gets an independent estimate.
    seed = list(errors).index(precision)
    if error < _FINE:
        return Fineness(aim, pi / 16384, 0.0, 1.0, seed, 0.01)
    return Fineness(aim, pi / 4096, 0.0, 1.0, seed, 0.04)


def for_points(accuracy: float, is_explained: bool) -> Fineness:
    """Even a faint feature gets a level. A path that is explained has all its levels, and none is drawn."""
    aim = Aim(accuracy, accuracy, _POINT_WORK, _FINEST_POINT)
    levels = _POINT_LEVELS if accuracy < _FINE else 1.0
    return Fineness(aim, pi / 16384, _POINT_RAYS, 1e30 if is_explained else levels, 0, 1e-4)
