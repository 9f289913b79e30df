"""Air and thrust, in feet, knots, pounds and °C. Equations are those of Doc 29, 5th edition, appendix B."""

from dataclasses import dataclass
from math import isnan, sqrt
from typing import NamedTuple

from mapping.acoustics.air import STANDARD_PRESSURE
from mapping.acoustics.aviation import FOOT
from mapping.emission.aircraft.model import Aircraft, CannotFly, JetRating, given
from mapping.project.aircraft import AircraftSettings

FEET_A_KNOT, GRAVITY = 1.68781, 32.174
"""In ft/s, and in ft/s²."""
TABLES_WIND = 8.0
"""The headwind for which the coefficients hold."""
IDLE = "IDLEAPPROACH"

_LAPSE, _EXPONENT, _SEA_LEVEL = 0.003566, 5.256, 518.67
"""°F a foot, that of the barometric formula, and °R."""
_HIGHEST = 60_000
_HOT_DAY = {
    "MAXTAKEOFF": "MAXTKOFFHITEMP",
    "MAXCONTINUOUS": "MAXCONTHITEMP",
    "REDUCETAKEOFF": "REDUTKOFFHITEMP",
}
"""The others' hot-day rows have their own names with HITEMP after."""


class FlightState(NamedTuple):
    distance: float
    height: float
    speed: float
    """True airspeed."""
    thrust: float
    """Corrected net thrust of one engine."""


@dataclass(frozen=True)
class Air:
    """At heights over the runway (B-1 to B-8)."""

    airport: AircraftSettings

    @property
    def wind(self) -> float:
        return self.airport.headwind

    def celsius(self, height: float) -> float:
        return self.airport.temperature - _LAPSE * height / 1.8

    def theta(self, height: float) -> float:
        """The temperature over the standard one at sea level."""
        return (self.celsius(height) + 273.15) / 288.15

    def delta(self, height: float) -> float:
        """The pressure over the standard one at sea level."""
        if not abs(height) < _HIGHEST:
            raise CannotFly(f"it reaches a height of {height:,.0f} ft")
        at_sea = (self.airport.pressure / STANDARD_PRESSURE) ** (1 / _EXPONENT)
        return float((at_sea - _LAPSE * (self.airport.elevation / FOOT + height) / _SEA_LEVEL) ** _EXPONENT)

    def pressure_altitude(self, height: float) -> float:
        return float(_SEA_LEVEL / _LAPSE * (1 - self.delta(height) ** (1 / _EXPONENT)))

    def true_speed(self, calibrated: float, height: float) -> float:
        return calibrated / sqrt(self.delta(height) / self.theta(height))

    def calibrated_speed(self, true: float, height: float) -> float:
        return true / self.true_speed(1, height)


def rated_thrust(aircraft: Aircraft, rating: str, air: Air, height: float, calibrated: float) -> float:
    """A jet's is E + F·Vc + Ga·h + Gb·h² + H·T, or the hot day's if that is lower (B-9, B-11).

    A propeller's is 326·η·hp/(V·δ) (B-12).
    """
    row = aircraft.ratings.get(rating)
    if row is None:
        raise CannotFly(f'the engine coefficients have no thrust rating "{rating}"')
    if not isinstance(row, JetRating):
        power = given(row.efficiency, "propeller efficiency") * given(row.horsepower, "propulsive power")
        return 326 * power / (air.true_speed(calibrated, height) * air.delta(height))
    altitude = air.pressure_altitude(height)
    celsius = air.celsius(height)

    def thrust(one: JetRating) -> float:
        if isnan(sum(one)):
            raise CannotFly(f'the thrust rating "{rating}" lacks one of E, F, Ga, Gb and H')
        return one.e + one.f * calibrated + (one.ga + one.gb * altitude) * altitude + one.h * celsius

    hot = aircraft.ratings.get(_HOT_DAY.get(rating, f"{rating}HITEMP"))
    if isinstance(hot, JetRating):
        return min(thrust(row), thrust(hot))
    if rating == IDLE:
        return thrust(row)
    return min(thrust(row), row.f * calibrated + (row.e + 30 * row.h) * (1 - 0.006 * celsius) / (1 - 0.18))


def between(first: FlightState, second: FlightState, distance: float) -> FlightState:
    """On the line from one point to the next, with V² linear in the distance. It has the first's thrust."""
    share = (distance - first.distance) / (second.distance - first.distance)
    speed = sqrt(first.speed**2 + share * (second.speed**2 - first.speed**2))
    return FlightState(distance, first.height + share * (second.height - first.height), speed, first.thrust)


def transition(first: FlightState, second: FlightState) -> float:
    """The length over which the thrust changes, in a step between these points."""
    return min(1000, (second.distance - first.distance) / 2)
