"""The sound power of road traffic by CNOSSOS-EU. Equations are those of Directive 2002/49/EC, annex II.

Speeds are in km/h, and powers are unweighted, in dB re 1 pW. Every argument is a number or an array, and the
octave bands 63 … 8000 Hz are the last axis of a result: `vehicle_power("light", 50)`.
"""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mapping.acoustics.decibels import to_energy, to_level
from mapping.methods.cnossos.emission.road_tables import RoadTables, tables_in_force

REFERENCE_SPEED = 70.0
LOWEST_SPEED = 20.0
"""A slower vehicle has the power of this speed."""
JUNCTION_REACH = 100.0
STEEPEST = 12.0

_TWO_WHEELED = ("moped", "mc")


def _by_band(value: ArrayLike) -> Any:
    return np.asarray(value, dtype=float)[..., None]


def junction_nearness(distance: ArrayLike) -> Any:
    """max(1 − |x|/100, 0), x in metres from traffic lights or a roundabout (2.2.17–18)."""
    return np.maximum(1 - np.abs(distance) / JUNCTION_REACH, 0)


def gradient_correction(category: str, slope: ArrayLike, speed: ArrayLike) -> Any:
    """ΔLWP,grad in dB, for a slope in %, positive uphill (2.2.13–16)."""
    v = np.asarray(speed, dtype=float)
    up, down = np.clip(slope, 0, STEEPEST), np.clip(np.negative(slope), 0, STEEPEST)
    if category == "light":
        return np.maximum(down - 6, 0) + np.maximum(up - 2, 0) / 1.5 * v / 100
    if category == "medium":
        return np.maximum(down - 4, 0) / 0.7 * (v - 20) / 100 + up * v / 100
    if category == "heavy":
        return np.maximum(down - 4, 0) / 0.5 * (v - 10) / 100 + up / 0.8 * v / 100
    return 0 * up * v


def stud_correction(speed: ArrayLike, share: float, a: ArrayLike, b: ArrayLike) -> Any:
    """10 lg[1 − ps + ps·10^((a + b lg(v/70))/10)] in dB, v held within 50–90 (2.2.6–9).

    `share` is ps: the share of light vehicles with studs, as the year's mean.
    """
    louder = a + np.asarray(b) * np.log10(np.clip(_by_band(speed), 50, 90) / REFERENCE_SPEED)
    return to_level(1 - share + share * to_energy(louder))


def vehicle_power(
    category: str,
    speed: ArrayLike,
    *,
    alpha: ArrayLike = 0,
    beta: ArrayLike = 0,
    temperature: ArrayLike = 20,
    slope: ArrayLike = 0,
    junction: Any = 0,
    distance: ArrayLike = JUNCTION_REACH,
    studded: float = 0,
    tables: RoadTables | None = None,
) -> Any:
    """LW of one vehicle: the energy sum of rolling and propulsion, or for two wheels propulsion (2.2.2–3).

        LWR = AR + BR lg(v/70) + α + β lg(v/70) + CR·j + K (20 − τ) + Δstud        (2.2.4–5, 10, 17, 19)
        LWP = AP + BP (v − 70)/70 + min(α, 0) + CP·j + Δgrad                       (2.2.11–12, 18, 20)

    `alpha` (by band) and `beta` are the surface's, and `temperature` is the air's in °C. `junction` is the
    place in `JUNCTIONS` of the one that lies `distance` metres away.
    """
    tables = tables or tables_in_force()
    vehicle = tables.vehicles[category]
    speed = np.maximum(speed, LOWEST_SPEED)
    ratio = _by_band(speed) / REFERENCE_SPEED
    near = junction_nearness(distance)
    climbing = vehicle.CP[junction] * near + gradient_correction(category, slope, speed)
    propulsion = vehicle.AP + vehicle.BP * (ratio - 1) + np.minimum(alpha, 0) + _by_band(climbing)
    if category in _TWO_WHEELED:
        return propulsion
    rolling = vehicle.AR + (vehicle.BR + _by_band(beta)) * np.log10(ratio) + alpha
    rolling = rolling + _by_band(vehicle.CR[junction] * near + vehicle.K * (20 - np.asarray(temperature)))
    if category == "light" and studded:
        rolling = rolling + stud_correction(speed, studded, *tables.studs)
    return to_level(to_energy(rolling) + to_energy(propulsion))


def line_power(power: ArrayLike, flow: ArrayLike, speed: ArrayLike) -> Any:
    """LW′ = LW + 10 lg(Q/(1000 v)) per metre, for Q vehicles an hour at their true speed (2.2.1)."""
    return power + to_level(_by_band(flow) / (1000 * _by_band(speed)))
