"""People highly annoyed and highly sleep-disturbed, by the annex of Directive (EU) 2020/367."""

import numpy as np
from numpy.typing import NDArray

from mapping.acoustics.kinds import AIRCRAFT, RAILWAYS, ROADS, kind_of
from mapping.acoustics.noise_classes import CLASSES, NoiseClass
from mapping.noisemap.model import NoiseMap
from mapping.planning.people import counted_people

EFFECTS = {"Lden": "highly annoyed", "Lnight": "highly sleep-disturbed"}

_FROM = {"Lden": 45, "Lnight": 40}
"""Below these levels the curves turn upwards again."""

_PERCENT = {
    (ROADS, "Lden"): (78.9270, -3.1162, 0.0342),
    (RAILWAYS, "Lden"): (38.1596, -2.05538, 0.0285),
    (AIRCRAFT, "Lden"): (-50.9693, 1.0168, 0.0072),
    (ROADS, "Lnight"): (19.4312, -0.9336, 0.0126),
    (RAILWAYS, "Lnight"): (67.5406, -3.1852, 0.0391),
    (AIRCRAFT, "Lnight"): (16.7885, -0.9293, 0.0198),
}
"""a + b·L + c·L² for roads, railways and aircraft. There is no relation for industry."""


def affected_share(levels: NDArray[np.float64], noise_class: NoiseClass) -> NDArray[np.float64] | None:
    """None for industry, and for 1.5 m, as the directive's indicators are at 4 m."""
    coefficients = _PERCENT.get((kind_of(noise_class.code), noise_class.indicator))
    if coefficients is None or not noise_class.at_four_metres:
        return None
    percent = np.polynomial.polynomial.polyval(np.maximum(levels, _FROM[noise_class.indicator]), coefficients)
    return np.asarray(np.minimum(percent, 100) / 100)


def affected_people(noise_map: NoiseMap, code: str) -> float | None:
    """Of those in the zones: the highly annoyed for Lden, the highly sleep-disturbed for Lnight.

    Each is taken at the centre of a 1 dB band, as the annex allows. None where there is no relation.
    """
    noise_class = CLASSES[code]
    placed = noise_map.placement(code)
    exposed = placed.level >= noise_class.lowest_level
    shares = affected_share(np.floor(placed.level[exposed]) + 0.5, noise_class)
    people = counted_people(noise_map, code)[placed.building, 1] * placed.share
    return None if shares is None else float(shares @ people[exposed])
